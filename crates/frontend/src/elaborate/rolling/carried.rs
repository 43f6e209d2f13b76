//! Whether a chunk may take what is known of the carried value as run-time integers, as the later chunks do.
//!
//! That can change the meaning. With `k` known to be 0, `(if k == 0 then 200 else x) + 100` is exactly 300, and
//! otherwise it wraps in the type of `x`. So the chunk is elaborated twice on trial: as the plain loop has it, and with
//! *constant wires*, which are typed as run-time values but fold as constants. The two must give the same steps.

use std::rc::Rc;

use super::chunks::map_integers;
use super::shape::Shape;
use crate::Span;
use crate::elaborate::Elaborator;
use crate::elaborate::failure::Result;
use crate::elaborate::value::Value;

/// Elaborates a chunk, from the value before it to the one after.
type Run<'r, 'a> = &'r dyn Fn(&mut Elaborator<'a>, Value) -> Result<Value>;

impl<'a> Elaborator<'a> {
    /// The value to start a chunk from. If that forgets something, also what the plain loop has after the chunk, of
    /// which only the type and the parts that are no wires are of use.
    pub(super) fn forget_known(
        &mut self,
        entry: &Value,
        span: Span,
        run: Run<'_, 'a>,
    ) -> Result<(Value, Option<Value>)> {
        if entry.integers().iter().all(|integer| matches!(integer, Value::Wire(_))) {
            return Ok((entry.clone(), None));
        }
        let (shape, plain) = self.trial(entry.clone(), span, run)?;
        let errors = self.errors.len();
        let forgetful = (|| {
            // An untyped start, as in `with sum = 0`, takes the type that the body gives.
            let typed = self.coerce(entry, &entry.ty().join(&plain.ty()).unwrap_or(entry.ty()), span)?;
            let forgotten = map_integers(&typed, |integer| match integer {
                Value::Known(..) => self.wire(&integer, span).map(Value::Wire),
                other => Ok(other),
            })?;
            self.trial(forgotten.clone(), span, run).map(|outcome| (forgotten, outcome))
        })();
        let has_failed = self.errors.drain(errors..).count() > 0;
        Ok(match forgetful {
            Ok((forgotten, (other, next)))
                if !has_failed && other == shape && untyped_parts_agree(&plain, &next) =>
            {
                (forgotten, Some(plain))
            }
            _ => (entry.clone(), None),
        })
    }

    /// The steps and the result of a chunk, without its effects.
    fn trial(&mut self, entry: Value, span: Span, run: Run<'_, 'a>) -> Result<(Shape, Value)> {
        let mut next = entry.clone();
        let mut lambda = self.speculate(span, |this| {
            this.lambda_within(this.in_chunk(span), span, |this, _| {
                next = run(this, entry)?;
                let typed = next.integers().into_iter().filter(|integer| integer.ty().is_typed());
                typed.map(|integer| Ok(this.wire(&integer, span)?.id)).collect()
            })
        })?;
        Ok((Shape::of(&mut lambda, &self.builder.program), next))
    }
}

fn untyped_parts_agree(a: &Value, b: &Value) -> bool {
    a.ty() == b.ty()
        && a.integers().iter().zip(b.integers()).all(|pair| match pair {
            (Value::Exact(a), Value::Exact(b)) => *a == b,
            (Value::Real(a), Value::Real(b)) => a.to_bits() == b.to_bits(),
            (Value::Pending(a), Value::Pending(b)) => Rc::ptr_eq(a, &b),
            (typed, _) => typed.ty().is_typed(),
        })
}
