//! The symbolic store: the node that each variable holds at this point of the run.

use std::collections::BTreeMap;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::internal::dataflow::{CallId, NodeId, StateId};

#[derive(Default)]
pub struct Store {
    /// The shared call that made each variable.
    makers: IndexVec<StateId, Option<CallId>>,
    /// What the current region has written.
    written: FxHashMap<StateId, NodeId>,
    /// What it found in the variables that it has read before that.
    found: FxHashMap<StateId, NodeId>,
    /// Each of its writes, with the one that it replaced.
    journal: Vec<(StateId, Option<NodeId>)>,
}

/// A point of the current region.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    variables: usize,
    writes: usize,
}

impl Checkpoint {
    pub const START_OF_REGION: Checkpoint = Checkpoint { variables: usize::MAX, writes: 0 };
}

impl Store {
    pub fn add(&mut self, maker: Option<CallId>) {
        self.makers.push(maker);
    }

    pub fn maker(&self, variable: StateId) -> Option<CallId> {
        self.makers[variable]
    }

    /// `None` if the region has yet to load it.
    pub fn value(&self, variable: StateId) -> Option<NodeId> {
        self.written.get(&variable).or_else(|| self.found.get(&variable)).copied()
    }

    pub fn found(&mut self, variable: StateId, load: NodeId) {
        self.found.insert(variable, load);
    }

    pub fn write(&mut self, variable: StateId, value: NodeId) {
        self.journal.push((variable, self.written.insert(variable, value)));
    }

    /// A write that the end of a branch does not take back. The other branch reads a memory after this one's writes.
    pub fn write_for_good(&mut self, variable: StateId, value: NodeId) {
        self.written.insert(variable, value);
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { variables: self.makers.len(), writes: self.journal.len() }
    }

    /// What the variables that were there at `checkpoint`, and have been written since, hold now.
    pub fn written_since(&self, checkpoint: Checkpoint) -> BTreeMap<StateId, NodeId> {
        let variables = self.journal[checkpoint.writes..].iter().map(|&(variable, _)| variable);
        variables
            .filter(|&variable| variable < checkpoint.variables)
            .map(|variable| (variable, self.written[&variable]))
            .collect()
    }

    /// Takes back the writes since `checkpoint`, and gives what they had left.
    pub fn undo(&mut self, checkpoint: Checkpoint) -> BTreeMap<StateId, NodeId> {
        let written = self.written_since(checkpoint);
        for (variable, replaced) in self.journal.drain(checkpoint.writes..).rev() {
            match replaced {
                Some(value) => self.written.insert(variable, value),
                None => self.written.remove(&variable),
            };
        }
        written
    }

    /// Ends the region, and gives what it has changed.
    pub fn flush(&mut self) -> BTreeMap<StateId, NodeId> {
        let (found, written) = (std::mem::take(&mut self.found), std::mem::take(&mut self.written));
        self.journal.clear();
        written.into_iter().filter(|(variable, value)| found.get(variable) != Some(value)).collect()
    }
}
