//! `as`, and the packing of a value into one word.

use super::Elaborator;
use super::builtins::no_width;
use super::failure::{Result, refuse};
use super::reals::no_float_type;
use super::types::{Type, unsigned};
use super::untyped::Coercion;
use super::value::{Value, Wire};
use crate::Span;
use crate::op::Op;
use crate::value_type::IntType;

/// The most bits that one port, memory word or `as` may carry.
const MAX_PACKED_WIDTH: u32 = 1 << 24;

impl Elaborator<'_> {
    pub(super) fn cast(&mut self, value: &Value, to: &Type, span: Span) -> Result<Value> {
        let from = value.ty();
        match (value, to) {
            // Arithmetic on untyped run-time integers is done before they are converted.
            (Value::Pending(pending), _)
                if to.format().is_some() && !pending.is_choice && !pending.is_real =>
            {
                let integer = self.apply_default_type(value, span)?;
                self.convert_number(&integer, to, span)
            }
            (Value::Exact(_) | Value::Real(_) | Value::Pending(_), _) if to.format().is_some() => {
                self.coerce(value, to, span)
            }
            (_, Type::Int(int)) if from == Type::Real => self.truncate_real(value, *int, span),
            (_, Type::Int(_)) if from.format().is_some() => self.convert_number(value, to, span),
            _ if to.format().is_some() && (from.is_integer() || from.format().is_some()) => {
                self.convert_number(value, to, span)
            }
            (_, Type::Int(int)) if from.as_enum().is_some() => self.resize(&value.parts()[0], *int, span),
            (Value::Exact(_), _) => {
                let word = self.coerce_integer(value, word_type(to, span)?, Coercion::Cast, span)?;
                self.unpack(&word, to, span)
            }
            (Value::Pending(pending), Type::Int(int)) if pending.is_choice => {
                self.coerce_integer(value, *int, Coercion::Cast, span)
            }
            (_, Type::Int(int)) if from.is_integer() => {
                let value = self.apply_default_type(value, span)?;
                self.resize(&value, *int, span)
            }
            _ if !from.is_typed() && from.join(to).is_some() => {
                let parts = value
                    .parts_as(to)
                    .into_iter()
                    .zip(to.parts())
                    .map(|(part, ty)| self.cast(&part, ty, span));
                Ok(Value::aggregate(to.clone(), parts.collect::<Result<_>>()?))
            }
            _ if from == Type::Real => no_float_type(span),
            _ if !from.is_typed() && value.is_known() => no_width(span),
            _ if from.width() != to.width() => refuse(
                format!("`{from}` has {} bits, but `{to}` has {}", from.width(), to.width()),
                span,
                "`as` keeps the bits of an array, so the widths must agree",
                "convert each element with `map`, or go through an integer and change its width",
            ),
            _ if from == *to => Ok(value.clone()),
            _ => {
                let word = self.pack(value, span)?;
                self.unpack(&word, to, span)
            }
        }
    }

    /// Truncates a typed integer, or extends it by its own sign.
    pub(super) fn resize(&mut self, value: &Value, to: IntType, span: Span) -> Result<Value> {
        let from = value.ty().int();
        let op = match value {
            Value::Known(_, bits) if from.width == to.width => return Ok(Value::Known(to, bits.clone())),
            Value::Wire(wire) if from.width == to.width => return Ok(Value::Wire(Wire { ty: to, ..*wire })),
            _ if from.width > to.width => Op::Slice { low: 0 },
            _ => Op::Extend { signed: from.signed },
        };
        self.compute(op, std::slice::from_ref(value), to, span)
    }

    /// All the bits of a value as one integer, with element 0 lowest.
    pub(super) fn pack(&mut self, value: &Value, span: Span) -> Result<Value> {
        let ty = word_type(&value.ty(), span)?;
        match &self.apply_default_type(value, span)?.integers()[..] {
            [only] => self.resize(only, ty, span),
            integers => {
                self.consume_fuel(shifting_cost(&value.ty()), span)?;
                self.compute(Op::Concat, integers, ty, span)
            }
        }
    }

    pub(super) fn unpack(&mut self, word: &Value, ty: &Type, span: Span) -> Result<Value> {
        self.consume_fuel(shifting_cost(ty), span)?;
        let mut low = 0;
        Value::assemble(ty, &mut |ty| {
            let range = low..low + ty.int().width as usize;
            low = range.end;
            let bits = self.bits(word, range, span)?;
            self.resize(&bits, ty.int(), span)
        })
    }
}

/// Packing or unpacking a constant shifts the whole word once for each integer.
fn shifting_cost(ty: &Type) -> u64 {
    ty.scalars().saturating_mul(ty.width() / 4096)
}

/// The unsigned integer that holds all the bits of a value of this type.
pub fn word_type(ty: &Type, span: Span) -> Result<IntType> {
    check_word_width(ty.width(), ty, span)
}

pub fn check_word_width(width: u64, ty: &dyn std::fmt::Display, span: Span) -> Result<IntType> {
    match u32::try_from(width) {
        Ok(width @ ..=MAX_PACKED_WIDTH) => Ok(unsigned(width)),
        _ => refuse(
            format!("`{ty}` is wider than the limit of {MAX_PACKED_WIDTH} bits in one word"),
            span,
            "",
            "pass it a part at a time, or keep it in a `memory`",
        ),
    }
}
