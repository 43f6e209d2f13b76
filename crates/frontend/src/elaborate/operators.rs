//! The prefix and infix operators.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::Elaborator;
use super::failure::{Result, refuse};
use super::floats::integers_only;
use super::types::{BOOL, Type, unsigned};
use super::untyped::{Pending, PendingOp, show};
use super::value::{SpannedValue, Value, common_type};
use crate::Span;
use crate::op::Op;
use crate::syntax::ast::{BinaryOp, UnaryOp};

const OPERANDS: &str = "the operands";

impl Elaborator<'_> {
    pub(super) fn unary(&mut self, op: UnaryOp, operand: &SpannedValue, span: Span) -> Result<Value> {
        match (op, &operand.0) {
            (UnaryOp::Negate, Value::Real(real)) => return Ok(Value::Real(-real)),
            (UnaryOp::Negate, float) if float.ty().format().is_some() => {
                return self.negate_float(float, span);
            }
            (UnaryOp::Negate, Value::Pending(_)) => {}
            _ => require_integer(operand, "this operand")?,
        }
        match (op, &operand.0) {
            (UnaryOp::Not, _) => {
                let truth = self.boolean(operand)?;
                self.not(truth, span)
            }
            (UnaryOp::Negate, Value::Exact(exact)) => self.exact(-&**exact, span),
            (UnaryOp::Complement, Value::Exact(exact)) => self.exact(!&**exact, span),
            (_, pending @ Value::Pending(_)) => {
                self.pending(PendingOp::Unary(op), vec![pending.clone()], span)
            }
            (UnaryOp::Negate, typed) => {
                let ty = typed.ty().int();
                self.compute(Op::Sub, &[Value::known(ty, 0u8), typed.clone()], ty, span)
            }
            (UnaryOp::Complement, typed) => self.not(typed.clone(), span),
        }
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        left: &SpannedValue,
        right: &SpannedValue,
        span: Span,
    ) -> Result<Value> {
        match op {
            _ if left.0.is_fractional() || right.0.is_fractional() => {
                return self.fractional_binary(op, left, right, span);
            }
            BinaryOp::Concat => return self.concatenate(left, right, span),
            BinaryOp::Eq | BinaryOp::Ne => {
                common_type(OPERANDS, (&left.0.ty(), left.1), (&right.0.ty(), right.1))?;
                let equal = self.equal(left, right, span)?;
                return if op == BinaryOp::Eq { Ok(equal) } else { self.not(equal, span) };
            }
            _ => {
                [left, right].into_iter().try_for_each(|operand| require_integer(operand, "this operand"))?
            }
        }
        match op {
            BinaryOp::And | BinaryOp::Or => {
                let operands = [self.boolean(left)?, self.boolean(right)?];
                self.compute(if op == BinaryOp::And { Op::And } else { Op::Or }, &operands, BOOL, span)
            }
            BinaryOp::Lt => self.less(left, right, span),
            BinaryOp::Gt => self.less(right, left, span),
            BinaryOp::Ge => self.less(left, right, span).and_then(|less| self.not(less, span)),
            BinaryOp::Le => self.less(right, left, span).and_then(|less| self.not(less, span)),
            BinaryOp::Shl | BinaryOp::Shr => self.shift(op, &left.0, right, span),
            _ => self.arithmetic(op, left, right, span),
        }
    }

    pub(super) fn not(&mut self, value: Value, span: Span) -> Result<Value> {
        let ty = value.ty().int();
        self.compute(Op::Not, &[value], ty, span)
    }

    /// Whether two bits are both set.
    pub(super) fn conjunction(&mut self, a: &Value, b: &Value, span: Span) -> Result<Value> {
        match (a, b) {
            (Value::Known(_, bit), other) | (other, Value::Known(_, bit)) if bit.is_one() => {
                Ok(other.clone())
            }
            _ => self.compute(Op::And, &[a.clone(), b.clone()], BOOL, span),
        }
    }

    /// Whether a guard is not zero.
    pub(super) fn guard_bit(&mut self, guard: &SpannedValue) -> Result<Value> {
        require_integer(guard, "a guard")?;
        match guard {
            (Value::Exact(exact), _) => Ok(Value::bool(!exact.is_zero())),
            (value, _) if value.ty() == Type::Int(BOOL) => Ok(value.clone()),
            (value, span) if Pending::open(value).is_some() => self.coerce(value, &Type::Int(BOOL), *span),
            (_, span) => self.binary(BinaryOp::Ne, guard, &(Value::exact(0), *span), *span),
        }
    }

    fn boolean(&mut self, (value, span): &SpannedValue) -> Result<Value> {
        match value.ty() {
            Type::Untyped | Type::Int(BOOL) => self.coerce(value, &Type::Int(BOOL), *span),
            other => refuse(
                format!("`and`, `or` and `not` need a `bool`, not `{other}`"),
                *span,
                format!("this is `{other}`"),
                "compare it, as in `x != 0`, or use the bitwise `&`, `|` or `~`",
            ),
        }
    }

    /// Two integers at the one type that they must have.
    fn operands(&mut self, left: &SpannedValue, right: &SpannedValue) -> Result<[Value; 2]> {
        let (first, second) = if left.1 <= right.1 { (left, right) } else { (right, left) };
        let ty = common_type(OPERANDS, (&first.0.ty(), first.1), (&second.0.ty(), second.1))?;
        let mut typed = |(value, span): &SpannedValue| match ty {
            Type::Untyped => self.apply_default_type(value, *span),
            _ => self.coerce(value, &ty, *span),
        };
        Ok([typed(left)?, typed(right)?])
    }

    fn equal(&mut self, left: &SpannedValue, right: &SpannedValue, span: Span) -> Result<Value> {
        match (&left.0, &right.0) {
            (Value::Exact(a), Value::Exact(b)) => {
                self.consume_fuel(1 + a.bit_len() as u64 / 256, span)?;
                Ok(Value::bool(a == b))
            }
            (a, b) if a.is_fractional() || b.is_fractional() => {
                self.fractional_binary(BinaryOp::Eq, left, right, span)
            }
            (Value::Aggregate(a), b) => {
                let pairs = a.parts.iter().zip(b.parts_as(&a.ty));
                let each = pairs.map(|(a, b)| self.equal(&(a.clone(), left.1), &(b, right.1), span));
                match &each.collect::<Result<Vec<_>>>()?[..] {
                    [only] => Ok(only.clone()),
                    all => self.compute(Op::And, all, BOOL, span),
                }
            }
            _ => {
                let operands = self.operands(left, right)?;
                self.compute(Op::Eq, &operands, BOOL, span)
            }
        }
    }

    fn less(&mut self, left: &SpannedValue, right: &SpannedValue, span: Span) -> Result<Value> {
        if let (Value::Exact(a), Value::Exact(b)) = (&left.0, &right.0) {
            return Ok(Value::bool(a < b));
        }
        let operands = self.operands(left, right)?;
        self.compute(Op::Less { signed: operands[0].ty().int().signed }, &operands, BOOL, span)
    }

    fn arithmetic(
        &mut self,
        op: BinaryOp,
        left: &SpannedValue,
        right: &SpannedValue,
        span: Span,
    ) -> Result<Value> {
        match (&left.0, &right.0) {
            (Value::Exact(a), Value::Exact(b)) => return self.exact_arithmetic(op, a, b, span),
            (a @ (Value::Exact(_) | Value::Pending(_)), b @ (Value::Exact(_) | Value::Pending(_))) => {
                return self.pending(PendingOp::Binary(op), vec![a.clone(), b.clone()], span);
            }
            _ => {}
        }
        let operands = self.operands(left, right)?;
        let ty = operands[0].ty().int();
        let op = match op {
            BinaryOp::Add => Op::Add,
            BinaryOp::Sub => Op::Sub,
            BinaryOp::Mul => Op::Mul { signed: ty.signed },
            BinaryOp::Div => Op::Div { signed: ty.signed },
            BinaryOp::Rem => Op::Rem { signed: ty.signed },
            BinaryOp::BitAnd => Op::And,
            BinaryOp::BitOr => Op::Or,
            BinaryOp::BitXor => Op::Xor,
            _ => unreachable!("not an arithmetic operator"),
        };
        self.compute(op, &operands, ty, span)
    }

    fn exact_arithmetic(&mut self, op: BinaryOp, a: &IBig, b: &IBig, span: Span) -> Result<Value> {
        let [m, n] = [a, b].map(|number| number.bit_len() as u64 / 64);
        let is_quadratic = matches!(op, BinaryOp::Mul | BinaryOp::Div | BinaryOp::Rem);
        self.consume_fuel((m + n) / 8 + if is_quadratic { m * n / 32 } else { 0 }, span)?;
        let result = match op {
            BinaryOp::Div | BinaryOp::Rem if b.is_zero() => {
                let help =
                    "test the divisor with `if`, or give the operands a type, where `x / 0` is all ones";
                return refuse("division by zero at compile time", span, "the divisor is 0", help);
            }
            BinaryOp::Add => a + b,
            BinaryOp::Sub => a - b,
            BinaryOp::Mul => a * b,
            BinaryOp::Div => a / b,
            BinaryOp::Rem => a % b,
            BinaryOp::BitAnd => a & b,
            BinaryOp::BitOr => a | b,
            BinaryOp::BitXor => a ^ b,
            _ => unreachable!("not an arithmetic operator"),
        };
        self.exact(result, span)
    }

    fn shift(&mut self, op: BinaryOp, value: &Value, amount: &SpannedValue, span: Span) -> Result<Value> {
        let amount = self.unsigned_operand(amount, "a shift amount")?;
        // Every typed value has been shifted out long before this.
        let places = amount.number().map(|places| u32::try_from(places).unwrap_or(u32::MAX));
        let amount =
            places.map_or(amount, |places| Value::known(unsigned(places.bit_len().max(1) as u32), places));
        match (value, places) {
            (Value::Exact(exact), Some(places)) if op == BinaryOp::Shr || exact.is_zero() => {
                self.exact(&**exact >> (places as usize).min(exact.bit_len() + 1), span)
            }
            (Value::Exact(exact), Some(places)) => {
                self.check_constant_bits(exact.bit_len() as u64 + u64::from(places), span)?;
                self.exact(&**exact << places as usize, span)
            }
            (Value::Exact(_) | Value::Pending(_), _) => {
                self.pending(PendingOp::Binary(op), vec![value.clone(), amount], span)
            }
            (_, Some(0)) => Ok(value.clone()),
            _ => {
                let ty = value.ty().int();
                let op = if op == BinaryOp::Shl { Op::Shl } else { Op::Shr { signed: ty.signed } };
                self.compute(op, &[value.clone(), amount], ty, span)
            }
        }
    }

    /// An index or a shift amount: unsigned, and typed unless it is known at compile time.
    pub(super) fn unsigned_operand(&mut self, placed: &SpannedValue, what: &str) -> Result<Value> {
        require_integer(placed, what)?;
        let (value, span) = placed;
        match (value, value.ty()) {
            (Value::Exact(exact), _) if **exact < IBig::ZERO => {
                let remark = format!("this is {}", show(exact));
                refuse(format!("{what} cannot be negative"), *span, remark, "make it 0 or more")
            }
            (Value::Exact(_), _) => Ok(value.clone()),
            (_, Type::Int(int)) if int.signed => {
                let help = format!("convert it with `as u{}`", int.width);
                refuse(format!("{what} must be unsigned"), *span, format!("this is `{int}`"), help)
            }
            _ => self.apply_default_type(value, *span),
        }
    }
}

pub fn require_integer((value, span): &SpannedValue, what: &str) -> Result<()> {
    if value.is_fractional() {
        return integers_only(what, &value.ty(), *span);
    }
    let Value::Aggregate(aggregate) = value else { return Ok(()) };
    let help = match aggregate.ty {
        Type::Record(..) => "take a field with `.name`, or work on each",
        Type::Coded(_) => "take the enum apart with `match`, or its bits with `as`",
        Type::Tuple(_) => "take the tuple apart with `let (a, b) = …`",
        _ => "take an element with `[i]`, work on each with `map`, or join their bits with `as`",
    };
    refuse(format!("{what} must be an integer"), *span, format!("this is `{}`", aggregate.ty), help)
}
