//! Runs the core term once on symbolic values.

mod calls;
mod control;
mod frames;

use dashu_int::UBig;
use gos_frontend::core::{Action, Block, MemoryId, Parameter, Program, Step, ValueId, Variable, VariableId};
use gos_frontend::op::Op;
use gos_frontend::{Diagnostic, Limits, Span, with_stack};
use index_vec::IndexVec;

use self::control::Fence;
use self::frames::{Binding, Frame, FrameId, Key};
use super::memory::MemoryPorts;
use super::positions::{BlockId, MAIN, Positions, StepId};
use super::sharing::Sharing;
use super::store::{Location, LocationId, Store};
use super::trace::{Cursor, Trace};
use crate::internal::dataflow::{Kind, NodeId, Origin};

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
    /// How many reads and writes of the store there have been.
    accesses: u64,
    steps: u64,
    step_limit: u64,
}

type Values = Result<Vec<NodeId>, Diagnostic>;

pub fn unfold(program: &Program, limits: &Limits) -> Result<Trace, Diagnostic> {
    let mut trace = Trace::default();
    let memories =
        program.memories.iter_enumerated().map(|(id, memory)| MemoryPorts::new(&mut trace, id, memory));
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
        let locations = self.load_states(frame);
        let results = self.block(&self.program.main.body, MAIN, frame)?;
        for (port, result) in (0..).zip(results) {
            let mut cursor = Cursor::top(Origin { span: self.program.span, name: None });
            self.trace.node(&mut cursor, Kind::Output(port), &[result], self.trace.width(result));
        }
        for (state, location) in self.trace.states.indices().zip(locations) {
            let Location { variable, value, .. } = self.store.locations[location];
            let mut cursor =
                Cursor::top(self.variable_origin(variable, self.program.variables[variable].span));
            let always = self.trace.constant(UBig::ONE, 1, cursor.origin.span);
            self.trace.node(&mut cursor, Kind::Store(state), &[value, always], self.trace.width(value));
        }
        Ok(())
    }

    fn bind_inputs(&mut self, frame: FrameId) {
        let program = self.program;
        for (port, (input, parameter)) in (0..).zip(program.inputs.iter().zip(&program.main.parameters)) {
            let Parameter::Value(values) = parameter else { unreachable!("a closed program takes values") };
            let named =
                |path: &str| Origin { span: input.span, name: Some(format!("{}{path}", input.name).into()) };
            let whole =
                self.trace.node(&mut Cursor::top(named("")), Kind::Input(port), &[], input.ty.width() as u32);
            let mut low = 0;
            for (&value, (path, int)) in values.iter().zip(input.ty.scalars()) {
                let node = match values.len() {
                    1 => whole,
                    _ => {
                        self.trace.op(&mut Cursor::top(named(&path)), Op::Slice { low }, &[whole], int.width)
                    }
                };
                self.bind(frame, Key::Value(value), Binding::Value(node));
                low += int.width;
            }
        }
    }

    fn load_states(&mut self, frame: FrameId) -> Vec<LocationId> {
        let states =
            self.program.variables.iter_enumerated().filter(|(_, variable)| variable.reset.is_some());
        let load = |(id, variable): (VariableId, &Variable)| {
            let state = self.trace.states.push(id);
            let mut cursor = Cursor::top(self.variable_origin(id, variable.span));
            let value = self.trace.node(&mut cursor, Kind::Load(state), &[], variable.width);
            self.allocate(frame, id, value)
        };
        states.map(load).collect()
    }

    fn allocate(&mut self, frame: FrameId, variable: VariableId, value: NodeId) -> LocationId {
        let location = self.store.locations.push(Location { variable, call: self.frames[frame].call, value });
        self.bind(frame, Key::Variable(variable), Binding::Location(location));
        location
    }

    fn variable_origin(&self, variable: VariableId, span: Span) -> Origin {
        Origin { span, name: Some(self.program.variables[variable].name.clone()) }
    }

    fn bind(&mut self, frame: FrameId, key: Key, binding: Binding<'a>) {
        self.frames[frame].bound.insert(key, binding);
    }

    fn lookup(&self, frame: FrameId, key: Key) -> Binding<'a> {
        let mut frames = std::iter::successors(Some(frame), |&frame| self.frames[frame].parent);
        *frames.find_map(|frame| self.frames[frame].bound.get(&key)).expect("core terms are well scoped")
    }

    fn location(&self, frame: FrameId, variable: VariableId) -> LocationId {
        let Binding::Location(location) = self.lookup(frame, Key::Variable(variable)) else { unreachable!() };
        location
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
                let value = self.store.locations[self.location(frame, *variable)].value;
                return Ok(vec![self.behind_fence(cursor, value)]);
            }
            Action::Fetch(memory, at) => {
                let at = self.operand(cursor, frame, *at);
                return Ok(vec![self.memories[*memory].fetch(&mut self.trace, at, cursor.origin.clone())]);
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
                self.allocate(frame, *variable, value);
            }
            Action::Write(variable, value) => {
                let value = self.operand(cursor, frame, *value);
                self.trace.name_if_unnamed(value, &self.program.variables[*variable].name);
                self.store.write(self.location(frame, *variable), value);
            }
            Action::Put(memory, at, word) => {
                let (at, word) = (self.operand(cursor, frame, *at), self.operand(cursor, frame, *word));
                let guards = self.guards(step.span);
                self.memories[*memory].put(&mut self.trace, at, word, guards, cursor.origin.clone());
            }
        }
        Ok(Vec::new())
    }
}
