//! Evaluation of each form of term.

use std::rc::Rc;

use dashu_int::IBig;

use super::env::{Denotation, Env};
use super::failure::{Failure, Result, refuse};
use super::operators::require_integer;
use super::spine::{Access, Outcome, Selector, Spine, Write};
use super::types::Type;
use super::value::{SpannedValue, Value};
use super::{Elaborator, Goal};
use crate::internal::LoopTerm;
use crate::syntax::ast::{BinderKind, Binding, Link, Pattern, Statement, TermId, TermKind, TypeId};
use crate::syntax::forms::Form;
use crate::syntax::token::{COMPARISON, precedence};
use crate::{Span, with_stack};

impl<'a> Elaborator<'a> {
    pub(super) fn eval(&mut self, term: TermId, env: &Env<'a>, spine: Spine<'_, 'a>) -> Result<Outcome> {
        self.descend(self.ast[term].span, |this| this.eval_kind(term, env, spine))
            .map_err(|failure| failure.within(env))
    }

    /// Does `work` one level further in, for one unit of fuel.
    pub(super) fn descend<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.consume_fuel(1, span)?;
        self.check_depth(self.depth, span)?;
        self.depth += 1;
        let result = with_stack(|| work(self));
        self.depth -= 1;
        result
    }

    pub(super) fn value(&mut self, term: TermId, env: &Env<'a>) -> Result<Value> {
        self.eval(term, env, Spine::default()).map(Outcome::value)
    }

    pub(super) fn spanned_value(&mut self, term: TermId, env: &Env<'a>) -> Result<SpannedValue> {
        Ok((self.value(term, env)?, self.ast[term].span))
    }

    fn eval_kind(&mut self, term: TermId, env: &Env<'a>, spine: Spine<'_, 'a>) -> Result<Outcome> {
        let span = self.ast[term].span;
        if let Some(written) = LoopTerm::of(self.ast, term) {
            return self.rolled_loop(written, env);
        }
        match &self.ast[term].kind {
            TermKind::Name(_) => self.name(term, env, spine),
            TermKind::Call(function, arguments) => self.call(*function, arguments, env, spine, span),
            TermKind::Fun(parameters, body) => self.enter(parameters, None, *body, env, spine),
            TermKind::Block(statements, result) => self.block(statements, *result, env, spine),
            TermKind::If(guard, then, otherwise) => {
                self.branch(*guard, (*then, *otherwise), env, spine, span)
            }
            TermKind::Chain(first, links) => self.chain(*first, links, env, span).map(Outcome::Value),
            TermKind::Index(whole, _) | TermKind::Slice(whole, ..) => {
                self.eval_subscript(*whole, term, env, spine)
            }
            TermKind::Error => self.form(term, env, spine),
            TermKind::Read(place) => self.use_place(*place, None, env, span),
            TermKind::Assign(place, value) => self.use_place(*place, Some(*value), env, span),
            TermKind::Skip => Ok(Outcome::Done),
            TermKind::Par(commands) => self.parallel_terms(commands, env, span),
            TermKind::For(range, command) => self.for_command(range, *command, env),
            _ => self.expression(term, env).map(Outcome::Value),
        }
    }

    /// Kept apart from `eval_kind`, whose stack frame is paid for at every level of a deep term.
    #[inline(never)]
    fn expression(&mut self, term: TermId, env: &Env<'a>) -> Result<Value> {
        let span = self.ast[term].span;
        match &self.ast[term].kind {
            TermKind::Integer(number) => self.exact(number.clone().into(), span),
            TermKind::Bool(truth) => Ok(Value::bool(*truth)),
            TermKind::Tuple(members) => {
                let members = self.eval_each(members, env)?.into_iter().map(|(value, _)| value).collect();
                self.tuple(members, span)
            }
            TermKind::Array(elements) => {
                let elements = self.eval_each(elements, env)?;
                self.array(elements, span)
            }
            TermKind::Comprehension(range, element) => self.comprehension(range, *element, env, span),
            TermKind::Fold(fold) => self.fold(fold, env),
            TermKind::Unary(op, operand) => {
                let operand = self.spanned_value(*operand, env)?;
                self.unary(*op, &operand, span)
            }
            TermKind::Cast(value, ty) => {
                let (value, ty) = (self.value(*value, env)?, self.value_type(*ty, env)?);
                self.cast(&value, &ty, span)
            }
            _ => unreachable!("every other form is a command, may be a function or a place, or is an error"),
        }
    }

    #[inline(never)]
    fn form(&mut self, term: TermId, env: &Env<'a>, spine: Spine<'_, 'a>) -> Result<Outcome> {
        let span = self.ast[term].span;
        Ok(Outcome::Value(match Form::of(self.ast, term).expect("a design with errors is not elaborated") {
            Form::Match(subject, arms) => return self.match_term(*subject, arms, env, spine, span),
            &Form::Field(whole, label) => match self.analysis.names.variant(label) {
                Some(variant) => self.construct(variant, spine.arguments, span)?,
                None => return self.eval_subscript(whole, term, env, spine),
            },
            Form::Real(real) => Value::Real(*real),
            Form::Record(fields) => self.record(fields, env, span)?,
            Form::Update(whole, fields) => self.update(*whole, fields, env)?,
            Form::Text(_) => {
                return refuse(
                    "a text is no value",
                    span,
                    "",
                    "it may be the message of an `assert`, or the path of a `table`",
                );
            }
        }))
    }

    /// Evaluates all the terms, so as to report an error in each.
    pub(super) fn eval_each(&mut self, terms: &[TermId], env: &Env<'a>) -> Result<Vec<SpannedValue>> {
        let mut values = Vec::with_capacity(terms.len());
        for &term in terms {
            let value = self.spanned_value(term, env);
            values.extend(self.recover(value, env)?);
        }
        if values.len() == terms.len() { Ok(values) } else { Err(Failure::REPORTED) }
    }

    #[inline(never)]
    fn chain(&mut self, first: TermId, links: &[Link], env: &Env<'a>, whole: Span) -> Result<Value> {
        let mut left = self.spanned_value(first, env)?;
        for link in links {
            let right = self.spanned_value(link.operand, env)?;
            let span = Span { end: link.end, ..whole };
            if self.goal == Goal::Test
                && span == self.result_span(self.top.body)
                && precedence(link.op) == COMPARISON
            {
                self.compared = vec![left.clone(), right.clone()];
            }
            left = (self.binary(link.op, &left, &right, span)?, span);
        }
        Ok(left.0)
    }

    #[inline(never)]
    fn use_place(
        &mut self,
        place: TermId,
        value: Option<TermId>,
        env: &Env<'a>,
        span: Span,
    ) -> Result<Outcome> {
        let write =
            value.map(|value| Write { value: self.operand(self.argument(value, env)), is_masked: false });
        self.eval(place, env, Spine::access(&Access { selectors: Vec::new(), write, interlude: None, span }))
    }

    #[inline(never)]
    fn eval_subscript(
        &mut self,
        whole: TermId,
        part: TermId,
        env: &Env<'a>,
        spine: Spine<'_, 'a>,
    ) -> Result<Outcome> {
        let span = self.ast[part].span;
        let selector = match self.ast[part].kind {
            TermKind::Index(_, index) => Selector::Index(self.operand(self.argument(index, env))),
            TermKind::Slice(_, low, high) => {
                Selector::Slice(self.argument(low, env), self.argument(high, env))
            }
            _ if let Some(&Form::Field(_, label)) = Form::of(self.ast, part) => Selector::Field(label),
            _ => unreachable!("no other form selects a part"),
        };
        if let Some(access) = spine.access {
            self.consume_fuel(access.selectors.len() as u64, span)?;
            let mut access = access.clone();
            access.selectors.insert(0, selector);
            return self.eval(whole, env, Spine::access(&access));
        }
        match self.eval(whole, env, spine)? {
            Outcome::Place { ty, is_memory } => {
                let ty = self.subscript(&selector, &ty)?.part_type(&ty);
                Ok(Outcome::Place { ty, is_memory: is_memory && matches!(selector, Selector::Slice(..)) })
            }
            outcome => self.select(&outcome.value(), &selector, span).map(Outcome::Value),
        }
    }

    #[inline(never)]
    fn block(
        &mut self,
        statements: &'a [Statement],
        result: TermId,
        env: &Env<'a>,
        spine: Spine<'_, 'a>,
    ) -> Result<Outcome> {
        let env = env.inner(env.site());
        statements.iter().try_for_each(|statement| self.statement(statement, &env))?;
        self.eval(result, &env, spine)
    }

    fn statement(&mut self, statement: &'a Statement, env: &Env<'a>) -> Result<()> {
        match statement {
            Statement::Let(pattern, ty, term) => {
                let value = self.annotated(*term, *ty, env).and_then(|value| check_pattern(pattern, value));
                let value = self.recover(value, env)?;
                self.bind_pattern(pattern, value.as_ref().map(|(value, _)| value), env);
            }
            Statement::New(declared) => {
                let variable = self.new_variable(declared, env);
                env.bind(declared.binder, self.recover(variable, env)?.unwrap_or(Denotation::Failed));
            }
            Statement::Binding(binding) => self.define(binding, env),
            Statement::Do(command) => {
                let done = self.eval(*command, env, Spine::default());
                self.recover(done, env)?;
            }
        }
        Ok(())
    }

    pub(super) fn define(&mut self, binding: &'a Binding, env: &Env<'a>) {
        let denotation = match self.ast[binding.binder].kind {
            BinderKind::Share => self.share(binding),
            _ => Denotation::Def(binding, Rc::default()),
        };
        env.bind(binding.binder, denotation);
    }

    /// The value of a term, which has the type written for it if there is one.
    pub(super) fn annotated(
        &mut self,
        term: TermId,
        ty: Option<TypeId>,
        env: &Env<'a>,
    ) -> Result<SpannedValue> {
        let (value, span) = self.spanned_value(term, env)?;
        let Some(written) = ty else { return Ok((value, span)) };
        let ty = self.value_type(written, env)?;
        Ok((self.check_type(&value, span, &ty, self.ast[written].span)?, span))
    }

    pub(super) fn bind_pattern(&mut self, pattern: &Pattern, value: Option<&Value>, env: &Env<'a>) {
        match (pattern, value) {
            (Pattern::Ignore, _) => {}
            (Pattern::Name(binder), None) => env.bind(*binder, Denotation::Failed),
            (Pattern::Name(binder), Some(value)) => {
                self.name_after(value, *binder);
                env.bind(*binder, Denotation::Value(value.clone()));
            }
            (Pattern::Tuple(members, _), _) => {
                for (index, member) in members.iter().enumerate() {
                    self.bind_pattern(member, value.map(|value| &value.parts()[index]), env);
                }
            }
        }
    }
}

pub(super) fn check_pattern(pattern: &Pattern, (value, span): SpannedValue) -> Result<SpannedValue> {
    let Pattern::Tuple(members, at) = pattern else { return Ok((value, span)) };
    let ty = value.ty();
    if !matches!(&ty, Type::Tuple(types) if types.len() == members.len()) {
        let message = format!("this pattern needs a tuple of {}, but the value is `{ty}`", members.len());
        return refuse(message, *at, "", "give the pattern one name, or `_`, for each member of a tuple")
            .map_err(|failure| failure.explain(|error| error.label(span, format!("this is `{ty}`"))));
    }
    for (member, part) in members.iter().zip(value.parts()) {
        check_pattern(member, (part.clone(), span))?;
    }
    Ok((value, span))
}

/// The number, where the language needs one at compile time.
pub fn known_number(placed: &SpannedValue, what: &str) -> Result<IBig> {
    require_integer(placed, what)?;
    placed.0.number().map_or_else(|| not_known(what, placed.1), Ok)
}

pub fn not_known<T>(what: &str, span: Span) -> Result<T> {
    refuse(
        format!("{what} must be known at compile time"),
        span,
        "this is known only at run time",
        "compute it from literals, `const`s, indices of a plain `for`, `len` and `width`, with no `!` and no `share`",
    )
}
