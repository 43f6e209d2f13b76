//! Makes one shared circuit of the chunks that have one shape, with a parameter for each hole in which they differ.

use rustc_hash::FxHashMap;

use super::chunks::Roll;
use super::shape::{Shape, each_hole};
use super::sink::{Hoisted, sink};
use super::variables::localise;
use crate::Span;
use crate::core::{
    Action, Argument, Ground, Lambda, Name, NameId, Parameter, ParameterType, Program, Signature, Step,
    Value, ValueId,
};
use crate::elaborate::Elaborator;
use crate::elaborate::failure::Result;

/// Some iterations as a λ, and the call of it.
#[derive(Default)]
pub struct Chunk {
    pub lambda: Lambda,
    /// The step of the current block that keeps its place, and has the results of the source.
    place: usize,
    pub arguments: Vec<Argument>,
    pub more_results: Vec<ValueId>,
    /// The steps around the call.
    pub before: Vec<Step>,
    pub after: Vec<Step>,
}

impl Chunk {
    pub fn new(lambda: Lambda, place: usize, arguments: Vec<Argument>) -> Self {
        Chunk { lambda, place, arguments, ..Chunk::default() }
    }
}

impl Elaborator<'_> {
    pub(super) fn contract(&mut self, Roll { span, turns, before, mut chunks, .. }: Roll) -> Result<()> {
        let since = before.iter().flat_map(|&(block, length)| &self.builder.steps(block)[length..]);
        let operations = since.filter(|step| matches!(step.action, Action::Op(..)));
        let hoisted: Hoisted = operations.map(|step| (step.results[0], step.clone())).collect();
        let (values, at) = (self.builder.program.values.len(), self.user_span(span));
        sink(&mut chunks, hoisted, &mut self.builder.program);
        localise(&mut chunks, &mut self.builder.program, at);

        let (mut classes, mut numbers) = (Vec::<Vec<(usize, Vec<ValueId>)>>::new(), FxHashMap::default());
        for (nth, chunk) in chunks.iter_mut().enumerate() {
            let Shape { tokens, holes } = Shape::of(&mut chunk.lambda, &self.builder.program);
            let class = *numbers.entry(tokens).or_insert(classes.len());
            classes.resize(classes.len().max(class + 1), Vec::new());
            classes[class].push((nth, holes));
        }
        if let Some(rolling) = self.rolling.as_mut().filter(|_| classes.len() < chunks.len()) {
            rolling.contracted.push(span);
        }
        let mut names = vec![NameId::new(0); chunks.len()];
        for members in classes {
            generalise(&mut chunks, &members, &mut self.builder.program);
            let first = &mut chunks[members[0].0];
            let name = self.circuit_name(&first.lambda, at);
            let action = Action::Share {
                name,
                copies: (members.len() as u32).div_ceil(turns),
                circuit: Box::new(std::mem::take(&mut first.lambda)),
            };
            first.before.push(Step { action, results: Default::default(), span: at });
            members.iter().for_each(|&(nth, _)| names[nth] = name);
        }
        self.replace_places(chunks.into_iter().zip(names));
        self.consume_fuel((self.builder.program.values.len() - values) as u64, span)
    }

    fn circuit_name(&mut self, lambda: &Lambda, span: Span) -> NameId {
        let parameters =
            vec![ParameterType { by_value: true, ..ParameterType::exp() }; lambda.parameters.len()];
        let result = if lambda.body.results.is_empty() { Ground::Com } else { Ground::Exp };
        let name = format!("for_line{}", self.analysis.sources.line(span)).into();
        self.builder.name(Name { name, span, signature: Signature { parameters, result }, reader: None })
    }

    fn replace_places(&mut self, calls: impl Iterator<Item = (Chunk, NameId)>) {
        let (mut calls, steps) = (calls.peekable(), self.builder.steps_mut(self.builder.current()));
        let first = calls.peek().map_or(steps.len(), |(chunk, _)| chunk.place);
        for (place, mut step) in (first..).zip(steps.split_off(first)) {
            let Some((chunk, name)) = calls.next_if(|(chunk, _)| chunk.place == place) else {
                steps.push(step);
                continue;
            };
            step.action = Action::Apply(name, chunk.arguments);
            step.results.extend(chunk.more_results);
            steps.extend(chunk.before.into_iter().chain([step]).chain(chunk.after));
        }
    }
}

/// Turns the holes that differ into parameters of the first member's λ, and into arguments of every member's call.
fn generalise(chunks: &mut [Chunk], members: &[(usize, Vec<ValueId>)], program: &mut Program) {
    let (mut parameters, mut parameter_of) = (Vec::new(), FxHashMap::default());
    let (mut arguments, mut nth) = (vec![Vec::new(); members.len()], 0);
    each_hole(&mut chunks[members[0].0].lambda, |hole| {
        let column: Vec<ValueId> = members.iter().map(|(_, holes)| holes[nth]).collect();
        nth += 1;
        if column.iter().all(|id| id == hole) {
            return;
        }
        *hole = *parameter_of.entry(column).or_insert_with_key(|column: &Vec<ValueId>| {
            let width = column.iter().map(|&id| program.values[id].width).fold(1, u32::max);
            for (passed, &id) in arguments.iter_mut().zip(column) {
                // Only constant amounts and addresses differ in width.
                let value = &program.values[id];
                passed.push(if value.width == width {
                    id
                } else {
                    program.values.push(Value { width, ..value.clone() })
                });
            }
            parameters.push(program.values.push(Value { width, constant: None, name: None }));
            parameters[parameters.len() - 1]
        });
    });
    if parameters.is_empty() {
        return;
    }
    chunks[members[0].0].lambda.parameters.push(Parameter::Value(parameters));
    for (&(nth, _), passed) in members.iter().zip(arguments) {
        chunks[nth].arguments.push(Argument::Value(passed));
    }
}
