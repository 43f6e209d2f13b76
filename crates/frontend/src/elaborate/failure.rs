//! Errors on their way out, going on after one, and the limits.

use std::rc::Rc;

use super::Elaborator;
use super::env::{Call, Env};
use crate::load::STANDARD_LIBRARY_NAME;
use crate::syntax::MAX_ERRORS;
use crate::{Diagnostic, Span};

pub type Result<T> = std::result::Result<T, Failure>;

/// Why a term has no result. It is empty if the cause has already been reported.
pub struct Failure(Option<Box<Cause>>);

struct Cause {
    diagnostic: Diagnostic,
    /// The copy of a `def` in which it happened, once that is known.
    within: Option<Option<Rc<Call>>>,
    is_limit: bool,
}

/// The steps that one operation, wire or variable counts for, which bounds the memory that they take.
pub const STEPS_PER_WIRE: u64 = 32;

/// Evaluation passes through a few terms for each call, so it may go this much deeper than the source.
const DEPTH_PER_NESTING: u64 = 25;

/// How deep arrays, tuples and arrows may nest. It keeps plain recursion over types and values safe.
pub const MAX_TYPE_DEPTH: usize = 100;

const MAX_CALLS_SHOWN: usize = 6;

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Failure(Some(Box::new(Cause { diagnostic, within: None, is_limit: false })))
    }
}

impl Failure {
    pub const REPORTED: Failure = Failure(None);

    pub fn limit(diagnostic: Diagnostic) -> Self {
        Failure(Some(Box::new(Cause { diagnostic, within: None, is_limit: true })))
    }

    pub fn is_limit(&self) -> bool {
        self.0.as_ref().is_some_and(|cause| cause.is_limit)
    }

    pub fn is_reported(&self) -> bool {
        self.0.is_none()
    }

    /// Says where it happened, unless a more inward term has.
    pub fn within(mut self, env: &Env) -> Self {
        if let Some(cause) = &mut self.0 {
            cause.within.get_or_insert_with(|| env.call().cloned());
        }
        self
    }

    pub fn explain(self, more: impl FnOnce(Diagnostic) -> Diagnostic) -> Self {
        if self.is_limit() {
            return self;
        }
        Failure(self.0.map(|cause| Box::new(Cause { diagnostic: more(cause.diagnostic), ..*cause })))
    }
}

/// An error with its cause, its place, a remark on that place, and a way out.
pub fn refuse<T>(
    message: impl Into<String>,
    span: Span,
    remark: impl Into<String>,
    help: impl Into<String>,
) -> Result<T> {
    Err(Diagnostic::error(message).label(span, remark).help(help).into())
}

pub fn check_type_depth(depth: usize, span: Span) -> Result<()> {
    if depth <= MAX_TYPE_DEPTH {
        return Ok(());
    }
    let message = format!("this type is nested deeper than the limit of {MAX_TYPE_DEPTH} levels");
    refuse(message, span, "", "use a flatter type")
}

impl Elaborator<'_> {
    /// Counts work against the limit. Call it before doing the work.
    pub(super) fn spend(&mut self, steps: u64, span: Span) -> Result<()> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps <= self.limits.steps {
            return Ok(());
        }
        let message =
            format!("the design takes more than the limit of {} steps to unfold", self.limits.steps);
        Err(Failure::limit(
            Diagnostic::error(message)
                .label(span, "the limit was reached here")
                .note("every loop is unrolled, every `def` copied and every array split into its elements")
                .help("make the loops and arrays smaller, or raise the limit with `--max-steps`"),
        ))
    }

    pub(super) fn check_depth(&self, depth: u64, span: Span) -> Result<()> {
        self.check_nesting(depth / DEPTH_PER_NESTING, span)
    }

    pub(super) fn check_nesting(&self, nesting: u64, span: Span) -> Result<()> {
        if nesting <= self.limits.nesting {
            return Ok(());
        }
        Err(Failure::limit(
            Diagnostic::error("the design unfolds deeper than the nesting limit")
                .label(span, "the limit was reached here")
                .help("make the chain of calls or branches shorter, or raise the limit with `--max-nesting`"),
        ))
    }

    pub(super) fn check_constant_bits(&self, bits: u64, span: Span) -> Result<()> {
        let limit = self.limits.constant_bits;
        if bits <= limit {
            return Ok(());
        }
        Err(Failure::limit(
            Diagnostic::error(format!("this constant is larger than the limit of {limit} bits"))
                .label(span, "arithmetic on untyped integers is exact")
                .help("give it a type with `as`, so that it wraps, or raise the limit with `--max-constant-bits`"),
        ))
    }

    /// Reports a failure and goes on, to find the errors that do not depend on it.
    pub(super) fn recover<T>(&mut self, result: Result<T>, env: &Env) -> Result<Option<T>> {
        match result {
            Ok(found) => Ok(Some(found)),
            Err(failure) if failure.is_limit() || self.errors.len() + 1 >= MAX_ERRORS => Err(failure),
            Err(failure) => {
                // A loop may fail in the same way each time round, and wording an error is slow.
                self.steps += STEPS_PER_WIRE;
                self.report(failure.within(env));
                Ok(None)
            }
        }
    }

    pub(super) fn report(&mut self, failure: Failure) {
        let Some(cause) = failure.0 else { return };
        let diagnostic = self.with_calls(cause.diagnostic, cause.within.flatten().as_deref());
        add_once(&mut self.errors, diagnostic);
    }

    /// Adds the calls that led to an error. One in the standard library moves to the user's call.
    fn with_calls(&self, mut diagnostic: Diagnostic, innermost: Option<&Call>) -> Diagnostic {
        let is_library = |span: Span| self.analysis.sources.file(span.file).name == STANDARD_LIBRARY_NAME;
        let calls = std::iter::successors(innermost, |call| call.caller.as_deref());
        let mut calls = calls.filter(|call| !is_library(call.span));
        for call in calls.by_ref().take(MAX_CALLS_SHOWN) {
            diagnostic =
                diagnostic.label(call.span, format!("in this use of `{}`", self.ast.name(call.callee)));
        }
        if let more @ 1.. = calls.count() {
            diagnostic = diagnostic.note(format!("{more} outer calls are not shown"));
        }
        diagnostic.labels.sort_by_key(|label| is_library(label.span));
        diagnostic
    }
}

/// Adds an error, unless there is one at the same place.
pub fn add_once(errors: &mut Vec<Diagnostic>, error: Diagnostic) {
    let place = |error: &Diagnostic| error.labels.first().map(|label| label.span);
    if errors.len() < MAX_ERRORS && errors.iter().all(|earlier| place(earlier) != place(&error)) {
        errors.push(error);
    }
}
