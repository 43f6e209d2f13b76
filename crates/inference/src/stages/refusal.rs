//! Why there is no schedule, in terms of the source.

use gos_frontend::core::WrittenSchedule;
use gos_frontend::diagnostic::count;
use gos_frontend::{Diagnostic, Span};

use super::clauses::{Clause, Reason};
use super::fifo::Violation;
use super::problem::{Problem, Run};
use super::words;
use crate::constraints::{Extent, System};
use crate::semiring::{self, Schedule, Stage};

use crate::term::{BinderId, Constant, Head, NodeId, Role};

const FIFO: &str = "in a pipeline, each use starts after the one before it starts and ends after it ends";
/// The label that any other on the same place makes needless.
const USED: &str = "used here";
const MOST_LABELS: usize = 8;

/// Refuses a written schedule that is not contractive or, if `pipeline` is set, is no pipeline.
pub fn check_written(system: &System, pipeline: bool) -> Result<(), Diagnostic> {
    system.bounds.iter().try_for_each(|bound| match &bound.extent {
        Extent::Written(written) => written_fault(written, pipeline).map_or(Ok(()), Err),
        _ => Ok(()),
    })
}

fn written_fault(written: &WrittenSchedule, pipeline: bool) -> Option<Diagnostic> {
    let schedule: Schedule = semiring::written(written);
    if let Some(stage) = schedule.stages().iter().find(|stage| !stage.is_contractive()) {
        let error = Diagnostic::error(format!("the stage {stage} is empty or not contractive"));
        return Some(
            error
                .label(written.span, format!("it runs from {} to {}", stage.phase, stage.end()))
                .help("a stage (scale, phase) needs scale > 0, phase ≥ 0 and scale + phase ≤ 1"),
        );
    }
    let stages = schedule.in_order();
    let pair = stages.windows(2).find(|pair| pipeline && !pair[0].leads(pair[1]))?;
    Some(
        Diagnostic::error("this schedule is not a pipeline")
            .label(written.span, how(pair[0], pair[1]))
            .note(FIFO)
            .help("change one of the two stages, or pass `--no-pipeline` to allow any timing"),
    )
}

/// How two stages fail to be first in, first out. `first` starts no later than `second`.
fn how(first: &Stage, second: &Stage) -> String {
    if first == second {
        format!("two uses fall on {first}")
    } else if first.phase == second.phase {
        format!("{first} and {second} both start at {}", first.phase)
    } else if first.end() == second.end() {
        format!("{first} and {second} both end at {}", first.end())
    } else {
        format!(
            "{second} overtakes {first}: it starts later, but ends at {}, before {}",
            second.end(),
            first.end()
        )
    }
}

pub fn out_of_effort(span: Span, effort: u64) -> Diagnostic {
    Diagnostic::error(format!(
        "the search for a schedule reached its limit of {}",
        count(effort as usize, "solver step")
    ))
    .label(span, "a schedule for this may or may not exist")
    .help("raise `--max-solver-effort`, or use `--resource count` to infer the sizes alone")
}

pub fn irrational(span: Span) -> Diagnostic {
    Diagnostic::error("the only schedule that was found has irrational stages")
        .label(span, "")
        .note("a written stage must be the product of an unknown stage with itself")
        .help("write the schedule of that component, or change the written stage")
}

fn out_of_order() -> Diagnostic {
    Diagnostic::error("no timing keeps the accesses to a variable in order")
        .note(
            "the two sides of `par`, and the overlapping stages of a written schedule, run at the same time",
        )
        .help("read the variable into a `let` first, use `;` for `||`, or change a written stage")
}

impl Problem<'_> {
    fn span(&self, node: NodeId) -> Span {
        self.constrained.term.nodes[node].span
    }

    fn name(&self, name: BinderId) -> String {
        self.constrained.describe(name)
    }

    fn remedies(&self, name: BinderId) -> String {
        let another = match self.constrained.term.binders[name].role {
            Role::Shared { copies, .. } => {
                format!("allow another copy with `share[{}]`, ", copies.saturating_add(1))
            }
            Role::Component(_) => "give one use a parameter of its own, ".to_owned(),
            _ => String::new(),
        };
        format!("{another}or pass `--no-pipeline` to allow any timing")
    }

    pub fn explain_violation(&self, Violation { name, first, second }: &Violation) -> Diagnostic {
        let (outer, inner) = words::without_common_prefix(&first.word, &second.word);
        let stages = |one, other| words::value(one, &self.written).zip(words::value(other, &self.written));
        let (absolute, relative) = (stages(&first.word, &second.word), stages(outer, inner));
        let (cause, labels, remedy) = if first.word == second.word {
            let stage = absolute.map_or("some stage α".to_owned(), |(stage, _)| stage.to_string());
            let cause = "they start and end together, as the two sides of `par` and the branches of `if` do"
                .to_owned();
            (
                cause,
                [format!("this runs at {stage}"), "and so does this".to_owned()],
                "run them one after the other",
            )
        } else if outer.is_empty() {
            let stage =
                words::value(&first.word, &self.written).map_or("α".to_owned(), |stage| stage.to_string());
            let within =
                words::value(inner, &self.written).map_or("β".to_owned(), |stage| stage.to_string());
            let cause = "one runs inside the other, so it cannot both start later and end later".to_owned();
            let labels =
                [format!("this runs at {stage}"), format!("this runs inside it, at {stage} × {within}")];
            (cause, labels, "evaluate the inner one first, with `let`")
        } else {
            let scale = if absolute.is_some() { "" } else { "α × " };
            let (one, other) = absolute.or(relative).expect("the two differ in written stages only");
            let labels = [&one, &other].map(|stage| format!("this runs at {scale}{stage}"));
            (how(&one, &other), labels, "change a written stage")
        };
        let [on_first, mut on_second] = labels;
        if on_first == on_second {
            on_second = if self.span(first.node) == self.span(second.node) {
                "and so does another of its runs"
            } else {
                "and so does this"
            }
            .to_owned();
        }
        Diagnostic::error(format!("the uses of {} are not a pipeline", self.name(*name)))
            .label(self.span(first.node), on_first)
            .label(self.span(second.node), on_second)
            .note(cause)
            .note(FIFO)
            .help(format!("{remedy}, {}", self.remedies(*name)))
    }

    /// Shows each place that takes part in a set of clauses that cannot hold together.
    pub fn explain_core(&self, core: &[Clause]) -> Diagnostic {
        let find =
            |pick: fn(&Reason) -> Option<BinderId>| core.iter().find_map(|clause| pick(&clause.reason));
        let piped = find(|reason| if let Reason::Pipe(name, ..) = *reason { Some(name) } else { None });
        let included = find(|reason| if let Reason::Included(name, _) = *reason { Some(name) } else { None });
        let error = match (included, piped) {
            (Some(name), None) => self.not_included(name),
            (Some(name), Some(piped)) => self
                .not_included(name)
                .note(format!("the uses of {} must also be a pipeline", self.name(piped))),
            (None, Some(name)) => self.no_pipeline(name),
            (None, None) => out_of_order(),
        };
        let mut labels: Vec<(Span, String)> = Vec::new();
        for (span, text) in core.iter().flat_map(|clause| self.labels(&clause.reason)) {
            match labels
                .iter()
                .position(|(at, said)| *at == span && (*said == text || said == USED || text == USED))
            {
                Some(place) if text != USED => labels[place].1 = text,
                None if labels.len() < MOST_LABELS => labels.push((span, text)),
                _ => {}
            }
        }
        labels.into_iter().fold(error, |error, (span, text)| error.label(span, text))
    }

    fn no_pipeline(&self, name: BinderId) -> Diagnostic {
        Diagnostic::error(format!("no timing makes the uses of {} a pipeline", self.name(name)))
            .note(FIFO)
            .help(format!(
                "change a written stage, order the uses with `let` or `seq`, {}",
                self.remedies(name)
            ))
    }

    fn written_span(&self, name: BinderId) -> Option<Span> {
        let system = self.constrained.system;
        let bound = &system.bounds[system.entries[name].ty.bound];
        matches!(bound.extent, Extent::Written(_)).then_some(bound.span)
    }

    fn not_included(&self, name: BinderId) -> Diagnostic {
        if self.written_span(name).is_some() {
            return Diagnostic::error(format!(
                "the uses of {} cannot run at its written stages",
                self.name(name)
            ))
            .help("change the schedule, or leave it out to have it inferred");
        }
        Diagnostic::error(format!("no one schedule suits every use of {}", self.name(name)))
            .note("a component or a shared circuit has one type, which all the functions passed to it must have")
            .note("a use that is the whole of its function runs at (1, 0), and no other stage can share a pipeline with that")
            .help("give the calls a parameter or a `share` each, or pass `--no-pipeline` to allow any timing")
    }

    fn labels(&self, reason: &Reason) -> Vec<(Span, String)> {
        let label = |node: NodeId, text: &str| (self.span(node), text.to_owned());
        let used = |run: &Run| match words::value(&run.word, &self.written) {
            Some(stage) => label(run.node, &format!("this runs at {stage}")),
            None => label(run.node, USED),
        };
        match *reason {
            Reason::Pipe(_, ref one, ref other) => vec![used(one), used(other)],
            Reason::Included(name, ref run) => {
                let written = self
                    .written_span(name)
                    .map(|span| (span, "each use must take one of these stages for itself".to_owned()));
                [used(run)].into_iter().chain(written).collect()
            }
            Reason::BoundIsPipeline(bound) => {
                vec![(
                    self.constrained.system.bounds[bound].span,
                    "the schedules in its type are pipelines".to_owned(),
                )]
            }
            Reason::Choice => Vec::new(),
            Reason::Proper(operand) => vec![label(operand, "this must take less time than its operator")],
            Reason::Before { within, first, second } => {
                let waits = match self.constrained.term.nodes[within].head {
                    Head::Constant(Constant::If) => "before the branches start",
                    Head::Constant(Constant::Seq) => "before this starts",
                    _ => "before its value is read here",
                };
                vec![label(first, "this must end"), label(second, waits)]
            }
            Reason::Store(earlier, later) if self.span(earlier) == self.span(later) => {
                vec![label(earlier, "each run of this access must follow the one before")]
            }
            Reason::Store(earlier, later) => {
                vec![label(earlier, "this access comes first"), label(later, "this access must follow it")]
            }
        }
    }
}
