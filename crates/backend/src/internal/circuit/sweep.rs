//! Drops aliases, and the cells that no output or monitor depends on.

use petgraph::graph::DiGraph;

use super::{CellId, Circuit, Kind};

pub fn run(circuit: &mut Circuit) {
    let drivers = drivers(circuit);
    let is_root = |&id: &CellId| matches!(circuit[id].kind, Kind::Output(_) | Kind::Monitor(_));
    let mut waiting: Vec<CellId> = circuit.graph.node_indices().filter(is_root).collect();
    let mut live = vec![false; drivers.len()];
    while let Some(id) = waiting.pop() {
        if !std::mem::replace(&mut live[id.index()], true) {
            waiting.extend(circuit.inputs(id).iter().map(|input| drivers[input.index()]));
        }
    }
    let swept = DiGraph::with_capacity(circuit.graph.node_count(), circuit.graph.edge_count());
    let (cells, edges) = std::mem::replace(&mut circuit.graph, swept).into_nodes_edges();
    let keep =
        |(cell, live): (petgraph::graph::Node<_>, bool)| live.then(|| circuit.graph.add_node(cell.weight));
    let moved: Vec<Option<CellId>> = cells.into_iter().zip(live).map(keep).collect();
    circuit.states.iter_mut().for_each(|register| *register = register.and_then(|id| moved[id.index()]));
    circuit.kernel = None;
    for edge in edges {
        let driver = drivers[edge.source().index()];
        if let (Some(driver), Some(reader)) = (moved[driver.index()], moved[edge.target().index()]) {
            circuit.graph.add_edge(driver, reader, edge.weight);
        }
    }
}

/// The cell that each one stands for. A chain of aliases is followed once.
fn drivers(circuit: &Circuit) -> Vec<CellId> {
    let mut drivers: Vec<CellId> = circuit.graph.node_indices().collect();
    for start in circuit.graph.node_indices() {
        let (mut at, mut chain) = (start, Vec::new());
        while circuit[at].kind == Kind::Alias && drivers[at.index()] == at {
            chain.push(at);
            at = circuit.inputs(at)[0];
        }
        let driver = drivers[at.index()];
        chain.into_iter().for_each(|alias| drivers[alias.index()] = driver);
    }
    drivers
}
