//! Builds graphs in which equal nodes are one node, constants are folded and wiring is canonical.

mod identities;
mod wiring;

use std::sync::Arc;

use dashu_int::UBig;
use gos_frontend::op::{Op, ones};
use rustc_hash::FxHashMap;

use super::{Graph, Kind, NodeId, Operands, Origin};

/// A graph under construction. No method makes logic slower or wider than it was asked for.
#[derive(Default)]
pub struct Builder {
    graph: Graph,
    existing: FxHashMap<(Kind, Operands, u32), NodeId>,
    moved: Vec<NodeId>,
    /// The names that nodes get at the end, if they have none by then.
    hints: Vec<(NodeId, Arc<str>)>,
    /// The origin that new nodes get.
    pub origin: Origin,
}

/// Copies a graph node by node, and leaves out what is dead afterwards.
///
/// `rewrite` gets each node of `old` and its operands in the new graph. It returns a replacement of the same
/// width, or `None` for a plain copy. What it builds has the old node's span, and the replacement its name.
pub fn rebuild(
    old: &Graph,
    mut rewrite: impl FnMut(&mut Builder, NodeId, &[NodeId]) -> Option<NodeId>,
) -> Graph {
    let mut builder = Builder::default();
    builder.existing.reserve(old.nodes.len());
    builder.graph.nodes.raw.reserve(old.nodes.len());
    builder.moved.reserve(old.nodes.len());
    for (id, node) in old.nodes.iter_enumerated() {
        let operands: Operands = node.operands.iter().map(|&operand| builder.moved(operand)).collect();
        builder.origin = Origin { span: node.origin.span, name: None };
        let new = rewrite(&mut builder, id, &operands)
            .unwrap_or_else(|| builder.node(node.kind.clone(), &operands, node.width));
        builder.name(new, node.origin.name.as_ref());
        builder.moved.push(new);
    }
    builder.finish()
}

impl Builder {
    /// The nodes so far.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// What [`rebuild`] made of an earlier node of the old graph.
    pub fn moved(&self, old: NodeId) -> NodeId {
        self.moved[old.index()]
    }

    /// The graph, without its dead nodes.
    pub fn finish(mut self) -> Graph {
        for (id, hint) in std::mem::take(&mut self.hints) {
            self.name(id, Some(&hint));
        }
        self.graph.remove_dead();
        self.graph
    }

    /// The width of a node.
    pub fn width(&self, id: NodeId) -> u32 {
        self.graph[id].width
    }

    /// Names a node, unless it is a constant or has a name.
    pub fn name(&mut self, id: NodeId, name: Option<&Arc<str>>) {
        let node = &mut self.graph.nodes[id];
        if node.origin.name.is_none() && !matches!(node.kind, Kind::Const(_)) {
            node.origin.name = name.cloned();
        }
    }

    /// Recalls a value of the source that may not survive, in a node that is only some `part` of it.
    pub(crate) fn hint(&mut self, id: NodeId, name: Option<Arc<str>>, part: &str) {
        let node = &self.graph[id];
        let is_named = |id: &NodeId| self.graph[*id].origin.name == name;
        if node.origin.name.is_none()
            && !node.operands.iter().any(is_named)
            && let Some(name) = name
        {
            self.hints.push((id, if name.contains(' ') { name } else { format!("{name} {part}").into() }));
        }
    }

    /// A node of any kind.
    pub fn node(&mut self, kind: Kind, operands: &[NodeId], width: u32) -> NodeId {
        match kind {
            Kind::Op(op) => self.op(op, operands, width),
            _ => self.intern(kind, operands, width),
        }
    }

    /// An operation, or something simpler with the same value.
    pub fn op(&mut self, op: Op, operands: &[NodeId], width: u32) -> NodeId {
        if let Some(bits) = self.fold(op, operands, width) {
            return self.constant(bits, width);
        }
        match op {
            Op::Slice { low } => self.slice(operands[0], low, width),
            Op::Concat => self.concat(operands),
            Op::Extend { signed } => self.resize(operands[0], width, signed),
            _ => self.logic(op, operands, width),
        }
    }

    /// A constant. The bits must fit.
    pub fn constant(&mut self, bits: UBig, width: u32) -> NodeId {
        self.intern(Kind::Const(bits), &[], width)
    }

    /// The constant with no bit set.
    pub fn zero(&mut self, width: u32) -> NodeId {
        self.constant(UBig::ZERO, width)
    }

    /// The constant with every bit set.
    pub fn ones(&mut self, width: u32) -> NodeId {
        self.constant(ones(width), width)
    }

    /// An operation on two operands that is as wide as the first.
    pub fn binary(&mut self, op: Op, left: NodeId, right: NodeId) -> NodeId {
        self.op(op, &[left, right], self.width(left))
    }

    /// The complement.
    pub fn not(&mut self, value: NodeId) -> NodeId {
        self.op(Op::Not, &[value], self.width(value))
    }

    /// `set` where the one-bit guard is set, and otherwise `clear`.
    pub fn select(&mut self, guard: NodeId, set: NodeId, clear: NodeId) -> NodeId {
        self.op(Op::Select, &[guard, set, clear], self.width(set))
    }

    /// `value` where the one-bit guard is set, and otherwise zero.
    pub(crate) fn only_if(&mut self, guard: NodeId, value: NodeId) -> NodeId {
        let zero = self.zero(self.width(value));
        self.select(guard, value, zero)
    }

    /// The operands of a node, if it is this operation.
    pub fn operands_of(&self, id: NodeId, op: Op) -> Option<Operands> {
        (self.graph[id].op() == Some(op)).then(|| self.graph[id].operands.clone())
    }

    /// Whether a node is the constant with no bit set.
    pub fn is_zero(&self, id: NodeId) -> bool {
        self.graph.constant(id).is_some_and(UBig::is_zero)
    }

    /// Whether a node is the constant with every bit set.
    pub fn is_ones(&self, id: NodeId) -> bool {
        self.graph.constant(id).is_some_and(|bits| *bits == ones(self.width(id)))
    }

    fn fold(&self, op: Op, operands: &[NodeId], width: u32) -> Option<UBig> {
        if operands.iter().any(|&id| self.graph.constant(id).is_none()) {
            return None;
        }
        let bits = operands.iter().filter_map(|&id| Some((self.graph.constant(id)?, self.width(id))));
        Some(op.apply(&bits.collect::<Vec<_>>(), width))
    }

    fn intern(&mut self, kind: Kind, operands: &[NodeId], width: u32) -> NodeId {
        let key = (kind, Operands::from_slice(operands), width);
        *self.existing.entry(key).or_insert_with_key(|(kind, operands, _)| {
            self.graph.push(kind.clone(), operands, width, self.origin.clone())
        })
    }
}
