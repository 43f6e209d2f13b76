//! One way to build a matrix, given the products that have multipliers.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use index_vec::IndexVec;

use super::adders::{Adders, Source, Term, ValueId};
use super::digits::Recoding;
use super::matrix::{Matrix, Product};
use super::subexpressions::{self, Row};
use super::sums::{Addend, Sum};
use crate::internal::dataflow::NodeId;

/// A longer sum is searched in pieces.
const LONGEST_ROW: usize = 256;
const SHORTEST_PIECE: usize = 8;
/// The pieces are so short that a matrix has about this many pairs of terms at most.
const MOST_PAIRS: usize = 1 << 21;

/// Off recurrences, a sum may be this many adders deeper than a balanced tree of its digits.
const SLACK: u32 = 1;

pub struct Plan {
    /// Whether each product of the matrix has a multiplier.
    pub kept: Vec<bool>,
    pub adders: Adders,
    /// The bits to build of each value.
    pub widths: IndexVec<ValueId, u32>,
    pub totals: Vec<Total>,
    pub adder_count: usize,
    /// The size of `adders`, and that of the additions of `totals`.
    pub shared_luts: u64,
    pub outer_luts: u64,
}

/// The last additions of a sum. They are built at its full width, so that `trees` orders them by their times.
pub struct Total {
    pub root: NodeId,
    pub width: u32,
    pub terms: Vec<Term>,
}

/// The digits of a sum that are on its recurrence, or those that are not.
struct Digits {
    sum: usize,
    terms: Vec<Term>,
    slack: u32,
}

impl Plan {
    pub fn new(matrix: &Matrix, kept: Vec<bool>, recoding: Recoding) -> Plan {
        let mut adders = Adders::default();
        let total = |sum: &Sum| Total { root: sum.root, width: sum.width, terms: Vec::new() };
        let mut totals = Vec::from_iter(matrix.sums.iter().map(total));
        let mut is_multiplied = Vec::from_iter(matrix.sums.iter().map(|sum| vec![false; sum.addends.len()]));
        for (product, _) in matrix.products.iter().zip(&kept).filter(|(_, kept)| **kept) {
            let value = multiply(&mut adders, matrix, product);
            for each in &product.uses {
                totals[each.sum].terms.push(Term { value, shift: each.shift, negative: each.negative });
                each.addends.iter().for_each(|&(at, _)| is_multiplied[each.sum][at] = true);
            }
        }
        let mut all_digits = Vec::new();
        for (at, sum) in matrix.sums.iter().enumerate() {
            let [mut early, mut late] = [SLACK, 0].map(|slack| Digits { sum: at, terms: Vec::new(), slack });
            for (each, addend) in sum.addends.iter().enumerate().filter(|&(each, _)| !is_multiplied[at][each])
            {
                let value = leaf(&mut adders, addend);
                let terms = match (matrix.is_plain[at][each], addend.on_recurrence) {
                    (true, _) => &mut totals[at].terms,
                    (false, true) => &mut late.terms,
                    (false, false) => &mut early.terms,
                };
                let digits = recoding.digits(&addend.coefficient, sum.width);
                terms.extend(digits.map(|(shift, negative)| Term { value, shift, negative }));
            }
            early.terms.extend(bias(&mut adders, &sum.bias));
            all_digits.extend([early, late]);
        }
        add_digits(&mut adders, &all_digits, &mut totals);
        Plan::measured(kept, adders, totals)
    }

    fn measured(kept: Vec<bool>, adders: Adders, totals: Vec<Total>) -> Plan {
        let widths = adders
            .widths(totals.iter().flat_map(|total| total.terms.iter().map(|&term| (term, total.width))));
        let mut adder_count: usize = totals.iter().map(Total::adder_count).sum();
        let mut shared_luts = 0;
        for (value, &width) in adders.values.iter().zip(&widths) {
            if let (Source::Adder(adder), 1..) = (&value.source, width) {
                adder_count += 1;
                shared_luts += u64::from(adder.luts(width));
            }
        }
        let outer_luts = totals.iter().map(|total| total.luts(&adders)).sum();
        Plan { kept, adders, widths, totals, adder_count, shared_luts, outer_luts }
    }
}

fn leaf(adders: &mut Adders, addend: &Addend) -> ValueId {
    adders.operand(Source::Leaf(addend.leaf), addend.range.clone())
}

fn bias(adders: &mut Adders, bias: &IBig) -> Option<Term> {
    let shift = bias.trailing_zeros()?;
    let odd = bias >> shift;
    let value = adders.operand(Source::Constant(odd.clone()), (odd.clone(), odd));
    Some(Term { value, shift: shift as u32, negative: false })
}

fn multiply(adders: &mut Adders, matrix: &Matrix, product: &Product) -> ValueId {
    let first = &product.uses[0];
    let term = |&(at, negative): &(usize, bool)| Term {
        value: leaf(adders, &matrix.sums[first.sum].addends[at]),
        shift: 0,
        negative,
    };
    let terms = first.addends.iter().map(term).collect();
    let operand = join_in_pieces(adders, terms, true).expect("a product has an addend");
    adders.product(operand.value, &product.factor)
}

/// Shares what the digits have in common, and gives each total one term for each of its lists of them.
fn add_digits(adders: &mut Adders, all_digits: &[Digits], totals: &mut [Total]) {
    let count: usize = all_digits.iter().map(|digits| digits.terms.len()).sum();
    let longest = (2 * MOST_PAIRS / count.max(1)).clamp(SHORTEST_PIECE, LONGEST_ROW);
    let mut rows = Vec::new();
    for Digits { sum, terms, slack } in all_digits {
        let row = |terms: &[Term]| Row {
            terms: terms.to_vec(),
            width: totals[*sum].width,
            room: adders.room(terms, *slack),
        };
        rows.extend(terms.chunks(longest).map(row));
    }
    subexpressions::share(adders, &mut rows);
    let mut rows = rows.into_iter();
    for Digits { sum, terms, .. } in all_digits {
        let wants_positive = totals[*sum].terms.iter().all(|term| term.negative);
        let pieces = rows.by_ref().take(terms.len().div_ceil(longest));
        let pieces = pieces.filter_map(|row| adders.join(&row.terms, row.room, wants_positive)).collect();
        totals[*sum].terms.extend(join_in_pieces(adders, pieces, wants_positive));
    }
}

/// As [`Adders::join`], whose time is quadratic, for any number of terms.
fn join_in_pieces(adders: &mut Adders, mut terms: Vec<Term>, wants_positive: bool) -> Option<Term> {
    while terms.len() > 1 {
        let join = |piece: &[Term]| adders.join(piece, adders.room(piece, 0), wants_positive);
        terms = terms.chunks(LONGEST_ROW).filter_map(join).collect();
    }
    terms.pop()
}

impl Total {
    fn is_negated(&self) -> bool {
        !self.terms.is_empty() && self.terms.iter().all(|term| term.negative)
    }

    fn adder_count(&self) -> usize {
        self.terms.len().saturating_sub(1) + usize::from(self.is_negated())
    }

    fn luts(&self, adders: &Adders) -> u64 {
        let mut waiting: BinaryHeap<_> =
            self.terms.iter().map(|&term| Reverse((adders.magnitude(term), term.shift))).collect();
        let luts_from =
            |magnitude: &IBig, shift| (magnitude.bit_len() as u32).min(self.width).saturating_sub(shift);
        let mut luts = 0;
        while let Some(Reverse((magnitude, shift))) = waiting.pop() {
            let Some(Reverse((other, other_shift))) = waiting.pop() else {
                return luts + if self.is_negated() { luts_from(&magnitude, shift).into() } else { 0 };
            };
            let magnitude = magnitude + other;
            luts += u64::from(luts_from(&magnitude, shift.max(other_shift)));
            waiting.push(Reverse((magnitude, shift.min(other_shift))));
        }
        luts
    }
}
