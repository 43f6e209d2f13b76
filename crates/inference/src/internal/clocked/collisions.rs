//! The reservation table of a kernel. Its transitions do not start at multiples of one II, so a call blocks every
//! cycle in which a call of its own transition, or of one that may come before or after, would meet it.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::{Index, Intervals, RegionId};
use super::block::{ResourceId, TaskId};
use super::modulo::Turn;
use super::problem::Problem;

pub struct Collisions {
    /// The region of each call that can collide.
    calls: FxHashMap<TaskId, (ResourceId, RegionId)>,
    /// For a call in a region, the other regions and the cycles from its own that it blocks.
    shadows: FxHashMap<(ResourceId, RegionId), Vec<(RegionId, i64)>>,
    blocked: FxHashMap<(ResourceId, RegionId, u32, i64), i32>,
}

impl Collisions {
    /// `None` if a call would meet itself in a later transition. Calls are less than `horizon` cycles apart.
    pub fn new(
        problem: &Problem,
        regions: &FxHashMap<TaskId, RegionId>,
        index: &Index,
        intervals: &Intervals,
        horizon: i64,
    ) -> Option<Self> {
        let (calls, shadows, blocked) = Default::default();
        let mut table = Collisions { calls, shadows, blocked };
        let mut starts = FxHashMap::default();
        for (id, resource) in problem.resources.iter_enumerated() {
            let forbidden = &resource.reservation.forbidden;
            if resource.calls.len() == 1 && forbidden.is_empty() {
                continue;
            }
            table.calls.extend(resource.calls.iter().map(|call| (*call, (id, regions[call]))));
            let callers: BTreeSet<RegionId> = resource.calls.iter().map(|call| regions[call]).collect();
            let latencies: Vec<i64> = forbidden
                .iter()
                .flat_map(|&latency| [i64::from(latency), -i64::from(latency)])
                .chain([0])
                .collect();
            let mut shadows: FxHashMap<RegionId, FxHashSet<(RegionId, i64)>> = FxHashMap::default();
            for &first in &callers {
                let later =
                    starts.entry(first).or_insert_with(|| later_starts(first, index, intervals, horizon));
                let together = callers
                    .iter()
                    .filter(|&&second| index.are_together(first, second))
                    .map(|&second| (second, 0));
                for (second, elapsed) in
                    later.iter().copied().filter(|(second, _)| callers.contains(second)).chain(together)
                {
                    if first == second && elapsed > 0 && latencies.contains(&elapsed) {
                        return None;
                    }
                    shadows
                        .entry(first)
                        .or_default()
                        .extend(latencies.iter().map(|latency| (second, latency - elapsed)));
                    shadows
                        .entry(second)
                        .or_default()
                        .extend(latencies.iter().map(|latency| (first, latency + elapsed)));
                }
            }
            table
                .shadows
                .extend(shadows.into_iter().map(|(region, shadow)| ((id, region), Vec::from_iter(shadow))));
        }
        Some(table)
    }

    /// A turn's residue is the cycle itself.
    pub fn is_free(&self, call: TaskId, turn: Turn) -> bool {
        let Some(&(resource, region)) = self.calls.get(&call) else { return true };
        self.blocked.get(&(resource, region, turn.copy, turn.residue.into())).is_none_or(|&count| count == 0)
    }

    pub fn mark(&mut self, call: TaskId, turn: Turn, change: i32) {
        let Some(&(resource, region)) = self.calls.get(&call) else { return };
        for &(other, offset) in &self.shadows[&(resource, region)] {
            *self
                .blocked
                .entry((resource, other, turn.copy, i64::from(turn.residue) + offset))
                .or_default() += change;
        }
    }
}

/// Each region that a later transition may pass, with the cycles from the start of one that passes `from` to its own.
fn later_starts(
    from: RegionId,
    index: &Index,
    intervals: &Intervals,
    horizon: i64,
) -> FxHashSet<(RegionId, i64)> {
    let mut pending: Vec<_> =
        index.passing(from).iter().map(|&id| (index.all[id].to, i64::from(intervals[id]))).collect();
    let (mut seen, mut starts) = (FxHashSet::default(), FxHashSet::default());
    while let Some((head, elapsed)) = pending.pop() {
        if elapsed < horizon && seen.insert((head, elapsed)) {
            for &id in index.leaving(head) {
                starts.extend(index.all[id].regions.iter().map(|&region| (region, elapsed)));
                pending.push((index.all[id].to, elapsed + i64::from(intervals[id])));
            }
        }
    }
    starts
}
