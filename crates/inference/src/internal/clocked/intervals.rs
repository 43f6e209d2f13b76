//! The search for the least intervals of a kernel's transitions.
//!
//! It starts with transitions so far apart that none waits for another, and shortens one interval at a time, those of
//! the innermost loops first. Each trial is a modulo schedule: with the intervals given, a hazard between two
//! transitions is a dependence like any other, shorter by the least time between them.

use std::cmp::Reverse;

use index_vec::index_vec;
use rustc_hash::FxHashMap;

use super::access::Effect;
use super::automaton::{Index, Intervals, RegionId, TransitionId};
use super::block::{Block, Dependence, TaskId, TaskKind, Times};
use super::collisions::Collisions;
use super::hazards::Elapsed;
use super::modulo::{Assignment, ModuloSchedule, TRIES_PER_CALL, Turn, height_priority};
use super::paths::{DependenceCycle, NO_OVERLAP, distance, earliest, relax};
use super::problem::{Carried, Kernel, Problem};
use super::search::{self, Found};
use super::{Failure, Limit};

/// An interval after which nothing of the transition before matters.
const APART: u32 = 1 << 30;

/// After this many intervals at which the calls found no turns, the search takes growing strides.
const PATIENCE: u32 = 8;

/// Fewer transitions than this are shortened one by one, and not first all together.
const LEAST_BATCH: usize = 8;

/// How often the horizon is doubled to find a first schedule.
const DOUBLINGS: u32 = 6;

struct Search<'a> {
    index: Index<'a>,
    kernel: &'a Kernel<'a>,
    carried: Vec<Carried>,
    /// The transitions that each step decides on.
    decisions: FxHashMap<TaskId, TransitionId>,
    intervals: Intervals,
    /// Every step, with the forbidden latencies after it, lies before this cycle.
    horizon: i64,
    longest_reservation: i64,
}

pub fn search(mut problem: Problem, kernel: &Kernel) -> Result<Found, Failure> {
    problem.time_resources()?;
    let transitions = &kernel.automaton.transitions;
    let mut search = Search::new(&problem, kernel);
    let (mut problem, mut schedule) = search.first_schedule(&problem)?;
    let mut order: Vec<TransitionId> = transitions.indices().collect();
    order.sort_by_key(|&id| (Reverse(transitions[id].depth), !transitions[id].is_iteration));
    let (repeated, rare) = order.split_at(order.partition_point(|&id| transitions[id].depth > 0));

    let (mut limits, mut least) = (index_vec![Limit::Nothing; transitions.len()], true);
    let mut batches = vec![repeated];
    while let Some(batch) = batches.pop() {
        let &[id] = batch else {
            if let Some(found) = search.attempt_at_bounds(&problem, batch) {
                (problem, schedule) = found;
                batch.iter().for_each(|&id| limits[id] = search.resource_bound(&problem, id).1);
            } else if batch.len() < LEAST_BATCH {
                batches.extend(batch.chunks(1).rev());
            } else {
                batches.extend(batch.chunks(batch.len().div_ceil(2)).rev());
            }
            continue;
        };
        let (by_resource, busiest) = search.resource_bound(&problem, id);
        let allows = |search: &Search| search.earliest(&problem).is_ok();
        let bound = search.bisect(id, by_resource, allows);
        limits[id] =
            if bound > by_resource { search.blame(&problem, id, bound - 1) } else { busiest.clone() };
        if let Some(found) = search.climb(id, bound, |search| search.attempt(&problem)) {
            (problem, schedule) = found;
        }
        if search.intervals[id] > bound {
            least = false;
            // Turns lengthen a recurrence, but it is still the limit.
            if bound == by_resource {
                limits[id] = search.busiest(&problem, id).map_or(Limit::Nothing, |(_, limit)| limit);
            }
        }
    }

    let mut ordered = problem.clone();
    ordered.run = search.ordered(&problem.run);
    search::finish(&mut ordered, &mut schedule);
    problem.resources = ordered.resources;
    search.keep_reads_before_writes(&problem.run, &schedule.times);
    for &id in rare {
        let bound = search.bisect(id, 1, |search| search.slide(&problem, &schedule.times).is_some());
        let fits = |search: &Search| {
            search.slide(&problem, &schedule.times).filter(|_| search.are_free(&problem, &schedule.turns))
        };
        if let Some(times) = search.climb(id, bound, fits) {
            schedule.times = times;
        }
    }
    schedule.intervals = search.intervals;
    Ok(Found { problem, schedule, limit: Limit::Nothing, limits, least })
}

impl<'a> Search<'a> {
    fn new(problem: &Problem, kernel: &'a Kernel<'a>) -> Self {
        let run = &problem.run;
        let alone = earliest(run, NO_OVERLAP).expect("the callbacks have been fitted");
        let forbidden = problem.resources.iter().flat_map(|resource| &resource.reservation.forbidden);
        let longest_reservation = forbidden.copied().max().map_or(0, i64::from);
        let turns = problem
            .resources
            .iter()
            .map(|resource| resource.calls.len() as i64 * i64::from(resource.reservation.occupancy));
        let length =
            alone.iter().map(|&start| run.cycle(start)).max().unwrap_or(0) + turns.max().unwrap_or(0);
        Search {
            index: Index::new(&kernel.automaton.transitions),
            kernel,
            carried: kernel.carried.clone(),
            decisions: kernel
                .decisions
                .iter_enumerated()
                .filter_map(|(id, &task)| Some((task?, id)))
                .collect(),
            intervals: index_vec![APART; kernel.decisions.len()],
            horizon: 3 * length + 2 * longest_reservation + 16,
            longest_reservation,
        }
    }

    fn first_schedule(&mut self, problem: &Problem) -> Result<(Problem, ModuloSchedule), Failure> {
        for _ in 0..DOUBLINGS {
            if let Some(found) = self.attempt(problem) {
                return Ok(found);
            }
            self.horizon *= 2;
        }
        Err(problem.tangled())
    }

    /// The least interval from `low` on that `allows`, which the horizon does and so does any longer one.
    fn bisect(&mut self, id: TransitionId, mut low: u32, allows: impl Fn(&Self) -> bool) -> u32 {
        let mut high = (self.horizon as u32).max(low);
        // Most intervals are short, so the probes start there.
        let mut stride = 0;
        while low < high {
            let probe = (low + stride).min(low.midpoint(high));
            self.intervals[id] = probe;
            (low, high) = if allows(self) { (low, probe) } else { (probe + 1, high) };
            stride = 2 * stride + 1;
        }
        low
    }

    /// Sets the first interval from `low` on at which `attempt` succeeds, or else one at which nothing overlaps.
    fn climb<T>(
        &mut self,
        id: TransitionId,
        mut low: u32,
        attempt: impl Fn(&Self) -> Option<T>,
    ) -> Option<T> {
        for failures in 0u32.. {
            self.intervals[id] = low.min(self.horizon as u32);
            match attempt(self) {
                None if i64::from(low) < self.horizon => low += 1 << (failures.saturating_sub(PATIENCE) / 2),
                found => return found,
            }
        }
        None
    }

    /// The resource whose calls in one transition need the most cycles, and how many.
    fn busiest(&self, problem: &Problem, id: TransitionId) -> Option<(u32, Limit)> {
        let is_passed = |call: &&TaskId| {
            self.kernel.regions.get(call).is_some_and(|&region: &RegionId| self.index.all[id].passes(region))
        };
        search::busiest(problem, |resource| resource.calls.iter().filter(is_passed).count())
    }

    /// A transition that can follow itself needs a turn for each of its calls.
    fn resource_bound(&self, problem: &Problem, id: TransitionId) -> (u32, Limit) {
        let transition = &self.index.all[id];
        let follows_itself = transition.from == transition.to && transition.then_repeats.is_none();
        self.busiest(problem, id)
            .filter(|&(cycles, _)| follows_itself && cycles > 1)
            .unwrap_or((1, Limit::Nothing))
    }

    /// Gives many transitions the intervals that their resources need, if nothing needs more. A process with a long row
    /// of transfers would otherwise take a trial for each.
    fn attempt_at_bounds(
        &mut self,
        problem: &Problem,
        batch: &[TransitionId],
    ) -> Option<(Problem, ModuloSchedule)> {
        if batch.len() < LEAST_BATCH {
            return None;
        }
        batch.iter().for_each(|&id| self.intervals[id] = self.resource_bound(problem, id).0);
        let found = self.earliest(problem).ok().and_then(|_| self.attempt(problem));
        if found.is_none() {
            batch.iter().for_each(|&id| self.intervals[id] = APART);
        }
        found
    }

    fn blame(&mut self, problem: &Problem, id: TransitionId, too_short: u32) -> Limit {
        self.intervals[id] = too_short;
        let run = self.ordered(&problem.run);
        match earliest(&run, 0) {
            Err(cycle) if distance(&run, &cycle) > 0 => search::recurrence_limit(&run, &cycle),
            _ => Limit::Decision,
        }
    }

    /// The block with a dependence for each hazard between transitions.
    fn ordered(&self, run: &Block) -> Block {
        let (mut ordered, mut elapsed) =
            (run.clone(), Elapsed::new(&self.index, &self.intervals, self.horizon));
        for Carried { from, to, hazard, distance } in &self.carried {
            if let Some(slack) = elapsed.between(hazard.earlier.region, hazard.later.region, *distance) {
                ordered
                    .add(Dependence { distance: 1, ..run.in_cycles(*from, *to, hazard.separation - slack) });
            }
        }
        ordered
    }

    /// Where a task fits from `time` on, unless that is too late for the transition that it decides on.
    fn fit(&self, run: &Block, task: TaskId, time: i64) -> Option<i64> {
        let start = run.fit_after(task, time);
        let deadline = self.decisions.get(&task).map_or(self.horizon, |&id| self.intervals[id].into());
        let is_in_time = run.cycle(start) < deadline.min(self.horizon - self.longest_reservation - 1);
        // A pinned task does not move, as when it looks at a stream that an earlier transition takes from.
        (is_in_time && start >= time).then_some(start)
    }

    fn earliest(&self, problem: &Problem) -> Result<Times, DependenceCycle> {
        let run = self.ordered(&problem.run);
        relax(&run, 0, &run.in_order(), |task, time| self.fit(&run, task, time))
    }

    fn collisions(&self, problem: &Problem) -> Option<Collisions> {
        Collisions::new(problem, &self.kernel.regions, &self.index, &self.intervals, self.horizon)
    }

    fn attempt(&self, problem: &Problem) -> Option<(Problem, ModuloSchedule)> {
        match self.place(problem) {
            Ok(schedule) => Some((problem.clone(), schedule)),
            Err(blame) => search::with_longer_waits(problem, u32::MAX, blame, |padded| self.place(padded)),
        }
    }

    /// Iterative modulo scheduling. The error is a cycle within one transition, or empty.
    fn place(&self, problem: &Problem) -> Result<ModuloSchedule, DependenceCycle> {
        let (run, mut table) =
            (self.ordered(&problem.run), self.collisions(problem).ok_or_else(DependenceCycle::new)?);
        let calls: usize = problem.resources.iter().map(|resource| resource.calls.len()).sum();
        let (mut turns, mut tries) = (Assignment::default(), TRIES_PER_CALL * calls + 64);
        let times = relax(&run, 0, &height_priority(&run), |task, time| {
            let start = self.fit(&run, task, time)?;
            let TaskKind::Call(resource) = run.tasks[task].kind else { return Some(start) };
            tries = tries.checked_sub(1)?;
            turns.remove(&task).inspect(|&old| table.mark(task, old, -1));
            let copies =
                problem.resources[resource].copies.min(problem.resources[resource].calls.len() as u32);
            let cycles = run.cycle(start) as u32..self.horizon as u32;
            let turn = cycles
                .flat_map(|residue| (0..copies).map(move |copy| Turn { residue, copy }))
                .find(|&turn| table.is_free(task, turn))?;
            table.mark(task, turn, 1);
            turns.insert(task, turn);
            self.fit(&run, task, i64::from(turn.residue) * run.period)
        });
        let times = times
            .map_err(|cycle| if distance(&run, &cycle) == 0 { cycle } else { DependenceCycle::new() })?;
        Ok(ModuloSchedule { ii: 1, intervals: Intervals::new(), times, turns })
    }

    fn are_free(&self, problem: &Problem, turns: &Assignment) -> bool {
        self.collisions(problem).is_some_and(|mut table| {
            turns.iter().all(|(&call, &turn)| {
                let is_free = table.is_free(call, turn);
                table.mark(call, turn, 1);
                is_free
            })
        })
    }

    /// The times, with only stores of constants moved: those can wait without a register for their value.
    fn slide(&self, problem: &Problem, times: &Times) -> Option<Times> {
        let run = self.ordered(&problem.run);
        let may_wait = |id: TaskId| {
            let (task, mut values) = (
                &run.tasks[id],
                run.tasks[id].incoming.iter().filter_map(|&edge| run.dependences[edge].value),
            );
            task.kind == TaskKind::Latch && !task.is_result && values.all(|value| value.bits == 1)
        };
        let place = |task, time| {
            if time <= times[task] || may_wait(task) {
                self.fit(&run, task, times[task].max(time))
            } else {
                None
            }
        };
        relax(&run, 0, &run.in_order(), place).ok()
    }

    /// A RAM needs extra logic to be read in a cycle in which it is written. If no loop does that, nothing else will.
    fn keep_reads_before_writes(&mut self, run: &Block, times: &Times) {
        let mut elapsed = Elapsed::new(&self.index, &self.intervals, self.horizon);
        let is_read = |carried: &Carried| {
            carried.hazard.earlier.effect == Effect::Read
                && matches!(run.tasks[carried.from].kind, TaskKind::Call(_))
        };
        let mut meets = |Carried { from, to, hazard, distance }: &Carried| {
            let slack = elapsed.between(hazard.earlier.region, hazard.later.region, *distance);
            slack.is_some_and(|slack| run.cycle(times[*to]) + slack == run.cycle(times[*from]))
        };
        let colliding: Vec<usize> = self
            .carried
            .iter()
            .filter(|carried| is_read(carried) && meets(carried))
            .map(|carried| carried.hazard.store)
            .collect();
        for carried in self
            .carried
            .iter_mut()
            .filter(|carried| is_read(carried) && !colliding.contains(&carried.hazard.store))
        {
            carried.hazard.separation = 1;
        }
    }
}
