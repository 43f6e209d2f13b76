//! Adders and comparators whose carry chain is too long.

use gos_frontend::op::Op;

use super::{NARROWEST_ADDER, Splitter};
use crate::internal::dataflow::NodeId;

/// Looking ahead takes three rounds, so up to this many pieces just pass the carry along.
const MOST_PIECES_TO_RIPPLE: usize = 3;

impl Splitter<'_> {
    /// A sum or a difference, with or without a carry in.
    pub(super) fn add(&mut self, op: Op, operands: &[NodeId]) -> Option<NodeId> {
        let pairs = self.chain_pieces(operands[0], operands[1])?;
        let carry = operands.get(2).copied().unwrap_or_else(|| self.builder.zero(1));
        let sums = if pairs.len() <= MOST_PIECES_TO_RIPPLE {
            self.ripple(op, &pairs, carry)
        } else {
            self.look_ahead(op, &pairs, carry)
        };
        Some(self.builder.concat(&sums))
    }

    /// The highest piece that differs decides, which is itself a comparison with one bit for each piece.
    pub(super) fn less(&mut self, left: NodeId, right: NodeId, signed: bool) -> Option<NodeId> {
        let pairs = self.chain_pieces(left, right)?;
        let (mut greater, mut less) = (Vec::new(), Vec::new());
        for (at, &(left, right)) in pairs.iter().enumerate() {
            let op = Op::Less { signed: signed && at + 1 == pairs.len() };
            less.push(self.op(op, &[left, right], 1));
            greater.push(if at == 0 { self.builder.zero(1) } else { self.op(op, &[right, left], 1) });
        }
        let verdicts = [greater, less].map(|bits| self.builder.concat(&bits));
        Some(self.op(Op::Less { signed: false }, &verdicts, 1))
    }

    /// Two operands in the fewest even pieces that fit with a carry out, lowest first.
    fn chain_pieces(&mut self, left: NodeId, right: NodeId) -> Option<Vec<(NodeId, NodeId)>> {
        let width = self.width(left);
        if width <= NARROWEST_ADDER {
            return None;
        }
        let longest = self.model.longest_chain(self.budget).clamp(NARROWEST_ADDER, width) - 1;
        let step = width.div_ceil(width.div_ceil(longest));
        let pair = |low| {
            let bits = step.min(width - low);
            (self.builder.slice(left, low, bits), self.builder.slice(right, low, bits))
        };
        Some((0..width).step_by(step as usize).map(pair).collect())
    }

    /// The sum or difference of one piece, and its carry or borrow out.
    fn with_carry_out(&mut self, op: Op, (left, right): (NodeId, NodeId), carry: NodeId) -> (NodeId, NodeId) {
        let width = self.width(left);
        let [left, right] = [left, right].map(|value| self.builder.resize(value, width + 1, false));
        let sum = self.op(op, &[left, right, carry], width + 1);
        self.split_at(sum, width)
    }

    fn ripple(&mut self, op: Op, pairs: &[(NodeId, NodeId)], mut carry: NodeId) -> Vec<NodeId> {
        let add = |&pair| {
            let sum;
            (sum, carry) = self.with_carry_out(op, pair, carry);
            sum
        };
        pairs.iter().map(add).collect()
    }

    /// Adds all pieces at once, finds every carry with one short addition, and then adds the carries in.
    fn look_ahead(&mut self, op: Op, pairs: &[(NodeId, NodeId)], carry: NodeId) -> Vec<NodeId> {
        let no_carry = self.builder.zero(1);
        let (sums, makes): (Vec<_>, Vec<_>) =
            pairs.iter().map(|&pair| self.with_carry_out(op, pair, no_carry)).unzip();
        let would_pass_on = |&sum: &NodeId| {
            let width = self.width(sum);
            let brink = if op == Op::Add { self.builder.ones(width) } else { self.builder.zero(width) };
            self.op(Op::Eq, &[sum, brink], 1)
        };
        let passes: Vec<_> = sums.iter().map(would_pass_on).collect();
        let [makes, passes] = [makes, passes].map(|bits| self.builder.concat(&bits));
        let either = self.builder.binary(Op::Or, makes, passes);
        let rippled = self.op(Op::Add, &[either, makes, carry], self.width(makes));
        let carries = self.builder.binary(Op::Xor, rippled, passes);
        let correct = |(at, sum)| {
            let carry = self.builder.slice(carries, at, 1);
            let carry = self.builder.resize(carry, self.width(sum), false);
            self.binary(op, sum, carry)
        };
        (0..).zip(sums).map(correct).collect()
    }
}
