//! Moves large constant tables from logic into block RAM.

use dashu_int::UBig;
use gos_frontend::core::{Memory, MemoryId};
use gos_frontend::op::Op;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Splitter;
use crate::dataflow::{
    Call, CallId, Design, Graph, Kind, NodeId, Origin, Unit, UnitKind, address_width, rebuild,
};
use crate::delay::DelayModel;

/// With fewer words or bits than these, a table is cheaper in LUTs.
const FEWEST_WORDS: usize = 128;
const FEWEST_BITS: usize = 2048;

/// Gives each lookup in a large table a read port. A shared circuit calls nothing, so its tables stay logic.
pub(super) fn extract(design: &mut Design, model: &DelayModel, budget: u32) {
    let mut lookups: Vec<NodeId> =
        design.top.nodes.indices().filter(|&id| is_large_table(&design.top, id)).collect();
    if lookups.is_empty() {
        return;
    }
    // A ROM takes more than a cycle, which would slow a loop that logic lets close in one.
    let on_loops = nodes_on_loops(design);
    lookups.retain(|&id| !on_loops.contains(&id) || model.node(&design.top, id) > budget);
    let old = std::mem::take(&mut design.top);
    let mut spare_ports = FxHashMap::default();
    let mut calls = FxHashMap::default();
    for id in lookups {
        // A block RAM has two ports, so a second lookup in the same words is free.
        let words = &old[id].operands[1..];
        let memory = spare_ports.remove(words).unwrap_or_else(|| {
            let memory = design.memories.push(rom(&old, id));
            spare_ports.insert(words, memory);
            memory
        });
        calls.insert(id, add_read_port(design, memory, &old[id].origin));
    }
    design.top = rebuild(&old, |builder, id, operands| {
        let call = *calls.get(&id)?;
        Some(Splitter { builder, model, budget, room: usize::MAX }.read(
            call,
            operands[0],
            operands.len() as u32 - 1,
            old[id].width,
        ))
    });
}

fn is_large_table(graph: &Graph, id: NodeId) -> bool {
    let node = &graph[id];
    let (Some(Op::Index), [index, words @ ..]) = (node.op(), &node.operands[..]) else { return false };
    words.len() >= FEWEST_WORDS
        && words.len() * node.width as usize >= FEWEST_BITS
        && graph[*index].width >= address_width(words.len() as u32)
        && words.iter().all(|&word| graph.constant(word).is_some())
}

fn rom(graph: &Graph, lookup: NodeId) -> Memory {
    let node = &graph[lookup];
    let contents: Vec<UBig> =
        node.operands[1..].iter().filter_map(|&word| graph.constant(word).cloned()).collect();
    Memory {
        name: "rom".into(),
        span: node.origin.span,
        width: node.width,
        depth: contents.len() as u32,
        contents,
    }
}

fn add_read_port(design: &mut Design, memory: MemoryId, origin: &Origin) -> CallId {
    let Memory { name, width, depth, .. } = &design.memories[memory];
    let unit = design.units.push(Unit {
        name: name.clone(),
        span: origin.span,
        kind: UnitKind::ReadPort(memory),
        copies: 1,
        inputs: vec![address_width(*depth)],
        outputs: vec![*width],
    });
    design.calls.push(Call { unit, span: origin.span })
}

impl Splitter<'_> {
    /// The word at an index, or zero past the last. The test is left for the cutting that follows.
    fn read(&mut self, call: CallId, index: NodeId, depth: u32, width: u32) -> NodeId {
        let address = self.builder.slice(index, 0, address_width(depth));
        self.builder.node(Kind::Send(call, 0), &[address], self.width(address));
        let word = self.builder.node(Kind::Receive(call, 0), &[], width);
        if address == index && depth.is_power_of_two() {
            return word;
        }
        let depth = self.builder.constant(UBig::from(depth), self.width(index));
        let in_range = self.builder.op(Op::Less { signed: false }, &[index, depth], 1);
        self.only_if(in_range, word)
    }
}

/// The nodes of the top graph whose value comes back to them in a later run, through a state or a memory.
fn nodes_on_loops(design: &Design) -> FxHashSet<NodeId> {
    let mut flow = DiGraph::<(), ()>::new();
    let mut vertices = |count: usize| -> Vec<NodeIndex> { (0..count).map(|_| flow.add_node(())).collect() };
    let [nodes, states, calls, memories] =
        [design.top.nodes.len(), design.states.len(), design.calls.len(), design.memories.len()]
            .map(&mut vertices);
    for (node, &vertex) in design.top.nodes.iter().zip(&nodes) {
        flow.extend_with_edges(node.operands.iter().map(|operand| (nodes[operand.index()], vertex)));
        flow.extend_with_edges(match node.kind {
            Kind::Load(state) => Some((states[state.index()], vertex)),
            Kind::Store(state) => Some((vertex, states[state.index()])),
            Kind::Receive(call, _) => Some((calls[call.index()], vertex)),
            Kind::Send(call, _) => Some((vertex, calls[call.index()])),
            _ => None,
        });
    }
    for (call, &vertex) in design.calls.iter().zip(&calls) {
        flow.extend_with_edges(match design.units[call.unit].kind {
            UnitKind::ReadPort(memory) => Some((memories[memory.index()], vertex)),
            UnitKind::WritePort(memory) => Some((vertex, memories[memory.index()])),
            _ => None,
        });
    }
    let cyclic = kosaraju_scc(&flow).into_iter().filter(|component| component.len() > 1).flatten();
    cyclic.map(NodeIndex::index).filter(|&at| at < nodes.len()).map(NodeId::new).collect()
}
