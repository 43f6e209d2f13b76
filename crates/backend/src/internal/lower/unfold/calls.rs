//! Calls of shared circuits, of their arguments and of externs.

use gos_frontend::Span;
use gos_frontend::core::{Argument, ExternId, Lambda, NameId, Parameter};
use gos_frontend::internal::Assertion;
use gos_frontend::op::Op;
use rustc_hash::FxHashMap;

use super::frames::{Binding, Closure, Frame, FrameId, Key};
use super::{Unfolder, Values};
use crate::internal::dataflow::{CallId, NodeId, Origin};
use crate::internal::lower::positions::StepId;
use crate::internal::lower::trace::{Body, Callee, Copies, Cursor};

impl<'a> Unfolder<'a> {
    pub(super) fn apply(
        &mut self,
        cursor: &mut Cursor,
        frame: FrameId,
        (name, step): (NameId, StepId),
        arguments: &'a [Argument],
    ) -> Values {
        let mut passed = Vec::new();
        for (nth, argument) in arguments.iter().enumerate() {
            match argument {
                Argument::Value(values) => {
                    passed.extend(values.iter().map(|&id| Binding::Value(self.operand(cursor, frame, id))));
                }
                Argument::Lambda(lambda) => {
                    passed.push(Binding::Closure(self.closure(lambda, frame, step, nth)))
                }
            }
        }
        let span = cursor.origin.span;
        self.spend(passed.len() + 4, span)?;
        match self.lookup(frame, Key::Name(name)) {
            Binding::Closure(closure) => self.run_argument(closure, passed, span),
            Binding::Shared(circuit, copies) => {
                let call =
                    self.sharing.enter(&mut self.trace, (name, &self.program.names[name]), copies, span)?;
                let results = self.enter(circuit, Some(call), passed);
                self.sharing.leave();
                results
            }
            Binding::Value(_) | Binding::Variable(_) => unreachable!("a name is bound to a λ"),
        }
    }

    /// Calls a unit of its own with whether the run gets here and the condition is clear.
    pub(super) fn assert(&mut self, Assertion { holds, text }: Assertion, frame: FrameId, span: Span) {
        if !self.keeps_assertions {
            return;
        }
        self.accesses += 1;
        let origin = Origin { span, name: Some("fails".into()) };
        let (cursor, holds) = (&mut Cursor::top(origin.clone()), self.value(frame, holds, span));
        let is_clear = self.trace.op(cursor, Op::Not, &[holds], 1);
        let guards = self.guards(span).into_iter();
        let fails = guards.fold(is_clear, |fails, guard| self.trace.op(cursor, Op::And, &[guard, fails], 1));
        let callee = Callee { name: text.into(), span, copies: Copies::Own(1), body: Body::Assertion };
        let callee = self.trace.callees.push(callee);
        self.trace.call_fixed(callee, &[fails], None, origin);
    }

    /// The `nth` λ of a step.
    pub(super) fn closure(
        &mut self,
        lambda: &'a Lambda,
        frame: FrameId,
        step: StepId,
        nth: usize,
    ) -> Closure<'a> {
        Closure {
            lambda,
            body: self.positions.child(step, nth),
            frame,
            may_loop: self.may_loop(&lambda.body, frame),
        }
    }

    /// An argument that does not touch the store gives the same every time, so it is built once.
    fn run_argument(&mut self, closure: Closure<'a>, passed: Vec<Binding<'a>>, span: Span) -> Values {
        let (lambda, home) = (closure.body, &self.frames[closure.frame]);
        if let Some(results) = home.evaluated.get(&(lambda, self.trace.region())) {
            return Ok(results.clone());
        }
        let call = home.call.map(|call| self.sharing.enter_argument(&mut self.trace, call, lambda, span));
        let (is_ground, accesses) = (passed.is_empty(), self.accesses);
        let results = self.enter(closure, call, passed)?;
        if is_ground && self.accesses == accesses {
            self.frames[closure.frame].evaluated.insert((lambda, self.trace.region()), results.clone());
        }
        Ok(results)
    }

    pub(super) fn enter(
        &mut self,
        closure: Closure<'a>,
        call: Option<CallId>,
        passed: Vec<Binding<'a>>,
    ) -> Values {
        let keys = closure.lambda.parameters.iter().flat_map(|parameter| match parameter {
            Parameter::Value(values) => values.iter().copied().map(Key::Value).collect(),
            Parameter::Name(name) => vec![Key::Name(*name)],
        });
        let mut bound = FxHashMap::default();
        for (key, binding) in keys.zip(passed) {
            if let (Some(call), Key::Value(value), Binding::Value(node)) = (call, key, binding)
                && let Some(name) = &self.program.values[value].name
            {
                self.trace.passed_as.entry((call, node)).or_insert_with(|| name.clone());
            }
            bound.insert(key, binding);
        }
        let frame = self.frames.push(Frame { parent: Some(closure.frame), call, bound, ..Frame::default() });
        let results = self.block(&closure.lambda.body, closure.body, frame);
        // Only integers leave a λ, so nothing refers to its frame any more.
        self.frames.truncate(frame.index());
        results
    }

    pub(super) fn call_extern(
        &mut self,
        cursor: &mut Cursor,
        frame: FrameId,
        (id, step): (ExternId, StepId),
        arguments: &'a [Argument],
    ) -> Values {
        let module = &self.program.externs[id];
        let mut inputs = Vec::new();
        let mut questions = Vec::new();
        for (nth, (parameter, argument)) in module.parameters.iter().zip(arguments).enumerate() {
            match argument {
                Argument::Value(values) => inputs.push(Some(self.operand(cursor, frame, values[0]))),
                Argument::Lambda(lambda) => {
                    for &(asked, _) in parameter.stages.iter().flatten() {
                        questions.push((asked, inputs.len(), self.closure(lambda, frame, step, nth)));
                        inputs.push(None);
                    }
                }
            }
        }
        questions.sort_by_key(|&(asked, input, _)| (asked, input));
        for (_, input, closure) in questions {
            inputs[input] = Some(self.run_argument(closure, Vec::new(), cursor.origin.span)?[0]);
        }
        let inputs: Vec<NodeId> = inputs.into_iter().flatten().collect();
        let instance = self.sharing.instance(&mut self.trace, cursor.call(), step, (id, module));
        // An instance inside a shared circuit goes by the name of that circuit, so its uses are that circuit's too.
        let span = cursor.call().map_or(cursor.origin.span, |within| self.trace.calls[within].1);
        let origin = Origin { span, name: cursor.origin.name.clone() };
        Ok(Vec::from_iter(self.trace.call_fixed(instance, &inputs, Some(module.width), origin)))
    }
}
