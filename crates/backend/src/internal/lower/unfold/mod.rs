//! Runs the core term once on symbolic values.

mod calls;
mod control;
mod frames;
mod lane_writes;
mod loops;
mod memories;
mod regions;
mod streams;

use gos_frontend::core::{Action, Block, MemoryId, Parameter, Program, Step, ValueId, Variable, VariableId};
use gos_frontend::internal::{Assertion, Loop, Transfer, has_loops};
use gos_frontend::op::Op;
use gos_frontend::{Diagnostic, Limits, Span, with_stack};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use self::control::Fence;
use self::frames::{Binding, Frame, FrameId, Key};
use self::lane_writes::LastWrite;
use self::memories::Entry;
use super::Choices;
use super::forwarding::Histories;
use super::memory::{MemoryPorts, Update};
use super::positions::{BlockId, MAIN, Positions, StepId};
use super::sharing::Sharing;
use super::store::Store;
use super::trace::{Cursor, Trace};
use crate::internal::dataflow::controller::{Process, Register};
use crate::internal::dataflow::{Kind, NodeId, Origin, State, StateId};
use crate::internal::storage::{LaneWrite, lanes_of};

/// What a step of unfolding counts for against the limit, since it leaves nodes behind.
const STEP_COST: u64 = 10;

struct Unfolder<'a> {
    program: &'a Program,
    trace: Trace,
    frames: IndexVec<FrameId, Frame<'a>>,
    positions: Positions,
    store: Store,
    memories: IndexVec<MemoryId, MemoryPorts<'a>>,
    sharing: Sharing,
    /// The guard of each enclosing `if`, and whether this is the branch where it is set.
    branches: Vec<(NodeId, bool)>,
    fence: Option<Fence>,
    /// The registers of each history of each memory.
    entries: FxHashMap<(MemoryId, u32), Vec<Entry>>,
    last_writes: FxHashMap<MemoryId, LastWrite>,
    /// Whether the run has any control flow.
    has_loops: bool,
    keeps_assertions: bool,
    /// How many of the enclosing `if`s are control flow.
    conditions: u32,
    /// How many reads and writes of the store there have been.
    accesses: u64,
    steps: u64,
    step_limit: u64,
}

type Values = Result<Vec<NodeId>, Diagnostic>;

pub fn unfold(
    program: &Program,
    histories: &Histories,
    choices: Choices,
    limits: &Limits,
) -> Result<Trace, Diagnostic> {
    let mut trace = Trace::default();
    let parameters = program.inputs.len() as u32;
    (trace.inputs, trace.settings) = (program.inputs.clone(), parameters - choices.settings..parameters);
    trace.flow.process = choices.is_process.then(Process::default);
    trace.lanes = lanes_of(program);
    trace.start_region();
    let memories = program.memories.iter_enumerated().map(|(id, memory)| {
        MemoryPorts::new(&mut trace, id, memory, histories.get(&id).cloned().unwrap_or_default())
    });
    let mut unfolder = Unfolder {
        program,
        memories: memories.collect(),
        trace,
        frames: IndexVec::new(),
        positions: Positions::default(),
        store: Store::default(),
        sharing: Sharing::default(),
        branches: Vec::new(),
        fence: None,
        entries: FxHashMap::default(),
        last_writes: FxHashMap::default(),
        has_loops: choices.is_process || has_loops(program),
        keeps_assertions: choices.keeps_assertions,
        conditions: 0,
        accesses: 0,
        steps: 0,
        step_limit: limits.steps,
    };
    unfolder.run()?;
    Ok(unfolder.trace)
}

impl<'a> Unfolder<'a> {
    fn run(&mut self) -> Result<(), Diagnostic> {
        let frame = self.frames.push(Frame::default());
        self.bind_inputs(frame);
        let mut lasting = self.declare_states(frame);
        lasting.extend(self.declare_histories());
        lasting.iter().for_each(|&state| _ = self.read(state));
        let results = self.block(&self.program.main.body, MAIN, frame)?;
        for (port, result) in (0..).zip(results) {
            let mut cursor = Cursor::top(Origin { span: self.program.span, name: None });
            self.trace.node(&mut cursor, Kind::Output(port), &[result], self.trace.width(result));
        }
        if self.trace.flow.regions.len() > 1 || self.trace.flow.process.is_some() {
            self.leave_variables();
            return Ok(());
        }
        for state in lasting {
            let value = self.read(state);
            self.store_node(state, value);
        }
        Ok(())
    }

    fn bind_inputs(&mut self, frame: FrameId) {
        let program = self.program;
        for (port, (input, parameter)) in (0..).zip(program.inputs.iter().zip(&program.main.parameters)) {
            let Parameter::Value(values) = parameter else { unreachable!("a closed program takes values") };
            let named = |name: &str| Origin { span: input.span, name: Some(name.into()) };
            let whole = self.trace.node(
                &mut Cursor::top(named(&input.name)),
                Kind::Input(port),
                &[],
                input.ty.width() as u32,
            );
            let mut low = 0;
            for (&value, (path, int)) in values.iter().zip(input.ty.scalars()) {
                let node = match values.len() {
                    1 => whole,
                    _ => {
                        // Only the value knows the name of a field.
                        let field = program.values[value].name.as_deref().filter(|name| name.contains('.'));
                        let origin = named(field.unwrap_or(&format!("{}{path}", input.name)));
                        self.trace.op(&mut Cursor::top(origin), Op::Slice { low }, &[whole], int.width)
                    }
                };
                self.bind(frame, Key::Value(value), Binding::Value(node));
                low += int.width;
            }
        }
    }

    fn declare_states(&mut self, frame: FrameId) -> Vec<StateId> {
        let states =
            self.program.variables.iter_enumerated().filter(|(_, variable)| variable.reset.is_some());
        states.map(|(id, _)| self.allocate(frame, id)).collect()
    }

    fn allocate(&mut self, frame: FrameId, id: VariableId) -> StateId {
        let Variable { name, span, width, reset } = self.program.variables[id].clone();
        let (is_persistent, reset) = (reset.is_some(), reset.unwrap_or_default());
        let variable = self.declare(
            Register { state: State { name, span, width, reset }, is_persistent },
            self.frames[frame].call,
        );
        self.bind(frame, Key::Variable(id), Binding::Variable(variable));
        variable
    }

    fn bind(&mut self, frame: FrameId, key: Key, binding: Binding<'a>) {
        self.frames[frame].bound.insert(key, binding);
    }

    fn find(&self, frame: FrameId, key: Key) -> Option<Binding<'a>> {
        let mut frames = std::iter::successors(Some(frame), |&frame| self.frames[frame].parent);
        frames.find_map(|frame| self.frames[frame].bound.get(&key)).copied()
    }

    fn lookup(&self, frame: FrameId, key: Key) -> Binding<'a> {
        self.find(frame, key).expect("core terms are well scoped")
    }

    fn variable(&self, frame: FrameId, id: VariableId) -> StateId {
        let Binding::Variable(variable) = self.lookup(frame, Key::Variable(id)) else { unreachable!() };
        variable
    }

    fn value(&mut self, frame: FrameId, id: ValueId, span: Span) -> NodeId {
        let value = &self.program.values[id];
        if let Some(bits) = &value.constant {
            return self.trace.constant(bits.clone(), value.width, span);
        }
        let Binding::Value(node) = self.lookup(frame, Key::Value(id)) else { unreachable!() };
        node
    }

    /// A value as a step reads it: in the second half of a `seq`, not before the first has finished.
    fn operand(&mut self, cursor: &mut Cursor, frame: FrameId, id: ValueId) -> NodeId {
        let node = self.value(frame, id, cursor.origin.span);
        self.behind_fence(cursor, node)
    }

    /// Runs the `nth` branch or half of a step.
    fn child(&mut self, blocks: &'a [Block; 2], step: StepId, nth: usize, frame: FrameId) -> Values {
        let id = self.positions.child(step, nth);
        self.block(&blocks[nth], id, frame)
    }

    fn block(&mut self, block: &'a Block, id: BlockId, frame: FrameId) -> Values {
        for (index, step) in block.steps.iter().enumerate() {
            self.spend(1 + step.results.len(), step.span)?;
            let results = with_stack(|| self.step(step, StepId { block: id, index }, frame))?;
            for (&value, node) in step.results.iter().zip(results) {
                self.bind(frame, Key::Value(value), Binding::Value(node));
            }
        }
        Ok(block.results.iter().map(|&value| self.value(frame, value, self.program.span)).collect())
    }

    fn spend(&mut self, steps: usize, span: Span) -> Result<(), Diagnostic> {
        self.steps += steps as u64 * STEP_COST;
        if self.steps <= self.step_limit {
            return Ok(());
        }
        Err(Diagnostic::error(format!("the design is past the limit of {} steps", self.step_limit))
            .label(span, "reached here, with every shared call written out")
            .help("make the design smaller, or raise the limit with `--max-steps`"))
    }

    fn step(&mut self, step: &'a Step, id: StepId, frame: FrameId) -> Values {
        let result = step.results.first().map(|&value| &self.program.values[value]);
        let origin = Origin { span: step.span, name: result.and_then(|value| value.name.clone()) };
        let cursor = &mut Cursor::new(self.frames[frame].call, id, origin);
        if matches!(step.action, Action::Read(_) | Action::Write(..) | Action::Fetch(..) | Action::Put(..)) {
            self.accesses += 1;
        }
        match Loop::of(self.program, step) {
            Some(Loop::For(shared)) => return self.repeat_for(frame, id, step.span, shared),
            Some(Loop::While { condition, body }) => {
                return self.repeat_while(frame, id, step.span, [condition, body]).map(|()| Vec::new());
            }
            None => {}
        }
        if let Some(assertion) = Assertion::of(self.program, step) {
            self.assert(assertion, frame, step.span);
            return Ok(Vec::new());
        }
        if let Some(transfer) = Transfer::of(self.program, step) {
            return self.transfer(transfer, step, frame);
        }
        if let Some(LaneWrite { memory, address, merged, word, enables }) = LaneWrite::of(self.program, step)
        {
            self.accesses += 1;
            let [at, merged, word, lanes] =
                [address, merged, word, enables].map(|id| self.operand(cursor, frame, id));
            self.put(memory, at, Update { merged, word, lanes: Some(lanes) }, cursor.origin.clone());
            return Ok(Vec::new());
        }
        match &step.action {
            Action::Op(op, operands) => {
                let operands: Vec<NodeId> =
                    operands.iter().map(|&id| self.operand(cursor, frame, id)).collect();
                let width = result.expect("an operation has a result").width;
                return Ok(vec![self.trace.op(cursor, *op, &operands, width)]);
            }
            Action::Apply(name, arguments) => return self.apply(cursor, frame, (*name, id), arguments),
            Action::Extern(module, arguments) => {
                return self.call_extern(cursor, frame, (*module, id), arguments);
            }
            Action::If(guard, branches) => return self.branch(cursor, frame, (*guard, id), branches),
            Action::Read(variable) => {
                let value = self.read(self.variable(frame, *variable));
                return Ok(vec![self.behind_fence(cursor, value)]);
            }
            Action::Fetch(memory, at) => {
                let at = self.operand(cursor, frame, *at);
                return Ok(vec![self.fetch(*memory, at, cursor.origin.clone())]);
            }
            Action::Share { name, copies, circuit } => {
                let closure = self.closure(circuit, frame, id, 0);
                self.bind(frame, Key::Name(*name), Binding::Shared(closure, *copies));
            }
            Action::Seq(halves) => self.sequence(cursor, frame, id, halves)?,
            Action::Par(halves) => {
                self.child(halves, id, 0, frame)?;
                self.child(halves, id, 1, frame)?;
            }
            Action::New(variable, value) => {
                let value = self.value(frame, *value, step.span);
                let variable = self.allocate(frame, *variable);
                self.store.write(variable, value);
            }
            Action::Write(variable, value) => {
                let value = self.operand(cursor, frame, *value);
                self.trace.name_if_unnamed(value, &self.program.variables[*variable].name);
                self.store.write(self.variable(frame, *variable), value);
            }
            Action::Put(memory, at, word) => {
                let (at, word) = (self.operand(cursor, frame, *at), self.operand(cursor, frame, *word));
                let lanes = self.all_lanes(*memory, step.span);
                self.put(*memory, at, Update { merged: word, word, lanes }, cursor.origin.clone());
            }
        }
        Ok(Vec::new())
    }
}
