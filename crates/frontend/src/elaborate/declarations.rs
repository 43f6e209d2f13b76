//! Declarations of constants, variables and memories.

use std::rc::Rc;
use std::sync::Arc;

use dashu_int::UBig;

use super::Elaborator;
use super::budget::FUEL_PER_WIRE;
use super::casts::word_type;
use super::env::{Denotation, Env};
use super::failure::{Result, refuse};
use super::store::{Store, Variable};
use super::terms::not_known;
use super::types::Type;
use super::value::{SpannedValue, Value};
use crate::Span;
use crate::core::{self, Action};
use crate::data::Component;
use crate::syntax::ast::{Binder, BinderKind, Declaration};

impl<'a> Elaborator<'a> {
    /// A value that must be known at compile time, and have no effects.
    fn known(
        &mut self,
        what: &str,
        span: Span,
        work: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<Value> {
        match self.speculate(span, |this| this.tracking_effects(work))? {
            (value, None) if value.is_known() => Ok(value),
            _ => not_known(what, span),
        }
    }

    pub(super) fn constant(&mut self, declared: &Declaration, env: &Env<'a>) -> Result<Denotation<'a>> {
        let work = |this: &mut Self| Ok(this.annotated(declared.value, declared.ty, env)?.0);
        self.known("a `const`", self.ast[declared.value].span, work).map(Denotation::Value)
    }

    /// The type written for a variable, and its place.
    fn declared_type(&mut self, declared: &Declaration, env: &Env<'a>) -> Result<Option<(Type, Span)>> {
        declared.ty.map(|ty| Ok((self.value_type(ty, env)?, self.ast[ty].span))).transpose()
    }

    /// Like `check_type`, but `0` fills any type.
    fn check_initial_value(
        &mut self,
        (value, span): &SpannedValue,
        ty: &Type,
        source: Span,
    ) -> Result<Value> {
        let is_alike =
            matches!((value.ty(), ty), (Type::Array(..), Type::Array(..)) | (Type::Tuple(_), Type::Tuple(_)))
                || ty.has_fields_of(&value.ty());
        match value {
            _ if is_zero(value) => self.zero(ty, *span),
            Value::Aggregate(whole)
                if is_alike && whole.ty.join(ty).is_none() && ty.length() == whole.parts.len() =>
            {
                let parts = value.parts_as(ty).into_iter().zip(ty.parts());
                let parts = parts.map(|(part, ty)| self.check_initial_value(&(part, *span), ty, source));
                Ok(Value::aggregate(ty.clone(), parts.collect::<Result<_>>()?))
            }
            _ => self.check_type(value, *span, ty, source),
        }
    }

    /// A `new`, a `state` or a `memory` in a term.
    pub(super) fn new_variable(&mut self, declared: &Declaration, env: &Env<'a>) -> Result<Denotation<'a>> {
        let Binder { kind, span, .. } = self.ast[declared.binder];
        if kind != BinderKind::New {
            self.require_own_copy(self.ast.name(declared.binder), span)?;
            self.unrepeatable += 1;
            let declare = if kind == BinderKind::State { Self::state } else { Self::memory };
            return self.own_variable(|this| declare(this, declared, env));
        }
        let initial = self.spanned_value(declared.value, env)?;
        let value = match self.declared_type(declared, env)? {
            Some((ty, source)) => self.check_initial_value(&initial, &ty, source)?,
            None => self.apply_default_type(&initial.0, initial.1)?,
        };
        self.record_binder_type(declared.binder, &value);
        let variable = self.local(self.ast.name(declared.binder), &value, self.ast[declared.binder].span)?;
        Ok(Denotation::Variable(Rc::new(variable)))
    }

    /// Makes a variable for the rest of the current block.
    pub(super) fn local(&mut self, name: &Arc<str>, initial: &Value, span: Span) -> Result<Variable> {
        let cells = self.cells(name, &initial.ty(), span, std::iter::repeat(None))?;
        for (&cell, id) in cells.iter().zip(self.ids(initial, span)?) {
            self.emit(Action::New(cell, id), &[], span)?;
        }
        Ok(self.variable(name, initial.ty(), Store::Cells(cells), span))
    }

    pub(super) fn variable(&mut self, name: &Arc<str>, ty: Type, store: Store, span: Span) -> Variable {
        Variable { name: name.clone(), span, ty, created: self.effects.next_timestamp(), store }
    }

    fn cells(
        &mut self,
        name: &str,
        ty: &Type,
        span: Span,
        resets: impl Iterator<Item = Option<UBig>>,
    ) -> Result<Vec<core::VariableId>> {
        self.consume_fuel(ty.scalars().saturating_mul(FUEL_PER_WIRE), span)?;
        let ty = ty.data_type();
        let cells = ty.scalars().into_iter().zip(resets).map(|(Component { path, ty, .. }, reset)| {
            let name = format!("{name}{path}").into();
            self.builder.program.variables.push(core::Variable {
                name,
                span,
                width: ty.width() as u32,
                reset,
            })
        });
        Ok(cells.collect())
    }

    /// The type of a `state` or a `memory`, where that is written, and the initial value as it stands.
    fn persistent_declaration(
        &mut self,
        declared: &Declaration,
        env: &Env<'a>,
    ) -> Result<(Type, Span, SpannedValue)> {
        let span = self.ast[declared.value].span;
        let written = self.speculate(span, |this| this.declared_type(declared, env))?;
        let (ty, source) = written.expect("the grammar asks for a type");
        let initial = self.known("an initial value", span, |this| this.value(declared.value, env))?;
        Ok((ty, source, (initial, span)))
    }

    pub(super) fn state(&mut self, declared: &Declaration, env: &Env<'a>) -> Result<Denotation<'a>> {
        let (name, span) = (self.ast.name(declared.binder), self.ast[declared.binder].span);
        let (ty, source, initial) = self.persistent_declaration(declared, env)?;
        let reset = self.check_initial_value(&initial, &ty, source)?;
        self.record_binder_type(declared.binder, &reset);
        let resets = reset.integers();
        let cells = self.cells(name, &ty, span, resets.iter().map(|reset| Some(bits(reset))))?;
        Ok(Denotation::Variable(Rc::new(self.variable(name, ty, Store::Cells(cells), span))))
    }

    pub(super) fn memory(&mut self, declared: &Declaration, env: &Env<'a>) -> Result<Denotation<'a>> {
        let (name, span) = (self.ast.name(declared.binder), self.ast[declared.binder].span);
        let (ty, source, initial) = self.persistent_declaration(declared, env)?;
        let Type::Array(element, depth) = &ty else {
            let help = format!("write `[{ty}; 256]` for 256 words, or use `state` for one value");
            return refuse("a memory must be an array", source, format!("this is `{ty}`"), help);
        };
        let (width, depth) = (word_type(element, source)?.width, *depth as u32);
        let mut contents = Vec::new();
        if !is_zero(&initial.0) {
            for word in self.check_initial_value(&initial, &ty, source)?.parts() {
                contents.push(bits(&self.pack(word, initial.1)?));
            }
        }
        contents.truncate(contents.iter().rposition(|word| !word.is_zero()).map_or(0, |last| last + 1));
        let id = self.builder.program.memories.push(core::Memory {
            name: name.clone(),
            span,
            width,
            depth,
            contents,
        });
        Ok(Denotation::Variable(Rc::new(self.variable(name, ty, Store::Memory(id), span))))
    }
}

fn is_zero(value: &Value) -> bool {
    matches!(value, Value::Exact(exact) if exact.is_zero())
}

fn bits(integer: &Value) -> UBig {
    let Value::Known(_, bits) = integer else { unreachable!("an initial value is typed and known") };
    (**bits).clone()
}
