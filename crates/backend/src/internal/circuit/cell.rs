//! The parts that a circuit is made of.

use std::sync::Arc;

use dashu_int::UBig;
use gos_frontend::core::{Extern, MemoryId};
use gos_frontend::op::Op;
use petgraph::graph::NodeIndex;

use super::{Inputs, LongLine, Monitor};
use crate::internal::dataflow::Origin;

/// A [`Cell`], and so the wire that it drives.
pub type CellId = NodeIndex;

/// One piece of hardware. It drives one wire.
#[derive(Clone, Debug)]
pub struct Cell {
    /// What it does.
    pub kind: Kind,
    /// Bits of its wire.
    pub width: u32,
    /// Where it comes from.
    pub origin: Origin,
    /// Which part of the module it is in.
    pub place: Place,
    /// Whether synthesis must keep it apart from the logic that reads it.
    pub kept: bool,
}

/// The parts of a module, in the order in which they are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    /// The phase and the timing chain.
    Control,
    /// This cycle of a run.
    Run(u32),
    /// A copy of a unit.
    Unit {
        /// An index into [`super::Circuit::instances`].
        instance: usize,
        /// The cycle of a call.
        cycle: u32,
    },
    /// What lasts from run to run.
    State,
    /// The outputs and the monitors.
    Boundary,
}

/// What a [`Cell`] does, and what its inputs are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// These bits.
    Const(UBig),
    /// An input port.
    Input(Arc<str>),
    /// An output port, with one input.
    Output(Arc<str>),
    /// An operation on its inputs.
    Op(Op),
    /// The low and the high bit of a choice, then four candidates.
    Mux4,
    /// Registers in a row. The inputs are the data and, if there is one, an enable for them all.
    Register {
        /// How many.
        depth: u32,
        /// What a reset leaves in them; `None` for data.
        reset: Option<UBig>,
    },
    /// A register of a kernel. Its inputs are the data and the enable of each store, of which one at most is enabled.
    Variable {
        /// What a reset leaves in it; `None` if it is written before it is read.
        reset: Option<UBig>,
    },
    /// What a row of registers does, with their inputs, but in other cells than flip-flops.
    LongLine(Box<LongLine>),
    /// A δ router. Its inputs are its clients' questions, and its wire has a bit for each [`Kind::Grant`].
    Router(Box<Router>),
    /// High when a client's call has reached a port. Its input is the router.
    Grant {
        /// Which bit of the router's wire.
        bit: u32,
        /// The cycle of the run in which that happens.
        cycle: u32,
    },
    /// A block RAM, whose inputs are its [`RamPorts`]. Its wire has a word a cycle after the address.
    Ram(Ram),
    /// An index into [`super::Circuit::externs`]. The inputs are its parameters and then `go`, if it has one.
    /// The wire is `out`, with each `x_go` above it.
    Extern(usize),
    /// An assertion about its one input, for simulation and proof only.
    Monitor(Box<Monitor>),
    /// Its one input. No finished circuit has this, or any of the kinds below.
    Alias,
    /// High when a run is in this cycle.
    Pulse(u32),
    /// High when a run is in this cycle, as its input is, and low in every other phase.
    Strobe(u32),
    /// High in every cycle with this remainder modulo the II.
    Phase(u32),
}

/// What kind of block RAM a cell is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ram {
    /// Its words.
    pub memory: MemoryId,
    /// Whether it has a write port.
    pub is_writable: bool,
    /// Whether a read may fall in a cycle that writes. It then gives the old word.
    pub reads_during_write: bool,
}

/// The inputs of a [`Kind::Ram`].
#[derive(Clone, Copy, Debug)]
pub struct RamPorts {
    /// Where it reads.
    pub read_address: CellId,
    /// `None` for a ROM.
    pub write: Option<WritePort>,
}

/// The inputs through which a RAM is written.
#[derive(Clone, Copy, Debug)]
pub struct WritePort {
    /// Where.
    pub address: CellId,
    /// What.
    pub word: CellId,
    /// Whether.
    pub enable: CellId,
    /// Which lanes, if the memory has them.
    pub lanes: Option<CellId>,
}

impl RamPorts {
    /// The ports of a verified RAM with these inputs.
    pub fn of(inputs: &[CellId]) -> Self {
        let write = match *inputs {
            [_, address, word, enable, ..] => {
                Some(WritePort { address, word, enable, lanes: inputs.get(4).copied() })
            }
            _ => None,
        };
        RamPorts { read_address: inputs[0], write }
    }

    /// The inputs of a RAM with these ports.
    pub fn inputs(self) -> Inputs {
        let write = self.write.into_iter().flat_map(|port| [port.address, port.word, port.enable]);
        [self.read_address].into_iter().chain(write).chain(self.write.and_then(|port| port.lanes)).collect()
    }
}

/// The shape of a δ router.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Router {
    /// How many clients take turns.
    pub clients: u32,
    /// The cycles after a question in which the shared circuit has a port, in order. None is 0.
    pub ports: Vec<u32>,
    /// The most tags that wait at once; 0 where no port is more than a cycle after the question.
    pub depth: u32,
}

/// Whether an extern has the inputs `rst` and `go`.
pub fn has_go(module: &Extern) -> bool {
    module.interval.is_some() || module.parameters.iter().any(|parameter| parameter.stages.is_some())
}
