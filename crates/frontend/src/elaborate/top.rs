//! A whole design: its items in order, and then the top definition.

use super::builder::ROOT;
use super::casts::word_type;
use super::env::{Denotation, Env};
use super::failure::{Failure, Result, refuse};
use super::phrase_types::Evaluator;
use super::residual::Projection;
use super::spine::{Outcome, Spine};
use super::{Elaborator, Mode};
use crate::core::{Input, Lambda, Parameter, ValueId};
use crate::shapes::Base;
use crate::syntax::ast::{self, Item};

impl<'a> Elaborator<'a> {
    /// Elaborates the items and then the top definition.
    pub(super) fn design(&mut self) -> Result<()> {
        let env = Env::default();
        for item in &self.ast.items {
            let denotation = match item {
                Item::Binding(binding) => {
                    self.define(binding, &env);
                    continue;
                }
                Item::Const(declared) => self.constant(declared, &env),
                Item::State(declared) => self.state(declared, &env),
                Item::Memory(declared) => self.memory(declared, &env),
                Item::Extern(module) => {
                    self.speculate(self.ast[module.binder].span, |this| this.declare_extern(module, &env))
                }
            };
            env.bind(item.binder(), self.recover(denotation, &env)?.unwrap_or(Denotation::Failed));
        }
        let mut parameters = Vec::new();
        let results = self.top_definition(&env, &mut parameters)?;
        self.builder.program.main = Lambda { parameters, body: self.builder.finish(ROOT, results) };
        Ok(())
    }

    fn top_definition(&mut self, env: &Env<'a>, parameters: &mut Vec<Parameter>) -> Result<Vec<ValueId>> {
        let (top, span) = (self.top, self.result_span(self.top.body));
        let phrase_type = self.phrase_type_of(top, env, None)?;
        if phrase_type.base == Base::Var {
            let message = format!("`{}` must give a value or be a command", phrase_type.name);
            return refuse(message, span, "this is a variable", "read it with `!`");
        }
        if self.mode == Mode::Open {
            self.builder.program.signature = self.signature(&phrase_type, Projection::Whole, &[]);
            let body: Evaluator = &|this, spine| this.enter_binding(top, env, spine);
            return self.eta_expand((&phrase_type, Projection::Whole), &[], parameters, span, body);
        }
        if phrase_type.parameters.len() > top.parameters.len() {
            let help = "write every parameter after its name, each with a value type, as in `def main(x: u8) = f(x)`";
            return refuse(
                format!("`{}` gives a function", phrase_type.name),
                span,
                "this needs more arguments",
                help,
            );
        }
        let env = env.inner(env.site());
        for parameter in &top.parameters {
            let input = self.input(parameter, &env, parameters);
            env.bind(parameter.binder, self.recover(input, &env)?.unwrap_or(Denotation::Failed));
        }
        if parameters.len() < top.parameters.len() {
            return Err(Failure::REPORTED);
        }
        self.builder.program.signature =
            self.signature(&phrase_type, Projection::Whole, &Vec::from_iter(0..parameters.len()));
        let Outcome::Value(value) = self.body(top.result, top.body, &env, Spine::default())? else {
            return Ok(Vec::new());
        };
        word_type(&value.ty(), span)?;
        self.builder.program.result = Some(value.ty().value_type());
        self.ids(&value, span)
    }

    fn input(
        &mut self,
        parameter: &ast::Parameter,
        env: &Env<'a>,
        parameters: &mut Vec<Parameter>,
    ) -> Result<Denotation<'a>> {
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
        self.builder.program.inputs.push(Input { name: name.to_string(), ty: ty.value_type(), span });
        parameters.push(Parameter::Value(ids));
        Ok(Denotation::Value(value))
    }
}
