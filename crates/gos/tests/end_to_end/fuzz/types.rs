//! The types of values. They are the fuzzer's own, so that a wrong width or layout in the compiler shows.

use std::fmt;
use std::rc::Rc;

use gos_frontend::ValueType;
use gos_frontend::value_type::IntType;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Int(IntType),
    Float(Format),
    Array(Box<Type>, u32),
    Tuple(Vec<Type>),
    Record(Vec<(String, Type)>),
    Enum(Rc<Enumeration>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    F16,
    Bf16,
    F32,
    F64,
}

#[derive(Debug, PartialEq)]
pub struct Enumeration {
    pub name: String,
    pub variants: Vec<(String, Vec<Type>)>,
}

impl Format {
    pub const ALL: [Format; 4] = [Format::F16, Format::Bf16, Format::F32, Format::F64];

    pub fn name(self) -> &'static str {
        ["f16", "bf16", "f32", "f64"][self as usize]
    }

    pub fn width(self) -> u32 {
        [16, 16, 32, 64][self as usize]
    }

    pub fn fraction_width(self) -> u32 {
        [10, 7, 23, 52][self as usize]
    }
}

impl Enumeration {
    pub fn tag_width(&self) -> u32 {
        (1..).find(|width| self.variants.len() <= 1 << width).expect("some width is enough")
    }

    pub fn width(&self) -> u32 {
        let widths = self.variants.iter().map(|(_, values)| values.iter().map(Type::width).sum());
        self.tag_width() + widths.max().unwrap_or(0)
    }
}

impl Type {
    pub fn width(&self) -> u32 {
        match self {
            Type::Int(int) => int.width,
            Type::Float(format) => format.width(),
            Type::Enum(enumeration) => enumeration.width(),
            _ => self.parts().into_iter().map(Type::width).sum(),
        }
    }

    /// Its elements, members or fields, from the lowest bits up.
    pub fn parts(&self) -> Vec<&Type> {
        match self {
            Type::Array(element, length) => vec![element; *length as usize],
            Type::Tuple(members) => members.iter().collect(),
            Type::Record(fields) => fields.iter().map(|(_, ty)| ty).collect(),
            Type::Int(_) | Type::Float(_) | Type::Enum(_) => Vec::new(),
        }
    }

    /// The type of a port with such values, as `Design::ports` shows it.
    pub fn of_port(&self) -> ValueType {
        let parts = || self.parts().into_iter().map(Type::of_port).collect();
        match self {
            Type::Int(int) => ValueType::Int(*int),
            Type::Float(_) | Type::Enum(_) => ValueType::Int(IntType { signed: false, width: self.width() }),
            Type::Array(element, length) => ValueType::Array(element.of_port().into(), *length),
            Type::Tuple(_) => ValueType::Tuple(parts()),
            Type::Record(fields) if fields.len() == 1 => ValueType::Array(fields[0].1.of_port().into(), 1),
            Type::Record(_) => ValueType::Array(ValueType::Tuple(parts()).into(), 1),
        }
    }
}

/// The parts, with commas between them.
pub fn listed(parts: impl IntoIterator<Item = impl ToString>) -> String {
    parts.into_iter().map(|part| part.to_string()).collect::<Vec<_>>().join(", ")
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Int(int) => int.fmt(f),
            Type::Float(format) => f.write_str(format.name()),
            Type::Array(element, length) => write!(f, "[{element}; {length}]"),
            Type::Tuple(members) => write!(f, "({})", listed(members)),
            Type::Record(fields) => {
                write!(f, "{{{}}}", listed(fields.iter().map(|(name, ty)| format!("{name}: {ty}"))))
            }
            Type::Enum(enumeration) => f.write_str(&enumeration.name),
        }
    }
}
