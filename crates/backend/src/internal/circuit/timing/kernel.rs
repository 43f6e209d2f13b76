//! Compares the circuit of a kernel with its checked schedule.
//!
//! It follows one transition. Each store, call, jump and result must have its scheduled value, in its scheduled cycle
//! and under its own guard. That transitions do not get in each other's way is the checker's to show.

use dashu_int::UBig;
use gos_frontend::op::Op;
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::expected::{Expected, Leaf, Value};
use super::kernel_trace::{Pulse, Tracer};
use super::{Verdict, require};
use crate::internal::circuit::{
    CellId, Circuit, Inputs, Instance, KernelWires, Kind, Place, RamPorts, has_go,
};
use crate::internal::dataflow::controller::{Controller, HeadId, RegisterId, START};
use crate::internal::dataflow::{self, CallId, Design, NodeId, UnitKind};
use crate::internal::schedule::{ControllerTiming, Schedule};

type Pulses = FxHashSet<Pulse>;

impl Circuit {
    /// The first way in which this kernel, whose control is built but which is not yet swept, departs from `schedule`.
    pub fn verify_kernel(&self, design: &Design, schedule: &Schedule) -> Verdict {
        let (Some(wires), Some(controller), Some(timing)) =
            (&self.kernel, &design.controller, &schedule.controller)
        else {
            return Err("the circuit is no kernel".into());
        };
        let (tracer, expected) = (
            Tracer::new(
                self,
                wires,
                (design, controller),
                timing.intervals.iter().copied().min().unwrap_or(1),
            ),
            Expected::new(design, schedule, self),
        );
        let (pins, selects) = (&wires.pins[..], FxHashMap::default());
        let mut comparison =
            Comparison { circuit: self, design, schedule, controller, pins, tracer, expected, selects };
        comparison.registers()?;
        comparison.control(&self.heads(wires), timing)?;
        self.instances.iter().zip(pins).try_for_each(|(instance, pins)| comparison.calls(instance, pins))?;
        self.graph.node_indices().try_for_each(|id| comparison.inside(id))
    }

    pub(super) fn heads(&self, wires: &KernelWires) -> Inputs {
        Some(self.operands(wires.start, Op::Or))
            .filter(|heads| !heads.is_empty())
            .unwrap_or([wires.start][..].into())
    }

    /// The input of a flip-flop with this reset.
    fn next(&self, id: CellId, reset: bool) -> Option<CellId> {
        let is_flip_flop = self[id].kind == Kind::Register { depth: 1, reset: Some(reset.into()) };
        if let [next] = self.inputs(id)[..] { is_flip_flop.then_some(next) } else { None }
    }
}

struct Comparison<'a> {
    circuit: &'a Circuit,
    design: &'a Design,
    schedule: &'a Schedule,
    controller: &'a Controller,
    pins: &'a [Vec<CellId>],
    tracer: Tracer<'a>,
    expected: Expected<'a>,
    /// The clients that set each select of the pin in hand.
    selects: FxHashMap<CellId, Option<Pulses>>,
}

impl Comparison<'_> {
    fn guarded(&self, cycle: u32, guard: NodeId) -> Option<Pulse> {
        Some(Pulse { cycle, guard: self.expected.of(guard)? })
    }

    /// The pulse of a call, so many cycles after its start.
    fn turn(&self, call: CallId, offset: u32) -> Option<Pulse> {
        let guard = self.expected.sent(call, self.design.callee(call).guard?)?;
        Some(Pulse { cycle: self.schedule.calls[call].cycle + offset, guard })
    }

    fn turns(&self, instance: &Instance, offset: u32) -> Pulses {
        instance.calls.iter().filter_map(|&call| self.turn(call, offset)).collect()
    }

    fn is_any_of(&mut self, wire: CellId, pulses: &Pulses) -> bool {
        self.tracer.among(wire, pulses).as_ref() == Some(pulses)
    }

    fn registers(&mut self) -> Verdict {
        type Stores = FxHashSet<Option<(Pulse, Value)>>;
        let mut stores: IndexVec<RegisterId, Stores> =
            index_vec![Stores::default(); self.controller.registers.len()];
        for (node, time) in self.design.top.nodes.iter().zip(&self.schedule.top) {
            if let dataflow::Kind::Store(state) = node.kind {
                let store =
                    self.guarded(time.cycle, node.operands[1]).zip(self.expected.of(node.operands[0]));
                stores[self.controller.ports[state].register].insert(store);
            }
        }
        for id in self.circuit.graph.node_indices() {
            let Some(register) = self.tracer.register_of(id) else { continue };
            let declared = &self.controller.registers[register];
            let (name, reset) =
                (&declared.state.name, declared.is_persistent.then(|| declared.state.reset.clone()));
            require(self.circuit[id].kind == Kind::Variable { reset }, || {
                format!("`{name}` is not reset as declared")
            })?;
            let store = |pins: &[CellId]| {
                let pulse = self.tracer.pulse(pins[1])?;
                Some((pulse, self.tracer.value(pins[0], pulse.cycle)?))
            };
            let built: Stores = self.circuit.inputs(id).chunks(2).map(store).collect();
            require(built == stores[register] && !built.contains(&None), || {
                format!("`{name}` is not stored as scheduled")
            })?;
        }
        Ok(())
    }

    fn control(&mut self, heads: &[CellId], timing: &ControllerTiming) -> Verdict {
        let (circuit, flow, latency) = (self.circuit, &self.controller.flow, self.schedule.latency);
        let mut jumps: IndexVec<HeadId, Pulses> = index_vec![Pulses::default(); flow.heads.len()];
        let mut done = Pulses::default();
        for node in &self.design.top.nodes {
            match node.kind {
                dataflow::Kind::Output(at) if at == self.controller.done => {
                    done.extend(self.guarded(latency - 1, node.operands[0]))
                }
                dataflow::Kind::Output(at) if let Some(id) = self.controller.decided_by(at) => jumps
                    [flow.transitions[id].to]
                    .extend(self.guarded(timing.intervals[id] - 1, node.operands[0])),
                _ => {}
            }
        }
        let first = flow.process.as_ref().map(|process| process.first_head);
        for (head, &wire) in flow.heads.indices().zip(heads).skip(usize::from(first.is_none())) {
            let is_entered = circuit.next(wire, first == Some(head.index())).is_some_and(|next| match jumps
                [head]
                .is_empty()
            {
                true => circuit[next].kind == Kind::Const(0u8.into()),
                false => self.is_any_of(next, &jumps[head]),
            });
            require(is_entered, || format!("head {} is not entered as scheduled", head.index()))?;
        }
        if first.is_some() {
            return self.streams();
        }
        let waits = flow.transitions.position(|each| (each.from, each.to) == (START, START));
        let ready = self.ready(heads[0], &jumps[START], waits.map_or(1, |id| timing.intervals[id]));
        let mut results = self.expected.results(&circuit.ports).into_iter();
        for id in circuit.graph.node_indices() {
            let (Kind::Output(port), &[wire]) = (&circuit[id].kind, &circuit.inputs(id)[..]) else {
                continue;
            };
            let agrees = match &**port {
                "in_ready" => ready == Some(wire),
                "out_valid" => circuit.next(wire, false).is_some_and(|next| self.is_any_of(next, &done)),
                _ => results
                    .next()
                    .flatten()
                    .is_some_and(|value| self.tracer.value(wire, latency) == Some(value)),
            };
            require(agrees, || format!("the port `{port}` does not keep its schedule"))?;
        }
        require(results.next().is_none(), || "a result has no port".into())
    }

    /// A process takes and sends in the scheduled cycles, and sends the scheduled items.
    fn streams(&mut self) -> Verdict {
        let (circuit, top) = (self.circuit, &self.design.top);
        let driver = |port: &str| {
            let output = circuit
                .graph
                .node_indices()
                .find(|&id| matches!(&circuit[id].kind, Kind::Output(name) if **name == *port));
            Some(circuit.inputs(output?)[0])
        };
        let mut wires = circuit.ports.outputs.iter().map(|output| driver(&output.port));
        for (at, port) in (0..).zip(self.controller.flow.ports()) {
            let mut agrees = || {
                let id = top.nodes.position(|node| node.kind == dataflow::Kind::Output(at))?;
                let (cycle, whole) = (self.schedule.top[id].cycle, self.expected.of(top[id].operands[0]));
                let bits = |low, width| Value::operation(Op::Slice { low }, width, cycle, &[whole]);
                let guard = if port.is_sent { bits(port.width, 1) } else { whole }?;
                let is_on_time = self.tracer.pulse(wires.next()??) == Some(Pulse { cycle, guard });
                Some(
                    is_on_time
                        && (!port.is_sent || self.tracer.value(wires.next()??, cycle) == bits(0, port.width)),
                )
            };
            require(agrees() == Some(true), || {
                format!("the stream `{}` does not keep its schedule", port.name)
            })?;
        }
        Ok(())
    }

    /// The wire that lets a run be `accepted`, if it is high after each of `returns`, and `waits` cycles after no run came.
    fn ready(&mut self, accepted: CellId, returns: &Pulses, waits: u32) -> Option<CellId> {
        let circuit = self.circuit;
        let [valid, ready] = circuit.operands(accepted, Op::And)[..] else { return None };
        let [idle, running] = circuit.operands(ready, Op::And)[..] else { return None };
        let mut causes = circuit.operands(circuit.next(idle, true)?, Op::Or);
        let mut missed = causes.pop()?;
        if waits > 1 {
            (circuit[missed].kind == Kind::Register { depth: waits - 1, reset: Some(0u8.into()) })
                .then_some(())?;
            missed = circuit.inputs(missed)[0];
        }
        let [was_idle, absent] = circuit.operands(missed, Op::And)[..] else { return None };
        let built: Option<Pulses> = causes.into_iter().map(|cause| self.tracer.pulse(cause)).collect();
        let has_ports = circuit.is_port(valid, "in_valid")
            && circuit.is_negated_port(absent, "in_valid")
            && circuit.is_negated_port(running, "rst");
        (has_ports && was_idle == idle && built.as_ref() == Some(returns)).then_some(ready)
    }

    /// Each pin carries what a client sent, in that client's turn.
    fn calls(&mut self, instance: &Instance, pins: &[CellId]) -> Verdict {
        let offsets = &self.schedule.units[instance.unit].inputs;
        for (at, &pin) in (0..).zip(pins) {
            // The stages of a by-name parameter take turns on one pin.
            let stages = pins.iter().zip(offsets).filter(|&(&other, _)| other == pin);
            let turns: Pulses = stages.flat_map(|(_, &offset)| self.turns(instance, offset)).collect();
            self.selects.clear();
            for &call in &instance.calls {
                let Some(sent) = self.expected.sent(call, at) else { continue };
                let (wire, offset) = (self.circuit.inputs(pin)[0], offsets[at as usize]);
                let agrees = match self.turn(call, offset) {
                    // Calls that are never made may share a cycle, and then nothing tells them apart.
                    Some(turn) if turn.guard == Value::of(Leaf::Const(&UBig::ZERO, 1)) => true,
                    Some(turn) => self.steers(wire, sent, turn, &turns).is_some(),
                    // A call without a guard has its unit to itself.
                    None => {
                        let cycle = self.schedule.calls[call].cycle + offset;
                        instance.calls.len() == 1 && self.tracer.value(wire, cycle) == Some(sent)
                    }
                };
                require(agrees, || format!("`{}` is not sent its scheduled value", instance.name))?;
            }
        }
        Ok(())
    }

    /// Succeeds if a wire has `value` in the `turn` that is one of `turns`, or chooses a wire that has.
    fn steers(&mut self, wire: CellId, value: Value, turn: Pulse, turns: &Pulses) -> Option<()> {
        if self.tracer.value(wire, turn.cycle) == Some(value) {
            return Some(());
        }
        let inputs = self.circuit.inputs(wire);
        let (select, candidates): (Inputs, Inputs) = match (&self.circuit[wire].kind, &inputs[..]) {
            (Kind::Mux4, all) => (all[..2].into(), all[2..].into()),
            (Kind::Op(Op::Select), &[guard, set, clear]) => ([guard][..].into(), [clear, set][..].into()),
            (Kind::Op(Op::Index), [index, all @ ..]) => {
                (self.circuit.operands(*index, Op::Concat), all.into())
            }
            _ => return None,
        };
        let mut number = 0;
        for &bit in select.iter().rev() {
            let clients =
                self.selects.entry(bit).or_insert_with(|| self.tracer.among(bit, turns)).as_ref()?;
            number = number << 1 | usize::from(clients.contains(&turn));
        }
        self.steers(*candidates.get(number).filter(|_| !select.is_empty())?, value, turn, turns)
    }

    /// A RAM or an extern is joined to its pins, and works when a client asks.
    fn inside(&mut self, id: CellId) -> Verdict {
        let (circuit, inputs) = (self.circuit, self.circuit.inputs(id));
        let Place::Unit { instance: at, .. } = circuit[id].place else { return Ok(()) };
        let (instance, pins) = (&circuit.instances[at], &self.pins[at]);
        let agrees = match &circuit[id].kind {
            Kind::Router(shape) => shape.ports.iter().all(|&port| shape.depth + 1 >= port),
            &Kind::Extern(module) => {
                let mut expected = pins.clone();
                expected.dedup();
                inputs.starts_with(&expected)
                    && (!has_go(&circuit.externs[module])
                        || self.is_any_of(inputs[expected.len()], &self.turns(instance, 0)))
            }
            Kind::Ram(ram) => {
                let writes_it = |each: &Instance| matches!(self.design.units[each.unit].kind, UnitKind::WritePort(memory) if memory == ram.memory);
                let ports = RamPorts::of(&inputs);
                let is_written = match (circuit.instances.iter().position(writes_it), ports.write) {
                    (Some(writer), Some(port)) => {
                        let (pins, turns) = (&self.pins[writer], self.turns(&circuit.instances[writer], 0));
                        pins[..2] == [port.address, port.word]
                            && pins.get(3) == port.lanes.as_ref()
                            && (ram.reads_during_write
                                || !self.schedule.collisions[ram.memory]
                                    && !self.design.forwards_lanes(ram.memory))
                            && matches!(circuit.operands(port.enable, Op::And)[..], [go, enable, running]
                                if enable == pins[2] && circuit.is_negated_port(running, "rst") && self.is_any_of(go, &turns))
                    }
                    (writer, port) => writer.is_none() && port.is_none(),
                };
                is_written && ports.read_address == pins[0]
            }
            _ => true,
        };
        require(agrees, || format!("`{}` does not work as scheduled", instance.name))
    }
}
