//! Blocks: which steps nest into their consumers, and the `let` of those that do not.

use gos_frontend::core::{Action, Block, Ground, Lambda, Parameter, Step, ValueId};
use gos_frontend::internal::is_float_operator;
use gos_frontend::{Span, with_stack};
use index_vec::define_index_type;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Function, Translator};
use crate::term::{BinderId, Constant, NodeId, Register, Role, Source};

/// A longer chain of operators is cut by a register, since a stage is a product with a factor for each level.
const DEEPEST_NEST: u32 = 256;

define_index_type! {
    /// A [`TranslatedStep`].
    pub struct StepId = u32;
}

/// The node of a step, and how its results are used.
pub struct TranslatedStep {
    node: NodeId,
    ground: Ground,
    nest: Nest,
    /// How often its results are used, in all.
    uses: u32,
    /// Its register, once something reads it.
    pub reader: Option<BinderId>,
}

/// What matters about an expression when it nests into another.
#[derive(Clone, Copy)]
pub struct Nest {
    depth: u32,
    may_write: bool,
}

impl Nest {
    pub const PLAIN: Nest = Nest { depth: 0, may_write: false };
    pub const EFFECTFUL: Nest = Nest { depth: 0, may_write: true };
}

/// Which of the steps just before a consumer may nest into it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nesting {
    Any,
    /// Into a write. One write inside another of the same variable would be no pipeline.
    NoWrites,
    /// Into a by-value argument, which is evaluated before its call.
    None,
}

/// The steps that nothing has consumed, in program order.
pub type Pending = Vec<StepId>;

/// The steps with each operator just after its last operand, as an expression would have it. The elaborator
/// makes an operator only when its type is known, which may be much later.
fn operators_early(block: &Block) -> impl Iterator<Item = &Step> {
    let mut ready: FxHashMap<ValueId, usize> = FxHashMap::default();
    let mut steps = Vec::with_capacity(block.steps.len());
    for (index, step) in (1..).zip(&block.steps) {
        let place = match &step.action {
            Action::Op(_, operands) => {
                operands.iter().filter_map(|operand| ready.get(operand).copied()).max().unwrap_or(0)
            }
            _ => index,
        };
        ready.extend(step.results.iter().map(|&value| (value, place)));
        steps.push((place, step));
    }
    steps.sort_by_key(|&(place, _)| place);
    steps.into_iter().map(|(_, step)| step)
}

impl Translator<'_> {
    /// The body of a λ, which first evaluates each by-value parameter once.
    pub(super) fn body(&mut self, lambda: &Lambda, binders: &[BinderId], span: Span) -> NodeId {
        let mut pending = Pending::new();
        for (parameter, &binder) in lambda.parameters.iter().zip(binders) {
            if let Parameter::Value(values) = parameter {
                let node = self.term.name(binder, &[], self.term.binders[binder].span);
                self.push(&mut pending, node, values, Nest::PLAIN);
            }
        }
        self.block(&lambda.body, pending, span)
    }

    /// One `new` around the block makes all its variables. A `share` takes the rest of the block as its body.
    pub(super) fn block(&mut self, block: &Block, mut pending: Pending, span: Span) -> NodeId {
        let (mut variables, mut shares) = (Vec::new(), Vec::new());
        for step in operators_early(block) {
            if let Action::New(variable, _) = step.action {
                variables.extend(self.declare_variable(variable));
            }
            if let &Action::Share { name, copies, ref circuit } = &step.action {
                if is_float_operator(&self.program.names[name].name) {
                    continue;
                }
                let circuit = with_stack(|| self.lambda(circuit, Function::Circuit, step.span));
                let signature = Box::new(self.program.names[name].signature.clone());
                let binder = self.declare(name, Role::Shared { signature, copies }, false);
                shares.push((std::mem::take(&mut pending), binder, circuit, step.span));
            } else {
                let (node, nest) = with_stack(|| self.step(step, &mut pending));
                self.push(&mut pending, node, &step.results, nest);
            }
        }
        let span = block.steps.last().map_or(span, |step| step.span);
        let result = self.result(&block.results, &mut pending, span);
        let mut node = self.close(&pending, result, span);
        for (before, binder, circuit, span) in shares.into_iter().rev() {
            let rest = self.term.lambda(vec![binder], node);
            let share = self.term.constant(Constant::Share, &[circuit, rest], span);
            node = self.close(&before, share, span);
        }
        if let Some(&first) = variables.first() {
            let body = self.term.lambda(variables, node);
            node = self.term.constant(Constant::New, &[body], self.term.binders[first].span);
        }
        node
    }

    pub(super) fn push(&mut self, pending: &mut Pending, node: NodeId, results: &[ValueId], nest: Nest) {
        let ground = if results.is_empty() { Ground::Com } else { Ground::Exp };
        let uses = results.iter().map(|&value| self.uses[value]).sum();
        let step = self.steps.push(TranslatedStep { node, ground, nest, uses, reader: None });
        results.iter().for_each(|&value| self.defined_by[value] = Some(step));
        pending.push(step);
    }

    fn result(&mut self, results: &[ValueId], pending: &mut Pending, span: Span) -> NodeId {
        if !results.is_empty() {
            return self.packed(results, pending, Nesting::Any, span).0;
        }
        match pending.pop_if(|&mut step| self.steps[step].ground == Ground::Com) {
            Some(step) => self.steps[step].node,
            None => self.term.constant(Constant::Literal(Ground::Com), &[], span),
        }
    }

    pub(super) fn close(&mut self, pending: &Pending, last: NodeId, span: Span) -> NodeId {
        if pending.is_empty() {
            return last;
        }
        let steps = pending.iter().map(|&step| &self.steps[step]);
        let register = |(index, step): (u32, &TranslatedStep)| {
            Some(Register { reader: step.reader?, source: Source::Argument(index) })
        };
        let registers: Box<[Register]> = (0..).zip(steps.clone()).filter_map(register).collect();
        let arguments: Vec<NodeId> = steps.map(|step| step.node).chain([last]).collect();
        let constant = if registers.is_empty() { Constant::Comp } else { Constant::Let(registers) };
        self.term.constant(constant, &arguments, span)
    }

    /// One `exp` for all of `values`.
    pub(super) fn packed(
        &mut self,
        values: &[ValueId],
        pending: &mut Pending,
        nesting: Nesting,
        span: Span,
    ) -> (NodeId, Nest) {
        let (operands, nest) = self.operands(values, pending, nesting, span);
        match operands[..] {
            [only] => (only, nest),
            _ => (self.term.constant(Constant::Op, &operands, span), nest),
        }
    }

    /// An `exp` for each of `values`. Only the last pending steps nest, and they keep their order, so no
    /// effect moves past another.
    pub(super) fn operands(
        &mut self,
        values: &[ValueId],
        pending: &mut Pending,
        nesting: Nesting,
        span: Span,
    ) -> (SmallVec<[NodeId; 4]>, Nest) {
        let mut definitions: SmallVec<[StepId; 4]> =
            values.iter().filter_map(|&value| self.defined_by[value]).collect();
        definitions.sort_unstable();
        let nests = |id: &&StepId| {
            let TranslatedStep { nest, uses, .. } = self.steps[**id];
            let allowed = nesting == Nesting::Any || (nesting == Nesting::NoWrites && !nest.may_write);
            allowed && uses == 1 && nest.depth < DEEPEST_NEST && definitions.binary_search(id).is_ok()
        };
        let nested = pending.split_off(pending.len() - pending.iter().rev().take_while(nests).count());
        let nest = nested.iter().map(|&step| self.steps[step].nest).fold(Nest::PLAIN, |all, nest| Nest {
            depth: all.depth.max(nest.depth + 1),
            may_write: all.may_write || nest.may_write,
        });
        let mut in_order = nested.iter();
        let operand = |&value: &ValueId| match self.defined_by[value] {
            None => self.term.constant(Constant::Literal(Ground::Exp), &[], span),
            Some(step) if nested.binary_search(&step).is_ok() => {
                self.steps[*in_order.next().expect("a nested step has one use")].node
            }
            Some(step) => self.read(step, value, span),
        };
        (values.iter().map(operand).collect(), nest)
    }

    fn read(&mut self, step: StepId, value: ValueId, span: Span) -> NodeId {
        let reader = self.steps[step].reader.unwrap_or_else(|| {
            let written = self.term.nodes[self.steps[step].node].span;
            self.term.binder(self.value_name(value), written, Role::Reader)
        });
        self.steps[step].reader = Some(reader);
        self.term.name(reader, &[], span)
    }
}
