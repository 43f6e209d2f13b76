//! The hardware that a scheduled design stands for, as a graph of cells.

use std::collections::BTreeSet;
use std::sync::Arc;

use dashu_int::UBig;
use gos_frontend::core::{Extern, Memory, MemoryId};
use gos_frontend::op::Op;
use index_vec::IndexVec;
use petgraph::graph::DiGraph;

use super::dataflow::{Design, Origin, UnitKind};
pub use super::monitor::{Monitor, Rule};
use super::options::Options;
use super::or_panic;
use super::schedule::Schedule;
pub use crate::internal::circuit::{
    CellId, InputPort, Inputs, Instance, OutputPort, Place, Ports, Router, has_go,
};
use crate::internal::pass::Dumps;
use crate::internal::{self, circuit as current};

/// The input of a [`Kind::Memory`] that says that no run reads in a cycle that writes.
const NO_COLLISION_PIN: u32 = 4;

/// One module.
#[derive(Clone, Debug)]
pub struct Circuit {
    /// An edge runs from a cell to a reader, and holds its position among the reader's inputs.
    pub graph: DiGraph<Cell, u32>,
    /// Runs start at multiples of this many cycles.
    pub ii: u32,
    /// The ports that carry data.
    pub ports: Ports,
    /// The copies of units.
    pub instances: Vec<Instance>,
    /// The block RAMs.
    pub memories: IndexVec<MemoryId, Memory>,
    /// The module of each [`Kind::Extern`].
    pub externs: Vec<Arc<Extern>>,
}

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
    /// A δ router. Its inputs are its clients' questions, and its wire has a bit for each [`Kind::Turn`].
    Router(Box<Router>),
    /// High when a client's call has reached a port. Its input is the router.
    Turn {
        /// Which bit of the router's wire.
        bit: u32,
        /// The cycle of the run in which that happens.
        cycle: u32,
    },
    /// A block RAM. Its inputs are the read address and, unless it is a ROM, the write port's three.
    /// A constant 1 after those says that no run reads in a cycle that writes.
    Memory(MemoryId),
    /// An index into [`Circuit::externs`]. The inputs are its parameters and then `go`, if it has one.
    /// The wire is `out`, with each `x_go` above it.
    Extern(usize),
    /// An assertion about its one input, for simulation and proof only.
    Monitor(Box<Monitor>),
    /// Its one input. No finished circuit has this, or any of the kinds below.
    Alias,
    /// High when a run is in this cycle.
    Pulse(u32),
    /// High when a run is in this cycle, as its input is, and low in every other phase.
    Slot(u32),
    /// High in every cycle with this remainder modulo the II.
    Phase(u32),
}

/// Builds the hardware of a design.
///
/// # Panics
/// If a pass breaks a rule of [`Circuit::verify`], which is a bug in the compiler.
pub fn build(design: &Design, schedule: &Schedule, options: &Options) -> Circuit {
    let phases = |is_port: &dyn Fn(&UnitKind) -> bool| -> BTreeSet<u32> {
        let calls = design
            .calls
            .iter()
            .zip(&schedule.calls)
            .filter(|(call, _)| is_port(&design.units[call.unit].kind));
        calls.map(|(_, placement)| placement.cycle % schedule.ii).collect()
    };
    let collides = |memory: MemoryId| {
        let reads = phases(&|kind| matches!(*kind, UnitKind::ReadPort(read) if read == memory));
        !reads
            .is_disjoint(&phases(&|kind| matches!(*kind, UnitKind::WritePort(written) if written == memory)))
    };
    let schedule = internal::schedule::Schedule {
        collisions: design.memories.indices().map(collides).collect(),
        ..schedule.into()
    };
    or_panic(current::build(&design.into(), &schedule, &options.into(), &mut Dumps::default())).into()
}

impl Circuit {
    /// The cells that a cell reads, in order.
    pub fn inputs(&self, id: CellId) -> Inputs {
        current::inputs_in(&self.graph, id)
    }

    /// The bits in all registers, apart from those inside routers, memories and externs.
    pub fn register_bits(&self) -> u64 {
        current::Circuit::from(self).register_bits()
    }

    /// Each monitor, and the cell that it watches.
    pub fn monitors(&self) -> impl Iterator<Item = (&Monitor, CellId)> {
        self.graph.node_indices().filter_map(|id| match &self[id].kind {
            Kind::Monitor(monitor) => Some((&**monitor, self.inputs(id)[0])),
            _ => None,
        })
    }

    /// The last cycle of a run that a monitor watches; `None` without monitors.
    pub fn monitored_cycles(&self) -> Option<u32> {
        current::Circuit::from(self).monitored_cycles()
    }

    /// The first broken rule, if any: each input has one driver of the right width, and every loop has a register.
    pub fn verify(&self) -> Result<(), String> {
        current::Circuit::from(self).verify()
    }
}

impl Ports {
    /// The ports of `design` when it is built as `module`.
    pub fn of(design: &Design, module: &str) -> Ports {
        Ports::for_design(
            &design.into(),
            &crate::internal::Options { module: module.into(), ..Default::default() },
        )
    }
}

impl std::ops::Index<CellId> for Circuit {
    type Output = Cell;

    fn index(&self, id: CellId) -> &Cell {
        &self.graph[id]
    }
}

impl From<&Circuit> for current::Circuit {
    fn from(old: &Circuit) -> Self {
        let cell = |id, cell: &Cell| {
            let Cell { kind, width, origin, place, kept } = cell.clone();
            let kind = match kind {
                Kind::Const(bits) => current::Kind::Const(bits),
                Kind::Input(port) => current::Kind::Input(port),
                Kind::Output(port) => current::Kind::Output(port),
                Kind::Op(op) => current::Kind::Op(op),
                Kind::Mux4 => current::Kind::Mux4,
                Kind::Register { depth, reset } => current::Kind::Register { depth, reset },
                Kind::Router(router) => current::Kind::Router(router),
                Kind::Turn { bit, cycle } => current::Kind::Grant { bit, cycle },
                Kind::Memory(memory) => {
                    let pins = old.inputs(id).len() as u32;
                    let reads_during_write = pins == NO_COLLISION_PIN;
                    current::Kind::Ram(current::Ram { memory, is_writable: pins > 1, reads_during_write })
                }
                Kind::Extern(module) => current::Kind::Extern(module),
                Kind::Monitor(monitor) => current::Kind::Monitor(Box::new((*monitor).into())),
                Kind::Alias => current::Kind::Alias,
                Kind::Pulse(cycle) => current::Kind::Pulse(cycle),
                Kind::Slot(cycle) => current::Kind::Strobe(cycle),
                Kind::Phase(phase) => current::Kind::Phase(phase),
            };
            Some(current::Cell { kind, width, origin, place, kept })
        };
        let pin = |edge, &pin: &u32| {
            let (_, reader) = old.graph.edge_endpoints(edge)?;
            (pin != NO_COLLISION_PIN || !matches!(old[reader].kind, Kind::Memory(_))).then_some(pin)
        };
        current::Circuit {
            graph: old.graph.filter_map(cell, pin),
            ii: old.ii,
            kernel: None,
            ports: old.ports.clone(),
            instances: old.instances.clone(),
            states: IndexVec::new(),
            memories: old.memories.clone(),
            lanes: Default::default(),
            externs: old.externs.clone(),
        }
    }
}

impl From<current::Circuit> for Circuit {
    fn from(
        current::Circuit { graph, ii, ports, instances, memories, externs, .. }: current::Circuit,
    ) -> Self {
        let mut collision_free = Vec::new();
        let cell = |id, current::Cell { kind, width, origin, place, kept }| {
            let kind = match kind {
                current::Kind::Const(bits) => Kind::Const(bits),
                current::Kind::Input(port) => Kind::Input(port),
                current::Kind::Output(port) => Kind::Output(port),
                current::Kind::Op(op) => Kind::Op(op),
                current::Kind::Mux4 => Kind::Mux4,
                current::Kind::Register { depth, reset } => Kind::Register { depth, reset },
                current::Kind::Variable { .. } => unreachable!("a design with loops is refused"),
                current::Kind::LongLine(_) => {
                    unreachable!("the released options leave registers as they are")
                }
                current::Kind::Router(router) => Kind::Router(router),
                current::Kind::Grant { bit, cycle } => Kind::Turn { bit, cycle },
                current::Kind::Ram(ram) => {
                    collision_free.extend((ram.is_writable && !ram.reads_during_write).then_some(id));
                    Kind::Memory(ram.memory)
                }
                current::Kind::Extern(module) => Kind::Extern(module),
                current::Kind::Monitor(monitor) => Kind::Monitor(Box::new((*monitor).into())),
                current::Kind::Alias => Kind::Alias,
                current::Kind::Pulse(cycle) => Kind::Pulse(cycle),
                current::Kind::Strobe(cycle) => Kind::Slot(cycle),
                current::Kind::Phase(phase) => Kind::Phase(phase),
            };
            Cell { kind, width, origin, place, kept }
        };
        let mut graph = graph.map_owned(cell, |_, pin| pin);
        for ram in collision_free {
            let (kind, origin) = (Kind::Const(UBig::ONE), Origin::default());
            let one = graph.add_node(Cell { kind, width: 1, origin, place: Place::Control, kept: false });
            graph.add_edge(one, ram, NO_COLLISION_PIN);
        }
        Circuit { graph, ii, ports, instances, memories, externs }
    }
}
