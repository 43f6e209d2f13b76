//! The module around the top graph: its ports, its states and its calls.

use gos_frontend::op::Op;
use index_vec::IndexVec;
use petgraph::graph::DiGraph;

use super::delay_lines::{Activations, Stored, Tap};
use super::netlist::Netlist;
use super::partial_sums::{self, PartialSums};
use super::states::States;
use super::translate::{self, Boundary};
use super::units::Units;
use super::{CellId, Circuit, Kind, Place, Ports, Site, kernel, monitors, process};
use crate::internal::dataflow::{self, Design, NodeId, Origin};
use crate::internal::options::Options;
use crate::internal::schedule::Schedule;

/// The circuit of a design, with its control still abstract.
pub fn build(design: &Design, schedule: &Schedule, options: &Options) -> Circuit {
    let mut net = Netlist::new(Circuit {
        graph: DiGraph::with_capacity(2 * design.top.nodes.len(), 3 * design.top.nodes.len()),
        ii: schedule.ii,
        kernel: None,
        ports: Ports::for_design(design, options),
        instances: Vec::new(),
        states: IndexVec::new(),
        memories: design.memories.clone(),
        lanes: design.lanes.clone(),
        externs: Vec::new(),
    });
    if let Some(controller) = &design.controller {
        let build = if design.process().is_some() { process::build } else { kernel::build };
        build(&mut net, design, controller, schedule, options);
        return net.circuit;
    }
    let mut top = Top::new(&mut net, design, schedule, options);
    let activations = Activations::new(vec![0], schedule.ii, None);
    translate::graph(&mut net, &design.top, &schedule.top, &activations, &mut top);
    top.units.steer(&mut net);
    if options.monitors {
        monitors::add(&mut net, &top.units, schedule.latency);
    }
    let (ready, valid) = (net.ready(), net.pulse(schedule.latency));
    outputs(&mut net, ready, valid, top.results);
    net.circuit
}

/// An input that is there in `cycle`, or at all times if it is a setting.
pub fn parameter(net: &mut Netlist, design: &Design, at: u32, cycle: u32) -> Tap {
    let input = net.circuit.ports.inputs[at as usize].clone();
    Tap {
        wire: net.input(&input.port, input.width),
        until: if design.settings.contains(&at) { u32::MAX } else { cycle },
    }
}

/// Drives the output ports. `results` has the number and the wire of each integer.
pub fn outputs(net: &mut Netlist, ready: CellId, valid: CellId, mut results: Vec<(u32, CellId)>) {
    let site = Site { place: Place::Boundary, origin: Origin::default() };
    let mut drivers = vec![("in_ready".into(), ready), ("out_valid".into(), valid)];
    results.sort_unstable();
    let mut results = results.into_iter().map(|(_, wire)| wire);
    for output in net.circuit.ports.outputs.clone() {
        let (mut parts, mut filled) = (Vec::new(), 0);
        while filled < output.width {
            let part = results.next().expect("the integers of the result fill its ports");
            filled += net.width(part);
            parts.push(part);
        }
        drivers.push((output.port, net.op(Op::Concat, &parts, output.width, &site.named("result"))));
    }
    for (port, driver) in drivers {
        net.cell(Kind::Output(port.into()), &[driver], net.width(driver), &site);
    }
}

/// The boundary of the top graph.
struct Top<'a> {
    design: &'a Design,
    latency: u32,
    units: Units<'a>,
    states: States,
    partial_sums: PartialSums,
    results: Vec<(u32, CellId)>,
}

impl<'a> Top<'a> {
    fn new(net: &mut Netlist, design: &'a Design, schedule: &'a Schedule, options: &Options) -> Self {
        let mut states = States::new(net, design, schedule);
        let units = Units::new(net, design, schedule, options);
        let partial_sums = partial_sums::build(net, design, schedule, &units, &mut states);
        Top { design, latency: schedule.latency, units, states, partial_sums, results: Vec::new() }
    }
}

impl Boundary for Top<'_> {
    fn source(&mut self, net: &mut Netlist, kind: &dataflow::Kind, cycle: u32) -> Tap {
        match *kind {
            dataflow::Kind::Input(at) => parameter(net, self.design, at, cycle),
            dataflow::Kind::Load(state) => match self.partial_sums.states.get(&state) {
                Some(&wire) => Tap { wire, until: u32::MAX },
                None => self.states.load(net, state, cycle),
            },
            dataflow::Kind::Receive(call, at) => Tap { wire: self.units.output(call, at), until: cycle },
            _ => unreachable!("{kind:?} brings no value in"),
        }
    }

    fn sink(&mut self, net: &mut Netlist, kind: &dataflow::Kind, operands: &[CellId], cycle: u32) {
        match *kind {
            dataflow::Kind::Output(at) => self.results.push((at, operands[0])),
            dataflow::Kind::Send(call, at) => {
                let line = self.partial_sums.totals.get(&call).filter(|_| at == 0);
                self.units.send(net, call, at, *line.unwrap_or(&operands[0]))
            }
            dataflow::Kind::Store(state) if self.partial_sums.states.contains_key(&state) => {}
            dataflow::Kind::Store(state) => self.states.store(net, state, operands, cycle),
            _ => unreachable!("{kind:?} is no sink"),
        }
    }

    fn reading_cycle(&self, kind: &dataflow::Kind, scheduled: u32) -> u32 {
        match *kind {
            // Reading a result a cycle after it is captured puts it behind a register.
            dataflow::Kind::Output(_) => self.latency,
            dataflow::Kind::Store(state) => self.states.stored[state].cycle,
            _ => scheduled,
        }
    }

    fn stored(&self, node: NodeId) -> Option<Stored> {
        self.states.always_stored[node].map(|state| self.states.stored[state])
    }
}
