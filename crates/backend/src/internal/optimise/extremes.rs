//! Builds each function of a network of minima and maxima once.
//!
//! Two such functions are equal if they agree wherever each leaf is the least or the greatest number: the zero-one
//! principle. There a minimum is `and` and a maximum `or`, so a truth table names the function. In
//!
//! ```text
//! low = min(a, b)    high = max(a, b)    x = min(high, max(low, c))    y = max(low, min(high, c))
//! ```
//!
//! both `x` and `y` have the table of the majority of `a`, `b` and `c`, so `y` becomes `x`.

use gos_frontend::op::Op;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::internal::dataflow::{Graph, NodeId, rebuild};

/// Each further leaf doubles a table. A larger function starts afresh from its operands.
const MOST_LEAVES: usize = 9;

/// A minimum or a maximum.
struct Extreme {
    comparison: NodeId,
    signed: bool,
    is_minimum: bool,
}

/// A function of some leaves, on all of which it depends.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Function {
    /// In order.
    leaves: SmallVec<[NodeId; MOST_LEAVES]>,
    /// The first leaf is the lowest bit of the row.
    rows: Vec<bool>,
}

pub fn run(graph: &Graph) -> Option<Graph> {
    graph.nodes.indices().find_map(|id| Extreme::at(graph, id))?;
    let mut functions: FxHashMap<(NodeId, bool), Function> = FxHashMap::default();
    let mut built: FxHashMap<(Function, bool), NodeId> = FxHashMap::default();
    let mut comparisons = FxHashMap::default();
    Some(rebuild(graph, |builder, id, _| {
        let Extreme { comparison, signed, is_minimum } = Extreme::at(graph, id)?;
        let [left, right] = [0, 1].map(|side| builder.moved(graph[comparison].operands[side]));
        let sides = [left, right].map(|side| functions.get(&(side, signed)).cloned());
        let [first, second] = [0, 1].map(|at| sides[at].clone().unwrap_or(Function::leaf([left, right][at])));
        let function = first
            .join(&second, is_minimum)
            .or_else(|| Function::leaf(left).join(&Function::leaf(right), is_minimum))?;
        if let [only] = function.leaves[..] {
            return Some(only);
        }
        let value = *built.entry((function.clone(), signed)).or_insert_with(|| {
            // Of two equal values either will do, so `b < a` serves for `a < b`.
            let (less, lower, upper) = *comparisons
                .entry((left.min(right), left.max(right), signed))
                .or_insert((builder.moved(comparison), left, right));
            if is_minimum { builder.select(less, lower, upper) } else { builder.select(less, upper, lower) }
        });
        functions.entry((value, signed)).or_insert(function);
        Some(value)
    }))
}

impl Extreme {
    fn at(graph: &Graph, id: NodeId) -> Option<Self> {
        let (Some(Op::Select), &[comparison, set, clear]) = (graph[id].op(), &graph[id].operands[..]) else {
            return None;
        };
        let Some(Op::Less { signed }) = graph[comparison].op() else { return None };
        let is_minimum = graph[comparison].operands[..] == [set, clear];
        (is_minimum || graph[comparison].operands[..] == [clear, set]).then_some(Extreme {
            comparison,
            signed,
            is_minimum,
        })
    }
}

impl Function {
    fn leaf(id: NodeId) -> Self {
        Function { leaves: smallvec![id], rows: vec![false, true] }
    }

    /// `None` if the two have too many leaves.
    fn join(&self, other: &Function, is_minimum: bool) -> Option<Function> {
        let mut leaves = self.leaves.clone();
        leaves.extend(other.leaves.iter().copied().filter(|leaf| !self.leaves.contains(leaf)));
        if leaves.len() > MOST_LEAVES {
            return None;
        }
        leaves.sort_unstable();
        let both = self.over(&leaves).zip(other.over(&leaves));
        let rows = both.map(|(one, other)| if is_minimum { one && other } else { one || other }).collect();
        let mut joined = Function { leaves, rows };
        (0..joined.leaves.len()).rev().for_each(|at| joined.drop_if_idle(at));
        Some(joined)
    }

    /// The rows for more leaves than its own.
    fn over(&self, leaves: &[NodeId]) -> impl Iterator<Item = bool> + use<'_> {
        let places: SmallVec<[usize; MOST_LEAVES]> =
            self.leaves.iter().map(|own| leaves.partition_point(|leaf| leaf < own)).collect();
        (0..1usize << leaves.len()).map(move |row| {
            self.rows[places.iter().rev().fold(0, |own, place| own << 1 | (row >> place & 1))]
        })
    }

    fn drop_if_idle(&mut self, at: usize) {
        let pairs = || self.rows.chunks(2 << at).map(|pair| pair.split_at(1 << at));
        if pairs().all(|(clear, set)| clear == set) {
            self.rows = pairs().flat_map(|(clear, _)| clear).copied().collect();
            self.leaves.remove(at);
        }
    }
}
