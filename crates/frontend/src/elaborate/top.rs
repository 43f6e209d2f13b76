//! A whole design: its items in order, and then the top definition.

use super::annotations::Subject;
use super::casts::word_type;
use super::code::ROOT;
use super::demand::{Demand, Outcome};
use super::env::{Env, Meaning};
use super::failure::{Failure, Result, refuse};
use super::opaque::Half;
use super::{Elaborator, Mode};
use crate::core::{Input, Lambda, Parameter, ValueId};
use crate::shapes::Base;
use crate::syntax::ast::{self, Item};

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
        self.name_after(&value, parameter.binder);
        self.code.program.inputs.push(Input { name: name.to_string(), ty: ty.value_type(), span });
        parameters.push(Parameter::Value(ids));
        Ok(Meaning::Value(value))
    }
}
