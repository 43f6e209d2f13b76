//! What is around a term as it is evaluated, as far as that decides what the term may do.

use super::Elaborator;
use super::builder::BlockId;
use super::failure::Result;
use crate::{Diagnostic, Span};

#[derive(Clone, Copy, Default)]
pub struct Surroundings {
    /// Whether a run may pass the term by.
    pub is_guarded: bool,
    /// Whether it is a part of a shared circuit.
    pub is_in_circuit: bool,
    /// What runs one copy of the term where the source means several: its description and its place.
    repeater: Option<(&'static str, Span)>,
}

impl Surroundings {
    pub fn guarded(self) -> Self {
        Surroundings { is_guarded: true, ..self }
    }

    pub fn in_circuit(self) -> Self {
        Surroundings { is_in_circuit: true, ..self }
    }

    pub fn repeated_by(self, what: &'static str, span: Span) -> Self {
        Surroundings { repeater: Some((what, span)), ..self }
    }

    pub fn repeated_as(self, other: Self) -> Self {
        Surroundings { repeater: other.repeater, ..self }
    }
}

impl Elaborator<'_> {
    pub(super) fn within<T>(&mut self, inner: Surroundings, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.surroundings, inner);
        let result = work(self);
        self.surroundings = outer;
        result
    }

    /// Does `work` in an outer block, which sees nothing of those inside it.
    pub(super) fn declared_in<T>(&mut self, home: BlockId, work: impl FnOnce(&mut Self) -> T) -> T {
        let inner = self.builder.scope.split_off(self.builder.scope.partition_point(|&block| block <= home));
        let was_speculative = std::mem::replace(&mut self.builder.is_speculative, false);
        let result = work(self);
        self.builder.is_speculative = was_speculative;
        self.builder.scope.extend(inner);
        result
    }

    /// Refuses a `state` or a `memory` in a term where each copy cannot have its own.
    pub(super) fn require_own_copy(&self, name: &str, span: Span) -> Result<()> {
        let Some((what, place)) = self.surroundings.repeater.filter(|_| !self.builder.is_speculative) else {
            return Ok(());
        };
        Err(Diagnostic::error(format!(
            "`{name}` lasts from run to run, and so cannot be declared inside {what}"
        ))
        .label(span, "each copy of this term has its own")
        .label(place, "but here one copy would serve every use")
        .help("declare it further out, evaluate the term first with `let`, or use a `def` and a plain `for`")
        .into())
    }
}
