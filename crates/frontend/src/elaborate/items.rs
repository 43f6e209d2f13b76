//! Declarations of constants and store, and the top definition.

use std::rc::Rc;
use std::sync::Arc;

use dashu_int::UBig;

use super::annotations::Subject;
use super::casts::word_type;
use super::code::ROOT;
use super::env::{Demand, Env, Meaning, Outcome};
use super::failure::{Failure, Result, STEPS_PER_WIRE, refuse};
use super::opaque::Half;
use super::store::{Store, Variable};
use super::terms::not_known;
use super::types::Type;
use super::value::{Placed, Value};
use super::{Elaborator, Mode};
use crate::Span;
use crate::core::{self, Action, Input, Lambda, Parameter, ValueId};
use crate::shapes::Base;
use crate::syntax::ast::{self, Declaration, Item};

impl<'a> Elaborator<'a> {
    /// Elaborates the items and then the top definition.
    pub(super) fn design(&mut self) -> Result<()> {
        let env = Env::default();
        for item in &self.ast.items {
            let meaning = match item {
                Item::Binding(binding) => {
                    self.define(binding, &env);
                    continue;
                }
                Item::Const(declared) => self.constant(declared, &env),
                Item::State(declared) => self.state(declared, &env),
                Item::Memory(declared) => self.memory(declared, &env),
                Item::Extern(module) => {
                    self.scratch(self.ast[module.binder].span, |this| this.declare_extern(module, &env))
                }
            };
            env.bind(item.binder(), self.recover(meaning, &env)?.unwrap_or(Meaning::Failed));
        }
        let mut parameters = Vec::new();
        let results = self.top_definition(&env, &mut parameters)?;
        self.code.program.main = Lambda { parameters, body: self.code.finish(ROOT, results) };
        Ok(())
    }

    fn top_definition(&mut self, env: &Env<'a>, parameters: &mut Vec<Parameter>) -> Result<Vec<ValueId>> {
        let (top, span) = (self.top, self.result_span(self.top.body));
        let interface = self.interface_of(top, env, None)?;
        if interface.base == Base::Var {
            let message = format!("`{}` must give a value or be a command", interface.name);
            return refuse(message, span, "this is a variable", "read it with `!`");
        }
        if self.mode == Mode::Open {
            self.code.program.signature = self.signature(&interface, Half::Whole, &[]);
            let body: Subject = &|this, demand| this.enter_binding(top, env, demand);
            return self.expand((&interface, Half::Whole), &[], parameters, span, body);
        }
        if interface.parameters.len() > top.parameters.len() {
            let help = "write every parameter after its name, each with a value type, as in `def main(x: u8) = f(x)`";
            return refuse(
                format!("`{}` gives a function", interface.name),
                span,
                "this needs more arguments",
                help,
            );
        }
        let env = env.inner(env.path());
        for parameter in &top.parameters {
            let input = self.input(parameter, &env, parameters);
            env.bind(parameter.binder, self.recover(input, &env)?.unwrap_or(Meaning::Failed));
        }
        if parameters.len() < top.parameters.len() {
            return Err(Failure::REPORTED);
        }
        self.code.program.signature =
            self.signature(&interface, Half::Whole, &Vec::from_iter(0..parameters.len()));
        let Outcome::Value(value) = self.body(top.result, top.body, &env, Demand::default())? else {
            return Ok(Vec::new());
        };
        word_type(&value.ty(), span)?;
        self.code.program.result = Some(value.ty().value_type());
        self.ids(&value, span)
    }

    fn input(
        &mut self,
        parameter: &ast::Parameter,
        env: &Env<'a>,
        parameters: &mut Vec<Parameter>,
    ) -> Result<Meaning<'a>> {
        let (name, span) = (self.ast.name(parameter.binder), self.ast[parameter.binder].span);
        let Some(written) = parameter.ty.filter(|&ty| self.ast[ty].kind.is_value()) else {
            let help = format!("annotate it, as in `{name}: u16`; only `gos check` takes other parameters");
            return refuse(
                format!("the port `{name}` needs a value type"),
                span,
                "its width must be known",
                help,
            );
        };
        let ty = self.value_type(written, env)?;
        word_type(&ty, span)?;
        let (value, ids) = self.fresh(&ty, span)?;
        self.code.christen(&value, name);
        self.code.note_type(parameter.binder, &value);
        self.code.program.inputs.push(Input { name: name.to_string(), ty: ty.value_type(), span });
        parameters.push(Parameter::Value(ids));
        Ok(Meaning::Value(value))
    }

    /// A value that must be known at compile time, and have no effects.
    fn known(
        &mut self,
        what: &str,
        span: Span,
        work: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<Value> {
        match self.scratch(span, |this| this.touching(work))? {
            (value, None) if value.is_known() => Ok(value),
            _ => not_known(what, span),
        }
    }

    fn constant(&mut self, declared: &Declaration, env: &Env<'a>) -> Result<Meaning<'a>> {
        let work = |this: &mut Self| Ok(this.annotated(declared.value, declared.ty, env)?.0);
        self.known("a `const`", self.ast[declared.value].span, work).map(Meaning::Value)
    }

    /// The type written for a variable, and its place.
    fn declared_type(&mut self, declared: &Declaration, env: &Env<'a>) -> Result<Option<(Type, Span)>> {
        declared.ty.map(|ty| Ok((self.value_type(ty, env)?, self.ast[ty].span))).transpose()
    }

    /// Like `expect`, but `0` fills any type.
    fn fill(&mut self, (value, span): &Placed, ty: &Type, source: Span) -> Result<Value> {
        let is_alike = std::mem::discriminant(&value.ty()) == std::mem::discriminant(ty);
        match value {
            _ if is_zero(value) => self.zero(ty, *span),
            Value::Compound(whole)
                if is_alike && whole.ty.join(ty).is_none() && ty.length() == whole.parts.len() =>
            {
                let parts = whole.parts.iter().zip(ty.parts());
                let parts = parts.map(|(part, ty)| self.fill(&(part.clone(), *span), ty, source));
                Ok(Value::compound(ty.clone(), parts.collect::<Result<_>>()?))
            }
            _ => self.expect(value, *span, ty, source),
        }
    }

    pub(super) fn new_variable(&mut self, declared: &Declaration, env: &Env<'a>) -> Result<Meaning<'a>> {
        let initial = self.placed(declared.value, env)?;
        let value = match self.declared_type(declared, env)? {
            Some((ty, source)) => self.fill(&initial, &ty, source)?,
            None => self.typed(&initial.0, initial.1)?,
        };
        self.code.note_type(declared.binder, &value);
        let variable = self.local(self.ast.name(declared.binder), &value, self.ast[declared.binder].span)?;
        Ok(Meaning::Variable(Rc::new(variable)))
    }

    /// Makes a variable for the rest of the current block.
    pub(super) fn local(&mut self, name: &Arc<str>, initial: &Value, span: Span) -> Result<Variable> {
        let cells = self.cells(name, &initial.ty(), span, std::iter::repeat(None))?;
        for (&cell, id) in cells.iter().zip(self.ids(initial, span)?) {
            self.emit(Action::New(cell, id), &[], span)?;
        }
        Ok(self.variable(name, initial.ty(), Store::Cells(cells), span))
    }

    fn variable(&mut self, name: &Arc<str>, ty: Type, store: Store, span: Span) -> Variable {
        Variable { name: name.clone(), span, ty, age: self.effects.birth(), store }
    }

    fn cells(
        &mut self,
        name: &str,
        ty: &Type,
        span: Span,
        resets: impl Iterator<Item = Option<UBig>>,
    ) -> Result<Vec<core::VariableId>> {
        self.spend(ty.scalars().saturating_mul(STEPS_PER_WIRE), span)?;
        let cells = ty.value_type().scalars().into_iter().zip(resets).map(|((path, int), reset)| {
            let name = format!("{name}{path}").into();
            self.code.program.variables.push(core::Variable { name, span, width: int.width, reset })
        });
        Ok(cells.collect())
    }

    /// The type of a `state` or a `memory`, where that is written, and the initial value as it stands.
    fn persistent(&mut self, declared: &Declaration, env: &Env<'a>) -> Result<(Type, Span, Placed)> {
        let span = self.ast[declared.value].span;
        let written = self.scratch(span, |this| this.declared_type(declared, env))?;
        let (ty, source) = written.expect("the grammar asks for a type");
        let initial = self.known("an initial value", span, |this| this.value(declared.value, env))?;
        Ok((ty, source, (initial, span)))
    }

    fn state(&mut self, declared: &Declaration, env: &Env<'a>) -> Result<Meaning<'a>> {
        let (name, span) = (self.ast.name(declared.binder), self.ast[declared.binder].span);
        let (ty, source, initial) = self.persistent(declared, env)?;
        let resets = self.fill(&initial, &ty, source)?.integers();
        let cells = self.cells(name, &ty, span, resets.iter().map(|reset| Some(bits(reset))))?;
        Ok(Meaning::Variable(Rc::new(self.variable(name, ty, Store::Cells(cells), span))))
    }

    fn memory(&mut self, declared: &Declaration, env: &Env<'a>) -> Result<Meaning<'a>> {
        let (name, span) = (self.ast.name(declared.binder), self.ast[declared.binder].span);
        let (ty, source, initial) = self.persistent(declared, env)?;
        let Type::Array(element, depth) = &ty else {
            let help = format!("write `[{ty}; 256]` for 256 words, or use `state` for one value");
            return refuse("a memory must be an array", source, format!("this is `{ty}`"), help);
        };
        let (width, depth) = (word_type(element, source)?.width, *depth as u32);
        let mut contents = Vec::new();
        if !is_zero(&initial.0) {
            for word in self.fill(&initial, &ty, source)?.parts() {
                contents.push(bits(&self.pack(word, initial.1)?));
            }
        }
        contents.truncate(contents.iter().rposition(|word| !word.is_zero()).map_or(0, |last| last + 1));
        let id = self.code.program.memories.push(core::Memory {
            name: name.clone(),
            span,
            width,
            depth,
            contents,
        });
        Ok(Meaning::Variable(Rc::new(self.variable(name, ty, Store::Memory(id), span))))
    }
}

fn is_zero(value: &Value) -> bool {
    matches!(value, Value::Exact(exact) if exact.is_zero())
}

fn bits(integer: &Value) -> UBig {
    let Value::Known(_, bits) = integer else { unreachable!("an initial value is typed and known") };
    (**bits).clone()
}
