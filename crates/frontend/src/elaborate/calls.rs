//! Names, arguments and calls of `def`s.

use std::rc::Rc;

use smallvec::SmallVec;

use super::Elaborator;
use super::demand::{Access, Demand, Outcome, Write};
use super::env::{Argument, Call, Env, Meaning, Memo, Thunk};
use super::failure::{Failure, Result};
use super::value::{Placed, Value};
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
        let meaning = passed_on
            .filter(|meaning| matches!(meaning, Meaning::Value(_) | Meaning::Thunk(_) | Meaning::Checked(_)))
            .unwrap_or_else(|| {
                Meaning::Thunk(Rc::new(Thunk { term, env: env.clone(), memo: Memo::default() }))
            });
        Argument { meaning, span: self.ast[term].span, path: env.path().then(term) }
    }

    #[inline(never)]
    pub(super) fn call(
        &mut self,
        function: TermId,
        arguments: &[TermId],
        env: &Env<'a>,
        demand: Demand<'_, 'a>,
        span: Span,
    ) -> Result<Outcome> {
        let given = arguments.iter().map(|&term| self.argument(term, env));
        let arguments: SmallVec<[_; 2]> = given.chain(demand.arguments.iter().cloned()).collect();
        self.spend(arguments.len() as u64, self.ast[function].span)?;
        let outer = self.user_call;
        self.user_call = Some(self.user_place(span));
        let outcome = self.eval(function, env, Demand { arguments: &arguments, ..demand });
        self.user_call = outer;
        outcome
    }

    /// The place to show for work done at `span`: that of the standard library belongs to the user's call.
    pub(super) fn user_place(&self, span: Span) -> Span {
        self.user_call.filter(|_| self.analysis.sources.is_library(span)).unwrap_or(span)
    }

    /// Names a value after what binds it. The library's own names would mean nothing to the user.
    pub(super) fn name_after(&mut self, value: &Value, binder: BinderId) {
        if !self.analysis.sources.is_library(self.ast[binder].span) {
            self.code.christen(value, self.ast.name(binder));
        }
        self.code.note_type(binder, value);
    }

    pub(super) fn name(&mut self, term: TermId, env: &Env<'a>, demand: Demand<'_, 'a>) -> Result<Outcome> {
        let span = self.ast[term].span;
        let binder = match self.analysis.names.target(term).expect("names are resolved before elaboration") {
            Target::Builtin(builtin) => return self.builtin(builtin, demand, span),
            Target::Binder(binder) => binder,
        };
        let call = || Call { callee: binder, span, caller: env.call().cloned() };
        match env.find(binder) {
            (Meaning::Def(binding, memo), home) => self.memoised(&memo, demand, |this| {
                let instance = this.analysis.shapes.enter(term, env.instance(), home.instance());
                this.enter_binding(binding, &home.copy(env.path().then(term), call(), instance), demand)
            }),
            (Meaning::Share(shared), home) => {
                let env = home.copy(home.path().then(binder), call(), home.instance().clone());
                self.use_share(&shared, &env, demand, span)
            }
            (meaning, _) => self.apply(&meaning, demand, span),
        }
    }

    pub(super) fn force(&mut self, argument: &Argument<'a>, demand: Demand<'_, 'a>) -> Result<Outcome> {
        self.apply(&argument.meaning, demand, argument.span)
    }

    pub(super) fn force_value(&mut self, argument: &Argument<'a>) -> Result<Placed> {
        Ok((self.force(argument, Demand::default())?.value(), argument.span))
    }

    fn apply(&mut self, meaning: &Meaning<'a>, demand: Demand<'_, 'a>, span: Span) -> Result<Outcome> {
        match meaning {
            Meaning::Value(value) => Ok(Outcome::Value(value.clone())),
            Meaning::Thunk(thunk) => {
                self.memoised(&thunk.memo, demand, |this| this.eval(thunk.term, &thunk.env, demand))
            }
            Meaning::Checked(checked) => self.deeper(span, |this| {
                let argument = &checked.argument;
                this.check(&checked.interface, demand, argument.span, &|this, demand| {
                    this.apply(&argument.meaning, demand, span)
                })
            }),
            Meaning::Extern(module) => self.call_extern(module, demand.arguments, span).map(Outcome::Value),
            Meaning::Opaque(opaque) => self.call_opaque(opaque, demand, span),
            Meaning::Variable(variable) => self.access(variable, demand.access),
            Meaning::Reader(variable) | Meaning::Acceptor(variable) => {
                let write =
                    demand.arguments.first().map(|value| Write { value: value.clone(), is_masked: false });
                self.access(variable, Some(&Access { selectors: Vec::new(), write, span }))
            }
            Meaning::Packed(port) => self.unpack_port(&port.0, &port.1, span),
            Meaning::Failed => Err(Failure::REPORTED),
            Meaning::Def(..) | Meaning::Share(_) => {
                unreachable!("a binding is reached only through its name")
            }
        }
    }

    /// Evaluates a term by name. One without effects is evaluated once, for as long as its value is in scope.
    fn memoised(
        &mut self,
        memo: &Memo,
        demand: Demand<'_, 'a>,
        work: impl FnOnce(&mut Self) -> Result<Outcome>,
    ) -> Result<Outcome> {
        if !demand.arguments.is_empty() || demand.access.is_some() {
            return work(self);
        }
        if let Some(value) = memo.borrow().as_ref().filter(|value| self.code.is_in_scope(value.home())) {
            return Ok(Outcome::Value(value.clone()));
        }
        let (outcome, touched) = self.touching(work)?;
        if let (Outcome::Value(value), None) = (&outcome, touched) {
            memo.replace(Some(value.clone()));
        }
        Ok(outcome)
    }

    pub(super) fn enter_binding(
        &mut self,
        binding: &Binding,
        env: &Env<'a>,
        demand: Demand<'_, 'a>,
    ) -> Result<Outcome> {
        self.enter(&binding.parameters, binding.result, binding.body, env, demand)
    }

    /// Binds the parameters of a function and evaluates its body.
    #[inline(never)]
    pub(super) fn enter(
        &mut self,
        parameters: &[Parameter],
        result: Option<TypeId>,
        body: TermId,
        env: &Env<'a>,
        demand: Demand<'_, 'a>,
    ) -> Result<Outcome> {
        let arguments = demand.arguments.iter();
        let env = env.inner(arguments.fold(env.path(), |path, argument| path.then(argument.path)));
        for (parameter, argument) in parameters.iter().zip(demand.arguments) {
            env.bind(parameter.binder, self.pass(parameter, argument, &env)?);
        }
        self.body(result, body, &env, demand.after(parameters.len()))
    }

    pub(super) fn body(
        &mut self,
        result: Option<TypeId>,
        body: TermId,
        env: &Env<'a>,
        demand: Demand<'_, 'a>,
    ) -> Result<Outcome> {
        let Some(result) = result else { return self.eval(body, env, demand) };
        let interface = self.interface(result, env, false)?;
        self.check(&interface, demand, self.result_span(body), &|this, demand| this.eval(body, env, demand))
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
    fn pass(&mut self, parameter: &Parameter, argument: &Argument<'a>, env: &Env<'a>) -> Result<Meaning<'a>> {
        let Some(written) = parameter.ty else { return Ok(argument.meaning.clone()) };
        if !self.ast[written].kind.is_value() {
            let of_top = self.top.parameters.iter().any(|other| other.binder == parameter.binder);
            return Ok(argument.checked(&Rc::new(self.interface(written, env, of_top)?)).meaning);
        }
        let (value, span) = self.force_value(argument)?;
        let ty = self.value_type(written, env)?;
        let value = self.expect(&value, span, &ty, self.ast[written].span)?;
        self.name_after(&value, parameter.binder);
        Ok(Meaning::Value(value))
    }
}
