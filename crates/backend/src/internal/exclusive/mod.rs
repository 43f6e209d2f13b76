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
//! # Phases
//!
//! 1. `flat` writes each call out, so that the `if`s inside shared circuits count too.
//! 2. `conditions` works backwards from the results.
//! 3. `turns` pairs calls off, innermost guard first, unless that makes a cycle in `dependences`.
//! 4. `rewrite` builds the design in an order that those allow.
//! 5. `verify` works forwards from each call, and trusts nothing of phases 2 and 3.

mod conditions;
mod dependences;
mod flat;
mod rewrite;
#[cfg(test)]
mod tests;
mod turns;
mod verify;

use gos_frontend::Diagnostic;
use gos_frontend::internal::is_bug;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use self::flat::{Flat, Home};
use crate::internal::dataflow::{CallId, Design, NodeId, UnitId};
use crate::internal::options::Options;
use crate::internal::pass::{Dumps, Pass};
use crate::internal::plan::slowness;
use crate::internal::schedule::{Limit, Schedule};

/// A design, its schedule, and whatever else comes of the later passes.
type Planned<T> = (Design, Schedule, T);

/// Runs the pass and then `finish`. A late guard can lengthen a recurrence, so this also tries without the guards that
/// are on one, and without the pass, and keeps the least II and then the least latency.
pub fn fastest<T>(
    design: Design,
    options: &Options,
    dumps: &mut Dumps,
    finish: impl Fn(Design, &mut Dumps) -> Result<Planned<T>, Diagnostic>,
) -> Result<Planned<T>, Diagnostic> {
    if !options.runs(Pass::EXCLUSIVE) {
        return finish(design, dumps);
    }
    let (before, turns_needed) = (dumps.clone(), most_turns(&design));
    let attempt = |design: Design, dumps: &mut Dumps| {
        design.finish_pass(Pass::EXCLUSIVE, dumps)?;
        finish(design, dumps)
    };
    let all = if turns_needed > 1 { merge(&design, &FxHashSet::default())? } else { None };
    let Some(all) = all else { return attempt(design, dumps) };
    let calls = all.calls.len();
    let mut best = attempt(all, dumps);
    let rank = |planned: &Result<Planned<T>, Diagnostic>| match planned {
        Ok((design, schedule, _)) => (slowness(design, schedule), schedule.run_latency()),
        Err(_) => (u64::MAX, u64::MAX),
    };
    let is_settled = match &best {
        Ok((_, schedule, _)) => {
            design.controller.is_none()
                && schedule.ii < turns_needed
                && !matches!(schedule.limit, Limit::Recurrence { .. })
        }
        Err(error) => is_bug(error),
    };
    if is_settled {
        return best;
    }
    let late = design.recurrences().into_iter().flatten().collect();
    let early = merge(&design, &late)?.filter(|early| early.calls.len() != calls);
    for other in early.into_iter().chain([design]) {
        let mut texts = before.clone();
        let planned = attempt(other, &mut texts);
        if rank(&planned) < rank(&best) || best.is_err() {
            (best, *dumps) = (planned, texts);
        }
    }
    best
}

/// The turns that each copy of each unit has to give.
fn turns_of_each_unit(design: &Design) -> IndexVec<UnitId, u32> {
    let mut calls: IndexVec<UnitId, u32> = index_vec![0; design.units.len()];
    design.calls.iter().for_each(|call| calls[call.unit] += 1);
    calls.iter().zip(&design.units).map(|(calls, unit)| calls.div_ceil(unit.copies)).collect()
}

fn most_turns(design: &Design) -> u32 {
    turns_of_each_unit(design).into_iter().max().unwrap_or(0)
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
