//! A graph of adders on exact integers, and the trees that join terms.
//!
//! An adder of `a + (b << gap)` starts at bit `gap`, since the bits of `a` below that are the result's. Each shift of
//! a sum but the least is saved in this way once, whatever the tree. So the cheapest tree is that with the lowest top
//! bits, and Huffman's rule gives it: join the two smallest terms.

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use index_vec::{IndexVec, define_index_type, index_vec};
use rustc_hash::FxHashMap;

use super::sums::{Leaf, scaled};
use crate::internal::optimise::facts::Range;

define_index_type! {
    /// A [`Value`].
    pub struct ValueId = u32;
}

/// `value << shift`, or its negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term {
    pub shift: u32,
    pub value: ValueId,
    pub negative: bool,
}

/// Which operand of an [`Adder`] is subtracted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Minus {
    Neither,
    Upper,
    /// This takes logic for the bits below the gap too.
    Lower,
}

/// `±lower ± (upper << gap)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Adder {
    pub lower: ValueId,
    pub upper: ValueId,
    pub gap: u32,
    pub minus: Minus,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Source {
    Leaf(Leaf),
    Constant(IBig),
    /// A product that has a multiplier.
    Product(ValueId, IBig),
    Adder(Adder),
}

pub struct Value {
    pub source: Source,
    /// The multiple of each value that is not an adder. They give an exact range, where intervals would not for `8x - x`.
    weights: Vec<(ValueId, IBig)>,
    range: Range,
    /// The bits that hold it.
    pub bits: u32,
    /// The most adders on a path to it.
    pub depth: u32,
}

#[derive(Default)]
pub struct Adders {
    /// Each after its operands.
    pub values: IndexVec<ValueId, Value>,
    existing: FxHashMap<Source, ValueId>,
}

/// The fewest bits that hold a range, with a sign if it needs one.
pub fn bits_of((low, high): &Range) -> u32 {
    let magnitude = |end: &IBig| if *end < IBig::ZERO { (!end).bit_len() } else { end.bit_len() } as u32;
    (magnitude(low).max(magnitude(high)) + u32::from(*low < IBig::ZERO)).max(1)
}

impl Value {
    pub fn is_signed(&self) -> bool {
        self.range.0 < IBig::ZERO
    }
}

impl Adder {
    /// The adder of two terms, whose sum then has the shift and the sign of the lower.
    pub fn of(lower: Term, upper: Term) -> Adder {
        let minus = if lower.negative == upper.negative { Minus::Neither } else { Minus::Upper };
        Adder { lower: lower.value, upper: upper.value, gap: upper.shift - lower.shift, minus }
    }

    pub fn luts(&self, width: u32) -> u32 {
        if self.minus == Minus::Lower { width } else { width.saturating_sub(self.gap) }
    }
}

impl Adders {
    /// A value that is not an adder.
    pub fn operand(&mut self, source: Source, range: Range) -> ValueId {
        let weights = vec![(self.values.next_idx(), IBig::ONE)];
        self.existing.get(&source).copied().unwrap_or_else(|| self.push(source, weights, range, 0))
    }

    pub fn product(&mut self, value: ValueId, factor: &IBig) -> ValueId {
        self.operand(Source::Product(value, factor.clone()), scaled(&self.values[value].range, factor))
    }

    pub fn adder(&mut self, adder: Adder) -> ValueId {
        if let Some(&value) = self.existing.get(&Source::Adder(adder)) {
            return value;
        }
        let (lower, upper) = (&self.values[adder.lower], &self.values[adder.upper]);
        let sign = |side| if adder.minus == side { IBig::NEG_ONE } else { IBig::ONE };
        let sides = [(lower, sign(Minus::Lower)), (upper, sign(Minus::Upper) << adder.gap as usize)];
        let mut weights = Vec::new();
        for (side, factor) in sides {
            weights.extend(side.weights.iter().map(|(value, weight)| (*value, weight * &factor)));
        }
        weights.sort_by_key(|(value, _)| *value);
        weights.dedup_by(|next, kept| {
            let is_same = next.0 == kept.0;
            if is_same {
                kept.1 += &next.1;
            }
            is_same
        });
        let ranges = weights.iter().map(|(value, weight)| scaled(&self.values[*value].range, weight));
        let range = ranges.fold(Range::default(), |total, each| (total.0 + each.0, total.1 + each.1));
        self.push(Source::Adder(adder), weights, range, lower.depth.max(upper.depth) + 1)
    }

    fn push(&mut self, source: Source, weights: Vec<(ValueId, IBig)>, range: Range, depth: u32) -> ValueId {
        self.existing.insert(source.clone(), self.values.next_idx());
        self.values.push(Value { source, weights, bits: bits_of(&range), range, depth })
    }

    /// How far a term reaches on both sides of zero together.
    pub fn magnitude(&self, term: Term) -> IBig {
        let (low, high) = &self.values[term.value].range;
        (high.max(&IBig::ZERO) - low.min(&IBig::ZERO)) << term.shift as usize
    }

    /// A tree of depth `d` over some terms exists if their loads add up to at most 2^d, by Kraft's inequality.
    pub fn load(&self, term: Term) -> u64 {
        1 << self.values[term.value].depth
    }

    /// What joining two terms adds to the load of their sum.
    pub fn added_load(&self, left: Term, right: Term) -> u64 {
        self.load(left).abs_diff(self.load(right))
    }

    /// The load that terms may gain in a tree that is `slack` deeper than it must be.
    pub fn room(&self, terms: &[Term], slack: u32) -> u64 {
        let load: u64 = terms.iter().map(|&term| self.load(term)).sum();
        (load.next_power_of_two() << slack) - load
    }

    /// The sum of some terms. With `wants_positive` it is negative only if they all are.
    pub fn join(&mut self, terms: &[Term], mut room: u64, wants_positive: bool) -> Option<Term> {
        let mut waiting = Vec::from_iter(terms.iter().map(|&term| (self.magnitude(term), term)));
        waiting.sort();
        while waiting.len() > 1 {
            let term = |at: usize| waiting[at].1;
            let partner = (1..waiting.len()).find(|&at| self.added_load(term(0), term(at)) <= room);
            let (first, second) = partner.map(|at| (0, at)).unwrap_or_else(|| {
                // There is always room for the two shallowest.
                let mut by_depth = Vec::from_iter(0..waiting.len());
                by_depth.sort_by_key(|&at| self.load(term(at)));
                (by_depth[0].min(by_depth[1]), by_depth[0].max(by_depth[1]))
            });
            let mut pair = [waiting.remove(second).1, waiting.remove(first).1];
            pair.sort_by_key(|term| (term.shift, term.negative, term.value));
            let [lower, upper] = pair;
            room -= self.added_load(lower, upper);
            let mut joined = Term { value: self.adder(Adder::of(lower, upper)), ..lower };
            if wants_positive && !upper.negative && waiting.iter().all(|(_, term)| term.negative) {
                joined = self.turned_positive(joined);
            }
            let entry = (self.magnitude(joined), joined);
            waiting.insert(waiting.partition_point(|other| *other < entry), entry);
        }
        waiting.pop().map(|(_, total)| if wants_positive { self.turned_positive(total) } else { total })
    }

    /// `-(a - b)` as `b - a`. Any other term stays as it is.
    fn turned_positive(&mut self, term: Term) -> Term {
        match self.values[term.value].source {
            Source::Adder(adder @ Adder { minus: Minus::Upper, .. }) if term.negative => {
                Term { value: self.adder(Adder { minus: Minus::Lower, ..adder }), negative: false, ..term }
            }
            _ => term,
        }
    }

    /// The bits to build of each value, given the terms that are read and the widths of their sums; 0 if it is unused.
    pub fn widths(&self, read: impl Iterator<Item = (Term, u32)>) -> IndexVec<ValueId, u32> {
        let mut widths: IndexVec<ValueId, u32> = index_vec![0; self.values.len()];
        read.for_each(|(term, width)| widths[term.value] = widths[term.value].max(width - term.shift));
        for (id, value) in self.values.iter_enumerated().rev() {
            let width = widths[id].min(value.bits);
            widths[id] = width;
            let mut need = |operand: ValueId, bits: u32| widths[operand] = widths[operand].max(bits);
            match value.source {
                Source::Adder(Adder { lower, upper, gap, .. }) => {
                    need(lower, width);
                    need(upper, width.saturating_sub(gap));
                }
                Source::Product(operand, _) => need(operand, width),
                Source::Leaf(_) | Source::Constant(_) => {}
            }
        }
        widths
    }
}
