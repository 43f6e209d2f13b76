//! A rough size for each operation, to compare two ways of building the same thing.

use gos_frontend::op::Op;

use crate::dataflow::{Graph, Node};

/// The four-input lookup tables that a node would take if it were built from nothing else.
pub fn of(graph: &Graph, node: &Node) -> u64 {
    let Some(op) = node.op() else { return 0 };
    let bits = |at: usize| u64::from(graph[node.operands[at]].width);
    let (width, operands) = (u64::from(node.width), node.operands.len() as u64);
    match op {
        Op::Slice { .. } | Op::Concat | Op::Extend { .. } | Op::Not => 0,
        Op::Add | Op::Sub | Op::Select => width,
        Op::And | Op::Or | Op::Xor => width * (operands - 1).div_ceil(3),
        Op::Eq | Op::Less { .. } => bits(0),
        Op::Parity => bits(0).div_ceil(3),
        Op::Mul { .. } => 2 * bits(0) * bits(1),
        Op::Div { .. } | Op::Rem { .. } => 2 * width * width,
        Op::Shl | Op::Shr { .. } => width * bits(1).min(u64::from(width.ilog2()) + 1),
        Op::Index => width * (operands - 1).div_ceil(2),
    }
}
