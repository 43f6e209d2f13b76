//! The identities that hold whatever else uses the operands.

use dashu_int::UBig;
use dashu_int::ops::PowerOfTwo;
use gos_frontend::op::{Op, ones};

use super::Builder;
use crate::internal::dataflow::{Kind, NodeId, Operands};

impl Builder {
    /// An operation that is not wiring, on operands that are not all constant.
    pub(super) fn logic(&mut self, op: Op, operands: &[NodeId], width: u32) -> NodeId {
        let mut operands = Operands::from_slice(operands);
        if matches!(op, Op::Add | Op::Sub) && operands.len() == 3 && self.is_zero(operands[2]) {
            operands.pop();
        }
        if matches!(op, Op::Add | Op::Mul { .. } | Op::Eq) {
            operands[..2].sort_unstable_by_key(|&id| (self.graph.constant(id).is_some(), id));
        }
        let simpler = match (op, &operands[..]) {
            (Op::And | Op::Or | Op::Xor, _) => Some(self.bitwise(op, &operands, width)),
            (Op::Add | Op::Sub, &[left, right]) if self.is_zero(right) => Some(left),
            (Op::Add | Op::Sub, _) if width == 1 => Some(self.op(Op::Xor, &operands, 1)),
            (Op::Sub, &[left, right]) if left == right => Some(self.zero(width)),
            (Op::Mul { signed }, &[left, right]) => self.multiply(left, right, signed, width),
            (Op::Not, &[value]) => self.operands_of(value, Op::Not).map(|inner| inner[0]),
            (Op::Parity, &[value]) if self.width(value) == 1 => Some(value),
            (Op::Shl | Op::Shr { .. }, &[value, amount]) => self.shift(op, value, amount),
            (Op::Eq, &[left, right]) => self.equal(left, right),
            (Op::Less { .. }, &[left, right]) if left == right => Some(self.zero(1)),
            (Op::Select, &[guard, set, clear]) => self.choose(guard, set, clear),
            (Op::Index, [index, candidates @ ..]) => self.index(*index, candidates, width),
            _ => None,
        };
        simpler.unwrap_or_else(|| self.intern(Kind::Op(op), &operands, width))
    }

    fn bitwise(&mut self, op: Op, operands: &[NodeId], width: u32) -> NodeId {
        let neutral = if op == Op::And { ones(width) } else { UBig::ZERO };
        let mut sorted = Operands::from_slice(operands);
        sorted.sort_unstable();
        let mut constant = neutral.clone();
        let mut kept = Operands::new();
        for id in sorted {
            match self.graph.constant(id) {
                Some(bits) => constant = op.apply(&[(&constant, width), (bits, width)], width),
                None if kept.last() != Some(&id) => kept.push(id),
                None if op == Op::Xor => kept.truncate(kept.len() - 1),
                None => {}
            }
        }
        let saturated = constant != neutral && constant == &neutral ^ ones(width);
        if kept.is_empty() || (saturated && op != Op::Xor) {
            return self.constant(constant, width);
        }
        if let ([only], true) = (&kept[..], saturated) {
            return self.not(*only);
        }
        if constant != neutral {
            kept.push(self.constant(constant, width));
        }
        if let [only] = kept[..] { only } else { self.intern(Kind::Op(op), &kept, width) }
    }

    fn multiply(&mut self, value: NodeId, factor: NodeId, signed: bool, width: u32) -> Option<NodeId> {
        let factor =
            Op::Extend { signed }.apply(&[(self.graph.constant(factor)?, self.width(factor))], width);
        let Some(shift) = factor.trailing_zeros() else { return Some(self.zero(width)) };
        factor.is_power_of_two().then(|| {
            let extended = self.resize(value, width, signed);
            self.shift_up(extended, shift as u32, width)
        })
    }

    fn shift(&mut self, op: Op, value: NodeId, amount: NodeId) -> Option<NodeId> {
        if self.is_zero(value) {
            return Some(value);
        }
        let width = self.width(value);
        let amount = u32::try_from(self.graph.constant(amount)?).unwrap_or(width).min(width);
        Some(match op {
            Op::Shr { signed: false } if amount == width => self.zero(width),
            Op::Shr { signed } => {
                let low = amount.min(width - 1);
                let kept = self.slice(value, low, width - low);
                self.resize(kept, width, signed)
            }
            _ => self.shift_up(value, amount, width),
        })
    }

    fn equal(&mut self, left: NodeId, right: NodeId) -> Option<NodeId> {
        if left == right {
            return Some(self.ones(1));
        }
        (self.width(left) == 1).then(|| {
            let differ = self.binary(Op::Xor, left, right);
            self.not(differ)
        })
    }

    fn choose(&mut self, guard: NodeId, set: NodeId, clear: NodeId) -> Option<NodeId> {
        if set == clear || self.is_ones(guard) {
            return Some(set);
        }
        if self.is_zero(guard) {
            return Some(clear);
        }
        if let Some(inverse) = self.operands_of(guard, Op::Not) {
            return Some(self.select(inverse[0], clear, set));
        }
        let inverts = |one, other| self.operands_of(one, Op::Not).is_some_and(|inner| inner[0] == other);
        if inverts(set, clear) || inverts(clear, set) {
            let flip = self.resize(guard, self.width(set), true);
            return Some(self.binary(Op::Xor, clear, flip));
        }
        let on_guard = |id| self.operands_of(id, Op::Select).filter(|inner| inner[0] == guard);
        match (on_guard(set), on_guard(clear)) {
            (Some(inner), _) => Some(self.select(guard, inner[1], clear)),
            (_, Some(inner)) => Some(self.select(guard, set, inner[2])),
            _ if self.width(set) > 1 => None,
            _ if self.is_zero(clear) || clear == guard => Some(self.binary(Op::And, guard, set)),
            _ if self.is_ones(set) || set == guard => Some(self.binary(Op::Or, guard, clear)),
            _ if self.is_zero(set) && self.is_ones(clear) => Some(self.not(guard)),
            _ => None,
        }
    }

    fn index(&mut self, index: NodeId, candidates: &[NodeId], width: u32) -> Option<NodeId> {
        if let Some(bits) = self.graph.constant(index) {
            let chosen = usize::try_from(bits).ok().and_then(|at| candidates.get(at).copied());
            return Some(chosen.unwrap_or_else(|| self.zero(width)));
        }
        let reachable = 1usize.checked_shl(self.width(index)).unwrap_or(usize::MAX);
        match candidates {
            [clear, set, ..] if reachable == 2 => Some(self.select(index, *set, *clear)),
            _ if candidates.iter().all(|&id| self.is_zero(id)) => Some(self.zero(width)),
            _ if candidates.len() > reachable => {
                Some(self.op(Op::Index, &[&[index], &candidates[..reachable]].concat(), width))
            }
            [first, rest @ ..] if candidates.len() == reachable && rest.iter().all(|id| id == first) => {
                Some(*first)
            }
            _ => None,
        }
    }
}
