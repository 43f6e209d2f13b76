//! A whole design: its items in order, and then the top definition.

use super::builder::ROOT;
use super::casts::word_type;
use super::env::{Denotation, Env};
use super::failure::{Failure, Result, refuse};
use super::phrase_types::Evaluator;
use super::residual::Projection;
use super::spine::{Outcome, Spine};
use super::untyped::show;
use super::value::{SpannedValue, Value};
use super::{Elaborator, Goal, Mode};
use crate::core::{Ground, Input, Lambda, Parameter, ParameterType, Signature, ValueId};
use crate::shapes::Base;
use crate::surface::Side;
use crate::syntax::ast::{self, Item};

impl<'a> Elaborator<'a> {
    /// Elaborates the items and then the top definition.
    pub(super) fn design(&mut self) -> Result<()> {
        let (env, sources) = (self.globals.clone(), &self.analysis.sources);
        // The float operators are read last, and any item may need them.
        let (libraries, own): (Vec<_>, Vec<_>) =
            self.ast.items.iter().partition(|item| sources.is_library(self.ast[item.binder()].span));
        for item in libraries.into_iter().chain(own) {
            let denotation = match item {
                Item::Binding(binding) => {
                    self.define(binding, &env);
                    continue;
                }
                Item::Const(declared) => self.constant(declared, &env),
                Item::State(declared) if let Some(&kind) = self.ast.forms.ports.get(&declared.binder) => {
                    self.stream_or_setting(declared, kind, &env)
                }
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
        self.add_settings(&mut parameters);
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
        let (env, mut has_failed) = (env.inner(env.site()), false);
        for parameter in &top.parameters {
            let input = self.input(parameter, &env, parameters);
            let input = self.recover(input, &env)?;
            has_failed |= input.is_none();
            env.bind(parameter.binder, input.unwrap_or(Denotation::Failed));
        }
        if has_failed {
            return Err(Failure::REPORTED);
        }
        let outcome = self.body(top.result, top.body, &env, Spine::default())?;
        if self.goal == Goal::Part {
            self.finish_part(parameters)?;
        }
        let result = if matches!(outcome, Outcome::Value(_)) { Ground::Exp } else { Ground::Com };
        let parameters = vec![ParameterType { by_value: true, ..ParameterType::exp() }; parameters.len()];
        self.builder.program.signature = Signature { parameters, result };
        match (outcome, self.goal) {
            (Outcome::Value(value), Goal::Test) => self.verdict(&(value, span)),
            (Outcome::Value(value), _) => {
                word_type(&value.ty(), span)?;
                let ty = self.surface.result.insert(value.ty().data_type());
                self.builder.program.result = Some(ty.erased());
                self.ids(&value, span)
            }
            (_, Goal::Part) => refuse(
                "a part must give a value",
                span,
                "this is a command",
                "end it with the value for `out`",
            ),
            _ => Ok(Vec::new()),
        }
    }

    /// Whether a test passes, and then the typed sides of the comparison that it ends in.
    fn verdict(&mut self, result: &SpannedValue) -> Result<Vec<ValueId>> {
        let passes = self.guard_bit(result)?;
        let mut ids = self.ids(&passes, result.1)?;
        let sides = std::mem::take(&mut self.compared);
        let common = if let [left, right] = &sides[..] { left.0.ty().join(&right.0.ty()) } else { None };
        for (value, span) in sides {
            let side = match (&value, &common) {
                (_, Some(ty)) if ty.is_typed() => {
                    let typed = self.coerce(&value, ty, span)?;
                    ids.extend(self.ids(&typed, span)?);
                    Side::Typed(ty.data_type())
                }
                (Value::Exact(exact), _) => Side::Text(show(exact)),
                (Value::Real(real), _) => Side::Text(format!("{real:?}")),
                _ => continue,
            };
            self.surface.compared.push((side, span));
        }
        Ok(ids)
    }

    fn input(
        &mut self,
        parameter: &ast::Parameter,
        env: &Env<'a>,
        parameters: &mut Vec<Parameter>,
    ) -> Result<Denotation<'a>> {
        if self.goal == Goal::Part
            && let Some(by_name) = self.part_parameter(parameter, env)?
        {
            return Ok(by_name);
        }
        let (name, span) = (self.ast.name(parameter.binder), self.ast[parameter.binder].span);
        let Some(written) = parameter.ty.filter(|&ty| self.ast[ty].kind.is_value()) else {
            let help = format!(
                "annotate it, as in `{name}: u16`; only `gos check` and `--interface extern` take other parameters"
            );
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
        let ty = ty.data_type();
        self.builder.program.inputs.push(Input { name: name.to_string(), ty: ty.erased(), span });
        self.surface.inputs.push(ty);
        parameters.push(Parameter::Value(ids));
        Ok(Denotation::Value(value))
    }
}
