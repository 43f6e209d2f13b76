//! Keeps merges only where they pay. A shared turn waits for its guard, which can lengthen a recurrence or a path.

use std::cell::Cell;

use gos_frontend::Diagnostic;
use gos_frontend::internal::is_bug;
use rustc_hash::FxHashSet;

use super::{merge, turns_of_each_unit};
use crate::internal::dataflow::Design;
use crate::internal::options::Options;
use crate::internal::pass::{Dumps, Pass};
use crate::internal::plan::{misses, slowness};
use crate::internal::schedule::{Limit, Schedule};

type Planned = Result<(Design, Schedule), Diagnostic>;

/// Which guards may steer a turn.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Guards {
    All,
    OffRecurrences,
    None,
}

/// The pass, for one attempt at a plan, and what it has seen there.
pub struct Merger {
    guards: Guards,
    /// The most turns that a unit had to give before any merge; 0 if there has been none.
    turns_before: Cell<u32>,
    /// Whether the guards that are off recurrences would merge some calls, but not all.
    has_middle_way: Cell<bool>,
}

impl Merger {
    fn new(guards: Guards) -> Self {
        Merger { guards, turns_before: Cell::new(0), has_middle_way: Cell::new(false) }
    }

    pub fn run(&self, design: &mut Design, options: &Options, dumps: &mut Dumps) -> Result<(), Diagnostic> {
        if !options.runs(Pass::EXCLUSIVE) {
            return Ok(());
        }
        let turns = turns_of_each_unit(design).into_iter().max().unwrap_or(0);
        if self.guards != Guards::None
            && turns > 1
            && let Some(all) = merge(design, &FxHashSet::default())?
        {
            let late: FxHashSet<_> = design.recurrences().into_iter().flatten().collect();
            let early = if late.is_empty() { Some(all.clone()) } else { merge(design, &late)? };
            let is_between = early.as_ref().is_some_and(|early| early.calls.len() != all.calls.len());
            self.turns_before.set(self.turns_before.get().max(turns));
            self.has_middle_way.set(self.has_middle_way.get() || is_between);
            if let Some(merged) = if self.guards == Guards::All { Some(all) } else { early } {
                *design = merged;
            }
        }
        design.finish_pass(Pass::EXCLUSIVE, dumps)
    }
}

/// Plans with every merge and, unless that is sure to be best, with fewer and with none. It keeps the plan that meets
/// the figures asked for, then the least II, and then the least latency.
pub fn best_plan(
    options: &Options,
    dumps: &mut Dumps,
    plan: impl Fn(&Merger, &mut Dumps) -> Planned,
) -> Planned {
    let rank = |planned: &Planned| match planned {
        Ok((design, schedule)) => {
            (misses(schedule, options), slowness(design, schedule), schedule.run_latency())
        }
        Err(_) => (true, u64::MAX, u64::MAX),
    };
    let first = Merger::new(Guards::All);
    let mut best = plan(&first, dumps);
    let is_settled = best.as_ref().map_or_else(is_bug, |(design, schedule)| {
        let is_recurrent = matches!(schedule.limit, Limit::Recurrence { .. });
        design.controller.is_none()
            && schedule.ii < first.turns_before.get()
            && !is_recurrent
            && !misses(schedule, options)
    });
    if is_settled || first.turns_before.get() == 0 {
        return best;
    }
    for guards in
        first.has_middle_way.get().then_some(Guards::OffRecurrences).into_iter().chain([Guards::None])
    {
        let mut texts = dumps.afresh();
        let planned = plan(&Merger::new(guards), &mut texts);
        if rank(&planned) < rank(&best) || best.is_err() {
            best = planned;
            dumps.replace_with(texts);
        }
    }
    best
}
