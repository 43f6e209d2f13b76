//! Moves a select in front of the like operations that it chooses between, so that one of them is built.
//! Two selects that choose among only two values become one.

use gos_frontend::op::Op;

use super::area;
use super::timing::{Arrivals, Recurrences, Timing};
use crate::internal::dataflow::{Builder, Graph, Node, NodeId, Operands, rebuild};

pub fn run(graph: &Graph, timing: &Timing, recurrences: &Recurrences) -> Option<Graph> {
    graph.nodes.iter().find(|node| node.op() == Some(Op::Select))?;
    let uses = graph.use_counts();
    let mut arrivals = Arrivals::new(timing);
    Some(rebuild(graph, |builder, id, operands| {
        let (Some(Op::Select), &[guard, set, clear]) = (graph[id].op(), &graph[id].operands[..]) else {
            return None;
        };
        let arms =
            [set, clear].map(|arm| (uses[arm] == 1).then(|| builder.graph()[builder.moved(arm)].clone()));
        let inputs = || [set, clear].into_iter().flat_map(|arm| &graph[arm].operands).copied();
        // A guard that comes late on a recurrence would have to pass through the operation as well.
        let on_time =
            recurrences.lateness(guard, id) <= inputs().map(|input| recurrences.lateness(input, id)).max()?;
        let early = inputs().any(|input| arrivals.of(graph, guard) <= arrivals.of(graph, input));
        let mut merger = Merger { builder, guard: operands[0] };
        if let [Some(set), Some(clear)] = &arms
            && on_time
            && let Some(merged) = merger.sums(set, clear).or_else(|| merger.alike(set, clear))
        {
            return Some(merged);
        }
        (0..2).find_map(|at| {
            let (arm, other, if_set) = (arms[at].as_ref()?, operands[2 - at], at == 0);
            let nested = on_time.then(|| merger.nested(arm, other, if_set)).flatten();
            nested.or_else(|| merger.optional(arm, other, if_set, on_time && early))
        })
    }))
}

struct Merger<'a> {
    builder: &'a mut Builder,
    guard: NodeId,
}

impl Merger<'_> {
    /// `x + y` or `x - z`, as one adder.
    fn sums(&mut self, set: &Node, clear: &Node) -> Option<NodeId> {
        let (add, sub) = match (set.op()?, clear.op()?) {
            (Op::Add, Op::Sub) => (set, clear),
            (Op::Sub, Op::Add) => (clear, set),
            _ => return None,
        };
        let &[shared, taken] = &sub.operands[..] else { return None };
        let added = other_operand(add, shared)?;
        let (builder, width, adds_if_set) = (&mut *self.builder, add.width, set.op() == Some(Op::Add));
        if builder.graph().constant(taken).is_some() {
            let zero = builder.zero(width);
            let negated = builder.binary(Op::Sub, zero, taken);
            let term = self.choose(adds_if_set, added, negated);
            return Some(self.builder.binary(Op::Add, shared, term));
        }
        // The operation for a clear guard, with its operand inverted and a carry, is the other one.
        let (for_set, for_clear) = if adds_if_set { (added, taken) } else { (taken, added) };
        let term = if added == taken {
            let inversion = builder.resize(self.guard, width, true);
            builder.binary(Op::Xor, added, inversion)
        } else {
            let inverted = builder.not(for_set);
            builder.select(self.guard, inverted, for_clear)
        };
        Some(builder.op(clear.op()?, &[shared, term, self.guard], width))
    }

    /// The same operation on both sides, if selecting its operands costs less than a second one.
    fn alike(&mut self, set: &Node, clear: &Node) -> Option<NodeId> {
        let op = set.op().filter(|&op| clear.op() == Some(op))?;
        if matches!(op, Op::Concat | Op::Index | Op::Eq | Op::Less { .. }) {
            return None;
        }
        let (&[a, b], &[c, d]) = (&set.operands[..], &clear.operands[..]) else { return None };
        let commutes = matches!(op, Op::Add | Op::Mul { .. } | Op::And | Op::Or | Op::Xor);
        let pairs = if commutes && (a == d || b == c) { [(a, d), (b, c)] } else { [(a, c), (b, d)] };
        let graph = self.builder.graph();
        let widths = pairs.map(|(left, right)| graph[left].width.max(graph[right].width));
        let is_free =
            |(left, right)| left == right || graph.constant(left).and(graph.constant(right)).is_some();
        let selects: u32 = (0..2).filter(|&at| !is_free(pairs[at])).map(|at| widths[at]).sum();
        if u64::from(selects) >= area::of(graph, set).min(area::of(graph, clear)) + u64::from(set.width) {
            return None;
        }
        let signed = op == Op::Mul { signed: true };
        let select = |((left, right), width)| {
            let [left, right] = [left, right].map(|side| self.builder.resize(side, width, signed));
            self.builder.select(self.guard, left, right)
        };
        let operands: Operands = pairs.into_iter().zip(widths).map(select).collect();
        Some(self.builder.op(op, &operands, set.width))
    }

    /// `x op y` or just `x`, as `x op (y or zero)`, which can join the operations around it.
    fn optional(
        &mut self,
        applied: &Node,
        plain: NodeId,
        if_set: bool,
        guard_is_early: bool,
    ) -> Option<NodeId> {
        let op = applied.op().filter(|op| matches!(op, Op::Add | Op::Sub | Op::Or | Op::Xor))?;
        let term = other_operand(applied, plain).filter(|_| op != Op::Sub || applied.operands[0] == plain)?;
        if !guard_is_early && (op != Op::Xor || self.builder.graph().constant(term).is_none()) {
            return None;
        }
        let zero = self.builder.zero(applied.width);
        let term = self.choose(if_set, term, zero);
        Some(self.builder.binary(op, plain, term))
    }

    /// `x`, or a select of `x` and `y`, as one select. Ways through a kernel often meet like this.
    fn nested(&mut self, inner: &Node, plain: NodeId, if_set: bool) -> Option<NodeId> {
        let (Some(Op::Select), &[guard, set, clear]) = (inner.op(), &inner.operands[..]) else { return None };
        if inner.width == 1 || set != plain && clear != plain {
            return None;
        }
        let reaches_inner = if if_set { self.guard } else { self.builder.not(self.guard) };
        let (picks_other, other) =
            if clear == plain { (guard, set) } else { (self.builder.not(guard), clear) };
        let both = self.builder.binary(Op::And, reaches_inner, picks_other);
        Some(self.builder.select(both, other, plain))
    }

    /// `then` where the guard is `state`, and elsewhere `otherwise`.
    fn choose(&mut self, state: bool, then: NodeId, otherwise: NodeId) -> NodeId {
        let (set, clear) = if state { (then, otherwise) } else { (otherwise, then) };
        self.builder.select(self.guard, set, clear)
    }
}

/// The operand beside `one`, of a node that has two.
fn other_operand(node: &Node, one: NodeId) -> Option<NodeId> {
    match node.operands[..] {
        [left, other] | [other, left] if left == one => Some(other),
        _ => None,
    }
}
