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
        Err(_)
            if radix == 10 && digits.trim_matches(|c: char| c.is_ascii_digit()).eq_ignore_ascii_case("e") =>
        {
            let error = Diagnostic::error(format!("`{text}` is not a number")).label(span, "");
            Err(error.help("a real has a point, as in `1.0e-3`"))
        }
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

/// The nearest `f64` to a literal with a point.
pub fn real(text: &str, span: Span) -> Result<f64, Diagnostic> {
    text.replace('_', "").parse().ok().filter(|real: &f64| real.is_finite()).ok_or_else(|| {
        Diagnostic::error("this number is too large for an `f64`")
            .label(span, "")
            .help("use a smaller exponent")
    })
}

/// The integer type called `name`: `bool`, `u8`, `s16` and so on. `None` for a name of any other form.
pub fn int_type(name: &str, span: Span) -> Option<Result<IntType, Diagnostic>> {
    let (letters, digits) = split_width(if name == "bool" { "u1" } else { name });
    (matches!(letters, "u" | "s") && !digits.is_empty()).then(|| match digits.parse() {
        Ok(width @ 1..=MAX_WIDTH) => Ok(IntType { signed: letters == "s", width }),
        _ => Err(no_type(name, span).help(format!("a width is from 1 to {MAX_WIDTH}"))),
    })
}

fn split_width(name: &str) -> (&str, &str) {
    name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len())
}

fn no_type(name: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("there is no type `{name}`")).label(span, "")
}

/// The error for a type that nothing declares.
pub fn unknown_type(name: &str, span: Span) -> Diagnostic {
    let (letters, digits) = split_width(name);
    no_type(name, span).help(match (letters, digits.parse::<u32>()) {
        ("i" | "int" | "S", Ok(width)) => format!("the signed type is `s{width}`"),
        ("uint" | "U", Ok(width)) => format!("the unsigned type is `u{width}`"),
        ("f" | "F" | "bf" | "float" | "double" | "half" | "real", _) => "the floats are `f16`, `bf16`, `f32` and `f64`".into(),
        _ => "write an integer type as `u8`, `s16`, `u(N)`, `s(N)` or `bool`, or declare this one above with `type`".into(),
    })
}
