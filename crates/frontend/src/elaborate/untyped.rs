//! How untyped integers take a type.

use std::cell::RefCell;
use std::rc::Rc;

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::Elaborator;
use super::budget::FUEL_PER_WIRE;
use super::builder::{BlockId, ROOT};
use super::env::Site;
use super::failure::{Result, refuse};
use super::intervals::Interval;
use super::reals::no_float_type;
use super::types::{DEFAULT, Type};
use super::value::{Value, Wire};
use crate::op::{Op, number, wrap};
use crate::syntax::ast::{BinaryOp, UnaryOp};
use crate::value_type::IntType;
use crate::{Diagnostic, Span, with_stack};

/// A run-time integer that waits for a type. It is built anew for each type that it meets.
pub struct Pending {
    pub op: PendingOp,
    /// Those that are untyped take the type of the whole.
    pub operands: Vec<Value>,
    pub span: Span,
    pub scope_block: BlockId,
    /// Whether it is always one of some compile-time integers.
    pub is_choice: bool,
    /// Whether it needs a float type.
    pub is_real: bool,
    /// Bounds on its values, if it meets no type.
    pub interval: Option<Interval>,
    depth: u64,
    built: RefCell<Vec<(Coercion, Value)>>,
}

#[derive(Clone, Copy)]
pub enum PendingOp {
    /// A guard or an index, then the candidates.
    Choice(Op),
    /// The index of a `share for`: its counter, then its least and greatest values, which must fit.
    Counter,
    Binary(BinaryOp),
    Unary(UnaryOp),
    /// An untyped integer that has met a real.
    Real,
    /// A wire from an outside component, which has whatever type it meets.
    Open,
    /// An integer that passes into or out of a shared circuit, whose type there is the one that it meets.
    Observed(Site),
}

/// Why an integer takes a type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coercion {
    Implicit,
    /// It met none.
    Default,
    /// `as`, so it need not fit.
    Cast,
}

impl Drop for Pending {
    fn drop(&mut self) {
        with_stack(|| self.operands.clear());
    }
}

impl Pending {
    pub fn built_as(&self, ty: &Type, coercion: Coercion) -> Option<Value> {
        let built = self.built.borrow();
        built
            .iter()
            .find(|(how, value)| *how == coercion && value.ty() == *ty)
            .map(|(_, value)| value.clone())
    }

    pub fn remember(&self, coercion: Coercion, built: Value) -> Value {
        self.built.borrow_mut().push((coercion, built.clone()));
        built
    }

    /// The wire, if `value` comes straight from an outside component.
    pub fn open(value: &Value) -> Option<&Value> {
        match value {
            Value::Pending(pending) if matches!(pending.op, PendingOp::Open) => pending.operands.first(),
            _ => None,
        }
    }
}

impl Elaborator<'_> {
    /// An untyped compile-time integer, counted against the limits.
    pub(super) fn exact(&mut self, number: IBig, span: Span) -> Result<Value> {
        let bits = number.bit_len() as u64;
        self.check_constant_bits(bits, span)?;
        self.consume_fuel(bits / 64, span)?;
        Ok(Value::exact(number))
    }

    pub(super) fn pending(&mut self, op: PendingOp, operands: Vec<Value>, span: Span) -> Result<Value> {
        self.consume_fuel(FUEL_PER_WIRE + operands.len() as u64, span)?;
        let inner =
            || operands.iter().filter_map(|v| if let Value::Pending(inner) = v { Some(inner) } else { None });
        let depth = inner().map(|inner| inner.depth + 1).max().unwrap_or(0);
        self.check_depth(depth, span)?;
        let is_choice =
            matches!(op, PendingOp::Choice(_) | PendingOp::Counter) && inner().all(|inner| inner.is_choice);
        let scope_block = operands.iter().map(Value::scope_block).max().unwrap_or(ROOT);
        let is_real = matches!(op, PendingOp::Real)
            || operands.iter().any(|operand| matches!(operand, Value::Real(_)))
            || inner().any(|inner| inner.is_real);
        let (interval, built) = (Interval::of_pending(op, &operands, is_choice), RefCell::default());
        Ok(Value::Pending(Rc::new(Pending {
            op,
            operands,
            span,
            scope_block,
            is_choice,
            is_real,
            interval,
            depth,
            built,
        })))
    }

    /// Gives an integer this type, unless it has one.
    pub(super) fn coerce_integer(
        &mut self,
        value: &Value,
        ty: IntType,
        coercion: Coercion,
        span: Span,
    ) -> Result<Value> {
        match value {
            Value::Exact(exact) => {
                self.consume_fuel(u64::from(ty.width / 64), span)?;
                let bits = wrap((**exact).clone(), ty.width);
                if coercion != Coercion::Cast && number((&bits, ty.width), ty.signed) != **exact {
                    return does_not_fit(exact, ty, coercion, span);
                }
                Ok(Value::known(ty, bits))
            }
            Value::Real(_) => no_float_type(span),
            Value::Pending(pending) if pending.is_real => no_float_type(span),
            Value::Pending(pending) => {
                if let Some(value) = pending.built_as(&Type::Int(ty), coercion) {
                    return Ok(value);
                }
                let value = with_stack(|| self.build(pending, ty, coercion)).map_err(|failure| {
                    failure.explain(|error| match error.labels.len() {
                        _ if span == pending.span => error,
                        1 => error.label(span, format!("it becomes `{ty}` here")),
                        _ => error,
                    })
                })?;
                Ok(pending.remember(coercion, value))
            }
            typed => Ok(typed.clone()),
        }
    }

    pub(super) fn build(&mut self, pending: &Pending, ty: IntType, coercion: Coercion) -> Result<Value> {
        let span = pending.span;
        let operands =
            pending.operands.iter().map(|operand| self.coerce_integer(operand, ty, coercion, span));
        let operands = operands.collect::<Result<Vec<_>>>()?;
        let operand = |at: usize| (operands[at].clone(), span);
        match pending.op {
            PendingOp::Choice(op) => self.compute(op, &operands, ty, span),
            PendingOp::Counter => self.resize(&operands[0], ty, span),
            PendingOp::Binary(op) => self.binary(op, &operand(0), &operand(1), span),
            PendingOp::Unary(op) => self.unary(op, &operand(0), span),
            PendingOp::Real => unreachable!("a real takes no integer type"),
            PendingOp::Open => Ok(Value::Wire(Wire { ty, ..self.wire(&operands[0], span)? })),
            PendingOp::Observed(type_var) => {
                if coercion == Coercion::Implicit {
                    self.share_types.record(type_var, &Type::Int(ty));
                }
                self.wire(&operands[0], span).map(Value::Wire)
            }
        }
    }

    /// Gives the untyped integers of a value the types in `ty`, which its own type joins.
    pub(super) fn coerce(&mut self, value: &Value, ty: &Type, span: Span) -> Result<Value> {
        match (value, ty) {
            (Value::Aggregate(aggregate), _) if aggregate.ty != *ty && ty.length() > 0 => {
                self.consume_fuel(aggregate.parts.len() as u64 * 2, span)?;
                let parts = value
                    .parts_as(ty)
                    .into_iter()
                    .zip(ty.parts())
                    .map(|(part, ty)| self.coerce(&part, ty, span));
                Ok(Value::aggregate_like(ty, parts.collect::<Result<_>>()?))
            }
            (_, Type::Int(int)) => self.coerce_integer(value, *int, Coercion::Implicit, span),
            (_, Type::Real) => self.coerce_to_real(value, span),
            _ if let Some(format) = ty.format() => self.coerce_to_float(value, format, span),
            _ => Ok(value.clone()),
        }
    }

    /// Gives the untyped integers of a value the default type.
    pub(super) fn apply_default_type(&mut self, value: &Value, span: Span) -> Result<Value> {
        match value {
            Value::Aggregate(aggregate) if !aggregate.ty.is_typed() => {
                self.consume_fuel(aggregate.parts.len() as u64 * 2, span)?;
                let parts = aggregate.parts.iter().map(|part| self.apply_default_type(part, span));
                Ok(Value::aggregate_like(&aggregate.ty, parts.collect::<Result<_>>()?))
            }
            _ => self.coerce_integer(value, DEFAULT, Coercion::Default, span),
        }
    }

    /// Checks a value against the type that `source` asks for.
    pub(super) fn check_type(&mut self, value: &Value, span: Span, ty: &Type, source: Span) -> Result<Value> {
        let found = value.ty();
        if found.join(ty).is_none() {
            return mismatch(&found, span, ty, source);
        }
        self.coerce(value, ty, span)
    }
}

pub fn mismatch<T>(found: &Type, span: Span, expected: &Type, source: Span) -> Result<T> {
    let is_number = |ty: &Type| ty.is_integer() || ty.is_fractional();
    let help = match (found, expected) {
        (Type::Real, Type::Int(_)) => {
            "make it an integer with `round` or `floor` from `import \"math\"`".to_owned()
        }
        (Type::Record(..), Type::Record(..)) => {
            "give it the same fields, each with its type; those of a variable keep their order too".to_owned()
        }
        _ if found.as_enum().zip(expected.as_enum()).is_some_and(|(a, b)| a.name == b.name) => {
            "two enums have this name: declare them alike, or rename one".to_owned()
        }
        (_, Type::Coded(_)) if let Some(whole) = expected.as_enum() => {
            format!("write a variant, such as `{}.{}`", whole.name, whole.variants[0].0)
        }
        _ if found.is_typed()
            && (found.width() == expected.width() || is_number(found) && is_number(expected)) =>
        {
            format!("no type changes by itself: convert it with `as {expected}`")
        }
        _ => "change the value or the type, so that they agree in their lengths and integers".to_owned(),
    };
    let error = Diagnostic::error(format!("expected `{expected}`, found `{found}`"))
        .label(span, format!("this is `{found}`"))
        .help(help);
    Err(if source == span { error } else { error.label(source, format!("`{expected}` is asked for here")) }
        .into())
}

/// A number short enough for a message.
pub fn show(number: &IBig) -> String {
    const MAX_BITS_SHOWN: usize = 128;
    match number.bit_len() {
        ..=MAX_BITS_SHOWN => number.to_string(),
        bits => format!("a number of {bits} bits"),
    }
}

fn does_not_fit<T>(exact: &IBig, ty: IntType, coercion: Coercion, span: Span) -> Result<T> {
    let top = IBig::ONE << (ty.width - u32::from(ty.signed)) as usize;
    let (least, greatest) = (if ty.signed { -&top } else { IBig::ZERO }, &top - 1);
    let remark = if ty.width > 64 { String::new() } else { format!("`{ty}` holds {least} to {greatest}") };
    let help = match coercion {
        Coercion::Default => {
            format!("a run-time integer that meets no type is `{ty}`: give it one with `as`")
        }
        _ => format!("use a type that holds it, or keep its low bits with `as {ty}`"),
    };
    refuse(format!("{} does not fit in `{ty}`", show(exact)), span, remark, help)
}
