//! Builds the design from a trace: shared operations become calls, and what no result needs goes.

use std::sync::Arc;

use gos_frontend::core::{MemoryId, Program};
use gos_frontend::value_type::{IntType, ValueType};
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::contract::{Contraction, contract};
use super::liveness::live_nodes;
use super::trace::{Body, CalleeId, Owner, Trace};
use crate::internal::dataflow::controller::{Port, StreamPort};
use crate::internal::dataflow::{
    Call, CallId, Controller, Design, Graph, Kind, Lanes, NodeId, Operands, Origin, StateId, Unit, UnitId,
    UnitKind, address_width,
};

pub fn fold(
    program: &Program,
    trace: &Trace,
    controller: Option<Controller>,
    float_turns: Option<u32>,
) -> Design {
    let live = live_nodes(trace, controller.as_ref());
    let design = Design {
        span: program.span,
        inputs: trace.inputs.clone(),
        settings: trace.settings.clone(),
        result: controller.as_ref().and_then(stream_outputs).or(program.result.clone()),
        top: Graph::default(),
        units: IndexVec::new(),
        calls: IndexVec::new(),
        states: IndexVec::new(),
        memories: IndexVec::new(),
        lanes: Lanes::new(),
        controller,
    };
    let mut folder = Folder {
        program,
        trace,
        contraction: contract(trace, &live, float_turns),
        design,
        nodes: index_vec![None; live.len()],
        calls: FxHashMap::default(),
        units: FxHashMap::default(),
        states: FxHashMap::default(),
        memories: FxHashMap::default(),
        sent: FxHashSet::default(),
        ports: IndexVec::new(),
    };
    for id in live.indices().filter(|&id| live[id]) {
        folder.nodes[id] = match folder.contraction.owners[id] {
            Some(owner) => folder.shared_node(id, owner),
            None => Some(folder.top_node(id)),
        };
    }
    if let Some(controller) = &mut folder.design.controller {
        controller.ports = folder.ports;
    }
    folder.design
}

/// What the kernel of a process gives its streams.
fn stream_outputs(controller: &Controller) -> Option<ValueType> {
    let bits = |port: &StreamPort| {
        ValueType::Int(IntType { signed: false, width: 1 + if port.is_sent { port.width } else { 0 } })
    };
    Some(ValueType::Tuple(controller.flow.process.as_ref()?.ports.iter().map(bits).collect()))
}

/// Each map leads from a number in the trace to the one in the design, which is given on first use.
struct Folder<'a> {
    program: &'a Program,
    trace: &'a Trace,
    contraction: Contraction,
    design: Design,
    nodes: IndexVec<NodeId, Option<NodeId>>,
    calls: FxHashMap<CallId, CallId>,
    units: FxHashMap<CalleeId, UnitId>,
    states: FxHashMap<StateId, StateId>,
    memories: FxHashMap<MemoryId, MemoryId>,
    sent: FxHashSet<(CallId, u32)>,
    ports: IndexVec<StateId, Port>,
}

impl Folder<'_> {
    fn in_top(&self, id: NodeId) -> NodeId {
        self.nodes[id].expect("what the top graph reads is exported")
    }

    fn top_node(&mut self, id: NodeId) -> NodeId {
        let node = &self.trace.graph[id];
        let kind = match node.kind {
            Kind::Load(state) => Kind::Load(self.state(state)),
            Kind::Store(state) => Kind::Store(self.state(state)),
            Kind::Send(call, port) => Kind::Send(self.call(call), port),
            Kind::Receive(call, port) => Kind::Receive(self.call(call), port),
            ref other => other.clone(),
        };
        let operands: Operands = node.operands.iter().map(|&operand| self.in_top(operand)).collect();
        self.design.top.push(kind, &operands, node.width, node.origin.clone())
    }

    /// Sends what an operation of a shared circuit reads from outside, and receives it if it is read there.
    fn shared_node(&mut self, id: NodeId, owner: Owner) -> Option<NodeId> {
        let (node, call) = (&self.trace.graph[id], self.call(owner.call));
        let operator = &self.contraction.operators[owner.operator];
        let mut origin = node.origin.clone();
        origin.span = self.design.calls[call].span;
        for (&operand, &input) in node.operands.iter().zip(&operator.inputs) {
            if let Some(input) = input.filter(|&input| self.sent.insert((call, input))) {
                let value = self.in_top(operand);
                self.design.top.push(
                    Kind::Send(call, input),
                    &[value],
                    self.trace.width(operand),
                    origin.clone(),
                );
            }
        }
        let output = operator.output.filter(|_| self.contraction.exported[id])?;
        Some(self.design.top.push(Kind::Receive(call, output), &[], node.width, origin))
    }

    fn state(&mut self, id: StateId) -> StateId {
        *self.states.entry(id).or_insert_with(|| {
            self.ports.extend(self.design.controller.iter().map(|controller| controller.ports[id]));
            self.design.states.push(self.trace.states[id].state.clone())
        })
    }

    fn memory(&mut self, id: MemoryId) -> MemoryId {
        *self.memories.entry(id).or_insert_with(|| {
            let memory = self.design.memories.push(self.program.memories[id].clone());
            self.design.lanes.extend(self.trace.lanes.get(&id).map(|lanes| (memory, lanes.clone())));
            memory
        })
    }

    fn call(&mut self, id: CallId) -> CallId {
        if let Some(&call) = self.calls.get(&id) {
            return call;
        }
        let (callee, span) = self.trace.calls[id];
        let unit = self.units.get(&callee).copied().unwrap_or_else(|| self.new_unit(callee));
        let (region, history) =
            (self.trace.regions.get(&id).copied(), self.trace.histories.get(&id).copied());
        let address = self.trace.addresses.get(&id).copied().unwrap_or_default();
        let call = self.design.calls.push(Call { unit, span, region, address, history });
        if let Some((guard, region)) = self.design.units[unit].guard.zip(region) {
            let passes = self.in_top(self.trace.predicates[region]);
            self.design.top.push(Kind::Send(call, guard), &[passes], 1, Origin { span, name: None });
        }
        self.calls.insert(id, call);
        call
    }

    fn new_unit(&mut self, id: CalleeId) -> UnitId {
        let callee = &self.trace.callees[id];
        let widths = |memory: MemoryId| {
            let memory = &self.program.memories[memory];
            (address_width(memory.depth), memory.width)
        };
        let (mut kind, mut inputs, outputs) = match callee.body {
            Body::Logic => {
                let inside = std::mem::take(&mut self.contraction.bodies[id]);
                (UnitKind::Logic(inside.graph), inside.inputs, inside.outputs)
            }
            Body::Extern(module) => {
                let module = &self.program.externs[module];
                let inputs = module.parameters.iter().flat_map(|parameter| {
                    std::iter::repeat_n(parameter.width, parameter.stages.as_ref().map_or(1, Vec::len))
                });
                (UnitKind::Extern(Arc::new(module.clone())), inputs.collect(), vec![module.width])
            }
            Body::ReadPort(memory) => {
                let (address, word) = widths(memory);
                (UnitKind::ReadPort(self.memory(memory)), vec![address], vec![word])
            }
            Body::WritePort(memory) => {
                let (address, word) = widths(memory);
                let lanes = self.trace.lanes.get(&memory).map(|lanes| lanes.len() as u32);
                let inputs = [address, word, 1].into_iter().chain(lanes).collect();
                (UnitKind::WritePort(self.memory(memory)), inputs, Vec::new())
            }
            Body::Assertion => (UnitKind::Assertion(callee.name.clone()), vec![1], Vec::new()),
        };
        let name = if callee.body == Body::Assertion { "assert".into() } else { callee.name.clone() };
        let (span, copies) = (callee.span, self.contraction.copies[id]);
        let guard = self.design.controller.as_ref().map(|_| inputs.len() as u32);
        inputs.extend(guard.map(|_| 1));
        if let (Some(guard), UnitKind::Logic(graph)) = (guard, &mut kind) {
            graph.push(Kind::Input(guard), &[], 1, Origin { span, name: Some("asked".into()) });
        }
        let unit = self.design.units.push(Unit {
            name,
            span,
            kind,
            copies,
            inputs,
            outputs,
            guard,
            is_accumulator: false,
        });
        self.units.insert(id, unit);
        unit
    }
}
