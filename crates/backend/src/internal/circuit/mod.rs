//! The hardware that a scheduled design stands for, as a graph of cells.
//!
//! # Notation
//!
//! Runs start at multiples of the II, and cycles count from the start of a run. Control is built from three kinds
//! of one-bit wire:
//!
//! ```text
//! pulse @c     high exactly when a run is in cycle c
//! phase p      high in every cycle that is p modulo the II, with or without a run
//! strobe @c    either of the two: enough to steer data, which a missing run does not need
//! ```
//!
//! A value that is read in a later cycle waits in a *delay line*, whose registers each hold it for up to II cycles.
//! The calls of a shared circuit meet at a δ router. It remembers who asked, and raises a *grant* for that client
//! when its call reaches a later port. A grant is a pulse too.
//!
//! # Example
//!
//! `scale(scale(x))` at II 2, with the calls in cycles 0 and 1 and `scale` within one cycle:
//!
//! ```text
//! a      = select (strobe @1), first_c1, x       the multiplexer of the δ router
//! result = add (mul a, a), 3                     the one copy of `scale`
//! first_c1 = register result                     in cycle 1 the first answer, and in cycle 2 the second
//! out = first_c1,  out_valid = pulse @2,  in_ready = phase 0
//! ```
//!
//! Both answers pass over one wire and are read a cycle later, so one register serves both. No port comes after its
//! question, so this router needs no queue.
//!
//! # Phases
//!
//! 1. `top` builds the module with abstract control. `translate` reads each graph as operators and `delay_lines`,
//!    `states` and `partial_sums` build the store, and `units` joins the clients of each copy through `multiplex` and `router`.
//!    With loops, `kernel` builds the controller and the registers in place of `top`, and in a process
//!    `process` builds the ports.
//! 2. `control` turns pulses into a chain of registers, and phases into a ring or a counter.
//! 3. `sweep` drops what nothing reads, and `keep` marks what synthesis must not merge.
//!
//! `verify` checks the structure after each of these but `keep`. `timing` compares the result with the schedule. Only then does
//! `long_lines` move long rows of registers into RAM, with a check of its own.

mod cell;
mod control;
mod delay_lines;
mod estimate;
mod keep;
mod kernel;
mod long_lines;
mod monitors;
mod multiplex;
mod netlist;
mod partial_sums;
mod ports;
mod process;
mod router;
mod rules;
mod states;
mod sweep;
mod text;
mod timing;
mod top;
mod translate;
mod units;
mod verify;

use std::sync::Arc;

use gos_frontend::Diagnostic;
use gos_frontend::core::{Extern, Memory, MemoryId};
use index_vec::IndexVec;
use petgraph::Direction;
use petgraph::graph::DiGraph;
use petgraph::visit::EdgeRef;
use smallvec::SmallVec;

pub use cell::{Cell, CellId, Kind, Place, Ram, RamPorts, Router, WritePort, has_go};
pub use estimate::Estimate;
pub use long_lines::{LongLine, Medium, store_long_lines};
pub use ports::{InputPort, OutputPort, Ports};
pub use rules::{Delay, Monitor, Relation, Rule};

use crate::internal::dataflow::controller::RegisterId;
use crate::internal::dataflow::{CallId, Design, Lanes, Origin, StateId, UnitId};
use crate::internal::options::{Control, Options};
use crate::internal::pass::{Dumps, Pass};
use crate::internal::schedule::Schedule;

/// The inputs of a cell, in order.
pub type Inputs = SmallVec<[CellId; 4]>;

/// One module.
#[derive(Clone, Debug)]
pub struct Circuit {
    /// An edge runs from a cell to a reader, and holds its position among the reader's inputs.
    pub graph: DiGraph<Cell, u32>,
    /// Runs start at multiples of this many cycles.
    pub ii: u32,
    /// In a kernel, until the sweep, the wires that the passes must tell from the rest.
    pub kernel: Option<KernelWires>,
    /// The ports that carry data.
    pub ports: Ports,
    /// The copies of units.
    pub instances: Vec<Instance>,
    /// The register of each state that something reads.
    pub states: IndexVec<StateId, Option<CellId>>,
    /// The block RAMs.
    pub memories: IndexVec<MemoryId, Memory>,
    /// Their lanes.
    pub lanes: Lanes,
    /// The module of each [`Kind::Extern`].
    pub externs: Vec<Arc<Extern>>,
}

/// The wires of a kernel that nothing in its cells marks.
#[derive(Clone, Debug)]
pub struct KernelWires {
    /// High as a transition starts: the or of the heads.
    pub start: CellId,
    /// For each instance, the alias through which each input comes in.
    pub pins: Vec<Vec<CellId>>,
    /// The cell of each register of the controller.
    pub registers: IndexVec<RegisterId, CellId>,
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
pub fn build(
    design: &Design,
    schedule: &Schedule,
    options: &Options,
    dumps: &mut Dumps,
) -> Result<Circuit, Diagnostic> {
    type Rewrite<'a> = &'a dyn Fn(&mut Circuit);
    let passes: [(Pass, Rewrite, bool); 6] = [
        (Pass::CIRCUIT, &|_| (), true),
        (
            Pass::STATIC_CONTROL,
            &control::make_static,
            options.control == Control::Static && design.controller.is_none(),
        ),
        (Pass::CHAIN, &control::build_chain, true),
        (Pass::PHASE, &control::build_phase, true),
        (Pass::SWEEP, &sweep::run, true),
        (Pass::KEEP, &|circuit| keep::run(circuit, options.target), options.runs(Pass::KEEP)),
    ];
    let mut circuit = top::build(design, schedule, options);
    for (pass, rewrite, _) in passes.into_iter().filter(|&(_, _, runs)| runs) {
        rewrite(&mut circuit);
        dumps.record(pass, || circuit.to_string());
        // That pass only sets marks, about which there are no rules.
        if pass != Pass::KEEP {
            circuit.verify().map_err(|fault| pass.broke(fault, design.span))?;
        }
        // Exclusive calls may share a cycle, so only the pins that the sweep drops tell them apart.
        if pass == Pass::PHASE && circuit.kernel.is_some() {
            circuit
                .verify_kernel(design, schedule)
                .map_err(|fault| Pass::CIRCUIT.broke(fault, design.span))?;
        }
    }
    Ok(circuit)
}

/// The cells that a cell of `graph` reads, in order.
pub(crate) fn inputs_in<C>(graph: &DiGraph<C, u32>, id: CellId) -> Inputs {
    let edges = graph.edges_directed(id, Direction::Incoming);
    // Edges come newest first, so those that were laid in order need no sorting.
    let (mut inputs, mut next_pin, mut is_in_order) = (Inputs::new(), u32::MAX, true);
    for edge in edges.clone() {
        is_in_order &= *edge.weight() < std::mem::replace(&mut next_pin, *edge.weight());
        inputs.push(edge.source());
    }
    if is_in_order {
        inputs.reverse();
        return inputs;
    }
    let mut pins: Vec<(u32, CellId)> = edges.map(|edge| (*edge.weight(), edge.source())).collect();
    pins.sort_unstable();
    pins.into_iter().map(|(_, source)| source).collect()
}

impl Circuit {
    /// The cells that a cell reads, in order.
    pub fn inputs(&self, id: CellId) -> Inputs {
        inputs_in(&self.graph, id)
    }

    /// What a part of the module is called.
    pub fn title(&self, place: Place) -> String {
        match place {
            Place::Control => "Control".into(),
            Place::Run(cycle) => format!("Cycle {cycle}"),
            Place::Unit { instance, cycle } => format!("Cycle {cycle} of {}", self.instances[instance].name),
            Place::State => "State".into(),
            Place::Boundary => "Outputs".into(),
        }
    }

    /// The bits in all registers, apart from those inside routers, memories, long lines and externs.
    pub fn register_bits(&self) -> u64 {
        let bits = |cell: &Cell| match cell.kind {
            Kind::Register { depth, .. } => u64::from(depth) * u64::from(cell.width),
            Kind::Variable { .. } => cell.width.into(),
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
            Rule::Exclusive | Rule::Low | Rule::Periodic | Rule::Relative(_) => None,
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

    pub(crate) fn is_constant(&self, id: CellId) -> bool {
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
