//! Compares a finished circuit with its checked schedule.
//!
//! It follows one run through the cells, and assumes nothing of the runs before and after it but that they start
//! at multiples of the II. `activity` works out when each control wire is high. With that, `trace` finds what a wire
//! carries in a cycle, as an expression over the inputs, the loads and the answers of RAMs and externs. `expected`
//! reads the same expressions off the design, each operation with its scheduled cycle. They must agree wherever a
//! value leaves: at a result, a store, and a port of a RAM or an extern.
//!
//! In a kernel it follows one transition instead: see `kernel`.
//!
//! It shares no code with the passes that build the circuit, apart from the depth that a router's queue needs.

mod activity;
mod expected;
mod kernel;
mod kernel_trace;
#[cfg(test)]
mod tests;
mod trace;

use dashu_int::UBig;
use gos_frontend::core::Extern;
use gos_frontend::op::Op;
use rustc_hash::FxHashSet;

use self::activity::Activity;
use self::expected::{Expected, Value};
use self::trace::Tracer;
use super::{CellId, Circuit, Inputs, Instance, Kind, Place, Ram, RamPorts, WritePort, has_go};
use crate::internal::dataflow::{self, CallId, Design, NodeId, StateId, UnitKind};
use crate::internal::schedule::Schedule;

type Verdict = Result<(), String>;

fn require(holds: bool, fault: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(fault()) }
}

impl Circuit {
    /// The first way in which this circuit, whose structure is sound, departs from `schedule`.
    pub fn verify_timing(&self, design: &Design, schedule: &Schedule) -> Verdict {
        require(self.ii == schedule.ii, || "the circuit has another II than its schedule".into())?;
        let (tracer, expected) = (Tracer::new(self, design, schedule), Expected::new(design, schedule, self));
        let stores = design.top.nodes.iter().filter(|node| matches!(node.kind, dataflow::Kind::Store(_)));
        let loaded = |store: &dataflow::Node| match design.top[store.operands[0]].kind {
            dataflow::Kind::Load(state) => Some(state),
            _ => None,
        };
        let handed_on = stores.filter_map(loaded).collect();
        let mut comparison = Comparison { circuit: self, design, schedule, tracer, expected, handed_on };
        for (id, node) in design.top.nodes.iter_enumerated() {
            if let dataflow::Kind::Store(state) = node.kind {
                comparison.store(state, id)?;
            }
        }
        let mut results = comparison.expected.results(&self.ports).into_iter();
        for id in self.graph.node_indices() {
            match (&self[id].kind, self[id].place) {
                (Kind::Output(port), _) => comparison.output(port, self.inputs(id)[0], &mut results)?,
                (&Kind::Ram(ram), Place::Unit { instance, .. }) => {
                    comparison.ram(ram, RamPorts::of(&self.inputs(id)), &self.instances[instance])?
                }
                (&Kind::Extern(module), Place::Unit { instance, .. }) => {
                    comparison.outside(&self.externs[module], &self.inputs(id), &self.instances[instance])?
                }
                (Kind::Router(shape), _) => {
                    require(comparison.tracer.control.keeps_clients_apart(id, shape), || {
                        "a router cannot keep its clients apart".into()
                    })?
                }
                _ => {}
            }
        }
        require(results.next().is_none(), || "a result has no port".into())
    }

    fn is_port(&self, id: CellId, name: &str) -> bool {
        matches!(&self[id].kind, Kind::Input(port) if &**port == name)
    }

    /// The inputs of a cell that does `op`.
    fn operands(&self, id: CellId, op: Op) -> Inputs {
        if self[id].kind == Kind::Op(op) { self.inputs(id) } else { Inputs::new() }
    }

    fn is_negated_port(&self, id: CellId, name: &str) -> bool {
        matches!(self.operands(id, Op::Not)[..], [port] if self.is_port(port, name))
    }

    /// Whether the low `width` bits of a wire are an extern's `out`. The bits above are no part of its answer.
    fn is_out_of(&self, all: CellId, width: u32) -> bool {
        let cell = &self[all];
        matches!(cell.kind, Kind::Extern(module) if self.externs[module].width == width && width < cell.width)
    }
}

struct Comparison<'a> {
    circuit: &'a Circuit,
    design: &'a Design,
    schedule: &'a Schedule,
    tracer: Tracer<'a>,
    expected: Expected<'a>,
    /// The states that another is stored from.
    handed_on: FxHashSet<StateId>,
}

impl Comparison<'_> {
    fn carries(
        &mut self,
        wire: CellId,
        cycle: u32,
        value: Option<Value>,
        what: impl FnOnce() -> String,
    ) -> Verdict {
        let agrees = value.is_some() && self.tracer.value(wire, cycle) == value;
        require(agrees, || format!("{} does not have its scheduled value in cycle {cycle}", what()))
    }

    fn starts(&self, instance: &Instance) -> Vec<(CallId, u32)> {
        instance.calls.iter().map(|&call| (call, self.schedule.calls[call].cycle)).collect()
    }

    fn pulses(&self, calls: &[(CallId, u32)]) -> Activity {
        Activity::pulses(calls.iter().map(|&(_, start)| start), self.circuit.ii)
    }

    fn output(
        &mut self,
        port: &str,
        wire: CellId,
        results: &mut impl Iterator<Item = Option<Value>>,
    ) -> Verdict {
        let (latency, control) = (self.schedule.latency, &mut self.tracer.control);
        match port {
            "in_ready" => require(control.is_ready(wire), || "in_ready is not high in phase 0 alone".into()),
            "out_valid" => require(
                control.activity(wire).as_deref() == Some(&Activity::pulses([latency], self.circuit.ii)),
                || format!("out_valid is not the pulse of cycle {latency}"),
            ),
            _ => self.carries(wire, latency, results.next().flatten(), || format!("the port `{port}`")),
        }
    }

    /// A state of a shift register may be stored in another cycle, and a partial sum in several. Any read that this
    /// spoils shows as a wrong value further on.
    fn store(&mut self, state: StateId, store: NodeId) -> Verdict {
        let Some(register) = self.circuit.states[state] else { return Ok(()) };
        let (top, declared) = (&self.design.top, &self.design.states[state]);
        let (value, enable, name) = (top[store].operands[0], top[store].operands[1], &declared.name);
        let as_declared = Kind::Register { depth: 1, reset: Some(declared.reset.clone()) };
        require(self.circuit[register].kind == as_declared, || format!("`{name}` is not reset as declared"))?;
        let (cycles, condition) =
            self.tracer.stores_of(register).ok_or_else(|| format!("`{name}` is not stored once in a run"))?;
        let is_shift = matches!(top[value].kind, dataflow::Kind::Load(_)) || self.handed_on.contains(&state);
        let may_move = top.constant(enable) == Some(&UBig::ONE) && (is_shift || cycles.len() > 1);
        let (cycle, scheduled) = (cycles[cycles.len() - 1], self.schedule.top[store].cycle);
        require(cycle == scheduled || may_move, || {
            format!("`{name}` is stored in cycle {cycle}, and not in cycle {scheduled}")
        })?;
        self.carries(self.circuit.inputs(register)[0], cycle, self.expected.of(value), || {
            format!("the store to `{name}`")
        })?;
        let agrees = self.tracer.condition(condition, cycle) == self.expected.of(enable);
        require(agrees, || format!("`{name}` is stored under the wrong condition"))
    }

    fn ram(&mut self, ram: Ram, ports: RamPorts, reader: &Instance) -> Verdict {
        let (name, reads) = (&self.circuit.memories[ram.memory].name, self.starts(reader));
        for &(call, cycle) in &reads {
            self.carries(ports.read_address, cycle, self.expected.sent(call, 0), || {
                format!("a read of `{name}`")
            })?;
        }
        let writes_it = |instance: &&Instance| matches!(self.design.units[instance.unit].kind, UnitKind::WritePort(memory) if memory == ram.memory);
        let writer = self.circuit.instances.iter().find(writes_it);
        let (writes, WritePort { address, word, enable, lanes }) = match (writer, ports.write) {
            (None, None) => return Ok(()),
            (Some(writer), Some(port)) => (self.starts(writer), port),
            _ => return Err(format!("the ports of `{name}` are not those that are called")),
        };
        let pulses = self.pulses(&writes);
        let collides = self.schedule.collisions[ram.memory] || self.design.forwards_lanes(ram.memory);
        require(ram.reads_during_write || !collides, || format!("`{name}` is read while it is written"))?;
        let gate =
            self.tracer.control.gate(enable).filter(|gate| *gate.activity == pulses && gate.is_low_in_reset);
        let condition = gate.ok_or_else(|| format!("`{name}` is written outside its schedule"))?.condition;
        for (call, cycle) in writes {
            for (port, wire) in [(0, address), (1, word)].into_iter().chain(lanes.map(|lanes| (3, lanes))) {
                self.carries(wire, cycle, self.expected.sent(call, port), || format!("a write to `{name}`"))?;
            }
            let agrees = self.tracer.condition(condition, cycle) == self.expected.sent(call, 2);
            require(agrees, || format!("`{name}` is written under the wrong condition"))?;
        }
        Ok(())
    }

    fn outside(&mut self, module: &Extern, pins: &[CellId], instance: &Instance) -> Verdict {
        let (name, calls) = (&module.name, self.starts(instance));
        let reads = module.parameters.iter().zip(pins).flat_map(|(parameter, &pin)| {
            parameter.stages.as_deref().unwrap_or(&[(0, 0)]).iter().map(move |&(_, read)| (pin, read))
        });
        for (port, (pin, read)) in (0..).zip(reads) {
            for &(call, start) in &calls {
                self.carries(pin, start + read, self.expected.sent(call, port), || {
                    format!("an input of `{name}`")
                })?;
            }
        }
        let pulses = self.pulses(&calls);
        let starts_on_time =
            !has_go(module) || self.tracer.control.activity(pins[pins.len() - 1]).as_deref() == Some(&pulses);
        require(starts_on_time, || format!("`{name}` is started outside its schedule"))
    }
}
