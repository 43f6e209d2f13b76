//! Retiming: moves logic between cycles, at a fixed II and latency, so that few bits cross a clock edge.
//!
//! The bits are a convex function of the cycles, which are tied by differences. So from the earliest schedule,
//! delaying the best set of tasks by one cycle, again and again, ends at their minimum. The best set is a
//! minimum cut. The result need not have the fewest registers: calls and ports stay where they are, a register
//! serves several cycles above II 1, and the three limits below cut the work short.

use std::collections::BTreeMap;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::Picoseconds;
use super::block::{Block, Dependence, TaskId, TaskKind, Times};
use super::min_cut::{Choice, Closure};
use crate::term::NodeId;

/// A larger design is improved in windows of this many tasks.
const WINDOW: usize = 3000;
/// The tasks in all cuts together, which keeps the largest designs quick.
const EFFORT: usize = 100_000;
/// A task that more than this many follow within one period stays where it is.
const WIDEST_CONE: usize = 512;

/// A value, as the dependences that carry it.
struct Value<'a> {
    bits: u32,
    dependences: Vec<&'a Dependence>,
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

/// Improves `times`, which satisfy every dependence before and after. Only logic and loads move.
pub fn minimise(block: &Block, ii: u32, times: &mut Times) {
    let mut values: FxHashMap<NodeId, Value> = FxHashMap::default();
    for (dependence, value) in
        block.dependences.iter().filter_map(|dependence| Some((dependence, dependence.value?)))
    {
        values
            .entry(value.source.node)
            .or_insert(Value { bits: value.bits, dependences: Vec::new() })
            .dependences
            .push(dependence);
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
        let within_run = task
            .outgoing
            .iter()
            .map(|&dependence| &block.dependences[dependence])
            .filter(|dependence| dependence.distance == 0 || !can_move(block, dependence.to));
        let last = within_run
            .map(|dependence| latest[dependence.to] - dependence.gap(0))
            .fold(horizon, Picoseconds::min);
        latest[id] = block.fit_before(id, last);
    }
    latest.iter().map(|&time| block.cycle(time)).collect()
}

/// Starts each task that can move as early as it can in the cycle given.
fn start_early(block: &Block, cycles: &IndexVec<TaskId, i64>, times: &mut Times) {
    for (id, task) in block.tasks.iter_enumerated().filter(|&(id, _)| can_move(block, id)) {
        let within_run = task
            .incoming
            .iter()
            .map(|&dependence| &block.dependences[dependence])
            .filter(|dependence| dependence.distance == 0);
        let ready = within_run.map(|dependence| times[dependence.from] + dependence.gap(0));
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
            let dependences =
                block.tasks[at].outgoing.iter().map(|&dependence| &block.dependences[dependence]);
            for dependence in dependences.filter(|dependence| can_move(block, dependence.to)) {
                if at == task {
                    followers.push((dependence.to, i64::from(dependence.distance) * (1 - self.ii)));
                }
                if dependence.distance == 0 {
                    let ready = start + dependence.gap(0);
                    cone.entry(dependence.to).and_modify(|start| *start = ready.max(*start)).or_insert(ready);
                }
            }
        }
        None
    }

    /// The values that these tasks make or read.
    fn values_around(&self, tasks: impl Iterator<Item = TaskId>) -> Vec<NodeId> {
        let dependences = tasks.flat_map(|task| {
            self.block.tasks[task].incoming.iter().chain(self.block.tasks[task].outgoing.first())
        });
        let mut sources: Vec<NodeId> = dependences
            .filter_map(|&dependence| Some(self.block.dependences[dependence].value?.source.node))
            .collect();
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
        value
            .dependences
            .iter()
            .map(|dependence| self.cycle_at(dependence.to, dependence.arrive))
            .max()
            .unwrap_or(0)
    }

    fn register_bits(&self, values: &[NodeId]) -> i64 {
        let bits = |value: &Value| {
            let life = self.last_read(value)
                - self.cycle_at(value.dependences[0].from, value.dependences[0].leave - 1);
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
            if let Some(&made_later) = delays.get(&value.dependences[0].from) {
                closure.saves(made_later, value.bits.into());
            }
            let (last, kept_longer) = (self.last_read(value), closure.choice());
            closure.saves(kept_longer, -i64::from(value.bits));
            let last_readers = value
                .dependences
                .iter()
                .filter(|dependence| self.cycle_at(dependence.to, dependence.arrive) == last);
            for &read_later in last_readers.filter_map(|dependence| delays.get(&dependence.to)) {
                closure.implies(read_later, Some(kept_longer));
            }
        }
        let is_chosen = closure.solve();
        moving.keys().copied().filter(|task| is_chosen[delays[task]]).collect()
    }
}
