//! `extern`: its declaration, its model and its calls.

use std::rc::Rc;

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::casts::word_type;
use super::env::{Argument, Denotation, Env};
use super::failure::{Result, refuse};
use super::phrase_types::PhraseType;
use super::spine::Outcome;
use super::types::Type;
use super::value::Value;
use super::{Elaborator, Inlining};
use crate::core::{self, Action, ExternId, ExternParameter, Lambda, WrittenSchedule};
use crate::shapes::Base;
use crate::syntax::ast::{Extern, Parameter};
use crate::{Diagnostic, Span};

/// The longest latency and interval.
const MAX_CYCLES: u32 = 1 << 16;

/// What a call needs to know of an extern.
pub struct ExternSignature {
    id: ExternId,
    ports: Vec<Port>,
    result: Type,
    /// Whether the model evaluates its by-name parameters as often as the module does, and in its order.
    model_follows_schedule: bool,
}

struct Port {
    ty: Type,
    span: Span,
    is_by_name: bool,
}

impl<'a> Elaborator<'a> {
    pub(super) fn declare_extern(&mut self, written: &Extern, env: &Env<'a>) -> Result<Denotation<'a>> {
        let (name, span) = (self.ast.name(written.binder).clone(), self.ast[written.binder].span);
        let latency = self.count(written.latency, env, "a latency", 0..=MAX_CYCLES)?;
        let interval =
            written.interval.map(|term| self.count(term, env, "an interval", 1..=MAX_CYCLES)).transpose()?;
        if latency == 0 && interval.is_some() {
            let help = "remove the `interval`, or give the module a latency";
            return refuse("a module of latency 0 has no clock, and so no interval", span, "", help);
        }
        let ports = written.parameters.iter().map(|parameter| self.port(parameter, latency, env));
        let (ports, parameters): (Vec<_>, Vec<_>) = ports.collect::<Result<_>>()?;
        let result = self.value_type(written.result, env)?;
        let width = word_type(&result, span)?.width;
        let model = self.model(written, &ports, &result, env)?;
        let model_follows_schedule = match self.ast.forms.parts.get(&written.binder) {
            Some(part) => !part.is_speculative,
            None => model.as_ref().is_none_or(|model| self.model_follows_schedule(model, &parameters)),
        };
        let module = core::Extern { name, span, parameters, width, latency, interval, model };
        let id = self.builder.program.externs.push(module);
        Ok(Denotation::Extern(Rc::new(ExternSignature { id, ports, result, model_follows_schedule })))
    }

    fn port(
        &mut self,
        parameter: &Parameter,
        latency: u32,
        env: &Env<'a>,
    ) -> Result<(Port, ExternParameter)> {
        let (name, span) = (self.ast.name(parameter.binder).clone(), self.ast[parameter.binder].span);
        let phrase_type = parameter.ty.map(|ty| self.phrase_type(ty, env, true)).transpose()?;
        let phrase_type = phrase_type
            .filter(|phrase_type| phrase_type.base == Base::Exp && phrase_type.parameters.is_empty());
        let Some(PhraseType { ty: Some(ty), schedule, .. }) = phrase_type else {
            let help = format!("write `{name}: u16`, or by name `{name}: [(0.5, 0.1)] exp u16`");
            return refuse(format!("the port `{name}` of an extern needs a value type"), span, "", help);
        };
        let is_by_name = parameter.ty.is_some_and(|ty| !self.ast[ty].kind.is_value());
        if is_by_name && schedule.is_none() {
            let help = format!(
                "say when the module evaluates it, as in `[(0.5, 0.1)] exp {ty}`, or write just `{ty}`"
            );
            return refuse(
                format!("the by-name parameter `{name}` of an extern needs a schedule"),
                span,
                "",
                help,
            );
        }
        let stages = schedule.map(|schedule| cycles(&schedule, latency)).transpose()?;
        let width = word_type(&ty, span)?.width;
        Ok((Port { ty, span, is_by_name }, ExternParameter { name, width, stages }))
    }

    fn model(
        &mut self,
        written: &Extern,
        ports: &[Port],
        result: &Type,
        env: &Env<'a>,
    ) -> Result<Option<Lambda>> {
        let source = self.ast.forms.parts.get(&written.binder).and_then(|part| Some((part, part.model?)));
        let Some(span) = written.model.map(|body| self.ast[body].span).or(source.map(|(part, _)| part.span))
        else {
            return Ok(None);
        };
        let inside = self.surroundings.guarded().in_circuit().repeated_by("the model of an extern", span);
        // A model is never built, so it has no use for shared circuits, and its effects do happen.
        let inlining = std::mem::replace(&mut self.inlining, Inlining::All);
        let was_speculative = std::mem::replace(&mut self.builder.is_speculative, false);
        let model = self.tracking_effects(|this| {
            this.lambda_within(inside, span, |this, parameters| {
                let (env, mut passed) = (env.inner(env.site().then(written.binder)), Vec::new());
                for (parameter, port) in written.parameters.iter().zip(ports) {
                    let name = this.ast.name(parameter.binder).clone();
                    let word = Some(Type::Int(word_type(&port.ty, span)?));
                    let phrase_type = Rc::new(PhraseType::ground(Base::Exp, word, name, port.span));
                    let word = this.parameter(&phrase_type, !port.is_by_name, parameters)?;
                    let word = Denotation::Packed(Rc::new((word, port.ty.clone())));
                    env.bind(parameter.binder, word.clone());
                    passed.push(word);
                }
                let value = match (written.model, source) {
                    (Some(body), _) => this.value(body, &env)?,
                    (None, source) => this.evaluate_source(source.expect("there is a model"), &passed)?,
                };
                this.pack_as(&value, span, result, this.ast[written.result].span).map(|id| vec![id])
            })
        });
        (self.inlining, self.builder.is_speculative) = (inlining, was_speculative);
        match model? {
            (model, None) => Ok(Some(model)),
            _ => refuse(
                "the model of an extern cannot use a `state` or a `memory`",
                span,
                "an extern keeps nothing from one call to the next",
                "pass what it needs as a parameter",
            ),
        }
    }

    /// The value of a port inside a model.
    pub(super) fn unpack_port(&mut self, word: &Argument<'a>, ty: &Type, span: Span) -> Result<Outcome> {
        let (word, _) = self.force_value(word)?;
        self.unpack(&word, ty, span).map(Outcome::Value)
    }

    fn model_follows_schedule(&self, model: &Lambda, ports: &[ExternParameter]) -> bool {
        let (mut asked, mut uses) = (Vec::new(), 0);
        for (parameter, port) in model.parameters.iter().zip(ports) {
            if let core::Parameter::Name(name) = *parameter {
                asked.extend(port.stages.iter().flatten().map(|&(start, _)| (start, name)));
                uses += self.builder.uses[name] as usize;
            }
        }
        asked.sort();
        let evaluated = model.body.steps.iter().filter_map(|step| match step.action {
            Action::Apply(name, _) if asked.iter().any(|&(_, port)| port == name) => Some(name),
            _ => None,
        });
        uses == asked.len() && evaluated.eq(asked.iter().map(|&(_, name)| name))
    }

    /// A value of the type that `source` asks for, packed.
    fn pack_as(&mut self, value: &Value, span: Span, ty: &Type, source: Span) -> Result<core::ValueId> {
        let value = self.check_type(value, span, ty, source)?;
        let word = self.pack(&value, span)?;
        Ok(self.wire(&word, span)?.id)
    }

    #[inline(never)]
    pub(super) fn call_extern(
        &mut self,
        module: &ExternSignature,
        arguments: &[Argument<'a>],
        span: Span,
    ) -> Result<Value> {
        let mut passed = Vec::new();
        for (argument, port) in arguments.iter().zip(&module.ports) {
            let operand = argument.operand.clone().filter(|_| !port.is_by_name);
            let argument = &Argument { operand, ..argument.clone() };
            let evaluate = |this: &mut Self| {
                let (value, at) = this.force_value(argument)?;
                this.pack_as(&value, at, &port.ty, port.span).map(|id| vec![id])
            };
            let inside = self.surroundings.repeated_by("a by-name argument of an extern", argument.span);
            let suspend = |this: &mut Self| this.lambda_within(inside, span, |this, _| evaluate(this));
            passed.push(if !port.is_by_name {
                core::Argument::Value(evaluate(self)?)
            } else if module.model_follows_schedule {
                core::Argument::Lambda(suspend(self)?)
            } else {
                let (lambda, write) = self.finding_write(suspend)?;
                write
                    .into_iter()
                    .for_each(|write| self.report_effect_error(unrepeatable_effect(write, span, port.span)));
                core::Argument::Lambda(lambda)
            });
        }
        let word = self.builder.wire(word_type(&module.result, span)?);
        self.emit(Action::Extern(module.id, passed), &[word.id], span)?;
        self.unpack(&Value::Wire(word), &module.result, span)
    }
}

fn unrepeatable_effect(write: Span, call: Span, port: Span) -> Diagnostic {
    Diagnostic::error("this argument has effects, which the extern and its model would not repeat alike")
        .label(write, "it writes a variable")
        .label(call, "")
        .label(port, "the module evaluates this once for each stage")
        .help(
            "evaluate the argument first with `let`, or make the model or the part use it once for each stage, in order",
        )
}

/// The first and last cycle of each stage, earliest first.
fn cycles(schedule: &WrittenSchedule, latency: u32) -> Result<Vec<(u32, u32)>> {
    let span = schedule.span;
    let mut stages = Vec::new();
    for (scale, phase) in &schedule.stages {
        let (stage, end) = (format!("the stage ({scale}, {phase})"), scale + phase);
        if *scale <= RBig::ZERO || *phase < RBig::ZERO || end > RBig::ONE || latency == 0 {
            let help =
                "give it a scale above 0, a phase of 0 or more, a sum of at most 1, and the module a latency";
            return refuse(format!("{stage} is empty or lies outside the call"), span, "", help);
        }
        let times = [phase, &end].map(|time| time * IBig::from(latency));
        let whole =
            |time: &RBig| u32::try_from(time.numerator()).ok().filter(|_| time.denominator().is_one());
        let Some(stage) = whole(&times[0]).zip(whole(&times[1])) else {
            let remark =
                format!("with latency {latency} it runs from cycle {} to cycle {}", times[0], times[1]);
            let help = format!("make its scale and its phase multiples of 1/{latency}");
            return refuse(format!("{stage} does not fall on whole cycles"), span, remark, help);
        };
        stages.push(stage);
    }
    stages.sort_unstable();
    match stages.windows(2).find(|pair| pair[0].0 == pair[1].0 || pair[0].1 >= pair[1].1) {
        Some([(a, b), (c, d)]) => refuse(
            "the stages of this schedule are not first in, first out",
            span,
            format!("one runs from cycle {a} to {b}, and another from {c} to {d}"),
            "let each stage start later and end later than the one before",
        ),
        _ => Ok(stages),
    }
}
