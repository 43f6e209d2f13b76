//! Longest paths through a block, with every start rounded up to where its task fits.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::Picoseconds;
use super::block::{Block, DependenceId, TaskId, TaskKind, Times};

/// Runs so far apart that none waits for another.
pub const NO_OVERLAP: Picoseconds = 1 << 50;

/// Dependences, each leading to the next and the last to the first. It may pass logic twice: through rounding,
/// two recurrences that share an operation can push each other for ever though neither would alone.
pub type DependenceCycle = Vec<DependenceId>;

/// Why a task is as late as it is: a dependence, and the push that its source had had by then.
#[derive(Clone, Copy)]
struct Push {
    dependence: DependenceId,
    cause: Option<u32>,
}

/// The earliest times, or a cycle that would push its own tasks later for ever.
pub fn earliest(block: &Block, interval: Picoseconds) -> Result<Times, DependenceCycle> {
    relax(block, interval, &block.in_order(), |task, time| Some(block.fit_after(task, time)))
}

/// Pushes tasks later, lowest rank first, until every dependence holds. `place` chooses a start from a
/// given time on. If it gives up, the error is the cycle that last pushed that task, or empty.
pub fn relax(
    block: &Block,
    interval: Picoseconds,
    rank: &IndexVec<TaskId, u32>,
    mut place: impl FnMut(TaskId, Picoseconds) -> Option<Picoseconds>,
) -> Result<Times, DependenceCycle> {
    let count = block.tasks.len();
    let mut times: Times = index_vec![block.lead; count];
    let mut pushes: Vec<Push> = Vec::new();
    let mut last_push: IndexVec<TaskId, Option<u32>> = index_vec![None; count];
    let mut queued = index_vec![true; count];
    let mut queue: BinaryHeap<_> =
        rank.iter_enumerated().map(|(task, &rank)| Reverse((rank, task))).collect();
    let mut visits = 0;
    while let Some(Reverse((_, task))) = queue.pop() {
        queued[task] = false;
        let cause = last_push[task];
        visits += 1;
        if visits % (count + 1) == 0 {
            let cycle = cycle_behind(block, &pushes, cause);
            if gain(block, interval, &cycle) > 0 {
                return Err(cycle);
            }
        }
        let start = place(task, times[task]).ok_or_else(|| cycle_behind(block, &pushes, cause))?;
        times[task] = start;
        for &id in &block.tasks[task].outgoing {
            let dependence = &block.dependences[id];
            if start + dependence.gap(interval) > times[dependence.to] {
                (times[dependence.to], last_push[dependence.to]) =
                    (start + dependence.gap(interval), Some(pushes.len() as u32));
                pushes.push(Push { dependence: id, cause });
                if !std::mem::replace(&mut queued[dependence.to], true) {
                    queue.push(Reverse((rank[dependence.to], dependence.to)));
                }
            }
        }
    }
    Ok(times)
}

/// Follows causes back until a load, a call or a port comes twice. Every cycle has one, and loads and calls
/// start with a clock cycle, so what has pushed one of them once will do so again. Empty if none comes twice.
fn cycle_behind(block: &Block, pushes: &[Push], last: Option<u32>) -> DependenceCycle {
    let push = |at: Option<u32>| at.map(|at| pushes[at as usize]);
    let (mut dependences, mut seen_at) = (Vec::new(), FxHashMap::default());
    for Push { dependence, .. } in std::iter::successors(push(last), |later| push(later.cause)) {
        dependences.push(dependence);
        let from = block.dependences[dependence].from;
        if block.tasks[from].kind != TaskKind::Logic
            && let Some(before) = seen_at.insert(from, dependences.len())
        {
            return dependences.drain(before..).rev().collect();
        }
    }
    DependenceCycle::new()
}

/// When the task at the end of `path` starts at the earliest, after the one at its beginning.
pub fn walk(block: &Block, interval: Picoseconds, path: &[DependenceId]) -> Picoseconds {
    let first = path.first().map(|&dependence| block.dependences[dependence].from);
    let start = first.map_or(0, |task| block.fit_after(task, 0));
    let end = path.iter().fold(start, |time, &dependence| {
        block.fit_after(block.dependences[dependence].to, time + block.dependences[dependence].gap(interval))
    });
    end - start
}

/// The clock cycles by which going round once pushes the first task.
pub fn gain(block: &Block, interval: Picoseconds, cycle: &DependenceCycle) -> i64 {
    block.cycle(walk(block, interval, cycle) + block.period - 1)
}

/// The dependence distance of a cycle: how many runs it reaches across.
pub fn distance(block: &Block, cycle: &DependenceCycle) -> i64 {
    cycle.iter().map(|&dependence| i64::from(block.dependences[dependence].distance)).sum()
}

/// The latest start of a task that leaves its readers where they are.
pub fn latest(block: &Block, interval: Picoseconds, times: &Times, task: TaskId) -> Option<Picoseconds> {
    let dependences = block.tasks[task].outgoing.iter().map(|&dependence| &block.dependences[dependence]);
    dependences
        .map(|dependence| times[dependence.to] - dependence.gap(interval))
        .min()
        .map(|time| block.fit_before(task, time))
}
