//! `while` and `share for`, which stay loops: the body is elaborated once, as a λ.

use super::counters::Counter;
use super::env::{Denotation, Env};
use super::failure::{Failure, Result};
use super::spine::{Outcome, Spine};
use super::terms::check_pattern;
use super::types::{DEFAULT, Type};
use super::untyped::PendingOp;
use super::value::{SpannedValue, Value};
use super::{Elaborator, Mode};
use crate::core::{self, Action, Parameter, ValueId};
use crate::internal::{LoopTerm, SharedForTerm, encode_shared_for, encode_while};
use crate::syntax::ast::TermId;
use crate::{Diagnostic, Span};

impl<'a> Elaborator<'a> {
    #[inline(never)]
    pub(super) fn rolled_loop(&mut self, written: LoopTerm<'a>, env: &Env<'a>) -> Result<Outcome> {
        match written {
            LoopTerm::While { header, condition, body } => self.while_loop(condition, body, env, header),
            LoopTerm::For(written) => self.shared_for(&written, env),
        }
    }

    fn while_loop(&mut self, condition: TermId, body: TermId, env: &Env<'a>, span: Span) -> Result<Outcome> {
        let condition = self.lambda(span, |this, _| {
            let guard = this.spanned_value(condition, env)?;
            let bit = this.guard_bit(&guard)?;
            this.ids(&bit, guard.1)
        })?;
        let body = self.lambda_within(self.surroundings.guarded(), span, |this, _| {
            this.eval(body, env, Spine::default()).map(|_| Vec::new())
        })?;
        self.emit_loop(encode_while(condition, body, span), &[], span).map(|()| Outcome::Done)
    }

    fn shared_for(&mut self, written: &SharedForTerm<'a>, env: &Env<'a>) -> Result<Outcome> {
        let span = written.header;
        let count = |this: &mut Self, term| this.count(term, env, "the number of copies", 1..=u32::MAX);
        let copies = written.copies.map_or(Ok(1), |term| self.speculate(span, |this| count(this, term)))?;
        let low = self.spanned_value(written.range.low, env)?;
        let high = self.spanned_value(written.range.high, env)?;
        let counter = self.counter(&low, &high)?;
        let initial = self.initial_value(written, &counter, env)?;
        if self.builder.bits(&counter.is_entered).is_some_and(|(bit, _)| bit.is_zero()) {
            return initial
                .map_or(Ok(Outcome::Done), |value| self.as_run_time(&value, span).map(Outcome::Value));
        }

        let ty = initial.as_ref().map(Value::ty);
        let inside = self.surroundings.repeated_by("a `share for`", span);
        let inside = if self.builder.bits(&counter.is_entered).is_some() { inside } else { inside.guarded() };
        let body = self.lambda_within(inside, span, |this, parameters| {
            let next = this.iteration(written, &counter, ty.as_ref(), env, parameters)?;
            let Some(((next, at), ty)) = next.zip(ty.as_ref()) else { return Ok(Vec::new()) };
            let ty = this.carried_type(written, ty, &(next.clone(), at))?;
            let next = this.coerce(&next, &ty, at)?;
            this.ids(&next, at)
        })?;
        let Counter { is_entered, bounds: [low, high], .. } = &counter;
        let mut id = |value| self.wire(value, span).map(|wire| wire.id);
        let copies = Value::known(DEFAULT, copies);
        let control = [id(&copies)?, id(is_entered)?, id(low)?, id(high)?];
        let Some(initial) = initial else {
            return self
                .emit_loop(encode_shared_for(control, Vec::new(), body, span), &[], span)
                .map(|()| Outcome::Done);
        };
        let carried = self.ids(&initial, span)?;
        let (value, results) = self.fresh(&initial.ty(), span)?;
        self.emit_loop(encode_shared_for(control, carried, body, span), &results, span)?;
        Ok(Outcome::Value(value))
    }

    /// Evaluates the body in the current block, on new parameters. Gives the next carried value, if there is one.
    fn iteration(
        &mut self,
        written: &SharedForTerm<'a>,
        counter: &Counter,
        carried: Option<&Type>,
        env: &Env<'a>,
        parameters: &mut Vec<Parameter>,
    ) -> Result<Option<SpannedValue>> {
        let (env, binder) = (env.inner(env.site().then(written.range.index)), written.range.index);
        let (wire, index) = self.loop_index(counter)?;
        parameters.push(Parameter::Value(vec![wire.id]));
        self.name_after(&Value::Wire(wire), binder);
        env.bind(binder, Denotation::Value(index));
        let Some(((pattern, _), ty)) = written.carried.zip(carried) else {
            return self.eval(written.body, &env, Spine::default()).map(|_| None);
        };
        let (current, ids) = self.fresh(ty, written.header)?;
        parameters.push(Parameter::Value(ids));
        self.bind_pattern(pattern, Some(&current), &env);
        Ok(Some((self.value(written.body, &env)?, self.result_span(written.body))))
    }

    /// The value after `with`, in the type that it keeps. Its untyped integers take the types that the body gives.
    fn initial_value(
        &mut self,
        written: &SharedForTerm<'a>,
        counter: &Counter,
        env: &Env<'a>,
    ) -> Result<Option<Value>> {
        let Some((pattern, term)) = written.carried else { return Ok(None) };
        let (initial, span) = check_pattern(pattern, self.spanned_value(term, env)?)?;
        let mut ty = initial.ty();
        // One member may take its type from another, so this repeats while it finds more.
        while !ty.is_typed() {
            let trial = |this: &mut Self| {
                this.within(this.surroundings.guarded(), |this| {
                    this.iteration(written, counter, Some(&ty), env, &mut Vec::new())
                })
            };
            let next = self.speculate(written.header, trial)?.expect("a loop with `with` gives a value");
            let found = self.carried_type(written, &ty, &next)?;
            if found == ty {
                break;
            }
            ty = found;
        }
        let initial = self.coerce(&initial, &ty, span)?;
        // What an outside component gives stays untyped.
        if self.mode == Mode::Open {
            Ok(Some(initial))
        } else {
            self.apply_default_type(&initial, span).map(Some)
        }
    }

    /// The type that the carried value has both before an iteration and after it.
    fn carried_type(
        &self,
        written: &SharedForTerm,
        before: &Type,
        (next, at): &SpannedValue,
    ) -> Result<Type> {
        let after = next.ty();
        before.join(&after).ok_or_else(|| {
            let message = format!("a `share for` carries one type, but `{before}` becomes `{after}`");
            let start = written.carried.map_or(written.header, |(_, initial)| self.ast[initial].span);
            Failure::from(
                Diagnostic::error(message)
                    .label(*at, format!("this is `{after}`"))
                    .label(start, format!("this starts it as `{before}`"))
                    .help("convert one of them with `as`, or unroll the loop with a plain `for`"),
            )
        })
    }

    /// The result of a loop without iterations, which is no more known at compile time than that of any other.
    fn as_run_time(&mut self, value: &Value, span: Span) -> Result<Value> {
        let mut integers = self.apply_default_type(value, span)?.integers().into_iter();
        Value::assemble(&value.ty(), &mut |ty| {
            let wire = Value::Wire(self.wire(&integers.next().expect("the type is the value's own"), span)?);
            if ty.is_typed() { Ok(wire) } else { self.pending(PendingOp::Open, vec![wire], span) }
        })
    }

    fn emit_loop(
        &mut self,
        (constant, arguments): (core::Name, Vec<core::Argument>),
        results: &[ValueId],
        span: Span,
    ) -> Result<()> {
        let name = self.builder.name(constant);
        self.emit(Action::Apply(name, arguments), results, span)
    }
}
