//! The copies of units, and the pins through which their clients reach them.

use std::collections::BTreeMap;
use std::sync::Arc;

use gos_frontend::core::{Extern, MemoryId};
use gos_frontend::op::Op;
use index_vec::{IndexVec, index_vec};

use super::delay_lines::{Activations, Tap};
use super::multiplex::{self, Source};
use super::netlist::Netlist;
use super::router::{later_ports, route};
use super::translate::{self, Boundary};
use super::{CellId, Inputs, Instance, Kind, Place, Ram, RamPorts, Site, WritePort, has_go, monitors};
use crate::internal::dataflow::{self, CallId, Design, Origin, Unit, UnitId, UnitKind};
use crate::internal::options::{Control, Options};
use crate::internal::schedule::{Schedule, UnitTiming};

/// Every copy of a unit, while its clients are being built.
pub struct Units<'a> {
    pub copies: Vec<UnitCopy<'a>>,
    /// The copy that serves each call, and which of its clients the call is.
    clients: IndexVec<CallId, (usize, usize)>,
}

pub struct UnitCopy<'a> {
    pub unit: &'a Unit,
    pub timing: &'a UnitTiming,
    /// The cycle in which each client asks.
    pub starts: Vec<u32>,
    /// In a kernel, each client's question: an alias, which is joined to its guard when that is sent.
    guarded: Option<Inputs>,
    /// For each port after the question, by its cycle, the router's pulse for each client.
    pub grants: BTreeMap<u32, Vec<CellId>>,
    pub pins: Vec<Pin>,
    /// The pin of each input of the unit. The stages of an extern's by-name parameter have one between them.
    pub pin_of: Vec<usize>,
    /// The `x_go` of each pin that has one.
    pub asks: Vec<(usize, CellId)>,
    pub site: Site,
    outputs: Vec<CellId>,
}

/// The write port of each memory that has one, and whether a read may fall in a cycle that writes.
type WritePorts = IndexVec<MemoryId, Option<(WritePort, bool)>>;

/// An input of a copy.
pub struct Pin {
    /// An alias, which is joined to a multiplexer when all its sources are known.
    pub wire: CellId,
    pub sources: Vec<Source>,
}

impl<'a> Units<'a> {
    /// Builds the inside of every copy that is called, and its router.
    pub fn new(net: &mut Netlist, design: &'a Design, schedule: &'a Schedule, options: &Options) -> Self {
        net.circuit.instances = instances(design, schedule);
        let mut clients = index_vec![(0, 0); design.calls.len()];
        let mut copies = Vec::new();
        for (at, instance) in net.circuit.instances.clone().into_iter().enumerate() {
            instance.calls.iter().enumerate().for_each(|(client, &call)| clients[call] = (at, client));
            copies.push(UnitCopy::new(net, design, schedule, options.control, at, instance));
        }
        let mut write_ports: WritePorts = index_vec![None; design.memories.len()];
        for copy in &copies {
            if let UnitKind::WritePort(memory) = copy.unit.kind {
                write_ports[memory] = Some((copy.write_port(net), schedule.collisions[memory]));
            }
        }
        for (at, copy) in copies.iter_mut().enumerate() {
            copy.build_inside(net, at, &write_ports);
        }
        Units { copies, clients }
    }

    pub fn output(&self, call: CallId, output: u32) -> CellId {
        self.copies[self.clients[call].0].outputs[output as usize]
    }

    pub fn send(&mut self, net: &mut Netlist, call: CallId, input: u32, wire: CellId) {
        let (copy, client) = self.clients[call];
        let copy = &mut self.copies[copy];
        let question = copy.guarded.as_ref().map(|questions| questions[client]);
        if let Some(question) = question.filter(|_| copy.unit.guard == Some(input)) {
            let pulse = net.guarded_pulse(copy.starts[client], wire, &copy.site.suffixed("asked"));
            return net.circuit.connect(question, &[pulse]);
        }
        let offset = copy.timing.inputs[input as usize];
        let grant = copy.grants.get(&offset).map(|grants| grants[client]).or(question);
        let source = Source { wire, cycle: copy.starts[client] + offset, grant };
        copy.pins[copy.pin_of[input as usize]].sources.push(source);
    }

    /// Joins each input to what its clients sent.
    pub fn steer(&mut self, net: &mut Netlist) {
        for pin in self.copies.iter_mut().flat_map(|copy| &mut copy.pins) {
            pin.sources.sort_by_key(|source| source.cycle);
            let cell = &net.circuit[pin.wire];
            let (width, site) = (cell.width, Site { place: cell.place, origin: cell.origin.clone() });
            let chosen = multiplex::choose(net, &pin.sources, width, &site);
            net.circuit.connect(pin.wire, &[chosen]);
        }
    }
}

fn instances(design: &Design, schedule: &Schedule) -> Vec<Instance> {
    let mut calls: BTreeMap<(UnitId, u32), Vec<CallId>> = BTreeMap::new();
    for (id, call) in design.calls.iter_enumerated() {
        calls.entry((call.unit, schedule.calls[id].copy)).or_default().push(id);
    }
    let instance = |((unit, copy), mut calls): ((UnitId, u32), Vec<CallId>)| {
        calls.sort_by_key(|&call| schedule.calls[call].cycle);
        let Unit { name, kind, .. } = &design.units[unit];
        let name = match kind.port_name() {
            Some(port) => format!("{name}_{port}"),
            None if schedule.units[unit].copies > 1 => format!("{name}{copy}"),
            None => name.to_string(),
        };
        Instance { unit, name: name.into(), calls }
    };
    calls.into_iter().map(instance).collect()
}

impl<'a> UnitCopy<'a> {
    fn new(
        net: &mut Netlist,
        design: &'a Design,
        schedule: &'a Schedule,
        control: Control,
        at: usize,
        instance: Instance,
    ) -> Self {
        let (unit, timing) = (&design.units[instance.unit], &schedule.units[instance.unit]);
        let place = |cycle| Place::Unit { instance: at, cycle };
        let site = Site { place: place(0), origin: Origin { span: unit.span, name: Some(instance.name) } };
        let (mut pins, mut pin_of) = (Vec::new(), Vec::new());
        for (name, inputs) in pin_names(unit) {
            let first = pin_of.len();
            let site = Site { place: place(timing.inputs[first]), ..site.suffixed(&name) };
            pin_of.resize(first + inputs, pins.len());
            pins.push(Pin {
                wire: net.circuit.add(Kind::Alias, &[], unit.inputs[first], &site),
                sources: Vec::new(),
            });
        }
        let starts: Vec<u32> = instance.calls.iter().map(|&call| schedule.calls[call].cycle).collect();
        let question = |_| net.circuit.add(Kind::Alias, &[], 1, &site.suffixed("asked"));
        let guarded: Option<Inputs> = unit.guard.map(|_| starts.iter().map(question).collect());
        let grants = match &guarded {
            // Without a router, each question has a chain of its own.
            Some(questions) if control == Control::Static || questions.len() == 1 => {
                let (mut pulses, mut cycle, site) = (questions.to_vec(), 0, site.suffixed("turn"));
                let port = |port: u32| {
                    let wait = port - std::mem::replace(&mut cycle, port);
                    pulses.iter_mut().for_each(|pulse| *pulse = net.delayed(*pulse, wait, &site));
                    (port, pulses.clone())
                };
                later_ports(timing).into_iter().map(port).collect()
            }
            _ => route(net, &starts, guarded.as_ref(), timing, &site),
        };
        UnitCopy {
            unit,
            timing,
            starts,
            guarded,
            grants,
            pins,
            pin_of,
            asks: Vec::new(),
            site,
            outputs: Vec::new(),
        }
    }

    pub fn questions(&self, net: &mut Netlist) -> Inputs {
        self.guarded.clone().unwrap_or_else(|| self.starts.iter().map(|&start| net.pulse(start)).collect())
    }

    /// The wire of each input, apart from a guard.
    pub fn inputs(&self) -> Vec<CellId> {
        self.pin_of.iter().map(|&pin| self.pins[pin].wire).collect()
    }

    /// High when any client asks.
    pub fn go(&self, net: &mut Netlist) -> CellId {
        let questions = self.questions(net);
        net.op(Op::Or, &questions, 1, &self.site.suffixed("go"))
    }

    /// A memory outlives a reset, so the runs that a reset drops must not write in it.
    fn write_port(&self, net: &mut Netlist) -> WritePort {
        let conditions = [self.go(net), self.pins[2].wire, net.running()];
        let enable = net.all(&conditions, &self.site.suffixed("now"));
        let lanes = self.pins.get(3).map(|pin| pin.wire);
        WritePort { address: self.pins[0].wire, word: self.pins[1].wire, enable, lanes }
    }

    fn build_inside(&mut self, net: &mut Netlist, at: usize, write_ports: &WritePorts) {
        match &self.unit.kind {
            UnitKind::Logic(graph) => {
                self.outputs = vec![CellId::end(); self.unit.outputs.len()];
                let activations = Activations::new(self.starts.clone(), net.circuit.ii, Some(at));
                translate::graph(net, graph, &self.timing.nodes, &activations, self);
            }
            &UnitKind::ReadPort(memory) => {
                let (write, collides) = write_ports[memory].unzip();
                let ram =
                    Ram { memory, is_writable: write.is_some(), reads_during_write: collides == Some(true) };
                let inputs = RamPorts { read_address: self.pins[0].wire, write }.inputs();
                let site = self.site.suffixed("word");
                self.outputs.push(net.circuit.add(Kind::Ram(ram), &inputs, self.unit.outputs[0], &site));
            }
            UnitKind::WritePort(_) => {}
            UnitKind::Assertion(text) => monitors::watch_assertion(net, self, text),
            UnitKind::Extern(module) => self.instantiate(net, module),
        }
    }

    fn instantiate(&mut self, net: &mut Netlist, module: &Arc<Extern>) {
        let mut inputs: Inputs = self.pins.iter().map(|pin| pin.wire).collect();
        inputs.extend(has_go(module).then(|| self.go(net)));
        let by_name: Vec<usize> =
            (0..self.pins.len()).filter(|&pin| module.parameters[pin].stages.is_some()).collect();
        let kind = Kind::Extern(net.circuit.externs.len());
        net.circuit.externs.push(module.clone());
        let out = self.site.suffixed("out");
        if by_name.is_empty() {
            return self.outputs.push(net.circuit.add(kind, &inputs, module.width, &out));
        }
        let all = net.circuit.add(
            kind,
            &inputs,
            module.width + by_name.len() as u32,
            &self.site.suffixed("outputs"),
        );
        self.outputs.push(net.op(Op::Slice { low: 0 }, &[all], module.width, &out));
        for (pin, low) in by_name.into_iter().zip(module.width..) {
            let site = self.site.suffixed(&format!("{}_go", module.parameters[pin].name));
            self.asks.push((pin, net.op(Op::Slice { low }, &[all], 1, &site)));
        }
    }
}

impl Boundary for UnitCopy<'_> {
    fn source(&mut self, net: &mut Netlist, kind: &dataflow::Kind, cycle: u32) -> Tap {
        let &dataflow::Kind::Input(at) = kind else { unreachable!("a unit has no {kind:?}") };
        // A guard has no pin, and nothing inside reads it.
        Tap { wire: self.pins.get(at as usize).map_or_else(|| net.running(), |pin| pin.wire), until: cycle }
    }

    fn sink(&mut self, _: &mut Netlist, kind: &dataflow::Kind, operands: &[CellId], _: u32) {
        let &dataflow::Kind::Output(at) = kind else { unreachable!("a unit has no {kind:?}") };
        self.outputs[at as usize] = operands[0];
    }
}

/// The name of each pin, and how many of the unit's inputs come through it.
fn pin_names(unit: &Unit) -> Vec<(String, usize)> {
    let single = |names: &[&str]| names.iter().map(|&name| (name.into(), 1)).collect();
    match &unit.kind {
        UnitKind::ReadPort(_) => single(&["address"]),
        UnitKind::WritePort(_) => single(
            &["address", "word", "enable", "lanes"][..unit.inputs.len() - usize::from(unit.guard.is_some())],
        ),
        UnitKind::Assertion(_) => single(&["fails"]),
        UnitKind::Extern(module) => {
            let parameters = module.parameters.iter();
            parameters.map(|each| (each.name.to_string(), each.stages.as_ref().map_or(1, Vec::len))).collect()
        }
        UnitKind::Logic(graph) => {
            let mut names: Vec<_> = (0..unit.guard.map_or(unit.inputs.len(), |guard| guard as usize))
                .map(|at| (format!("in{at}"), 1))
                .collect();
            for node in &graph.nodes {
                if let (dataflow::Kind::Input(at), Some(name)) = (&node.kind, &node.origin.name)
                    && unit.guard != Some(*at)
                {
                    names[*at as usize].0 = name.to_string();
                }
            }
            names
        }
    }
}
