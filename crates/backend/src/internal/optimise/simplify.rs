//! Replaces operations by cheaper ones where the facts about their operands allow it.

use dashu_int::ops::{BitTest, PowerOfTwo, UnsignedAbs};
use dashu_int::{IBig, UBig};
use gos_frontend::op::{Op, number, ones};

use super::arms::without_common_bits;
use super::facts::{Facts, Knowledge, common_bits};
use crate::internal::dataflow::{Builder, Graph, NodeId, rebuild};

/// A mask that changes more often than this stays an operation, which reads better than its wiring.
const MOST_RUNS: usize = 8;

pub fn run(graph: &Graph) -> Graph {
    let mut knowledge = Knowledge::default();
    rebuild(graph, |builder, id, operands| {
        let (op, width) = (graph[id].op().filter(|op| !op.is_wiring())?, graph[id].width);
        let facts = knowledge.of(builder.graph(), operands);
        if let Some(bits) = Facts::of_result(op, &facts, width).constant() {
            return Some(builder.constant(bits, width));
        }
        match (op, operands) {
            (Op::Less { signed }, &[left, right]) => Some(less(builder, [left, right], &facts, signed)),
            (Op::Eq, &[left, right]) => Some(equal(builder, [left, right], &facts)),
            (Op::Add | Op::Or | Op::Xor, &[left, right]) => disjoint(builder, [left, right], &facts),
            (Op::And, &[left, right]) => mask(builder, left, right).or_else(|| mask(builder, right, left)),
            (Op::Sub, &[left, right]) if builder.is_zero(left) && facts[1].possible.is_one() => {
                let bit = builder.slice(right, 0, 1);
                Some(builder.resize(bit, width, true))
            }
            (Op::Mul { signed }, &[left, right]) => {
                drop(facts);
                let factors = [left, right].map(|factor| builder.resize(factor, width, signed));
                let facts = knowledge.of(builder.graph(), &factors);
                Some(multiply(builder, factors, &facts))
            }
            (Op::Div { signed } | Op::Rem { signed }, &[left, right]) => {
                let natural = facts.iter().all(|facts| facts.range(signed).0 >= IBig::ZERO);
                natural.then(|| divide(builder, op, [left, right], &facts))
            }
            (Op::Select, &[guard, set, clear]) => without_common_bits(builder, guard, [set, clear]),
            (Op::Shl | Op::Shr { .. } | Op::Index, _) => {
                let at = usize::from(op != Op::Index);
                let mut operands = operands.to_vec();
                operands[at] = builder.slice(operands[at], 0, facts[at].bits(false));
                Some(builder.op(op, &operands, width))
            }
            _ => None,
        }
    })
}

fn less(builder: &mut Builder, [left, right]: [NodeId; 2], facts: &[&Facts], signed: bool) -> NodeId {
    let ((left_low, left_high), (right_low, right_high)) = (facts[0].range(signed), facts[1].range(signed));
    if left_high < right_low || left_low >= right_high {
        return builder.constant((left_high < right_low).into(), 1);
    }
    let signed = left_low.min(right_low) < IBig::ZERO;
    let width = facts[0].bits(signed).max(facts[1].bits(signed));
    let [left, right] = [left, right].map(|side| builder.slice(side, 0, width));
    match (builder.graph().constant(left).cloned(), builder.graph().constant(right).cloned()) {
        (_, Some(bound)) => below(builder, left, bound, signed),
        (Some(bound), _) => {
            let at_most = below(builder, right, (bound + UBig::ONE) & ones(width), signed);
            builder.not(at_most)
        }
        _ => {
            let start = facts[1].low_zeros().min(width - 1);
            let sides = [left, right].map(|side| builder.slice(side, start, width - start));
            builder.op(Op::Less { signed }, &sides, 1)
        }
    }
}

/// `value < bound`, which does not depend on the bits under the bound's lowest one.
fn below(builder: &mut Builder, value: NodeId, bound: UBig, signed: bool) -> NodeId {
    let Some(zeros) = bound.trailing_zeros() else {
        return if signed { builder.sign(value) } else { builder.zero(1) };
    };
    let width = builder.width(value) - zeros as u32;
    let high = builder.slice(value, zeros as u32, width);
    let (op, bound) = match bound >> zeros {
        bound if bound.is_one() && !signed => (Op::Eq, UBig::ZERO),
        bound => (Op::Less { signed }, bound),
    };
    let bound = builder.constant(bound, width);
    builder.op(op, &[high, bound], 1)
}

fn equal(builder: &mut Builder, sides: [NodeId; 2], facts: &[&Facts]) -> NodeId {
    let apart = |signed| {
        let (left, right) = (facts[0].range(signed), facts[1].range(signed));
        left.1 < right.0 || right.1 < left.0
    };
    if apart(false) || apart(true) {
        return builder.zero(1);
    }
    let (end, _) = common_bits(facts);
    let start = facts[0].low_zeros().min(facts[1].low_zeros()).min(end - 1);
    let sides = sides.map(|side| builder.slice(side, start, end - start));
    builder.op(Op::Eq, &sides, 1)
}

/// Two values that never set the same bit combine by wiring. This is what turns two shifts into a rotate.
fn disjoint(builder: &mut Builder, [left, right]: [NodeId; 2], facts: &[&Facts]) -> Option<NodeId> {
    let overlap = &facts[0].possible & &facts[1].possible;
    if overlap.is_zero() { interleave(builder, &facts[0].possible, left, right) } else { None }
}

fn mask(builder: &mut Builder, value: NodeId, mask: NodeId) -> Option<NodeId> {
    let mask = builder.graph().constant(mask)?.clone();
    let zero = builder.zero(builder.width(value));
    interleave(builder, &mask, value, zero)
}

/// The bits of `set` where the mask is set, and those of `clear` elsewhere.
fn interleave(builder: &mut Builder, mask: &UBig, set: NodeId, clear: NodeId) -> Option<NodeId> {
    if (mask ^ (mask >> 1)).count_ones() > MOST_RUNS {
        return None;
    }
    let width = builder.width(set) as usize;
    let (mut parts, mut start) = (Vec::new(), 0);
    for end in (1..=width).filter(|&end| end == width || mask.bit(end) != mask.bit(end - 1)) {
        let source = if mask.bit(start) { set } else { clear };
        parts.push(builder.slice(source, start as u32, (end - start) as u32));
        start = end;
    }
    Some(builder.concat(&parts))
}

/// The product of two factors as wide as it is, from as few of their bits as possible.
fn multiply(builder: &mut Builder, factors: [NodeId; 2], facts: &[&Facts]) -> NodeId {
    let width = builder.width(factors[0]);
    for (at, other) in [(0, factors[1]), (1, factors[0])] {
        if facts[at].possible.is_one() {
            let bit = builder.slice(factors[at], 0, 1);
            return builder.only_if(bit, other);
        }
        let constant = facts[at].constant().map(|bits| number((&bits, width), true));
        if let Some(product) = constant.and_then(|constant| by_one_adder(builder, other, &constant)) {
            return product;
        }
    }
    let bits = |signed| facts[0].bits(signed) + facts[1].bits(signed);
    let signed = bits(true) < bits(false);
    let factors = [0, 1].map(|at| builder.slice(factors[at], 0, facts[at].bits(signed)));
    builder.op(Op::Mul { signed }, &factors, width)
}

/// `value * factor` as a sum or difference of two shifts, if the factor allows it.
fn by_one_adder(builder: &mut Builder, value: NodeId, factor: &IBig) -> Option<NodeId> {
    let width = builder.width(value);
    let lowest = IBig::ONE << factor.trailing_zeros()?;
    let mut shifted = |power: &IBig| {
        let shift = power.trailing_zeros().map_or(width, |shift| shift as u32);
        builder.shift_up(value, shift, width)
    };
    let forms = [
        (Op::Add, factor - &lowest, lowest.clone()),
        (Op::Sub, factor + &lowest, lowest.clone()),
        (Op::Sub, lowest.clone(), &lowest - factor),
    ];
    let is_shift =
        |term: &IBig| term.is_zero() || (*term > IBig::ZERO && term.unsigned_abs().is_power_of_two());
    let (op, left, right) = forms.iter().find(|(_, left, right)| is_shift(left) && is_shift(right))?;
    let (left, right) = (shifted(left), shifted(right));
    Some(builder.binary(*op, left, right))
}

/// The quotient or remainder of two numbers that are not negative.
fn divide(builder: &mut Builder, op: Op, [dividend, divisor]: [NodeId; 2], facts: &[&Facts]) -> NodeId {
    let (width, wants_quotient) = (builder.width(dividend), matches!(op, Op::Div { .. }));
    if let Some(power) = facts[1].constant().filter(UBig::is_power_of_two) {
        let shift = power.bit_len() as u32 - 1;
        let kept = match (wants_quotient, shift) {
            (true, _) => builder.slice(dividend, shift, width - shift),
            (false, 0) => builder.zero(1),
            (false, _) => builder.slice(dividend, 0, shift),
        };
        return builder.resize(kept, width, false);
    }
    let bits = facts[0].bits(false).max(facts[1].bits(false));
    let narrow = [dividend, divisor].map(|side| builder.slice(side, 0, bits));
    let op = if wants_quotient { Op::Div { signed: false } } else { Op::Rem { signed: false } };
    let result = builder.op(op, &narrow, bits);
    if bits == width || !wants_quotient || !facts[1].range(false).0.is_zero() {
        return builder.resize(result, width, false);
    }
    let zero = builder.zero(bits);
    let by_zero = builder.op(Op::Eq, &[narrow[1], zero], 1);
    let high = builder.resize(by_zero, width - bits, true);
    builder.concat(&[result, high])
}
