//! The hardware that a scheduled design stands for, as a graph of cells.
//!
//! Runs start at multiples of the II, and each sends a pulse down a timing chain. Values wait in registers that
//! load once for each run. The calls of a shared circuit meet at a δ router, whose answers are part of the chain.

mod cell;
mod control;
mod keep;
mod monitors;
mod multiplex;
mod netlist;
mod ports;
mod router;
mod storage;
mod sweep;
mod top;
mod translate;
mod units;
mod verify;

use std::sync::Arc;

use gos_frontend::core::{Extern, Memory, MemoryId};
use index_vec::IndexVec;
use petgraph::Direction;
use petgraph::graph::DiGraph;
use petgraph::visit::EdgeRef;
use smallvec::SmallVec;

pub use cell::{Cell, CellId, Kind, Monitor, Place, Router, Rule, has_go};
pub use ports::{InputPort, OutputPort, Ports};

use crate::dataflow::{CallId, Design, Origin, UnitId};
use crate::options::{Control, Options};
use crate::schedule::Schedule;

/// The inputs of a cell, in order.
pub type Inputs = SmallVec<[CellId; 4]>;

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

/// One copy of a unit.
#[derive(Clone, Debug)]
pub struct Instance {
    /// What it is a copy of.
    pub unit: UnitId,
    /// The unit's name, with the port of a memory or the number of the copy.
    pub name: Arc<str>,
    /// Its clients, earliest first.
    pub calls: Vec<CallId>,
}

/// Builds the hardware of a design.
///
/// # Panics
/// If a pass breaks a rule of [`Circuit::verify`], which is a bug in the compiler.
pub fn build(design: &Design, schedule: &Schedule, options: &Options) -> Circuit {
    let mut circuit = top::build(design, schedule, options);
    let mut pass = |name: &str, run: &dyn Fn(&mut Circuit)| {
        run(&mut circuit);
        if let Err(fault) = circuit.verify() {
            panic!("the circuit is broken after {name}: {fault}");
        }
    };
    pass("translation", &|_| ());
    if options.control == Control::Static {
        pass("static control", &control::make_static);
    }
    pass("the timing chain", &control::build_chain);
    pass("the phase", &control::build_phase);
    pass("the sweep", &sweep::run);
    pass("keeping cells apart", &keep::run);
    circuit
}

impl Circuit {
    /// The cells that a cell reads, in order.
    pub fn inputs(&self, id: CellId) -> Inputs {
        let edges = self.graph.edges_directed(id, Direction::Incoming);
        let mut pins: SmallVec<[(u32, CellId); 4]> =
            edges.map(|edge| (*edge.weight(), edge.source())).collect();
        pins.sort_unstable();
        pins.into_iter().map(|(_, source)| source).collect()
    }

    /// The bits in all registers, apart from those inside routers, memories and externs.
    pub fn register_bits(&self) -> u64 {
        let bits = |cell: &Cell| match cell.kind {
            Kind::Register { depth, .. } => u64::from(depth) * u64::from(cell.width),
            _ => 0,
        };
        self.graph.node_weights().map(bits).sum()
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
        let last = |(monitor, _): (&Monitor, _)| match &monitor.rule {
            Rule::Timed(cycles) | Rule::Asks(cycles) => cycles.iter().copied().max(),
            Rule::Exclusive | Rule::Periodic => None,
        };
        self.monitors().filter_map(last).max()
    }

    fn add(&mut self, kind: Kind, inputs: &[CellId], width: u32, site: &Site) -> CellId {
        let id = self.graph.add_node(Cell {
            kind,
            width,
            origin: site.origin.clone(),
            place: site.place,
            kept: false,
        });
        self.connect(id, inputs);
        id
    }

    /// Gives inputs to a cell that has none yet.
    fn connect(&mut self, id: CellId, inputs: &[CellId]) {
        for (&input, pin) in inputs.iter().zip(0..) {
            self.graph.add_edge(input, id, pin);
        }
    }

    fn is_constant(&self, id: CellId) -> bool {
        matches!(self.graph[id].kind, Kind::Const(_))
    }
}

impl std::ops::Index<CellId> for Circuit {
    type Output = Cell;

    fn index(&self, id: CellId) -> &Cell {
        &self.graph[id]
    }
}

/// Where a new cell goes, and what it is called.
#[derive(Clone)]
struct Site {
    place: Place,
    origin: Origin,
}

impl Site {
    fn control(name: impl Into<Arc<str>>) -> Site {
        Site { place: Place::Control, origin: Origin { name: Some(name.into()), ..Origin::default() } }
    }

    fn named(&self, name: impl Into<Arc<str>>) -> Site {
        Site { place: self.place, origin: Origin { span: self.origin.span, name: Some(name.into()) } }
    }

    /// The same place, with this added to the name.
    fn suffixed(&self, suffix: &str) -> Site {
        self.named(format!("{}_{suffix}", self.origin.name.as_deref().unwrap_or_default()))
    }
}
