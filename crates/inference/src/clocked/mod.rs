//! Stage inference for hardware: the constraints of a term, solved in picoseconds and clock cycles.
//!
//! The term is `λ ports. state (λ variables. share circuits (λ names. let steps))`, and the body of each
//! circuit is a `let` too. Every circuit has one duration, so with a start time for each step all products of
//! stages become sums, and the conditions become difference constraints. Runs start every II cycles, so `Pipe`
//! on a shared name asks that its calls start in different cycles modulo II.

mod block;
mod branch;
mod circuits;
mod closure;
mod exact;
mod paths;
mod placement;
mod problem;
mod registers;
mod search;
mod stages;
#[cfg(test)]
mod tests;
mod timetable;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::checker;
use crate::constraints::generate;
use crate::term::{BinderId, Head, NodeId, Term};

pub use timetable::Timetable;

/// Picoseconds from the start of a run, or of a call.
pub type Picoseconds = i64;

/// What the types do not say about the hardware.
#[derive(Clone, Debug, Default)]
pub struct Clocking {
    /// The time that a cycle has for logic.
    pub period: Picoseconds,
    /// How long a circuit leaves its inputs for wiring at the start of a cycle.
    pub lead: Picoseconds,
    /// The cost of each step, and of each argument of a call.
    pub costs: IndexVec<NodeId, Cost>,
    /// How closely the calls of each shared name may follow one another.
    pub turns: FxHashMap<BinderId, Turns>,
    /// The calls that access each memory, in program order.
    pub memories: Vec<Vec<Access>>,
    /// An II that the search must not skip.
    pub wanted_ii: Option<u32>,
    /// The steps that the exact search may take, over all the IIs that it tries.
    pub effort: u64,
}

/// What one step costs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// How long it takes: at least 1, and at most a period unless it is pinned.
    pub delay: Picoseconds,
    /// The flip-flops that hold its value.
    pub bits: u32,
    /// When it starts, where that is not the solver's choice.
    pub pinned: Option<Picoseconds>,
    /// Whether the run's latency waits for it.
    pub is_result: bool,
}

/// How closely the calls of one copy of a circuit may follow one another.
#[derive(Clone, Debug)]
pub struct Turns {
    /// The distances in cycles, besides 0, at which two calls would need one port at once.
    pub clashes: Vec<u32>,
    /// For how many cycles a call takes its busiest port.
    pub occupancy: u32,
}

/// A call of a memory's port.
#[derive(Clone, Copy, Debug)]
pub struct Access {
    /// The call.
    pub call: NodeId,
    /// Whether it writes. A read sees the writes of earlier cycles only.
    pub writes: bool,
}

/// A checked schedule.
#[derive(Clone, Debug)]
pub struct Solution {
    /// When everything happens, as the checker read it from the derivation.
    pub timetable: Timetable,
    /// What keeps the II from being smaller.
    pub limit: Limit,
    /// Whether it is proved that no smaller II exists.
    pub least: bool,
}

/// What keeps the II from being smaller.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Limit {
    /// The II is 1.
    Nothing,
    /// The calls of this name take turns.
    Turns(BinderId),
    /// These steps, in order, lead from one run into a later one and back to the first of them.
    Loop(Vec<NodeId>),
}

/// Why there is no schedule.
#[derive(Clone, Debug)]
pub enum Failure {
    /// These calls wait for each other, so that each circuit would have to take longer than the other.
    Tangled(Vec<NodeId>),
    /// The checker rejected what the solver found, which is a bug.
    Rejected(String),
}

/// Infers the stages of `term` for the least II, then the least latency, then few register bits, and checks
/// the derivation.
pub fn infer(term: &Term, clocking: &Clocking) -> Result<Solution, Failure> {
    let system = generate(term);
    let found = search::search(problem::Problem::new(term, &system, clocking))?;
    let typing = stages::typing(term, &system, &found);
    drop(system);
    let timetable = check(term, clocking, &typing).map_err(Failure::Rejected)?;
    Ok(Solution { timetable, limit: found.limit, least: found.least })
}

fn check(term: &Term, clocking: &Clocking, typing: &stages::Typing) -> Result<Timetable, String> {
    checker::check_schedules(term, &typing.derivation, true).map_err(|fault| fault.to_string())?;
    timetable::read(term, clocking, typing)
}

/// The `let` of the run, and each shared name with the `let` of its circuit.
fn layout(term: &Term) -> (NodeId, impl Iterator<Item = (BinderId, NodeId)>) {
    let share = &term.nodes[term.nodes[term.root()].arguments[0]];
    let (&run, circuits) = share.arguments.split_last().expect("`share` has a body");
    (run, term.nodes[run].binders.iter().copied().zip(circuits.iter().copied()))
}

/// The arguments of a `let` without the closing `skip`.
fn steps(term: &Term, block: NodeId) -> &[NodeId] {
    let arguments = &term.nodes[block].arguments;
    &arguments[..arguments.len() - 1]
}

fn head_name(term: &Term, node: NodeId) -> Option<BinderId> {
    match term.nodes[node].head {
        Head::Name(name) => Some(name),
        Head::Constant(_) => None,
    }
}
