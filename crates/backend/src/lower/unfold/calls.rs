//! Calls of shared circuits, of their arguments and of externs.

use gos_frontend::Span;
use gos_frontend::core::{Argument, ExternId, NameId, Parameter};
use rustc_hash::FxHashMap;

use super::frames::{Binding, Closure, Frame, FrameId, Key};
use super::{Unfolder, Values, address};
use crate::dataflow::{CallId, NodeId, Origin};
use crate::lower::trace::Site;

impl<'a> Unfolder<'a> {
    pub(super) fn apply(
        &mut self,
        site: &mut Site,
        frame: FrameId,
        name: NameId,
        arguments: &'a [Argument],
    ) -> Values {
        let mut passed = Vec::new();
        for argument in arguments {
            match argument {
                Argument::Value(values) => {
                    passed.extend(values.iter().map(|&id| Binding::Value(self.operand(site, frame, id))));
                }
                Argument::Lambda(lambda) => passed.push(Binding::Closure(Closure { lambda, frame })),
            }
        }
        let span = site.origin.span;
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
            Binding::Value(_) | Binding::Cell(_) => unreachable!("a name is bound to a λ"),
        }
    }

    /// An argument that does not touch the store gives the same every time, so it is built once.
    fn run_argument(&mut self, closure: Closure<'a>, passed: Vec<Binding<'a>>, span: Span) -> Values {
        let (lambda, home) = (address(closure.lambda), &self.frames[closure.frame]);
        if let Some(results) = home.evaluated.get(&lambda) {
            return Ok(results.clone());
        }
        let call = home.call.map(|call| self.sharing.enter_argument(&mut self.trace, call, lambda, span));
        let (is_ground, accesses) = (passed.is_empty(), self.accesses);
        let results = self.enter(closure, call, passed)?;
        if is_ground && self.accesses == accesses {
            self.frames[closure.frame].evaluated.insert(lambda, results.clone());
        }
        Ok(results)
    }

    fn enter(&mut self, closure: Closure<'a>, call: Option<CallId>, passed: Vec<Binding<'a>>) -> Values {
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
        let results = self.block(&closure.lambda.body, frame);
        // Only integers leave a λ, so nothing refers to its frame any more.
        self.frames.truncate(frame.index());
        results
    }

    pub(super) fn call_extern(
        &mut self,
        site: &mut Site,
        frame: FrameId,
        (id, step): (ExternId, usize),
        arguments: &'a [Argument],
    ) -> Values {
        let module = &self.program.externs[id];
        let mut inputs = Vec::new();
        let mut questions = Vec::new();
        for (parameter, argument) in module.parameters.iter().zip(arguments) {
            match argument {
                Argument::Value(values) => inputs.push(Some(self.operand(site, frame, values[0]))),
                Argument::Lambda(lambda) => {
                    for &(asked, _) in parameter.stages.iter().flatten() {
                        questions.push((asked, inputs.len(), lambda));
                        inputs.push(None);
                    }
                }
            }
        }
        questions.sort_by_key(|&(asked, input, _)| (asked, input));
        for (_, input, lambda) in questions {
            inputs[input] =
                Some(self.run_argument(Closure { lambda, frame }, Vec::new(), site.origin.span)?[0]);
        }
        let inputs: Vec<NodeId> = inputs.into_iter().flatten().collect();
        let instance = self.sharing.instance(&mut self.trace, site.call, step, (id, module));
        // An instance inside a shared circuit goes by the name of that circuit, so its uses are that circuit's too.
        let span = site.call.map_or(site.origin.span, |within| self.trace.calls[within].1);
        let origin = Origin { span, name: site.origin.name.clone() };
        Ok(Vec::from_iter(self.trace.call_fixed(instance, &inputs, Some(module.width), origin)))
    }
}
