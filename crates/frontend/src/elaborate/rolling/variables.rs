//! Gives each chunk its own copy of the outer variables that it uses, so that `out[0] := …` and `out[1] := …` have one
//! shape. The variables that every chunk writes travel as one word, as the value of a `with` does.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::contract::Chunk;
use super::shape::{Bound, Part, walk};
use crate::Span;
use crate::core::{Action, Argument, Parameter, Program, Step, Value, ValueId, Variable, VariableId};
use crate::op::Op;

/// The outer variables of a chunk in the order of their first use, and those of them that it writes.
type Uses = (Vec<VariableId>, FxHashSet<VariableId>);

pub fn localise(chunks: &mut [Chunk], program: &mut Program, span: Span) {
    let Some(uses) = chunks.iter_mut().map(uses).collect::<Option<Vec<Uses>>>() else { return };
    let is_carried = |variable: &VariableId| uses.iter().all(|(_, written)| written.contains(variable));
    let carried: Vec<VariableId> = uses[0].0.iter().copied().filter(is_carried).collect();
    let is_carried: FxHashSet<VariableId> = carried.iter().copied().collect();
    let mut writer = Writer { program, span };
    for (chunk, (used, written)) in chunks.iter_mut().zip(uses) {
        let mut copy = |&outer: &VariableId| {
            let variables = &mut writer.program.variables;
            (outer, variables.push(Variable { reset: None, ..variables[outer].clone() }))
        };
        let inner: FxHashMap<VariableId, VariableId> = used.iter().map(&mut copy).collect();
        walk(&mut chunk.lambda, &mut |part| {
            if let Part::Loads(id) | Part::Stores(id) = part {
                *id = inner.get(id).copied().unwrap_or(*id);
            }
        });
        let mut entry = Vec::new();
        for &outer in used.iter().filter(|variable| !is_carried.contains(variable)) {
            let value = writer.read(&mut chunk.before, &[outer]);
            entry.push(writer.step(Action::New(inner[&outer], value), smallvec![]));
            if written.contains(&outer) {
                writer.give_back(chunk, &[outer], &[inner[&outer]]);
            }
        }
        if !carried.is_empty() {
            let copies: Vec<VariableId> = carried.iter().map(|outer| inner[outer]).collect();
            chunk.arguments.push(Argument::Value(vec![writer.read(&mut chunk.before, &carried)]));
            let word = writer.word(&carried);
            chunk.lambda.parameters.push(Parameter::Value(vec![word]));
            writer.spread(&mut entry, word, &copies, Action::New);
            writer.give_back(chunk, &carried, &copies);
        }
        chunk.lambda.body.steps.splice(..0, entry);
    }
}

/// `None` if it calls an outer name, which might use the same variables.
fn uses(chunk: &mut Chunk) -> Option<Uses> {
    let (mut inner, mut seen, mut uses) = (FxHashSet::default(), FxHashSet::default(), Uses::default());
    let mut is_closed = true;
    walk(&mut chunk.lambda, &mut |part| {
        let writes = matches!(part, Part::Stores(_));
        match part {
            Part::Binds(bound) => _ = inner.insert(bound),
            Part::Applies(name) => is_closed &= inner.contains(&Bound::Name(name)),
            Part::Loads(&mut id) | Part::Stores(&mut id) if !inner.contains(&Bound::Variable(id)) => {
                uses.0.extend(seen.insert(id).then_some(id));
                uses.1.extend(writes.then_some(id));
            }
            _ => {}
        }
    });
    is_closed.then_some(uses)
}

/// Makes the steps that move variables into words and back.
struct Writer<'a> {
    program: &'a mut Program,
    span: Span,
}

impl Writer<'_> {
    fn step(&self, action: Action, results: SmallVec<[ValueId; 2]>) -> Step {
        Step { action, results, span: self.span }
    }

    /// A new value that is as wide as the variables together.
    fn word(&mut self, variables: &[VariableId]) -> ValueId {
        let width = variables.iter().map(|&id| self.program.variables[id].width).sum();
        let name = match variables {
            &[only] => self.program.variables[only].name.clone(),
            _ => "variables".into(),
        };
        self.program.values.push(Value { width, constant: None, name: Some(name) })
    }

    /// Adds steps that read the variables as one word.
    fn read(&mut self, steps: &mut Vec<Step>, variables: &[VariableId]) -> ValueId {
        let word = self.word(variables);
        if let &[only] = variables {
            steps.push(self.step(Action::Read(only), smallvec![word]));
        } else {
            let parts = variables.iter().map(|&id| self.read(steps, &[id])).collect();
            steps.push(self.step(Action::Op(Op::Concat, parts), smallvec![word]));
        }
        word
    }

    /// Adds steps that `set` each variable to its part of a word.
    fn spread(
        &mut self,
        steps: &mut Vec<Step>,
        word: ValueId,
        variables: &[VariableId],
        set: fn(VariableId, ValueId) -> Action,
    ) {
        let mut low = 0;
        for &variable in variables {
            let part = self.word(&[variable]);
            steps.push(self.step(Action::Op(Op::Slice { low }, smallvec![word]), smallvec![part]));
            steps.push(self.step(set(variable, part), smallvec![]));
            low += self.program.values[part].width;
        }
    }

    /// Makes one more result of what the chunk leaves in its `copies`, and writes that to the `outer` variables.
    fn give_back(&mut self, chunk: &mut Chunk, outer: &[VariableId], copies: &[VariableId]) {
        let (inside, outside) = (self.read(&mut chunk.lambda.body.steps, copies), self.word(outer));
        chunk.lambda.body.results.push(inside);
        chunk.more_results.push(outside);
        self.spread(&mut chunk.after, outside, outer, Action::Write);
    }
}
