//! What the passes before `split` need of it to keep to `--max-dsps`: the DSP blocks that products will take, and early cuts.

use std::collections::BTreeMap;

use gos_frontend::op::Op;

use super::Splitter;
use crate::internal::dataflow::{Graph, NodeId, rebuild};
use crate::internal::delay::DelayModel;

/// A product of more tiles is not cut early, where nothing bounds the size of a graph.
const MOST_TILES_CUT_EARLY: u64 = 256;
/// Nor is a wider division, which takes no DSP block.
const WIDEST_DIVISION_CUT_EARLY: u32 = super::divide::WIDEST_RECIPROCAL;

/// The tiles of a product of factors with so many bits. Without DSP blocks, a product is one tile.
pub fn count([left, right]: [u32; 2], signed: bool, width: u32, model: &DelayModel) -> u64 {
    let Some((long_port, short_port)) = model.dsp_ports(signed) else { return 1 };
    let sign = u32::from(signed);
    let digits = |bits: u32, port: u32| (bits - sign).div_ceil(port - sign).max(1);
    let long_digits = digits(left.max(right), long_port);
    let in_row =
        |at: u32| width.saturating_sub(at * (short_port - sign)).div_ceil(long_port - sign).min(long_digits);
    (0..digits(left.min(right), short_port)).map(|at| u64::from(in_row(at))).sum()
}

/// The same for a node; 0 unless it is a product.
pub fn of_node(graph: &Graph, id: NodeId, model: &DelayModel) -> u64 {
    let node = &graph[id];
    let Some(Op::Mul { signed }) = node.op() else { return 0 };
    count([0, 1].map(|at| graph[node.operands[at]].width), signed, node.width, model)
}

/// The tiles of all products.
pub fn in_graph(graph: &Graph, model: &DelayModel) -> u64 {
    graph.nodes.indices().map(|id| of_node(graph, id, model)).sum()
}

/// The DSP blocks that are left if whole products of one size take turns.
pub fn when_shared_whole(graph: &Graph, model: &DelayModel, turns: u32) -> u64 {
    let mut products_by_tiles: BTreeMap<u64, u64> = BTreeMap::new();
    graph
        .nodes
        .indices()
        .for_each(|id| *products_by_tiles.entry(of_node(graph, id, model)).or_default() += 1);
    products_by_tiles.into_iter().map(|(tiles, products)| tiles * products.div_ceil(turns.into())).sum()
}

/// Cuts wide products into tiles, so that those can take turns.
pub fn cut_products(graph: &Graph, model: &DelayModel) -> Graph {
    cut(graph, model, |id| (2..=MOST_TILES_CUT_EARLY).contains(&of_node(graph, id, model)))
}

/// Builds the divisions by constants, and leaves their products whole; `None` if there are none.
pub fn with_reciprocals(graph: &Graph, model: &DelayModel) -> Option<Graph> {
    let is_chosen = |id: NodeId| {
        matches!(graph[id].op(), Some(Op::Div { .. } | Op::Rem { .. }))
            && graph[id].width <= WIDEST_DIVISION_CUT_EARLY
            && graph.constant(graph[id].operands[1]).is_some()
    };
    graph.nodes.indices().any(is_chosen).then(|| cut(graph, &model.with_endless_dsp_ports(), is_chosen))
}

fn cut(graph: &Graph, model: &DelayModel, is_chosen: impl Fn(NodeId) -> bool) -> Graph {
    rebuild(graph, |builder, id, operands| {
        let op = graph[id].op().filter(|_| is_chosen(id))?;
        Some(Splitter { builder, model, budget: u32::MAX, room: usize::MAX }.op(
            op,
            operands,
            graph[id].width,
        ))
    })
}
