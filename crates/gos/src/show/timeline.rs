//! The timeline of one scope: cycles across, a row for each part, and a colour for each run or iteration.

use askama::Template;

use super::items::{Busy, Role};
use super::parts::{Part, Parts, Work};
use super::scopes::Scope;

/// Told apart with any kind of colour vision.
const COLOURS: [&str; 3] = ["#0072b2", "#e69f00", "#009e73"];
pub const CHARACTER: f64 = 7.3;
pub const TITLE_CHARACTER: f64 = 9.1;
const TOP: f64 = 84.0;
const ROW: f64 = 22.0;
const WIDEST_CYCLE: f64 = 56.0;
const PLOT_WIDTH: f64 = 900.0;

/// What a timeline is of.
pub struct Subject {
    pub scope: Scope,
    pub title: String,
    /// What limits the II, or where the cycles count from.
    pub remark: String,
    /// `None` to draw the work once.
    pub repeats: Option<Repeats>,
}

#[derive(Clone, Copy)]
pub struct Repeats {
    /// What one of them is called.
    pub noun: &'static str,
    pub ii: u64,
    /// How many there are, if that is known.
    pub count: Option<u64>,
}

#[derive(Template)]
#[template(path = "timeline.svg", escape = "html")]
pub struct Timeline {
    title: String,
    remark: String,
    pub width: f64,
    pub height: f64,
    left: f64,
    right: f64,
    top: f64,
    ticks: Vec<Tick>,
    rows: Vec<Row>,
    colours: [&'static str; 3],
    legend: Vec<String>,
    /// The width of each of its entries.
    entry: usize,
}

struct Tick {
    cycle: u64,
    x: f64,
    label_x: f64,
}

struct Row {
    part: usize,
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
    runs: usize,
}

impl Timeline {
    pub fn new(
        Parts { first, parts, .. }: &Parts,
        Subject { scope, title, remark, repeats }: Subject,
    ) -> Self {
        let shown: Vec<(usize, &Part, &Work)> = parts
            .iter()
            .enumerate()
            .filter_map(|(at, part)| {
                Some((first + at, part, part.work.get(&scope).filter(|work| !work.busy.is_empty())?))
            })
            .collect();
        let most = COLOURS.len() as u64;
        let (ii, runs) = repeats.map_or((1, 1), |each| (each.ii, each.count.unwrap_or(most).clamp(1, most)));
        let one_run = shown
            .iter()
            .flat_map(|(.., work)| work.busy.iter().chain(&work.under_way))
            .map(|busy| busy.end)
            .fold(1.0, f64::max)
            .ceil();
        let cycles = one_run as u64 + (runs - 1) * ii;
        let longest =
            shown.iter().map(|(_, part, work)| label(part, work).chars().count()).max().unwrap_or(0);
        let left = (longest as f64 * CHARACTER + 80.0).round();
        let cycle = (PLOT_WIDTH / cycles as f64).min(WIDEST_CYCLE);
        let scale = Scale { left, cycle, ii: ii as f64, runs: runs as usize };
        let right = (left + scale.cycle * cycles as f64).round();
        let step = super::round_steps().find(|&step| step as f64 * scale.cycle >= 28.0).unwrap_or(1);
        let tick = |cycle| {
            let x = (left + scale.cycle * cycle as f64).round();
            Tick { cycle, x, label_x: x + (scale.cycle / 2.0).round() }
        };
        let legend: Vec<String> =
            repeats.iter().flat_map(|each| (1..=runs).map(|run| format!("{} {run}", each.noun))).collect();
        let entry = legend.first().map_or(0, |text| (text.len() as f64 * CHARACTER) as usize + 32);
        let heading = title.chars().count() as f64 * TITLE_CHARACTER + (entry * legend.len()) as f64;
        let text = (remark.chars().count() as f64 * CHARACTER + 24.0).max(heading + 32.0);
        let row = |(at, &(number, part, work))| Row::new(number, part, work, TOP + ROW * at as f64, &scale);
        Timeline {
            title,
            remark,
            width: (right + 16.0).max(text).max(560.0).round(),
            height: TOP + ROW * shown.len() as f64 + 12.0,
            left,
            right,
            top: TOP,
            ticks: (0..cycles).step_by(step as usize).map(tick).collect(),
            rows: shown.iter().enumerate().map(row).collect(),
            colours: COLOURS,
            legend,
            entry,
        }
    }
}

fn label(part: &Part, work: &Work) -> String {
    if work.count > 1 { format!("{} ×{}", part.label, work.count) } else { part.label.clone() }
}

impl Row {
    fn new(number: usize, part: &Part, work: &Work, y: f64, scale: &Scale) -> Self {
        // Runs that may be at work in one row at once have a lane each.
        let is_held =
            part.role == Role::State && work.busy.iter().any(|busy| busy.end - busy.start > scale.ii);
        let lane = (ROW - 6.0) / scale.runs as f64;
        let outline = |busy: &[Busy], run, top: f64, height: f64| -> String {
            let bars = bars(busy, scale, run).into_iter();
            bars.map(|(from, to)| format!("M{from:.1} {top:.1}H{to:.1}v{height:.1}H{from:.1}z")).collect()
        };
        let lane_top = |run| y + 3.0 + lane * run as f64;
        let shape = |run| match part.exclusive && !is_held {
            true => outline(&work.busy, run, y + 3.0, ROW - 6.0),
            false => outline(&work.busy, run, lane_top(run), lane),
        };
        let trail = |run| outline(&work.under_way, run, lane_top(run) + lane / 2.0 - 1.0, 2.0);
        Row {
            part: number,
            y,
            label: label(part, work),
            tag: if part.routed { "δ".into() } else { part.tag.clone() },
            limits_ii: work.limits_ii,
            shapes: (0..scale.runs).map(shape).collect(),
            trails: (0..scale.runs).map(trail).collect(),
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
