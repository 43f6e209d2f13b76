//! A rough size for each operation, to compare two ways of building the same thing.

use gos_frontend::op::Op;
use smallvec::SmallVec;

use crate::internal::dataflow::{Graph, Node};

/// The operands of a bitwise operation that one lookup table takes.
pub(super) const LUT_INPUTS: usize = 4;

/// The four-input lookup tables that a node would take if it were built from nothing else.
pub fn of(graph: &Graph, node: &Node) -> u64 {
    let widths: SmallVec<[u32; 4]> = node.operands.iter().map(|&operand| graph[operand].width).collect();
    node.op().map_or(0, |op| luts(op, &widths, node.width))
}

/// The same for an operation with operands and a result of these widths.
pub fn luts(op: Op, operand_widths: &[u32], width: u32) -> u64 {
    let bits = |at: usize| u64::from(operand_widths[at]);
    let (width, operands) = (u64::from(width), operand_widths.len() as u64);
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
