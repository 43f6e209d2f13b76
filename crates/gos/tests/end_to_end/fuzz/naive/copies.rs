//! Which copy of a `state` or a `memory` in a term is being evaluated.
//!
//! Within a run, each evaluation of a term is of another copy, except from one iteration of a `while` to the next.
//! So a copy is known by the terms under evaluation around it, and by how often each has been evaluated before
//! within the one around it.

use std::collections::HashMap;

use gos_frontend::internal::LoopTerm;
use gos_frontend::syntax::ast::{BinderId, BinderKind, TermId};

use super::{Machine, Place};

#[derive(Default)]
pub struct Copies {
    /// Each term under evaluation, outermost first, with the number of its earlier evaluations.
    path: Vec<(TermId, usize)>,
    /// The terms evaluated so far directly within the run, and then within each term of the path.
    evaluated: Vec<TermId>,
    /// Where in that list those of each term of the path start.
    starts: Vec<usize>,
    variables: HashMap<(Vec<(TermId, usize)>, BinderId), Place>,
}

impl Copies {
    pub fn enter(&mut self, term: TermId) {
        let earlier = self.evaluated[self.start()..].iter().filter(|&&other| other == term).count();
        self.path.push((term, earlier));
        self.evaluated.push(term);
        self.starts.push(self.evaluated.len());
    }

    pub fn leave(&mut self) {
        self.repeat();
        self.starts.pop();
        self.path.pop();
    }

    /// The parts of the current term, or of the run, are evaluated again as the same copies.
    pub fn repeat(&mut self) {
        self.evaluated.truncate(self.start());
    }

    pub fn depth(&self) -> usize {
        self.path.len()
    }

    fn start(&self) -> usize {
        self.starts.last().copied().unwrap_or(0)
    }
}

impl Machine<'_> {
    /// Does `work` as a part of an outer term.
    pub(super) fn at_depth<T>(&mut self, depth: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let inner = self.copies.path.split_off(depth);
        let result = work(self);
        self.copies.path.extend(inner);
        result
    }

    /// The variable of the current copy, which is `new` the first time.
    pub(super) fn own_variable(&mut self, binder: BinderId, new: Place) -> Place {
        let Copies { path, variables, .. } = &self.copies;
        let others = variables.keys().filter(|(_, other)| *other == binder);
        let forks = others.filter_map(|(other, _)| path.iter().zip(other).find(|(a, b)| a != b));
        let (by_iteration, by_use): (Vec<_>, Vec<_>) = forks.partition(|(a, b)| a.0 == b.0);
        let is_in_while =
            |&(term, _): &_| matches!(LoopTerm::of(self.ast, term), Some(LoopTerm::While { .. }));
        let features = [
            ("a `state` in a term", self.ast[binder].kind == BinderKind::State),
            ("a `memory` in a term", self.ast[binder].kind == BinderKind::Memory),
            ("a variable for each use", !by_use.is_empty()),
            ("a variable for each iteration", !by_iteration.is_empty()),
            ("one variable for a `while`", path.iter().any(is_in_while)),
        ];
        features.into_iter().for_each(|(feature, is_present)| self.note(feature, is_present));
        self.copies.variables.entry((self.copies.path.clone(), binder)).or_insert(new).clone()
    }
}
