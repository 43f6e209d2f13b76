//! What a design that passed had in it, for the totals of a campaign.

use std::collections::BTreeSet;

use gos_backend::internal::circuit::{Kind, LongLine, Medium};
use gos_backend::internal::dataflow::UnitKind;
use gos_backend::internal::schedule::Limit;
use gos_frontend::core::{Action, Argument, Block, Program};
use gos_frontend::internal::{Assertion, Loop};

use super::generate::is_matrix;
use super::trial::Built;

pub type Features = BTreeSet<&'static str>;

/// What is left in a design after optimisation, the loops and assertions of its core term, and what its runs did.
pub fn features(built: &Built) -> Features {
    let (design, schedule) = (&built.compiled().design, &built.compiled().schedule);
    let calls =
        |wanted: fn(&UnitKind) -> bool| design.calls.iter().any(|call| wanted(&design.units[call.unit].kind));
    let is_declared = |span| built.design.program.memories.iter().find(|memory| memory.span == span);
    let is_narrowed = design
        .memories
        .iter()
        .any(|ram| is_declared(ram.span).is_some_and(|memory| ram.width < memory.width));
    let lines = |wanted: fn(&LongLine) -> bool| {
        built
            .compiled()
            .circuit
            .graph
            .node_weights()
            .any(|cell| matches!(&cell.kind, Kind::LongLine(line) if wanted(line)))
    };
    let in_hardware = [
        ("a narrowed RAM", is_narrowed),
        ("a RAM with lanes", !design.lanes.is_empty()),
        ("forwarded lanes", design.memories.indices().any(|memory| design.forwards_lanes(memory))),
        ("a table in a ROM", design.memories.iter().any(|rom| is_declared(rom.span).is_none())),
        ("a long line in block RAM", lines(|line| line.medium == Medium::Block)),
        ("a long line in LUTs", lines(|line| line.medium != Medium::Block)),
        ("a long line that is reset", lines(|line| !line.resets.is_empty())),
        ("an II or a latency that was refused", built.options != built.case.options),
        ("a pass skipped", !built.options.skipped.is_empty()),
        ("a latency asked for", built.options.latency.is_some()),
        ("a bound on DSP blocks", built.options.max_dsps.is_some()),
        ("sums of constant products", is_matrix(built.case.seed)),
        ("a shared circuit", calls(|kind| matches!(kind, UnitKind::Logic(_)))),
        ("an extern", calls(|kind| matches!(kind, UnitKind::Extern(_)))),
        ("a RAM or a ROM", calls(|kind| matches!(kind, UnitKind::ReadPort(_)))),
        ("a forwarded write", design.calls.iter().any(|call| call.history.is_some())),
        ("state", built.design.program.variables.iter().any(|variable| variable.reset.is_some())),
        (
            "an II set by a recurrence",
            schedule.limits().any(|limit| matches!(limit, Limit::Recurrence { .. })),
        ),
        ("a monitored assertion", calls(|kind| matches!(kind, UnitKind::Assertion(_)))),
        ("a controller", design.controller.is_some()),
        ("variable timing", !design.has_fixed_timing()),
    ];
    let mut features = present(in_hardware).chain(built.evaluated.iter().copied()).collect();
    search(&built.design.program, &built.design.program.main.body, &[], &mut features);
    features
}

fn present<const N: usize>(features: [(&'static str, bool); N]) -> impl Iterator<Item = &'static str> {
    features.into_iter().filter_map(|(feature, is_present)| is_present.then_some(feature))
}

/// Where a loop or an assertion stands.
#[derive(Clone, Copy)]
enum Place {
    Loop,
    Argument,
    Circuit,
    Branch,
    Composition,
}

impl Place {
    fn of_loop(&self) -> &'static str {
        match self {
            Place::Loop => "nested loops",
            Place::Argument => "a loop by name",
            Place::Circuit => "a loop in a shared circuit",
            Place::Branch => "a loop under an `if`",
            Place::Composition => "a loop in `seq` or `par`",
        }
    }

    fn of_assertion(&self) -> Option<&'static str> {
        match self {
            Place::Loop => Some("an assertion in a loop"),
            Place::Argument => Some("an assertion by name"),
            Place::Circuit => Some("an assertion in a shared circuit"),
            Place::Branch => Some("an assertion under an `if`"),
            Place::Composition => None,
        }
    }
}

fn search(program: &Program, block: &Block, around: &[Place], found: &mut Features) {
    let inside =
        |block, place, found: &mut Features| search(program, block, &[around, &[place]].concat(), found);
    for step in &block.steps {
        let form = Loop::of(program, step);
        match form {
            Some(Loop::While { .. }) => found.extend(["a `while`"]),
            Some(Loop::For(shared)) => found.extend(present([
                ("constant bounds", shared.trip_count(program).is_some()),
                ("run-time bounds", shared.trip_count(program).is_none()),
                ("copies of a loop's body", shared.copies > 1),
                ("a carried array or tuple", shared.initial.len() > 1),
            ])),
            None => {}
        }
        if form.is_some() {
            found.extend(around.iter().map(Place::of_loop));
        } else if Assertion::of(program, step).is_some() {
            found.extend(around.iter().filter_map(Place::of_assertion));
        }
        match &step.action {
            Action::Apply(_, arguments) | Action::Extern(_, arguments) => {
                for argument in arguments {
                    if let Argument::Lambda(lambda) = argument {
                        inside(
                            &lambda.body,
                            if form.is_some() { Place::Loop } else { Place::Argument },
                            found,
                        );
                    }
                }
            }
            Action::Share { circuit, .. } => inside(&circuit.body, Place::Circuit, found),
            Action::If(_, blocks) => blocks.iter().for_each(|block| inside(block, Place::Branch, found)),
            Action::Seq(blocks) | Action::Par(blocks) => {
                blocks.iter().for_each(|block| inside(block, Place::Composition, found));
            }
            _ => {}
        }
    }
}
