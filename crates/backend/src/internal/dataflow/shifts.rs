//! The states that only hand their values on, and so are delays by whole runs.

use dashu_int::UBig;
use index_vec::{IndexVec, index_vec};

use super::{Design, Graph, Kind, NodeId, StateId};

/// Two or more states that are stored together, each from the one before.
pub(crate) struct ShiftRegister {
    /// What the first is stored from.
    pub input: NodeId,
    pub enable: NodeId,
    /// The tap at index `k` holds the input of `k + 1` shifts ago.
    pub taps: Vec<Tap>,
}

/// A state and its two nodes.
#[derive(Clone, Copy)]
pub(crate) struct Tap {
    pub state: StateId,
    pub load: NodeId,
    pub store: NodeId,
}

impl ShiftRegister {
    pub fn shifts_in_every_run(&self, graph: &Graph) -> bool {
        graph.constant(self.enable) == Some(&UBig::ONE)
    }
}

impl Design {
    /// Each state of a design without a controller.
    fn state_nodes(&self) -> IndexVec<StateId, Tap> {
        let unknown = |state| Tap { state, load: NodeId::new(0), store: NodeId::new(0) };
        let mut taps: IndexVec<StateId, Tap> = self.states.indices().map(unknown).collect();
        for (id, node) in self.top.nodes.iter_enumerated().take_while(|_| !self.states.is_empty()) {
            match node.kind {
                Kind::Load(state) => taps[state].load = id,
                Kind::Store(state) => taps[state].store = id,
                _ => {}
            }
        }
        taps
    }

    /// No state is in two. A kernel has none, since its states are not stored once in a run.
    pub(crate) fn shift_registers(&self) -> Vec<ShiftRegister> {
        if self.controller.is_some() {
            return Vec::new();
        }
        let (graph, taps) = (&self.top, self.state_nodes());
        let stored = |tap: &Tap| (graph[tap.store].operands[0], graph[tap.store].operands[1]);
        let mut next: IndexVec<StateId, Option<Tap>> = index_vec![None; taps.len()];
        let mut is_first = index_vec![true; taps.len()];
        for tap in &taps {
            let (value, enable) = stored(tap);
            if let Kind::Load(from) = graph[value].kind
                && stored(&taps[from]).1 == enable
                && next[from].is_none()
            {
                (next[from], is_first[tap.state]) = (Some(*tap), false);
            }
        }
        let register = |first: &Tap| {
            let (input, enable) = stored(first);
            let taps = std::iter::successors(Some(*first), |tap| next[tap.state]).collect();
            ShiftRegister { input, enable, taps }
        };
        let firsts = taps.iter().filter(|tap| is_first[tap.state] && next[tap.state].is_some());
        firsts.map(register).collect()
    }
}
