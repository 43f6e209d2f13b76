//! The module around a kernel: its controller and its registers.
//!
//! The controller has a flip-flop for each head, of which at most one is set. A transition may start in any cycle, so
//! the kernel is built as for an II of 1, and a pulse counts cycles from the start of a transition. The kernel's
//! decision on a transition sets the next head when the interval has passed.

use dashu_int::UBig;
use gos_frontend::op::Op;
use index_vec::{IndexVec, index_vec};

use super::delay_lines::{Activations, Tap};
use super::netlist::Netlist;
use super::translate::{self, Boundary};
use super::units::{UnitCopy, Units};
use super::{CellId, Inputs, KernelWires, Kind, Place, Site, monitors, top};
use crate::internal::dataflow::controller::{Controller, HeadId, RegisterId, START};
use crate::internal::dataflow::{self, Design, Origin};
use crate::internal::options::Options;
use crate::internal::schedule::{ControllerTiming, Schedule};

struct Kernel<'a> {
    controller: &'a Controller,
    timing: &'a ControllerTiming,
    latency: u32,
    units: Units<'a>,
    /// For the start, whether a run is accepted. For any other head, its flip-flop.
    heads: IndexVec<HeadId, CellId>,
    /// The pulses that set each head in the next cycle.
    jumps: IndexVec<HeadId, Inputs>,
    registers: IndexVec<RegisterId, CellId>,
    /// The value and the enable of each store.
    stores: IndexVec<RegisterId, Vec<[CellId; 2]>>,
    results: Vec<(u32, CellId)>,
    done: Option<CellId>,
}

pub fn build(
    net: &mut Netlist,
    design: &Design,
    controller: &Controller,
    schedule: &Schedule,
    options: &Options,
) {
    let timing = schedule.controller.as_ref().expect("the schedule of a kernel times its controller");
    let idle = net.circuit.add(flip_flop(true), &[], 1, &Site::control("idle"));
    let conditions = [idle, net.running()];
    let (ready, valid) = (net.all(&conditions, &Site::control("ready")), net.input("in_valid", 1));
    let head = |head: HeadId| match head {
        START => net.op(Op::And, &[valid, ready], 1, &Site::control("accepted")),
        _ => net.circuit.add(flip_flop(false), &[], 1, &Site::control(format!("at_head_{}", head.index()))),
    };
    let heads: IndexVec<HeadId, CellId> = controller.flow.heads.indices().map(head).collect();
    let start = net.op(Op::Or, &heads.raw, 1, &Site::control("run_c0"));
    let register = |register: &dataflow::controller::Register| {
        let kind = Kind::Variable { reset: register.is_persistent.then(|| register.state.reset.clone()) };
        net.circuit.add(
            kind,
            &[],
            register.state.width,
            &Site { place: Place::State, origin: register.origin() },
        )
    };
    let registers: IndexVec<RegisterId, CellId> = controller.registers.iter().map(register).collect();
    net.circuit.states = controller.ports.iter().map(|port| Some(registers[port.register])).collect();
    let units = Units::new(net, design, schedule, options);
    let pins = units.copies.iter().map(UnitCopy::inputs).collect();
    net.circuit.kernel = Some(KernelWires { start, pins, registers: registers.clone() });
    let mut kernel = Kernel {
        controller,
        timing,
        latency: schedule.latency,
        units,
        jumps: index_vec![Inputs::new(); heads.len()],
        heads,
        stores: index_vec![Vec::new(); registers.len()],
        registers,
        results: Vec::new(),
        done: None,
    };
    let activations = Activations::new(vec![0], 1, None);
    translate::graph(net, &design.top, &schedule.top, &activations, &mut kernel);
    kernel.units.steer(net);
    kernel.join_heads(net, idle, valid);
    kernel.join_registers(net);
    let done = design.top.nodes.position(|node| node.kind == dataflow::Kind::Output(controller.done));
    let shown_from = done.map_or(0, |done| schedule.top[done].cycle) + 1;
    for (at, register) in (0..).zip(&controller.results).filter_map(|(at, &register)| Some((at, register?))) {
        let (source, origin) = (
            Tap { wire: kernel.registers[register], until: shown_from },
            controller.registers[register].origin(),
        );
        kernel.results.push((
            at,
            activations.line(net, source, &[schedule.latency], None, &origin).at(schedule.latency).wire,
        ));
    }
    let out_valid = net.circuit.add(flip_flop(false), kernel.done.as_slice(), 1, &Site::control("finished"));
    if options.monitors {
        let wires = monitors::ControllerWires { idle, ready, heads: &kernel.heads.raw, start, out_valid };
        monitors::watch_controller(net, &wires, design, schedule);
        kernel.units.copies.iter().for_each(|copy| monitors::watch_guarded_calls(net, copy));
    }
    top::outputs(net, ready, out_valid, kernel.results);
}

fn flip_flop(reset: bool) -> Kind {
    Kind::Register { depth: 1, reset: Some(UBig::from(reset)) }
}

impl Kernel<'_> {
    /// Without a run, the design is idle again after as long as a run of one transition would take.
    fn join_heads(&mut self, net: &mut Netlist, idle: CellId, valid: CellId) {
        let transitions = &self.controller.flow.transitions;
        let waits = transitions
            .position(|each| (each.from, each.to) == (START, START))
            .map_or(1, |id| self.timing.intervals[id]);
        let site = Site::control("waits");
        let absent = net.op(Op::Not, &[valid], 1, &Site::control("no_run"));
        let missed = net.op(Op::And, &[idle, absent], 1, &site);
        self.jumps[START].push(net.delayed(missed, waits - 1, &site));
        for (head, jumps) in self.jumps.iter_enumerated() {
            let held = if head == START { idle } else { self.heads[head] };
            let site = Site { place: Place::Control, origin: net.circuit[held].origin.clone() };
            let next = net.op(Op::Or, jumps, 1, &site.suffixed("next"));
            net.circuit.connect(held, &[next]);
        }
    }

    fn join_registers(&mut self, net: &mut Netlist) {
        for (&register, stores) in self.registers.iter().zip(&mut self.stores) {
            // Synthesis makes a set or a reset of the flip-flops from a constant that has priority.
            stores.sort_by_key(|&[value, _]| !net.circuit.is_constant(value));
            net.circuit.connect(register, stores.as_flattened());
        }
    }
}

impl Boundary for Kernel<'_> {
    fn source(&mut self, net: &mut Netlist, kind: &dataflow::Kind, cycle: u32) -> Tap {
        let wire = match *kind {
            dataflow::Kind::Input(at) => match self.controller.head_of(at) {
                Some(head) => self.heads[head],
                None => top::parameter(net, at),
            },
            dataflow::Kind::Load(state) => self.registers[self.controller.ports[state].register],
            dataflow::Kind::Receive(call, at) => self.units.output(call, at),
            _ => unreachable!("{kind:?} brings no value in"),
        };
        Tap { wire, until: cycle }
    }

    fn sink(&mut self, net: &mut Netlist, kind: &dataflow::Kind, operands: &[CellId], cycle: u32) {
        match *kind {
            dataflow::Kind::Output(at) if at < self.controller.done => self.results.push((at, operands[0])),
            dataflow::Kind::Output(at) => {
                let decided =
                    self.controller.decided_by(at).map(|id| self.controller.flow.transitions[id].to);
                let name = if decided.is_some() { "jumps" } else { "finishes" };
                let site = Site {
                    place: Place::Run(cycle),
                    origin: Origin { name: Some(name.into()), ..net.circuit[operands[0]].origin },
                };
                let pulse = net.guarded_pulse(cycle, operands[0], &site);
                match decided {
                    Some(head) => self.jumps[head].push(pulse),
                    None => self.done = Some(pulse),
                }
            }
            dataflow::Kind::Send(call, at) => self.units.send(net, call, at, operands[0]),
            dataflow::Kind::Store(state) => {
                let register = self.controller.ports[state].register;
                let site = Site { place: Place::State, origin: self.controller.registers[register].origin() };
                self.stores[register]
                    .push([operands[0], net.guarded_pulse(cycle, operands[1], &site.suffixed("enable"))]);
            }
            _ => unreachable!("{kind:?} is no sink"),
        }
    }

    fn reading_cycle(&self, kind: &dataflow::Kind, scheduled: u32) -> u32 {
        match *kind {
            dataflow::Kind::Output(at) if at < self.controller.done => self.latency,
            dataflow::Kind::Output(at) => {
                self.controller.decided_by(at).map_or(self.latency, |id| self.timing.intervals[id]) - 1
            }
            _ => scheduled,
        }
    }
}
