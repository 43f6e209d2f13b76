//! What an expression evaluates to.

use std::cell::Cell;
use std::rc::Rc;

use dashu_int::{IBig, UBig};

use super::Elaborator;
use super::budget::check_type_depth;
use super::builder::{BlockId, ROOT};
use super::failure::Result;
use super::types::{BOOL, Type};
use super::untyped::Pending;
use crate::core::ValueId;
use crate::op::number;
use crate::value_type::IntType;
use crate::{Diagnostic, Span};

/// The fuel that an array or a tuple counts for, besides its integers.
const FUEL_PER_AGGREGATE: u64 = 6;

#[derive(Clone)]
pub enum Value {
    /// An untyped integer that is known at compile time.
    Exact(Rc<IBig>),
    /// An untyped real that is known at compile time.
    Real(f64),
    /// A typed integer that is known at compile time.
    Known(IntType, Rc<UBig>),
    /// A typed run-time integer.
    Wire(Wire),
    /// An untyped run-time integer or real.
    Pending(Rc<Pending>),
    /// An array, a tuple or a record, or a float or an enum around its bits.
    Aggregate(Rc<Aggregate>),
}

#[derive(Clone, Copy)]
pub struct Wire {
    pub ty: IntType,
    pub id: ValueId,
    /// The block that binds it.
    pub scope_block: BlockId,
}

pub struct Aggregate {
    pub ty: Type,
    pub parts: Vec<Value>,
    pub is_named: Cell<bool>,
    scope_block: BlockId,
    is_known: bool,
}

impl Value {
    pub fn exact(number: impl Into<IBig>) -> Value {
        Value::Exact(Rc::new(number.into()))
    }

    pub fn known(ty: IntType, bits: impl Into<UBig>) -> Value {
        Value::Known(ty, Rc::new(bits.into()))
    }

    pub fn bool(truth: bool) -> Value {
        Value::known(BOOL, truth)
    }

    /// An array or a tuple whose parts already have the types that `ty` says.
    pub fn aggregate(ty: Type, parts: Vec<Value>) -> Value {
        let scope_block = parts.iter().map(Value::scope_block).max().unwrap_or(ROOT);
        let is_known = parts.iter().all(Value::is_known);
        Value::Aggregate(Rc::new(Aggregate { ty, parts, is_named: Cell::new(false), scope_block, is_known }))
    }

    /// An aggregate of the kind of `model`, whose parts agree in type.
    pub fn aggregate_like(model: &Type, parts: Vec<Value>) -> Value {
        let ty = match model {
            Type::Tuple(_) => Type::Tuple(parts.iter().map(Value::ty).collect()),
            Type::Record(names, _) => Type::Record(names.clone(), parts.iter().map(Value::ty).collect()),
            Type::Coded(_) => model.clone(),
            _ => Type::array(parts[0].ty(), parts.len()),
        };
        Value::aggregate(ty, parts)
    }

    /// A value of this type, from its integers, lowest first.
    pub fn assemble(ty: &Type, next: &mut impl FnMut(&Type) -> Result<Value>) -> Result<Value> {
        if ty.length() == 0 {
            return next(ty);
        }
        let parts = ty.parts().map(|part| Value::assemble(part, next)).collect::<Result<_>>()?;
        Ok(Value::aggregate(ty.clone(), parts))
    }

    pub fn ty(&self) -> Type {
        match self {
            Value::Pending(pending) if pending.is_real => Type::Real,
            Value::Real(_) => Type::Real,
            Value::Exact(_) | Value::Pending(_) => Type::Untyped,
            Value::Known(ty, _) | Value::Wire(Wire { ty, .. }) => Type::Int(*ty),
            Value::Aggregate(aggregate) => aggregate.ty.clone(),
        }
    }

    /// The innermost block that it needs.
    pub fn scope_block(&self) -> BlockId {
        match self {
            Value::Exact(_) | Value::Real(_) | Value::Known(..) => ROOT,
            Value::Wire(wire) => wire.scope_block,
            Value::Pending(pending) => pending.scope_block,
            Value::Aggregate(aggregate) => aggregate.scope_block,
        }
    }

    /// Whether all of it is known at compile time.
    pub fn is_known(&self) -> bool {
        match self {
            Value::Exact(_) | Value::Real(_) | Value::Known(..) => true,
            Value::Wire(_) | Value::Pending(_) => false,
            Value::Aggregate(aggregate) => aggregate.is_known,
        }
    }

    /// The number, if it is an integer that is known at compile time.
    pub fn number(&self) -> Option<IBig> {
        match self {
            Value::Exact(exact) => Some((**exact).clone()),
            Value::Known(ty, bits) => Some(number((bits, ty.width), ty.signed)),
            _ => None,
        }
    }

    /// Its elements or members; none for an integer.
    pub fn parts(&self) -> &[Value] {
        if let Value::Aggregate(aggregate) = self { &aggregate.parts } else { &[] }
    }

    /// Its parts, in the order of a type that its own joins.
    pub fn parts_as(&self, ty: &Type) -> Vec<Value> {
        let own = self.ty();
        (0..self.parts().len()).map(|at| self.parts()[ty.position_in(&own, at)].clone()).collect()
    }

    /// Its integers, lowest first.
    pub fn integers(&self) -> Vec<Value> {
        match self {
            Value::Aggregate(aggregate) => aggregate.parts.iter().flat_map(Value::integers).collect(),
            integer => vec![integer.clone()],
        }
    }
}

/// A value, and the term that gave it.
pub type SpannedValue = (Value, Span);

impl Elaborator<'_> {
    pub(super) fn tuple(&mut self, members: Vec<Value>, span: Span) -> Result<Value> {
        let ty = Type::Tuple(members.iter().map(Value::ty).collect());
        self.charge_aggregate(&ty, span)?;
        Ok(Value::aggregate(ty, members))
    }

    pub(super) fn array(&mut self, elements: Vec<SpannedValue>, span: Span) -> Result<Value> {
        let (mut element, mut decided_at) = (elements[0].0.ty(), elements[0].1);
        for (value, at) in &elements[1..] {
            let joined = common_type("the elements of an array", (&element, decided_at), (&value.ty(), *at))?;
            if joined != element {
                (element, decided_at) = (joined, *at);
            }
        }
        let ty = Type::array(element.clone(), elements.len());
        self.charge_aggregate(&ty, span)?;
        let parts =
            elements.iter().map(|(value, at)| self.coerce(value, &element, *at)).collect::<Result<_>>()?;
        Ok(Value::aggregate(ty, parts))
    }

    /// Counts a new array or tuple against the limits.
    pub(super) fn charge_aggregate(&mut self, ty: &Type, span: Span) -> Result<()> {
        self.consume_fuel(ty.scalars().saturating_add(FUEL_PER_AGGREGATE), span)?;
        check_type_depth(ty.depth(), span)
    }
}

/// The type that two values take when they must have one.
pub fn common_type(what: &str, (a, at_a): (&Type, Span), (b, at_b): (&Type, Span)) -> Result<Type> {
    if let Some(joined) = a.join(b) {
        return Ok(joined);
    }
    let help = match (a, b) {
        (Type::Int(a), Type::Int(b)) => {
            let (from, to) = if a.width < b.width { (a, b) } else { (b, a) };
            format!("no type changes by itself: convert the `{from}` with `as {to}`")
        }
        (Type::Real, Type::Int(_)) | (Type::Int(_), Type::Real) => {
            "convert the integer with `as f32`, or scale the real and `round` it".to_owned()
        }
        (other, float) | (float, other)
            if float.format().is_some() && (other.is_integer() || other.is_fractional()) =>
        {
            format!("no type changes by itself: convert the `{other}` with `as {float}`")
        }
        (Type::Record(..), Type::Record(..)) => "give both the same fields, each with one type".to_owned(),
        (a, b) if a.as_enum().or(b.as_enum()).is_some() => {
            "make both variants of one enum, or take the bits of an enum with `as`".to_owned()
        }
        _ => "give both the same lengths and the same types of integer".to_owned(),
    };
    let error = Diagnostic::error(format!("{what} have different types: `{a}` and `{b}`"))
        .label(at_b, format!("this is `{b}`"))
        .help(help);
    Err(if at_a == at_b { error } else { error.label(at_a, format!("this is `{a}`")) }.into())
}
