//! The basic blocks of a run, and variables across them.
//!
//! Within a region a variable is just its latest value. A region loads what it finds in one, and stores what it leaves.

use dashu_int::UBig;
use gos_frontend::Span;
use gos_frontend::core::{Action, Argument, Block};
use gos_frontend::internal::{Loop, Transfer};
use gos_frontend::with_stack;

use super::frames::{Binding, FrameId, Key};
use super::{Unfolder, Values};
use crate::internal::dataflow::controller::{RegionId, Register};
use crate::internal::dataflow::{CallId, Kind, NodeId, Origin, State, StateId};
use crate::internal::lower::memory::MemoryPorts;
use crate::internal::lower::trace::Cursor;

impl Unfolder<'_> {
    /// A variable with no value yet. `call` is the shared call that makes it.
    pub(super) fn declare(&mut self, register: Register, call: Option<CallId>) -> StateId {
        self.store.add(call);
        self.trace.states.push(register)
    }

    /// A variable that carries a value of the run, and that the source did not declare.
    pub(super) fn temporary(&mut self, origin: Origin, width: u32) -> StateId {
        let name = origin.name.unwrap_or_else(|| "carried".into());
        self.declare(
            Register {
                state: State { name, span: origin.span, width, reset: UBig::ZERO },
                is_persistent: false,
            },
            None,
        )
    }

    pub(super) fn read(&mut self, state: StateId) -> NodeId {
        self.store.value(state).unwrap_or_else(|| {
            let variable = &self.trace.states[state];
            let (mut cursor, width) = (Cursor::top(variable.origin()), variable.state.width);
            let load = self.trace.node(&mut cursor, Kind::Load(state), &[], width);
            self.store.found(state, load);
            load
        })
    }

    /// Ends the current region, with a branch if there is a `guard`, and starts the next one.
    pub(super) fn next_region(&mut self, guard: Option<NodeId>) -> RegionId {
        self.leave_variables();
        self.memories.iter_mut().for_each(MemoryPorts::forget);
        self.last_writes.clear();
        self.fence = None;
        let ended = self.trace.region();
        self.trace.extents[ended].guard = guard;
        self.trace.start_region()
    }

    pub(super) fn leave_variables(&mut self) {
        for (state, value) in self.store.flush() {
            self.store_node(state, value);
        }
    }

    pub(super) fn store_node(&mut self, state: StateId, value: NodeId) {
        let mut cursor = Cursor::top(self.trace.states[state].origin());
        let always = self.trace.constant(UBig::ONE, 1, cursor.origin.span);
        self.trace.node(&mut cursor, Kind::Store(state), &[value, always], self.trace.width(value));
    }

    pub(super) fn link(&mut self, from: RegionId, to: &[RegionId]) {
        self.trace.flow.regions[from].successors = to.into();
    }

    /// An `if` as control flow. `arm` builds the branch for a set guard when given 0, and the other when given 1.
    pub(super) fn diamond(
        &mut self,
        guard: NodeId,
        span: Span,
        mut arm: impl FnMut(&mut Self, usize) -> Values,
    ) -> Values {
        let (fork, mut results, mut firsts, mut lasts) =
            (self.trace.region(), Vec::new(), Vec::new(), Vec::new());
        self.conditions += 1;
        for nth in 0..2 {
            firsts.push(self.next_region((nth == 0).then_some(guard)));
            for (at, value) in arm(self, nth)?.into_iter().enumerate() {
                if nth == 0 {
                    let origin = Origin { span, name: self.trace.graph[value].origin.name.clone() };
                    results.push(self.temporary(origin, self.trace.width(value)));
                }
                self.store.write(results[at], value);
            }
            lasts.push(self.trace.region());
        }
        self.conditions -= 1;
        let join = self.next_region(None);
        self.link(fork, &firsts);
        lasts.into_iter().for_each(|last| self.link(last, &[join]));
        Ok(results.into_iter().map(|result| self.read(result)).collect())
    }

    /// Whether running a block may meet a loop or a stream, in itself or in what its names stand for.
    pub(super) fn may_loop(&self, block: &Block, frame: FrameId) -> bool {
        let inside = |block: &Block| with_stack(|| self.may_loop(block, frame));
        let in_arguments = |arguments: &[Argument]| {
            arguments
                .iter()
                .any(|argument| matches!(argument, Argument::Lambda(lambda) if inside(&lambda.body)))
        };
        self.has_loops
            && block.steps.iter().any(|step| match &step.action {
                _ if Loop::of(self.program, step).is_some() || Transfer::of(self.program, step).is_some() => true,
                Action::Apply(name, arguments) => {
                    // A name that the block itself binds stands for something that this search meets too.
                    let bound = self.find(frame, Key::Name(*name));
                    matches!(bound, Some(Binding::Closure(closure) | Binding::Shared(closure, _)) if closure.may_loop) || in_arguments(arguments)
                }
                Action::Extern(_, arguments) => in_arguments(arguments),
                Action::Share { circuit, .. } => inside(&circuit.body),
                Action::If(_, blocks) | Action::Seq(blocks) | Action::Par(blocks) => blocks.iter().any(inside),
                _ => false,
            })
    }
}
