//! Builds once each pair of terms that several sums have, or one sum has at several shifts.
//!
//! The search is greedy: it takes the pair that saves most LUTs, and the new value then pairs with the other terms.
//! All pairs with a value appear when that value does, and from then on can only go. So nothing is counted again until it
//! comes to the top of the heap. The work is the number of terms times the length of a row.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::adders::{Adder, Adders, Term};

/// Terms to be added modulo 2^width.
pub struct Row {
    pub terms: Vec<Term>,
    pub width: u32,
    /// As [`Adders::room`].
    pub room: u64,
}

/// Two terms of a row, by their places in it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    row: u32,
    lower: u16,
    upper: u16,
}

struct Search<'a> {
    adders: &'a mut Adders,
    rows: &'a mut [Row],
    /// For each term of each row, whether it has become part of a later one.
    replaced: Vec<Vec<bool>>,
    pairs: Vec<Pair>,
    /// The pairs that one adder would serve.
    candidates: Vec<Range<usize>>,
    /// Each candidate, with what it saved when it was last counted.
    heap: BinaryHeap<(u32, Reverse<usize>)>,
}

/// Shortens the rows, each of which has fewer than 2^15 terms.
pub fn share(adders: &mut Adders, rows: &mut [Row]) {
    let replaced = Vec::from_iter(rows.iter().map(|row| vec![false; row.terms.len()]));
    let all = replaced.iter().enumerate().flat_map(|(row, terms)| (0..terms.len()).map(move |at| (row, at)));
    let all = Vec::from_iter(all);
    let (pairs, candidates, heap) = Default::default();
    let mut search = Search { adders, rows, replaced, pairs, candidates, heap };
    search.offer(&all);
    while let Some((counted, Reverse(candidate))) = search.heap.pop() {
        let pairs = search.usable(candidate);
        match search.saving(&pairs) {
            0 => {}
            saving if saving < counted => search.heap.push((saving, Reverse(candidate))),
            _ => search.replace(&pairs),
        }
    }
    for (row, replaced) in search.rows.iter_mut().zip(search.replaced) {
        row.terms = row.terms.iter().zip(replaced).filter(|(_, gone)| !gone).map(|(&term, _)| term).collect();
    }
}

impl Search<'_> {
    fn terms(&self, pair: Pair) -> (Term, Term) {
        let terms = &self.rows[pair.row as usize].terms;
        (terms[usize::from(pair.lower)], terms[usize::from(pair.upper)])
    }

    /// Makes candidates of the pairs of each new term with those before it.
    fn offer(&mut self, new: &[(usize, usize)]) {
        let mut found = Vec::new();
        for &(row, at) in new {
            let terms = &self.rows[row].terms;
            for other in (0..at).filter(|&other| !self.replaced[row][other]) {
                let (lower, upper) = if terms[other] < terms[at] { (other, at) } else { (at, other) };
                let pair = Pair { row: row as u32, lower: lower as u16, upper: upper as u16 };
                found.push((key(Adder::of(terms[lower], terms[upper])), pair));
            }
        }
        // The sort is stable, so the pairs of a row stay together.
        found.sort_by_key(|&(key, _)| key);
        for alike in found.chunk_by(|left, right| left.0 == right.0).filter(|alike| alike.len() > 1) {
            let (candidate, start) = (self.candidates.len(), self.pairs.len());
            self.pairs.extend(alike.iter().map(|&(_, pair)| pair));
            self.candidates.push(start..self.pairs.len());
            self.heap.push((self.saving(&self.pairs[start..]), Reverse(candidate)));
        }
    }

    /// The pairs of a candidate that are still there, have no term in common, and leave their rows shallow enough.
    fn usable(&self, candidate: usize) -> Vec<Pair> {
        let mut usable: Vec<Pair> = Vec::new();
        for pairs in
            self.pairs[self.candidates[candidate].clone()].chunk_by(|left, right| left.row == right.row)
        {
            let (row, start) = (pairs[0].row as usize, usable.len());
            let mut room = self.rows[row].room;
            for &pair in pairs {
                let is_taken = |at: u16| {
                    self.replaced[row][usize::from(at)]
                        || usable[start..].iter().any(|taken| taken.lower == at || taken.upper == at)
                };
                if is_taken(pair.lower) || is_taken(pair.upper) {
                    continue;
                }
                let (lower, upper) = self.terms(pair);
                if let Some(left) = room.checked_sub(self.adders.added_load(lower, upper)) {
                    room = left;
                    usable.push(pair);
                }
            }
        }
        usable
    }

    /// Each row is spared an adder that ends with the smaller term, and the shared one ends with the larger.
    fn saving(&self, pairs: &[Pair]) -> u32 {
        let (mut spared, mut cost) = (0, 0);
        for &pair in pairs {
            let ((lower, upper), width) = (self.terms(pair), self.rows[pair.row as usize].width);
            let luts_up_to = |term: Term| {
                let top = (term.shift + self.adders.values[term.value].bits + 1).min(width);
                top.saturating_sub(upper.shift)
            };
            let (one, other) = (luts_up_to(lower), luts_up_to(upper));
            spared += one.min(other);
            cost = cost.max(one.max(other));
        }
        spared.saturating_sub(cost)
    }

    fn replace(&mut self, pairs: &[Pair]) {
        let (lower, upper) = self.terms(pairs[0]);
        let (value, load) =
            (self.adders.adder(Adder::of(lower, upper)), self.adders.added_load(lower, upper));
        let mut new = Vec::new();
        for &pair in pairs {
            let (joined, row) = (Term { value, ..self.terms(pair).0 }, pair.row as usize);
            self.replaced[row][usize::from(pair.lower)] = true;
            self.replaced[row][usize::from(pair.upper)] = true;
            new.push((row, self.replaced[row].len()));
            self.replaced[row].push(false);
            self.rows[row].terms.push(joined);
            self.rows[row].room -= load;
        }
        self.offer(&new);
    }
}

/// An adder as plain numbers, which sort faster.
fn key(Adder { lower, upper, gap, minus }: Adder) -> (u64, u32) {
    (u64::from(lower.raw()) << 32 | u64::from(upper.raw()), gap << 2 | minus as u32)
}
