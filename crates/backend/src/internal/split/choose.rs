//! Shifters and multiplexers with too many levels.

use dashu_int::UBig;
use gos_frontend::op::Op;

use super::Splitter;
use crate::internal::dataflow::{NodeId, address_width};

/// A choice among four is the smallest that is worth a piece of its own.
const DIGIT_BITS: u32 = 2;

impl Splitter<'_> {
    /// A barrel shifter with one multiplexer for each digit of the amount.
    pub(super) fn shift(&mut self, op: Op, value: NodeId, amount: NodeId) -> Option<NodeId> {
        let width = self.width(value);
        let useful = address_width(width).min(self.width(amount));
        let mut shifted = value;
        for low in (0..useful).step_by(DIGIT_BITS as usize) {
            let bits = DIGIT_BITS.min(useful - low);
            let mut operands = vec![self.builder.slice(amount, low, bits)];
            operands.extend((0..1 << bits).map(|digit| self.shift_by(op, shifted, digit << low)));
            shifted = self.builder.op(Op::Index, &operands, width);
        }
        if useful < self.width(amount) {
            let excess = self.above(amount, useful);
            let in_range = self.equals_zero(excess);
            let emptied = self.shift_by(op, value, width);
            shifted = self.builder.select(in_range, shifted, emptied);
        }
        Some(shifted)
    }

    fn shift_by(&mut self, op: Op, value: NodeId, amount: u32) -> NodeId {
        let amount = self.builder.constant(UBig::from(amount), u32::BITS);
        self.builder.binary(op, value, amount)
    }

    /// The low bits of the index choose within each group of candidates, and the high bits among the groups.
    pub(super) fn index(&mut self, index: NodeId, candidates: &[NodeId]) -> Option<NodeId> {
        let useful = address_width(candidates.len() as u32);
        if useful < self.width(index) {
            let (index, excess) = self.split_at(index, useful);
            let (in_range, chosen) = (self.equals_zero(excess), self.choose(index, candidates));
            return Some(self.builder.only_if(in_range, chosen));
        }
        let bits = self.width(index);
        (bits > DIGIT_BITS).then(|| {
            let low_bits = bits.div_ceil(2);
            let (low, high) = self.split_at(index, low_bits);
            let groups: Vec<_> =
                candidates.chunks(1 << low_bits).map(|group| self.choose(low, group)).collect();
            self.choose(high, &groups)
        })
    }

    pub(super) fn choose(&mut self, index: NodeId, candidates: &[NodeId]) -> NodeId {
        self.op(Op::Index, &[&[index], candidates].concat(), self.width(candidates[0]))
    }
}
