//! Indexing, slicing and joining of arrays and integers.

use std::ops::Range;

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::Elaborator;
use super::builtins::no_width;
use super::failure::{Result, refuse};
use super::loops::HALF_OPEN;
use super::records::field_number;
use super::spine::Selector;
use super::terms::known_number;
use super::types::{BOOL, Type, unsigned};
use super::untyped::{PendingOp, show};
use super::value::{SpannedValue, Value, common_type};
use crate::Span;
use crate::op::{Op, wrap};
use crate::value_type::MAX_WIDTH;

/// An evaluated selector. What is known at compile time is in range.
pub enum Subscript {
    At(usize),
    Range(Range<usize>),
    /// A typed run-time index.
    Dynamic(Value),
}

impl Subscript {
    /// The type of what it selects from a value of this type.
    pub fn part_type(&self, whole: &Type) -> Type {
        match (whole, self) {
            (Type::Array(element, _), Subscript::Range(range)) => Type::Array(element.clone(), range.len()),
            (Type::Array(element, _), _) => (**element).clone(),
            (Type::Record(_, members), Subscript::At(at)) => members[*at].clone(),
            (_, Subscript::Range(range)) => Type::Int(unsigned(range.len() as u32)),
            _ => Type::Int(BOOL),
        }
    }
}

impl Selector<'_> {
    pub fn span(&self) -> Span {
        match self {
            Selector::Index(index) => index.span,
            Selector::Field(label) => label.span,
            Selector::Slice(low, high) => Span { end: high.span.end, ..low.span },
        }
    }
}

impl<'a> Elaborator<'a> {
    /// Evaluates a selector of a value of this type.
    pub(super) fn subscript(&mut self, selector: &Selector<'a>, whole: &Type) -> Result<Subscript> {
        match whole {
            _ if let Selector::Field(label) = selector => {
                field_number(whole, &self.ast[label.name], label.span).map(Subscript::At)
            }
            Type::Record(..) => refuse(
                format!("the record `{whole}` cannot be indexed"),
                selector.span(),
                "",
                "take a field with `.name`",
            ),
            Type::Real | Type::Coded(_) => {
                let help = format!("take its bits first, with `as [u1; {}]`", whole.width());
                refuse(format!("`{whole}` cannot be indexed"), selector.span(), "", help)
            }
            Type::Array(_, length) => self.subscript_among(selector, *length, whole),
            Type::Tuple(_) => refuse(
                format!("the tuple `{whole}` cannot be indexed"),
                selector.span(),
                "",
                "take it apart with `let (a, b) = …`",
            ),
            _ => self.subscript_among(selector, whole.int().width as usize, &Type::Int(whole.int())),
        }
    }

    fn subscript_among(&mut self, selector: &Selector<'a>, count: usize, whole: &Type) -> Result<Subscript> {
        let span = selector.span();
        let beyond = |what: String| {
            let (unit, last) = (if whole.is_integer() { "bits" } else { "elements" }, count - 1);
            let help = format!("keep within `0..{count}`: the {unit} are numbered from 0 to {last}");
            refuse(format!("{what} is out of range for `{whole}`"), span, "", help)
        };
        match selector {
            Selector::Index(index) => {
                let index = self.force_value(index)?;
                let index = self.unsigned_operand(&index, "an index")?;
                let Some(number) = index.number() else { return Ok(Subscript::Dynamic(index)) };
                match usize::try_from(&number) {
                    Ok(at) if at < count => Ok(Subscript::At(at)),
                    _ => beyond(format!("the index {}", show(&number))),
                }
            }
            Selector::Field(label) => field_number(whole, &self.ast[label.name], span).map(Subscript::At),
            Selector::Slice(low, high) => {
                let mut bound = |bound| known_number(&self.force_value(bound)?, "the bound of a slice");
                let (low, high) = (bound(low)?, bound(high)?);
                let text = || format!("the slice `{}..{}`", show(&low), show(&high));
                match (usize::try_from(&low), usize::try_from(&high)) {
                    _ if low >= high => refuse(format!("{} is empty", text()), span, "", HALF_OPEN),
                    (Ok(low), Ok(high)) if high <= count => Ok(Subscript::Range(low..high)),
                    _ => beyond(text()),
                }
            }
        }
    }

    /// A part of a value.
    pub(super) fn select(&mut self, whole: &Value, selector: &Selector<'a>, span: Span) -> Result<Value> {
        let subscript = match whole {
            Value::Exact(exact) => {
                self.subscript_among(selector, exact.bit_len().max(MAX_WIDTH as usize), &Type::Untyped)?
            }
            _ => self.subscript(selector, &whole.ty())?,
        };
        self.extract(whole, &subscript, span)
    }

    pub(super) fn extract(&mut self, whole: &Value, subscript: &Subscript, span: Span) -> Result<Value> {
        match (whole, subscript) {
            (Value::Aggregate(array), Subscript::At(at)) => Ok(array.parts[*at].clone()),
            (Value::Aggregate(array), Subscript::Range(range)) => {
                self.consume_fuel(range.len() as u64, span)?;
                Ok(Value::aggregate(subscript.part_type(&array.ty), array.parts[range.clone()].to_vec()))
            }
            (Value::Aggregate(array), Subscript::Dynamic(index)) => {
                self.multiplex(Op::Index, index, &array.parts, span)
            }
            (_, Subscript::At(at)) => self.bits(whole, *at..at + 1, span),
            (_, Subscript::Range(range)) => {
                check_width(range.len() as u64, span)?;
                self.bits(whole, range.clone(), span)
            }
            (_, Subscript::Dynamic(index)) => {
                let whole = match whole {
                    Value::Exact(exact) if **exact > IBig::ZERO => {
                        self.bits(whole, 0..exact.bit_len(), span)?
                    }
                    _ => self.apply_default_type(whole, span)?,
                };
                let ty = whole.ty().int();
                let shifted = self.compute(Op::Shr { signed: false }, &[whole, index.clone()], ty, span)?;
                self.bits(&shifted, 0..1, span)
            }
        }
    }

    /// Some bits of an integer, as an unsigned one.
    pub(super) fn bits(&mut self, whole: &Value, range: Range<usize>, span: Span) -> Result<Value> {
        let ty = unsigned(range.len() as u32);
        if let Value::Exact(exact) = whole {
            self.consume_fuel(exact.bit_len().max(range.len()) as u64 / 64, span)?;
            return Ok(Value::known(ty, wrap(&**exact >> range.start, ty.width)));
        }
        let whole = self.apply_default_type(whole, span)?;
        if whole.ty().int().width == ty.width {
            return self.resize(&whole, ty, span);
        }
        self.compute(Op::Slice { low: range.start as u32 }, &[whole], ty, span)
    }

    /// One of some values of one type, as a run-time guard or index says.
    pub(super) fn multiplex(
        &mut self,
        op: Op,
        by: &Value,
        candidates: &[Value],
        span: Span,
    ) -> Result<Value> {
        let operands = || std::iter::once(by).chain(candidates).cloned().collect::<Vec<_>>();
        match (candidates[0].ty(), candidates) {
            (Type::Int(_), [Value::Wire(a), Value::Wire(b)]) if op == Op::Select && a.id == b.id => {
                Ok(Value::Wire(*a))
            }
            (Type::Int(int), _) => self.compute(op, &operands(), int, span),
            (Type::Untyped | Type::Real, _) => self.pending(PendingOp::Choice(op), operands(), span),
            (ty, _) => {
                let column = |at: usize| candidates.iter().map(|c| c.parts()[at].clone()).collect::<Vec<_>>();
                let parts =
                    (0..candidates[0].parts().len()).map(|at| self.multiplex(op, by, &column(at), span));
                Ok(Value::aggregate(ty, parts.collect::<Result<_>>()?))
            }
        }
    }

    pub(super) fn concatenate(
        &mut self,
        left: &SpannedValue,
        right: &SpannedValue,
        span: Span,
    ) -> Result<Value> {
        match (left.0.ty(), right.0.ty()) {
            (Type::Array(a, m), Type::Array(b, n)) => {
                let element = common_type("the elements of the arrays", (&a, left.1), (&b, right.1))?;
                let ty = Type::array(element.clone(), m + n);
                self.charge_aggregate(&ty, span)?;
                let left = self.coerce(&left.0, &Type::array(element.clone(), m), left.1)?;
                let right = self.coerce(&right.0, &Type::array(element, n), right.1)?;
                Ok(Value::aggregate(ty, [left.parts(), right.parts()].concat()))
            }
            (a, b) if a.is_integer() && b.is_integer() => {
                let mut sized = |(value, at): &SpannedValue| match value {
                    Value::Exact(_) => no_width(*at),
                    _ => self.apply_default_type(value, *at),
                };
                let (top, bottom) = (sized(left)?, sized(right)?);
                let width = check_width(a.width() + b.width(), span)?;
                self.compute(Op::Concat, &[bottom, top], unsigned(width), span)
            }
            (a, b) => refuse(
                format!("`++` joins two arrays or two integers, not `{a}` and `{b}`"),
                span,
                "",
                "to add one element to an array, put it in brackets: `[x] ++ a`",
            ),
        }
    }
}

fn check_width(width: u64, span: Span) -> Result<u32> {
    if width <= MAX_WIDTH.into() {
        return Ok(width as u32);
    }
    let message = format!("an integer has at most {MAX_WIDTH} bits");
    refuse(message, span, format!("this has {width}"), "keep the parts in an array")
}
