//! The counter of a `share for`: its width, its bounds, and the index that the body sees.

use dashu_int::UBig;

use super::failure::{Result, refuse};
use super::intervals::Interval;
use super::operators::require_integer;
use super::types::{BOOL, DEFAULT, Type};
use super::untyped::PendingOp;
use super::value::{SpannedValue, Value, Wire, common_type};
use super::{Elaborator, Mode};
use crate::Span;
use crate::op::{Op, number};
use crate::value_type::IntType;

/// Constant bounds may ask for 2 to this power of iterations, and an untyped index may have this many bits.
const MAX_COUNT_BITS: u32 = 64;

/// The evaluated range of a `share for`.
pub struct Counter {
    pub is_entered: Value,
    /// The first value, and one past the last, in the counter's type.
    pub bounds: [Value; 2],
    index: Index,
    span: Span,
}

/// What the body sees of the counter.
#[derive(Clone, Copy)]
enum Index {
    Typed,
    /// An untyped choice among these values.
    Untyped(Interval),
    /// A bound comes from an outside component, so the index has whatever type it meets.
    Open,
}

impl Elaborator<'_> {
    pub(super) fn counter(&mut self, low: &SpannedValue, high: &SpannedValue) -> Result<Counter> {
        [low, high].into_iter().try_for_each(|bound| require_integer(bound, "the bound of a loop"))?;
        let span = Span { end: high.1.end, ..low.1 };
        let ty = common_type("the bounds of a loop", (&low.0.ty(), low.1), (&high.0.ty(), high.1))?;
        let (ty, index) = match (ty, Interval::of(&low.0).zip(Interval::of(&high.0))) {
            (Type::Int(int), _) => (int, Index::Typed),
            (_, Some((from, to))) => return self.untyped_counter([low, high], [from, to], span),
            _ if low.0.is_known() && high.0.is_known() => return index_too_wide(span),
            // The type of a shared circuit may yet be inferred.
            _ if self.mode == Mode::Open || self.is_provisional => (DEFAULT, Index::Open),
            _ => (DEFAULT, Index::Typed),
        };
        let bounds =
            [self.coerce(&low.0, &Type::Int(ty), low.1)?, self.coerce(&high.0, &Type::Int(ty), high.1)?];
        if let [Some(low), Some(high)] = bounds.each_ref().map(|bound| self.builder.bits(bound))
            && number(high, ty.signed) - number(low, ty.signed)
                > (UBig::ONE << MAX_COUNT_BITS as usize).into()
        {
            let message = format!("a loop makes at most 2^{MAX_COUNT_BITS} iterations");
            return refuse(message, span, "this range is longer", "make it shorter, or nest two loops");
        }
        let is_entered = self.compute(Op::Less { signed: ty.signed }, &bounds, BOOL, span)?;
        Ok(Counter { is_entered, bounds, index, span })
    }

    /// The bounds are compared in a type that holds both. The counter need not hold the upper one.
    fn untyped_counter(
        &mut self,
        [low, high]: [&SpannedValue; 2],
        [from, to]: [Interval; 2],
        span: Span,
    ) -> Result<Counter> {
        let is_empty = to.greatest <= from.least;
        let values = if is_empty { Interval::new(0, 0) } else { Interval::new(from.least, to.greatest - 1) };
        let (narrow, wide) = (values.narrowest_type(), from.union(to).narrowest_type());
        if narrow.width > MAX_COUNT_BITS {
            return index_too_wide(span);
        }
        let mut widened = |(bound, at): &SpannedValue| {
            let bound = match bound {
                Value::Pending(pending) if !pending.is_choice => self.apply_default_type(bound, *at)?,
                _ => self.coerce(bound, &Type::Int(wide), *at)?,
            };
            self.resize(&bound, wide, span)
        };
        let bounds = [widened(low)?, widened(high)?];
        let is_entered = match is_empty {
            true => Value::bool(false),
            false => self.compute(Op::Less { signed: wide.signed }, &bounds, BOOL, span)?,
        };
        let bounds = [self.resize(&bounds[0], narrow, span)?, self.resize(&bounds[1], narrow, span)?];
        Ok(Counter { is_entered, bounds, index: Index::Untyped(values), span })
    }

    /// The counter as a parameter of the current block, and the index that it stands for.
    pub(super) fn loop_index(&mut self, counter: &Counter) -> Result<(Wire, Value)> {
        let ty: IntType = counter.bounds[0].ty().int();
        let wire = self.builder.wire(ty);
        let index = match counter.index {
            Index::Typed => Value::Wire(wire),
            Index::Open => self.pending(PendingOp::Open, vec![Value::Wire(wire)], counter.span)?,
            Index::Untyped(Interval { least, greatest }) => {
                let operands = vec![Value::Wire(wire), Value::exact(least), Value::exact(greatest)];
                self.pending(PendingOp::Counter, operands, counter.span)?
            }
        };
        Ok((wire, index))
    }
}

fn index_too_wide<T>(span: Span) -> Result<T> {
    refuse(
        format!("an untyped index has at most {MAX_COUNT_BITS} bits"),
        span,
        "this range needs more",
        "count from 0 and add the start in the body, or nest two loops",
    )
}
