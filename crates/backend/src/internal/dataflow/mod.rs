//! A design as graphs of operations: the core term with `new` turned into values and `if` into selects.
//!
//! There are two levels. The top graph holds all store and makes every call. A [`Unit`] is a circuit
//! that calls take turns on. It keeps nothing and calls nothing itself: whatever a shared circuit of any
//! order asks of its clients, of the store or of another shared circuit leaves through an output and
//! comes back through an input, so each move of its arena is one port.

mod builder;
pub mod controller;
mod evaluate;
mod graph;
mod recurrences;
#[cfg(test)]
pub(crate) mod samples;
mod shifts;
pub(crate) mod text;
mod verify;

use std::collections::BTreeMap;
use std::sync::Arc;

use dashu_int::UBig;
use gos_frontend::core::{Extern, Input, Memory, MemoryId};
use gos_frontend::{Span, ValueType};
use gos_inference::internal::clocked::{Address, History, RegionId};
use index_vec::{IndexVec, define_index_type, index_vec};

pub use builder::{Builder, rebuild};
pub use controller::Controller;
pub use evaluate::Evaluator;
pub use graph::{Graph, Kind, Node, NodeId, Operands, Origin};
pub(crate) use recurrences::Carrier;
pub(crate) use shifts::ShiftRegister;
pub(crate) use verify::operation_fits;

define_index_type! {
    /// A [`Unit`].
    pub struct UnitId = u32;
}
define_index_type! {
    /// A [`Call`]. The accesses to one memory are numbered in program order.
    pub struct CallId = u32;
}
define_index_type! {
    /// A [`State`].
    pub struct StateId = u32;
}

/// For each memory whose words are written in parts: the width of each part that has its own write enable, lowest first.
pub type Lanes = BTreeMap<MemoryId, Vec<u32>>;

/// A whole design, without timing.
#[derive(Clone, Debug)]
pub struct Design {
    /// Where the top definition is named.
    pub span: Span,
    /// The parameters. [`Kind::Input`] `n` of the top graph is all the bits of the `n`th.
    pub inputs: Vec<Input>,
    /// The inputs that the outside holds steady, and that may so be read in any cycle.
    pub settings: std::ops::Range<u32>,
    /// The type of the result; `None` for a command.
    pub result: Option<ValueType>,
    /// One run. [`Kind::Output`] `n` is the `n`th integer of the result.
    pub top: Graph,
    /// The circuits that are called.
    pub units: IndexVec<UnitId, Unit>,
    /// The calls of one run.
    pub calls: IndexVec<CallId, Call>,
    /// The registers that last from run to run. Each has one [`Kind::Load`] and one [`Kind::Store`].
    pub states: IndexVec<StateId, State>,
    /// The block RAMs. One with no write port is a ROM, and may have several read ports.
    pub memories: IndexVec<MemoryId, Memory>,
    /// Their lanes.
    pub lanes: Lanes,
    /// What runs the top graph again and again, if the design has loops. It changes the meaning of its ports and states.
    pub controller: Option<Controller>,
}

/// One integer of `state`.
#[derive(Clone, Debug)]
pub struct State {
    /// Its name in the source.
    pub name: Arc<str>,
    /// Where it is declared.
    pub span: Span,
    /// Bits.
    pub width: u32,
    /// The value after reset.
    pub reset: UBig,
}

/// A pipelined circuit whose every port keeps a fixed distance from the start of a call.
#[derive(Clone, Debug)]
pub struct Unit {
    /// Its name in the source.
    pub name: Arc<str>,
    /// Where it is declared.
    pub span: Span,
    /// What is inside.
    pub kind: UnitKind,
    /// How many may be built.
    pub copies: u32,
    /// The width of each input.
    pub inputs: Vec<u32>,
    /// The width of each output.
    pub outputs: Vec<u32>,
    /// In a kernel, a last input that says whether the transition makes the call at all. It is read as the call starts.
    pub guard: Option<u32>,
    /// Whether it is an adder that `optimise` has put after a shared circuit. It then works at the end of its cycle.
    pub is_accumulator: bool,
}

/// What is inside a [`Unit`].
#[derive(Clone, Debug)]
pub enum UnitKind {
    /// Operations between one [`Kind::Input`] for each input and one [`Kind::Output`] for each output.
    Logic(Graph),
    /// A Verilog module. It has an input for each value parameter and for each stage of a by-name one,
    /// in order, and one output.
    Extern(Arc<Extern>),
    /// Takes an address, and gives the word a cycle later. A write in the same cycle is not yet seen.
    /// The word is undefined where the address is out of range.
    ReadPort(MemoryId),
    /// Takes an address, a word and an enable, in one cycle. The enable is clear where the address is out
    /// of range. With [`Lanes`], a fourth input has a bit for each lane that is to be written.
    WritePort(MemoryId),
    /// A monitor with this message. It takes one bit, which is set if the assertion fails.
    Assertion(Arc<str>),
}

/// One use of a [`Unit`]. Its [`Kind::Send`]s and [`Kind::Receive`]s are in the top graph. It may leave
/// out an input on which none of the outputs that it receives depends.
#[derive(Clone, Debug)]
pub struct Call {
    /// What it calls.
    pub unit: UnitId,
    /// The source of it.
    pub span: Span,
    /// Where in the program a guarded call is made.
    pub region: Option<RegionId>,
    /// For an access to a memory, what is known of every address that it may have.
    pub address: Address,
    /// For an access to a memory, the forwarded writes that it looks in or joins.
    pub history: Option<History>,
}

impl State {
    /// Its name without the compiler's remark, so that the history of a memory goes by the memory's name.
    pub fn source_name(&self) -> &str {
        self.name.split(' ').next().unwrap_or_default()
    }
}

impl Call {
    /// A call of which nothing more is known.
    pub fn new(unit: UnitId, span: Span) -> Self {
        Call { unit, span, region: None, address: Address::default(), history: None }
    }
}

/// The bits of an address into `depth` words.
pub fn address_width(depth: u32) -> u32 {
    (u32::BITS - (depth - 1).leading_zeros()).max(1)
}

impl UnitKind {
    /// The operations inside; `None` for an extern or a port of a memory.
    pub fn graph(&self) -> Option<&Graph> {
        if let UnitKind::Logic(graph) = self { Some(graph) } else { None }
    }

    /// For a port of a memory, `read` or `write`.
    pub fn port_name(&self) -> Option<&'static str> {
        match self {
            UnitKind::ReadPort(_) => Some("read"),
            UnitKind::WritePort(_) => Some("write"),
            UnitKind::Logic(_) | UnitKind::Extern(_) | UnitKind::Assertion(_) => None,
        }
    }
}

impl Design {
    /// The unit that a call runs on.
    pub fn callee(&self, call: CallId) -> &Unit {
        &self.units[self.calls[call].unit]
    }

    /// Whether a read may take some lanes of a word from a forwarded write. It needs the others from the RAM, even in the
    /// cycle of that write.
    pub fn forwards_lanes(&self, memory: MemoryId) -> bool {
        let reads_it =
            |call: &Call| matches!(self.units[call.unit].kind, UnitKind::ReadPort(read) if read == memory);
        self.lanes.contains_key(&memory)
            && self.calls.iter().any(|call| call.history.is_some() && reads_it(call))
    }

    /// How many calls each unit has.
    pub(crate) fn calls_of_each_unit(&self) -> IndexVec<UnitId, u32> {
        let mut calls = index_vec![0; self.units.len()];
        self.calls.iter().for_each(|call| calls[call.unit] += 1);
        calls
    }

    /// Whether every run takes equally long.
    pub fn has_fixed_timing(&self) -> bool {
        self.controller.as_ref().is_none_or(|controller| controller.flow.is_fixed())
    }

    /// The streams of the process that this is, if it is one.
    pub fn process(&self) -> Option<&controller::Process> {
        self.controller.as_ref()?.flow.process.as_ref()
    }

    /// A number for the register of a state, which in a kernel has several.
    pub fn register(&self, state: StateId) -> usize {
        self.controller.as_ref().map_or(state.index(), |controller| controller.ports[state].register.index())
    }

    /// The top graph, then the graph of each logic unit.
    pub fn graphs(&self) -> impl Iterator<Item = &Graph> {
        std::iter::once(&self.top).chain(self.units.iter().filter_map(|unit| unit.kind.graph()))
    }

    /// The same, to change.
    pub fn graphs_mut(&mut self) -> impl Iterator<Item = &mut Graph> {
        let inside = self.units.iter_mut().filter_map(|unit| match &mut unit.kind {
            UnitKind::Logic(graph) => Some(graph),
            _ => None,
        });
        std::iter::once(&mut self.top).chain(inside)
    }
}
