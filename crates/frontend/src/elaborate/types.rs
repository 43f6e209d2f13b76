//! The types of values while some of their integers may still be untyped.

use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use crate::data::{DataType, EnumType, Format};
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
    /// An untyped real.
    Real,
    Int(IntType),
    Array(Rc<Type>, usize),
    Tuple(Rc<[Type]>),
    /// The names of the fields, and their types.
    Record(Rc<[Arc<str>]>, Rc<[Type]>),
    /// A float or an enum, and the type of its bits. A value of it is an aggregate whose one part is those.
    Coded(Rc<(DataType, Type)>),
}

impl Type {
    pub fn array(element: Type, length: usize) -> Type {
        Type::Array(Rc::new(element), length)
    }

    pub fn float(format: Format) -> Type {
        Type::from(&DataType::Float(format))
    }

    pub fn enumeration(enumeration: Arc<EnumType>) -> Type {
        Type::from(&DataType::Enum(enumeration))
    }

    pub fn format(&self) -> Option<Format> {
        if let Type::Coded(coded) = self
            && let DataType::Float(format) = coded.0
        {
            Some(format)
        } else {
            None
        }
    }

    pub fn as_enum(&self) -> Option<&Arc<EnumType>> {
        if let Type::Coded(coded) = self
            && let DataType::Enum(enumeration) = &coded.0
        {
            Some(enumeration)
        } else {
            None
        }
    }

    /// Whether it is a float or a real.
    pub fn is_fractional(&self) -> bool {
        *self == Type::Real || self.format().is_some()
    }

    /// Where `other`, which joins it, has each of its parts. Only the fields of records can be in another order.
    pub fn position_in(&self, other: &Type, part: usize) -> usize {
        match (self, other) {
            (Type::Record(own, _), Type::Record(others, _)) if own[part] != others[part] => others
                .iter()
                .position(|name| *name == own[part])
                .expect("records that join have the same fields"),
            _ => part,
        }
    }

    /// Whether both are records with the same names of fields, in any order.
    pub fn has_fields_of(&self, other: &Type) -> bool {
        matches!((self, other), (Type::Record(own, _), Type::Record(others, _))
            if own == others || own.len() == others.len() && own.iter().all(|name| others.contains(name)))
    }

    /// The types of its members, or the one type of its elements.
    pub fn distinct_parts(&self) -> &[Type] {
        match self {
            Type::Untyped | Type::Real | Type::Int(_) => &[],
            Type::Coded(coded) => std::slice::from_ref(&coded.1),
            Type::Array(element, _) => std::slice::from_ref(element),
            Type::Tuple(members) | Type::Record(_, members) => members,
        }
    }

    /// The type of each element or member.
    pub fn parts(&self) -> impl Iterator<Item = &Type> {
        self.distinct_parts().iter().cycle().take(self.length())
    }

    /// How many elements or members it has.
    pub fn length(&self) -> usize {
        match self {
            Type::Array(_, length) => *length,
            _ => self.distinct_parts().len(),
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
            Type::Untyped | Type::Real | Type::Int(_) => of_integer(self),
            Type::Array(element, length) => element.sum(of_integer).saturating_mul(*length as u64),
            _ => self.distinct_parts().iter().map(|ty| ty.sum(of_integer)).fold(0, u64::saturating_add),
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
        self.sum(&|ty| u64::from(matches!(ty, Type::Untyped | Type::Real))) == 0
    }

    pub fn depth(&self) -> usize {
        self.distinct_parts().iter().map(|part| part.depth() + 1).max().unwrap_or(0)
    }

    /// How many integer types are in it, as it is written.
    fn written_size(&self) -> usize {
        self.distinct_parts().iter().map(Type::written_size).sum::<usize>().max(1)
    }

    /// The one type that values of both can take. Its fields are in the order of this one's.
    pub fn join(&self, other: &Type) -> Option<Type> {
        match (self, other) {
            _ if self == other => Some(self.clone()),
            (Type::Untyped, number) | (number, Type::Untyped)
                if number.is_integer() || number.is_fractional() =>
            {
                Some(number.clone())
            }
            (Type::Real, float) | (float, Type::Real) if float.is_fractional() => Some(float.clone()),
            (Type::Record(names, own), Type::Record(_, others)) if self.has_fields_of(other) => {
                let joined =
                    own.iter().enumerate().map(|(at, ty)| ty.join(&others[self.position_in(other, at)]));
                Some(Type::Record(names.clone(), joined.collect::<Option<_>>()?))
            }
            (Type::Array(a, m), Type::Array(b, n)) if m == n => Some(Type::array(a.join(b)?, *n)),
            (Type::Tuple(a), Type::Tuple(b)) if a.len() == b.len() => {
                a.iter().zip(&**b).map(|(a, b)| a.join(b)).collect::<Option<_>>().map(Type::Tuple)
            }
            _ => None,
        }
    }

    /// The same for two variables, whose fields cannot be put in another order.
    pub fn join_in_place(&self, other: &Type) -> Option<Type> {
        self.join(other).filter(|joined| other.join(self).as_ref() == Some(joined))
    }

    /// Whether it is typed throughout, at most `depth` deep, and short enough to show on a line.
    pub fn is_brief(&self, depth: u32) -> bool {
        match self {
            Type::Untyped | Type::Real => false,
            Type::Int(_) | Type::Coded(_) => true,
            Type::Array(element, _) => depth > 0 && element.is_brief(depth - 1),
            Type::Tuple(members) | Type::Record(_, members) => {
                let most = if matches!(self, Type::Record(..)) { 32 } else { 8 };
                depth > 0 && members.len() <= most && members.iter().all(|member| member.is_brief(depth - 1))
            }
        }
    }

    pub fn data_type(&self) -> DataType {
        match self {
            Type::Untyped | Type::Real | Type::Int(_) => DataType::Int(self.int()),
            Type::Array(element, length) => DataType::Array(element.data_type().into(), *length as u32),
            Type::Tuple(members) => DataType::Tuple(members.iter().map(Type::data_type).collect()),
            Type::Record(names, members) => {
                DataType::Record(names.iter().cloned().zip(members.iter().map(Type::data_type)).collect())
            }
            Type::Coded(coded) => coded.0.clone(),
        }
    }
}

impl From<&DataType> for Type {
    fn from(ty: &DataType) -> Self {
        match ty {
            DataType::Int(int) => Type::Int(*int),
            DataType::Array(element, length) => Type::array((&**element).into(), *length as usize),
            DataType::Tuple(members) => Type::Tuple(members.iter().map(Type::from).collect()),
            DataType::Record(fields) => Type::Record(
                fields.iter().map(|(name, _)| name.clone()).collect(),
                fields.iter().map(|(_, ty)| ty.into()).collect(),
            ),
            DataType::Float(_) | DataType::Enum(_) => {
                Type::Coded(Rc::new((ty.clone(), Type::Int(unsigned(ty.width() as u32)))))
            }
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MAX_SHOWN: usize = 32;
        match self {
            Type::Untyped => f.write_str("integer"),
            Type::Real => f.write_str("real"),
            Type::Coded(coded) => coded.0.fmt(f),
            Type::Record(names, members) if self.written_size() > MAX_SHOWN => {
                write!(f, "{{{}: {}, and {} more}}", names[0], members[0], members.len() - 1)
            }
            Type::Record(names, members) => {
                let fields = names.iter().zip(&**members).map(|(name, ty)| format!("{name}: {ty}"));
                write!(f, "{{{}}}", Vec::from_iter(fields).join(", "))
            }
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
