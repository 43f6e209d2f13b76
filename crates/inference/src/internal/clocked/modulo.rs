//! Iterative modulo scheduling: each call takes the first free turn, and gives it up when it is pushed later.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::Picoseconds;
use super::automaton::Intervals;
use super::block::{Block, ResourceId, TaskId, TaskKind, Times};
use super::paths::{DependenceCycle, relax};
use super::problem::{Problem, Resource};

/// How often a call may be placed, on average, before the attempt is given up.
pub const TRIES_PER_CALL: usize = 12;

/// A cycle modulo II on one copy of a resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Turn {
    pub residue: u32,
    pub copy: u32,
}

pub type Assignment = FxHashMap<TaskId, Turn>;

#[derive(Clone, Debug)]
pub struct ModuloSchedule {
    pub ii: u32,
    /// For a kernel, these take the place of the II.
    pub intervals: Intervals,
    pub times: Times,
    pub turns: Assignment,
}

/// Which free turns a call may take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Packing {
    Any,
    /// Multiples of its occupancy, which leaves no gap too short for a call.
    Tight,
}

/// The modulo reservation table of one resource: for each copy and residue, how many calls block it.
pub struct ReservationTable {
    blocked: Vec<Vec<u32>>,
    latencies: Vec<u32>,
    ii: u32,
    stride: u32,
}

impl Resource {
    /// The forbidden latencies modulo `ii`, in both directions.
    fn forbidden_modulo(&self, ii: u32) -> Vec<u32> {
        let both_ways =
            self.reservation.forbidden.iter().flat_map(|&latency| [latency % ii, (ii - latency % ii) % ii]);
        let mut latencies: Vec<u32> = both_ways.chain([0]).collect();
        latencies.sort_unstable();
        latencies.dedup();
        latencies
    }

    /// Whether a call would meet itself in a later run.
    pub fn collides_with_itself(&self, ii: u32) -> bool {
        self.reservation.forbidden.iter().any(|latency| latency % ii == 0)
    }
}

impl ReservationTable {
    pub fn new(resource: &Resource, ii: u32, packing: Packing) -> Self {
        // A resource with one call needs no table, and a design may have thousands of them.
        let length = if resource.calls.len() > 1 { ii as usize } else { 0 };
        ReservationTable {
            blocked: vec![vec![0; length]; resource.calls.len().min(resource.copies as usize)],
            latencies: resource.forbidden_modulo(ii),
            ii,
            stride: if packing == Packing::Tight { resource.reservation.occupancy } else { 1 },
        }
    }

    pub fn mark(&mut self, turn: Turn, change: i32) {
        for latency in &self.latencies {
            if let Some(count) =
                self.blocked[turn.copy as usize].get_mut(((turn.residue + latency) % self.ii) as usize)
            {
                *count = count.wrapping_add_signed(change);
            }
        }
    }

    pub fn copies(&self) -> usize {
        self.blocked.len()
    }

    fn free_turns(&self, residue: u32) -> impl Iterator<Item = Turn> {
        let is_free = move |counts: &[u32]| counts.get(residue as usize).is_none_or(|&count| count == 0);
        (0..)
            .zip(&self.blocked)
            .filter(move |(_, counts)| is_free(counts))
            .map(move |(copy, _)| Turn { residue, copy })
    }

    /// The free turns at a residue. Where a call takes only its own cycle, one copy is as good as another.
    pub fn distinct_turns(&self, residue: u32) -> Vec<Turn> {
        self.free_turns(residue).take(if self.latencies == [0] { 1 } else { usize::MAX }).collect()
    }

    fn first_free(&self, from: u32) -> Option<Turn> {
        let is_packed =
            |residue: &u32| residue.is_multiple_of(self.stride) && residue + self.stride <= self.ii;
        (from..self.ii).chain(0..from).filter(is_packed).find_map(|residue| self.free_turns(residue).next())
    }
}

/// Places every call, those of `fixed` on the turns that it gives them. A failure proves nothing.
pub fn place(
    problem: &Problem,
    ii: u32,
    packing: Packing,
    fixed: &Assignment,
) -> Result<ModuloSchedule, DependenceCycle> {
    let run = &problem.run;
    let by_height = place_by(problem, ii, packing, fixed, &height_priority(run))?;
    if !fixed.is_empty() || problem.resources.iter().all(|resource| resource.calls.len() < 2) {
        return Ok(by_height);
    }
    // Turns in program order repeat a pattern, so that the logic around them can be built once for all of them.
    let latency = |schedule: &ModuloSchedule| {
        let results = run.tasks.iter().zip(&schedule.times).filter(|(task, _)| task.is_result);
        results.map(|(_, &start)| run.cycle(start)).max()
    };
    let in_order = place_by(problem, ii, packing, fixed, &run.in_order()).ok();
    Ok(in_order.filter(|in_order| latency(in_order) <= latency(&by_height)).unwrap_or(by_height))
}

fn place_by(
    problem: &Problem,
    ii: u32,
    packing: Packing,
    fixed: &Assignment,
    rank: &IndexVec<TaskId, u32>,
) -> Result<ModuloSchedule, DependenceCycle> {
    let run = &problem.run;
    let mut tables: IndexVec<ResourceId, ReservationTable> =
        problem.resources.iter().map(|resource| ReservationTable::new(resource, ii, packing)).collect();
    let mut turns = fixed.clone();
    for (id, resource) in problem.resources.iter_enumerated() {
        resource.calls.iter().filter_map(|call| fixed.get(call)).for_each(|&turn| tables[id].mark(turn, 1));
    }
    let calls: usize = problem.resources.iter().map(|resource| resource.calls.len()).sum();
    let mut tries = TRIES_PER_CALL * calls + 4 * ii as usize + 64;
    let times = relax(run, Picoseconds::from(ii) * run.period, rank, |task, time| {
        let start = run.fit_after(task, time);
        let TaskKind::Call(resource) = run.tasks[task].kind else { return Some(start) };
        let (table, residue) = (&mut tables[resource], (run.cycle(start) % i64::from(ii)) as u32);
        if !fixed.contains_key(&task) {
            tries = tries.checked_sub(1)?;
            turns.remove(&task).inspect(|&old| table.mark(old, -1));
            let turn = table.first_free(residue)?;
            table.mark(turn, 1);
            turns.insert(task, turn);
        }
        Some(start + Picoseconds::from((turns[&task].residue + ii - residue) % ii) * run.period)
    })?;
    Ok(ModuloSchedule { ii, intervals: Intervals::new(), times, turns })
}

/// Ranks tasks by the length of what waits for them, longest first, but never before what they wait for.
pub fn height_priority(run: &Block) -> IndexVec<TaskId, u32> {
    let mut height: Times = index_vec![0; run.tasks.len()];
    for (id, task) in run.tasks.iter_enumerated().rev() {
        let forward = task
            .outgoing
            .iter()
            .map(|&dependence| &run.dependences[dependence])
            .filter(|dependence| dependence.to > id && dependence.distance == 0);
        height[id] =
            forward.map(|dependence| height[dependence.to] + dependence.gap(0).max(0)).max().unwrap_or(0);
    }
    let mut order: Vec<TaskId> = run.tasks.indices().collect();
    order.sort_by_key(|&task| -height[task]);
    let mut rank = index_vec![0; order.len()];
    (0..).zip(order).for_each(|(position, task)| rank[task] = position);
    rank
}
