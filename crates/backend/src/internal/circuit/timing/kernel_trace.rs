//! What a wire of a kernel carries in a cycle of a transition, and which transitions a pulse is high for.

use gos_frontend::op::Op;
use gos_frontend::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::expected::{Leaf, Value};
use crate::internal::circuit::{CellId, Circuit, KernelWires, Kind, Place};
use crate::internal::dataflow::Design;
use crate::internal::dataflow::controller::{Controller, RegisterId};

/// A wire that is high in one cycle of the transitions for which a guard is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pulse {
    pub cycle: u32,
    pub guard: Value,
}

/// A wire that tracing stops at.
#[derive(Clone, Copy)]
enum Stop {
    Input(u32),
    Setting(u32),
    Register(RegisterId),
    Pin(usize, u32),
}

pub struct Tracer<'a> {
    circuit: &'a Circuit,
    start: CellId,
    /// The fewest cycles from the start of a transition to that of the next.
    gap: u32,
    stops: FxHashMap<CellId, Stop>,
    known: FxHashMap<(CellId, u32), Option<Value>>,
}

impl<'a> Tracer<'a> {
    pub fn new(
        circuit: &'a Circuit,
        wires: &KernelWires,
        (design, controller): (&Design, &Controller),
        gap: u32,
    ) -> Self {
        let ports: FxHashMap<&str, u32> =
            circuit.ports.inputs.iter().map(|input| &*input.port).zip(0..).collect();
        let parameters = circuit.graph.node_indices().filter_map(|id| match &circuit[id].kind {
            Kind::Input(port) => ports.get(&**port).map(|&at| {
                (id, if design.settings.contains(&at) { Stop::Setting(at) } else { Stop::Input(at) })
            }),
            _ => None,
        });
        let heads = circuit.heads(wires).into_iter().zip((controller.first_head..).map(Stop::Input));
        let pins = wires.pins.iter().enumerate().flat_map(|(instance, pins)| {
            pins.iter().zip(0..).map(move |(&pin, at)| (pin, Stop::Pin(instance, at)))
        });
        let registers = wires.registers.iter_enumerated().map(|(id, &cell)| (cell, Stop::Register(id)));
        let stops = parameters.chain(heads).chain(registers).chain(pins).collect();
        Tracer { circuit, start: wires.start, gap, stops, known: FxHashMap::default() }
    }

    pub fn register_of(&self, id: CellId) -> Option<RegisterId> {
        if let Some(&Stop::Register(register)) = self.stops.get(&id) { Some(register) } else { None }
    }

    /// `None` where that is nothing of this transition's.
    pub fn value(&mut self, id: CellId, cycle: u32) -> Option<Value> {
        if let Some(&known) = self.known.get(&(id, cycle)) {
            return known;
        }
        let value = with_stack(|| self.follow(id, cycle));
        self.known.insert((id, cycle), value);
        value
    }

    fn follow(&mut self, id: CellId, cycle: u32) -> Option<Value> {
        let (circuit, inputs) = (self.circuit, self.circuit.inputs(id));
        let reply = |latency: u32| match circuit[id].place {
            Place::Unit { instance, .. } => {
                Some(Value::of(Leaf::Reply(instance, cycle.checked_sub(latency)?)))
            }
            _ => None,
        };
        match (self.stops.get(&id), &circuit[id].kind, &inputs[..]) {
            (Some(&Stop::Input(at)), ..) => (cycle == 0).then(|| Value::of(Leaf::Input(at))),
            (Some(&Stop::Setting(at)), ..) => Some(Value::of(Leaf::Input(at))),
            (Some(&Stop::Register(register)), ..) => Some(Value::of(Leaf::Held(register, cycle))),
            (Some(&Stop::Pin(instance, at)), ..) => Some(Value::of(Leaf::Pin(instance, at, cycle))),
            (_, Kind::Const(bits), _) => Some(Value::of(Leaf::Const(bits, circuit[id].width))),
            (_, &Kind::Register { depth, reset: None }, &[data]) => {
                self.value(data, if circuit.is_constant(data) { 0 } else { cycle.checked_sub(depth)? })
            }
            (_, Kind::Register { depth: 1, reset: None }, &[data, enable]) => {
                let loaded =
                    self.chain(enable).filter(|&loaded| loaded < cycle && cycle - loaded <= self.gap)?;
                self.value(data, loaded)
            }
            (_, Kind::Ram(_), _) => reply(1),
            (_, &Kind::Extern(module), _) => reply(circuit.externs[module].latency),
            (_, Kind::Op(Op::Slice { low: 0 }), &[all]) if circuit.is_out_of(all, circuit[id].width) => {
                self.value(all, cycle)
            }
            (_, &Kind::Op(op), operands) => {
                let operands: SmallVec<[_; 4]> =
                    operands.iter().map(|&operand| self.value(operand, cycle)).collect();
                Value::operation(op, circuit[id].width, cycle, &operands)
            }
            _ => None,
        }
    }

    /// The cycle, if the wire is high in it for every transition.
    fn chain(&self, mut id: CellId) -> Option<u32> {
        let mut cycle = 0;
        while id != self.start {
            match (&self.circuit[id].kind, &self.circuit.inputs(id)[..]) {
                (Kind::Alias, &[input]) => id = input,
                (Kind::Register { depth, reset: Some(reset) }, &[input])
                    if reset.is_zero() && !self.stops.contains_key(&id) =>
                {
                    (id, cycle) = (input, cycle + depth)
                }
                _ => return None,
            }
        }
        Some(cycle)
    }

    pub fn pulse(&mut self, id: CellId) -> Option<Pulse> {
        let (circuit, inputs) = (self.circuit, self.circuit.inputs(id));
        let later = |pulse: Pulse, cycles: u32| Pulse { cycle: pulse.cycle + cycles, ..pulse };
        match (&circuit[id].kind, &inputs[..]) {
            (Kind::Alias, &[input]) if !self.stops.contains_key(&id) => self.pulse(input),
            (Kind::Register { depth, reset: Some(reset) }, &[input])
                if reset.is_zero() && !self.stops.contains_key(&id) =>
            {
                Some(later(self.pulse(input)?, *depth))
            }
            (&Kind::Grant { bit, .. }, &[router]) => {
                let Kind::Router(shape) = &circuit[router].kind else { return None };
                let question = circuit.inputs(router)[(bit % shape.clients) as usize];
                Some(later(self.pulse(question)?, shape.ports[(bit / shape.clients) as usize]))
            }
            (Kind::Op(Op::And), &[chain, guard]) if let Some(cycle @ 1..) = self.chain(chain) => {
                Some(Pulse { cycle, guard: self.value(guard, cycle)? })
            }
            _ => Some(Pulse { cycle: 0, guard: self.value(id, 0)? }),
        }
    }

    /// Those of `pulses` that a wire is the or of; `None` if it is anything else.
    pub fn among(&mut self, id: CellId, pulses: &FxHashSet<Pulse>) -> Option<FxHashSet<Pulse>> {
        if let Some(only) = self.pulse(id).filter(|pulse| pulses.contains(pulse)) {
            return Some(FxHashSet::from_iter([only]));
        }
        let parts = (self.circuit[id].kind == Kind::Op(Op::Or)).then(|| self.circuit.inputs(id))?;
        parts.into_iter().map(|part| self.pulse(part).filter(|pulse| pulses.contains(pulse))).collect()
    }
}
