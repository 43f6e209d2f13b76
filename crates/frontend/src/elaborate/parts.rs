//! Separate compilation: a top definition that becomes an extern, and such a definition as that extern's model.
//!
//! Each evaluation of a by-name parameter is an input of its own, after those of the value parameters. So the back end
//! sees a closed program, and the times at which it reads those inputs are the parameter's schedule.

use super::Elaborator;
use super::builder::ROOT;
use super::env::{Argument, Denotation, Env};
use super::failure::{Result, refuse};
use super::phrase_types::PhraseType;
use super::spine::Spine;
use super::store::{Store, Variable};
use super::types::Type;
use super::value::Value;
use crate::core::{Input, Parameter, ValueId};
use crate::shapes::{Base, Shape};
use crate::surface::{PartParameter, PartPorts};
use crate::syntax::ast::{self, Item};
use crate::syntax::forms::Part;
use crate::{Diagnostic, Span};

/// The top definition as a part, so far.
#[derive(Default)]
pub struct PartBuilder {
    pub ports: PartPorts,
    /// The value of each stage, and its integers.
    stages: Vec<(Value, Vec<ValueId>)>,
}

impl<'a> Elaborator<'a> {
    /// Adds a parameter to the part. Gives what it stands for, if it is passed by name.
    pub(super) fn part_parameter(
        &mut self,
        parameter: &ast::Parameter,
        env: &Env<'a>,
    ) -> Result<Option<Denotation<'a>>> {
        let (name, span) = (self.ast.name(parameter.binder).clone(), self.ast[parameter.binder].span);
        let written = parameter.ty.map(|ty| self.phrase_type(ty, env, false)).transpose()?;
        let written = written.filter(|written| written.base == Base::Exp && written.parameters.is_empty());
        let Some(PhraseType { ty: Some(ty), .. }) = written else {
            let help = format!("annotate it, as in `{name}: u16`, or by name `{name}: exp u16`");
            return refuse(format!("the port `{name}` of a part needs a value type"), span, "", help);
        };
        let is_by_name = parameter.ty.is_some_and(|ty| !self.ast[ty].kind.is_value());
        let parameters = &mut self.part.ports.parameters;
        parameters.push(PartParameter { name, span, ty: ty.data_type(), is_by_name });
        Ok(is_by_name.then_some(Denotation::Component(parameters.len() - 1)))
    }

    /// One evaluation of a by-name parameter. The module has no stage that is not in every call, so an evaluation that
    /// may be skipped or repeated takes the value of the first stage.
    pub(super) fn evaluate_component(&mut self, parameter: usize, span: Span) -> Result<Value> {
        self.unrepeatable += 1;
        if self.builder.is_speculative {
            let ty = Type::from(&self.part.ports.parameters[parameter].ty);
            return Ok(self.fresh(&ty, span)?.0);
        }
        let is_certain = self.builder.current() == ROOT;
        self.part.ports.is_speculative |= !is_certain;
        match self.part.ports.stages.iter().position(|&of| of == parameter).filter(|_| !is_certain) {
            Some(first) => Ok(self.part.stages[first].0.clone()),
            None => self.add_stage(parameter),
        }
    }

    fn add_stage(&mut self, parameter: usize) -> Result<Value> {
        let PartParameter { name, span, ty, .. } = self.part.ports.parameters[parameter].clone();
        let (value, ids) = self.declared_in(ROOT, |this| this.fresh(&Type::from(&ty), span))?;
        self.builder.assign_name(&value, &name);
        self.part.ports.stages.push(parameter);
        self.part.stages.push((value.clone(), ids));
        Ok(value)
    }

    /// Makes an input of each stage. A parameter that is never evaluated gets one too, since its ports must exist.
    pub(super) fn finish_part(&mut self, parameters: &mut Vec<Parameter>) -> Result<()> {
        for at in 0..self.part.ports.parameters.len() {
            if self.part.ports.parameters[at].is_by_name && !self.part.ports.stages.contains(&at) {
                self.part.ports.is_speculative = true;
                self.add_stage(at)?;
            }
        }
        for (&of, (_, ids)) in self.part.ports.stages.iter().zip(self.part.stages.drain(..)) {
            let PartParameter { name, span, ty, .. } = &self.part.ports.parameters[of];
            self.builder.program.inputs.push(Input { name: name.to_string(), ty: ty.erased(), span: *span });
            self.surface.inputs.push(ty.clone());
            parameters.push(Parameter::Value(ids));
        }
        self.surface.part = Some(std::mem::take(&mut self.part.ports));
        Ok(())
    }

    /// Refuses an access to what lasts from run to run.
    pub(super) fn require_no_state(&self, variable: &Variable, span: Span) -> Result<()> {
        let lasts = match &variable.store {
            Store::Cells(cells) => self.builder.program.variables[cells[0]].reset.is_some(),
            Store::Memory(_) => true,
            Store::Stream(_) => false,
        };
        if !lasts || self.builder.is_speculative {
            return Ok(());
        }
        Err(Diagnostic::error(format!(
            "a part keeps nothing from call to call, but this one uses `{}`",
            variable.name
        ))
        .label(span, "")
        .label(variable.span, "this lasts from run to run")
        .help("pass the old value in and the new one out, and keep it in the design that calls the part")
        .into())
    }

    /// What the source of a part gives for these arguments.
    pub(super) fn evaluate_source(
        &mut self,
        (part, item): (&Part, usize),
        ports: &[Denotation<'a>],
    ) -> Result<Value> {
        let Item::Binding(binding) = &self.ast.items[item] else {
            unreachable!("the loader has found a definition")
        };
        let stale = |error: Diagnostic| {
            error.note("the source of a part may have changed since its signature was written")
        };
        let shape = self.analysis.shapes.of(binding.binder, &Default::default())?;
        let is_value = |shape: &Shape| shape.result == Base::Exp && shape.parameters.is_empty();
        if shape.result != Base::Exp
            || shape.parameters.len() != ports.len()
            || !shape.parameters.iter().all(is_value)
        {
            let error =
                Diagnostic::error("this signature does not fit the definition that it was built from");
            let error = error.label(part.span, "").label(self.ast[binding.binder].span, "defined here");
            return Err(stale(error).help("build the part again").into());
        }
        let argument = |port: &Denotation<'a>| Argument::new(port.clone(), part.span, Default::default());
        let (arguments, env) =
            (Vec::from_iter(ports.iter().map(argument)), self.globals.inner(self.globals.site().then(item)));
        let outcome = self.enter_binding(binding, &env, Spine::call(&arguments));
        Ok(outcome.map_err(|failure| failure.explain(stale))?.value())
    }
}
