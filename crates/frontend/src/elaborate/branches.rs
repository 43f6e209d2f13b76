//! `if`.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Elaborator;
use super::builder::BlockId;
use super::env::Env;
use super::failure::Result;
use super::spine::{Outcome, Spine};
use super::types::Type;
use super::untyped::{Pending, PendingOp};
use super::value::{Value, common_type};
use crate::core::{Action, ValueId};
use crate::op::Op;
use crate::syntax::ast::TermId;
use crate::{Span, with_stack};

/// The two branches of an `if`, and the integers that leave them.
struct Merge {
    guard: Value,
    blocks: [BlockId; 2],
    inside: [Vec<ValueId>; 2],
    outside: Vec<ValueId>,
    exported: FxHashMap<*const Pending, Value>,
    span: Span,
}

impl<'a> Elaborator<'a> {
    #[inline(never)]
    pub(super) fn branch(
        &mut self,
        guard: TermId,
        (then, otherwise): (TermId, Option<TermId>),
        env: &Env<'a>,
        spine: Spine<'_, 'a>,
        span: Span,
    ) -> Result<Outcome> {
        let guard = self.spanned_value(guard, env)?;
        let guard = self.guard_bit(&guard)?;
        let arguments = self.as_operands(spine.arguments);
        let spine = Spine { arguments: &arguments, ..spine };
        let arm = |this: &mut Self, is_first| {
            let term = if is_first { Some(then) } else { otherwise };
            term.map_or(Ok(Outcome::Done), |term| this.eval(term, env, spine))
        };
        self.choose(guard, &arm, ("the branches of an `if`", [then, otherwise.unwrap_or(then)]), span)
    }

    /// The first `arm` if a bit is set, and otherwise the second. Messages call them `what`, and point at `terms`.
    pub(super) fn choose(
        &mut self,
        guard: Value,
        arm: &dyn Fn(&mut Self, bool) -> Result<Outcome>,
        (what, terms): (&str, [TermId; 2]),
        span: Span,
    ) -> Result<Outcome> {
        if let Value::Known(_, bit) = &guard {
            return arm(self, !bit.is_zero());
        }
        let guarded = self.surroundings.guarded();
        let mut build =
            |is_first| self.within(guarded, |this| this.in_new_block(span, |this| arm(this, is_first)));
        let arms = [build(true)?, build(false)?];
        self.merge_outcomes(guard, arms, (what, terms.map(|term| self.result_span(term))), span)
    }

    #[inline(never)]
    fn merge_outcomes(
        &mut self,
        guard: Value,
        [(first, a), (second, b)]: [(BlockId, Outcome); 2],
        (what, [at_a, at_b]): (&str, [Span; 2]),
        span: Span,
    ) -> Result<Outcome> {
        let common = |a: &Type, b: &Type| common_type(what, (a, at_a), (b, at_b));
        let mut merge = Merge::new(guard, [first, second], span);
        let outcome = match (a, b) {
            (Outcome::Value(a), Outcome::Value(b)) => {
                let ty = common(&a.ty(), &b.ty())?;
                let (a, b) = (self.coerce(&a, &ty, at_a)?, self.coerce(&b, &ty, at_b)?);
                Outcome::Value(self.merge_values(&mut merge, &a, &b)?)
            }
            (Outcome::Place { ty: a, is_memory }, Outcome::Place { ty: b, is_memory: or_memory }) => {
                Outcome::Place { ty: common(&a, &b)?, is_memory: is_memory || or_memory }
            }
            _ => Outcome::Done,
        };
        self.emit_if(merge).map(|()| outcome)
    }

    /// Runs a command if a one-bit guard is set.
    pub(super) fn guarded(
        &mut self,
        guard: &Value,
        span: Span,
        command: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if let Value::Known(_, bit) = guard {
            return if bit.is_zero() { Ok(()) } else { command(self) };
        }
        let blocks = [self.in_new_block(span, command)?.0, self.in_new_block(span, |_| Ok(()))?.0];
        self.emit_if(Merge::new(guard.clone(), blocks, span))
    }

    fn emit_if(&mut self, merge: Merge) -> Result<()> {
        let Merge {
            guard, blocks: [first, second], inside: [from_first, from_second], outside, span, ..
        } = merge;
        if self.builder.is_empty(first) && self.builder.is_empty(second) {
            return Ok(());
        }
        let guard = self.wire(&guard, span)?.id;
        let blocks = [self.builder.finish(first, from_first), self.builder.finish(second, from_second)];
        self.emit(Action::If(guard, Box::new(blocks)), &outside, span)
    }

    /// The value after the `if`, from those of its branches, which have one type.
    fn merge_values(&mut self, merge: &mut Merge, a: &Value, b: &Value) -> Result<Value> {
        let span = merge.span;
        if a.scope_block() < merge.blocks[0] && b.scope_block() < merge.blocks[0] {
            return self.multiplex(Op::Select, &merge.guard, &[a.clone(), b.clone()], span);
        }
        match (a.ty(), Pending::open(a).zip(Pending::open(b))) {
            (Type::Int(_), _) => self.add_result(merge, [a, b]),
            (_, Some((a, b))) => {
                let wire = self.add_result(merge, [a, b])?;
                self.pending(PendingOp::Open, vec![wire], span)
            }
            (Type::Untyped | Type::Real, _) => {
                let candidates = [self.export(merge, 0, a)?, self.export(merge, 1, b)?];
                self.multiplex(Op::Select, &merge.guard, &candidates, span)
            }
            (ty, _) => {
                let parts = a.parts().iter().zip(b.parts()).map(|(a, b)| self.merge_values(merge, a, b));
                Ok(Value::aggregate(ty, parts.collect::<Result<_>>()?))
            }
        }
    }

    /// Makes two typed integers one result of the `if`.
    fn add_result(&mut self, merge: &mut Merge, integers: [&Value; 2]) -> Result<Value> {
        for (inside, integer) in merge.inside.iter_mut().zip(integers) {
            inside.push(self.wire(integer, merge.span)?.id);
        }
        let wire = self.builder.wire(integers[0].ty().int());
        merge.outside.push(wire.id);
        Ok(Value::Wire(wire))
    }

    /// Rebuilds an untyped integer after the `if`, from the wires that it needs of one branch.
    fn export(&mut self, merge: &mut Merge, side: usize, value: &Value) -> Result<Value> {
        if value.scope_block() < merge.blocks[0] {
            return Ok(value.clone());
        }
        let Value::Pending(pending) = value else {
            let zero = Value::known(value.ty().int(), 0u8);
            return self.add_result(merge, if side == 0 { [value, &zero] } else { [&zero, value] });
        };
        if let Some(exported) = merge.exported.get(&Rc::as_ptr(pending)) {
            return Ok(exported.clone());
        }
        let operands =
            pending.operands.iter().map(|operand| with_stack(|| self.export(merge, side, operand)));
        let operands = operands.collect::<Result<_>>()?;
        let exported = self.pending(pending.op, operands, pending.span)?;
        merge.exported.insert(Rc::as_ptr(pending), exported.clone());
        Ok(exported)
    }
}

impl Merge {
    fn new(guard: Value, blocks: [BlockId; 2], span: Span) -> Self {
        Merge {
            guard,
            blocks,
            inside: Default::default(),
            outside: Vec::new(),
            exported: FxHashMap::default(),
            span,
        }
    }
}
