//! The value in one cell.

use dashu_int::{IBig, UBig};
use gos_frontend::Diagnostic;
use gos_frontend::internal::{Cell, DataType, EnumType, Format};
use gos_frontend::op::wrap;

use super::{Signal, pack};
use crate::error::list;

/// How many variants a message lists.
const VARIANTS_LISTED: usize = 12;

/// The bits that a cell gives to a signal. Any value may be written as its bits, a float's in hexadecimal or binary.
pub(super) fn value(cell: &Cell, field: &Signal) -> Result<UBig, Diagnostic> {
    let (negative, digits, radix) = match (cell.whole_number(), &field.ty) {
        _ if cell.text.is_empty() => return Err(not_a_number(cell, field)),
        (None | Some((_, _, 10)), DataType::Float(format)) => return float(cell, field, *format),
        (None, DataType::Enum(declared)) => return variant(cell, field, declared),
        (None, _) => return aggregate(cell, field).unwrap_or_else(|| Err(not_a_number(cell, field))),
        (Some(number), _) => number,
    };
    // Counting the digits first saves converting millions of them.
    let short_enough = digits.trim_start_matches('0').len() <= field.width();
    let magnitude = short_enough.then(|| UBig::from_str_radix(&digits, radix).ok()).flatten();
    magnitude.and_then(|magnitude| fit(magnitude, negative, field)).ok_or_else(|| out_of_range(cell, field))
}

fn float(cell: &Cell, field: &Signal, format: Format) -> Result<UBig, Diagnostic> {
    cell.decimal(false).and_then(|text| format.parse(&text)).map(UBig::from).ok_or_else(|| {
        let help = match cell.may_have_thousands() {
            true => "its comma may separate thousands or a fraction; leave it out, or write a point",
            false => "write a decimal (`-1.5e-3`), `inf`, `nan`, or the bits in hexadecimal (`0x3c00`)",
        };
        Diagnostic::error(format!("{} is not a number", cell.quoted()))
            .label(cell.span, format!("the value for `{}`", field.name))
            .help(help)
    })
}

/// `Add`, `Op.Add` or `Load(3, 1.5)`.
fn variant(cell: &Cell, field: &Signal, declared: &EnumType) -> Result<UBig, Diagnostic> {
    let text = cell.text.strip_prefix(&format!("{}.", declared.name)).unwrap_or(&cell.text);
    let (name, values) = text.split_at(text.find('(').unwrap_or(text.len()));
    let names = || declared.variants.iter().map(|(name, _)| &**name);
    let number = names()
        .position(|each| each == name.trim())
        .or_else(|| names().position(|each| each.eq_ignore_ascii_case(name.trim())));
    let bits = number.and_then(|number| match &declared.variants[number].1[..] {
        [] => values.is_empty().then_some(Ok(number.into())),
        types => {
            let (values, ty) = (Cell { text: values.into(), span: cell.span }, DataType::Tuple(types.into()));
            let bits = aggregate(&values, &Signal { ty, ..field.clone() })?;
            Some(bits.map(|bits| bits << declared.tag_width() as usize | number))
        }
    });
    bits.unwrap_or_else(|| {
        let written = declared.variants.iter().map(|(name, types)| match types.is_empty() {
            true => format!("`{name}`"),
            false => format!("`{name}{}`", DataType::Tuple(types[..].into())),
        });
        Err(Diagnostic::error(format!("{} is no value of the enum `{}`", cell.quoted(), declared.name))
            .label(cell.span, format!("the value for `{}`", field.name))
            .help(format!("write its bits, or one of {}", list(written, VARIANTS_LISTED, ", "))))
    })
}

/// An array, a tuple or a record as the source writes it. `None` if the brackets or the names are not those of its type.
fn aggregate(cell: &Cell, field: &Signal) -> Option<Result<UBig, Diagnostic>> {
    let (open, close) = match field.ty {
        DataType::Array(..) => ('[', ']'),
        DataType::Tuple(_) => ('(', ')'),
        DataType::Record(_) => ('{', '}'),
        _ => return None,
    };
    let mut depth = 0;
    let texts = cell.text.strip_prefix(open)?.strip_suffix(close)?.split(|letter| {
        depth += i64::from("[({".contains(letter)) - i64::from("])}".contains(letter));
        letter == ',' && depth == 0
    });
    let (texts, components) = (Vec::from_iter(texts), field.ty.components());
    (texts.len() == components.len()).then_some(())?;
    let mut values = Vec::new();
    for (text, component) in texts.into_iter().zip(components) {
        let text = match component.path.strip_prefix('.') {
            Some(name) => text.trim().strip_prefix(name)?.trim_start().strip_prefix('=')?,
            None => text,
        };
        let part = field.part(component);
        match value(&Cell { text: text.trim().into(), span: cell.span }, &part) {
            Ok(bits) => values.push((bits, part.width())),
            fault => return Some(fault),
        }
    }
    Some(Ok(pack(values.iter().map(|(bits, width)| (bits, *width)))))
}

fn fit(magnitude: UBig, negative: bool, field: &Signal) -> Option<UBig> {
    let fits = (&magnitude >> field.width()).is_zero();
    match field.ty {
        DataType::Float(_) if negative => None,
        _ if !negative || magnitude.is_zero() => fits.then_some(magnitude),
        DataType::Int(int) if int.signed && magnitude <= UBig::ONE << (field.width() - 1) => {
            Some(wrap(-IBig::from(magnitude), int.width))
        }
        _ => None,
    }
}

fn not_a_number(cell: &Cell, field: &Signal) -> Diagnostic {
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

fn out_of_range(cell: &Cell, field: &Signal) -> Diagnostic {
    let Signal { name, ty, .. } = field;
    let width = field.width();
    let power = |bits: usize| if bits <= 64 { (1u128 << bits).to_string() } else { format!("2^{bits}") };
    let ones = |bits: usize| if bits <= 64 { UBig::ones(bits).to_string() } else { format!("2^{bits} - 1") };
    let help = match ty {
        DataType::Int(int) if int.signed => {
            format!("write a number from -{} to {}, or its {width} bits", power(width - 1), ones(width - 1))
        }
        DataType::Int(_) => format!("write a number from 0 to {}", ones(width)),
        _ => match ty.components().first() {
            Some(first) => format!(
                "write its {width} bits as an unsigned number, or use columns such as `{name}{}`",
                first.path
            ),
            None => format!("write its value, or its {width} bits as an unsigned number"),
        },
    };
    Diagnostic::error(format!("{} does not fit `{name}: {ty}`", cell.quoted()))
        .label(cell.span, "")
        .help(help)
}
