//! When each operation and call happens, in clock cycles.

mod arrival;
mod costs;
mod cycles;
mod distances;
mod infer;
mod kernel;
pub(crate) mod shortfall;
mod term;
mod text;

use dashu_ratio::RBig;
use gos_frontend::Span;
use gos_frontend::core::MemoryId;
use gos_inference::semiring::Stage;
use index_vec::IndexVec;

use crate::internal::dataflow::{CallId, Design, Graph, Kind, NodeId, StateId, Unit, UnitId};

pub use infer::infer;
pub use kernel::ControllerTiming;

/// The solved derivation of a [`Design`], read in cycles from the start of a run.
///
/// A node works in one cycle, and reads an operand of an earlier cycle through registers. An input is there
/// in one cycle only, which is 0 unless it is a late one of a part. Outputs are captured at the end of cycle `latency - 1`, and a send or receive is in
/// the cycle of its port. A state is stored at the end of a cycle less than `ii` after that of its load, or
/// `k × ii` for the `k`th of a shift register.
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
    /// The stage of each call in the checked derivation: its part of the whole run.
    pub stages: IndexVec<CallId, Stage>,
    /// The cycles that the whole run takes in that derivation.
    pub run_length: RBig,
    /// For each memory, whether a read needs the old word in a cycle that may write it.
    pub collisions: IndexVec<MemoryId, bool>,
    /// For a kernel. All else then counts from the start of a transition, and `ii` is 1.
    pub controller: Option<ControllerTiming>,
}

impl Schedule {
    /// The fewest cycles between the starts of two whole runs.
    pub fn run_ii(&self) -> u64 {
        self.controller.as_ref().map_or(self.ii.into(), |timing| timing.ii)
    }

    /// The fewest cycles from accepting a whole run to its result.
    pub fn run_latency(&self) -> u64 {
        self.controller.as_ref().map_or(0, |timing| timing.last_transition) + u64::from(self.latency)
    }

    /// The cycle in which each parameter of `design` is read.
    pub fn input_cycles(&self, design: &Design) -> Vec<u32> {
        let mut cycles = vec![0; design.inputs.len()];
        for (node, time) in design.top.nodes.iter().zip(&self.top) {
            if let Kind::Input(at) = node.kind
                && let Some(cycle) = cycles.get_mut(at as usize)
            {
                *cycle = time.cycle;
            }
        }
        cycles
    }

    /// The cycle of a transition in which a process sends or takes through each of its ports.
    pub fn port_cycles(&self, design: &Design) -> Vec<u32> {
        let cycle = |at: u32| {
            design.top.nodes.position(|node| node.kind == Kind::Output(at)).map_or(0, |id| self.top[id].cycle)
        };
        (0..design.process().map_or(0, |process| process.ports.len() as u32)).map(cycle).collect()
    }

    /// What limits the II, or in a kernel the transitions that repeat.
    pub fn limits(&self) -> impl Iterator<Item = &Limit> {
        self.controller.iter().flat_map(|timing| &timing.limits).chain([&self.limit])
    }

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

/// When a node works.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Time {
    /// The cycle.
    pub cycle: u32,
    /// When in that cycle it starts.
    pub start_ps: u32,
    /// When in that cycle it ends.
    pub end_ps: u32,
}

/// The timing of a unit, in cycles from the start of a call.
#[derive(Clone, Debug, Default)]
pub struct UnitTiming {
    /// The time of each node of a logic unit. That of an input is the router's multiplexer.
    pub nodes: IndexVec<NodeId, Time>,
    /// The cycle in which each input is read.
    pub inputs: Vec<u32>,
    /// The cycle in which each output is there.
    pub outputs: Vec<u32>,
    /// How many copies the calls use. They are numbered from 0.
    pub copies: u32,
}

impl UnitTiming {
    /// The cycles from the start of a call to its last port.
    pub fn latency(&self) -> u32 {
        self.inputs.iter().chain(&self.outputs).copied().max().unwrap_or(0)
    }
}

/// When and where a call runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Placement {
    /// The cycle in which it starts.
    pub cycle: u32,
    /// Which copy of the unit serves it.
    pub copy: u32,
}

/// What keeps the II from being smaller.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Limit {
    /// The II is 1.
    Nothing,
    /// The calls of a unit take turns.
    Unit(UnitId),
    /// It is not known any sooner whether a loop goes round again.
    Decision,
    /// A run or an iteration waits for the loops inside it.
    InnerLoops,
    /// A run needs what the run before stored.
    Recurrence {
        /// The states on the recurrence; empty where it runs through memories only.
        states: Vec<StateId>,
        /// The nodes of the top graph on the recurrence, in order.
        nodes: Vec<NodeId>,
        /// Where its first state or memory is declared.
        span: Span,
    },
}
