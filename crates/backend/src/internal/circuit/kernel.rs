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
use crate::internal::dataflow::controller::{Controller, HeadId, RegisterId, START, TransitionId};
use crate::internal::dataflow::{self, Design, Origin};
use crate::internal::options::Options;
use crate::internal::schedule::{ControllerTiming, Schedule};

pub(super) struct Kernel<'a> {
    design: &'a Design,
    controller: &'a Controller,
    timing: &'a ControllerTiming,
    latency: u32,
    pub units: Units<'a>,
    /// High as a transition starts.
    pub start: CellId,
    /// For the start of a run, whether one is accepted. For any other head, its flip-flop.
    pub heads: IndexVec<HeadId, CellId>,
    /// The pulse that ends each transition, a cycle before the next starts.
    pub jumps: Vec<(TransitionId, CellId)>,
    registers: IndexVec<RegisterId, CellId>,
    /// The value and the enable of each store.
    stores: IndexVec<RegisterId, Vec<[CellId; 2]>>,
    pub results: Vec<(u32, CellId)>,
    done: Option<CellId>,
}

pub fn build(
    net: &mut Netlist,
    design: &Design,
    controller: &Controller,
    schedule: &Schedule,
    options: &Options,
) {
    let idle = net.circuit.add(flip_flop(true), &[], 1, &Site::control("idle"));
    let conditions = [idle, net.running()];
    let (ready, valid) = (net.all(&conditions, &Site::control("ready")), net.input("in_valid", 1));
    let head = |head: HeadId| match head {
        START => net.op(Op::And, &[valid, ready], 1, &Site::control("accepted")),
        _ => head_flip_flop(net, head, false),
    };
    let heads = controller.flow.heads.indices().map(head).collect();
    let mut kernel = Kernel::new(net, (design, controller), schedule, heads, options);
    let missed = kernel.missed_run(net, idle, valid);
    for head in controller.flow.heads.indices() {
        match head {
            START => kernel.join_head(net, head, idle, Some(missed)),
            _ => kernel.join_head(net, head, kernel.heads[head], None),
        }
    }
    let done = design.top.nodes.position(|node| node.kind == dataflow::Kind::Output(controller.done));
    let shown_from = done.map_or(0, |done| schedule.top[done].cycle) + 1;
    for (at, register) in (0..).zip(&controller.results).filter_map(|(at, &register)| Some((at, register?))) {
        let (source, origin) = (
            Tap { wire: kernel.registers[register], until: shown_from },
            controller.registers[register].origin(),
        );
        let line = Activations::new(vec![0], 1, None).line(net, source, &[schedule.latency], None, &origin);
        kernel.results.push((at, line.at(schedule.latency).wire));
    }
    let out_valid = net.circuit.add(flip_flop(false), kernel.done.as_slice(), 1, &Site::control("finished"));
    if options.monitors {
        let wires = monitors::ControllerWires {
            idle,
            ready,
            heads: &kernel.heads.raw,
            start: kernel.start,
            out_valid,
        };
        monitors::watch_controller(net, &wires, design, schedule);
        kernel.units.copies.iter().for_each(|copy| monitors::watch_guarded_calls(net, copy));
    }
    top::outputs(net, ready, out_valid, kernel.results);
}

fn flip_flop(reset: bool) -> Kind {
    Kind::Register { depth: 1, reset: Some(UBig::from(reset)) }
}

/// The flip-flop of a head, with no input yet.
pub(super) fn head_flip_flop(net: &mut Netlist, head: HeadId, reset: bool) -> CellId {
    net.circuit.add(flip_flop(reset), &[], 1, &Site::control(format!("at_head_{}", head.index())))
}

impl<'a> Kernel<'a> {
    /// Builds all but the logic that sets the `heads`, and the ports.
    pub fn new(
        net: &mut Netlist,
        (design, controller): (&'a Design, &'a Controller),
        schedule: &'a Schedule,
        heads: IndexVec<HeadId, CellId>,
        options: &Options,
    ) -> Self {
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
            design,
            controller,
            timing: schedule.controller.as_ref().expect("the schedule of a kernel times its controller"),
            latency: schedule.latency,
            units,
            start,
            heads,
            jumps: Vec::new(),
            stores: index_vec![Vec::new(); registers.len()],
            registers,
            results: Vec::new(),
            done: None,
        };
        let activations = Activations::of_kernel(kernel.timing.gap());
        translate::graph(net, &design.top, &schedule.top, &activations, &mut kernel);
        kernel.units.steer(net);
        kernel.join_registers(net);
        kernel
    }

    /// Without a run, the design is idle again after as long as a run of one transition would take.
    fn missed_run(&self, net: &mut Netlist, idle: CellId, valid: CellId) -> CellId {
        let transitions = &self.controller.flow.transitions;
        let waits = transitions
            .position(|each| (each.from, each.to) == (START, START))
            .map_or(1, |id| self.timing.intervals[id]);
        let site = Site::control("waits");
        let absent = net.op(Op::Not, &[valid], 1, &Site::control("no_run"));
        let missed = net.op(Op::And, &[idle, absent], 1, &site);
        net.delayed(missed, waits - 1, &site)
    }

    /// Sets the flip-flop `held` after each jump to a head, and after `other`.
    pub fn join_head(&self, net: &mut Netlist, head: HeadId, held: CellId, other: Option<CellId>) {
        let jumps = self.jumps.iter().filter(|&&(id, _)| self.controller.flow.transitions[id].to == head);
        let causes: Inputs = jumps.map(|&(_, pulse)| pulse).chain(other).collect();
        let site = Site { place: Place::Control, origin: net.circuit[held].origin.clone() };
        let next = if causes.is_empty() {
            net.constant(UBig::ZERO, 1)
        } else {
            net.op(Op::Or, &causes, 1, &site.suffixed("next"))
        };
        net.circuit.connect(held, &[next]);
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
                None => return top::parameter(net, self.design, at, cycle),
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
                let decided = self.controller.decided_by(at);
                let name = if decided.is_some() { "jumps" } else { "finishes" };
                let site = Site {
                    place: Place::Run(cycle),
                    origin: Origin { name: Some(name.into()), ..net.circuit[operands[0]].origin },
                };
                let pulse = net.guarded_pulse(cycle, operands[0], &site);
                match decided {
                    Some(id) => self.jumps.push((id, pulse)),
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
            dataflow::Kind::Output(at) if at < self.controller.done => {
                if self.design.process().is_some() {
                    scheduled
                } else {
                    self.latency
                }
            }
            dataflow::Kind::Output(at) => {
                self.controller.decided_by(at).map_or(self.latency, |id| self.timing.intervals[id]) - 1
            }
            _ => scheduled,
        }
    }
}
