//! `share`: one circuit, elaborated at its first use against parameters that it cannot see into.

use std::cell::OnceCell;
use std::rc::Rc;

use super::annotations::{Interface, Subject};
use super::code::BlockId;
use super::demand::{Demand, Outcome};
use super::env::{Env, Meaning};
use super::failure::{Failure, Result};
use super::opaque::Opaque;
use super::{Copying, Elaborator, Mode};
use crate::Span;
use crate::core::{Action, Lambda, Parameter};
use crate::shapes::Base;
use crate::syntax::ast::Binding;

/// One copy of a `share` declaration.
pub struct Shared<'a> {
    binding: &'a Binding,
    /// The block in which it is declared.
    home: BlockId,
    /// What its uses are; `None` after an error.
    plan: OnceCell<Option<Plan>>,
}

enum Plan {
    Circuit(Opaque),
    Copy(Interface),
}

impl<'a> Elaborator<'a> {
    pub(super) fn share(&self, binding: &'a Binding) -> Meaning<'a> {
        Meaning::Share(Rc::new(Shared { binding, home: self.code.current(), plan: OnceCell::new() }))
    }

    #[inline(never)]
    pub(super) fn use_share(
        &mut self,
        shared: &Shared<'a>,
        env: &Env<'a>,
        demand: Demand<'_, 'a>,
        span: Span,
    ) -> Result<Outcome> {
        let body: Subject = &|this, demand| this.enter_binding(shared.binding, env, demand);
        if self.copying == Copying::All {
            let interface = self.interface_of(shared.binding, env, Some(env.path()))?;
            return self.check(&interface, demand, span, body);
        }
        if shared.plan.get().is_none() {
            let plan = self.plan(shared, env, body);
            let plan = self.recover(plan, env)?;
            shared.plan.get_or_init(|| plan);
        }
        match shared.plan.get().and_then(Option::as_ref).ok_or(Failure::REPORTED)? {
            Plan::Circuit(opaque) => self.call_opaque(opaque, demand, span),
            Plan::Copy(interface) => self.check(interface, demand, span, body),
        }
    }

    fn plan(&mut self, shared: &Shared<'a>, env: &Env<'a>, body: Subject<'_, 'a>) -> Result<Plan> {
        let binding = shared.binding;
        let interface = self.interface_of(binding, env, Some(env.path()))?;
        if self.copying == Copying::Unsettled && !self.settled.is_complete(&interface) {
            self.is_provisional = true;
            return Ok(Plan::Copy(interface));
        }
        self.has_circuits = true;
        // The circuit belongs where it is declared, and sees nothing of the blocks around this use.
        let inner = self.code.scope.split_off(self.code.scope.partition_point(|&block| block <= shared.home));
        let was_scratch = std::mem::replace(&mut self.code.is_scratch, false);
        let circuit = self.circuit(binding, Rc::new(interface), env, body);
        self.code.is_scratch = was_scratch;
        self.code.scope.extend(inner);
        circuit.map(Plan::Circuit)
    }

    fn circuit(
        &mut self,
        binding: &Binding,
        interface: Rc<Interface>,
        env: &Env<'a>,
        body: Subject<'_, 'a>,
    ) -> Result<Opaque> {
        let count = |this: &mut Self, term| this.count(term, env, "the number of copies", 1..=u32::MAX);
        let copies =
            binding.copies.map_or(Ok(1), |term| self.scratch(interface.span, |this| count(this, term)))?;
        let is_value =
            |index: &usize| binding.parameters[*index].ty.is_some_and(|ty| self.ast[ty].kind.is_value());
        let mut by_value: Vec<usize> = (0..binding.parameters.len()).filter(is_value).collect();
        let span = self.result_span(binding.body);
        let (mut lambdas, touches) = self.touching(|this| {
            let lambda = |&half| {
                this.lambda(span, |this, parameters| {
                    this.expand((&interface, half), &by_value, parameters, span, body)
                })
            };
            interface.halves().iter().map(lambda).collect::<Result<Vec<_>>>()
        })?;
        // The parameter of the source that each parameter of a λ stands for.
        let sources = interface.parameters.iter().enumerate();
        let sources: Vec<usize> =
            sources.flat_map(|(index, each)| each.halves().iter().map(move |_| index)).collect();
        let mut ignored: Vec<usize> = (0..interface.parameters.len()).collect();
        for (parameter, source) in lambdas.iter().flat_map(|lambda| lambda.parameters.iter().zip(&sources)) {
            if !matches!(parameter, Parameter::Name(name) if self.code.uses[*name] == 0) {
                ignored.retain(|index| index != source);
            }
        }
        if let [lambda] = &mut lambdas[..] {
            let may_promote = |position: usize| match binding.parameters.get(sources[position]) {
                Some(written) => written.ty.is_none() && self.mode == Mode::Closed,
                None => true,
            };
            let is_expression = |position: usize| interface.parameters[sources[position]].base == Base::Exp;
            let promoted = self.promote(lambda, |position| is_expression(position) && may_promote(position));
            by_value.extend(promoted.into_iter().map(|position| sources[position]));
        }
        let names = self.declare(&interface, &by_value)?;
        for (&name, lambda) in names.iter().zip(lambdas) {
            self.emit(Action::Share { name, copies, circuit: Box::new(lambda) }, &[], interface.span)?;
        }
        Ok(Opaque { names, interface, touches, by_value, ignored })
    }

    /// Passes by value the parameters that a circuit evaluates once, before it does anything else, and gives
    /// their positions in that order. The meaning is the same, and a call may then be the argument of another.
    fn promote(&self, lambda: &mut Lambda, is_allowed: impl Fn(usize) -> bool) -> Vec<usize> {
        let (mut promoted, mut is_leading) = (Vec::new(), true);
        let parameters = &mut lambda.parameters;
        lambda.body.steps.retain(|step| {
            let position = match &step.action {
                _ if !is_leading => return true,
                Action::Op(..) | Action::New(..) | Action::Share { .. } => return true,
                Action::Apply(name, arguments) if arguments.is_empty() && self.code.uses[*name] == 1 => {
                    parameters
                        .iter()
                        .position(|other| matches!(other, Parameter::Name(other) if other == name))
                }
                _ => None,
            };
            let position = position.filter(|&position| is_allowed(position));
            is_leading = position.is_some();
            if let Some(position) = position {
                parameters[position] = Parameter::Value(step.results.to_vec());
                promoted.push(position);
            }
            !is_leading
        });
        promoted
    }
}
