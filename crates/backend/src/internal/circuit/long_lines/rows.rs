//! Finds the rows of registers in which each only feeds the next.

use dashu_int::UBig;

use crate::internal::circuit::{CellId, Circuit, Kind, Place};

pub struct Row {
    /// In the order in which a value passes them.
    pub cells: Vec<CellId>,
    pub enable: Option<CellId>,
    /// How many of its last stages need not be flip-flops.
    pub stages: u32,
    /// Their reset values: none, one for them all, or one for each.
    pub resets: Vec<UBig>,
}

impl Row {
    pub fn last(&self) -> CellId {
        self.cells[self.cells.len() - 1]
    }
}

/// The stages of a cell in a row.
pub fn depth(kind: &Kind) -> u32 {
    if let Kind::Register { depth, .. } = kind { *depth } else { 1 }
}

/// A register that holds data, and has one source.
struct Link<'a> {
    data: CellId,
    enable: Option<CellId>,
    reset: Option<&'a UBig>,
}

/// Control stays in flip-flops, where the proofs of `gos prove` can follow it.
fn link(circuit: &Circuit, id: CellId) -> Option<Link<'_>> {
    let reset = match (&circuit[id].kind, circuit[id].place) {
        (Kind::Register { reset: None, .. }, _) => None,
        (Kind::Register { depth: 1, reset } | Kind::Variable { reset }, Place::State) => reset.as_ref(),
        _ => return None,
    };
    let inputs = circuit.inputs(id);
    matches!(inputs.len(), 1 | 2).then(|| Link { data: inputs[0], enable: inputs.get(1).copied(), reset })
}

/// The register before this one in its row.
fn previous(circuit: &Circuit, id: CellId) -> Option<CellId> {
    let own = link(circuit, id)?;
    let before = link(circuit, own.data)?;
    let is_tapped = circuit.graph.neighbors(own.data).nth(1).is_some();
    (!is_tapped && before.enable == own.enable && before.reset.is_some() == own.reset.is_some())
        .then_some(own.data)
}

/// The rows that have at least `fewest` stages to move.
pub fn find(circuit: &Circuit, fewest: u32) -> Vec<Row> {
    let before: Vec<Option<CellId>> = circuit.graph.node_indices().map(|id| previous(circuit, id)).collect();
    let mut is_last = vec![true; before.len()];
    before.iter().flatten().for_each(|id| is_last[id.index()] = false);
    let is_candidate =
        |id: &CellId| is_last[id.index()] && (before[id.index()].is_some() || depth(&circuit[*id].kind) > 1);
    let row = |last: CellId| {
        let mut cells = Vec::from_iter(std::iter::successors(Some(last), |id| before[id.index()]));
        cells.reverse();
        row_of(circuit, cells)
    };
    circuit
        .graph
        .node_indices()
        .filter(is_candidate)
        .filter_map(row)
        .filter(|row| row.stages >= fewest)
        .collect()
}

fn row_of(circuit: &Circuit, mut cells: Vec<CellId>) -> Option<Row> {
    let first = link(circuit, cells[0])?;
    let kept = match circuit[first.data].kind {
        Kind::Register { .. } | Kind::Variable { .. } => 0,
        // A constant is there before any run is, and a reset must not lose it.
        Kind::Const(_) if first.reset.is_none() => return None,
        _ => 1,
    };
    let stages = cells.iter().map(|&id| depth(&circuit[id].kind)).sum::<u32>() - kept;
    let resets = cells.iter().filter_map(|&id| link(circuit, id)?.reset).skip(kept as usize);
    let resets: Vec<&UBig> = resets.collect();
    // One reset value needs no table, which is worth a few flip-flops at each end.
    let runs = resets.chunk_by(|one, next| one == next).scan(0, |end, run| {
        *end += run.len();
        Some((*end, run))
    });
    match runs.max_by_key(|(_, run)| run.len()) {
        Some((end, run)) if 8 * run.len() >= 7 * resets.len() => {
            cells.truncate(kept as usize + end);
            Some(Row { cells, enable: first.enable, stages: run.len() as u32, resets: vec![run[0].clone()] })
        }
        _ => Some(Row { cells, enable: first.enable, stages, resets: resets.into_iter().cloned().collect() }),
    }
}
