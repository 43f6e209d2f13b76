//! The controller of a design with loops, as the scheduler and the checker are told of it.
//!
//! The term is then a *kernel*. Each run of it makes one *transition*, from the start of the program or the head of a
//! loop to the next such place, and works only in the *regions* on its way. Each transition has an interval of its
//! own: the cycles from its start to that of the next.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use crate::term::NodeId;

define_index_type! {
    /// A basic block of the program.
    pub struct RegionId = u32;
}
define_index_type! {
    /// A place at which a transition starts.
    pub struct HeadId = u32;
}
define_index_type! {
    /// A [`Transition`].
    pub struct TransitionId = u32;
}

/// The cycles from the start of each transition to that of the next.
pub type Intervals = IndexVec<TransitionId, u32>;

/// One way from a head to the next.
#[derive(Clone, Debug)]
pub struct Transition {
    /// Where it starts.
    pub from: HeadId,
    /// Where the next one starts.
    pub to: HeadId,
    /// The regions that it may pass, in increasing order.
    pub regions: Vec<RegionId>,
    /// Whether it goes from one iteration of an innermost loop to the next.
    pub is_iteration: bool,
    /// A transition that must then be made so many times before any other: the rest of a loop of known length.
    pub then_repeats: Option<(TransitionId, u64)>,
    /// How many loops may repeat it, the sequence of runs being one where it makes a whole run. The deepest
    /// get their intervals first, and one at depth 0 moves no wide value for the sake of its interval.
    pub depth: u32,
}

/// The transitions of a kernel, and its steps that the controller reads.
#[derive(Clone, Debug)]
pub struct Automaton {
    /// Every transition.
    pub transitions: IndexVec<TransitionId, Transition>,
    /// The step that decides on each. Waiting for a run needs none.
    pub decisions: IndexVec<TransitionId, Option<NodeId>>,
    /// The step that says that the run has its result.
    pub done: NodeId,
    /// The region of each call. One that has none is its resource's only call, and may work in every cycle.
    pub regions: FxHashMap<NodeId, RegionId>,
}

impl Transition {
    /// The one transition of a design without loops.
    pub(super) fn whole_run() -> Self {
        let start = HeadId::new(0);
        Transition {
            from: start,
            to: start,
            regions: vec![RegionId::new(0)],
            is_iteration: true,
            then_repeats: None,
            depth: 1,
        }
    }

    /// Whether it may pass a region.
    pub fn passes(&self, region: RegionId) -> bool {
        self.regions.binary_search(&region).is_ok()
    }
}

/// Transitions, by what they start from and what they pass.
pub(super) struct Index<'a> {
    pub all: &'a IndexVec<TransitionId, Transition>,
    leaving: FxHashMap<HeadId, Vec<TransitionId>>,
    passing: FxHashMap<RegionId, Vec<TransitionId>>,
}

impl<'a> Index<'a> {
    pub fn new(all: &'a IndexVec<TransitionId, Transition>) -> Self {
        let mut index = Index { all, leaving: FxHashMap::default(), passing: FxHashMap::default() };
        for (id, transition) in all.iter_enumerated() {
            index.leaving.entry(transition.from).or_default().push(id);
            transition.regions.iter().for_each(|&region| index.passing.entry(region).or_default().push(id));
        }
        index
    }

    pub fn leaving(&self, head: HeadId) -> &[TransitionId] {
        self.leaving.get(&head).map_or(&[], Vec::as_slice)
    }

    pub fn passing(&self, region: RegionId) -> &[TransitionId] {
        self.passing.get(&region).map_or(&[], Vec::as_slice)
    }

    /// Whether one transition may pass both regions.
    pub fn are_together(&self, one: RegionId, other: RegionId) -> bool {
        self.passing(one).iter().any(|&id| self.all[id].passes(other))
    }
}
