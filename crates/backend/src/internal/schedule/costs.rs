//! What the delay model and the fixed ports of externs and memories mean for the solver.

use gos_frontend::core::Extern;
use gos_inference::internal::clocked::{Cost, Picoseconds, Reservation};
use index_vec::{IndexVec, index_vec};

use crate::internal::dataflow::{Design, Graph, Kind, NodeId, Unit, UnitId, UnitKind};
use crate::internal::delay::DelayModel;
use crate::internal::options::Options;

/// Every step takes a picosecond, even wiring. This much at each end of a cycle is set aside for that.
pub const WIRING_PS: Picoseconds = 32;

pub struct Costs {
    pub model: DelayModel,
    pub budget: u32,
    /// The delay of the multiplexer before each unit.
    routers: IndexVec<UnitId, u32>,
}

/// The ports of an extern or a memory.
pub struct FixedPorts {
    pub inputs: Vec<Cost>,
    pub outputs: Vec<Cost>,
}

impl Costs {
    pub fn new(design: &Design, options: &Options) -> Self {
        let model = DelayModel::of(options.target);
        let mut calls: IndexVec<UnitId, u32> = index_vec![0; design.units.len()];
        design.calls.iter().for_each(|call| calls[call.unit] += 1);
        let router = |(unit, calls): (&Unit, u32)| model.router(calls.div_ceil(unit.copies));
        let routers = design.units.iter().zip(calls).map(router).collect();
        Costs { budget: model.budget(options.clock_mhz), model, routers }
    }

    pub fn period(&self) -> Picoseconds {
        Picoseconds::from(self.budget) + 2 * WIRING_PS
    }

    /// The estimated delay of a node of the top graph, or of a logic unit. It may be more than a cycle.
    pub fn delay(&self, graph: &Graph, unit: Option<UnitId>, id: NodeId) -> u32 {
        match (&graph[id].kind, unit) {
            (Kind::Input(_), Some(unit)) => self.routers[unit],
            _ => self.model.node(graph, id),
        }
    }

    /// What is too slow for any cycle has one to itself.
    fn within_a_cycle(&self, delay: u32) -> Picoseconds {
        delay.clamp(1, self.budget).into()
    }

    pub fn step(&self, graph: &Graph, unit: Option<UnitId>, id: NodeId) -> Cost {
        let in_top = unit.is_none();
        Cost {
            delay: self.within_a_cycle(self.delay(graph, unit, id)),
            bits: graph[id].width,
            pinned: (in_top && matches!(graph[id].kind, Kind::Input(_))).then_some(0),
            is_result: in_top && matches!(graph[id].kind, Kind::Output(_)),
        }
    }

    /// From a client's value to the register behind an input of an extern or a memory.
    pub fn before_fixed(&self, unit: UnitId) -> u32 {
        self.routers[unit] + self.model.extern_port()
    }

    /// From the clock edge to the output of an extern or a memory.
    pub fn after_fixed(&self, unit: &Unit) -> u32 {
        if matches!(unit.kind, UnitKind::ReadPort(_)) {
            self.model.memory_read()
        } else {
            self.model.extern_port()
        }
    }

    pub fn fixed_ports(&self, id: UnitId, unit: &Unit) -> FixedPorts {
        let (latency, reads) = match &unit.kind {
            UnitKind::Extern(module) => (module.latency, reads(module)),
            _ => (1, vec![Read { cycle: 0, reaches_output: false }; unit.inputs.len()]),
        };
        let pinned = |cycle: u32, phase, delay| Cost {
            delay,
            pinned: Some(Picoseconds::from(cycle) * self.period() + phase),
            ..Cost::default()
        };
        let setup = self.within_a_cycle(self.before_fixed(id));
        // What may reach the output comes from registers, or shared externs could close a loop of logic.
        let phase = |read: &Read| if read.reaches_output { WIRING_PS } else { self.period() - setup };
        let through = if reads.iter().any(|read| read.reaches_output) { self.before_fixed(id) } else { 0 };
        let ready = WIRING_PS + self.within_a_cycle(through + self.after_fixed(unit));
        FixedPorts {
            inputs: reads.iter().map(|read| pinned(read.cycle, phase(read), setup)).collect(),
            outputs: vec![pinned(latency, ready, 1); unit.outputs.len()],
        }
    }
}

/// When an extern or a memory reads an input of its unit.
#[derive(Clone, Copy)]
struct Read {
    cycle: u32,
    /// Some stage reads the same port in the last cycle, so logic alone may lead from it to the output.
    reaches_output: bool,
}

fn reads(module: &Extern) -> Vec<Read> {
    let ports = module.parameters.iter().map(|parameter| parameter.stages.as_deref().unwrap_or(&[(0, 0)]));
    let reads = ports.flat_map(|stages| {
        let reaches_output = stages.iter().any(|&(_, read)| read == module.latency);
        stages.iter().map(move |&(_, cycle)| Read { cycle, reaches_output })
    });
    reads.collect()
}

/// Calls of an extern keep its interval, and never ask or read through one by-name port at once.
pub fn reservation(unit: &Unit) -> Reservation {
    let UnitKind::Extern(module) = &unit.kind else {
        return Reservation { forbidden: Vec::new(), occupancy: 1 };
    };
    let mut occupancy = module.interval.unwrap_or(1);
    let mut forbidden: Vec<u32> = (1..occupancy).collect();
    for stages in module.parameters.iter().filter_map(|parameter| parameter.stages.as_ref()) {
        occupancy = occupancy.max(stages.len() as u32);
        for (at, early) in stages.iter().enumerate() {
            forbidden.extend(stages[at + 1..].iter().flat_map(|late| [late.0 - early.0, late.1 - early.1]));
        }
    }
    forbidden.sort_unstable();
    forbidden.dedup();
    Reservation { forbidden, occupancy }
}
