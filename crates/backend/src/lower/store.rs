//! The symbolic store: the node that each variable holds at this point of the run.

use std::collections::BTreeMap;

use gos_frontend::core::VariableId;
use index_vec::{IndexVec, define_index_type};

use crate::dataflow::{CallId, NodeId};

define_index_type! {
    /// One evaluation of a `new`, or a state.
    pub struct CellId = u32;
}

pub struct Cell {
    pub variable: VariableId,
    /// The shared call that made it.
    pub call: Option<CallId>,
    pub value: NodeId,
}

#[derive(Default)]
pub struct Store {
    pub cells: IndexVec<CellId, Cell>,
    /// Each write, with the value that it replaced.
    journal: Vec<(CellId, NodeId)>,
}

/// A point of the run.
#[derive(Clone, Copy)]
pub struct Mark {
    cells: usize,
    writes: usize,
}

impl Store {
    pub fn write(&mut self, cell: CellId, value: NodeId) {
        self.journal.push((cell, std::mem::replace(&mut self.cells[cell].value, value)));
    }

    pub fn mark(&self) -> Mark {
        Mark { cells: self.cells.len(), writes: self.journal.len() }
    }

    /// What the cells that were there at `mark`, and have been written since, hold now.
    pub fn written_since(&self, mark: Mark) -> BTreeMap<CellId, NodeId> {
        let cells = self.journal[mark.writes..].iter().map(|&(cell, _)| cell);
        cells.filter(|&cell| cell < mark.cells).map(|cell| (cell, self.cells[cell].value)).collect()
    }

    /// Takes back the writes since `mark`, and gives what they had left.
    pub fn undo(&mut self, mark: Mark) -> BTreeMap<CellId, NodeId> {
        let written = self.written_since(mark);
        for (cell, replaced) in self.journal.drain(mark.writes..).rev() {
            self.cells[cell].value = replaced;
        }
        written
    }
}
