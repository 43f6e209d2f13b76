//! Floats, by the host's arithmetic and the `half` crate.
//!
//! Each operation is done in `f64` and then rounded. That is exact, since an `f64` has more than twice the
//! digits of any narrower format.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
use gos_frontend::syntax::ast::BinaryOp;
use gos_frontend::value_type::IntType;
use half::{bf16, f16};

use super::data::Data;
use super::{Eval, Stuck};
use crate::fuzz::types::Format;

pub fn value(format: Format, bits: u64) -> f64 {
    match format {
        Format::F16 => f16::from_bits(bits as u16).to_f32().into(),
        Format::Bf16 => bf16::from_bits(bits as u16).to_f32().into(),
        Format::F32 => f32::from_bits(bits as u32).into(),
        Format::F64 => f64::from_bits(bits),
    }
}

/// The nearest float. Without a format, the real stays untyped.
pub fn rounded(real: f64, format: Option<Format>) -> Data {
    let Some(format) = format else { return Data::Real(real) };
    let bits = match format {
        _ if real.is_nan() => (1 << (format.width() - 1)) - (1 << (format.fraction_width() - 1)),
        Format::F16 => f16::from_f32(rounded_to_odd(real)).to_bits().into(),
        Format::Bf16 => bf16::from_f32(rounded_to_odd(real)).to_bits().into(),
        Format::F32 => (real as f32).to_bits().into(),
        Format::F64 => real.to_bits(),
    };
    Data::Float(bits, format)
}

/// An `f32` that rounds to fewer digits as `real` does. `half`'s own conversion from `f64` rounds twice.
fn rounded_to_odd(real: f64) -> f32 {
    let nearest = real as f32;
    let toward_zero = nearest.to_bits() - u32::from(f64::from(nearest).abs() > real.abs());
    f32::from_bits(toward_zero | u32::from(f64::from(nearest) != real))
}

pub fn of_integer(number: &IBig, format: Option<Format>) -> Data {
    let magnitude = number.unsigned_abs();
    // For a narrower format, the digits that an `f64` lacks are rounded to odd.
    let is_narrow = format.is_some_and(|format| format != Format::F64);
    let lost = if is_narrow { magnitude.bit_len().saturating_sub(f64::MANTISSA_DIGITS as usize) } else { 0 };
    let is_inexact = magnitude.trailing_zeros().is_some_and(|zeros| zeros < lost);
    let kept = ((magnitude >> lost) | u8::from(is_inexact)) << lost;
    let real: f64 = kept.to_string().parse().expect("an integer is a decimal");
    rounded(if *number < IBig::ZERO { -real } else { real }, format)
}

/// Drops the fraction, and saturates.
pub fn to_integer(real: f64, ty: IntType) -> Data {
    let top = IBig::ONE << (ty.width - u32::from(ty.signed)) as usize;
    let finite = if real.is_nan() { 0.0 } else { real.clamp(f64::MIN, f64::MAX) };
    let whole: IBig = format!("{:.0}", finite.trunc()).parse().expect("a whole number has only digits");
    Data::Int(whole.clamp(if ty.signed { -&top } else { IBig::ZERO }, top - 1), Some(ty))
}

pub fn arithmetic(op: BinaryOp, a: f64, b: f64, format: Option<Format>) -> Eval<Data> {
    Ok(match op {
        BinaryOp::Add => rounded(a + b, format),
        BinaryOp::Sub => rounded(a - b, format),
        BinaryOp::Mul => rounded(a * b, format),
        BinaryOp::Div => rounded(a / b, format),
        BinaryOp::Lt => Data::truth(a < b),
        BinaryOp::Le => Data::truth(a <= b),
        BinaryOp::Gt => Data::truth(a > b),
        BinaryOp::Ge => Data::truth(a >= b),
        _ => return Err(Stuck::Wrong("an integer is needed")),
    })
}

pub fn feature(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add | BinaryOp::Sub => "a float sum",
        BinaryOp::Mul => "a float product",
        BinaryOp::Div => "a float quotient",
        _ => "a float comparison",
    }
}
