//! Moves large constant tables from logic into block RAM.

use dashu_int::UBig;
use gos_frontend::core::{Memory, MemoryId};
use gos_frontend::op::Op;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::internal::dataflow::{
    Builder, Call, CallId, Design, Graph, Kind, NodeId, Origin, Unit, UnitKind, address_width, rebuild,
};
use crate::internal::delay::DelayModel;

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
    // A ROM takes more than a cycle, which would slow a recurrence that logic lets close in one.
    let on_recurrences: FxHashSet<NodeId> = design.recurrences().into_iter().flatten().collect();
    lookups.retain(|&id| !on_recurrences.contains(&id) || model.node(&design.top, id) > budget);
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
        Some(read(builder, *calls.get(&id)?, operands[0], operands.len() as u32 - 1, old[id].width))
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
        guard: None,
        is_accumulator: false,
    });
    design.calls.push(Call::new(unit, origin.span))
}

/// The word at an index, or zero past the last. The test is left for the cutting that follows.
fn read(builder: &mut Builder, call: CallId, index: NodeId, depth: u32, width: u32) -> NodeId {
    let address = builder.slice(index, 0, address_width(depth));
    builder.node(Kind::Send(call, 0), &[address], builder.width(address));
    let word = builder.node(Kind::Receive(call, 0), &[], width);
    if address == index && depth.is_power_of_two() {
        return word;
    }
    let depth = builder.constant(UBig::from(depth), builder.width(index));
    let in_range = builder.op(Op::Less { signed: false }, &[index, depth], 1);
    builder.only_if(in_range, word)
}
