//! The control of a design with loops.
//!
//! Such a design's top graph is a *kernel*: one run of it makes one transition of an automaton. Besides the parameters
//! it has an input for each head, which is set if the transition starts there. Besides the results it has an output
//! for each transition, which is set if that is the one being made, and one that says that the run is done. What
//! outlives a transition is in registers, each with any number of loads and stores.
//!
//! A process is such a kernel too. Its last region leads back to its first, its result is a port for each stream, and a
//! transition that cannot make all its transfers makes none: it is a *wait*, from a head to the same head.

use std::sync::Arc;

use gos_frontend::Span;
pub use gos_inference::internal::clocked::{HeadId, RegionId, Transition, TransitionId};
use index_vec::{IndexVec, define_index_type};
use smallvec::SmallVec;

use super::{Origin, State, StateId};

define_index_type! {
    /// A [`Register`].
    pub struct RegisterId = u32;
}
define_index_type! {
    /// A [`Loop`].
    pub struct LoopId = u32;
}

/// The head at which each run starts.
pub const START: HeadId = HeadId::from_raw_unchecked(0);

/// What makes a flow a process.
#[derive(Clone, Debug, Default)]
pub struct Process {
    /// The head at which it starts after a reset.
    pub first_head: usize,
    /// The ends of its streams. The kernel has an output for each, in this order.
    pub ports: Vec<StreamPort>,
}

/// One end of a stream, as the kernel of a process sees it in the first cycle of a transition.
///
/// A receiving end has an input that says whether an item is there, and then one for the item. Its output takes the
/// item. A sending end has an input that says whether there is room. Its output is the item, and above that a bit that
/// says whether to send it.
#[derive(Clone, Debug)]
pub struct StreamPort {
    /// The number of the stream in its network.
    pub stream: usize,
    /// Its name.
    pub name: Arc<str>,
    /// The bits of an item.
    pub width: u32,
    /// Whether the process sends.
    pub is_sent: bool,
    /// Its first input of the kernel.
    pub input: u32,
}

/// The automaton around a kernel, and the kernel's registers.
#[derive(Clone, Debug)]
pub struct Controller {
    /// The program's control flow.
    pub flow: Flow,
    /// The input of the kernel for the first head. The others follow.
    pub first_head: u32,
    /// The output of the kernel that says that the run is done. Those of the transitions follow.
    pub done: u32,
    /// The registers.
    pub registers: IndexVec<RegisterId, Register>,
    /// Each state of the design is one load or one store of a register.
    pub ports: IndexVec<StateId, Port>,
    /// For each integer of the result, the register that shows it. The kernel has an output only for the others.
    pub results: Vec<Option<RegisterId>>,
}

/// A variable or a value that lasts from one transition to another.
#[derive(Clone, Debug)]
pub struct Register {
    /// Its name and width.
    pub state: State,
    /// Whether it lasts from run to run, and so needs its reset.
    pub is_persistent: bool,
}

/// One load or store of a [`Register`]. The loads of a transition see what earlier ones left.
#[derive(Clone, Copy, Debug)]
pub struct Port {
    /// Which.
    pub register: RegisterId,
    /// Where in the program.
    pub region: RegionId,
}

/// The basic blocks of a program, and the ways through them from head to head.
#[derive(Clone, Debug, Default)]
pub struct Flow {
    /// In program order. The run starts with the first and ends with the last.
    pub regions: IndexVec<RegionId, Region>,
    /// Each loop, before those inside it.
    pub loops: IndexVec<LoopId, Loop>,
    /// The region of each head.
    pub heads: IndexVec<HeadId, RegionId>,
    /// The transitions.
    pub transitions: IndexVec<TransitionId, Transition>,
    /// The last region of each transition; `None` for one that waits, for a run or for a stream.
    pub exits: IndexVec<TransitionId, Option<RegionId>>,
    /// Its streams, if it is a process.
    pub process: Option<Process>,
}

/// A basic block.
#[derive(Clone, Debug, Default)]
pub struct Region {
    /// Where control goes next: after a branch, first if the guard is set and second if it is clear.
    pub successors: SmallVec<[RegionId; 2]>,
    /// Its number, if transitions start here.
    pub head: Option<HeadId>,
    /// The port of its transfer. Such a region does nothing else.
    pub transfer: Option<usize>,
    /// Whether it is a head that only waits for the item of its successor. The region before that `receive` branches
    /// here if there is none, and so the `receive` itself never stalls.
    pub is_siding: bool,
}

/// A loop that stays one.
#[derive(Clone, Debug)]
pub struct Loop {
    /// Its header.
    pub span: Span,
    /// Whether it is a `while`.
    pub is_while: bool,
    /// How often it goes round, if that is constant.
    pub trips: Option<u64>,
    /// Whether a run may pass it by.
    pub is_conditional: bool,
    /// The copies of the body that one trip passes.
    pub copies: u32,
    /// Its regions. Control enters at the first, and leaves for the one after the last.
    pub regions: std::ops::Range<RegionId>,
}

impl Register {
    /// Its name and its declaration.
    pub fn origin(&self) -> Origin {
        Origin { span: self.state.span, name: Some(self.state.name.clone()) }
    }
}

impl Controller {
    /// The output of the kernel that decides on a transition.
    pub fn decision(&self, id: TransitionId) -> Option<u32> {
        (self.flow.exits[id].is_some() || self.flow.process.is_some()).then_some(self.done + 1 + id.raw())
    }

    /// The transition that an output of the kernel decides on.
    pub fn decided_by(&self, output: u32) -> Option<TransitionId> {
        output.checked_sub(self.done + 1).map(TransitionId::from_raw)
    }

    /// The head that an input of the kernel stands for.
    pub fn head_of(&self, input: u32) -> Option<HeadId> {
        input.checked_sub(self.first_head).map(HeadId::from_raw)
    }
}

impl Flow {
    /// Whether every run makes the same transitions, as the text shows it.
    pub fn is_fixed(&self) -> bool {
        self.process.is_none() && self.loops.iter().all(|each| each.trips.is_some() && !each.is_conditional)
    }

    /// The ends of its streams; none unless it is a process.
    pub fn ports(&self) -> &[StreamPort] {
        self.process.as_ref().map_or(&[], |process| &process.ports)
    }

    /// Whether a region is a `receive`.
    pub fn receives(&self, region: RegionId) -> bool {
        self.regions[region].transfer.is_some_and(|port| !self.ports()[port].is_sent)
    }

    /// The port whose item a siding waits for.
    pub fn awaited(&self, region: RegionId) -> Option<usize> {
        let Region { successors, is_siding, .. } = &self.regions[region];
        is_siding.then(|| self.regions[successors[0]].transfer)?
    }

    /// Whether a region is a `receive` that may turn its transition into a wait.
    pub fn may_stall(&self, region: RegionId) -> bool {
        // The region before a transfer is its only way in from the program.
        let has_siding =
            || self.regions[region - 1].successors.iter().any(|&next| self.regions[next].is_siding);
        self.receives(region) && (self.regions[region].head.is_some() || !has_siding())
    }

    /// The regions that transfer through a port.
    pub fn transfers(&self, port: usize) -> impl Iterator<Item = RegionId> {
        self.regions.indices().filter(move |&region| self.regions[region].transfer == Some(port))
    }

    /// Whether any of these regions transfers.
    pub fn has_transfers(&self, regions: &std::ops::Range<RegionId>) -> bool {
        self.regions[regions.clone()].iter().any(|region| region.transfer.is_some())
    }

    /// The transitions that wait for a stream.
    pub fn waits(&self) -> impl Iterator<Item = TransitionId> {
        self.exits.indices().filter(|&id| self.process.is_some() && self.exits[id].is_none())
    }

    /// The transition that does work and leads from a head back to it, in the innermost loop that has one.
    pub fn repetition(&self, head: HeadId) -> Option<TransitionId> {
        let returns = |&id: &TransitionId| {
            self.exits[id].is_some() && (self.transitions[id].from, self.transitions[id].to) == (head, head)
        };
        self.transitions.indices().filter(returns).max_by_key(|&id| self.transitions[id].depth)
    }

    /// The port that an input of the kernel belongs to, and whether that input is the item.
    pub fn port_of(&self, input: u32) -> Option<(usize, bool)> {
        let owns = |port: &StreamPort| input == port.input || !port.is_sent && input == port.input + 1;
        self.ports().iter().position(owns).map(|at| (at, input != self.ports()[at].input))
    }

    /// Whether a loop has none inside it.
    pub fn is_innermost(&self, id: LoopId) -> bool {
        self.loops.get(id + 1).is_none_or(|next| !self.loops[id].regions.contains(&next.regions.start))
    }

    /// The transition from one iteration of an innermost loop to the next.
    pub fn iteration(&self, id: LoopId) -> Option<TransitionId> {
        let head = self.regions[self.loops[id].regions.start].head;
        self.transitions.position(|transition| transition.is_iteration && Some(transition.from) == head)
    }
}
