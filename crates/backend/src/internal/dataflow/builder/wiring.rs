//! Slices, concatenations and extensions, kept in one form so that equal wiring is one node.

use gos_frontend::op::Op;
use gos_frontend::with_stack;

use super::Builder;
use crate::internal::dataflow::{Kind, NodeId, Operands};

/// Longer concatenations stay nested, so that building one bit by bit is not quadratic.
const MOST_PARTS_TO_FLATTEN: usize = 64;

impl Builder {
    /// `width` bits of a value, from bit `low` up.
    pub fn slice(&mut self, value: NodeId, low: u32, width: u32) -> NodeId {
        if width == self.width(value) {
            return value;
        }
        if let Some(bits) = self.fold(Op::Slice { low }, &[value], width) {
            return self.constant(bits, width);
        }
        let node = &self.graph[value];
        let bits = match node.op() {
            Some(Op::Slice { low: offset }) => self.slice(node.operands[0], offset + low, width),
            Some(Op::Concat) => with_stack(|| self.slice_of_concat(value, low, width)),
            Some(Op::Extend { signed }) => {
                let inner = node.operands[0];
                let inner_width = self.width(inner);
                if low >= inner_width && !signed {
                    return self.zero(width);
                }
                let low = low.min(inner_width - 1);
                let kept = self.slice(inner, low, width.min(inner_width - low));
                self.resize(kept, width, signed)
            }
            _ => return self.intern(Kind::Op(Op::Slice { low }), &[value], width),
        };
        self.hint(bits, self.graph[value].origin.name.clone(), "part");
        bits
    }

    /// The top bit of a value.
    pub fn sign(&mut self, value: NodeId) -> NodeId {
        self.slice(value, self.width(value) - 1, 1)
    }

    /// A value cut or extended to `width` bits.
    pub fn resize(&mut self, value: NodeId, width: u32, signed: bool) -> NodeId {
        if width <= self.width(value) {
            return self.slice(value, 0, width);
        }
        if let Some(bits) = self.fold(Op::Extend { signed }, &[value], width) {
            return self.constant(bits, width);
        }
        match self.graph[value].op() {
            Some(Op::Extend { signed: inner }) if signed || !inner => {
                self.resize(self.graph[value].operands[0], width, inner)
            }
            _ => self.intern(Kind::Op(Op::Extend { signed }), &[value], width),
        }
    }

    /// A value moved up by `amount` bits, as `width` bits. What lies above it is zero.
    pub fn shift_up(&mut self, value: NodeId, amount: u32, width: u32) -> NodeId {
        if amount >= width {
            return self.zero(width);
        }
        let kept = self.resize(value, width - amount, false);
        if amount == 0 {
            return kept;
        }
        let zeros = self.zero(amount);
        self.concat(&[zeros, kept])
    }

    /// One or more values side by side, the first in the lowest bits.
    pub fn concat(&mut self, values: &[NodeId]) -> NodeId {
        let width = values.iter().map(|&value| self.width(value)).sum();
        let mut parts = Operands::new();
        for &value in values {
            for part in self.parts(value) {
                match parts.last().and_then(|&below| self.join(below, part)) {
                    Some(joined) => *parts.last_mut().expect("a part was joined") = joined,
                    None => parts.push(part),
                }
            }
        }
        match parts[..] {
            [only] => only,
            [ref below @ .., top] if self.is_zero(top) => {
                let below = self.concat(below);
                self.resize(below, width, false)
            }
            _ => self.intern(Kind::Op(Op::Concat), &parts, width),
        }
    }

    /// The pieces that a value is wired from, lowest first.
    pub fn parts(&mut self, value: NodeId) -> Operands {
        let node = &self.graph[value];
        match node.op() {
            Some(Op::Concat) if node.operands.len() <= MOST_PARTS_TO_FLATTEN => node.operands.clone(),
            Some(Op::Extend { signed: false }) => {
                let (inner, width) = (node.operands[0], node.width);
                let mut parts = self.parts(inner);
                parts.push(self.zero(width - self.width(inner)));
                parts
            }
            _ => Operands::from_slice(&[value]),
        }
    }

    fn slice_of_concat(&mut self, value: NodeId, low: u32, width: u32) -> NodeId {
        let mut kept = Operands::new();
        let mut start = 0;
        for at in 0..self.graph[value].operands.len() {
            let part = self.graph[value].operands[at];
            let end = start + self.width(part);
            let (from, to) = (low.max(start), (low + width).min(end));
            if from < to {
                kept.push(self.slice(part, from - start, to - from));
            }
            if end >= low + width {
                break;
            }
            start = end;
        }
        self.concat(&kept)
    }

    /// Two neighbouring parts as one, if they are constants or neighbouring bits of one value.
    fn join(&mut self, below: NodeId, above: NodeId) -> Option<NodeId> {
        let width = self.width(below) + self.width(above);
        if let Some(bits) = self.fold(Op::Concat, &[below, above], width) {
            return Some(self.constant(bits, width));
        }
        let source = |id: NodeId| match self.graph[id].op() {
            Some(Op::Slice { low }) => Some((self.graph[id].operands[0], low)),
            _ => None,
        };
        let (value, low) = source(below)?;
        (source(above)? == (value, low + self.width(below))).then(|| self.slice(value, low, width))
    }
}
