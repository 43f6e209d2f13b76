//! The picture of a design with loops, or of a process: the figures, the controller, and a timeline for each scope.

use askama::Template;
use gos_backend::internal::Compiled;
use gos_backend::internal::dataflow::controller::{Flow, LoopId};

use super::automaton::{Automaton, MOST_HEADS};
use super::parts::Parts;
use super::scopes::Scope;
use super::timeline::{CHARACTER, Repeats, Subject, TITLE_CHARACTER, Timeline};
use super::{MOST_LOOPS_LISTED, process, shorten, wording};

const MOST_LOOPS_DRAWN: usize = 8;
const DEEPEST_INDENT: usize = 8;
const LINE: f64 = 18.0;

#[derive(Template)]
#[template(path = "loops.svg", escape = "html")]
pub struct Loops {
    title: String,
    pub width: f64,
    pub height: f64,
    lines: Vec<Line>,
    /// The top of the controller's section.
    controller_y: f64,
    controller_remark: String,
    /// A process that only ever repeats its pass needs none.
    automaton: Option<Automaton>,
    /// Each below its top.
    timelines: Vec<(f64, Timeline)>,
}

struct Line {
    x: f64,
    y: f64,
    text: String,
}

impl Loops {
    /// `None` for a design with no controller.
    pub fn new(compiled: &Compiled, parts: &Parts, title: &str) -> Option<Self> {
        let (flow, timing) =
            (&compiled.design.controller.as_ref()?.flow, compiled.schedule.controller.as_ref()?);
        let innermost: Vec<LoopId> = flow.loops.indices().filter(|&id| flow.is_innermost(id)).collect();
        let drawn = &innermost[..innermost.len().min(MOST_LOOPS_DRAWN)];
        let mut texts = list(compiled, flow);
        if drawn.len() < innermost.len() && flow.process.is_none() {
            texts.push((
                0,
                format!(
                    "Timelines are drawn for the first {} of the {} innermost loops.",
                    drawn.len(),
                    innermost.len()
                ),
            ));
        }
        let line =
            |(at, (indent, text))| Line { x: 12.0 + 16.0 * indent as f64, y: 46.0 + LINE * at as f64, text };
        let lines: Vec<Line> = texts.into_iter().enumerate().map(line).collect();

        let automaton = (!process::is_plain(flow)).then(|| Automaton::new(flow, timing));
        let (automaton_width, automaton_height) =
            automaton.as_ref().map_or((0.0, 0.0), |it| (it.width, 56.0 + it.height));
        let controller_y = 44.0 + LINE * lines.len() as f64;
        let mut controller_remark =
            "An arrow is a transition, with the cycles until the next starts.".to_owned();
        if flow.heads.len() > MOST_HEADS {
            controller_remark += &format!(" These are the first {MOST_HEADS} of {} heads.", flow.heads.len());
        }

        let heads = wording::heads_in_order(flow).into_iter().take(MOST_HEADS);
        let subjects = match flow.process {
            Some(_) => heads.map(|head| process::subject(compiled, flow, timing, head)).collect(),
            None => scopes_of_run(compiled, drawn),
        };
        let (mut height, mut timelines) = (controller_y + automaton_height, Vec::new());
        for subject in subjects.into_iter().filter(|subject| parts.has_work_in(subject.scope)) {
            let timeline = Timeline::new(parts, subject);
            let top = height;
            height += timeline.height;
            timelines.push((top, timeline));
        }

        let title = format!("{title}: {}", wording::figures(compiled));
        let breadth = |text: &str, character| text.chars().count() as f64 * character + 24.0;
        let widths = lines.iter().map(|line| line.x + breadth(&line.text, CHARACTER));
        let width = widths
            .chain([
                breadth(&title, TITLE_CHARACTER),
                breadth(&controller_remark, CHARACTER),
                automaton_width,
            ])
            .chain(timelines.iter().map(|(_, timeline)| timeline.width))
            .fold(0.0, f64::max)
            .round();
        Some(Loops { title, width, height, lines, controller_y, controller_remark, automaton, timelines })
    }
}

/// The verdict and then each loop, with how deep it is nested.
fn list(compiled: &Compiled, flow: &Flow) -> Vec<(usize, String)> {
    let verdict = match flow.is_fixed() {
        _ if flow.process.is_some() => "A transition waits until it can make all its transfers.",
        true => "The next run waits for the loops of this one.",
        false => "A run takes the time of the iterations that it makes, and the next waits for them.",
    };
    let mut lines = vec![(0, verdict.to_owned())];
    for (id, each) in flow.loops.iter_enumerated().take(MOST_LOOPS_LISTED) {
        let around =
            flow.loops.raw[..id.index()].iter().filter(|outer| outer.regions.contains(&each.regions.start));
        lines.push((1 + around.count().min(DEEPEST_INDENT), wording::loop_line(compiled, id)));
    }
    if flow.loops.len() > MOST_LOOPS_LISTED {
        lines.push((1, format!("and {} more", flow.loops.len() - MOST_LOOPS_LISTED)));
    }
    lines
}

fn scopes_of_run(compiled: &Compiled, loops: &[LoopId]) -> Vec<Subject> {
    let once = |scope, title: &str, remark: &str| Subject {
        scope,
        title: title.into(),
        remark: remark.into(),
        repeats: None,
    };
    let first = once(Scope::Run, "Before the loops", "Cycles count from the start of a run.");
    let last = once(
        Scope::Transition,
        "Between and after the loops",
        "Cycles count from the start of a transition. One that leaves a loop starts with its last trip.",
    );
    [first].into_iter().chain(loops.iter().map(|&id| iterations(compiled, id))).chain([last]).collect()
}

fn iterations(compiled: &Compiled, id: LoopId) -> Subject {
    let each = &compiled.report.loops[id.index()];
    let noun = if each.copies > 1 { "trip" } else { "iteration" };
    Subject {
        scope: Scope::Iteration(id),
        title: format!("{}: II {}", wording::loop_place(compiled, id).replacen('l', "L", 1), each.ii),
        remark: match &each.limit {
            Some(limit) => format!("Red limits the II: {}.", shorten(limit, 80)),
            None if each.ii > 1 => format!("One {noun} starts every {} cycles.", each.ii),
            None => format!("One {noun} starts in every cycle."),
        },
        repeats: Some(Repeats { noun, ii: each.ii, count: each.trips }),
    }
}
