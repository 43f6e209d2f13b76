//! The search for the least II.

use super::block::TaskKind;
use super::paths::{Cycle, earliest, gain, laps};
use super::placement::{Assignment, Packing, Placement, place};
use super::problem::{Circuit, Problem};
use super::{Failure, Limit, Picoseconds, exact, registers};

/// After this many IIs that could be neither placed nor ruled out, the search takes growing strides.
const PATIENCE: u32 = 8;

/// How often waits are lengthened at one II to let calls within calls find their turns.
const STRETCHES: u32 = 12;

pub struct Found {
    pub problem: Problem,
    pub placement: Placement,
    pub limit: Limit,
    pub least: bool,
}

pub fn search(mut problem: Problem) -> Result<Found, Failure> {
    problem.time_circuits()?;
    let (by_turns, mut limit) = bound_by_turns(&problem);
    let mut ii = by_turns;
    while let Err(cycle) = earliest(&problem.run, Picoseconds::from(ii) * problem.run.period) {
        ii += missing_cycles(&problem, ii, &cycle);
        limit = loop_limit(&problem, &cycle);
    }
    let (mut undecided, mut effort) = (0, problem.effort);
    loop {
        let mut stuck = Cycle::new();
        match attempt(&problem, ii, &mut effort, &mut stuck) {
            Ok((mut problem, mut placement)) => {
                finish(&mut problem, &mut placement);
                let least = ii == by_turns || undecided == 0 && !exact::loops_have_a_choice(&problem);
                return Ok(Found { problem, placement, limit, least });
            }
            Err(proved) => undecided += u32::from(!proved),
        }
        if laps(&problem.run, &stuck) > 0 {
            limit = loop_limit(&problem, &stuck);
        } else if limit == Limit::Nothing {
            limit = busiest(&problem).map_or(limit, |(_, limit)| limit);
        }
        if undecided > PATIENCE + u32::BITS {
            let calls = problem.circuits.iter().flat_map(|circuit| circuit.calls.first());
            return Err(Failure::Tangled(calls.map(|&call| problem.run.tasks[call].node).collect()));
        }
        let next = ii + (1 << (undecided.saturating_sub(PATIENCE) / 2));
        ii = problem.wanted_ii.filter(|&wanted| wanted > ii).map_or(next, |wanted| wanted.min(next));
    }
}

/// The circuit whose calls need the most cycles, and how many.
fn busiest(problem: &Problem) -> Option<(u32, Limit)> {
    let cycles =
        |circuit: &Circuit| (circuit.calls.len() as u32).div_ceil(circuit.copies) * circuit.turns.occupancy;
    let circuit = problem.circuits.iter().rev().max_by_key(|circuit| cycles(circuit))?;
    Some((cycles(circuit), Limit::Turns(circuit.name)))
}

fn bound_by_turns(problem: &Problem) -> (u32, Limit) {
    busiest(problem).filter(|&(cycles, _)| cycles > 1).unwrap_or((1, Limit::Nothing))
}

/// How much larger the II must be for this cycle alone.
fn missing_cycles(problem: &Problem, ii: u32, cycle: &Cycle) -> u32 {
    let gain = gain(&problem.run, Picoseconds::from(ii) * problem.run.period, cycle);
    (gain as u32).div_ceil(laps(&problem.run, cycle).max(1) as u32)
}

fn loop_limit(problem: &Problem, cycle: &Cycle) -> Limit {
    let run = &problem.run;
    let into_next_run = cycle.iter().position(|&arc| run.arcs[arc].laps > 0).unwrap_or(0);
    let from_there = cycle[into_next_run..].iter().chain(&cycle[..into_next_run]);
    Limit::Loop(from_there.map(|&arc| run.tasks[run.arcs[arc].to].node).collect())
}

/// Places the calls at one II: by heuristic, then exactly, then with longer waits. The error says whether that
/// is proved impossible, and `stuck` gets the cycle that defeated the heuristic.
fn attempt(
    problem: &Problem,
    ii: u32,
    effort: &mut u64,
    stuck: &mut Cycle,
) -> Result<(Problem, Placement), bool> {
    if problem.circuits.iter().any(|circuit| circuit.clashes_with_itself(ii)) {
        return Err(true);
    }
    let heuristic = |problem: &Problem| {
        let free = Assignment::default();
        place(problem, ii, Packing::Any, &free)
            .or_else(|cycle| place(problem, ii, Packing::Tight, &free).or(Err(cycle)))
    };
    match heuristic(problem) {
        Ok(placement) => return Ok((problem.clone(), placement)),
        Err(cycle) => *stuck = cycle,
    }
    let verdict = exact::turns(problem, ii, effort);
    if let Ok(Some(turns)) = &verdict
        && let Ok(placement) = place(problem, ii, Packing::Any, turns)
    {
        return Ok((problem.clone(), placement));
    }
    let (mut roomier, mut cycle) = (problem.clone(), stuck.clone());
    for round in 0..STRETCHES {
        let extra = Picoseconds::from(ii.min(1 << (round / 2))) * problem.run.period;
        if roomier.stretch(&cycle, extra).is_none() || roomier.make_room().is_err() {
            break;
        }
        match heuristic(&roomier) {
            Ok(placement) => return Ok((roomier, placement)),
            Err(again) => cycle = again,
        }
    }
    Err(matches!(verdict, Ok(None)))
}

/// Puts the results in the last cycle, and the logic where it needs few registers.
fn finish(problem: &mut Problem, Placement { ii, times, .. }: &mut Placement) {
    let run = &problem.run;
    let results = || run.tasks.iter_enumerated().filter(|(_, task)| task.is_result);
    let last_cycle = results().map(|(id, _)| run.cycle(times[id])).max().unwrap_or(0);
    for (id, task) in results().filter(|(_, task)| task.kind == TaskKind::Port) {
        times[id] = (last_cycle + 1) * run.period - task.delay;
    }
    registers::minimise(run, *ii, times);
    problem.circuits.iter_mut().for_each(Circuit::tidy);
}
