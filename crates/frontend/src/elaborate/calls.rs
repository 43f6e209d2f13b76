//! Names, arguments and calls of `def`s.

use std::rc::Rc;

use smallvec::SmallVec;

use super::Elaborator;
use super::env::{Argument, Call, Denotation, Env, Memo, Thunk};
use super::failure::{Failure, Result};
use super::spine::{Access, Outcome, Spine, Write};
use super::value::{SpannedValue, Value};
use crate::Span;
use crate::names::Target;
use crate::syntax::ast::{BinderId, Binding, Parameter, TermId, TermKind, TypeId};

impl<'a> Elaborator<'a> {
    /// Suspends a term.
    pub(super) fn argument(&self, term: TermId, env: &Env<'a>) -> Argument<'a> {
        // Passing a parameter on makes no chain of thunks.
        let passed_on = match self.analysis.names.target(term) {
            Some(Target::Binder(binder)) => Some(env.find(binder).0),
            _ => None,
        };
        let denotation = passed_on
            .filter(|denotation| {
                matches!(denotation, Denotation::Value(_) | Denotation::Thunk(_) | Denotation::Checked(_))
            })
            .unwrap_or_else(|| {
                Denotation::Thunk(Rc::new(Thunk { term, env: env.clone(), memo: Memo::default() }))
            });
        Argument::new(denotation, self.ast[term].span, env.site().then(term))
    }

    #[inline(never)]
    pub(super) fn call(
        &mut self,
        function: TermId,
        arguments: &[TermId],
        env: &Env<'a>,
        spine: Spine<'_, 'a>,
        span: Span,
    ) -> Result<Outcome> {
        let given = arguments.iter().map(|&term| self.argument(term, env));
        let arguments: SmallVec<[_; 2]> = given.chain(spine.arguments.iter().cloned()).collect();
        self.consume_fuel(arguments.len() as u64, self.ast[function].span)?;
        let outer = self.user_call;
        self.user_call = Some(self.user_span(span));
        let outcome = self.eval(function, env, Spine { arguments: &arguments, ..spine });
        self.user_call = outer;
        outcome
    }

    /// The place to show for work done at `span`: that of the standard library belongs to the user's call.
    pub(super) fn user_span(&self, span: Span) -> Span {
        self.user_call.filter(|_| self.analysis.sources.is_library(span)).unwrap_or(span)
    }

    /// Names a value after what binds it. The library's own names would mean nothing to the user.
    pub(super) fn name_after(&mut self, value: &Value, binder: BinderId) {
        if !self.analysis.sources.is_library(self.ast[binder].span) {
            self.builder.assign_name(value, self.ast.name(binder));
        }
        self.record_binder_type(binder, value);
    }

    pub(super) fn name(&mut self, term: TermId, env: &Env<'a>, spine: Spine<'_, 'a>) -> Result<Outcome> {
        let span = self.ast[term].span;
        let names = &self.analysis.names;
        let binder = match names.target(term) {
            Some(Target::Builtin(builtin)) => return self.builtin(builtin, spine, span),
            Some(Target::Binder(binder)) => binder,
            None => {
                return self.intrinsic(
                    names.intrinsic(term).expect("names are resolved before elaboration"),
                    spine,
                    span,
                );
            }
        };
        let call = || Call { callee: binder, span, caller: env.call().cloned() };
        let (denotation, frame) = env.find(binder);
        if frame.is(&self.globals) {
            self.note_owned(binder, &denotation, span);
        }
        match (denotation, frame) {
            (Denotation::Def(binding, memo), frame) => self.memoised(&memo, spine, |this| {
                let instance = this.analysis.shapes.enter(term, env.instance(), frame.instance());
                this.enter_binding(binding, &frame.for_call(env.site().then(term), call(), instance), spine)
            }),
            (Denotation::Share(shared), frame) => {
                let env = frame.for_call(frame.site().then(binder), call(), frame.instance().clone());
                self.use_share(&shared, &env, spine, span)
            }
            (denotation, _) => self.apply(&denotation, spine, span),
        }
    }

    pub(super) fn force(&mut self, argument: &Argument<'a>, spine: Spine<'_, 'a>) -> Result<Outcome> {
        self.apply(&argument.denotation, spine, argument.span)
    }

    pub(super) fn force_value(&mut self, argument: &Argument<'a>) -> Result<SpannedValue> {
        let outcome = match &argument.operand {
            Some(operand) => self.force_operand(argument, operand),
            None => self.force(argument, Spine::default()),
        };
        Ok((outcome?.value(), argument.span))
    }

    fn apply(&mut self, denotation: &Denotation<'a>, spine: Spine<'_, 'a>, span: Span) -> Result<Outcome> {
        match denotation {
            Denotation::Value(value) => Ok(Outcome::Value(value.clone())),
            Denotation::Thunk(thunk) => {
                self.memoised(&thunk.memo, spine, |this| this.eval(thunk.term, &thunk.env, spine))
            }
            Denotation::Checked(checked) => self.descend(span, |this| {
                let argument = &checked.argument;
                this.check_phrase(&checked.phrase_type, spine, argument.span, &|this, spine| {
                    this.apply(&argument.denotation, spine, span)
                })
            }),
            Denotation::Extern(module) => self.call_extern(module, spine.arguments, span).map(Outcome::Value),
            Denotation::Residual(residual) => self.call_residual(residual, spine, span),
            Denotation::Variable(variable) => self.access(variable, spine.access),
            Denotation::Reader(variable) | Denotation::Acceptor(variable) => {
                let write =
                    spine.arguments.first().map(|value| Write { value: value.clone(), is_masked: false });
                self.access(variable, Some(&Access { selectors: Vec::new(), write, interlude: None, span }))
            }
            Denotation::Packed(port) => self.unpack_port(&port.0, &port.1, span),
            &Denotation::Component(parameter) => self.evaluate_component(parameter, span).map(Outcome::Value),
            Denotation::NoSetting => self.refuse_setting(span),
            Denotation::Failed => Err(Failure::REPORTED),
            Denotation::Def(..) | Denotation::Share(_) => {
                unreachable!("a binding is reached only through its name")
            }
        }
    }

    /// Evaluates a term by name. One without effects is evaluated once, for as long as its value is in scope.
    fn memoised(
        &mut self,
        memo: &Memo,
        spine: Spine<'_, 'a>,
        work: impl FnOnce(&mut Self) -> Result<Outcome>,
    ) -> Result<Outcome> {
        if !spine.arguments.is_empty() || spine.access.is_some() {
            return work(self);
        }
        if let Some(value) =
            memo.borrow().as_ref().filter(|value| self.builder.is_in_scope(value.scope_block()))
        {
            return Ok(Outcome::Value(value.clone()));
        }
        let before = self.unrepeatable;
        let (outcome, touched) = self.tracking_effects(work)?;
        if let (Outcome::Value(value), None, true) = (&outcome, touched, self.unrepeatable == before) {
            memo.replace(Some(value.clone()));
        }
        Ok(outcome)
    }

    pub(super) fn enter_binding(
        &mut self,
        binding: &Binding,
        env: &Env<'a>,
        spine: Spine<'_, 'a>,
    ) -> Result<Outcome> {
        self.enter(&binding.parameters, binding.result, binding.body, env, spine)
    }

    /// Binds the parameters of a function and evaluates its body.
    #[inline(never)]
    pub(super) fn enter(
        &mut self,
        parameters: &[Parameter],
        result: Option<TypeId>,
        body: TermId,
        env: &Env<'a>,
        spine: Spine<'_, 'a>,
    ) -> Result<Outcome> {
        let arguments = spine.arguments.iter();
        let env = env.inner(arguments.fold(env.site(), |site, argument| site.then(argument.site)));
        for (parameter, argument) in parameters.iter().zip(spine.arguments) {
            env.bind(parameter.binder, self.bind_argument(parameter, argument, &env)?);
        }
        self.body(result, body, &env, spine.after(parameters.len()))
    }

    pub(super) fn body(
        &mut self,
        result: Option<TypeId>,
        body: TermId,
        env: &Env<'a>,
        spine: Spine<'_, 'a>,
    ) -> Result<Outcome> {
        let Some(result) = result else { return self.eval(body, env, spine) };
        let phrase_type = self.phrase_type(result, env, false)?;
        self.check_phrase(&phrase_type, spine, self.result_span(body), &|this, spine| {
            this.eval(body, env, spine)
        })
        .map_err(|failure| failure.within(env))
    }

    /// The part of a term that gives its result.
    pub(super) fn result_span(&self, mut term: TermId) -> Span {
        while let TermKind::Block(_, result) = self.ast[term].kind {
            term = result;
        }
        self.ast[term].span
    }

    #[inline(never)]
    fn bind_argument(
        &mut self,
        parameter: &Parameter,
        argument: &Argument<'a>,
        env: &Env<'a>,
    ) -> Result<Denotation<'a>> {
        let Some(written) = parameter.ty else { return Ok(argument.denotation.clone()) };
        if !self.ast[written].kind.is_value() {
            let of_top = self.top.parameters.iter().any(|other| other.binder == parameter.binder);
            return Ok(argument.checked(&Rc::new(self.phrase_type(written, env, of_top)?)).denotation);
        }
        let (value, span) = self.force_value(argument)?;
        let ty = self.value_type(written, env)?;
        let value = self.check_type(&value, span, &ty, self.ast[written].span)?;
        self.name_after(&value, parameter.binder);
        Ok(Denotation::Value(value))
    }
}
