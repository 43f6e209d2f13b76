//! `share`: one circuit, elaborated at its first use against parameters that it cannot see into.

use std::cell::OnceCell;
use std::rc::Rc;

use super::builder::BlockId;
use super::env::{Denotation, Env};
use super::failure::{Failure, Result};
use super::phrase_types::{Evaluator, PhraseType};
use super::residual::{Projection, Residual};
use super::spine::{Outcome, Spine};
use super::{Elaborator, Inlining, Mode};
use crate::Span;
use crate::core::{Action, Lambda, Parameter};
use crate::shapes::Base;
use crate::syntax::ast::Binding;

/// One evaluation of a `share` declaration.
pub struct ShareInstance<'a> {
    binding: &'a Binding,
    /// The block in which it is declared.
    scope_block: BlockId,
    /// What its uses are; `None` after an error.
    strategy: OnceCell<Option<Strategy>>,
}

enum Strategy {
    Call(Residual),
    Inline(PhraseType),
}

impl<'a> Elaborator<'a> {
    pub(super) fn share(&self, binding: &'a Binding) -> Denotation<'a> {
        Denotation::Share(Rc::new(ShareInstance {
            binding,
            scope_block: self.builder.current(),
            strategy: OnceCell::new(),
        }))
    }

    #[inline(never)]
    pub(super) fn use_share(
        &mut self,
        shared: &ShareInstance<'a>,
        env: &Env<'a>,
        spine: Spine<'_, 'a>,
        span: Span,
    ) -> Result<Outcome> {
        let body: Evaluator = &|this, spine| this.enter_binding(shared.binding, env, spine);
        if self.inlining == Inlining::All {
            let phrase_type = self.phrase_type_of(shared.binding, env, Some(env.site()))?;
            return self.check_phrase(&phrase_type, spine, span, body);
        }
        if shared.strategy.get().is_none() {
            let strategy = self.choose_strategy(shared, env, body);
            let strategy = self.recover(strategy, env)?;
            shared.strategy.get_or_init(|| strategy);
        }
        match shared.strategy.get().and_then(Option::as_ref).ok_or(Failure::REPORTED)? {
            Strategy::Call(residual) => self.call_residual(residual, spine, span),
            Strategy::Inline(phrase_type) => self.check_phrase(phrase_type, spine, span, body),
        }
    }

    fn choose_strategy(
        &mut self,
        shared: &ShareInstance<'a>,
        env: &Env<'a>,
        body: Evaluator<'_, 'a>,
    ) -> Result<Strategy> {
        let binding = shared.binding;
        let phrase_type = self.phrase_type_of(binding, env, Some(env.site()))?;
        if self.inlining == Inlining::Unresolved && !self.share_types.is_complete(&phrase_type) {
            self.is_provisional = true;
            return Ok(Strategy::Inline(phrase_type));
        }
        self.has_shared_calls = true;
        let inside = self.surroundings.in_circuit().repeated_by("a shared circuit", phrase_type.span);
        let elaborate = |this: &mut Self| this.elaborate_share(binding, Rc::new(phrase_type), env, body);
        self.declared_in(shared.scope_block, |this| this.within(inside, elaborate)).map(Strategy::Call)
    }

    fn elaborate_share(
        &mut self,
        binding: &Binding,
        phrase_type: Rc<PhraseType>,
        env: &Env<'a>,
        body: Evaluator<'_, 'a>,
    ) -> Result<Residual> {
        let count = |this: &mut Self, term| this.count(term, env, "the number of copies", 1..=u32::MAX);
        let copies = binding
            .copies
            .map_or(Ok(1), |term| self.speculate(phrase_type.span, |this| count(this, term)))?;
        let is_value =
            |index: &usize| binding.parameters[*index].ty.is_some_and(|ty| self.ast[ty].kind.is_value());
        let mut by_value: Vec<usize> = (0..binding.parameters.len()).filter(is_value).collect();
        let span = self.result_span(binding.body);
        let (mut lambdas, touches) = self.tracking_effects(|this| {
            let lambda = |&projection| {
                this.lambda(span, |this, parameters| {
                    this.eta_expand((&phrase_type, projection), &by_value, parameters, span, body)
                })
            };
            phrase_type.projections().iter().map(lambda).collect::<Result<Vec<_>>>()
        })?;
        // The parameter of the source that each parameter of a λ stands for.
        let sources = phrase_type.parameters.iter().enumerate();
        let parts: Vec<(usize, Projection)> = sources
            .flat_map(|(index, each)| each.projections().iter().map(move |&part| (index, part)))
            .collect();
        let (sources, mut ignored) = (Vec::from_iter(parts.iter().map(|&(index, _)| index)), parts.clone());
        for (parameter, used) in lambdas.iter().flat_map(|lambda| lambda.parameters.iter().zip(&parts)) {
            if !matches!(parameter, Parameter::Name(name) if self.builder.uses[*name] == 0) {
                ignored.retain(|part| part != used);
            }
        }
        if let [lambda] = &mut lambdas[..] {
            let may_promote = |position: usize| match binding.parameters.get(sources[position]) {
                Some(written) => written.ty.is_none() && self.mode == Mode::Closed,
                None => true,
            };
            let is_expression = |position: usize| phrase_type.parameters[sources[position]].base == Base::Exp;
            let promoted = self.promote_strict_parameters(lambda, |position| {
                is_expression(position) && may_promote(position)
            });
            by_value.extend(promoted.into_iter().map(|position| sources[position]));
        }
        let names = self.declare(&phrase_type, &by_value)?;
        for (&name, lambda) in names.iter().zip(lambdas) {
            self.emit(Action::Share { name, copies, circuit: Box::new(lambda) }, &[], phrase_type.span)?;
        }
        Ok(Residual { names, phrase_type, touches, by_value, ignored })
    }

    /// Passes by value the parameters that a circuit evaluates once, before it does anything else, and gives
    /// their positions in that order. The meaning is the same, and a call may then be the argument of another.
    fn promote_strict_parameters(
        &self,
        lambda: &mut Lambda,
        is_allowed: impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        let (mut promoted, mut is_leading) = (Vec::new(), true);
        let parameters = &mut lambda.parameters;
        lambda.body.steps.retain(|step| {
            let position = match &step.action {
                _ if !is_leading => return true,
                Action::Op(..) | Action::New(..) | Action::Share { .. } => return true,
                Action::Apply(name, arguments) if arguments.is_empty() && self.builder.uses[*name] == 1 => {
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
