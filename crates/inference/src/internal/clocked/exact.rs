//! The turns that the heuristic cannot place, or the proof that there are none.
//!
//! Only calls on a recurrence, or with several ports to keep apart, can be hard: any other call can always
//! wait for a free turn. So the search is about those alone, in whole clock cycles.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::Picoseconds;
use super::block::{Block, TaskId, TaskKind};
use super::branch::{GaveUp, Recurrence, Search, spend};
use super::modulo::{Assignment, Packing, ReservationTable};
use super::problem::Problem;

/// The search recurses once for each task, and never finishes on nearly this many.
const MOST_TASKS: usize = 400;

/// For each task on a cycle, the number of its strongly connected component.
fn components(run: &Block) -> IndexVec<TaskId, Option<usize>> {
    let graph = DiGraph::<(), ()>::from_edges(
        run.dependences.iter().map(|dependence| (dependence.from.raw(), dependence.to.raw())),
    );
    let mut component = index_vec![None; run.tasks.len()];
    for (number, members) in kosaraju_scc(&graph).iter().enumerate().filter(|(_, members)| members.len() > 1)
    {
        members.iter().for_each(|member| component[member.index()] = Some(number));
    }
    component
}

/// Whether a recurrence may pass through a resource that could have been timed otherwise. A lower bound
/// on the II then holds only for the timing that was chosen.
pub fn recurrences_have_a_choice(problem: &Problem) -> bool {
    let mut open = problem.resources.iter().filter(|resource| resource.has_a_choice()).peekable();
    open.peek().is_some() && {
        let component = components(&problem.run);
        open.flat_map(|resource| &resource.calls).any(|&call| component[call].is_some())
    }
}

/// Turns for the hard calls, or `None` if there are none at this II.
pub fn turns(problem: &Problem, ii: u32, effort: &mut u64) -> Result<Option<Assignment>, GaveUp> {
    let (run, component) = (&problem.run, components(&problem.run));
    let needs_a_turn = |task: TaskId| match run.tasks[task].kind {
        TaskKind::Call(resource) if problem.resources[resource].calls.len() > 1 => Some(resource),
        _ => None,
    };
    let mut tied: BTreeMap<usize, Vec<TaskId>> = BTreeMap::new();
    let mut alone = Vec::new();
    for task in run.tasks.indices().filter(|&task| run.tasks[task].starts_with_a_cycle()) {
        match (component[task], needs_a_turn(task)) {
            (Some(number), _) => tied.entry(number).or_default().push(task),
            (None, Some(resource)) if !problem.resources[resource].reservation.forbidden.is_empty() => {
                alone.push(vec![task])
            }
            (None, _) => {}
        }
    }
    let mut members: Vec<Vec<TaskId>> = tied.into_values().chain(alone).collect();
    members.retain(|tasks| tasks.iter().any(|&task| needs_a_turn(task).is_some()));
    members.sort_by_key(|tasks| Reverse(tasks.len()));
    if members.iter().map(Vec::len).sum::<usize>() > MOST_TASKS {
        return Err(GaveUp);
    }
    let mut recurrences = Vec::new();
    for tasks in &members {
        spend(effort, tasks.len().pow(3) / 8)?;
        let separations = all_separations(run, Picoseconds::from(ii) * run.period, &component, tasks);
        recurrences
            .push(Recurrence { resources: tasks.iter().copied().map(needs_a_turn).collect(), separations });
    }
    let mut search = Search {
        recurrences: &recurrences,
        ii: ii.into(),
        tables: problem
            .resources
            .iter()
            .map(|resource| ReservationTable::new(resource, ii, Packing::Any))
            .collect(),
        effort,
        turns: members.iter().map(|tasks| vec![None; tasks.len()]).collect(),
    };
    Ok(search.place_from(0)?.then(|| {
        let turns = members.into_iter().flatten().zip(search.turns.into_iter().flatten());
        turns.filter_map(|(task, turn)| Some((task, turn?))).collect()
    }))
}

/// The longest path in cycles between each two of `tasks`, which are in order and strongly connected.
fn all_separations(
    run: &Block,
    interval: Picoseconds,
    component: &IndexVec<TaskId, Option<usize>>,
    tasks: &[TaskId],
) -> Vec<Vec<i64>> {
    let row = |&from: &TaskId| {
        let next = separations(run, interval, component, from);
        let to = |to: &TaskId| if *to == from { 0 } else { next.get(to).copied().unwrap_or(i64::MIN / 4) };
        tasks.iter().map(to).collect()
    };
    let mut matrix: Vec<Vec<i64>> = tasks.iter().map(row).collect();
    for via in 0..tasks.len() {
        let onward = matrix[via].clone();
        for row in &mut matrix {
            let first = row[via];
            row.iter_mut().zip(&onward).for_each(|(known, rest)| *known = (first + rest).max(*known));
        }
    }
    matrix
}

/// The cycles from `from` to each next task of its component that starts with a cycle.
fn separations(
    run: &Block,
    interval: Picoseconds,
    component: &IndexVec<TaskId, Option<usize>>,
    from: TaskId,
) -> BTreeMap<TaskId, i64> {
    let mut reached = BTreeMap::new();
    let mut pending = BTreeMap::from([(from, 0)]);
    while let Some((task, time)) = pending.pop_first() {
        let dependences = run.tasks[task].outgoing.iter().map(|&dependence| &run.dependences[dependence]);
        for dependence in dependences.filter(|dependence| component[dependence.to] == component[from]) {
            let start = run.fit_after(dependence.to, time + dependence.gap(interval));
            let (known, value) = if run.tasks[dependence.to].starts_with_a_cycle() {
                (&mut reached, run.cycle(start))
            } else {
                (&mut pending, start)
            };
            known.entry(dependence.to).and_modify(|least| *least = value.max(*least)).or_insert(value);
        }
    }
    reached
}
