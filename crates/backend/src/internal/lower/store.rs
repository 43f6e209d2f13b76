//! The symbolic store: the node that each variable holds at this point of the run.

use std::collections::BTreeMap;

use gos_frontend::core::VariableId;
use index_vec::{IndexVec, define_index_type};

use crate::internal::dataflow::{CallId, NodeId};

define_index_type! {
    /// One evaluation of a `new`, or a state.
    pub struct LocationId = u32;
}

pub struct Location {
    pub variable: VariableId,
    /// The shared call that made it.
    pub call: Option<CallId>,
    pub value: NodeId,
}

#[derive(Default)]
pub struct Store {
    pub locations: IndexVec<LocationId, Location>,
    /// Each write, with the value that it replaced.
    journal: Vec<(LocationId, NodeId)>,
}

/// A point of the run.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    locations: usize,
    writes: usize,
}

impl Store {
    pub fn write(&mut self, location: LocationId, value: NodeId) {
        self.journal.push((location, std::mem::replace(&mut self.locations[location].value, value)));
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { locations: self.locations.len(), writes: self.journal.len() }
    }

    /// What the locations that were there at `checkpoint`, and have been written since, hold now.
    pub fn written_since(&self, checkpoint: Checkpoint) -> BTreeMap<LocationId, NodeId> {
        let locations = self.journal[checkpoint.writes..].iter().map(|&(location, _)| location);
        locations
            .filter(|&location| location < checkpoint.locations)
            .map(|location| (location, self.locations[location].value))
            .collect()
    }

    /// Takes back the writes since `checkpoint`, and gives what they had left.
    pub fn undo(&mut self, checkpoint: Checkpoint) -> BTreeMap<LocationId, NodeId> {
        let written = self.written_since(checkpoint);
        for (location, replaced) in self.journal.drain(checkpoint.writes..).rev() {
            self.locations[location].value = replaced;
        }
        written
    }
}
