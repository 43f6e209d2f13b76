//! How often each value is used.

use gos_frontend::core::{Action, Argument, Program, ValueId};
use index_vec::{IndexVec, index_vec};

pub fn count(program: &Program) -> IndexVec<ValueId, u32> {
    let mut uses = index_vec![0; program.values.len()];
    let mut note = |values: &[ValueId]| values.iter().for_each(|&value| uses[value] += 1);
    let mut pending = vec![&program.main.body];
    while let Some(block) = pending.pop() {
        note(&block.results);
        for step in &block.steps {
            match &step.action {
                Action::Op(_, operands) => note(operands),
                Action::Apply(_, arguments) | Action::Extern(_, arguments) => {
                    for argument in arguments {
                        match argument {
                            Argument::Value(values) => note(values),
                            Argument::Lambda(lambda) => pending.push(&lambda.body),
                        }
                    }
                }
                Action::Share { circuit, .. } => pending.push(&circuit.body),
                Action::If(guard, branches) => {
                    note(&[*guard]);
                    pending.extend(branches.iter());
                }
                Action::Seq(blocks) | Action::Par(blocks) => pending.extend(blocks.iter()),
                &(Action::New(_, value) | Action::Write(_, value) | Action::Fetch(_, value)) => {
                    note(&[value])
                }
                &Action::Put(_, address, word) => note(&[address, word]),
                Action::Read(_) => {}
            }
        }
    }
    uses
}
