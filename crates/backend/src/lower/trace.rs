//! One run with every shared call written out, and a record of which operations are the same circuit.

use std::sync::Arc;

use dashu_int::UBig;
use gos_frontend::Span;
use gos_frontend::core::{ExternId, MemoryId, VariableId};
use gos_frontend::op::Op;
use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use crate::dataflow::{CallId, Graph, Kind, NodeId, Origin, StateId};

define_index_type! {
    /// A [`Circuit`].
    pub struct CircuitId = u32;
}
define_index_type! {
    /// One operation of a [`Circuit`], whichever call it works for.
    pub struct SlotId = u32;
}

/// Something that calls take turns on.
pub struct Circuit {
    pub name: Arc<str>,
    pub span: Span,
    pub copies: Copies,
    pub body: Body,
}

/// How many of a [`Circuit`] may be built.
#[derive(Clone, Copy)]
pub enum Copies {
    Own(u32),
    /// As many as of the circuit that it is a part of.
    As(CircuitId),
}

/// What a [`Circuit`] is made of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Body {
    /// The nodes that its calls own.
    Logic,
    Extern(ExternId),
    ReadPort(MemoryId),
    WritePort(MemoryId),
}

/// The place of a node in a call of a shared circuit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Owner {
    pub call: CallId,
    pub slot: SlotId,
}

/// The run. Only calls of circuits that are not [`Body::Logic`] have sends and receives yet.
#[derive(Default)]
pub struct Trace {
    pub graph: Graph,
    pub owners: IndexVec<NodeId, Option<Owner>>,
    pub circuits: IndexVec<CircuitId, Circuit>,
    pub calls: IndexVec<CallId, (CircuitId, Span)>,
    pub states: IndexVec<StateId, VariableId>,
    /// The parameter for which each call passes a value.
    pub passed_as: FxHashMap<(CallId, NodeId), Arc<str>>,
    slots: FxHashMap<SlotKey, SlotId>,
    constants: FxHashMap<(UBig, u32), NodeId>,
}

/// Nodes are one slot if the same step made them and they compute the same function.
#[derive(PartialEq, Eq, Hash)]
struct SlotKey {
    circuit: CircuitId,
    step: usize,
    ordinal: u32,
    kind: Kind,
    width: u32,
    operand_widths: Vec<u32>,
}

/// Where the nodes of one step go.
pub struct Site {
    /// The call that owns them; `None` in the top graph.
    pub call: Option<CallId>,
    /// The address of the step, which stands for it.
    step: usize,
    /// How many nodes it has made.
    ordinal: u32,
    pub origin: Origin,
}

impl Site {
    pub fn new(call: Option<CallId>, step: usize, origin: Origin) -> Self {
        Site { call, step, ordinal: 0, origin }
    }

    /// For nodes that no shared circuit owns.
    pub fn top(origin: Origin) -> Self {
        Site::new(None, 0, origin)
    }
}

impl Trace {
    pub fn width(&self, node: NodeId) -> u32 {
        self.graph[node].width
    }

    pub fn node(&mut self, site: &mut Site, kind: Kind, operands: &[NodeId], width: u32) -> NodeId {
        let owner = site.call.map(|call| {
            site.ordinal += 1;
            let key = SlotKey {
                circuit: self.calls[call].0,
                step: site.step,
                ordinal: site.ordinal,
                kind: kind.clone(),
                width,
                operand_widths: operands.iter().map(|&operand| self.width(operand)).collect(),
            };
            let fresh = SlotId::new(self.slots.len());
            Owner { call, slot: *self.slots.entry(key).or_insert(fresh) }
        });
        self.owners.push(owner);
        self.graph.push(kind, operands, width, site.origin.clone())
    }

    pub fn op(&mut self, site: &mut Site, op: Op, operands: &[NodeId], width: u32) -> NodeId {
        self.node(site, Kind::Op(op), operands, width)
    }

    /// `then` where `guard` is set, and `otherwise` where it is clear.
    pub fn select(&mut self, site: &mut Site, guard: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        self.op(site, Op::Select, &[guard, then, otherwise], self.width(then))
    }

    /// Equal constants are one node.
    pub fn constant(&mut self, bits: UBig, width: u32, span: Span) -> NodeId {
        if let Some(&node) = self.constants.get(&(bits.clone(), width)) {
            return node;
        }
        let node =
            self.node(&mut Site::top(Origin { span, name: None }), Kind::Const(bits.clone()), &[], width);
        self.constants.insert((bits, width), node);
        node
    }

    /// A call of an extern or a memory port, and its result if it has one of this width.
    pub fn call_fixed(
        &mut self,
        circuit: CircuitId,
        inputs: &[NodeId],
        width: Option<u32>,
        origin: Origin,
    ) -> Option<NodeId> {
        let call = self.calls.push((circuit, origin.span));
        let mut site = Site::top(origin);
        for (port, &input) in (0..).zip(inputs) {
            self.node(&mut site, Kind::Send(call, port), &[input], self.width(input));
        }
        width.map(|width| self.node(&mut site, Kind::Receive(call, 0), &[], width))
    }

    pub fn name_if_unnamed(&mut self, node: NodeId, name: &Arc<str>) {
        let node = &mut self.graph.nodes[node];
        if matches!(node.kind, Kind::Op(_) | Kind::Receive(..)) {
            node.origin.name.get_or_insert_with(|| name.clone());
        }
    }

    /// The addresses, words and enables of the memory writes from this node on.
    pub fn sent_to_memory_since(&self, first: NodeId) -> impl Iterator<Item = NodeId> {
        let writes = |call: CallId| matches!(self.circuits[self.calls[call].0].body, Body::WritePort(_));
        let nodes = self.graph.nodes.raw[first.index()..].iter();
        nodes
            .filter(move |node| matches!(node.kind, Kind::Send(call, _) if writes(call)))
            .map(|node| node.operands[0])
    }

    pub fn copies(&self, mut circuit: CircuitId) -> u32 {
        loop {
            match self.circuits[circuit].copies {
                Copies::Own(copies) => return copies,
                Copies::As(whole) => circuit = whole,
            }
        }
    }

    pub fn slot_count(&self) -> usize {
        self.slots.len()
    }
}
