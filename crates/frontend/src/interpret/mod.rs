//! The meaning of a core term: plain sequential evaluation, with no notion of time.
//!
//! No λ outlives the block that made it, so activations live on one stack, linked to their lexical parents. What is left
//! to do is on a second stack, so a process can pause at a stream.

mod layout;
pub(crate) mod loops;
pub(crate) mod network;
mod shortcuts;

use dashu_int::UBig;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::layout::{Layout, Slot};
use self::loops::Repetition;
use self::shortcuts::Shortcuts;
use crate::core::{
    Action, Argument, Block, Extern, Lambda, MemoryId, NameId, Parameter, Program, Step, ValueId, VariableId,
};
use crate::internal::{Assertion, Loop, Transfer};
use crate::op::{Bits, Op};
use crate::{Diagnostic, Limits, Span};

/// Runs a closed program, and keeps its `state` and `memory` from one run to the next.
pub struct Machine<'a> {
    program: &'a Program,
    limit: u64,
    fuel_used: u64,
    max_iterations: u64,
    /// Those of all loops in this run.
    iterations: u64,
    layout: Layout,
    shortcuts: Shortcuts<'a>,
    states: IndexVec<VariableId, UBig>,
    /// The words written since power-up.
    memories: IndexVec<MemoryId, FxHashMap<usize, UBig>>,
    frames: Vec<Frame>,
    cells: Vec<Cell<'a>>,
    /// What is left to do, the next thing last.
    tasks: Vec<Task<'a>>,
    /// What the last block, loop or transfer gave.
    results: Integers,
    /// Whether this run has changed a `state` or a `memory`.
    has_changed: bool,
}

enum Task<'a> {
    /// The steps that are left of a block.
    Block(std::slice::Iter<'a, Step>, &'a Block),
    /// Gives the results to the values of a step.
    Bind(&'a Step),
    /// Ends an activation.
    Return,
    Repeat(Box<Repetition<'a>>),
}

/// A process that waits at a stream. After a `receive`, [`Machine::results`] must be the item.
struct Pause {
    stream: usize,
    sent: Option<UBig>,
    span: Span,
}

type Integers = SmallVec<[UBig; 1]>;

/// One activation of a λ.
#[derive(Clone, Copy)]
struct Frame {
    first_cell: usize,
    depth: u32,
    parent: usize,
}

#[derive(Clone)]
enum Cell<'a> {
    Integer(UBig),
    Closure(&'a Lambda, usize),
}

impl<'a> Machine<'a> {
    /// The design at power-up.
    pub fn new(program: &'a Program, limits: &Limits) -> Self {
        let shortcuts = Shortcuts::of(program);
        let mut machine = Machine {
            program,
            limit: limits.steps,
            fuel_used: 0,
            max_iterations: loops::DEFAULT_MAX_ITERATIONS,
            iterations: 0,
            layout: Layout::of(program, &shortcuts),
            shortcuts,
            states: IndexVec::new(),
            memories: index_vec![FxHashMap::default(); program.memories.len()],
            frames: Vec::new(),
            cells: Vec::new(),
            tasks: Vec::new(),
            results: Integers::new(),
            has_changed: false,
        };
        machine.reset();
        machine
    }

    /// Gives every `state` its initial value. Memories keep their contents.
    pub fn reset(&mut self) {
        let variables = self.program.variables.iter();
        self.states = variables.map(|variable| variable.reset.clone().unwrap_or_default()).collect();
    }

    /// One run: from the packed bits of each parameter to the integers of the result, lowest first.
    ///
    /// # Panics
    /// If the program is open, or there is not one input for each parameter.
    pub fn run(&mut self, inputs: &[UBig]) -> Result<Vec<UBig>, Diagnostic> {
        self.iterations = 0;
        self.start(inputs);
        let pause = self.resume()?;
        assert!(pause.is_none(), "only a process has streams");
        Ok(std::mem::take(&mut self.results).into_vec())
    }

    fn start(&mut self, inputs: &[UBig]) {
        let program = self.program;
        assert_eq!(inputs.len(), program.main.parameters.len(), "a run takes one input for each parameter");
        (self.fuel_used, self.has_changed) = (0, false);
        self.cells.clear();
        self.tasks.clear();
        self.frames.clear();
        self.frames.push(Frame { first_cell: 0, depth: 0, parent: 0 });
        for (parameter, input) in program.main.parameters.iter().zip(inputs) {
            let Parameter::Value(values) = parameter else { panic!("an open program cannot be run") };
            let mut low = 0;
            for &id in values {
                let width = program.values[id].width;
                let part = Op::Slice { low }.apply(&[(input, low + width)], width);
                self.bind(self.layout.values[id], Cell::Integer(part));
                low += width;
            }
        }
        self.enter(&program.main.body);
    }

    /// Goes on to the end of the run, or to its next transfer.
    fn resume(&mut self) -> Result<Option<Pause>, Diagnostic> {
        while let Some(task) = self.tasks.last_mut() {
            if let Task::Block(steps, _) = task
                && let Some(step) = steps.next()
            {
                self.consume_fuel(1, step.span)?;
                if let Some(done) = self.take_shortcut(step) {
                    let Some(Task::Block(steps, _)) = self.tasks.last_mut() else {
                        unreachable!("a shortcut adds no task")
                    };
                    *steps = steps.as_slice()[done - 1..].iter();
                    continue;
                }
                match self.step(step)? {
                    None => continue,
                    pause => return Ok(pause),
                }
            }
            match self.tasks.pop().expect("there is a task") {
                Task::Block(_, block) => {
                    self.results = block.results.iter().map(|&id| self.value(id).clone()).collect()
                }
                Task::Bind(step) => {
                    for (bits, &id) in std::mem::take(&mut self.results).into_iter().zip(&step.results) {
                        self.bind(self.layout.values[id], Cell::Integer(bits));
                    }
                }
                Task::Return => self.cells.truncate(self.frames.pop().expect("a λ is active").first_cell),
                Task::Repeat(repetition) => self.repeat(repetition)?,
            }
        }
        Ok(None)
    }

    fn position(&self, slot: Slot) -> usize {
        let mut frame = self.frames[self.frames.len() - 1];
        while frame.depth != slot.depth {
            frame = self.frames[frame.parent];
        }
        frame.first_cell + slot.cell as usize
    }

    fn bind(&mut self, slot: Slot, cell: Cell<'a>) {
        let position = self.position(slot);
        if position >= self.cells.len() {
            self.cells.resize(position + 1, Cell::Integer(UBig::ZERO));
        }
        self.cells[position] = cell;
    }

    fn integer(&self, slot: Slot) -> &UBig {
        match &self.cells[self.position(slot)] {
            Cell::Integer(bits) => bits,
            Cell::Closure(..) => unreachable!("a value's cell holds an integer"),
        }
    }

    fn value(&self, id: ValueId) -> &UBig {
        self.program.values[id].constant.as_ref().unwrap_or_else(|| self.integer(self.layout.values[id]))
    }

    fn closure(&self, lambda: &'a Lambda) -> Cell<'a> {
        Cell::Closure(lambda, self.frames.len() - 1)
    }

    fn enter(&mut self, block: &'a Block) {
        self.tasks.push(Task::Block(block.steps.iter(), block));
    }

    fn consume_fuel(&mut self, fuel: u64, span: Span) -> Result<(), Diagnostic> {
        self.fuel_used += fuel;
        if self.fuel_used <= self.limit {
            return Ok(());
        }
        Err(Diagnostic::error(format!("one run takes more than the limit of {} steps", self.limit))
            .label(span, "it had got this far")
            .help("make fewer calls of shared circuits, or raise the limit with `--max-steps`"))
    }

    /// Does a step, or adds the tasks that will.
    fn step(&mut self, step: &'a Step) -> Result<Option<Pause>, Diagnostic> {
        let program = self.program;
        if !step.results.is_empty()
            && matches!(step.action, Action::Apply(..) | Action::Extern(..) | Action::If(..))
        {
            self.tasks.push(Task::Bind(step));
        }
        match &step.action {
            Action::Op(Op::Index, operands) => self.give(step, self.choose(operands)),
            Action::Op(op, operands) => {
                let bits = |&id| (self.value(id), program.values[id].width);
                let operands: SmallVec<[Bits; 4]> = operands.iter().map(bits).collect();
                let result = op.apply(&operands, program.values[step.results[0]].width);
                drop(operands);
                self.give(step, result);
            }
            Action::Apply(name, arguments) => return self.apply(step, *name, arguments),
            Action::Extern(id, arguments) => {
                let module = &program.externs[*id];
                let model = module.model.as_ref().ok_or_else(|| no_model(module, step.span))?;
                self.call(model, 0, arguments);
            }
            Action::If(guard, blocks) => self.enter(&blocks[usize::from(self.value(*guard).is_zero())]),
            Action::Read(variable) => self.give(step, self.variable(*variable).clone()),
            Action::Fetch(memory, address) => self.give(step, self.fetch(*memory, *address)),
            Action::Share { name, circuit, .. } => self.bind(self.layout.names[*name], self.closure(circuit)),
            Action::Seq(blocks) | Action::Par(blocks) => {
                blocks.iter().rev().for_each(|block| self.enter(block))
            }
            Action::New(variable, value) | Action::Write(variable, value) => self.write(*variable, *value),
            Action::Put(memory, address, word) => {
                let word = self.value(*word).clone();
                if let Some(place) = self.address(*memory, *address) {
                    self.has_changed = self.has_changed || self.fetch(*memory, *address) != word;
                    self.memories[*memory].insert(place, word);
                }
            }
        }
        Ok(None)
    }

    fn write(&mut self, variable: VariableId, value: ValueId) {
        let bits = self.value(value).clone();
        if self.program.variables[variable].reset.is_some() {
            self.has_changed |= self.states[variable] != bits;
            self.states[variable] = bits;
        } else {
            self.bind(self.layout.variables[variable], Cell::Integer(bits));
        }
    }

    fn give(&mut self, step: &Step, result: UBig) {
        self.bind(self.layout.values[step.results[0]], Cell::Integer(result));
    }

    fn apply(
        &mut self,
        step: &'a Step,
        name: NameId,
        arguments: &'a [Argument],
    ) -> Result<Option<Pause>, Diagnostic> {
        let (program, span) = (self.program, step.span);
        if let Some(form) = Loop::of(program, step) {
            self.start_loop(form, span);
        } else if let Some(Transfer { stream, sent, .. }) = Transfer::of(program, step) {
            return Ok(Some(Pause { stream, sent: sent.map(|item| self.value(item).clone()), span }));
        } else if let Some(Assertion { holds, text }) = Assertion::of(program, step) {
            if self.value(holds).is_zero() {
                let error = Diagnostic::error(Assertion::failure(text)).label(span, "");
                return Err(error.help("correct the design or its inputs"));
            }
        } else {
            let Cell::Closure(lambda, frame) = self.cells[self.position(self.layout.names[name])] else {
                unreachable!("a name's cell holds a closure")
            };
            self.call(lambda, frame, arguments);
        }
        Ok(None)
    }

    fn call(&mut self, lambda: &'a Lambda, parent: usize, arguments: &'a [Argument]) {
        // The parameters have the first cells of the new frame, in order.
        let first_cell = self.cells.len();
        for argument in arguments {
            match argument {
                Argument::Lambda(lambda) => self.cells.push(self.closure(lambda)),
                Argument::Value(values) => {
                    values.iter().for_each(|&id| self.cells.push(Cell::Integer(self.value(id).clone())));
                }
            }
        }
        self.activate(lambda, parent, first_cell);
    }

    /// Starts a λ whose parameters are in the cells from `first_cell` on.
    fn activate(&mut self, lambda: &'a Lambda, parent: usize, first_cell: usize) {
        self.frames.push(Frame { first_cell, depth: self.frames[parent].depth + 1, parent });
        self.tasks.push(Task::Return);
        self.enter(&lambda.body);
    }

    fn variable(&self, variable: VariableId) -> &UBig {
        match self.program.variables[variable].reset {
            Some(_) => &self.states[variable],
            None => self.integer(self.layout.variables[variable]),
        }
    }

    fn address(&self, memory: MemoryId, address: ValueId) -> Option<usize> {
        let depth = self.program.memories[memory].depth as usize;
        usize::try_from(self.value(address)).ok().filter(|&address| address < depth)
    }

    fn fetch(&self, memory: MemoryId, address: ValueId) -> UBig {
        let word = self.address(memory, address).and_then(|address| {
            self.memories[memory].get(&address).or(self.program.memories[memory].contents.get(address))
        });
        word.cloned().unwrap_or_default()
    }
}

fn no_model(module: &Extern, call: Span) -> Diagnostic {
    Diagnostic::error(format!("the extern `{}` has no model to run", module.name))
        .label(call, "called here")
        .label(module.span, "declared here")
        .help(
            "end its declaration with `= term`, saying what the module computes; for a part that gos built, put its \
             source where its signature says",
        )
}
