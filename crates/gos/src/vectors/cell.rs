//! The number in one cell.

use dashu_int::{IBig, UBig};
use gos_frontend::op::wrap;
use gos_frontend::{Diagnostic, ValueType};

use super::Field;
use super::table::Cell;

/// The bits that a cell gives to a field. A signed integer may be written as its number or as its bits.
pub(super) fn value(cell: &Cell, field: &Field) -> Result<UBig, Diagnostic> {
    let text = cell.text.to_ascii_lowercase();
    let unsigned = text.strip_prefix(['-', '−']);
    let negative = unsigned.is_some();
    let (digits, radix) = digits(unsigned.or(text.strip_prefix('+')).unwrap_or(&text));
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(not_a_number(cell, field));
    }
    // Counting the digits first saves converting millions of them.
    let short_enough = digits.trim_start_matches('0').len() <= field.width();
    let magnitude = short_enough.then(|| UBig::from_str_radix(&digits, radix).ok()).flatten();
    magnitude.and_then(|magnitude| fit(magnitude, negative, field)).ok_or_else(|| out_of_range(cell, field))
}

/// The digits of a number without its sign, and their radix.
fn digits(text: &str) -> (String, u32) {
    let text = text.replace('_', "");
    match (&*text, text.split_at_checked(2)) {
        ("true", _) => ("1".into(), 10),
        ("false", _) => ("0".into(), 10),
        (_, Some(("0x", digits))) => (digits.into(), 16),
        (_, Some(("0b", digits))) => (digits.into(), 2),
        _ => (whole_part(&text).unwrap_or(text), 10),
    }
}

/// The digits of a whole number that is written as a float: `12.0`, or `1.200e+01`. `1.2e+03` may have
/// been rounded and `1.000` may be a thousand, so neither counts.
fn whole_part(text: &str) -> Option<String> {
    let (mantissa, exponent) = text.split_once('e').unzip();
    let (whole, fraction) = mantissa.unwrap_or(text).split_once(['.', ','])?;
    let (moved, rest) = fraction.split_at_checked(exponent.map_or(Ok(0), str::parse).ok()?)?;
    let may_be_thousands = exponent.is_none() && fraction.len() == 3;
    (rest.bytes().all(|digit| digit == b'0') && !may_be_thousands).then(|| format!("{whole}{moved}"))
}

fn fit(magnitude: UBig, negative: bool, field: &Field) -> Option<UBig> {
    if !negative || magnitude.is_zero() {
        return (&magnitude >> field.width()).is_zero().then_some(magnitude);
    }
    let ValueType::Int(int) = field.ty else { return None };
    let fits = int.signed && magnitude <= UBig::ONE << (field.width() - 1);
    fits.then(|| wrap(-IBig::from(magnitude), int.width))
}

fn not_a_number(cell: &Cell, field: &Field) -> Diagnostic {
    let (text, name) = (&cell.text, &field.name);
    if text.is_empty() {
        return Diagnostic::error(format!("the cell for `{name}` is empty"))
            .label(cell.span, "")
            .help("give every parameter a value in every row");
    }
    let but_digits = text.replace(|letter: char| letter.is_ascii_digit(), "");
    let only = |others: &str| but_digits != *text && but_digits.chars().all(|letter| others.contains(letter));
    let help = if only("+-.,' \u{a0}\u{202f}") {
        "leave out any fraction, and any separator of thousands other than `_`"
    } else if only("+-.,eE") && text.contains(['+', '.', ',']) {
        "write all the digits; a spreadsheet keeps them in a column that is formatted as text"
    } else {
        "write it in decimal (`-12`), hexadecimal (`0xff`) or binary (`0b101`)"
    };
    Diagnostic::error(format!("{} is not a whole number", cell.quoted()))
        .label(cell.span, format!("the value for `{name}`"))
        .help(help)
}

fn out_of_range(cell: &Cell, field: &Field) -> Diagnostic {
    let Field { name, ty, .. } = field;
    let width = field.width();
    let power = |bits: usize| if bits <= 64 { (1u128 << bits).to_string() } else { format!("2^{bits}") };
    let ones = |bits: usize| if bits <= 64 { UBig::ones(bits).to_string() } else { format!("2^{bits} - 1") };
    let help = match ty {
        ValueType::Int(int) if int.signed => {
            format!("write a number from -{} to {}, or its {width} bits", power(width - 1), ones(width - 1))
        }
        ValueType::Int(_) => format!("write a number from 0 to {}", ones(width)),
        _ => format!("write its {width} bits as an unsigned number, or use columns such as `{name}[0]`"),
    };
    Diagnostic::error(format!("{} does not fit `{name}: {ty}`", cell.quoted()))
        .label(cell.span, "")
        .help(help)
}
