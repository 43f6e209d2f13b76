//! What the delay model and the fixed ports of externs and memories mean for the solver.

use std::ops::Range;

use gos_frontend::core::Extern;
use gos_inference::internal::clocked::{Cost, Picoseconds, Reservation};
use index_vec::IndexVec;

use super::distances::Distances;
use crate::internal::dataflow::controller::RegisterId;
use crate::internal::dataflow::{Controller, Design, Graph, Kind, NodeId, StateId, Unit, UnitId, UnitKind};
use crate::internal::delay::DelayModel;
use crate::internal::options::Options;

/// Every step takes a picosecond, even wiring. This much at each end of a cycle is set aside for that.
pub const WIRING_PS: Picoseconds = 32;

pub struct Costs {
    pub model: DelayModel,
    pub budget: u32,
    pub distances: Distances,
    is_accumulator: IndexVec<UnitId, bool>,
    /// The delay of the multiplexer before each unit.
    routers: IndexVec<UnitId, u32>,
    guards: IndexVec<UnitId, Option<u32>>,
    /// In a kernel, the delay of the multiplexer before the register of each store.
    stores: IndexVec<StateId, u32>,
    /// The outputs up to this one are the result.
    last_result: u32,
    /// The inputs before this one are there only as a run starts.
    first_late_input: u32,
    settings: Range<u32>,
    /// In a process, the inputs that come from streams.
    stream_inputs: Range<u32>,
    /// In a process, whether each output that goes to a stream sends.
    sends: Vec<bool>,
}

/// The ports of an extern or a memory.
pub struct FixedPorts {
    pub inputs: Vec<Cost>,
    pub outputs: Vec<Cost>,
}

impl Costs {
    pub fn new(design: &Design, options: &Options, distances: Distances) -> Self {
        let model = DelayModel::of(options.target);
        let calls = design.calls_of_each_unit();
        let router = |(unit, calls): (&Unit, u32)| {
            let delay = model.router(calls.div_ceil(unit.copies));
            if unit.is_accumulator { delay.min(model.accumulator_router()) } else { delay }
        };
        let routers = design.units.iter().zip(calls).map(router).collect();
        Costs {
            budget: model.budget(options.clock_mhz),
            distances,
            is_accumulator: design.units.iter().map(|unit| unit.is_accumulator).collect(),
            routers,
            guards: design.units.iter().map(|unit| unit.guard).collect(),
            stores: design
                .controller
                .as_ref()
                .map(|controller| store_delays(design, controller, &model))
                .unwrap_or_default(),
            last_result: design.controller.as_ref().map_or(u32::MAX, |controller| controller.done),
            first_late_input: options
                .first_late_input
                .filter(|_| design.controller.is_none())
                .unwrap_or(u32::MAX),
            settings: design.settings.clone(),
            stream_inputs: design.settings.end
                ..design.inputs.len() as u32 * u32::from(design.process().is_some()),
            sends: design
                .process()
                .iter()
                .flat_map(|process| &process.ports)
                .map(|port| port.is_sent)
                .collect(),
            model,
        }
    }

    pub fn period(&self) -> Picoseconds {
        Picoseconds::from(self.budget) + 2 * WIRING_PS
    }

    /// The estimated delay of a node of the top graph, or of a logic unit. It may be more than a cycle.
    pub fn delay(&self, graph: &Graph, unit: Option<UnitId>, id: NodeId) -> u32 {
        match (&graph[id].kind, unit) {
            (&Kind::Input(at), Some(unit)) if self.guards[unit] == Some(at) => 0,
            (Kind::Input(_), Some(unit)) => self.routers[unit],
            (Kind::Load(state), _) if let Some(tap) = self.distances.get(state).filter(|tap| tap.is_read) => {
                self.model.router(tap.runs)
            }
            (&Kind::Store(state), _) if let Some(&delay) = self.stores.get(state) => delay,
            (Kind::Input(at), None) if self.stream_inputs.contains(at) => self.model.buffer_port(),
            (&Kind::Output(at), None) if (at as usize) < self.sends.len() => self.model.buffer_port(),
            _ => self.model.node(graph, id),
        }
    }

    /// What is too slow for any cycle has one to itself.
    fn within_a_cycle(&self, delay: u32) -> Picoseconds {
        delay.clamp(1, self.budget).into()
    }

    pub fn step(&self, graph: &Graph, unit: Option<UnitId>, id: NodeId) -> Cost {
        let pinned = match (&graph[id].kind, unit) {
            (&Kind::Input(at), None) if at < self.first_late_input => Some(0),
            // A guard steers the other inputs, so it comes straight from a register.
            (&Kind::Input(at), Some(unit)) if self.guards[unit] == Some(at) => Some(WIRING_PS),
            // That leaves the start of the cycle for adding up the results of one turn.
            (Kind::Output(_), Some(unit)) if self.is_accumulator[unit] => Some(self.period() - WIRING_PS / 2),
            _ => None,
        };
        let is_setting =
            unit.is_none() && matches!(&graph[id].kind, Kind::Input(at) if self.settings.contains(at));
        let is_result = |at: u32| at <= self.last_result && self.sends.get(at as usize) != Some(&false);
        Cost {
            delay: self.within_a_cycle(self.delay(graph, unit, id)),
            bits: if is_setting { 0 } else { graph[id].width },
            pinned,
            is_result: unit.is_none() && matches!(graph[id].kind, Kind::Output(at) if is_result(at)),
        }
    }

    /// From a client's value to the register behind an input of an extern or a memory.
    pub fn before_fixed(&self, id: UnitId, unit: &Unit) -> u32 {
        let is_extern = matches!(unit.kind, UnitKind::Extern(_));
        self.routers[id] + if is_extern { self.model.extern_port() } else { self.model.memory_port() }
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
            _ => (
                1,
                vec![
                    Read { cycle: 0, reaches_output: false };
                    unit.inputs.len() - usize::from(unit.guard.is_some())
                ],
            ),
        };
        let pinned = |cycle: u32, phase, delay| Cost {
            delay,
            pinned: Some(Picoseconds::from(cycle) * self.period() + phase),
            ..Cost::default()
        };
        let setup = self.within_a_cycle(self.before_fixed(id, unit));
        // What may reach the output comes from registers, or shared externs could close a loop of logic.
        let phase = |read: &Read| if read.reaches_output { WIRING_PS } else { self.period() - setup };
        let through =
            if reads.iter().any(|read| read.reaches_output) { self.before_fixed(id, unit) } else { 0 };
        let ready = WIRING_PS + self.within_a_cycle(through + self.after_fixed(unit));
        FixedPorts {
            inputs: reads
                .iter()
                .map(|read| pinned(read.cycle, phase(read), setup))
                .chain(unit.guard.map(|_| pinned(0, WIRING_PS, 1)))
                .collect(),
            outputs: vec![pinned(latency, ready, 1); unit.outputs.len()],
        }
    }
}

/// One constant can set or reset the flip-flops of a register that has no reset, and needs no multiplexer.
fn store_delays(design: &Design, controller: &Controller, model: &DelayModel) -> IndexVec<StateId, u32> {
    let mut sources: IndexVec<RegisterId, (u32, u32)> =
        controller.registers.iter().map(|register| (0, register.is_persistent.into())).collect();
    for node in &design.top.nodes {
        if let Kind::Store(state) = node.kind {
            let (values, constants) = &mut sources[controller.ports[state].register];
            *(if design.top.constant(node.operands[0]).is_some() { constants } else { values }) += 1;
        }
    }
    let delay = |(values, constants): (u32, u32)| model.router(values + constants.saturating_sub(1));
    controller.ports.iter().map(|port| delay(sources[port.register])).collect()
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
