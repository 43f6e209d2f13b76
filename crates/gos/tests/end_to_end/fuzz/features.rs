//! What a design that passed had in it, for the totals of a campaign.

use std::collections::BTreeSet;

use gos_backend::internal::dataflow::UnitKind;
use gos_backend::internal::schedule::Limit;
use gos_frontend::core::{Action, Argument, Block, Program};
use gos_frontend::internal::Loop;

use super::trial::Built;

type Features = BTreeSet<&'static str>;

/// What is left in a design after optimisation, and the loops of its core term.
pub fn features(built: &Built) -> Features {
    let (design, schedule) = (&built.compiled().design, &built.compiled().schedule);
    let calls =
        |wanted: fn(&UnitKind) -> bool| design.calls.iter().any(|call| wanted(&design.units[call.unit].kind));
    let in_hardware = [
        ("passed", true),
        ("passed without an II or a latency that was refused", built.options != built.case.options),
        ("passed with a pass skipped", !built.options.skipped.is_empty()),
        ("passed with a latency asked for", built.options.latency.is_some()),
        ("passed with a shared circuit", calls(|kind| matches!(kind, UnitKind::Logic(_)))),
        ("passed with an extern", calls(|kind| matches!(kind, UnitKind::Extern(_)))),
        ("passed with a RAM or a ROM", calls(|kind| matches!(kind, UnitKind::ReadPort(_)))),
        ("passed with a forwarded write", design.calls.iter().any(|call| call.history.is_some())),
        ("passed with state", built.design.program.variables.iter().any(|variable| variable.reset.is_some())),
        (
            "passed with an II set by a recurrence",
            schedule.limits().any(|limit| matches!(limit, Limit::Recurrence { .. })),
        ),
        ("passed with a controller", design.controller.is_some()),
        ("passed with variable timing", !design.has_fixed_timing()),
    ];
    let mut features = present(in_hardware).collect();
    find_loops(&built.design.program, &built.design.program.main.body, &[], &mut features);
    features
}

fn present<const N: usize>(features: [(&'static str, bool); N]) -> impl Iterator<Item = &'static str> {
    features.into_iter().filter_map(|(feature, is_present)| is_present.then_some(feature))
}

/// `around` has the features of any loop in `block`, from where that stands.
fn find_loops(program: &Program, block: &Block, around: &[&'static str], found: &mut Features) {
    let inside =
        |block, place, found: &mut Features| find_loops(program, block, &[around, &[place]].concat(), found);
    for step in &block.steps {
        let form = Loop::of(program, step);
        match form {
            Some(Loop::While { .. }) => found.extend(around.iter().chain(&["passed with a `while`"])),
            Some(Loop::For(shared)) => found.extend(around.iter().copied().chain(present([
                ("passed with constant bounds", shared.trip_count(program).is_some()),
                ("passed with run-time bounds", shared.trip_count(program).is_none()),
                ("passed with copies of a loop's body", shared.copies > 1),
                ("passed with a carried array or tuple", shared.initial.len() > 1),
            ]))),
            None => {}
        }
        match &step.action {
            Action::Apply(_, arguments) | Action::Extern(_, arguments) => {
                let place =
                    if form.is_some() { "passed with nested loops" } else { "passed with a loop by name" };
                for argument in arguments {
                    if let Argument::Lambda(lambda) = argument {
                        inside(&lambda.body, place, found);
                    }
                }
            }
            Action::Share { circuit, .. } => {
                inside(&circuit.body, "passed with a loop in a shared circuit", found)
            }
            Action::If(_, blocks) => {
                blocks.iter().for_each(|block| inside(block, "passed with a loop under an `if`", found));
            }
            Action::Seq(blocks) | Action::Par(blocks) => {
                blocks.iter().for_each(|block| inside(block, "passed with a loop in `seq` or `par`", found));
            }
            _ => {}
        }
    }
}
