//! Counting work and depth against the limits. Work burns fuel, of which `Limits::steps` gives the amount.

use super::Elaborator;
use super::failure::{Failure, Result, refuse};
use crate::{Diagnostic, Span};

/// The fuel that one operation, wire or variable counts for, which bounds the memory that they take.
pub const FUEL_PER_WIRE: u64 = 32;

/// Evaluation passes through a few terms for each call, so it may go this much deeper than the source.
const DEPTH_PER_NESTING: u64 = 25;

/// How deep arrays, tuples and arrows may nest. It keeps plain recursion over types and values safe.
pub const MAX_TYPE_DEPTH: usize = 100;

pub fn check_type_depth(depth: usize, span: Span) -> Result<()> {
    if depth <= MAX_TYPE_DEPTH {
        return Ok(());
    }
    let message = format!("this type is nested deeper than the limit of {MAX_TYPE_DEPTH} levels");
    refuse(message, span, "", "use a flatter type")
}

impl Elaborator<'_> {
    /// Counts work against the limit. Call it before doing the work.
    pub(super) fn consume_fuel(&mut self, fuel: u64, span: Span) -> Result<()> {
        self.fuel_used = self.fuel_used.saturating_add(fuel);
        if self.fuel_used <= self.limits.steps {
            return Ok(());
        }
        let message =
            format!("the design takes more than the limit of {} steps to unfold", self.limits.steps);
        Err(Failure::limit(
            Diagnostic::error(message)
                .label(span, "the limit was reached here")
                .note("every plain `for` is unrolled, every `def` copied and every array split into its elements")
                .help("write `share for`, make the loops and arrays smaller, or raise the limit with `--max-steps`"),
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
}
