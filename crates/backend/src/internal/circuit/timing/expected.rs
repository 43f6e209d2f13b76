//! The value that a scheduled design gives each node, as an expression.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use dashu_int::UBig;
use gos_frontend::op::Op;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::internal::circuit::{Circuit, Ports};
use crate::internal::dataflow::controller::RegisterId;
use crate::internal::dataflow::{CallId, Design, Graph, Kind, Node, NodeId, StateId};
use crate::internal::schedule::Schedule;

/// The fingerprint of an expression, so that a design with every call written out need not be held.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(u64);

/// A value that no operation of the run makes.
#[derive(Hash)]
pub enum Leaf<'a> {
    Const(&'a UBig, u32),
    Input(u32),
    Load(StateId),
    /// The answer of a RAM or an extern.
    Answer(CallId),
    /// What a kernel's register holds in a cycle.
    Held(RegisterId, u32),
    /// What an input of an instance in a kernel carries in a cycle.
    Pin(usize, u32, u32),
    /// What a RAM or an extern in a kernel answers to whichever call starts in a cycle.
    Reply(usize, u32),
}

impl Value {
    pub fn of(leaf: Leaf) -> Self {
        let mut hasher = DefaultHasher::new();
        leaf.hash(&mut hasher);
        Value(hasher.finish())
    }

    /// Logic works in one cycle, and wiring in any. `None` if an operand is.
    pub fn operation(op: Op, width: u32, cycle: u32, operands: &[Option<Value>]) -> Option<Self> {
        if let (Op::Concat, &[only]) = (op, operands) {
            return only;
        }
        let mut hasher = DefaultHasher::new();
        (op, width, (!op.is_wiring()).then_some(cycle)).hash(&mut hasher);
        for operand in operands {
            operand.as_ref()?.hash(&mut hasher);
        }
        Some(Value(hasher.finish()))
    }
}

/// `None` for a sink, and for what depends on an input that its call leaves out.
type Values = IndexVec<NodeId, Option<Value>>;

pub struct Expected<'a> {
    design: &'a Design,
    schedule: &'a Schedule,
    /// In a kernel, the instance that serves each call.
    instances: FxHashMap<CallId, usize>,
    top: Values,
    sent: FxHashMap<(CallId, u32), Option<Value>>,
}

impl<'a> Expected<'a> {
    pub fn new(design: &'a Design, schedule: &'a Schedule, circuit: &Circuit) -> Self {
        let served = circuit.instances.iter().enumerate().filter(|_| design.controller.is_some());
        let instances =
            served.flat_map(|(at, each)| each.calls.iter().map(move |&call| (call, at))).collect();
        let mut expected =
            Expected { design, schedule, instances, top: Values::new(), sent: FxHashMap::default() };
        // The outputs of each call, as far as its inputs had been sent.
        let mut answers: FxHashMap<CallId, Vec<Option<Value>>> = FxHashMap::default();
        for (node, time) in design.top.nodes.iter().zip(&schedule.top) {
            let value = match node.kind {
                Kind::Input(at) => Some(Value::of(Leaf::Input(at))),
                Kind::Load(state) => Some(Value::of(match &design.controller {
                    Some(controller) => Leaf::Held(controller.ports[state].register, time.cycle),
                    None => Leaf::Load(state),
                })),
                Kind::Send(call, at) => {
                    expected.sent.insert((call, at), expected.top[node.operands[0]]);
                    None
                }
                Kind::Receive(call, at) => match design.callee(call).kind.graph() {
                    None => Some(Value::of(match expected.instances.get(&call) {
                        Some(&instance) => Leaf::Reply(instance, schedule.calls[call].cycle),
                        None => Leaf::Answer(call),
                    })),
                    Some(graph) => {
                        answers.get(&call).and_then(|outputs| outputs[at as usize]).or_else(|| {
                            answers.entry(call).insert_entry(expected.outputs(call, graph)).get()[at as usize]
                        })
                    }
                },
                _ => computed(node, time.cycle, &expected.top),
            };
            expected.top.push(value);
        }
        expected
    }

    /// The value of a node of the top graph.
    pub fn of(&self, id: NodeId) -> Option<Value> {
        self.top[id]
    }

    pub fn sent(&self, call: CallId, input: u32) -> Option<Value> {
        self.sent.get(&(call, input)).copied().flatten()
    }

    /// The value of each output port.
    pub fn results(&self, ports: &Ports) -> Vec<Option<Value>> {
        let nodes = self.design.top.nodes.iter_enumerated();
        let outputs: BTreeMap<u32, NodeId> = nodes
            .filter_map(|(id, node)| if let Kind::Output(at) = node.kind { Some((at, id)) } else { None })
            .collect();
        let integer = |at: u32| {
            if let Some(controller) = &self.design.controller
                && let Some(register) = *controller.results.get(at as usize)?
            {
                let shown = self.schedule.top[*outputs.get(&controller.done)?].cycle + 1;
                return Some((
                    controller.registers[register].state.width,
                    Some(Value::of(Leaf::Held(register, shown))),
                ));
            }
            let id = self.design.top[*outputs.get(&at)?].operands[0];
            Some((self.design.top[id].width, self.top[id]))
        };
        let mut integers = (0..).map_while(integer);
        let port = |width: u32| {
            let (mut parts, mut filled) = (Vec::new(), 0);
            while filled < width {
                let (bits, value) = integers.next()?;
                filled += bits;
                parts.push(value);
            }
            Value::operation(Op::Concat, width, 0, &parts)
        };
        ports.outputs.iter().map(|output| output.width).map(port).collect()
    }

    fn outputs(&self, call: CallId, graph: &Graph) -> Vec<Option<Value>> {
        let (start, timing) =
            (self.schedule.calls[call].cycle, &self.schedule.units[self.design.calls[call].unit]);
        let (mut values, mut outputs) =
            (Values::with_capacity(graph.nodes.len()), vec![None; timing.outputs.len()]);
        for (node, time) in graph.nodes.iter().zip(&timing.nodes) {
            if let Kind::Output(at) = node.kind {
                outputs[at as usize] = values[node.operands[0]];
            }
            values.push(match node.kind {
                Kind::Input(at) => match self.instances.get(&call) {
                    Some(&instance) => {
                        Some(Value::of(Leaf::Pin(instance, at, start + timing.inputs[at as usize])))
                    }
                    None => self.sent(call, at),
                },
                _ => computed(node, start + time.cycle, &values),
            });
        }
        outputs
    }
}

fn computed(node: &Node, cycle: u32, values: &Values) -> Option<Value> {
    match &node.kind {
        Kind::Const(bits) => Some(Value::of(Leaf::Const(bits, node.width))),
        Kind::After => values[node.operands[0]],
        &Kind::Op(op) => {
            let operands: smallvec::SmallVec<[_; 4]> =
                node.operands.iter().map(|&operand| values[operand]).collect();
            Value::operation(op, node.width, cycle, &operands)
        }
        _ => None,
    }
}
