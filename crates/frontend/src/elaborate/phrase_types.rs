//! Phrase types (`exp`, `com`, `var` and functions of them), and checking terms against them.

use std::rc::Rc;
use std::sync::Arc;

use super::Elaborator;
use super::budget::check_type_depth;
use super::env::{Argument, Checked, Denotation, Env, Site};
use super::failure::Result;
use super::spine::{Outcome, Spine};
use super::types::Type;
use super::untyped::mismatch;
use crate::Span;
use crate::core::WrittenSchedule;
use crate::shapes::{Base, Shape};
use crate::syntax::ast::{Binding, TermKind, TypeId};

/// The fuel that each parameter in the type of a shared circuit counts for.
const FUEL_PER_PARAMETER: u64 = 8;

/// The type of something that is used by name.
#[derive(Clone)]
pub struct PhraseType {
    pub parameters: Vec<Rc<PhraseType>>,
    pub base: Base,
    /// The type of its value, where that is written.
    pub ty: Option<Type>,
    /// In the type of a shared circuit: the type variable that its uses solve for `ty`.
    pub type_var: Option<Site>,
    pub schedule: Option<WrittenSchedule>,
    pub name: Arc<str>,
    pub span: Span,
}

/// A term that can be evaluated against any spine.
pub type Evaluator<'s, 'a> = &'s dyn Fn(&mut Elaborator<'a>, Spine<'_, 'a>) -> Result<Outcome>;

impl PhraseType {
    pub fn ground(base: Base, ty: Option<Type>, name: Arc<str>, span: Span) -> Self {
        PhraseType { parameters: Vec::new(), base, ty, type_var: None, schedule: None, name, span }
    }

    fn size(&self) -> u64 {
        self.parameters.iter().map(|parameter| parameter.size() + 1).sum()
    }

    /// The phrase type of this shape, with what is written about it.
    fn from_shape(
        shape: &Shape,
        written: Option<&PhraseType>,
        within: &PhraseType,
        depth: usize,
    ) -> Result<Self> {
        check_type_depth(depth, within.span)?;
        let mut phrase_type = PhraseType::ground(shape.result, None, within.name.clone(), within.span);
        phrase_type.type_var = within.type_var;
        if let Some(written) = written {
            (phrase_type.ty, phrase_type.schedule) = (written.ty.clone(), written.schedule.clone());
        }
        for (index, shape) in shape.parameters.iter().enumerate() {
            let written = written.and_then(|written| written.parameters.get(index)).map(|rc| &**rc);
            let (name, span) = match written.filter(|written| !written.name.is_empty()) {
                Some(named) => (named.name.clone(), named.span),
                None => (format!("{}.{}", within.name, index + 1).into(), within.span),
            };
            let mut place = PhraseType::ground(shape.result, None, name, span);
            place.type_var = within.type_var.map(|type_var| type_var.then(index));
            phrase_type.parameters.push(Rc::new(PhraseType::from_shape(shape, written, &place, depth + 1)?));
        }
        Ok(phrase_type)
    }
}

impl<'a> Argument<'a> {
    pub fn checked(&self, phrase_type: &Rc<PhraseType>) -> Argument<'a> {
        let checked = Checked { argument: self.clone(), phrase_type: phrase_type.clone() };
        let site = phrase_type.type_var.unwrap_or(self.site);
        Argument {
            denotation: Denotation::Checked(Rc::new(checked)),
            span: self.span,
            site,
            operand: self.operand.clone(),
        }
    }
}

impl<'a> Elaborator<'a> {
    /// The one type of a shared circuit or of the top definition.
    pub(super) fn phrase_type_of(
        &mut self,
        binding: &Binding,
        env: &Env<'a>,
        type_var: Option<Site>,
    ) -> Result<PhraseType> {
        let shape = self.analysis.shapes.of(binding.binder, env.instance())?;
        let (name, span) = (self.ast.name(binding.binder).clone(), self.ast[binding.binder].span);
        let mut written = PhraseType { type_var, ..PhraseType::ground(shape.result, None, name, span) };
        // A type that depends on a parameter is left open, like one that is not written.
        let env = env.inner(env.site());
        let evaluate = |this: &mut Self, ty: Option<TypeId>, may_schedule| match ty
            .map(|ty| this.speculate(span, |this| this.phrase_type(ty, &env, may_schedule)))
            .transpose()
        {
            Err(failure) if failure.is_reported() => Ok(None),
            other => other,
        };
        // `share f = fun(x: T) => t` says as much about its type as `share f(x: T) = t`.
        let ast = self.ast;
        let of_body = match &ast[binding.body].kind {
            TermKind::Fun(parameters, _) if type_var.is_some() && binding.result.is_none() => &parameters[..],
            _ => &[],
        };
        for parameter in binding.parameters.iter().chain(of_body) {
            let (name, span) = (self.ast.name(parameter.binder).clone(), self.ast[parameter.binder].span);
            let phrase_type = match evaluate(self, parameter.ty, binding.binder == self.top.binder)? {
                Some(phrase_type) => PhraseType { name, span, ..phrase_type },
                None => PhraseType::ground(Base::Exp, None, name, span),
            };
            written.parameters.push(Rc::new(phrase_type));
            env.bind(parameter.binder, Denotation::Failed);
        }
        if let Some(result) = evaluate(self, binding.result, false)? {
            written.parameters.extend(result.parameters);
            written.ty = result.ty;
        }
        let phrase_type = PhraseType::from_shape(&shape, Some(&written), &written, 0)?;
        self.consume_fuel(phrase_type.size() * FUEL_PER_PARAMETER, span).map(|()| phrase_type)
    }

    /// Evaluates a term, and checks it and its arguments against a phrase type.
    pub(super) fn check_phrase(
        &mut self,
        phrase_type: &PhraseType,
        spine: Spine<'_, 'a>,
        span: Span,
        evaluator: Evaluator<'_, 'a>,
    ) -> Result<Outcome> {
        let arguments = spine.arguments.iter().zip(&phrase_type.parameters);
        let arguments: Vec<_> =
            arguments.map(|(argument, phrase_type)| argument.checked(phrase_type)).collect();
        if spine.access.is_some() && (phrase_type.ty.is_some() || phrase_type.type_var.is_some()) {
            let place = self.speculate(span, |this| evaluator(this, Spine::call(&arguments)))?;
            self.check_outcome(place, phrase_type, span)?;
        }
        let outcome = evaluator(self, Spine { arguments: &arguments, ..spine })?;
        if spine.access.is_some() { Ok(outcome) } else { self.check_outcome(outcome, phrase_type, span) }
    }

    #[inline(never)]
    fn check_outcome(&mut self, outcome: Outcome, phrase_type: &PhraseType, span: Span) -> Result<Outcome> {
        let outcome = match (outcome, &phrase_type.ty) {
            (Outcome::Value(value), Some(ty)) => {
                Outcome::Value(self.check_type(&value, span, ty, phrase_type.span)?)
            }
            (Outcome::Place { ty: found, is_memory }, Some(ty)) => match found.join_in_place(ty) {
                Some(ty) => Outcome::Place { ty, is_memory },
                None => {
                    return mismatch(&found, span, ty, phrase_type.span).map_err(|failure| {
                        failure.explain(|error| error.help("give the variable and the parameter one type"))
                    });
                }
            },
            (outcome, _) => outcome,
        };
        match phrase_type.type_var {
            Some(type_var) => self.observe(outcome, phrase_type, type_var, span),
            None => Ok(outcome),
        }
    }
}
