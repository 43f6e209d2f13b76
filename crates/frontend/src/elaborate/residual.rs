//! Residual names, the by-name identifiers that survive in the core term: applying one, and η-expanding
//! its arguments.

use std::rc::Rc;

use super::budget::FUEL_PER_WIRE;
use super::effects::Timestamp;
use super::env::{Argument, Denotation};
use super::failure::Result;
use super::phrase_types::{Evaluator, PhraseType};
use super::spine::{Outcome, Spine};
use super::surroundings::Surroundings;
use super::types::Type;
use super::value::Value;
use super::{Elaborator, Mode};
use crate::Span;
use crate::core::{self, Action, Ground, Lambda, NameId, Parameter, ParameterType, Signature, ValueId};
use crate::shapes::Base;

/// A shared circuit, or a by-name parameter of a λ.
pub struct Residual {
    /// One name, or for a variable its reader and its acceptor.
    pub names: Vec<NameId>,
    pub phrase_type: Rc<PhraseType>,
    /// The oldest thing that a use may touch, apart from what its arguments do.
    pub touches: Option<Timestamp>,
    /// The parameters that the caller evaluates, in the order in which it does.
    pub by_value: Vec<usize>,
    /// The parts of parameters that are never used. A stream has only one of a variable's two.
    pub ignored: Vec<(usize, Projection)>,
}

/// Which part of a phrase type a name or a λ stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Projection {
    Whole,
    Reader,
    Acceptor,
}

impl PhraseType {
    pub fn projections(&self) -> &'static [Projection] {
        if self.base == Base::Var {
            &[Projection::Reader, Projection::Acceptor]
        } else {
            &[Projection::Whole]
        }
    }
}

impl<'a> Elaborator<'a> {
    pub(super) fn signature(
        &self,
        phrase_type: &PhraseType,
        projection: Projection,
        by_value: &[usize],
    ) -> Signature {
        let extra = self.accessor_parameters(phrase_type, projection);
        let mut parameters = Vec::new();
        for (index, parameter) in phrase_type.parameters.iter().chain(&extra).enumerate() {
            parameters.extend(parameter.projections().iter().map(|&projection| ParameterType {
                by_value: by_value.contains(&index),
                schedule: parameter.schedule.clone(),
                signature: self.signature(parameter, projection, &[]),
            }));
        }
        let is_command = phrase_type.base == Base::Com || projection == Projection::Acceptor;
        Signature { parameters, result: if is_command { Ground::Com } else { Ground::Exp } }
    }

    /// The names for something of this type.
    pub(super) fn declare(&mut self, phrase_type: &PhraseType, by_value: &[usize]) -> Result<Vec<NameId>> {
        self.consume_fuel(FUEL_PER_WIRE * (1 + phrase_type.parameters.len() as u64), phrase_type.span)?;
        let mut names = Vec::new();
        for &projection in phrase_type.projections() {
            let (name, signature) =
                (phrase_type.name.clone(), self.signature(phrase_type, projection, by_value));
            let reader = names.first().copied();
            names.push(self.builder.name(core::Name { name, span: phrase_type.span, signature, reader }));
        }
        Ok(names)
    }

    /// Adds a parameter to the λ whose body is the current block.
    pub(super) fn parameter(
        &mut self,
        phrase_type: &Rc<PhraseType>,
        by_value: bool,
        parameters: &mut Vec<Parameter>,
    ) -> Result<Argument<'a>> {
        let denotation = if by_value {
            let (value, ids) = self.fresh(&self.result_type_of(phrase_type)?, phrase_type.span)?;
            parameters.push(Parameter::Value(ids));
            Denotation::Value(value)
        } else {
            let (names, touches) = (self.declare(phrase_type, &[])?, Some(self.effects.next_timestamp()));
            parameters.extend(names.iter().copied().map(Parameter::Name));
            let phrase_type = phrase_type.clone();
            Denotation::Residual(Rc::new(Residual {
                names,
                phrase_type,
                touches,
                by_value: Vec::new(),
                ignored: Vec::new(),
            }))
        };
        Ok(Argument::new(denotation, phrase_type.span, phrase_type.type_var.unwrap_or_default()))
    }

    /// A λ whose parameters and results `work` gives.
    pub(super) fn lambda(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self, &mut Vec<Parameter>) -> Result<Vec<ValueId>>,
    ) -> Result<Lambda> {
        let mut parameters = Vec::new();
        let (block, results) = self.in_new_block(span, |this| work(this, &mut parameters))?;
        Ok(Lambda { parameters, body: self.builder.finish(block, results) })
    }

    pub(super) fn lambda_within(
        &mut self,
        inside: Surroundings,
        span: Span,
        work: impl FnOnce(&mut Self, &mut Vec<Parameter>) -> Result<Vec<ValueId>>,
    ) -> Result<Lambda> {
        self.within(inside, |this| this.lambda(span, work))
    }

    /// Applies `evaluator` to new parameters, in the current block, and gives the integers of its result.
    pub(super) fn eta_expand(
        &mut self,
        (phrase_type, projection): (&PhraseType, Projection),
        by_value: &[usize],
        parameters: &mut Vec<Parameter>,
        span: Span,
        evaluator: Evaluator<'_, 'a>,
    ) -> Result<Vec<ValueId>> {
        let extra = self.accessor_parameters(phrase_type, projection);
        let all = phrase_type.parameters.iter().chain(&extra).enumerate();
        let arguments =
            all.map(|(index, parameter)| self.parameter(parameter, by_value.contains(&index), parameters));
        let arguments = arguments.collect::<Result<Vec<_>>>()?;
        let (arguments, extra) = arguments.split_at(phrase_type.parameters.len());
        if projection != Projection::Whole {
            let access = self.accessor_access(phrase_type, projection, extra, span);
            let whole = PhraseType { parameters: Vec::new(), ..phrase_type.clone() };
            let place = |this: &mut Self, spine: Spine<'_, 'a>| evaluator(this, Spine { arguments, ..spine });
            return match self.check_phrase(&whole, Spine::access(&access), span, &place)? {
                Outcome::Value(value) => self.ids(&value, span),
                _ => Ok(Vec::new()),
            };
        }
        match evaluator(self, Spine::call(arguments))? {
            Outcome::Value(value) => self.flatten_as(&value, phrase_type, span),
            _ => Ok(Vec::new()),
        }
    }

    /// The integers of a value that is passed or returned at a phrase type.
    fn flatten_as(&mut self, value: &Value, phrase_type: &PhraseType, span: Span) -> Result<Vec<ValueId>> {
        let value = self.unify_value(value, phrase_type, span)?;
        let value = self.apply_default_type(&value, span)?;
        if self.mode == Mode::Closed {
            self.unify_value(&value, phrase_type, span)?;
        }
        self.ids(&value, span)
    }

    #[inline(never)]
    pub(super) fn call_residual(
        &mut self,
        residual: &Residual,
        spine: Spine<'_, 'a>,
        span: Span,
    ) -> Result<Outcome> {
        let arguments = self.core_arguments(residual, spine.arguments)?;
        self.effects.touch(residual.touches);
        let name = residual.names[0];
        match residual.phrase_type.base {
            Base::Com => self.emit(Action::Apply(name, arguments), &[], span).map(|()| Outcome::Done),
            Base::Exp => self
                .emit_apply(name, arguments, &self.result_type_of(&residual.phrase_type)?, span)
                .map(Outcome::Value),
            Base::Var => self.call_accessor(residual, arguments, spine.access),
        }
    }

    /// Applies a name that gives a value.
    pub(super) fn emit_apply(
        &mut self,
        name: NameId,
        arguments: Vec<core::Argument>,
        ty: &Type,
        span: Span,
    ) -> Result<Value> {
        let (value, results) = self.fresh(ty, span)?;
        self.emit(Action::Apply(name, arguments), &results, span).map(|()| value)
    }

    fn core_arguments(
        &mut self,
        residual: &Residual,
        arguments: &[Argument<'a>],
    ) -> Result<Vec<core::Argument>> {
        let phrase_types = &residual.phrase_type.parameters;
        let mut values = vec![None; phrase_types.len()];
        for &index in &residual.by_value {
            let (value, span) = self.force_value(&arguments[index])?;
            values[index] = Some(self.flatten_as(&value, &phrase_types[index], span)?);
        }
        let mut passed = Vec::new();
        for (index, (argument, value)) in arguments.iter().zip(values).enumerate() {
            if let Some(ids) = value {
                passed.push(core::Argument::Value(ids));
                continue;
            }
            for &projection in phrase_types[index].projections() {
                let lambda = if residual.ignored.contains(&(index, projection)) {
                    self.unused_argument(&phrase_types[index], projection)
                } else {
                    let inside = self
                        .surroundings
                        .guarded()
                        .repeated_by("a by-name argument of a shared circuit", argument.span);
                    self.lambda_within(inside, argument.span, |this, parameters| {
                        let evaluator: Evaluator = &|this, spine| this.force(argument, spine);
                        this.eta_expand(
                            (&phrase_types[index], projection),
                            &[],
                            parameters,
                            argument.span,
                            evaluator,
                        )
                    })
                };
                passed.push(core::Argument::Lambda(lambda?));
            }
        }
        Ok(passed)
    }

    /// Stands for an argument that is never evaluated, and so is never checked.
    fn unused_argument(&mut self, phrase_type: &PhraseType, projection: Projection) -> Result<Lambda> {
        self.lambda(phrase_type.span, |this, parameters| {
            for parameter in
                phrase_type.parameters.iter().chain(&this.accessor_parameters(phrase_type, projection))
            {
                this.parameter(parameter, false, parameters)?;
            }
            match this.signature(phrase_type, projection, &[]).result {
                Ground::Exp => this.ids(&Value::bool(false), phrase_type.span),
                Ground::Com => Ok(Vec::new()),
            }
        })
    }
}
