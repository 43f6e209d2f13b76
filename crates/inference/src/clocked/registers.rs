//! Moves logic between cycles, at a fixed II and latency, so that the fewest bits cross a clock edge.
//!
//! The bits are a convex function of the cycles, which are tied by differences. So from the earliest schedule,
//! delaying the best set of tasks by one cycle, again and again, ends at the minimum. The best set is a
//! minimum cut.

use std::collections::BTreeMap;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::Picoseconds;
use super::block::{Arc, Block, TaskId, TaskKind, Times};
use super::closure::{Choice, Closure};
use crate::term::NodeId;

/// A larger design is improved in windows of this many tasks.
const WINDOW: usize = 3000;
/// The tasks in all cuts together, which keeps the largest designs quick.
const EFFORT: usize = 100_000;
/// A task that more than this many follow within one period stays where it is.
const WIDEST_CONE: usize = 512;

/// A value, as the arcs that carry it.
struct Value<'a> {
    bits: u32,
    arcs: Vec<&'a Arc>,
}

struct Retiming<'a> {
    block: &'a Block,
    ii: i64,
    /// As given. Tasks that cannot move keep them.
    times: &'a Times,
    cycles: IndexVec<TaskId, i64>,
    /// The last cycle of each task that lets those that cannot move stay.
    deadlines: IndexVec<TaskId, i64>,
    values: FxHashMap<NodeId, Value<'a>>,
    effort: usize,
}

/// Improves `times`, which satisfy every arc before and after. Only logic and loads move.
pub fn minimise(block: &Block, ii: u32, times: &mut Times) {
    let mut values: FxHashMap<NodeId, Value> = FxHashMap::default();
    for (arc, value) in block.arcs.iter().filter_map(|arc| Some((arc, arc.value?))) {
        values
            .entry(value.source.node)
            .or_insert(Value { bits: value.bits, arcs: Vec::new() })
            .arcs
            .push(arc);
    }
    let cycles = times.iter().map(|&time| block.cycle(time)).collect();
    let deadlines = deadlines(block, times);
    let mut retiming = Retiming { block, ii: ii.into(), times, cycles, deadlines, values, effort: EFFORT };
    let has_slack = |&task: &TaskId| retiming.cycles[task] < retiming.deadlines[task];
    let movable: Vec<TaskId> = block.tasks.indices().filter(has_slack).collect();
    for window in movable.rchunks(WINDOW) {
        retiming.improve(window);
    }
    let cycles = retiming.cycles;
    start_early(block, &cycles, times);
}

fn can_move(block: &Block, task: TaskId) -> bool {
    matches!(block.tasks[task].kind, TaskKind::Logic | TaskKind::Load)
}

fn deadlines(block: &Block, times: &Times) -> IndexVec<TaskId, i64> {
    let horizon = (block.cycle(times.iter().copied().max().unwrap_or(0)) + 1) * block.period - 1;
    let mut latest = times.clone();
    for (id, task) in block.tasks.iter_enumerated().rev().filter(|&(id, _)| can_move(block, id)) {
        let within_run = task.arcs_out.iter().map(|&arc| &block.arcs[arc]).filter(|arc| arc.laps == 0);
        let last = within_run.map(|arc| latest[arc.to] - arc.gap(0)).fold(horizon, Picoseconds::min);
        latest[id] = block.fit_before(id, last);
    }
    latest.iter().map(|&time| block.cycle(time)).collect()
}

/// Starts each task that can move as early as it can in the cycle given.
fn start_early(block: &Block, cycles: &IndexVec<TaskId, i64>, times: &mut Times) {
    for (id, task) in block.tasks.iter_enumerated().filter(|&(id, _)| can_move(block, id)) {
        let within_run = task.arcs_in.iter().map(|&arc| &block.arcs[arc]).filter(|arc| arc.laps == 0);
        let ready = within_run.map(|arc| times[arc.from] + arc.gap(0));
        times[id] = ready.fold(cycles[id] * block.period, Picoseconds::max);
    }
}

impl Retiming<'_> {
    fn improve(&mut self, window: &[TaskId]) {
        if self.effort < window.len() {
            return;
        }
        let mut moving: BTreeMap<TaskId, Vec<(TaskId, i64)>> =
            window.iter().filter_map(|&task| Some((task, self.followers(task)?))).collect();
        let values = self.values_around(window.iter().copied());
        let snapshot = |this: &Self| {
            (this.register_bits(&values), window.iter().map(|&task| this.cycles[task]).collect())
        };
        let mut best: (i64, Vec<i64>) = snapshot(self);
        while !moving.is_empty() && self.effort >= moving.len() {
            self.effort -= moving.len();
            let chosen = self.best_set(&moving);
            if chosen.is_empty() {
                break;
            }
            chosen.iter().for_each(|&task| self.cycles[task] += 1);
            moving.retain(|&task, _| self.cycles[task] < self.deadlines[task]);
            // Above II 1 a register serves several cycles, so fewer bit-cycles need not be fewer registers.
            if self.ii == 1 || self.register_bits(&values) <= best.0 {
                best = snapshot(self);
            }
        }
        window.iter().zip(best.1).for_each(|(&task, cycle)| self.cycles[task] = cycle);
    }

    /// The tasks that can move and must stay some cycles behind `task`: its readers, the load after a store,
    /// and whatever is too far on to share its cycle.
    fn followers(&self, task: TaskId) -> Option<Vec<(TaskId, i64)>> {
        let block = self.block;
        let mut followers = Vec::new();
        let mut cone = BTreeMap::from([(task, 0)]);
        for _ in 0..WIDEST_CONE {
            let Some((at, start)) = cone.pop_first() else { return Some(followers) };
            if start + block.tasks[at].delay > block.period {
                followers.push((at, 1));
                continue;
            }
            let arcs = block.tasks[at].arcs_out.iter().map(|&arc| &block.arcs[arc]);
            for arc in arcs.filter(|arc| can_move(block, arc.to)) {
                if at == task {
                    followers.push((arc.to, i64::from(arc.laps) * (1 - self.ii)));
                }
                if arc.laps == 0 {
                    let ready = start + arc.gap(0);
                    cone.entry(arc.to).and_modify(|start| *start = ready.max(*start)).or_insert(ready);
                }
            }
        }
        None
    }

    /// The values that these tasks make or read.
    fn values_around(&self, tasks: impl Iterator<Item = TaskId>) -> Vec<NodeId> {
        let arcs = tasks.flat_map(|task| {
            self.block.tasks[task].arcs_in.iter().chain(self.block.tasks[task].arcs_out.first())
        });
        let mut sources: Vec<NodeId> =
            arcs.filter_map(|&arc| Some(self.block.arcs[arc].value?.source.node)).collect();
        sources.sort_unstable();
        sources.dedup();
        sources
    }

    /// The cycle of the moment `offset` after the start of a task.
    fn cycle_at(&self, task: TaskId, offset: Picoseconds) -> i64 {
        if can_move(self.block, task) {
            self.cycles[task]
        } else {
            self.block.cycle(self.times[task] + offset)
        }
    }

    fn last_read(&self, value: &Value) -> i64 {
        value.arcs.iter().map(|arc| self.cycle_at(arc.to, arc.arrive)).max().unwrap_or(0)
    }

    fn register_bits(&self, values: &[NodeId]) -> i64 {
        let bits = |value: &Value| {
            let life = self.last_read(value) - self.cycle_at(value.arcs[0].from, value.arcs[0].leave - 1);
            i64::from(value.bits) * ((life + self.ii - 1) / self.ii)
        };
        values.iter().map(|source| bits(&self.values[source])).sum()
    }

    /// The tasks to delay by a cycle.
    fn best_set(&self, moving: &BTreeMap<TaskId, Vec<(TaskId, i64)>>) -> Vec<TaskId> {
        let mut closure = Closure::default();
        let delays: FxHashMap<TaskId, Choice> = moving.keys().map(|&task| (task, closure.choice())).collect();
        for (&task, followers) in moving {
            for (follower, _) in
                followers.iter().filter(|&&(next, behind)| self.cycles[next] - self.cycles[task] <= behind)
            {
                closure.implies(delays[&task], delays.get(follower).copied());
            }
        }
        for value in self.values_around(moving.keys().copied()).iter().map(|source| &self.values[source]) {
            if let Some(&made_later) = delays.get(&value.arcs[0].from) {
                closure.saves(made_later, value.bits.into());
            }
            let (last, kept_longer) = (self.last_read(value), closure.choice());
            closure.saves(kept_longer, -i64::from(value.bits));
            let last_readers = value.arcs.iter().filter(|arc| self.cycle_at(arc.to, arc.arrive) == last);
            for &read_later in last_readers.filter_map(|arc| delays.get(&arc.to)) {
                closure.implies(read_later, Some(kept_longer));
            }
        }
        let is_chosen = closure.solve();
        moving.keys().copied().filter(|task| is_chosen[delays[task]]).collect()
    }
}
