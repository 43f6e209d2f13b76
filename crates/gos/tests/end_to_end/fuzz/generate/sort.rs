//! The types of terms, and how to draw them.

use std::fmt;

use crate::fuzz::types::Type;
use gos_frontend::value_type::IntType;

use super::Generator;

/// A shape with all its widths.
#[derive(Clone, PartialEq)]
pub struct Sort {
    pub parameters: Vec<Sort>,
    pub ground: Ground,
}

#[derive(Clone, PartialEq)]
pub enum Ground {
    Exp(Type),
    Com,
    Var(Type),
}

pub const COM: Sort = Sort { parameters: Vec::new(), ground: Ground::Com };

pub fn exp(ty: &Type) -> Sort {
    Sort { parameters: Vec::new(), ground: Ground::Exp(ty.clone()) }
}

pub fn var(ty: &Type) -> Sort {
    Sort { parameters: Vec::new(), ground: Ground::Var(ty.clone()) }
}

pub fn unsigned(width: u32) -> Type {
    Type::Int(IntType { signed: false, width })
}

pub fn array(element: &Type, length: u32) -> Type {
    Type::Array(Box::new(element.clone()), length)
}

impl Sort {
    /// The type of the value, if this is a plain expression.
    pub fn value_type(&self) -> Option<&Type> {
        match &self.ground {
            Ground::Exp(ty) if self.parameters.is_empty() => Some(ty),
            _ => None,
        }
    }

    pub fn may_be_loop(&self) -> bool {
        *self == COM || self.value_type().is_some()
    }

    pub fn takes_a_function(&self) -> bool {
        self.parameters.iter().any(|parameter| !parameter.parameters.is_empty())
    }

    /// What is left after `count` arguments.
    pub fn after(&self, count: usize) -> Sort {
        Sort { parameters: self.parameters[count..].to_vec(), ground: self.ground.clone() }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for parameter in &self.parameters {
            if parameter.parameters.is_empty() {
                write!(f, "{parameter} -> ")?;
            } else {
                write!(f, "({parameter}) -> ")?;
            }
        }
        match &self.ground {
            Ground::Exp(ty) => write!(f, "exp {ty}"),
            Ground::Com => write!(f, "com"),
            Ground::Var(ty) => write!(f, "var {ty}"),
        }
    }
}

impl Generator {
    pub(super) fn fresh_int_type(&mut self) -> IntType {
        let width = match self.below(30) {
            0..2 => 1,
            2..22 => self.between(2, 8),
            22..27 => self.between(9, 20),
            27 => self.between(31, 40),
            _ => self.pick(&[63, 64, 65, 65, 66, 72, 130]),
        };
        IntType { signed: self.chance(40), width }
    }

    /// One of the few integer types of this program, so that values often meet without a cast.
    pub(super) fn int_type(&mut self) -> Type {
        let choice = self.pick(&[0, 0, 0, 1, 1, 2]);
        Type::Int(self.palette[choice])
    }

    pub(super) fn value_type(&mut self) -> Type {
        if let Some(ty) = self.data_type(|_| true).filter(|_| self.chance(35)) {
            return ty;
        }
        match self.below(20) {
            0..16 => self.int_type(),
            16..19 => {
                let element = if self.chance(65) { self.int_type() } else { self.value_type() };
                array(&element, self.between(1, 4))
            }
            _ => Type::Tuple(vec![self.int_type(), self.value_type()]),
        }
    }

    /// A sort of at most this order; a function of expressions, commands and variables has order 1.
    pub(super) fn sort(&mut self, order: u32) -> Sort {
        let count = if order == 0 { 0 } else { self.pick(&[1, 1, 2, 2, 3]) };
        let mut parameters = Vec::new();
        for index in 0..count {
            let inner = if index == 0 { order - 1 } else { self.below(order) / 2 };
            parameters.insert(self.below(index + 1) as usize, self.sort(inner));
        }
        let ground = match self.below(20) {
            0..14 => Ground::Exp(self.value_type()),
            14..18 => Ground::Com,
            _ if order > 0 && self.chance(60) => Ground::Com,
            _ => Ground::Var(self.variable_type()),
        };
        Sort { parameters, ground }
    }

    /// Mostly a type that some variable of `main` has, so that there is something to pass.
    pub(super) fn variable_type(&mut self) -> Type {
        let data = self.data_types.last().cloned().filter(|_| self.chance(35));
        let element = data.unwrap_or(Type::Int(self.palette[0]));
        if self.chance(75) { element } else { array(&element, 3) }
    }
}
