//! Errors on their way out, and going on after one.

use std::rc::Rc;

use super::Elaborator;
use super::budget::FUEL_PER_WIRE;
use super::env::{Call, Env};
use crate::syntax::MAX_ERRORS;
use crate::{Diagnostic, Span};

pub type Result<T> = std::result::Result<T, Failure>;

/// Why a term has no result. It is empty if the cause has already been reported.
pub struct Failure(Option<Box<Cause>>);

struct Cause {
    diagnostic: Diagnostic,
    /// The call of a `def` in which it happened, once that is known.
    within: Option<Option<Rc<Call>>>,
    is_limit: bool,
}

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

impl Elaborator<'_> {
    /// Reports a failure and goes on, to find the errors that do not depend on it.
    pub(super) fn recover<T>(&mut self, result: Result<T>, env: &Env) -> Result<Option<T>> {
        match result {
            Ok(found) => Ok(Some(found)),
            Err(failure) if failure.is_limit() || self.errors.len() + 1 >= MAX_ERRORS => Err(failure),
            Err(failure) => {
                // A loop may fail in the same way in each iteration, and wording an error is slow.
                self.fuel_used += FUEL_PER_WIRE;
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
        let is_library = |span: Span| self.analysis.sources.is_library(span);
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
