//! Copies a core term with some of its steps replaced.

use dashu_int::UBig;
use gos_frontend::core::{Action, Argument, Block, Lambda, MemoryId, Program, Step, Value, ValueId};
use gos_frontend::op::Op;
use gos_frontend::{Span, with_stack};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::definitions::push_operands;
use crate::internal::dataflow::address_width;

type Operation = (Op, SmallVec<[ValueId; 4]>, u32);

/// Adds what stands for a step, and says whether it has. If not, the step is copied.
type Replace<'a> = dyn FnMut(&mut Editor, &Step) -> bool + 'a;

pub struct Editor {
    /// The new program, so far without its steps.
    pub program: Program,
    /// Those of the block that is being written.
    steps: Vec<Step>,
    span: Span,
    constants: FxHashMap<(UBig, u32), ValueId>,
    /// The new operations in scope. `lower` knows two accesses to have one address only if that is one value.
    in_scope: FxHashMap<Operation, ValueId>,
    /// The same, oldest first.
    made: Vec<Operation>,
}

impl Editor {
    pub fn new(old: &Program) -> Self {
        let program = Program {
            name: old.name.clone(),
            span: old.span,
            main: Lambda::default(),
            signature: old.signature.clone(),
            inputs: old.inputs.clone(),
            result: old.result.clone(),
            values: old.values.clone(),
            names: old.names.clone(),
            variables: old.variables.clone(),
            memories: old.memories.clone(),
            externs: old.externs.clone(),
            binder_types: FxHashMap::default(),
        };
        let known = |(id, value): (ValueId, &Value)| Some(((value.constant.clone()?, value.width), id));
        let constants = old.values.iter_enumerated().filter_map(known).collect();
        let (steps, in_scope, made) = Default::default();
        Editor { program, steps, span: old.span, constants, in_scope, made }
    }

    /// The new program, without the operations that nothing needs any more.
    pub fn rewrite(mut self, old: &Program, mut replace: impl FnMut(&mut Editor, &Step) -> bool) -> Program {
        self.program.main = self.lambda(&old.main, &mut replace);
        remove_dead(&mut self.program.main.body, &mut index_vec![false; self.program.values.len()]);
        self.program
    }

    fn lambda(&mut self, old: &Lambda, replace: &mut Replace) -> Lambda {
        Lambda { parameters: old.parameters.clone(), body: self.block(&old.body, replace) }
    }

    fn block(&mut self, old: &Block, replace: &mut Replace) -> Block {
        let steps = self.nested(|this| {
            for step in &old.steps {
                this.span = step.span;
                if !replace(this, step) {
                    let action = this.copy(&step.action, replace);
                    this.steps.push(Step { action, results: step.results.clone(), span: step.span });
                }
            }
        });
        Block { steps, results: old.results.clone() }
    }

    fn copy(&mut self, action: &Action, replace: &mut Replace) -> Action {
        let mut halves = |this: &mut Self, blocks: &[Block; 2]| {
            Box::new(blocks.each_ref().map(|block| this.block(block, replace)))
        };
        match action {
            Action::If(guard, blocks) => Action::If(*guard, halves(self, blocks)),
            Action::Seq(blocks) => Action::Seq(halves(self, blocks)),
            Action::Par(blocks) => Action::Par(halves(self, blocks)),
            Action::Apply(name, arguments) => Action::Apply(*name, self.arguments(arguments, replace)),
            Action::Extern(module, arguments) => Action::Extern(*module, self.arguments(arguments, replace)),
            Action::Share { name, copies, circuit } => Action::Share {
                name: *name,
                copies: *copies,
                circuit: Box::new(self.lambda(circuit, replace)),
            },
            flat => flat.clone(),
        }
    }

    fn arguments(&mut self, old: &[Argument], replace: &mut Replace) -> Vec<Argument> {
        let copy = |argument: &Argument| match argument {
            Argument::Lambda(lambda) => Argument::Lambda(self.lambda(lambda, replace)),
            Argument::Value(values) => Argument::Value(values.clone()),
        };
        old.iter().map(copy).collect()
    }

    /// The steps that `write` adds, for a block of their own.
    fn nested(&mut self, write: impl FnOnce(&mut Self)) -> Vec<Step> {
        let (outer, made) = (std::mem::take(&mut self.steps), self.made.len());
        with_stack(|| write(self));
        self.made.drain(made..).for_each(|operation| _ = self.in_scope.remove(&operation));
        std::mem::replace(&mut self.steps, outer)
    }

    pub fn width(&self, value: ValueId) -> u32 {
        self.program.values[value].width
    }

    fn fresh(&mut self, width: u32) -> ValueId {
        self.program.values.push(Value { width, constant: None, name: None })
    }

    pub fn constant(&mut self, bits: impl Into<UBig>, width: u32) -> ValueId {
        *self.constants.entry((bits.into(), width)).or_insert_with_key(|(bits, _)| {
            self.program.values.push(Value { width, constant: Some(bits.clone()), name: None })
        })
    }

    pub fn command(&mut self, action: Action) {
        self.steps.push(Step { action, results: SmallVec::new(), span: self.span });
    }

    fn bind(&mut self, result: ValueId, action: Action) -> ValueId {
        self.steps.push(Step { action, results: smallvec![result], span: self.span });
        result
    }

    /// Makes a value of the old term, whose own step is dropped, stand for a new one.
    pub fn define(&mut self, old: ValueId, new: ValueId) {
        self.bind(old, Action::Op(Op::Slice { low: 0 }, smallvec![new]));
    }

    pub fn fetch(&mut self, memory: MemoryId, address: ValueId) -> ValueId {
        let word = self.fresh(self.program.memories[memory].width);
        self.bind(word, Action::Fetch(memory, address))
    }

    pub fn op(&mut self, op: Op, operands: &[ValueId], width: u32) -> ValueId {
        let bits = |&id: &ValueId| Some((self.program.values[id].constant.as_ref()?, self.width(id)));
        if let Some(constants) = operands.iter().map(bits).collect::<Option<Vec<_>>>() {
            return self.constant(op.apply(&constants, width), width);
        }
        if matches!(operands, &[only] if self.width(only) == width) && (op.is_wiring() || op == Op::And) {
            return operands[0];
        }
        let operation = (op, SmallVec::from_slice(operands), width);
        if let Some(&known) = self.in_scope.get(&operation) {
            return known;
        }
        let result = self.fresh(width);
        self.in_scope.insert(operation.clone(), result);
        self.made.push(operation);
        self.bind(result, Action::Op(op, SmallVec::from_slice(operands)))
    }

    pub fn concat(&mut self, parts: &[ValueId]) -> ValueId {
        self.op(Op::Concat, parts, parts.iter().map(|&part| self.width(part)).sum())
    }

    pub fn resize(&mut self, value: ValueId, width: u32) -> ValueId {
        let op = if width < self.width(value) { Op::Slice { low: 0 } } else { Op::Extend { signed: false } };
        self.op(op, &[value], width)
    }

    /// Whether all `conditions` hold; `None` if there are none.
    pub fn all(&mut self, conditions: &[ValueId]) -> Option<ValueId> {
        (!conditions.is_empty()).then(|| self.op(Op::And, conditions, 1))
    }

    /// Adds steps that run only where all `conditions` hold.
    pub fn guarded(&mut self, conditions: &[ValueId], write: impl FnOnce(&mut Self)) {
        let Some(guard) = self.all(conditions) else { return write(self) };
        let then = Block { steps: self.nested(write), results: Vec::new() };
        self.command(Action::If(guard, Box::new([then, Block::default()])));
    }

    /// `value` where all `conditions` hold, and otherwise zero.
    pub fn only_if(&mut self, conditions: &[ValueId], value: ValueId) -> ValueId {
        let Some(guard) = self.all(conditions) else { return value };
        let zero = self.constant(0u8, self.width(value));
        self.op(Op::Select, &[guard, value, zero], self.width(value))
    }

    /// Whether an index is below `count`; `None` if it always is.
    pub fn in_range(&mut self, index: ValueId, count: u32) -> Option<ValueId> {
        let width = self.width(index);
        (width >= u32::BITS || 1 << width > count).then(|| {
            let count = self.constant(count, width);
            self.op(Op::Less { signed: false }, &[index, count], 1)
        })
    }

    /// The address of a column in one of `rows` rows, and a condition without which it means nothing. Each column comes
    /// with its pitch, and has the bits of an address into that. For a row past the last, the address is too.
    pub fn address(
        &mut self,
        (row, rows): (ValueId, u32),
        columns: &[(ValueId, u32)],
    ) -> (ValueId, Option<ValueId>) {
        if columns.is_empty() {
            return (row, None);
        }
        let kept = address_width(rows).min(self.width(row));
        let condition = if kept < self.width(row) { self.in_range(row, rows) } else { None };
        let mut address = self.resize(row, kept);
        for &(column, pitch) in columns {
            let width = self.width(address) + self.width(column);
            address = if pitch == 1 << self.width(column) {
                self.concat(&[column, address])
            } else {
                let factors = [self.resize(address, width), self.constant(pitch, width)];
                let terms = [self.op(Op::Mul { signed: false }, &factors, width), self.resize(column, width)];
                self.op(Op::Add, &terms, width)
            };
        }
        (address, condition)
    }
}

/// Works backwards, so that each reader of a value is met before its step.
fn remove_dead(block: &mut Block, needed: &mut IndexVec<ValueId, bool>) {
    let mut reads = block.results.clone();
    for mut step in std::mem::take(&mut block.steps).into_iter().rev() {
        reads.drain(..).for_each(|value| needed[value] = true);
        if matches!(step.action, Action::Op(..)) && !needed[step.results[0]] {
            continue;
        }
        let mut inside = |inner: &mut Block| with_stack(|| remove_dead(inner, needed));
        match &mut step.action {
            Action::If(_, blocks) | Action::Seq(blocks) | Action::Par(blocks) => {
                blocks.iter_mut().for_each(inside)
            }
            Action::Share { circuit, .. } => inside(&mut circuit.body),
            Action::Apply(_, arguments) | Action::Extern(_, arguments) => {
                for argument in arguments {
                    if let Argument::Lambda(lambda) = argument {
                        inside(&mut lambda.body);
                    }
                }
            }
            _ => {}
        }
        push_operands(&step.action, &mut reads);
        block.steps.push(step);
    }
    reads.into_iter().for_each(|value| needed[value] = true);
    block.steps.reverse();
}
