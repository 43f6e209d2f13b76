//! What each wire is called, before the names are made distinct.
//!
//! A cell that the source did not name goes by the nearest name that it did. Wiring and registers only pass a value
//! on, so they look back to where it comes from: `angle_msb`. Logic is a step toward a value, so it looks ahead to
//! what it is for: `angle_sum`.

use std::collections::VecDeque;

use gos_frontend::op::Op;

use super::names::stem;
use crate::internal::circuit::{CellId, Circuit, Kind, Place};

/// The stem of each cell's name, by its index.
pub fn stems(circuit: &Circuit) -> Vec<String> {
    let mut bases = nearest_readers(circuit);
    let mut stems: Vec<String> = Vec::with_capacity(bases.len());
    for id in circuit.graph.node_indices() {
        let (cell, at) = (&circuit[id], id.index());
        let passes_on =
            matches!(cell.kind, Kind::Register { .. } | Kind::Op(Op::Slice { .. } | Op::Extend { .. }));
        let source = passes_on.then(|| circuit.inputs(id)[0]).filter(|&source| !circuit.is_constant(source));
        if cell.origin.name.is_none() {
            source.inspect(|source| bases[at] = bases[source.index()]);
        }
        stems.push(match (&cell.origin.name, &cell.kind, source) {
            (Some(name), ..) => stem(name),
            (None, Kind::Register { .. }, Some(source)) if source < id => stems[source.index()].clone(),
            (None, &Kind::Op(op), _) => format!("{}_{}", stem(bases[at]), result_of(circuit, id, op)),
            (None, ..) => stem(bases[at]),
        });
    }
    stems
}

/// For each cell, its own name or that of the nearest cell that it leads to. A name does not reach into a shared
/// circuit, which works for other clients too.
fn nearest_readers(circuit: &Circuit) -> Vec<&str> {
    let own = |id: CellId| match &circuit[id].kind {
        Kind::Output(port) => Some(&**port),
        _ => circuit[id].origin.name.as_deref(),
    };
    let instance =
        |id: CellId| if let Place::Unit { instance, .. } = circuit[id].place { Some(instance) } else { None };
    let mut names: Vec<Option<&str>> = circuit.graph.node_indices().map(own).collect();
    let mut waiting: VecDeque<CellId> =
        circuit.graph.node_indices().filter(|id| names[id.index()].is_some()).collect();
    while let Some(reader) = waiting.pop_front() {
        for input in circuit.inputs(reader) {
            if names[input.index()].is_none() {
                let entered = instance(input).filter(|&inside| instance(reader) != Some(inside));
                names[input.index()] =
                    entered.map(|at| &*circuit.instances[at].name).or(names[reader.index()]);
                waiting.push_back(input);
            }
        }
    }
    // What follows a space is the compiler's remark on that one value, as in `crc inverted`.
    names.into_iter().map(|name| name.and_then(|name| name.split(' ').next()).unwrap_or("net")).collect()
}

fn result_of(circuit: &Circuit, id: CellId, op: Op) -> &'static str {
    match op {
        Op::Add => "sum",
        Op::Sub => "difference",
        Op::Mul { .. } => "product",
        Op::Div { .. } => "quotient",
        Op::Rem { .. } => "remainder",
        Op::And => "and",
        Op::Or => "or",
        Op::Xor => "xor",
        Op::Not => "not",
        Op::Parity => "parity",
        Op::Shl | Op::Shr { .. } => "shifted",
        Op::Eq => "equal",
        Op::Less { .. } => "less",
        Op::Select => "choice",
        Op::Index => "lookup",
        Op::Concat => "joined",
        Op::Extend { .. } => "wide",
        Op::Slice { low } => {
            let (width, whole) = (circuit[id].width, circuit[circuit.inputs(id)[0]].width);
            match (low == 0, low + width == whole, width == 1) {
                (true, _, true) => "lsb",
                (_, true, true) => "msb",
                (_, _, true) => "bit",
                (true, ..) => "low",
                (_, true, _) => "high",
                _ => "middle",
            }
        }
    }
}
