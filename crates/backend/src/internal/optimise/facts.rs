//! What is known about a value whatever the inputs are: its range, and which bits are always clear.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};
use gos_frontend::op::{Op, ones, wrap};
use index_vec::IndexVec;
use smallvec::SmallVec;

use crate::internal::dataflow::{Graph, Kind, NodeId};

/// The least and the greatest number.
pub type Range = (IBig, IBig);

/// What is known about one value.
#[derive(Clone, Debug)]
pub struct Facts {
    /// The value is one of these numbers modulo 2^width, so one range serves signed and unsigned readers.
    modular: Range,
    /// The bits that may be set.
    pub possible: UBig,
    width: u32,
    /// Whether it may be anything, as most values of most programs may.
    is_unknown: bool,
}

/// The facts of a graph that is still growing.
#[derive(Default)]
pub struct Knowledge(IndexVec<NodeId, Facts>);

impl Knowledge {
    /// The facts of these nodes.
    pub fn of(&mut self, graph: &Graph, ids: &[NodeId]) -> SmallVec<[&Facts; 4]> {
        self.0.raw.reserve(graph.nodes.raw.capacity().saturating_sub(self.0.len()));
        for node in &graph.nodes.raw[self.0.len()..] {
            let facts = match &node.kind {
                Kind::Const(bits) => {
                    Facts::new((bits.clone().into(), bits.clone().into()), bits.clone(), node.width)
                }
                Kind::Op(op) => Facts::of_result(*op, &self.known(&node.operands), node.width),
                _ => Facts::nothing(node.width),
            };
            self.0.push(facts);
        }
        self.known(ids)
    }

    /// Records that a node's value is within `range`, which its operands alone do not show.
    pub fn assume(&mut self, graph: &Graph, id: NodeId, range: Range) {
        let possible = self.of(graph, &[id])[0].possible.clone();
        self.0[id] = Facts::new(narrower(range, self.0[id].modular.clone()), possible, graph[id].width);
    }

    fn known(&self, ids: &[NodeId]) -> SmallVec<[&Facts; 4]> {
        ids.iter().map(|&id| &self.0[id]).collect()
    }
}

impl Facts {
    fn nothing(width: u32) -> Self {
        Facts { modular: whole(width, false), possible: ones(width), width, is_unknown: true }
    }

    /// Tightens the range and the possible bits by each other.
    fn new(modular: Range, possible: UBig, width: u32) -> Self {
        let mut facts = Facts { modular, possible, width, is_unknown: false };
        let (low, high) = facts.range(false);
        facts.possible &= ones(high.bit_len() as u32);
        let unsigned = (low, high.min(facts.possible.clone().into()));
        facts.modular = narrower(unsigned, facts.range(true));
        facts.is_unknown = facts.modular == whole(width, false);
        facts
    }

    /// The numbers that the value may stand for.
    pub fn range(&self, signed: bool) -> Range {
        let (least, greatest) = whole(self.width, signed);
        if self.is_unknown {
            return (least, greatest);
        }
        let low = wrap(&self.modular.0 - &least, self.width) + &least;
        let high = &low + span(&self.modular);
        if high <= greatest { (low, high) } else { (least, greatest) }
    }

    /// The fewest low bits that give the value back when they are extended.
    pub fn bits(&self, signed: bool) -> u32 {
        if self.is_unknown {
            return self.width;
        }
        let (low, high) = self.range(signed);
        let magnitude = |end: IBig| if end < IBig::ZERO { !end } else { end }.bit_len() as u32;
        (magnitude(low).max(magnitude(high)) + u32::from(signed)).max(1)
    }

    /// How many of the lowest bits are always clear.
    pub fn low_zeros(&self) -> u32 {
        self.possible.trailing_zeros().map_or(self.width, |zeros| zeros as u32)
    }

    /// The bits, if only one value is possible.
    pub fn constant(&self) -> Option<UBig> {
        (self.modular.0 == self.modular.1).then(|| wrap(self.modular.0.clone(), self.width))
    }

    /// The facts of this value plus one term where it is negative, and another where it is not.
    pub fn plus_by_sign(&self, [if_negative, otherwise]: [IBig; 2]) -> Self {
        let (low, high) = self.range(true);
        let below =
            (low.clone().min(IBig::NEG_ONE) + &if_negative, high.clone().min(IBig::NEG_ONE) + if_negative);
        let above = (low.max(IBig::ZERO) + &otherwise, high.max(IBig::ZERO) + otherwise);
        Facts::new(hull(below, above), ones(self.width), self.width)
    }

    /// The facts of an operation's result.
    pub fn of_result(op: Op, operands: &[&Facts], width: u32) -> Self {
        let stays_unknown = match op {
            Op::Add | Op::Sub => operands[..2].iter().any(|facts| facts.is_unknown),
            Op::Xor | Op::Or | Op::Not | Op::Slice { .. } => operands.iter().any(|facts| facts.is_unknown),
            Op::And | Op::Concat => operands.iter().all(|facts| facts.is_unknown),
            Op::Select => operands[1..].iter().any(|facts| facts.is_unknown),
            _ => false,
        };
        if stays_unknown {
            return Facts::nothing(width);
        }
        Facts::new(result_range(op, operands, width), possible_bits(op, operands, width), width)
    }
}

/// The fewest bits that hold all these values, and whether those bits are signed.
pub fn common_bits(values: &[&Facts]) -> (u32, bool) {
    let bits = |signed| (values.iter().map(|facts| facts.bits(signed)).fold(1, u32::max), signed);
    bits(false).min(bits(true))
}

fn whole(width: u32, signed: bool) -> Range {
    let least = if signed { -(IBig::ONE << (width as usize - 1)) } else { IBig::ZERO };
    let greatest = &least + ones(width);
    (least, greatest)
}

fn span((low, high): &Range) -> IBig {
    high - low
}

fn narrower(first: Range, second: Range) -> Range {
    if span(&first) <= span(&second) { first } else { second }
}

fn hull(first: Range, second: Range) -> Range {
    (first.0.min(second.0), first.1.max(second.1))
}

fn result_range(op: Op, operands: &[&Facts], width: u32) -> Range {
    let zero = (IBig::ZERO, IBig::ZERO);
    let (low, high) = &operands[0].modular;
    let carry = || operands.get(2).map_or(IBig::ZERO, |carry| carry.range(false).1);
    let candidates = |signed| operands[1..].iter().map(move |facts| facts.range(signed));
    match op {
        Op::Add => (low + &operands[1].modular.0, high + &operands[1].modular.1 + carry()),
        Op::Sub => (low - &operands[1].modular.1 - carry(), high - &operands[1].modular.0),
        Op::Mul { signed } => {
            let ((a, b), (c, d)) = (operands[0].range(signed), operands[1].range(signed));
            let mut corners = [&a * &c, &a * &d, &b * &c, &b * &d];
            corners.sort();
            let [least, _, _, greatest] = corners;
            (least, greatest)
        }
        Op::Div { signed: false } | Op::Rem { signed: false } => {
            let (dividend, (least, greatest)) = (operands[0].range(false).1, operands[1].range(false));
            match (op, least.is_zero()) {
                (Op::Div { .. }, true) => whole(width, false),
                (Op::Div { .. }, false) => (IBig::ZERO, dividend / least),
                (_, true) => (IBig::ZERO, dividend),
                (_, false) => (IBig::ZERO, dividend.min(greatest - 1)),
            }
        }
        Op::And | Op::Or | Op::Xor => {
            whole(operands.iter().map(|facts| facts.bits(true)).fold(1, u32::max), true)
        }
        Op::Not => (!high, !low),
        Op::Shr { signed } => hull(operands[0].range(signed), zero),
        Op::Select => {
            let either = |signed| hull(operands[1].range(signed), operands[2].range(signed));
            narrower(either(false), either(true))
        }
        Op::Index => narrower(candidates(false).fold(zero.clone(), hull), candidates(true).fold(zero, hull)),
        Op::Slice { low: shift } => (low >> shift as usize, high >> shift as usize),
        Op::Concat => {
            let top = operands[operands.len() - 1];
            let below = width - top.width;
            (&top.modular.0 << below as usize, (&top.modular.1 << below as usize) + ones(below))
        }
        Op::Extend { signed } => operands[0].range(signed),
        _ => whole(width, false),
    }
}

fn possible_bits(op: Op, operands: &[&Facts], width: u32) -> UBig {
    let masks = |from: usize| -> SmallVec<[_; 4]> {
        operands[from..].iter().map(|facts| (&facts.possible, facts.width)).collect()
    };
    let zeros = operands.iter().map(|facts| facts.low_zeros());
    let above = |zeros: u32| ones(width) ^ ones(zeros.min(width));
    match op {
        Op::Add | Op::Sub => above(zeros.fold(width, u32::min)),
        Op::Mul { .. } => above(zeros.sum()),
        Op::Shl => above(operands[0].low_zeros()),
        Op::Or | Op::Xor => Op::Or.apply(&masks(0), width),
        Op::Select | Op::Index => Op::Or.apply(&masks(1), width),
        Op::And | Op::Slice { .. } | Op::Concat | Op::Extend { .. } => op.apply(&masks(0), width),
        _ => ones(width),
    }
}
