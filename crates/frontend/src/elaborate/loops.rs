//! The three forms of `for`, unrolled.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::Elaborator;
use super::env::{Denotation, Env};
use super::failure::{Result, refuse};
use super::operators::require_integer;
use super::spine::{Outcome, Spine};
use super::terms::check_pattern;
use super::value::Value;
use crate::Span;
use crate::syntax::ast::{Fold, Range, TermId};

/// The fuel that one iteration of a loop counts for, besides its body.
const FUEL_PER_ITERATION: u64 = 4;

pub const HALF_OPEN: &str = "a range stops before its upper bound, so make that greater than the lower one";

const SHARE_IT: &str = "a plain `for` is unrolled: write `share for`, whose bounds may be run-time values";
const FILL_IT: &str = "an array has a fixed length: make it the longest needed, and fill it with `share for`";

impl<'a> Elaborator<'a> {
    /// Calls `iteration` with a frame for each index of a loop.
    fn unroll(
        &mut self,
        range: &Range,
        (low, high): (IBig, IBig),
        env: &Env<'a>,
        iteration: impl FnMut(&mut Self, &Env<'a>) -> Result<()>,
    ) -> Result<()> {
        let count = u64::try_from((high - &low).max(IBig::ZERO)).unwrap_or(u64::MAX);
        let first_value = self.builder.program.values.len();
        self.iterate(range, &low, 0..count, env, iteration)?;
        self.survey_loop(self.range_span(range), count, first_value);
        Ok(())
    }

    /// The same for the indices that are these `offsets` from `low`.
    pub(super) fn iterate(
        &mut self,
        range: &Range,
        low: &IBig,
        offsets: std::ops::Range<u64>,
        env: &Env<'a>,
        mut iteration: impl FnMut(&mut Self, &Env<'a>) -> Result<()>,
    ) -> Result<()> {
        let count = offsets.end - offsets.start;
        let each = FUEL_PER_ITERATION + low.bit_len() as u64 / 64;
        self.consume_fuel(count.saturating_mul(each), self.range_span(range))?;
        for offset in offsets {
            let env = env.inner(env.site().then(offset));
            env.bind(range.index, Denotation::Value(Value::exact(low + offset)));
            iteration(self, &env)?;
        }
        Ok(())
    }

    pub(super) fn range_span(&self, range: &Range) -> Span {
        Span { end: self.ast[range.high].span.end, ..self.ast[range.low].span }
    }

    /// `instead` says what to write if a bound is known only at run time.
    fn bounds(&mut self, range: &Range, env: &Env<'a>, instead: &str) -> Result<(IBig, IBig)> {
        let mut bound = |term| {
            let bound = self.spanned_value(term, env)?;
            require_integer(&bound, "the bound of a loop")?;
            let message = "the bound of a loop must be known at compile time";
            bound
                .0
                .number()
                .map_or_else(|| refuse(message, bound.1, "this is known only at run time", instead), Ok)
        };
        Ok((bound(range.low)?, bound(range.high)?))
    }

    #[inline(never)]
    pub(super) fn for_command(&mut self, range: &Range, command: TermId, env: &Env<'a>) -> Result<Outcome> {
        let bounds = self.bounds(range, env, SHARE_IT)?;
        if let Some(roll) = self.start_roll(range, &bounds) {
            return self.roll_command(roll, (range, command), env).map(|()| Outcome::Done);
        }
        self.unroll(range, bounds, env, |this, env| this.eval(command, env, Spine::default()).map(drop))?;
        Ok(Outcome::Done)
    }

    pub(super) fn comprehension(
        &mut self,
        range: &Range,
        element: TermId,
        env: &Env<'a>,
        span: Span,
    ) -> Result<Value> {
        let (low, high) = self.bounds(range, env, FILL_IT)?;
        if low >= high {
            let remark = format!("`{low}..{high}` has no index");
            return refuse("an array cannot be empty", self.range_span(range), remark, HALF_OPEN);
        }
        let bounds = (low, high);
        if let Some(roll) = self.start_roll(range, &bounds) {
            let elements = self.roll_comprehension(roll, (range, element), env)?;
            return self.array(elements, span);
        }
        let mut elements = Vec::new();
        self.unroll(range, bounds, env, |this, env| {
            this.spanned_value(element, env).map(|e| elements.push(e))
        })?;
        self.array(elements, span)
    }

    pub(super) fn fold(&mut self, fold: &Fold, env: &Env<'a>) -> Result<Value> {
        let bounds = self.bounds(&fold.range, env, SHARE_IT)?;
        let mut current = check_pattern(&fold.pattern, self.spanned_value(fold.initial, env)?)?.0;
        if let Some(roll) = self.start_roll(&fold.range, &bounds) {
            return self.roll_fold(roll, (fold, current), env);
        }
        self.unroll(&fold.range, bounds, env, |this, env| {
            this.bind_pattern(&fold.pattern, Some(&current), env);
            current = check_pattern(&fold.pattern, this.spanned_value(fold.next, env)?)?.0;
            Ok(())
        })?;
        Ok(current)
    }
}
