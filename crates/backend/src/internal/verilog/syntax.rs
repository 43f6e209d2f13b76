//! Small pieces of Verilog text.

use std::fmt;

use dashu_int::UBig;

/// Lists are broken into lines of about this many characters.
const LINE_LENGTH: usize = 96;

/// What goes between `wire` and the name, with a space after it; nothing for one bit.
pub fn range(width: u32) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}

/// A sized number.
pub fn literal(bits: impl Into<UBig>, width: u32) -> String {
    match bits.into() {
        bits if width == 1 => format!("1'b{bits}"),
        bits if bits < UBig::from(1024u32) => format!("{width}'d{bits}"),
        bits => format!("{width}'h{bits:x}"),
    }
}

/// A sized zero.
pub fn zero(width: u32) -> String {
    literal(0u8, width)
}

/// `count` copies of one bit.
pub fn replicate(bit: &str, count: u32) -> String {
    if count == 1 { bit.into() } else { format!("{{{count}{{{bit}}}}}") }
}

/// `width` bits from `low` of a wire that has `whole` bits.
pub fn part(wire: &str, whole: u32, low: u32, width: u32) -> String {
    match width {
        _ if width == whole => wire.into(),
        1 => format!("{wire}[{low}]"),
        _ => format!("{wire}[{}:{low}]", low + width - 1),
    }
}

/// `value`, which has `from` bits, with zeros above it.
pub fn zero_extend(value: &str, from: u32, to: u32) -> String {
    if from == to { value.into() } else { format!("{{{}, {value}}}", zero(to - from)) }
}

/// The items with `separator` and a space or a new line between them.
pub fn list(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    let (mut text, mut line_start) = (String::with_capacity(LINE_LENGTH), 0);
    for item in items {
        if !text.is_empty() {
            text += separator;
            if text.len() - line_start + item.len() > LINE_LENGTH {
                line_start = text.len();
                text += "\n     ";
            }
            text.push(' ');
        }
        text += &item;
    }
    text
}

/// The lines that tell Verilator's lint that these bits are not forgotten. A simulator that saw them would
/// look at all of the bits whenever one changed.
pub fn unused(name: &str, bits: Vec<String>) -> [String; 3] {
    ["`ifdef VERILATOR".into(), format!("wire {name} = &{{1'b0, {}}};", list(bits, ",")), "`endif".into()]
}

/// The parts side by side, the first in the lowest bits.
pub fn concat(parts: Vec<String>) -> String {
    if let [only] = &parts[..] { only.clone() } else { format!("{{{}}}", list(parts.into_iter().rev(), ",")) }
}

/// The next value of a shift register of `whole` bits that takes in `width` more.
pub fn shifted(register: &str, whole: u32, incoming: &str, width: u32) -> String {
    if whole == width {
        incoming.into()
    } else {
        format!("{{{}, {incoming}}}", part(register, whole, 0, whole - width))
    }
}

/// A pointer into a ring of this many entries.
#[derive(Clone, Copy)]
pub struct Ring(pub u32);

impl Ring {
    pub fn width(&self) -> u32 {
        crate::internal::dataflow::address_width(self.0)
    }

    /// The pointer after `pointer`.
    pub fn next(&self, pointer: impl fmt::Display) -> String {
        let width = self.width();
        format!(
            "{pointer} == {} ? {} : {pointer} + {}",
            literal(self.0 - 1, width),
            zero(width),
            literal(1u8, width)
        )
    }
}
