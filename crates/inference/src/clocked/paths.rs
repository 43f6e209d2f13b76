//! Longest paths through a block, with every start rounded up to where its task fits.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};

use super::Picoseconds;
use super::block::{ArcId, Block, TaskId, Times};

/// Runs so far apart that none waits for another.
pub const ALONE: Picoseconds = 1 << 50;

/// Arcs, each leading to the next and the last to the first.
pub type Cycle = Vec<ArcId>;

/// The earliest times, or cycles that would push their own tasks later for ever.
pub fn earliest(block: &Block, lap: Picoseconds) -> Result<Times, Vec<Cycle>> {
    let in_order = block.tasks.indices().map(|task| task.raw()).collect();
    settle(block, lap, &in_order, |task, time| Some(block.fit_after(task, time)))
}

/// Pushes tasks later, lowest rank first, until every arc holds. `place` chooses a start from a given time on.
/// If it gives up, the error has the cycles along which tasks were last pushed.
pub fn settle(
    block: &Block,
    lap: Picoseconds,
    rank: &IndexVec<TaskId, u32>,
    mut place: impl FnMut(TaskId, Picoseconds) -> Option<Picoseconds>,
) -> Result<Times, Vec<Cycle>> {
    let count = block.tasks.len();
    let mut times: Times = index_vec![block.lead; count];
    let mut pushed_by = index_vec![None; count];
    let mut queued = index_vec![true; count];
    let mut queue: BinaryHeap<_> =
        rank.iter_enumerated().map(|(task, &rank)| Reverse((rank, task))).collect();
    // A cycle that gains may show only at one moment of each round, so the scans must not keep in step with it.
    let (mut until_scan, mut between_scans) = (2 * count + 1, count);
    while let Some(Reverse((_, task))) = queue.pop() {
        queued[task] = false;
        times[task] = place(task, times[task]).ok_or_else(|| cycles(block, &pushed_by))?;
        for &id in &block.tasks[task].arcs_out {
            let arc = &block.arcs[id];
            if times[task] + arc.gap(lap) > times[arc.to] {
                (times[arc.to], pushed_by[arc.to]) = (times[task] + arc.gap(lap), Some(id));
                if !std::mem::replace(&mut queued[arc.to], true) {
                    queue.push(Reverse((rank[arc.to], arc.to)));
                }
            }
        }
        until_scan -= 1;
        if until_scan == 0 {
            let mut found = cycles(block, &pushed_by);
            found.retain(|cycle| gain(block, lap, cycle) > 0);
            if !found.is_empty() {
                return Err(found);
            }
            between_scans += 1;
            until_scan = between_scans;
        }
    }
    Ok(times)
}

/// Each cycle starts at a task that starts with a clock cycle, if it has one.
fn cycles(block: &Block, pushed_by: &IndexVec<TaskId, Option<ArcId>>) -> Vec<Cycle> {
    let pusher = |task: TaskId| pushed_by[task].map(|arc| block.arcs[arc].from);
    let mut reached_from = index_vec![None; pushed_by.len()];
    let mut found = Vec::new();
    for start in pushed_by.indices() {
        let mut at = Some(start);
        while let Some(task) = at.filter(|&task: &TaskId| reached_from[task].is_none()) {
            reached_from[task] = Some(start);
            at = pusher(task);
        }
        let Some(on_cycle) = at.filter(|&task| reached_from[task] == Some(start)) else { continue };
        let around =
            std::iter::successors(Some(on_cycle), |&task| pusher(task).filter(|&from| from != on_cycle));
        let mut cycle: Cycle = around.filter_map(|task| pushed_by[task]).collect();
        cycle.reverse();
        let aligned = cycle.iter().position(|&arc| block.tasks[block.arcs[arc].from].starts_with_a_cycle());
        cycle.rotate_left(aligned.unwrap_or(0));
        found.push(cycle);
    }
    found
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
