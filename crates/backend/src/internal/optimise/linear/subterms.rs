//! Finds the groups of atoms that several exclusive ors have in common.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::forms::Atom;
use crate::internal::optimise::area::LUT_INPUTS;

/// Subterms are sought among this many rows and columns at a time, which keeps the search linear.
const WINDOW: usize = u128::BITS as usize;

/// An operand of an exclusive or. The builder makes equal terms one node.
#[derive(Clone)]
pub enum Term {
    Atom(Atom),
    Sum(Vec<Term>),
}

/// A term, and the rows that still need it.
struct Column {
    term: Term,
    rows: u128,
}

/// Each row as terms, the shallowest first.
pub fn factor(rows: &[&[Atom]]) -> Vec<Vec<Term>> {
    let mut factored = vec![Vec::new(); rows.len()];
    for (rows, factored) in rows.chunks(WINDOW).zip(factored.chunks_mut(WINDOW)) {
        let mut columns = columns(rows);
        let shared: Vec<Column> = columns.chunks_mut(WINDOW).flat_map(extract).collect();
        for column in columns.iter().chain(&shared) {
            let readers = factored.iter_mut().enumerate().filter(|(row, _)| column.rows >> row & 1 == 1);
            readers.for_each(|(_, terms)| terms.push(column.term.clone()));
        }
    }
    factored
}

/// Atoms that several rows have, and always together, are one column.
fn columns(rows: &[&[Atom]]) -> Vec<Column> {
    let mut readers: BTreeMap<Atom, u128> = BTreeMap::new();
    for (row, atoms) in rows.iter().enumerate() {
        atoms.iter().for_each(|&atom| *readers.entry(atom).or_default() |= 1 << row);
    }
    let mut together: BTreeMap<u128, Vec<Term>> = BTreeMap::new();
    let mut columns = Vec::new();
    for (atom, rows) in readers {
        match rows.count_ones() {
            1 => columns.push(Column { term: Term::Atom(atom), rows }),
            _ => together.entry(rows).or_default().push(Term::Atom(atom)),
        }
    }
    columns.extend(together.into_iter().map(|(rows, terms)| Column { term: Term::Sum(terms), rows }));
    columns
}

/// Takes groups out of the columns for as long as one saves more table inputs than its own table costs.
fn extract(columns: &mut [Column]) -> Vec<Column> {
    let mut shared = Vec::new();
    let mut seeds: Vec<usize> = (0..columns.len()).collect();
    while let Some(at) = (0..seeds.len()).max_by_key(|&at| columns[seeds[at]].rows.count_ones()) {
        let Some((members, rows)) = best_group(columns, seeds[at]) else {
            seeds.swap_remove(at);
            continue;
        };
        members.iter().for_each(|&member| columns[member].rows &= !rows);
        let terms = members.iter().map(|&member| columns[member].term.clone()).collect();
        shared.push(Column { term: Term::Sum(terms), rows });
    }
    shared
}

/// Grows a group from one column, each time by the column that keeps the most rows.
fn best_group(columns: &[Column], seed: usize) -> Option<(Vec<usize>, u128)> {
    let (mut members, mut rows) = (vec![seed], columns[seed].rows);
    let (mut best, mut most_saved) = (None, LUT_INPUTS - 1);
    while members.len() < LUT_INPUTS && rows.count_ones() > 1 {
        let others = (0..columns.len()).filter(|other| !members.contains(other));
        let Some(next) = others.min_by_key(|&other| Reverse((rows & columns[other].rows).count_ones()))
        else {
            break;
        };
        members.push(next);
        rows &= columns[next].rows;
        let saved = rows.count_ones() as usize * (members.len() - 1);
        if saved > most_saved {
            (best, most_saved) = (Some((members.clone(), rows)), saved);
        }
    }
    best
}
