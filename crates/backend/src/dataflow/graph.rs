//! An acyclic graph of operations on bit vectors.

use std::sync::Arc;

use dashu_int::UBig;
use gos_frontend::Span;
use gos_frontend::op::Op;
use index_vec::{IndexVec, define_index_type};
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
}

impl std::ops::Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id]
    }
}
