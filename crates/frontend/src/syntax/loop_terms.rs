//! `while` and `share for` in the syntax tree.
//!
//! The released [`TermKind`] has no room for them. Each is stored as the form with the same parts and scopes, a
//! `while` as an `if` without `else` and a `share for` as a `for`, and a side table tells them apart.

use super::ast::{Ast, Pattern, Range, TermId, TermKind};
use crate::Span;

/// What the side table holds for a loop.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LoopMark {
    /// From the keyword to the end of the condition or the range.
    pub header: Span,
    /// The `k` of `share[k]`.
    pub copies: Option<TermId>,
}

/// A loop that is not unrolled.
#[derive(Clone, Copy, Debug)]
pub enum LoopTerm<'a> {
    /// `while condition do body`.
    While {
        /// From the keyword to the end of the condition.
        header: Span,
        /// An integer.
        condition: TermId,
        /// A command.
        body: TermId,
    },
    /// `share for`.
    For(SharedForTerm<'a>),
}

/// `share[copies] for range with pattern = initial do body`.
#[derive(Clone, Copy, Debug)]
pub struct SharedForTerm<'a> {
    /// From `share` to the end of the range.
    pub header: Span,
    /// The `k` of `share[k]`.
    pub copies: Option<TermId>,
    /// The index and its bounds.
    pub range: Range,
    /// The pattern and the initial value of a `with`.
    pub carried: Option<(&'a Pattern, TermId)>,
    /// The next carried value, or a command if there is no `with`.
    pub body: TermId,
}

impl<'a> LoopTerm<'a> {
    /// The loop that `term` is, if it is one. Ask this before reading an `If`, a `For` or a `Fold`.
    pub fn of(ast: &'a Ast, term: TermId) -> Option<Self> {
        let shared = |range, carried, body| {
            let &LoopMark { header, copies } = ast.loops.get(&term)?;
            Some(LoopTerm::For(SharedForTerm { header, copies, range, carried, body }))
        };
        match &ast[term].kind {
            &TermKind::If(condition, body, None) => {
                Some(LoopTerm::While { header: ast.loops.get(&term)?.header, condition, body })
            }
            &TermKind::For(range, body) => shared(range, None, body),
            TermKind::Fold(fold) => shared(fold.range, Some((&fold.pattern, fold.initial)), fold.next),
            _ => None,
        }
    }
}
