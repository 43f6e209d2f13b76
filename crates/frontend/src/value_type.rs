//! The types of values, and how they flatten into integers.

use std::fmt;

/// The widest integer.
pub const MAX_WIDTH: u32 = 4096;

/// `uN` or `sN`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntType {
    /// Two's complement.
    pub signed: bool,
    /// Bits.
    pub width: u32,
}

/// An integer, array or tuple type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ValueType {
    /// An integer.
    Int(IntType),
    /// An element type and a length.
    Array(Box<ValueType>, u32),
    /// Two or more members.
    Tuple(Vec<ValueType>),
}

impl ValueType {
    /// The total number of bits.
    pub fn width(&self) -> u64 {
        match self {
            ValueType::Int(int) => int.width.into(),
            ValueType::Array(element, length) => element.width().saturating_mul((*length).into()),
            ValueType::Tuple(members) => members.iter().map(ValueType::width).fold(0, u64::saturating_add),
        }
    }

    /// The ports that a result of this type has: `out`, or for a tuple `out_0`, `out_1` and so on.
    pub fn result_ports(&self) -> Vec<(String, &ValueType)> {
        match self {
            ValueType::Tuple(members) => {
                members.iter().enumerate().map(|(at, member)| (format!("out_{at}"), member)).collect()
            }
            whole => vec![("out".into(), whole)],
        }
    }

    /// Its integers from the lowest bits up, each with its path, such as `[2]` or `[0][1]`.
    pub fn scalars(&self) -> Vec<(String, IntType)> {
        let parts: Vec<&ValueType> = match self {
            ValueType::Int(int) => return vec![(String::new(), *int)],
            ValueType::Array(element, length) => vec![element; *length as usize],
            ValueType::Tuple(members) => members.iter().collect(),
        };
        let within = |(index, part): (usize, &ValueType)| {
            part.scalars().into_iter().map(move |(path, int)| (format!("[{index}]{path}"), int))
        };
        parts.into_iter().enumerate().flat_map(within).collect()
    }
}

impl fmt::Display for IntType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.signed { 's' } else { 'u' }, self.width)
    }
}

impl fmt::Display for ValueType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ValueType::Int(int) => int.fmt(f),
            ValueType::Array(element, length) => write!(f, "[{element}; {length}]"),
            ValueType::Tuple(members) => {
                write!(f, "({})", members.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "))
            }
        }
    }
}
