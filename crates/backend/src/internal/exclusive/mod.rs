//! Calls of one unit that no run needs both of become one call, and so take one turn.
//!
//! # Notation
//!
//! A *literal* says that a one-bit value, its *guard*, is set or that it is clear. The *condition* of a call is the
//! literals that hold in every run that needs it: that reads its result or, for a write, enables it. Two calls
//! *exclude* each other if their conditions have one guard with both signs.
//!
//! Conditions come from the dataflow and not from the `if`s of the source, because `lower` reuses a word that one
//! branch has read, or an argument that it has evaluated, after that branch.
//!
//! # Example
//!
//! ```text
//! send c0.0, x                                  v0 = select c, x, y
//! v1 = receive c0.0      c0 if c                send c0.0, v0
//! send c1.0, y                            →     v1 = receive c0.0
//! v2 = receive c1.0      c1 if not c            v2 = add v1, 1
//! v3 = add v2, 1                                v3 = select c, v1, v2
//! v4 = select c, v1, v3
//! ```
//!
//! A call that is not needed now gives the other's result. That may reach a guard, but a guard is needed wherever a
//! call that it steers is, so by induction every needed value stays right.
//!
//! In a kernel, only the calls of one region merge. Those of different regions have guards of their own.
//!
//! # Phases
//!
//! 1. `flat` writes each call out, so that the `if`s inside shared circuits count too.
//! 2. `conditions` works backwards from the results.
//! 3. `turns` pairs calls off, innermost guard first, unless that makes a cycle in `dependences`.
//! 4. `rewrite` builds the design in an order that those allow.
//! 5. `verify` works forwards from each call, and trusts nothing of phases 2 and 3.
//!
//! `attempts` decides which merges a build keeps.

mod attempts;
mod conditions;
mod dependences;
mod flat;
mod rewrite;
#[cfg(test)]
mod tests;
mod turns;
mod verify;

use std::collections::BTreeSet;

use gos_frontend::Diagnostic;
use index_vec::IndexVec;
use rustc_hash::FxHashSet;

pub use self::attempts::{Merger, best_plan};
use self::flat::{Flat, Home};
use crate::internal::dataflow::{CallId, Design, NodeId, UnitId};
use crate::internal::pass::Pass;

/// The turns that each copy of each unit has to give.
fn turns_of_each_unit(design: &Design) -> IndexVec<UnitId, u32> {
    let calls = design.calls_of_each_unit();
    calls.iter().zip(&design.units).map(|(calls, unit)| calls.div_ceil(unit.copies)).collect()
}

/// Whether some two calls of a unit are still needed on opposite sides of a guard.
pub fn has_calls_that_exclude(design: &Design, unit: UnitId) -> bool {
    let conditions = conditions::of_calls(design, &Flat::new(design));
    let own = design.calls.iter().zip(&conditions).filter(|(call, _)| call.unit == unit);
    let literals: BTreeSet<_> = own.flat_map(|(_, condition)| condition.literals()).copied().collect();
    literals.iter().any(|&literal| literals.contains(&!literal))
}

/// The design with calls merged on any guard but the `late` nodes; `None` if there are none to merge.
fn merge(design: &Design, late: &FxHashSet<NodeId>) -> Result<Option<Design>, Diagnostic> {
    let flat = Flat::new(design);
    let conditions = conditions::of_calls(design, &flat);
    let is_early = |guard: NodeId| match flat.homes[guard] {
        Home::Top(node) => !late.contains(&node),
        Home::Inside(call, _) => flat.sent[call].iter().flatten().all(|value| !late.contains(value)),
    };
    let Some((turns, order)) = turns::choose(design, &flat, &conditions, is_early) else { return Ok(None) };
    let (merged, moved) = rewrite::rewrite(design, &flat, &turns, &order);
    let witness = |first: CallId, second: CallId| conditions[first].against(&conditions[second]);
    verify::verify(design, &flat, &turns.merges(), witness, (&merged, &moved))
        .map_err(|fault| Pass::EXCLUSIVE.broke(fault, design.span))?;
    Ok(Some(merged))
}
