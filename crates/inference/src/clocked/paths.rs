//! Longest paths through a block, with every start rounded up to where its task fits.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::Picoseconds;
use super::block::{ArcId, Block, TaskId, TaskKind, Times};

/// Runs so far apart that none waits for another.
pub const ALONE: Picoseconds = 1 << 50;

/// Arcs, each leading to the next and the last to the first. It may pass logic twice: through rounding, two
/// loops that share an operation can push each other for ever though neither would alone.
pub type Cycle = Vec<ArcId>;

/// Why a task is as late as it is: an arc, and the push that its source had had by then.
#[derive(Clone, Copy)]
struct Push {
    arc: ArcId,
    cause: Option<u32>,
}

/// The earliest times, or a cycle that would push its own tasks later for ever.
pub fn earliest(block: &Block, lap: Picoseconds) -> Result<Times, Cycle> {
    let in_order = block.tasks.indices().map(|task| task.raw()).collect();
    settle(block, lap, &in_order, |task, time| Some(block.fit_after(task, time)))
}

/// Pushes tasks later, lowest rank first, until every arc holds. `place` chooses a start from a given time on.
/// If it gives up, the error is the cycle that last pushed that task, or empty.
pub fn settle(
    block: &Block,
    lap: Picoseconds,
    rank: &IndexVec<TaskId, u32>,
    mut place: impl FnMut(TaskId, Picoseconds) -> Option<Picoseconds>,
) -> Result<Times, Cycle> {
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
            if gain(block, lap, &cycle) > 0 {
                return Err(cycle);
            }
        }
        let start = place(task, times[task]).ok_or_else(|| cycle_behind(block, &pushes, cause))?;
        times[task] = start;
        for &id in &block.tasks[task].arcs_out {
            let arc = &block.arcs[id];
            if start + arc.gap(lap) > times[arc.to] {
                (times[arc.to], last_push[arc.to]) = (start + arc.gap(lap), Some(pushes.len() as u32));
                pushes.push(Push { arc: id, cause });
                if !std::mem::replace(&mut queued[arc.to], true) {
                    queue.push(Reverse((rank[arc.to], arc.to)));
                }
            }
        }
    }
    Ok(times)
}

/// Follows causes back until a load, a call or a port comes twice. Every cycle has one, and loads and calls
/// start with a clock cycle, so what has pushed one of them once will do so again. Empty if none comes twice.
fn cycle_behind(block: &Block, pushes: &[Push], last: Option<u32>) -> Cycle {
    let push = |at: Option<u32>| at.map(|at| pushes[at as usize]);
    let (mut arcs, mut seen_at) = (Vec::new(), FxHashMap::default());
    for Push { arc, .. } in std::iter::successors(push(last), |later| push(later.cause)) {
        arcs.push(arc);
        let from = block.arcs[arc].from;
        if block.tasks[from].kind != TaskKind::Logic
            && let Some(before) = seen_at.insert(from, arcs.len())
        {
            return arcs.drain(before..).rev().collect();
        }
    }
    Cycle::new()
}

/// When the task at the end of `path` starts at the earliest, if the one at its beginning starts at 0.
pub fn walk(block: &Block, lap: Picoseconds, path: &[ArcId]) -> Picoseconds {
    path.iter().fold(0, |time, &arc| block.fit_after(block.arcs[arc].to, time + block.arcs[arc].gap(lap)))
}

/// The clock cycles by which going round once pushes the first task.
pub fn gain(block: &Block, lap: Picoseconds, cycle: &Cycle) -> i64 {
    block.cycle(walk(block, lap, cycle) + block.period - 1)
}

/// How many runs a cycle reaches across.
pub fn laps(block: &Block, cycle: &Cycle) -> i64 {
    cycle.iter().map(|&arc| i64::from(block.arcs[arc].laps)).sum()
}

/// The latest start of a task that leaves its readers where they are.
pub fn latest(block: &Block, lap: Picoseconds, times: &Times, task: TaskId) -> Option<Picoseconds> {
    let arcs = block.tasks[task].arcs_out.iter().map(|&arc| &block.arcs[arc]);
    arcs.map(|arc| times[arc.to] - arc.gap(lap)).min().map(|time| block.fit_before(task, time))
}
