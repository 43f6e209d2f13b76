//! Regroups sums and bitwise trees, so that what arrives last has the least logic left to pass.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use gos_frontend::op::Op;
use index_vec::{IndexVec, index_vec};

use super::area::LUT_INPUTS;
use super::timing::{Arrivals, Recurrences, Timing};
use crate::internal::dataflow::{Builder, Graph, Kind, Node, NodeId, Operands, rebuild};

pub fn run(graph: &Graph, timing: &Timing, recurrences: &Recurrences) -> Option<Graph> {
    let inner = Some(inner_nodes(graph)).filter(|inner| inner.iter().any(|&is_inner| is_inner))?;
    let mut arrivals = Arrivals::new(timing);
    Some(rebuild(graph, |builder, id, _| {
        let op = family(&graph[id])?;
        if inner[id] || !graph[id].operands.iter().any(|&operand| inner[operand]) {
            return None;
        }
        let mut tree = Tree { builder, arrivals: &mut arrivals, timing, op, width: graph[id].width };
        let leaves = leaves(graph, &inner, id).into_iter();
        let terms = leaves.map(|(leaf, negative)| {
            tree.term(tree.builder.moved(leaf), negative, recurrences.lateness(leaf, id))
        });
        let terms = terms.collect();
        Some(tree.build(terms))
    }))
}

/// The associative operation that a node is part of.
pub(super) fn family(node: &Node) -> Option<Op> {
    match node.op()? {
        Op::Add | Op::Sub if node.operands.len() == 2 => Some(Op::Add),
        op @ (Op::And | Op::Or | Op::Xor) => Some(op),
        _ => None,
    }
}

/// Whether each node is read by the next node of its tree and by nothing else.
pub(super) fn inner_nodes(graph: &Graph) -> IndexVec<NodeId, bool> {
    let uses = graph.use_counts();
    let mut inner = index_vec![false; graph.nodes.len()];
    for node in graph.nodes.iter().filter(|node| family(node).is_some()) {
        for &operand in &node.operands {
            inner[operand] = uses[operand] == 1 && family(&graph[operand]) == family(node);
        }
    }
    inner
}

/// The leaves of a tree, each with whether it is subtracted.
pub(super) fn leaves(graph: &Graph, inner: &IndexVec<NodeId, bool>, root: NodeId) -> Vec<(NodeId, bool)> {
    let (mut leaves, mut pending) = (Vec::new(), vec![(root, false)]);
    while let Some((id, negative)) = pending.pop() {
        if id != root && !inner[id] {
            leaves.push((id, negative));
            continue;
        }
        let subtracts = graph[id].op() == Some(Op::Sub);
        let operands = graph[id].operands.iter().enumerate();
        pending.extend(operands.map(|(at, &operand)| (operand, negative ^ (subtracts && at == 1))));
    }
    leaves
}

/// An operand of a tree. The least is joined first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Term {
    /// Whether it is on the tree's own recurrence. If so, `time` counts from the start of that recurrence.
    on_recurrence: bool,
    time: u64,
    /// Joining narrow terms with each other keeps their adders narrow.
    bits: u32,
    value: NodeId,
    negative: bool,
}

struct Tree<'a, 't> {
    builder: &'a mut Builder,
    arrivals: &'a mut Arrivals<'t>,
    timing: &'t Timing,
    op: Op,
    width: u32,
}

impl Tree<'_, '_> {
    fn term(&mut self, value: NodeId, negative: bool, lateness: Option<u64>) -> Term {
        let graph = self.builder.graph();
        let bits = match graph[value].op() {
            Some(Op::Extend { .. } | Op::Mul { .. }) => {
                graph[value].operands.iter().map(|&id| graph[id].width).sum()
            }
            _ => self.width,
        };
        let time = lateness.unwrap_or_else(|| self.arrivals.of(graph, value));
        Term { on_recurrence: lateness.is_some(), time, bits, value, negative }
    }

    fn build(&mut self, terms: Vec<Term>) -> NodeId {
        let (constants, terms): (Vec<Term>, _) =
            terms.into_iter().partition(|term| self.builder.graph().constant(term.value).is_some());
        let terms = self.cancel(terms);
        let mut terms = self.join_turns(terms);
        let neutral =
            if self.op == Op::And { self.builder.ones(self.width) } else { self.builder.zero(self.width) };
        let start = self.term(neutral, false, None);
        let constant = constants.into_iter().fold(start, |total, term| self.join(&[total, term]));
        if constant.value != neutral || terms.iter().all(|term| term.negative) {
            terms.push(constant);
        }
        self.join_by_arrival(terms).value
    }

    /// Drops the terms that undo or repeat each other.
    fn cancel(&self, mut terms: Vec<Term>) -> Vec<Term> {
        terms.sort_unstable();
        let mut kept: Vec<Term> = Vec::with_capacity(terms.len());
        for term in terms {
            match (self.op, kept.last().filter(|last| last.value == term.value)) {
                (Op::And | Op::Or, Some(_)) => {}
                (op, Some(last)) if op == Op::Xor || last.negative != term.negative => {
                    kept.truncate(kept.len() - 1)
                }
                _ => kept.push(term),
            }
        }
        kept
    }

    /// Joins the results of each shared unit: first those of one round, then the rounds in pairs. Each level
    /// then does the same to the same wires in different cycles, so the circuit needs it once.
    fn join_turns(&mut self, terms: Vec<Term>) -> Vec<Term> {
        let mut others = Vec::new();
        let mut results: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for term in terms {
            let graph = self.builder.graph();
            let is_resized = matches!(graph[term.value].op(), Some(Op::Extend { .. } | Op::Slice { .. }));
            match graph[if is_resized { graph[term.value].operands[0] } else { term.value }].kind {
                Kind::Receive(call, _) if !term.on_recurrence => {
                    let turn = &self.timing.expected[call];
                    results.entry(turn.unit).or_default().push((turn.round, call, term));
                }
                _ => others.push(term),
            }
        }
        for mut results in results.into_values() {
            results.sort_unstable();
            let rounds = results.chunk_by(|left, right| left.0 == right.0);
            let rounds =
                rounds.map(|round| self.join_in_pairs(round.iter().map(|result| result.2).collect()));
            let rounds = rounds.collect();
            others.push(self.join_in_pairs(rounds));
        }
        others
    }

    fn join_in_pairs(&mut self, mut terms: Vec<Term>) -> Term {
        while terms.len() > 1 {
            terms = terms.chunks(2).map(|pair| self.join(pair)).collect();
        }
        terms[0]
    }

    fn join_by_arrival(&mut self, terms: Vec<Term>) -> Term {
        let fan_in = if self.op == Op::Add { 2 } else { LUT_INPUTS };
        let level = u64::from(self.timing.model.lut());
        let mut waiting: BinaryHeap<_> = terms.into_iter().map(Reverse).collect();
        loop {
            let mut group: Vec<Term> = Vec::new();
            // A term that comes after the group would be done can join the result at no cost in time.
            while let Some(&Reverse(next)) = waiting.peek()
                && group.len() < fan_in
                && group.get(1).is_none_or(|second| {
                    next.on_recurrence == second.on_recurrence && next.time < second.time + level
                })
            {
                group.push(next);
                waiting.pop();
            }
            let joined = self.join(&group);
            if waiting.is_empty() {
                return joined;
            }
            waiting.push(Reverse(joined));
        }
    }

    fn join(&mut self, group: &[Term]) -> Term {
        let (op, operands): (Op, Operands) = match *group {
            [only] => return only,
            [minus, plus] | [plus, minus] if minus.negative && !plus.negative => {
                (Op::Sub, Operands::from_slice(&[plus.value, minus.value]))
            }
            _ => (self.op, group.iter().map(|term| term.value).collect()),
        };
        let value = self.builder.op(op, &operands, self.width);
        let last = group.iter().fold(group[0], |last, &term| last.max(term));
        Term {
            on_recurrence: last.on_recurrence,
            time: last.time + u64::from(self.timing.model.node(self.builder.graph(), value)),
            bits: group.iter().map(|term| term.bits + 1).fold(0, u32::max).min(self.width),
            value,
            negative: group.iter().all(|term| term.negative),
        }
    }
}
