//! Products as sums of smaller ones: tiles the size of a DSP block, or rows of plain logic.

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use gos_frontend::op::{Op, number};

use super::Splitter;
use crate::internal::dataflow::NodeId;

/// A number that is worth `value << low`.
#[derive(Clone, Copy)]
struct Term {
    value: NodeId,
    low: u32,
    signed: bool,
}

impl Splitter<'_> {
    pub(super) fn multiply(
        &mut self,
        left: NodeId,
        right: NodeId,
        signed: bool,
        width: u32,
    ) -> Option<NodeId> {
        let (factors, signed) = self.narrowest_factors([left, right], signed, width);
        let [long, short] = factors;
        let Some((long_port, short_port)) = self.model.dsp_ports(signed) else {
            return Some(self.rows(long, short, signed, width));
        };
        let (long, short) = (self.digits(long, long_port, signed), self.digits(short, short_port, signed));
        // Along a diagonal each tile ends where the next begins, so they join without an adder.
        let starts = (0..long.len()).map(|at| (at, 0)).chain((1..short.len()).map(|at| (0, at)));
        let diagonals = starts.filter_map(|(i, j)| self.diagonal(&long[i..], &short[j..], width)).collect();
        Some(self.sum(diagonals, width))
    }

    pub(super) fn multiply_in_logic(&mut self, factors: [NodeId; 2], signed: bool, width: u32) -> NodeId {
        let ([long, short], signed) = self.narrowest_factors(factors, signed, width);
        self.rows(long, short, signed, width)
    }

    /// The factors without their extensions, the longer first, and whether they are then signed.
    fn narrowest_factors(&mut self, factors: [NodeId; 2], signed: bool, width: u32) -> ([NodeId; 2], bool) {
        let whole = factors.map(|factor| self.builder.resize(factor, width, signed));
        let [as_unsigned, as_signed] =
            [false, true].map(|signed| whole.map(|factor| self.significant(factor, signed)));
        let area = |[left, right]: [NodeId; 2]| u64::from(self.width(left)) * u64::from(self.width(right));
        let signed = area(as_signed) < area(as_unsigned);
        let mut factors = if signed { as_signed } else { as_unsigned };
        factors.sort_by_key(|&factor| std::cmp::Reverse(self.width(factor)));
        (factors, signed)
    }

    /// A factor in pieces for a port of a DSP block. Only the top piece of a signed factor is signed, and
    /// the others leave room for a zero sign.
    fn digits(&mut self, factor: NodeId, port: u32, signed: bool) -> Vec<Term> {
        let (width, step) = (self.width(factor), port - u32::from(signed));
        let (mut digits, mut low) = (Vec::new(), 0);
        while width - low > port {
            digits.push(Term { value: self.builder.slice(factor, low, step), low, signed: false });
            low += step;
        }
        digits.push(Term { value: self.above(factor, low), low, signed });
        digits
    }

    /// The products of the digits that pair up, as far as they lie within `width` bits.
    fn diagonal(&mut self, long: &[Term], short: &[Term], width: u32) -> Option<Term> {
        let pairs = long.iter().zip(short).take_while(|(left, right)| left.low + right.low < width);
        let tiles: Vec<Term> = pairs.map(|(&left, &right)| self.tile(left, right, width)).collect();
        let signed = tiles.last()?.signed;
        let values: Vec<NodeId> = tiles.iter().map(|tile| tile.value).collect();
        Some(Term { value: self.builder.concat(&values), low: tiles[0].low, signed })
    }

    fn tile(&mut self, left: Term, right: Term, width: u32) -> Term {
        let (low, signed) = (left.low + right.low, left.signed || right.signed);
        let bits = (self.width(left.value) + self.width(right.value)).min(width - low);
        let factors = [left, right].map(|digit| {
            let needed = self.width(digit.value) + u32::from(signed && !digit.signed);
            self.builder.resize(digit.value, needed.min(bits), digit.signed)
        });
        Term { value: self.builder.op(Op::Mul { signed }, &factors, bits), low, signed }
    }

    /// A product without multipliers: a shifted copy of one factor for each digit of the other.
    pub(super) fn rows(&mut self, long: NodeId, short: NodeId, signed: bool, width: u32) -> NodeId {
        let constant = |id| Some(number((self.builder.graph().constant(id)?, self.width(id)), signed));
        let rows: Vec<(NodeId, u32, bool)> = match (constant(long), constant(short)) {
            (_, Some(factor)) => sparse_digits(factor).map(|(low, negative)| (long, low, negative)).collect(),
            (Some(factor), _) => {
                sparse_digits(factor).map(|(low, negative)| (short, low, negative)).collect()
            }
            _ => {
                let count = self.width(short);
                let row = |low| {
                    let bit = self.builder.slice(short, low, 1);
                    let kept = self.builder.slice(long, 0, self.width(long).min(width - low));
                    (self.builder.only_if(bit, kept), low, signed && low + 1 == count)
                };
                (0..count.min(width)).map(row).collect()
            }
        };
        let [added, subtracted] = [false, true].map(|side| {
            let rows = rows.iter().filter(|&&(_, low, negative)| negative == side && low < width);
            self.sum(rows.map(|&(value, low, _)| Term { value, low, signed }).collect(), width)
        });
        self.binary(Op::Sub, added, subtracted)
    }

    /// The low `width` bits of a sum, by a balanced tree that adds neighbours first.
    fn sum(&mut self, mut terms: Vec<Term>, width: u32) -> NodeId {
        terms.sort_by_key(|term| term.low);
        while terms.len() > 1 {
            let add = |pair: &[Term]| match *pair {
                [lower, upper] => self.add_terms(lower, upper, width),
                _ => pair[0],
            };
            terms = terms.chunks(2).map(add).collect();
        }
        let Some(total) = terms.pop() else { return self.builder.zero(width) };
        let extended = self.builder.resize(total.value, width - total.low, total.signed);
        self.builder.shift_up(extended, total.low, width)
    }

    /// The adder covers only the bits from the upper term's lowest to the highest that the sum can reach.
    fn add_terms(&mut self, lower: Term, upper: Term, width: u32) -> Term {
        let signed = lower.signed || upper.signed;
        let end = |term: Term| term.low + self.width(term.value) + u32::from(signed && !term.signed);
        let end = (end(lower).max(end(upper)) + 1).min(width);
        let [under, over] =
            [lower, upper].map(|term| self.builder.resize(term.value, end - term.low, term.signed));
        let gap = upper.low - lower.low;
        let overlap = self.above(under, gap);
        let below_sign = self.width(lower.value).saturating_sub(gap).max(self.width(upper.value)) - 1;
        let one_sign =
            lower.signed && upper.signed && self.builder.sign(lower.value) == self.builder.sign(upper.value);
        let mut value = if one_sign && (1..self.width(over)).contains(&below_sign) {
            self.add_with_one_sign(overlap, over, below_sign)
        } else {
            self.binary(Op::Add, overlap, over)
        };
        if gap > 0 {
            let untouched = self.builder.slice(under, 0, gap);
            value = self.builder.concat(&[untouched, value]);
        }
        Term { value, low: lower.low, signed }
    }

    /// Adds values whose bits from `below_sign` up are all the same wire, which is then the sign of the sum too.
    /// nextpnr cannot route an iCE40 carry cell that has one wire on both inputs.
    fn add_with_one_sign(&mut self, left: NodeId, right: NodeId, below_sign: u32) -> NodeId {
        let [low_left, low_right] = [left, right].map(|value| {
            let low = self.builder.slice(value, 0, below_sign);
            self.builder.resize(low, below_sign + 1, false)
        });
        let (sum, sign) = (self.binary(Op::Add, low_left, low_right), self.builder.sign(left));
        let signed_sum = self.builder.concat(&[sum, sign]);
        self.builder.resize(signed_sum, self.width(left), true)
    }
}

/// The fewest powers of two that add up to a number, each as its exponent and whether it is subtracted.
pub fn sparse_digits(mut rest: IBig) -> impl Iterator<Item = (u32, bool)> {
    std::iter::from_fn(move || {
        let low = rest.trailing_zeros()?;
        let negative = (&rest >> low).bit(1);
        rest -= if negative { IBig::NEG_ONE } else { IBig::ONE } << low;
        Some((low as u32, negative))
    })
}
