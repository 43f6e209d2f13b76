//! The meaning of numbers, and of the names of integer types.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use dashu_ratio::RBig;

use crate::value_type::{IntType, MAX_WIDTH};
use crate::{Diagnostic, Limits, Span};

/// The value of a decimal, `0x` or `0b` integer.
pub fn integer(text: &str, span: Span, limits: &Limits) -> Result<UBig, Diagnostic> {
    let (radix, digits) = match text.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (16_u32, digits),
        Some(("0b" | "0B", digits)) => (2, digits),
        _ => (10, text),
    };
    let digits = digits.replace('_', "");
    // Converting millions of digits is slow, so their number is tried first.
    let least_bits = digits.trim_start_matches('0').len().saturating_sub(1) as u64 * u64::from(radix.ilog2());
    if least_bits > limits.constant_bits {
        return Err(too_long(span, limits));
    }
    match UBig::from_str_radix(&digits, radix) {
        Ok(value) if value.bit_len() as u64 > limits.constant_bits => Err(too_long(span, limits)),
        Ok(value) => Ok(value),
        Err(_) => Err(Diagnostic::error(format!("`{text}` is not a number"))
            .label(span, "")
            .help("write a number as `255`, `0xff` or `0b1111_1111`, and give it a width with `as u8`")),
    }
}

/// The exact value of an integer, or of a decimal such as `0.25`.
pub fn exact(text: &str, span: Span, limits: &Limits) -> Result<RBig, Diagnostic> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let places = fraction.bytes().filter(u8::is_ascii_digit).count();
    if places as u64 > limits.constant_bits {
        return Err(too_long(span, limits));
    }
    let numerator = integer(&format!("{whole}{fraction}"), span, limits)?;
    Ok(RBig::from_parts(numerator.into(), UBig::from(10_u8).pow(places)))
}

fn too_long(span: Span, limits: &Limits) -> Diagnostic {
    Diagnostic::error(format!("this number is longer than the limit of {} bits", limits.constant_bits))
        .label(span, "")
        .help("use a shorter number, or raise the limit with `--max-constant-bits`")
}

/// The type called `name`: `bool`, `u8`, `s16` and so on.
pub fn int_type(name: &str, span: Span) -> Result<IntType, Diagnostic> {
    if name == "bool" {
        return Ok(IntType { signed: false, width: 1 });
    }
    let (letters, digits) = name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let unknown = || Diagnostic::error(format!("there is no type `{name}`")).label(span, "");
    match (letters, digits.parse::<u32>()) {
        ("u" | "s", Ok(width @ 1..=MAX_WIDTH)) => Ok(IntType { signed: letters == "s", width }),
        ("u" | "s", _) if !digits.is_empty() => {
            Err(unknown().help(format!("a width is from 1 to {MAX_WIDTH}")))
        }
        ("i" | "int" | "S", Ok(width)) => Err(unknown().help(format!("the signed type is `s{width}`"))),
        ("uint" | "U", Ok(width)) => Err(unknown().help(format!("the unsigned type is `u{width}`"))),
        _ => Err(unknown().help("integer types are written `u8`, `s16`, `u(N)`, `s(N)` or `bool`")),
    }
}
