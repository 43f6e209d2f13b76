//! Makes each operation only as wide as its values can be, and as its readers look.

use std::ops::Range;

use dashu_int::IBig;
use gos_frontend::op::{Op, number};
use index_vec::{IndexVec, index_vec};

use super::arms;
use super::facts::{Facts, Knowledge, common_bits};
use crate::internal::dataflow::{Builder, Graph, Node, NodeId, Operands, rebuild};

/// Leaves out the high bits that only repeat the sign or zero, and the low bits that need no logic.
pub fn by_range(graph: &Graph) -> Graph {
    let mut knowledge = Knowledge::default();
    rebuild(graph, |builder, id, operands| {
        let node = &graph[id];
        let op = node.op().filter(|&op| is_lanewise(op) || carries_upward(op))?;
        let mut operands = Operands::from_slice(operands);
        if op == Op::Select {
            operands[2] = arms::given_clear(builder, operands[2], operands[0]);
        }
        let steered = terms_by_sign(graph, builder, node);
        let facts = knowledge.of(builder.graph(), &operands);
        let result = match steered.clone() {
            Some((at, terms)) => facts[at].plus_by_sign(terms),
            None => Facts::of_result(op, &facts, node.width),
        };
        let (end, signed) = common_bits(&[&result]);
        let start = match (op, &facts[..]) {
            (Op::Add, [left, right]) => left.low_zeros().max(right.low_zeros()),
            (Op::Sub, [_, right]) => right.low_zeros(),
            _ if is_lanewise(op) => result.low_zeros(),
            _ => 0,
        };
        let start = start.min(end - 1);
        let low_operand = usize::from(op == Op::Add && facts[0].low_zeros() >= start);
        drop(facts);
        let mut kept = compute(builder, node, &operands, start..end)
            .unwrap_or_else(|| builder.op(op, &operands, node.width));
        if let Some(select) = builder.operands_of(kept, Op::Select) {
            kept = arms::without_common_bits(builder, select[0], [select[1], select[2]]).unwrap_or(kept);
        }
        if start > 0 {
            let low = match op {
                Op::Add | Op::Sub => builder.slice(operands[low_operand], 0, start),
                _ => builder.zero(start),
            };
            kept = builder.concat(&[low, kept]);
        }
        let whole = builder.resize(kept, node.width, signed);
        if steered.is_some() {
            knowledge.assume(builder.graph(), whole, result.range(true));
        }
        Some(whole)
    })
}

/// For `x + (if x < 0 then c else d)`, which can bring `x` toward zero, where `x` is and the two constants.
fn terms_by_sign(graph: &Graph, builder: &mut Builder, sum: &Node) -> Option<(usize, [IBig; 2])> {
    let (Some(Op::Add), &[left, right]) = (sum.op(), &sum.operands[..]) else { return None };
    [(0, left, right), (1, right, left)].into_iter().find_map(|(at, value, term)| {
        let (Some(Op::Select), &[guard, set, clear]) = (graph[term].op(), &graph[term].operands[..]) else {
            return None;
        };
        let terms =
            [graph.constant(set)?, graph.constant(clear)?].map(|bits| number((bits, sum.width), true));
        (builder.sign(builder.moved(value)) == builder.moved(guard)).then_some((at, terms))
    })
}

/// Leaves out the bits above and below those that reach a sink.
pub fn by_demand(graph: &Graph) -> Option<Graph> {
    let demands = demands(graph);
    graph
        .nodes
        .iter()
        .zip(&demands)
        .find(|(node, bits)| node.op().is_some() && **bits != Some(0..node.width))?;
    Some(rebuild(graph, |builder, id, operands| {
        let node = &graph[id];
        let op = node.op()?;
        let Some(mut bits) = demands[id].clone() else { return Some(builder.zero(node.width)) };
        if carries_upward(op) {
            bits.start = 0;
        } else if !is_lanewise(op) {
            return None;
        }
        let kept = compute(builder, node, operands, bits.clone())?;
        Some(builder.shift_up(kept, bits.start, node.width))
    }))
}

/// Whether each bit of the result depends on the same bit of the data operands only.
fn is_lanewise(op: Op) -> bool {
    matches!(op, Op::And | Op::Or | Op::Xor | Op::Not | Op::Select | Op::Index)
}

/// Whether each bit of the result depends on no higher bit of the data operands.
fn carries_upward(op: Op) -> bool {
    matches!(op, Op::Add | Op::Sub | Op::Mul { .. } | Op::Shl)
}

/// Whether an operand is a guard, an index, an amount or a carry, and not data.
fn steers(op: Op, position: usize) -> bool {
    matches!((op, position), (Op::Select | Op::Index, 0) | (Op::Shl, 1) | (Op::Add | Op::Sub, 2))
}

/// A node's operation on some bits of its data operands; `None` if that is all of them.
fn compute(builder: &mut Builder, node: &Node, operands: &[NodeId], bits: Range<u32>) -> Option<NodeId> {
    let op = node.op().filter(|_| bits != (0..node.width))?;
    let cut = |(position, &operand): (usize, &NodeId)| match steers(op, position) {
        true => operand,
        false => builder.slice(operand, bits.start, bits.end.min(builder.width(operand)) - bits.start),
    };
    let operands: Operands = operands.iter().enumerate().map(cut).collect();
    let result = builder.op(op, &operands, bits.end - bits.start);
    builder.name(result, node.origin.name.as_ref());
    Some(result)
}

/// For each node, the bits that something reads.
fn demands(graph: &Graph) -> IndexVec<NodeId, Option<Range<u32>>> {
    let mut demands: IndexVec<NodeId, Option<Range<u32>>> = index_vec![None; graph.nodes.len()];
    for (id, node) in graph.nodes.iter_enumerated().rev() {
        let Some(Range { start, end }) = node.op().map_or(Some(0..node.width), |_| demands[id].clone())
        else {
            continue;
        };
        let mut offset = 0;
        for (position, &operand) in node.operands.iter().enumerate() {
            let width = graph[operand].width;
            let wanted = match node.op() {
                Some(op) if steers(op, position) => 0..width,
                Some(op) if is_lanewise(op) => start..end,
                Some(op) if carries_upward(op) => 0..end.min(width),
                Some(Op::Slice { low }) => start + low..end + low,
                Some(Op::Concat) => start.saturating_sub(offset)..end.saturating_sub(offset).min(width),
                Some(Op::Extend { signed: true }) => start.min(width - 1)..end.min(width),
                Some(Op::Extend { signed: false }) => start..end.min(width),
                _ => 0..width,
            };
            offset += width;
            if !wanted.is_empty() {
                let earlier = demands[operand].take().unwrap_or(wanted.clone());
                demands[operand] = Some(earlier.start.min(wanted.start)..earlier.end.max(wanted.end));
            }
        }
    }
    demands
}
