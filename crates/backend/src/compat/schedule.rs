//! When each operation and call happens, in clock cycles.

use gos_frontend::{Diagnostic, Limits, Span};
use index_vec::IndexVec;

use super::dataflow::{CallId, Design, Graph, NodeId, StateId, Unit, UnitId};
use super::options::Options;
use crate::internal::pass::Dumps;
use crate::internal::schedule as current;
pub use crate::internal::schedule::{Placement, Time, UnitTiming};

/// The schedule with the least II. That may be more than `options.ii`.
pub fn infer(design: &Design, options: &Options, limits: &Limits) -> Result<Schedule, Diagnostic> {
    current::infer(&design.into(), &options.into(), limits, &mut Dumps::default()).map(Into::into)
}

/// The solved derivation of a [`Design`], read in cycles from the start of a run.
///
/// A node works in one cycle, and reads an operand of an earlier cycle through registers. Inputs are there
/// in cycle 0 only, outputs are captured at the end of cycle `latency - 1`, and a send or receive is in
/// the cycle of its port. A state is stored at the end of a cycle less than `ii` after that of its load.
#[derive(Clone, Debug)]
pub struct Schedule {
    /// Runs start at multiples of this many cycles.
    pub ii: u32,
    /// Cycles from accepting a run to its result; at least 1. Stores may come later than that.
    pub latency: u32,
    /// The picoseconds of a cycle that logic may use.
    pub budget_ps: u32,
    /// The time of each node of the top graph. That of a constant means nothing.
    pub top: IndexVec<NodeId, Time>,
    /// The timing of each unit, from the start of a call.
    pub units: IndexVec<UnitId, UnitTiming>,
    /// When and where each call runs. Calls of one copy start in different cycles modulo `ii`.
    pub calls: IndexVec<CallId, Placement>,
    /// What keeps `ii` from being smaller.
    pub limit: Limit,
    /// Whether it is proved that no smaller `ii` exists.
    pub ii_is_least: bool,
}

impl Schedule {
    /// The graph of each logic unit of `design` and then its top graph, each with the times of its nodes.
    pub fn graphs<'a>(
        &'a self,
        design: &'a Design,
    ) -> impl Iterator<Item = (Option<UnitId>, &'a Graph, &'a IndexVec<NodeId, Time>)> {
        let inside =
            |(id, unit): (UnitId, &'a Unit)| Some((Some(id), unit.kind.graph()?, &self.units[id].nodes));
        design.units.iter_enumerated().filter_map(inside).chain([(None, &design.top, &self.top)])
    }
}

/// What keeps the II from being smaller.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Limit {
    /// The II is 1.
    Nothing,
    /// The calls of a unit take turns.
    Unit(UnitId),
    /// A run needs what the run before stored.
    Loop {
        /// The states on the loop; empty where it runs through memories only.
        states: Vec<StateId>,
        /// The nodes of the top graph on the loop, in order.
        nodes: Vec<NodeId>,
        /// Where its first state or memory is declared.
        span: Span,
    },
}

impl From<&Schedule> for current::Schedule {
    fn from(old: &Schedule) -> Self {
        let Schedule { ii, latency, budget_ps, top, units, calls, limit, ii_is_least } = old.clone();
        let limit = match limit {
            Limit::Nothing => current::Limit::Nothing,
            Limit::Unit(unit) => current::Limit::Unit(unit),
            Limit::Loop { states, nodes, span } => current::Limit::Recurrence { states, nodes, span },
        };
        // Only the new report has a use for the stages, and `circuit::build` works out the collisions.
        let (stages, run_length, collisions, controller) = Default::default();
        current::Schedule {
            ii,
            latency,
            budget_ps,
            top,
            units,
            calls,
            limit,
            ii_is_least,
            stages,
            run_length,
            collisions,
            controller,
        }
    }
}

impl From<current::Schedule> for Schedule {
    fn from(new: current::Schedule) -> Self {
        let current::Schedule { ii, latency, budget_ps, top, units, calls, limit, ii_is_least, .. } = new;
        let limit = match limit {
            current::Limit::Nothing | current::Limit::Decision | current::Limit::InnerLoops => Limit::Nothing,
            current::Limit::Unit(unit) => Limit::Unit(unit),
            current::Limit::Recurrence { states, nodes, span } => Limit::Loop { states, nodes, span },
        };
        Schedule { ii, latency, budget_ps, top, units, calls, limit, ii_is_least }
    }
}
