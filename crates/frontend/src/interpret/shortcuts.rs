//! Reading and writing one element of an array in a time that does not depend on its length.
//!
//! The core term has the multiplexer and the decoder that hardware needs. `!a[i]` reads every element and then chooses
//! one, and `a[i] := x` compares `i` with each number and writes under each comparison. So:
//!
//! - a read or a choice is *left out* if it only serves choices that come before the next effect, and is done when chosen;
//! - a row of such writes is one [`Scatter`], and the comparisons that nothing needs any more are left out too.

use dashu_int::UBig;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Machine;
use crate::core::{Action, Argument, Block, Program, Step, ValueId, VariableId};
use crate::op::Op;
use crate::with_stack;

/// Fewer writes are as quick one by one.
const FEWEST_WRITES: usize = 4;

/// A guard is searched for no more subscripts than this.
const MOST_SUBSCRIPTS: usize = 8;

type Subscripts = SmallVec<[UBig; 2]>;

pub struct Shortcuts<'a> {
    /// By the value that the step gives.
    left_out: IndexVec<ValueId, Option<LeftOut<'a>>>,
    /// By the address of the first step.
    scatters: FxHashMap<usize, Scatter>,
}

#[derive(Clone, Copy)]
struct LeftOut<'a> {
    action: &'a Action,
    /// How many steps in a row are left out, from this one on.
    length: usize,
}

/// Steps in a row, each of which makes one write if the same `subscripts` have certain values.
struct Scatter {
    length: usize,
    subscripts: Vec<ValueId>,
    writes: FxHashMap<Subscripts, SmallVec<[(VariableId, ValueId); 1]>>,
}

/// One step of a [`Scatter`].
struct GuardedWrite {
    guard: ValueId,
    subscripts: Vec<ValueId>,
    numbers: Subscripts,
    write: (VariableId, ValueId),
}

struct Finder<'a> {
    program: &'a Program,
    /// The step that gives each value.
    makers: IndexVec<ValueId, Option<&'a Action>>,
    uses: IndexVec<ValueId, u32>,
    /// Each block comes after those inside it.
    blocks: Vec<&'a Block>,
    found: Shortcuts<'a>,
}

impl<'a> Shortcuts<'a> {
    pub fn of(program: &'a Program) -> Self {
        let values = program.values.len();
        let mut finder = Finder {
            program,
            makers: index_vec![None; values],
            uses: index_vec![0; values],
            blocks: Vec::new(),
            found: Shortcuts { left_out: index_vec![None; values], scatters: FxHashMap::default() },
        };
        let models = program.externs.iter().flat_map(|module| &module.model);
        models.chain([&program.main]).for_each(|lambda| finder.survey(&lambda.body));
        for block in std::mem::take(&mut finder.blocks) {
            finder.find_scatters(block);
            finder.leave_out(block);
        }
        finder.found
    }

    /// Whether this value is never stored.
    pub fn leaves_out(&self, id: ValueId) -> bool {
        self.left_out[id].is_some()
    }
}

impl<'a> Machine<'a> {
    /// Does `step` and some of those after it at once, and says how many in all. `None` if there is no such way.
    pub(super) fn take_shortcut(&mut self, step: &Step) -> Option<usize> {
        if let Some(&id) = step.results.first() {
            return Some(self.shortcuts.left_out[id]?.length);
        }
        let scatter = self.shortcuts.scatters.get(&address(step))?;
        let numbers: Subscripts = scatter.subscripts.iter().map(|&id| self.value(id).clone()).collect();
        let (length, writes) = (scatter.length, scatter.writes.get(&numbers).cloned().unwrap_or_default());
        writes.into_iter().for_each(|(variable, value)| self.write(variable, value));
        Some(length)
    }

    /// The result of [`Op::Index`], whose candidates may have been left out.
    pub(super) fn choose(&self, mut operands: &'a [ValueId]) -> UBig {
        loop {
            let chosen =
                usize::try_from(self.value(operands[0])).ok().and_then(|index| operands[1..].get(index));
            let Some(&chosen) = chosen else { return UBig::ZERO };
            match self.shortcuts.left_out[chosen].map(|step| step.action) {
                Some(Action::Op(_, inner)) => operands = inner,
                Some(&Action::Read(variable)) => return self.variable(variable).clone(),
                _ => return self.value(chosen).clone(),
            }
        }
    }
}

fn address(step: &Step) -> usize {
    std::ptr::from_ref(step).addr()
}

impl<'a> Finder<'a> {
    fn survey(&mut self, block: &'a Block) {
        with_stack(|| block.steps.iter().for_each(|step| self.survey_step(step)));
        self.count_uses(&block.results);
        self.blocks.push(block);
    }

    fn survey_step(&mut self, step: &'a Step) {
        step.results.iter().for_each(|&id| self.makers[id] = Some(&step.action));
        match &step.action {
            Action::Op(_, operands) => self.count_uses(operands),
            Action::Apply(_, arguments) | Action::Extern(_, arguments) => {
                arguments.iter().for_each(|argument| match argument {
                    Argument::Value(values) => self.count_uses(values),
                    Argument::Lambda(lambda) => self.survey(&lambda.body),
                })
            }
            Action::Share { circuit, .. } => self.survey(&circuit.body),
            Action::If(guard, blocks) => {
                self.count_uses(&[*guard]);
                blocks.iter().for_each(|block| self.survey(block));
            }
            Action::Seq(blocks) | Action::Par(blocks) => blocks.iter().for_each(|block| self.survey(block)),
            &(Action::New(_, value) | Action::Write(_, value) | Action::Fetch(_, value)) => {
                self.count_uses(&[value])
            }
            &Action::Put(_, address, word) => self.count_uses(&[address, word]),
            Action::Read(_) => {}
        }
    }

    fn count_uses(&mut self, values: &[ValueId]) {
        values.iter().for_each(|&id| self.uses[id] += 1);
    }

    fn find_scatters(&mut self, block: &'a Block) {
        let steps = block.steps.iter().enumerate();
        let writes = Vec::from_iter(steps.filter_map(|(at, step)| Some((at, self.guarded_write(step)?))));
        let rows = writes.chunk_by(|(at, write), (next_at, next)| {
            at + 1 == *next_at && write.subscripts == next.subscripts
        });
        for row in rows.filter(|row| row.len() >= FEWEST_WRITES) {
            let subscripts = row[0].1.subscripts.clone();
            self.count_uses(&subscripts);
            let mut scatter = Scatter { length: row.len(), subscripts, writes: FxHashMap::default() };
            for (_, GuardedWrite { guard, numbers, write, .. }) in row {
                self.uses[*guard] -= 1;
                scatter.writes.entry(numbers.clone()).or_default().push(*write);
            }
            self.found.scatters.insert(address(&block.steps[row[0].0]), scatter);
        }
    }

    fn guarded_write(&self, step: &Step) -> Option<GuardedWrite> {
        let Action::If(guard, blocks) = &step.action else { return None };
        let ([Step { action: Action::Write(variable, value), .. }], [], []) =
            (&blocks[0].steps[..], &blocks[1].steps[..], &step.results[..])
        else {
            return None;
        };
        let mut found = GuardedWrite {
            guard: *guard,
            subscripts: Vec::new(),
            numbers: Subscripts::new(),
            write: (*variable, *value),
        };
        let mut conditions = vec![*guard];
        while let Some(condition) = conditions.pop() {
            match self.makers[condition]? {
                _ if conditions.len() + found.subscripts.len() >= MOST_SUBSCRIPTS => return None,
                Action::Op(Op::And, both) if both.len() == 2 => conditions.extend(both),
                Action::Op(Op::Eq, sides) => {
                    found.subscripts.push(sides[0]);
                    found.numbers.push(self.program.values[sides[1]].constant.clone()?);
                }
                _ => return None,
            }
        }
        Some(found)
    }

    /// Goes backward, so that all the uses of a value are known when its step is reached.
    fn leave_out(&mut self, block: &'a Block) {
        // How many choices before the next effect have each value as a candidate.
        let mut candidacies: FxHashMap<ValueId, u32> = FxHashMap::default();
        let mut length = 0;
        for Step { action, results, .. } in block.steps.iter().rev() {
            let (Action::Op(..) | Action::Read(_), &[id]) = (action, &results[..]) else {
                (candidacies, length) = Default::default();
                continue;
            };
            let is_unused = self.uses[id] == 0;
            match action {
                Action::Op(_, operands) if is_unused => operands.iter().for_each(|&id| self.uses[id] -= 1),
                Action::Op(Op::Index, operands) => {
                    operands[1..].iter().for_each(|&id| *candidacies.entry(id).or_default() += 1)
                }
                _ => {}
            }
            let can_wait = matches!(action, Action::Read(_) | Action::Op(Op::Index, _))
                && candidacies.get(&id) == Some(&self.uses[id]);
            length = if is_unused || can_wait { length + 1 } else { 0 };
            self.found.left_out[id] = (length > 0).then_some(LeftOut { action, length });
        }
    }
}
