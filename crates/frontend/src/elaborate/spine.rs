//! The spine that a term is evaluated against, and what the term gives.

use super::env::Argument;
use super::types::Type;
use super::value::Value;
use crate::Span;
use crate::syntax::forms::Label;

/// What is asked of a term: its result for these arguments, and if that is a place, an access to it.
#[derive(Clone, Copy, Default)]
pub struct Spine<'d, 'a> {
    pub arguments: &'d [Argument<'a>],
    pub access: Option<&'d Access<'a>>,
}

impl<'d, 'a> Spine<'d, 'a> {
    pub fn call(arguments: &'d [Argument<'a>]) -> Self {
        Spine { arguments, access: None }
    }

    pub fn access(access: &'d Access<'a>) -> Self {
        Spine { arguments: &[], access: Some(access) }
    }

    /// What is left when the first arguments have been taken.
    pub fn after(self, taken: usize) -> Self {
        Spine { arguments: &self.arguments[taken..], ..self }
    }
}

/// A read or a write of a part of a variable.
#[derive(Clone)]
pub struct Access<'a> {
    /// From the variable inward.
    pub selectors: Vec<Selector<'a>>,
    pub write: Option<Write<'a>>,
    /// A command that a read runs after the selectors.
    pub interlude: Option<Argument<'a>>,
    pub span: Span,
}

#[derive(Clone)]
pub struct Write<'a> {
    pub value: Argument<'a>,
    /// Whether `value` is a pair: a bit for each integer, set if it is to be written, and the integers.
    pub is_masked: bool,
}

#[derive(Clone)]
pub enum Selector<'a> {
    Index(Argument<'a>),
    Slice(Argument<'a>, Argument<'a>),
    Field(Label),
}

/// What a term gives.
pub enum Outcome {
    Value(Value),
    /// A command has run.
    Done,
    /// A place that was asked for no access.
    Place {
        ty: Type,
        is_memory: bool,
    },
}

impl Outcome {
    pub fn value(self) -> Value {
        match self {
            Outcome::Value(value) => value,
            _ => unreachable!("shapes are checked before elaboration"),
        }
    }
}
