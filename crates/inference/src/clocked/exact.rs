//! The turns that the heuristic cannot place, as a question for Z3.
//!
//! Only calls on a cycle of arcs, or with several ports to keep apart, can be hard: any other call can always
//! wait for a free turn. So the question is about those alone, in whole clock cycles.

use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::Picoseconds;
use super::block::{Block, Problem, TaskId};
use super::placement::{Assignment, Turn};
use crate::smt::{self, Group, Outcome};

/// Z3 gives up on far smaller questions, so larger ones are not worth building.
const MOST_CALLS: usize = 96;

pub enum Verdict {
    Found(Assignment),
    Impossible,
    GaveUp,
}

/// For each task on a cycle, the number of its strongly connected component.
fn components(run: &Block) -> IndexVec<TaskId, Option<usize>> {
    let graph = DiGraph::<(), ()>::from_edges(run.arcs.iter().map(|arc| (arc.from.raw(), arc.to.raw())));
    let mut component = index_vec![None; run.tasks.len()];
    for (number, members) in kosaraju_scc(&graph).iter().enumerate().filter(|(_, members)| members.len() > 1)
    {
        members.iter().for_each(|member| component[member.index()] = Some(number));
    }
    component
}

/// Whether a loop between runs may pass through a circuit that could have been timed otherwise. A lower bound
/// on the II then holds only for the timing that was chosen.
pub fn loops_have_a_choice(problem: &Problem) -> bool {
    let mut open = problem.circuits.iter().filter(|circuit| circuit.has_a_choice()).peekable();
    open.peek().is_some() && {
        let component = components(&problem.run);
        open.flat_map(|circuit| &circuit.calls).any(|&call| component[call].is_some())
    }
}

pub fn turns(problem: &Problem, ii: u32) -> Verdict {
    let (run, component) = (&problem.run, components(&problem.run));
    let mut variables: BTreeMap<TaskId, usize> = BTreeMap::new();
    let mut variable = |task| {
        let fresh = variables.len();
        *variables.entry(task).or_insert(fresh)
    };
    let mut hard_calls = Vec::new();
    let mut groups = Vec::new();
    for circuit in &problem.circuits {
        let is_hard = |call: &TaskId| component[*call].is_some() || !circuit.turns.clashes.is_empty();
        let calls: Vec<TaskId> = circuit.calls.iter().copied().filter(is_hard).collect();
        if circuit.calls.len() > 1 && !calls.is_empty() {
            let members = calls.iter().map(|&call| variable(call)).collect();
            groups.push(Group { members, copies: circuit.copies, forbidden: circuit.clashes_modulo(ii) });
            hard_calls.extend(calls);
        }
    }
    if hard_calls.len() > MOST_CALLS {
        return Verdict::GaveUp;
    }
    let relevant: Vec<usize> = hard_calls.iter().filter_map(|&call| component[call]).collect();
    let mut differences = Vec::new();
    for (from, task) in run.tasks.iter_enumerated() {
        if task.starts_with_a_cycle() && component[from].is_some_and(|number| relevant.contains(&number)) {
            let distances = distances(run, Picoseconds::from(ii) * run.period, &component, from);
            differences
                .extend(distances.into_iter().map(|(to, cycles)| (variable(from), variable(to), cycles)));
        }
    }
    match smt::residues(variables.len(), &differences, &groups, ii, problem.effort) {
        Outcome::Found { times, copies } => {
            let turn = |at: usize| Turn { residue: times[at].rem_euclid(ii.into()) as u32, copy: copies[at] };
            Verdict::Found(hard_calls.iter().map(|call| (*call, turn(variables[call]))).collect())
        }
        Outcome::Impossible => Verdict::Impossible,
        Outcome::GaveUp => Verdict::GaveUp,
    }
}

/// The cycles from `from` to each next task of its component that starts with a cycle.
fn distances(
    run: &Block,
    lap: Picoseconds,
    component: &IndexVec<TaskId, Option<usize>>,
    from: TaskId,
) -> BTreeMap<TaskId, i64> {
    let mut reached = BTreeMap::new();
    let mut pending = BTreeMap::from([(from, 0)]);
    while let Some((task, time)) = pending.pop_first() {
        let arcs = run.tasks[task].arcs_out.iter().map(|&arc| &run.arcs[arc]);
        for arc in arcs.filter(|arc| component[arc.to] == component[from]) {
            let start = run.fit_after(arc.to, time + arc.gap(lap));
            let (known, value) = if run.tasks[arc.to].starts_with_a_cycle() {
                (&mut reached, run.cycle(start))
            } else {
                (&mut pending, start)
            };
            known.entry(arc.to).and_modify(|least| *least = value.max(*least)).or_insert(value);
        }
    }
    reached
}
