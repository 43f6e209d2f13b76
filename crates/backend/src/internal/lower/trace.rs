//! One run with every shared call written out, and a record of which operations are the same circuit.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use dashu_int::UBig;
use gos_frontend::Span;
use gos_frontend::core::{ExternId, Input, MemoryId};
use gos_frontend::op::Op;
use gos_inference::internal::clocked::{Address, History};
use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::positions::StepId;
use crate::internal::dataflow::controller::{Flow, Region, RegionId, Register};
use crate::internal::dataflow::{CallId, Graph, Kind, Lanes, NodeId, Origin, StateId};

define_index_type! {
    /// A [`Callee`].
    pub struct CalleeId = u32;
}
define_index_type! {
    /// One operation of a [`Callee`], whichever call it works for.
    pub struct OperatorId = u32;
}

/// Something that calls take turns on.
#[derive(Clone)]
pub struct Callee {
    pub name: Arc<str>,
    pub span: Span,
    pub copies: Copies,
    pub body: Body,
}

/// How many of a [`Callee`] may be built.
#[derive(Clone, Copy)]
pub enum Copies {
    Own(u32),
    /// As many as of the circuit that it is a part of.
    As(CalleeId),
}

/// What a [`Callee`] is made of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Body {
    /// The nodes that its calls own.
    Logic,
    Extern(ExternId),
    ReadPort(MemoryId),
    WritePort(MemoryId),
    /// The callee's name is the message.
    Assertion,
}

/// The place of a node in a call of a shared circuit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Owner {
    pub call: CallId,
    pub operator: OperatorId,
}

/// The run. Only calls of circuits that are not [`Body::Logic`] have sends and receives yet.
#[derive(Default)]
pub struct Trace {
    pub graph: Graph,
    /// The parameters, and then what the streams of a process bring in.
    pub inputs: Vec<Input>,
    pub settings: Range<u32>,
    pub owners: IndexVec<NodeId, Option<Owner>>,
    pub callees: IndexVec<CalleeId, Callee>,
    pub calls: IndexVec<CallId, (CalleeId, Span)>,
    /// The variables. Each region loads and stores them for itself; in a kernel, these are the ports of registers.
    pub states: IndexVec<StateId, Register>,
    pub flow: Flow,
    pub extents: IndexVec<RegionId, Extent>,
    /// What is known of the accesses to memories.
    pub addresses: FxHashMap<CallId, Address>,
    pub histories: FxHashMap<CallId, History>,
    pub lanes: Lanes,
    /// In a kernel, whether the transition passes each region, and the region of each call.
    pub predicates: IndexVec<RegionId, NodeId>,
    pub regions: FxHashMap<CallId, RegionId>,
    /// In a kernel, the call of a shared circuit that each call is a part of. One with a loop in it has several.
    pub wholes: FxHashMap<CallId, CallId>,
    /// The parameter for which each call passes a value.
    pub passed_as: FxHashMap<(CallId, NodeId), Arc<str>>,
    operators: FxHashMap<OperatorKey, OperatorId>,
    constants: FxHashMap<(UBig, u32), NodeId>,
}

/// The nodes of a region, and how it ends.
pub struct Extent {
    first: NodeId,
    /// What chooses between two successors.
    pub guard: Option<NodeId>,
    /// An earlier region that makes this one's calls, before it is known whether they are needed.
    pub speculated_in: Option<RegionId>,
}

/// Nodes are one operator if the same step made them and they compute the same function.
#[derive(Clone, PartialEq, Eq, Hash)]
struct OperatorKey {
    callee: CalleeId,
    step: StepId,
    ordinal: u32,
    kind: Kind,
    width: u32,
    operand_widths: Vec<u32>,
}

/// Where the nodes of one step go.
pub struct Cursor {
    /// The call that owns them, and the step; `None` in the top graph.
    owner: Option<(CallId, StepId)>,
    /// How many nodes it has made.
    ordinal: u32,
    pub origin: Origin,
}

impl Cursor {
    pub fn new(call: Option<CallId>, step: StepId, origin: Origin) -> Self {
        Cursor { owner: call.map(|call| (call, step)), ordinal: 0, origin }
    }

    pub fn call(&self) -> Option<CallId> {
        self.owner.map(|(call, _)| call)
    }

    /// For nodes that no shared circuit owns.
    pub fn top(origin: Origin) -> Self {
        Cursor { owner: None, ordinal: 0, origin }
    }
}

impl Trace {
    /// A trace with the same callees and calls.
    pub fn without_nodes(&self) -> Trace {
        Trace {
            inputs: self.inputs.clone(),
            settings: self.settings.clone(),
            callees: self.callees.clone(),
            calls: self.calls.clone(),
            addresses: self.addresses.clone(),
            histories: self.histories.clone(),
            lanes: self.lanes.clone(),
            operators: self.operators.clone(),
            ..Trace::default()
        }
    }

    pub fn start_region(&mut self) -> RegionId {
        self.extents.push(Extent { first: self.graph.nodes.len_idx(), guard: None, speculated_in: None });
        self.flow.regions.push(Region::default())
    }

    /// The region that new nodes go in.
    pub fn region(&self) -> RegionId {
        self.extents.last_idx()
    }

    pub fn region_of(&self, node: NodeId) -> RegionId {
        RegionId::new(self.extents.raw.partition_point(|extent| extent.first <= node) - 1)
    }

    pub fn nodes_of(&self, region: RegionId) -> impl Iterator<Item = NodeId> + use<> {
        let end = self.extents.get(region + 1).map_or(self.graph.nodes.len_idx(), |next| next.first);
        (self.extents[region].first.index()..end.index()).map(NodeId::new)
    }

    /// The calls of each memory's ports in program order, each with the send of its address.
    pub fn accesses_by_memory(&self) -> BTreeMap<MemoryId, Vec<(CallId, NodeId)>> {
        let mut accesses: BTreeMap<MemoryId, Vec<_>> = BTreeMap::new();
        for (id, node) in self.graph.nodes.iter_enumerated() {
            if let Kind::Send(call, 0) = node.kind
                && let Body::ReadPort(memory) | Body::WritePort(memory) =
                    self.callees[self.calls[call].0].body
            {
                accesses.entry(memory).or_default().push((call, id));
            }
        }
        accesses
    }

    pub fn width(&self, node: NodeId) -> u32 {
        self.graph[node].width
    }

    pub fn node(&mut self, cursor: &mut Cursor, kind: Kind, operands: &[NodeId], width: u32) -> NodeId {
        let owner = cursor.owner.map(|(call, step)| {
            cursor.ordinal += 1;
            let key = OperatorKey {
                callee: self.calls[call].0,
                step,
                ordinal: cursor.ordinal,
                kind: kind.clone(),
                width,
                operand_widths: operands.iter().map(|&operand| self.width(operand)).collect(),
            };
            let fresh = OperatorId::new(self.operators.len());
            Owner { call, operator: *self.operators.entry(key).or_insert(fresh) }
        });
        self.owners.push(owner);
        self.graph.push(kind, operands, width, cursor.origin.clone())
    }

    pub fn op(&mut self, cursor: &mut Cursor, op: Op, operands: &[NodeId], width: u32) -> NodeId {
        self.node(cursor, Kind::Op(op), operands, width)
    }

    /// `then` where `guard` is set, and `otherwise` where it is clear.
    pub fn select(&mut self, cursor: &mut Cursor, guard: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        self.op(cursor, Op::Select, &[guard, then, otherwise], self.width(then))
    }

    /// Equal constants are one node.
    pub fn constant(&mut self, bits: UBig, width: u32, span: Span) -> NodeId {
        if let Some(&node) = self.constants.get(&(bits.clone(), width)) {
            return node;
        }
        let node =
            self.node(&mut Cursor::top(Origin { span, name: None }), Kind::Const(bits.clone()), &[], width);
        self.constants.insert((bits, width), node);
        node
    }

    /// A call of an extern or a memory port, and its result if it has one of this width.
    pub fn call_fixed(
        &mut self,
        callee: CalleeId,
        inputs: &[NodeId],
        width: Option<u32>,
        origin: Origin,
    ) -> Option<NodeId> {
        let call = self.calls.push((callee, origin.span));
        let mut cursor = Cursor::top(origin);
        for (port, &input) in (0..).zip(inputs) {
            self.node(&mut cursor, Kind::Send(call, port), &[input], self.width(input));
        }
        width.map(|width| self.node(&mut cursor, Kind::Receive(call, 0), &[], width))
    }

    pub fn name_if_unnamed(&mut self, node: NodeId, name: &Arc<str>) {
        let node = &mut self.graph.nodes[node];
        if matches!(node.kind, Kind::Op(_) | Kind::Receive(..)) {
            node.origin.name.get_or_insert_with(|| name.clone());
        }
    }

    /// The addresses, words and enables of the memory writes of the current region from this node on.
    pub fn sent_to_memory_since(&self, first: NodeId) -> impl Iterator<Item = NodeId> {
        let writes = |call: CallId| matches!(self.callees[self.calls[call].0].body, Body::WritePort(_));
        let nodes = self.graph.nodes.raw[first.max(self.extents[self.region()].first).index()..].iter();
        nodes
            .filter(move |node| matches!(node.kind, Kind::Send(call, _) if writes(call)))
            .map(|node| node.operands[0])
    }

    pub fn copies(&self, mut callee: CalleeId) -> u32 {
        loop {
            match self.callees[callee].copies {
                Copies::Own(copies) => return copies,
                Copies::As(whole) => callee = whole,
            }
        }
    }

    pub fn operator_count(&self) -> usize {
        self.operators.len()
    }
}
