//! Untyped reals, which are `f64`s at compile time until they meet a float type.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::Elaborator;
use super::env::Argument;
use super::failure::{Result, refuse};
use super::types::{Type, unsigned};
use super::untyped::{Coercion, Pending, PendingOp};
use super::value::{SpannedValue, Value};
use crate::data::{Format, integer_as_real};
use crate::op::wrap;
use crate::syntax::ast::BinaryOp;
use crate::value_type::IntType;
use crate::{Span, with_stack};

impl Value {
    /// The number, if it is known at compile time and is an integer, a real or a float.
    pub fn real(&self) -> Option<f64> {
        match (self, self.ty().format()) {
            (Value::Real(real), _) => Some(*real),
            (_, Some(format)) => Some(format.value(self.parts()[0].number()?.try_into().ok()?)),
            _ => Some(integer_as_real(&self.number()?)),
        }
    }

    /// Whether it is a float or a real.
    pub fn is_fractional(&self) -> bool {
        match self {
            Value::Exact(_) | Value::Known(..) | Value::Wire(_) => false,
            Value::Real(_) => true,
            Value::Pending(pending) => pending.is_real,
            Value::Aggregate(aggregate) => aggregate.ty.format().is_some(),
        }
    }

    pub fn float(format: Format, bits: Value) -> Value {
        Value::aggregate(Type::float(format), vec![bits])
    }
}

impl<'a> Elaborator<'a> {
    /// Gives an untyped number a float type. A float stays as it is.
    pub(super) fn coerce_to_float(&mut self, value: &Value, format: Format, span: Span) -> Result<Value> {
        let bits = match value {
            Value::Exact(exact) => format.of_integer(exact),
            Value::Real(real) => format.of_real(*real),
            Value::Pending(pending) => {
                if let Some(built) = pending.built_as(&Type::float(format), Coercion::Implicit) {
                    return Ok(built);
                }
                let built = with_stack(|| self.build_float(pending, format))?;
                return Ok(pending.remember(Coercion::Implicit, built));
            }
            float => return Ok(float.clone()),
        };
        self.consume_fuel(1, span)
            .map(|()| Value::float(format, Value::known(unsigned(format.width()), bits)))
    }

    fn build_float(&mut self, pending: &Pending, format: Format) -> Result<Value> {
        let (span, ty) = (pending.span, Type::float(format));
        let operands = pending.operands.iter().map(|operand| match operand.ty() {
            Type::Int(_) => Ok(operand.clone()),
            _ => self.coerce_to_float(operand, format, span),
        });
        let operands = operands.collect::<Result<Vec<_>>>()?;
        let operand = |at: usize| (operands[at].clone(), span);
        match pending.op {
            PendingOp::Choice(op) => self.multiplex(op, &operands[0], &operands[1..], span),
            PendingOp::Counter => self.convert_number(&operands[0], &ty, span),
            PendingOp::Binary(op) => self.binary(op, &operand(0), &operand(1), span),
            PendingOp::Unary(op) => self.unary(op, &operand(0), span),
            PendingOp::Real => Ok(operands[0].clone()),
            PendingOp::Open => {
                let bits = self.build(pending, unsigned(format.width()), Coercion::Implicit)?;
                Ok(Value::float(format, bits))
            }
            PendingOp::Observed(type_var) => {
                self.share_types.record(type_var, &ty);
                Ok(Value::float(format, Value::Wire(self.wire(&operands[0].parts()[0], span)?)))
            }
        }
    }

    /// An untyped integer as an untyped real.
    pub(super) fn coerce_to_real(&mut self, value: &Value, span: Span) -> Result<Value> {
        match value {
            Value::Exact(exact) => Ok(Value::Real(integer_as_real(exact))),
            _ if value.ty() == Type::Untyped => self.pending(PendingOp::Real, vec![value.clone()], span),
            other => Ok(other.clone()),
        }
    }

    /// An operator on two untyped numbers, of which one at least is a real.
    pub(super) fn real_binary(
        &mut self,
        op: BinaryOp,
        [left, right]: [&SpannedValue; 2],
        span: Span,
    ) -> Result<Value> {
        use BinaryOp::*;
        let Some((a, b)) = left.0.real().zip(right.0.real()) else {
            return match op {
                Add | Sub | Mul | Div => {
                    self.pending(PendingOp::Binary(op), vec![left.0.clone(), right.0.clone()], span)
                }
                _ => no_float_type(span),
            };
        };
        Ok(match op {
            Add => Value::Real(a + b),
            Sub => Value::Real(a - b),
            Mul => Value::Real(a * b),
            Div => Value::Real(a / b),
            Eq | Ne => Value::bool((a == b) == (op == Eq)),
            Lt => Value::bool(a < b),
            Le => Value::bool(a <= b),
            Gt => Value::bool(a > b),
            Ge => Value::bool(a >= b),
            _ => unreachable!("only an integer has {op:?}"),
        })
    }

    /// `as`, from a real to an integer: it drops the fraction, and saturates.
    pub(super) fn truncate_real(&mut self, value: &Value, to: IntType, span: Span) -> Result<Value> {
        self.consume_fuel(1, span)?;
        let Some(real) = value.real() else {
            let Value::Pending(pending) = value else { unreachable!("a real is known or pending") };
            let PendingOp::Choice(op) = pending.op else { return no_float_type(span) };
            let candidates =
                pending.operands[1..].iter().map(|each| with_stack(|| self.truncate_real(each, to, span)));
            let candidates = candidates.collect::<Result<Vec<_>>>()?;
            return self.multiplex(op, &pending.operands[0], &candidates, span);
        };
        let top = IBig::ONE << (to.width - u32::from(to.signed)) as usize;
        let (least, greatest) = (if to.signed { -&top } else { IBig::ZERO }, &top - 1);
        let number = match whole_part(real) {
            Some(whole) => whole.clamp(least, greatest),
            None if real.is_nan() => IBig::ZERO,
            None if real < 0.0 => least,
            None => greatest,
        };
        Ok(Value::known(to, wrap(number, to.width)))
    }

    /// A function of `import "math"`, or `abs`. `libm` is written in Rust, so the bits are the same on every machine.
    pub(super) fn real_function(
        &mut self,
        name: &str,
        arguments: &[Argument<'a>],
        span: Span,
    ) -> Result<Value> {
        let mut reals = Vec::new();
        for argument in arguments {
            let (value, at) = self.force_value(argument)?;
            if let (Some(number), "floor" | "round") = (value.number(), name) {
                return self.exact(number, span);
            }
            if name == "fabs" && value.ty().format().is_some() {
                return self.without_sign(&value, span);
            }
            let Some(real) = value.real() else {
                if name == "fabs" {
                    return no_float_type(at);
                }
                let help = "work out a table of its values at compile time, and index that at run time";
                return refuse(
                    format!("`{name}` needs a number that is known at compile time"),
                    at,
                    format!("this is `{}`", value.ty()),
                    help,
                );
            };
            reals.push(real);
        }
        let x = reals[0];
        Ok(Value::Real(match name {
            "fabs" => x.abs(),
            "sin" => libm::sin(x),
            "cos" => libm::cos(x),
            "tan" => libm::tan(x),
            "atan" => libm::atan(x),
            "exp" => libm::exp(x),
            "log" => libm::log(x),
            "pow" => libm::pow(x, reals[1]),
            _ => {
                let Some(whole) = whole_part(if name == "floor" { libm::floor(x) } else { libm::round(x) })
                else {
                    let help = "look for a division by zero, or a logarithm or root of a negative number";
                    return refuse(format!("`{name}` of {x} is no integer"), span, "", help);
                };
                self.check_constant_bits(whole.bit_len() as u64, span)?;
                return Ok(Value::exact(whole));
            }
        }))
    }
}

/// `None` for an infinity or a NaN.
fn whole_part(real: f64) -> Option<IBig> {
    real.is_finite().then(|| format!("{:.0}", libm::trunc(real)).parse().ok())?
}

pub fn no_float_type<T>(span: Span) -> Result<T> {
    refuse(
        "this real meets no float type",
        span,
        "its bits are needed",
        "give it one, as in `0.5 as f32`, or make it an integer with `round` from `import \"math\"`",
    )
}
