//! The schedules of a program with loops, as they are printed.

use std::fmt;

use dashu_int::UBig;
use gos_frontend::{Diagnostic, Limits, with_stack};

use crate::check::notation::Notation;
use crate::derivation::{Derivation, Typed};
use crate::semiring::{Schedule, Tally};
use crate::stages;
use crate::term::Term;

/// A bound of a program with loops.
#[derive(Clone, Debug)]
pub enum Shown {
    Stages(Schedule),
    /// It has a use inside a loop of variable timing, and so no schedule.
    Many,
}

impl Shown {
    fn new(schedule: &Schedule, tally: &Tally) -> Self {
        if *tally == Tally::Many { Shown::Many } else { Shown::Stages(schedule.clone()) }
    }
}

impl fmt::Display for Shown {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Shown::Stages(schedule) => schedule.fmt(out),
            Shown::Many => Tally::Many.fmt(out),
        }
    }
}

impl Notation for Shown {
    fn json(&self) -> String {
        match self {
            Shown::Stages(schedule) => schedule.json(),
            Shown::Many => Tally::Many.json(),
        }
    }
}

/// Joins two derivations of one term. The progressions in the types of its first `parameters` are written out.
pub fn shown(
    term: &Term,
    (schedules, tallies): (&Derivation<Schedule>, &Derivation<Tally>),
    parameters: usize,
    limits: &Limits,
) -> Result<Derivation<Shown>, Diagnostic> {
    let arguments = schedules.arguments.iter().zip(&tallies.arguments);
    let binders = schedules.binders.iter().zip(&tallies.binders);
    let mut shown = Derivation {
        arguments: arguments.map(|(schedule, tally)| Shown::new(schedule, tally)).collect(),
        binders: binders.map(|(schedules, tallies)| joined(schedules, tallies)).collect(),
    };
    let (most, mut total) = (stages::most_stages(term, limits), UBig::ZERO);
    for &name in &term.nodes[term.root()].binders[..parameters] {
        let mut pending = vec![&mut shown.binders[name]];
        while let Some(Typed { bound, parameters, .. }) = pending.pop() {
            if let Shown::Stages(schedule) = bound {
                total += schedule.size();
                if total > most.into() {
                    return Err(stages::too_many_stages(most, term.binders[name].span));
                }
                *schedule = schedule.enumerated();
            }
            pending.extend(parameters);
        }
    }
    Ok(shown)
}

fn joined(schedules: &Typed<Schedule>, tallies: &Typed<Tally>) -> Typed<Shown> {
    let parameters = schedules.parameters.iter().zip(&tallies.parameters);
    Typed {
        bound: Shown::new(&schedules.bound, &tallies.bound),
        parameters: parameters
            .map(|(schedules, tallies)| with_stack(|| joined(schedules, tallies)))
            .collect(),
        result: schedules.result,
    }
}
