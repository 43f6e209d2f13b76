//! An acyclic graph of operations on bit vectors.

use std::sync::Arc;

use dashu_int::UBig;
use gos_frontend::Span;
use gos_frontend::op::Op;
use index_vec::{IndexVec, define_index_type, index_vec};
use smallvec::SmallVec;

use super::{CallId, StateId};

define_index_type! {
    /// A [`Node`] of one [`Graph`].
    pub struct NodeId = u32;
}

/// The operands of a node.
pub type Operands = SmallVec<[NodeId; 4]>;

/// Nodes, each after its operands. A [`Kind::Receive`] also comes after the sends that it depends on, so a
/// pass keeps the order of sends and receives.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// The nodes.
    pub nodes: IndexVec<NodeId, Node>,
}

/// One operation, constant or port.
#[derive(Clone, Debug)]
pub struct Node {
    /// What it does.
    pub kind: Kind,
    /// What it reads.
    pub operands: Operands,
    /// Bits of its value; for a sink, of its first operand.
    pub width: u32,
    /// Where it comes from.
    pub origin: Origin,
}

/// The source of a node.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    /// The place.
    pub span: Span,
    /// The name that the source gave the value, such as `sum` or `window[2]`.
    pub name: Option<Arc<str>>,
}

/// What a [`Node`] does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// These bits, at any time.
    Const(UBig),
    /// An operation.
    Op(Op),
    /// Its first operand, but not before the others are ready. It is how `seq` waits.
    After,
    /// An input of the graph.
    Input(u32),
    /// A sink: an output of the graph.
    Output(u32),
    /// The value of a state as the run before left it.
    Load(StateId),
    /// A sink: the value that a state is left with, and a one-bit enable.
    Store(StateId),
    /// A sink: an input of the called unit.
    Send(CallId, u32),
    /// An output of the called unit.
    Receive(CallId, u32),
}

impl Kind {
    /// Whether the node takes a value out of the graph and has none of its own.
    pub fn is_sink(&self) -> bool {
        matches!(self, Kind::Output(_) | Kind::Store(_) | Kind::Send(..))
    }

    /// The call that a send or a receive belongs to.
    pub(crate) fn call(&self) -> Option<CallId> {
        if let Kind::Send(call, _) | Kind::Receive(call, _) = *self { Some(call) } else { None }
    }
}

impl Node {
    /// The operation, if it is one.
    pub fn op(&self) -> Option<Op> {
        match self.kind {
            Kind::Op(op) => Some(op),
            _ => None,
        }
    }
}

impl Graph {
    /// Appends a node.
    pub fn push(&mut self, kind: Kind, operands: &[NodeId], width: u32, origin: Origin) -> NodeId {
        self.nodes.push(Node { kind, operands: Operands::from_slice(operands), width, origin })
    }

    /// The bits of a node, if it is a constant.
    pub fn constant(&self, id: NodeId) -> Option<&UBig> {
        match &self.nodes[id].kind {
            Kind::Const(bits) => Some(bits),
            _ => None,
        }
    }

    /// How many operands each node is.
    pub fn use_counts(&self) -> IndexVec<NodeId, u32> {
        let mut counts = index_vec![0; self.nodes.len()];
        for &operand in self.nodes.iter().flat_map(|node| &node.operands) {
            counts[operand] += 1;
        }
        counts
    }

    /// Drops the constants and operations that reach no sink. Ports stay, and so does the order.
    pub fn remove_dead(&mut self) {
        let mut live: IndexVec<NodeId, bool> = index_vec![false; self.nodes.len()];
        for (id, node) in self.nodes.iter_enumerated().rev() {
            live[id] |= !matches!(node.kind, Kind::Const(_) | Kind::Op(_) | Kind::After);
            if live[id] {
                node.operands.iter().for_each(|&operand| live[operand] = true);
            }
        }
        let mut moved: IndexVec<NodeId, NodeId> = IndexVec::with_capacity(live.len());
        let mut next = NodeId::new(0);
        self.nodes.raw.retain_mut(|node| {
            node.operands.iter_mut().for_each(|operand| *operand = moved[*operand]);
            let stays = live[moved.push(next)];
            next += usize::from(stays);
            stays
        });
    }
}

impl std::ops::Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id]
    }
}
