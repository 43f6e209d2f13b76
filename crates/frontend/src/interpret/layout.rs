//! Where each binder of a program lives in the interpreter's stack.

use index_vec::{IndexVec, index_vec};

use super::shortcuts::Shortcuts;
use crate::core::{Action, Argument, Block, Lambda, NameId, Parameter, Program, Step, ValueId, VariableId};
use crate::with_stack;

/// How many λs are around a binder, and which cell of the innermost is its own.
#[derive(Clone, Copy, Default)]
pub struct Slot {
    pub depth: u32,
    pub cell: u32,
}

pub struct Layout {
    has_cell: IndexVec<ValueId, bool>,
    pub values: IndexVec<ValueId, Slot>,
    pub names: IndexVec<NameId, Slot>,
    pub variables: IndexVec<VariableId, Slot>,
}

impl Slot {
    fn take(&mut self) -> Slot {
        std::mem::replace(self, Slot { cell: self.cell + 1, ..*self })
    }
}

impl Layout {
    pub fn of(program: &Program, shortcuts: &Shortcuts) -> Self {
        let mut layout = Layout {
            has_cell: program.values.indices().map(|id| !shortcuts.leaves_out(id)).collect(),
            values: index_vec![Slot::default(); program.values.len()],
            names: index_vec![Slot::default(); program.names.len()],
            variables: index_vec![Slot::default(); program.variables.len()],
        };
        layout.lambda(&program.main, 0);
        program.externs.iter().flat_map(|module| &module.model).for_each(|model| layout.lambda(model, 1));
        layout
    }

    fn lambda(&mut self, lambda: &Lambda, depth: u32) {
        let mut next = Slot { depth, cell: 0 };
        for parameter in &lambda.parameters {
            match parameter {
                Parameter::Value(values) => values.iter().for_each(|&id| self.values[id] = next.take()),
                Parameter::Name(name) => self.names[*name] = next.take(),
            }
        }
        self.block(&lambda.body, &mut next);
    }

    fn block(&mut self, block: &Block, next: &mut Slot) {
        with_stack(|| block.steps.iter().for_each(|step| self.step(step, next)));
    }

    fn step(&mut self, step: &Step, next: &mut Slot) {
        step.results.iter().filter(|&&id| self.has_cell[id]).for_each(|&id| self.values[id] = next.take());
        match &step.action {
            Action::Apply(_, arguments) | Action::Extern(_, arguments) => {
                for argument in arguments {
                    if let Argument::Lambda(lambda) = argument {
                        self.lambda(lambda, next.depth + 1);
                    }
                }
            }
            Action::Share { name, circuit, .. } => {
                self.names[*name] = next.take();
                self.lambda(circuit, next.depth + 1);
            }
            Action::If(_, blocks) | Action::Seq(blocks) | Action::Par(blocks) => {
                blocks.iter().for_each(|block| self.block(block, next));
            }
            Action::New(variable, _) => self.variables[*variable] = next.take(),
            Action::Op(..) | Action::Read(_) | Action::Write(..) | Action::Fetch(..) | Action::Put(..) => {}
        }
    }
}
