//! The node of each kind of step.

use dashu_ratio::RBig;
use gos_frontend::Span;
use gos_frontend::core::{
    Action, Argument, Block, Extern, ExternParameter, Ground, ParameterType, Step, ValueId, WrittenSchedule,
};
use gos_frontend::internal::{Assertion, Loop, Transfer, is_float_operator};

use super::block::{Nest, Nesting, Pending};
use super::{Accessors, Function, Identifier, Translator};
use crate::term::{Constant, NodeId, Role};

impl Translator<'_> {
    pub(super) fn step(&mut self, step: &Step, pending: &mut Pending) -> (NodeId, Nest) {
        let span = step.span;
        if let Some(form) = Loop::of(self.program, step) {
            return (self.rolled_loop(form, span), Nest::EFFECTFUL);
        }
        // A stream has no schedule, so to the types an item comes from nowhere and goes nowhere.
        let transfer = Transfer::of(self.program, step);
        if transfer.is_some_and(|transfer| transfer.sent.is_none()) {
            return (self.term.constant(Constant::Literal(Ground::Exp), &[], span), Nest::EFFECTFUL);
        }
        let asserted = Assertion::of(self.program, step).map(|assertion| assertion.holds);
        if let Some(value) = transfer.and_then(|transfer| transfer.sent).or(asserted) {
            let (value, _) = self.packed(&[value], pending, Nesting::Any, span);
            let skip = self.term.constant(Constant::Literal(Ground::Com), &[], span);
            return (self.term.constant(Constant::Comp, &[value, skip], span), Nest::EFFECTFUL);
        }
        match &step.action {
            Action::Op(_, operands) => self.operator(operands, pending, span),
            // Whether float operators take turns is a choice of the build, as it is for multipliers.
            Action::Apply(name, arguments) if is_float_operator(&self.program.names[*name].name) => {
                let values = arguments.iter().flat_map(|argument| match argument {
                    Argument::Value(values) => values.as_slice(),
                    Argument::Lambda(_) => &[],
                });
                self.operator(&Vec::from_iter(values.copied()), pending, span)
            }
            Action::Apply(name, arguments) => self.call(self.identifier(*name), arguments, span),
            Action::Extern(id, arguments) => self.call_extern(&self.program.externs[*id], arguments, span),
            Action::If(guard, branches) => {
                let (guard, _) = self.packed(&[*guard], pending, Nesting::Any, span);
                let [yes, no] = branches.each_ref().map(|branch| self.branch(branch, span));
                (self.term.constant(Constant::If, &[guard, yes, no], span), Nest::EFFECTFUL)
            }
            Action::Seq(blocks) => {
                let commands = blocks.each_ref().map(|block| self.block(block, Pending::new(), span));
                (self.term.constant(Constant::Seq, &commands, span), Nest::EFFECTFUL)
            }
            Action::Par(blocks) => {
                let commands = blocks.each_ref().map(|block| self.branch(block, span));
                (self.term.constant(Constant::Par, &commands, span), Nest::EFFECTFUL)
            }
            &Action::Read(variable) => (self.term.name(self.variable(variable)[0], &[], span), Nest::PLAIN),
            &(Action::New(variable, value) | Action::Write(variable, value)) => {
                self.write(self.variable(variable), &[value], pending, span)
            }
            &Action::Fetch(memory, address) => {
                let (address, nest) = self.packed(&[address], pending, Nesting::Any, span);
                let word = self.term.name(self.memories[memory][0], &[], span);
                (self.term.constant(Constant::Op, &[address, word], span), nest)
            }
            &Action::Put(memory, address, word) => {
                self.write(self.memories[memory], &[address, word], pending, span)
            }
            Action::Share { .. } => unreachable!("the block takes `share` itself"),
        }
    }

    fn operator(&mut self, operands: &[ValueId], pending: &mut Pending, span: Span) -> (NodeId, Nest) {
        let (operands, nest) = self.operands(operands, pending, Nesting::Any, span);
        (self.term.constant(Constant::Op, &operands, span), nest)
    }

    fn write(
        &mut self,
        [_, acceptor]: Accessors,
        values: &[ValueId],
        pending: &mut Pending,
        span: Span,
    ) -> (NodeId, Nest) {
        let (value, _) = self.packed(values, pending, Nesting::NoWrites, span);
        (self.term.name(acceptor, &[value], span), Nest::EFFECTFUL)
    }

    fn arguments(&mut self, arguments: &[Argument], outside: bool, span: Span) -> Vec<NodeId> {
        let kind = if outside { Function::ForComponent } else { Function::ForCircuit };
        let node = |argument: &Argument| match argument {
            Argument::Value(values) => self.packed(values, &mut Pending::new(), Nesting::None, span).0,
            Argument::Lambda(lambda) => self.lambda(lambda, kind, span),
        };
        arguments.iter().map(node).collect()
    }

    fn call(&mut self, name: Identifier, arguments: &[Argument], span: Span) -> (NodeId, Nest) {
        let nest = if name.outside && arguments.is_empty() { Nest::PLAIN } else { Nest::EFFECTFUL };
        let arguments = self.arguments(arguments, name.outside, span);
        (self.term.name(name.binder, &arguments, span), nest)
    }

    /// Each call of an extern is an instance of its own: an operator, or a component if it has a schedule.
    fn call_extern(&mut self, module: &Extern, arguments: &[Argument], span: Span) -> (NodeId, Nest) {
        if module.parameters.iter().all(|parameter| parameter.stages.is_none()) {
            let operands = self.arguments(arguments, true, span);
            return (self.term.constant(Constant::Op, &operands, span), Nest::PLAIN);
        }
        let parameters =
            module.parameters.iter().map(|parameter| parameter_type(module, parameter)).collect();
        let ty = ParameterType::by_name(parameters, Ground::Exp);
        let binder = self.term.binder(module.name.clone(), module.span, Role::Component(Box::new(ty)));
        self.externs.push(binder);
        self.call(Identifier { binder, outside: true }, arguments, span)
    }

    /// The two arguments of `par`, and the two branches of `if`, run at one stage. A use of something that the
    /// design itself defines is padded, so that it need not fill that stage. A component's is not.
    pub(super) fn branch(&mut self, block: &Block, span: Span) -> NodeId {
        let node = self.block(block, Pending::new(), span);
        let is_component = |step: &Step| matches!(step.action, Action::Apply(name, _) if self.names[name].is_some_and(|name| name.outside));
        if block.steps.last().is_some_and(is_component) { node } else { self.padded(node) }
    }
}

fn parameter_type(module: &Extern, parameter: &ExternParameter) -> ParameterType {
    let fraction = |cycles: u32| RBig::from_parts(cycles.into(), module.latency.max(1).into());
    let stage = |&(asks, reads): &(u32, u32)| (fraction(reads - asks), fraction(asks));
    let written =
        |stages: &Vec<_>| WrittenSchedule { stages: stages.iter().map(stage).collect(), span: module.span };

    ParameterType {
        by_value: parameter.stages.is_none(),
        schedule: parameter.stages.as_ref().map(written),
        ..ParameterType::exp()
    }
}
