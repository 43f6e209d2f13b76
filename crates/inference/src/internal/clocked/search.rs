//! The search for the least II.

use index_vec::IndexVec;

use super::automaton::TransitionId;
use super::block::{Block, TaskKind};
use super::modulo::{Assignment, ModuloSchedule, Packing, place};
use super::paths::{DependenceCycle, distance, earliest, gain};
use super::problem::{Problem, Resource};
use super::{Failure, Limit, Picoseconds, exact, retiming};

/// After this many IIs that could be neither placed nor ruled out, the search takes growing strides.
const PATIENCE: u32 = 8;

/// How often waits are lengthened at one II to let calls within calls find their turns.
const LENGTHENINGS: u32 = 12;

pub struct Found {
    pub problem: Problem,
    pub schedule: ModuloSchedule,
    pub limit: Limit,
    /// For a kernel, what keeps each interval from being smaller.
    pub limits: IndexVec<TransitionId, Limit>,
    pub least: bool,
}

/// Why an II has no schedule.
struct Miss {
    /// Whether none exists. Otherwise the search only failed to find one.
    is_proved: bool,
    /// The dependences that defeated the heuristic; empty where there were no free turns.
    blame: DependenceCycle,
}

pub fn search(mut problem: Problem) -> Result<Found, Failure> {
    problem.time_resources()?;
    let (by_resource, mut limit) = resource_bound(&problem);
    let mut ii = by_resource;
    while let Err(cycle) = earliest(&problem.run, Picoseconds::from(ii) * problem.run.period) {
        ii += missing_cycles(&problem, ii, &cycle);
        limit = recurrence_limit(&problem.run, &cycle);
    }
    let (mut undecided, mut effort) = (0, problem.effort);
    loop {
        let miss = match attempt(&problem, ii, &mut effort) {
            Ok((padded, mut schedule)) => {
                let mut problem = padded.unwrap_or(problem);
                finish(&mut problem, &mut schedule);
                let least =
                    ii == by_resource || undecided == 0 && !exact::recurrences_have_a_choice(&problem);
                return Ok(Found { problem, schedule, limit, limits: IndexVec::new(), least });
            }
            Err(miss) => miss,
        };
        undecided += u32::from(!miss.is_proved);
        if distance(&problem.run, &miss.blame) > 0 {
            limit = recurrence_limit(&problem.run, &miss.blame);
        } else if limit == Limit::Nothing {
            limit = busiest(&problem, all_calls).map_or(limit, |(_, limit)| limit);
        }
        if undecided > PATIENCE + u32::BITS {
            return Err(problem.tangled());
        }
        let next = ii + (1 << (undecided.saturating_sub(PATIENCE) / 2));
        ii = problem.wanted_ii.filter(|&wanted| wanted > ii).map_or(next, |wanted| wanted.min(next));
    }
}

/// The resource whose `calls` need the most cycles, and how many.
pub fn busiest(problem: &Problem, calls: impl Fn(&Resource) -> usize) -> Option<(u32, Limit)> {
    let cycles = |resource: &Resource| {
        (calls(resource) as u32).div_ceil(resource.copies) * resource.reservation.occupancy
    };
    let resource = problem.resources.iter().rev().max_by_key(|resource| cycles(resource))?;
    Some((cycles(resource), Limit::Resource(resource.name)))
}

fn all_calls(resource: &Resource) -> usize {
    resource.calls.len()
}

/// ResMII.
fn resource_bound(problem: &Problem) -> (u32, Limit) {
    busiest(problem, all_calls).filter(|&(cycles, _)| cycles > 1).unwrap_or((1, Limit::Nothing))
}

/// How much larger the II must be for this cycle alone.
fn missing_cycles(problem: &Problem, ii: u32, cycle: &DependenceCycle) -> u32 {
    let gain = gain(&problem.run, Picoseconds::from(ii) * problem.run.period, cycle);
    (gain as u32).div_ceil(distance(&problem.run, cycle).max(1) as u32)
}

pub fn recurrence_limit(run: &Block, cycle: &DependenceCycle) -> Limit {
    let into_next_run =
        cycle.iter().position(|&dependence| run.dependences[dependence].distance > 0).unwrap_or(0);
    let from_there = cycle[into_next_run..].iter().chain(&cycle[..into_next_run]);
    Limit::Recurrence(from_there.map(|&dependence| run.tasks[run.dependences[dependence].to].node).collect())
}

/// Places the calls at one II: by heuristic, then exactly, then with longer waits, which make a new problem.
fn attempt(problem: &Problem, ii: u32, effort: &mut u64) -> Result<(Option<Problem>, ModuloSchedule), Miss> {
    if problem.resources.iter().any(|resource| resource.collides_with_itself(ii)) {
        return Err(Miss { is_proved: true, blame: DependenceCycle::new() });
    }
    let heuristic = |problem: &Problem| {
        let free = Assignment::default();
        place(problem, ii, Packing::Any, &free)
            .or_else(|cycle| place(problem, ii, Packing::Tight, &free).or(Err(cycle)))
    };
    let blame = match heuristic(problem) {
        Ok(schedule) => return Ok((None, schedule)),
        Err(cycle) => cycle,
    };
    let verdict = exact::turns(problem, ii, effort);
    if let Ok(Some(turns)) = &verdict
        && let Ok(schedule) = place(problem, ii, Packing::Any, turns)
    {
        return Ok((None, schedule));
    }
    with_longer_waits(problem, ii, blame.clone(), heuristic)
        .map(|(padded, schedule)| (Some(padded), schedule))
        .ok_or(Miss { is_proved: matches!(verdict, Ok(None)), blame })
}

/// Lets circuits wait longer for their callbacks, by at most `most` cycles at a time, until `place` succeeds.
pub fn with_longer_waits(
    problem: &Problem,
    most: u32,
    mut blame: DependenceCycle,
    place: impl Fn(&Problem) -> Result<ModuloSchedule, DependenceCycle>,
) -> Option<(Problem, ModuloSchedule)> {
    let mut padded = (!blame.is_empty()).then(|| problem.clone())?;
    for round in 0..LENGTHENINGS {
        padded.lengthen_wait(&blame, Picoseconds::from(most.min(1 << (round / 2))) * problem.run.period)?;
        padded.fit_callbacks().ok()?;
        match place(&padded) {
            Ok(schedule) => return Some((padded, schedule)),
            Err(again) => blame = again,
        }
    }
    None
}

/// Puts the results in the last cycle, and the logic where it needs few registers.
pub fn finish(problem: &mut Problem, ModuloSchedule { ii, times, .. }: &mut ModuloSchedule) {
    let run = &problem.run;
    let results = || run.tasks.iter_enumerated().filter(|(_, task)| task.is_result);
    let last_cycle = results().map(|(id, _)| run.cycle(times[id])).max().unwrap_or(0);
    for (id, task) in results().filter(|(_, task)| task.kind == TaskKind::Port) {
        times[id] = (last_cycle + 1) * run.period - task.delay;
    }
    retiming::minimise(run, *ii, times);
    problem.resources.iter_mut().for_each(Resource::minimise_registers);
}
