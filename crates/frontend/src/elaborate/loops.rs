//! The three forms of `for`, unrolled.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::Elaborator;
use super::demand::{Demand, Outcome};
use super::env::{Env, Meaning};
use super::failure::{Result, refuse};
use super::terms::{fits_pattern, known_number};
use super::value::Value;
use crate::Span;
use crate::syntax::ast::{Fold, Range, TermId};

/// The steps that one turn of a loop counts for, besides its body.
const STEPS_PER_TURN: u64 = 4;

pub const HALF_OPEN: &str = "a range stops before its upper bound, so make that greater than the lower one";

impl<'a> Elaborator<'a> {
    /// Calls `turn` with a frame for each index of a loop.
    fn turns(
        &mut self,
        range: &Range,
        (low, high): (IBig, IBig),
        env: &Env<'a>,
        mut turn: impl FnMut(&mut Self, &Env<'a>) -> Result<()>,
    ) -> Result<()> {
        let count = u64::try_from((high - &low).max(IBig::ZERO)).unwrap_or(u64::MAX);
        let each = STEPS_PER_TURN + low.bit_len() as u64 / 64;
        self.spend(count.saturating_mul(each), self.range_span(range))?;
        for offset in 0..count {
            let env = env.inner(env.path().then(offset));
            env.bind(range.index, Meaning::Value(Value::exact(&low + offset)));
            turn(self, &env)?;
        }
        Ok(())
    }

    fn range_span(&self, range: &Range) -> Span {
        Span { end: self.ast[range.high].span.end, ..self.ast[range.low].span }
    }

    fn bounds(&mut self, range: &Range, env: &Env<'a>) -> Result<(IBig, IBig)> {
        let mut bound = |term| known_number(&self.placed(term, env)?, "the bound of a loop");
        Ok((bound(range.low)?, bound(range.high)?))
    }

    #[inline(never)]
    pub(super) fn repeat(&mut self, range: &Range, command: TermId, env: &Env<'a>) -> Result<Outcome> {
        let bounds = self.bounds(range, env)?;
        self.turns(range, bounds, env, |this, env| this.eval(command, env, Demand::default()).map(drop))?;
        Ok(Outcome::Done)
    }

    pub(super) fn comprehension(
        &mut self,
        range: &Range,
        element: TermId,
        env: &Env<'a>,
        span: Span,
    ) -> Result<Value> {
        let (low, high) = self.bounds(range, env)?;
        if low >= high {
            let remark = format!("`{low}..{high}` has no index");
            return refuse("an array cannot be empty", self.range_span(range), remark, HALF_OPEN);
        }
        let mut elements = Vec::new();
        self.turns(range, (low, high), env, |this, env| this.placed(element, env).map(|e| elements.push(e)))?;
        self.array(elements, span)
    }

    pub(super) fn fold(&mut self, fold: &Fold, env: &Env<'a>) -> Result<Value> {
        let bounds = self.bounds(&fold.range, env)?;
        let mut current = fits_pattern(&fold.pattern, self.placed(fold.initial, env)?)?.0;
        self.turns(&fold.range, bounds, env, |this, env| {
            this.bind_pattern(&fold.pattern, Some(&current), env);
            current = fits_pattern(&fold.pattern, this.placed(fold.next, env)?)?.0;
            Ok(())
        })?;
        Ok(current)
    }
}
