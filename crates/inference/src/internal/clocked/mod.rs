//! Stage inference for hardware: modulo scheduling, as the solution of a term's constraints.
//!
//! # Notation
//!
//! The term is `λ ports. state (λ variables. share circuits (λ names. let steps))`, and the body of each
//! circuit is a `let` too. Each step is a *task* `t`, which starts at `start(t)` picoseconds and takes `delay(t)`.
//! Each shared name is a *resource*. All its calls have one duration, so products of stages become sums, and with
//! a clock period `P` the conditions become these:
//!
//! ```text
//! dependence u → v at distance d     start(v) ≥ start(u) + delay(u) − d·II·P
//! logic t                            t lies within one cycle
//! calls u, v on one copy             cycle(u) ≠ cycle(v)  (mod II)            this is Pipe
//! ```
//!
//! The *distance* is 0 within a run, and 1 from a store to the next run's load, or `k` to the `k`th tap of a shift register.
//! At a call, the times of its ports
//! stand for its start and its end. A cycle of dependences is a *recurrence*. A copy and a cycle modulo II are a *turn*.
//!
//! # Example
//!
//! With `P` = 1000 and a shared `f` that answers 912 ps after the start of its cycle, take `s := f(f(!s))`:
//!
//! ```text
//!   load ──→ f₁ ──→ f₂ ──→ store           task    load   f₁   f₂     store
//!     ↑                      │             start   0      0    1000   1912
//!     └───── distance 1 ─────┘             turn           0    1
//! ```
//!
//! Two calls on one copy need II ≥ 2, the resource bound. The recurrence is 1913 ps long at distance 1, so it needs
//! II ≥ 2 as well, and at that II each call finds its turn free. The run lasts 1913 ps. Dividing each interval by
//! that gives `f` the schedule `[(912/1913, 0); (912/1913, 1000/1913)]`.
//!
//! # Phases
//!
//! 1. `problem` reads a dependence graph (`block`) off the constraints.
//! 2. `resources` times the inside of each resource.
//! 3. `search` tries each II from the larger of the two bounds, which needs `paths`. It gives out the turns by
//!    iterative modulo scheduling (`modulo`), and where that fails by branch and bound (`exact`, `branch`).
//!    For the kernel of a design with loops (`automaton`), `intervals` searches an II for each transition instead,
//!    with `collisions` as its reservation table. `hazards` orders the accesses to memories in both.
//! 4. `retiming` moves logic to where it needs few registers (`min_cut`).
//! 5. `typing` turns the times into a derivation, which the checker, `timetable` and `overlap` must accept.

mod access;
mod automaton;
mod block;
mod branch;
mod collisions;
mod exact;
mod hazards;
mod intervals;
#[cfg(test)]
mod kernel_tests;
mod min_cut;
mod modulo;
mod overlap;
mod paths;
mod problem;
mod resources;
mod retiming;
mod search;
#[cfg(test)]
mod tests;
mod timetable;
mod typing;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::checker;
use crate::constraints::{System, generate};
use crate::term::{BinderId, Head, NodeId, Term};

pub use access::{Access, Address, Affine, Effect, History, Store};
pub use automaton::{Automaton, HeadId, Intervals, RegionId, Transition, TransitionId};
pub use timetable::Timetable;
pub use typing::{TICKS_PER_PS, Typing};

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
    pub reservations: FxHashMap<BinderId, Reservation>,
    /// The memories, and the registers of a kernel.
    pub stores: Vec<Store>,
    /// For the reader of a state, how many runs earlier its value was stored, where that is more than one.
    pub distances: FxHashMap<BinderId, u32>,
    /// The controller, if the term is a kernel.
    pub automaton: Option<Automaton>,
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
pub struct Reservation {
    /// The forbidden latencies: how many cycles apart, besides 0, two calls would need one port at once.
    pub forbidden: Vec<u32>,
    /// For how many cycles a call takes its busiest port.
    pub occupancy: u32,
}

/// A checked schedule.
#[derive(Clone, Debug)]
pub struct Solution {
    /// When everything happens, as the checker read it from the derivation.
    pub timetable: Timetable,
    /// The derivation.
    pub typing: Typing,
    /// What keeps the II from being smaller.
    pub limit: Limit,
    /// For a kernel, what keeps the interval of each transition in a loop from being smaller.
    pub limits: IndexVec<TransitionId, Limit>,
    /// For each store, whether a read needs the old word in a cycle that may write it.
    pub collisions: Vec<bool>,
    /// Whether it is proved that no smaller II exists.
    pub least: bool,
}

/// What keeps the II from being smaller.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Limit {
    /// The II is 1.
    Nothing,
    /// The calls of this name take turns.
    Resource(BinderId),
    /// These steps, in order, lead from one run into a later one and back to the first of them.
    Recurrence(Vec<NodeId>),
    /// It is not known any sooner that the transition is the one to make.
    Decision,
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
    let found = find(term, &system, clocking)?;
    let typing = typing::derive(term, &system, &found);
    drop(system);
    let (timetable, collisions) = check(term, clocking, &typing).map_err(Failure::Rejected)?;
    Ok(Solution {
        timetable,
        typing,
        collisions,
        limit: found.limit,
        limits: found.limits,
        least: found.least,
    })
}

fn find(term: &Term, system: &System, clocking: &Clocking) -> Result<search::Found, Failure> {
    match problem::Problem::new(term, system, clocking) {
        (problem, Some(kernel)) => intervals::search(problem, &kernel),
        (problem, None) => search::search(problem),
    }
}

fn check(term: &Term, clocking: &Clocking, typing: &Typing) -> Result<(Timetable, Vec<bool>), String> {
    // In a kernel, calls that no transition makes together may have one stage. The timetable checks `Pipe` for each.
    let pipeline = clocking.automaton.is_none();
    checker::check_schedules(term, &typing.derivation, pipeline).map_err(|fault| fault.to_string())?;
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
