//! The timeline: cycles across, a row for each part, and a colour for each run.

use askama::Template;
use gos_backend::internal::Compiled;
use gos_backend::internal::schedule::Limit;

use super::items::Busy;
use super::parts::{Part, Parts};

/// Told apart with any kind of colour vision.
const RUN_COLOURS: [&str; 3] = ["#0072b2", "#e69f00", "#009e73"];
const CHARACTER: f64 = 7.3;
const TOP: f64 = 84.0;
const ROW: f64 = 22.0;
const WIDEST_CYCLE: f64 = 56.0;
const PLOT_WIDTH: f64 = 900.0;

#[derive(Template)]
#[template(path = "timeline.svg", escape = "html")]
pub struct Timeline {
    title: String,
    /// What limits the II.
    verdict: String,
    width: f64,
    height: f64,
    left: f64,
    right: f64,
    top: f64,
    ticks: Vec<Tick>,
    rows: Vec<Row>,
    colours: [&'static str; 3],
}

struct Tick {
    cycle: u32,
    x: f64,
    label_x: f64,
}

struct Row {
    y: f64,
    label: String,
    tag: String,
    limits_ii: bool,
    /// The outline of all bars of each run.
    shapes: Vec<String>,
    /// The same for the thin lines of calls under way.
    trails: Vec<String>,
}

struct Scale {
    left: f64,
    cycle: f64,
    ii: f64,
}

impl Timeline {
    pub fn new(compiled: &Compiled, Parts { parts, .. }: &Parts, title: &str) -> Self {
        let (ii, latency) = (compiled.schedule.ii, compiled.schedule.latency);
        let one_run = parts
            .iter()
            .flat_map(|part| part.busy.iter().chain(&part.under_way))
            .map(|busy| busy.end)
            .fold(1.0, f64::max)
            .ceil();
        let cycles = one_run as u32 + (RUN_COLOURS.len() as u32 - 1) * ii;
        let longest = parts.iter().map(|part| label(part).chars().count()).max().unwrap_or(0);
        let left = (longest as f64 * CHARACTER + 80.0).round();
        let scale = Scale { left, cycle: (PLOT_WIDTH / f64::from(cycles)).min(WIDEST_CYCLE), ii: ii.into() };
        let right = (left + scale.cycle * f64::from(cycles)).round();
        let step = super::round_steps().find(|&step| step as f64 * scale.cycle >= 28.0).unwrap_or(1);
        let tick = |cycle| {
            let x = (left + scale.cycle * f64::from(cycle)).round();
            Tick { cycle, x, label_x: x + (scale.cycle / 2.0).round() }
        };
        let verdict = verdict(compiled);
        Timeline {
            title: format!("{title}: II {ii}, latency {latency}"),
            width: (right + 16.0).max(verdict.chars().count() as f64 * CHARACTER + 24.0).max(560.0).round(),
            verdict,
            height: TOP + ROW * parts.len() as f64 + 12.0,
            left,
            right,
            top: TOP,
            ticks: (0..cycles).step_by(step as usize).map(tick).collect(),
            rows: parts
                .iter()
                .enumerate()
                .map(|(at, part)| Row::new(part, TOP + ROW * at as f64, &scale))
                .collect(),
            colours: RUN_COLOURS,
        }
    }
}

fn label(part: &Part) -> String {
    if part.count > 1 { format!("{} ×{}", part.label, part.count) } else { part.label.clone() }
}

fn verdict(Compiled { design, schedule, .. }: &Compiled) -> String {
    let cause = match &schedule.limit {
        Limit::Nothing | Limit::Decision | Limit::InnerLoops => return "A run starts in every cycle.".into(),
        Limit::Unit(unit) => {
            format!("the uses of {} take turns", super::shorten(&design.units[*unit].name, 40))
        }
        Limit::Recurrence { .. } => "each run needs what the one before stored".into(),
    };
    format!("Red limits the II: {cause}.")
}

impl Row {
    fn new(part: &Part, y: f64, scale: &Scale) -> Self {
        // Runs that may be at work in one row at once have a lane each.
        let lane = (ROW - 6.0) / RUN_COLOURS.len() as f64;
        let outline = |busy: &[Busy], run, top: f64, height: f64| -> String {
            let bars = bars(busy, scale, run).into_iter();
            bars.map(|(from, to)| format!("M{from:.1} {top:.1}H{to:.1}v{height:.1}H{from:.1}z")).collect()
        };
        let lane_top = |run| y + 3.0 + lane * run as f64;
        let shape = |run| match part.exclusive {
            true => outline(&part.busy, run, y + 3.0, ROW - 6.0),
            false => outline(&part.busy, run, lane_top(run), lane),
        };
        let trail = |run| outline(&part.under_way, run, lane_top(run) + lane / 2.0 - 1.0, 2.0);
        Row {
            y,
            label: label(part),
            tag: if part.routed { "δ".into() } else { part.tag.clone() },
            limits_ii: part.limits_ii,
            shapes: (0..RUN_COLOURS.len()).map(shape).collect(),
            trails: (0..RUN_COLOURS.len()).map(trail).collect(),
        }
    }
}

/// The ends of the bars of one run, in pixels. Those that touch are one, so a huge design is a small picture.
fn bars(busy: &[Busy], scale: &Scale, run: usize) -> Vec<(f64, f64)> {
    let x = |cycle: f64| scale.left + (cycle + scale.ii * run as f64) * scale.cycle;
    let gap = (scale.cycle / 8.0).min(1.0);
    let mut bars: Vec<(f64, f64)> =
        busy.iter().map(|busy| (x(busy.start) + gap, (x(busy.end) - gap).max(x(busy.start) + 2.5))).collect();
    bars.sort_by(|a, b| a.0.total_cmp(&b.0));
    bars.dedup_by(|next, bar| {
        let touches = next.0 <= bar.1 + 0.5;
        if touches {
            bar.1 = bar.1.max(next.1);
        }
        touches
    });
    bars
}
