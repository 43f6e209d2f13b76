//! The types of values while some of their integers may still be untyped.

use std::fmt;
use std::rc::Rc;

use crate::ValueType;
use crate::value_type::IntType;

pub const BOOL: IntType = unsigned(1);

/// The type of a run-time integer that meets no other.
pub const DEFAULT: IntType = unsigned(32);

pub const fn unsigned(width: u32) -> IntType {
    IntType { signed: false, width }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Untyped,
    Int(IntType),
    Array(Rc<Type>, usize),
    Tuple(Rc<[Type]>),
}

impl Type {
    pub fn array(element: Type, length: usize) -> Type {
        Type::Array(Rc::new(element), length)
    }

    /// The types of its members, or the one type of its elements.
    pub fn distinct_parts(&self) -> &[Type] {
        match self {
            Type::Untyped | Type::Int(_) => &[],
            Type::Array(element, _) => std::slice::from_ref(element),
            Type::Tuple(members) => members,
        }
    }

    /// The type of each element or member.
    pub fn parts(&self) -> impl Iterator<Item = &Type> {
        self.distinct_parts().iter().cycle().take(self.length())
    }

    /// How many elements or members it has.
    pub fn length(&self) -> usize {
        match self {
            Type::Untyped | Type::Int(_) => 0,
            Type::Array(_, length) => *length,
            Type::Tuple(members) => members.len(),
        }
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Type::Untyped | Type::Int(_))
    }

    /// The type of an integer, if it meets no other.
    pub fn int(&self) -> IntType {
        if let Type::Int(int) = self { *int } else { DEFAULT }
    }

    fn sum(&self, of_integer: &impl Fn(&Type) -> u64) -> u64 {
        match self {
            Type::Untyped | Type::Int(_) => of_integer(self),
            Type::Array(element, length) => element.sum(of_integer).saturating_mul(*length as u64),
            Type::Tuple(members) => members.iter().map(|ty| ty.sum(of_integer)).fold(0, u64::saturating_add),
        }
    }

    /// How many integers it splits into.
    pub fn scalars(&self) -> u64 {
        self.sum(&|_| 1)
    }

    pub fn width(&self) -> u64 {
        self.sum(&|ty| ty.int().width.into())
    }

    pub fn is_typed(&self) -> bool {
        self.sum(&|ty| u64::from(*ty == Type::Untyped)) == 0
    }

    pub fn depth(&self) -> usize {
        self.distinct_parts().iter().map(|part| part.depth() + 1).max().unwrap_or(0)
    }

    /// How many integer types are in it, as it is written.
    fn written_size(&self) -> usize {
        self.distinct_parts().iter().map(Type::written_size).sum::<usize>().max(1)
    }

    /// The one type that values of both can take.
    pub fn join(&self, other: &Type) -> Option<Type> {
        match (self, other) {
            _ if self == other => Some(self.clone()),
            (Type::Untyped, int @ Type::Int(_)) | (int @ Type::Int(_), Type::Untyped) => Some(int.clone()),
            (Type::Array(a, m), Type::Array(b, n)) if m == n => Some(Type::array(a.join(b)?, *n)),
            (Type::Tuple(a), Type::Tuple(b)) if a.len() == b.len() => {
                a.iter().zip(&**b).map(|(a, b)| a.join(b)).collect::<Option<_>>().map(Type::Tuple)
            }
            _ => None,
        }
    }

    /// Whether it is typed throughout, at most `depth` deep, and short enough to show on a line.
    pub fn is_brief(&self, depth: u32) -> bool {
        match self {
            Type::Untyped => false,
            Type::Int(_) => true,
            Type::Array(element, _) => depth > 0 && element.is_brief(depth - 1),
            Type::Tuple(members) => {
                depth > 0 && members.len() <= 8 && members.iter().all(|member| member.is_brief(depth - 1))
            }
        }
    }

    pub fn value_type(&self) -> ValueType {
        match self {
            Type::Untyped | Type::Int(_) => ValueType::Int(self.int()),
            Type::Array(element, length) => ValueType::Array(Box::new(element.value_type()), *length as u32),
            Type::Tuple(members) => ValueType::Tuple(members.iter().map(Type::value_type).collect()),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MAX_SHOWN: usize = 32;
        match self {
            Type::Untyped => f.write_str("integer"),
            Type::Int(int) => int.fmt(f),
            Type::Array(element, length) => write!(f, "[{element}; {length}]"),
            Type::Tuple(members) if self.written_size() > MAX_SHOWN => {
                write!(f, "({}, and {} more)", members[0], members.len() - 1)
            }
            Type::Tuple(members) => {
                write!(f, "({})", members.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "))
            }
        }
    }
}
