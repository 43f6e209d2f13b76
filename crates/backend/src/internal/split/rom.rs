//! Moves large constant tables from logic into block RAM.

use dashu_int::UBig;
use gos_frontend::core::{Memory, MemoryId};
use gos_frontend::op::Op;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::internal::dataflow::{
    Builder, Call, CallId, Design, Graph, Kind, NodeId, Origin, Unit, UnitKind, address_width, rebuild,
};
use crate::internal::delay::DelayModel;
use crate::internal::options::Options;

/// With fewer words or bits than these, a table is cheaper in LUTs.
const FEWEST_WORDS: u64 = 128;
const FEWEST_BITS: u64 = 2048;

/// With `stores_eagerly`.
const FEWEST_WORDS_IF_EAGER: u64 = 6;

/// Whether a table of so many words of this width belongs in block RAM.
pub fn is_rom_sized(words: u64, width: u64, is_eager: bool) -> bool {
    match is_eager {
        true => words >= FEWEST_WORDS_IF_EAGER,
        false => words >= FEWEST_WORDS && words.saturating_mul(width) >= FEWEST_BITS,
    }
}

/// Gives each lookup in a large table a read port. Those at one index, such as the fields of a record, are the *columns*
/// of one table. A shared circuit calls nothing, so its tables stay logic.
pub(super) fn extract(design: &mut Design, model: &DelayModel, budget: u32, options: &Options) {
    // The small tables of a kernel read registers that hold nothing yet, and a ROM would spread that in a simulation.
    let (top, is_eager) = (&design.top, options.stores_eagerly && design.controller.is_none());
    let mut lookups: Vec<NodeId> =
        top.nodes.indices().filter(|&id| is_long_table(top, id, is_eager)).collect();
    if lookups.is_empty() {
        return;
    }
    // A ROM takes more than a cycle, which would slow a recurrence that logic lets close in one.
    let on_recurrences: FxHashSet<NodeId> = design.recurrences().into_iter().flatten().collect();
    lookups.retain(|&id| !on_recurrences.contains(&id) || model.node(top, id) > budget);
    let old = std::mem::take(&mut design.top);
    let table = |&id: &NodeId| (old[id].operands[0], old[id].operands.len() as u64 - 1);
    lookups.sort_by_key(table);
    let mut spare_ports = FxHashMap::default();
    let mut places = FxHashMap::default();
    for columns in lookups.chunk_by(|one, other| table(one) == table(other)) {
        let width: u32 = columns.iter().map(|&id| old[id].width).sum();
        if !is_rom_sized(table(&columns[0]).1, width.into(), is_eager) {
            continue;
        }
        // A block RAM has two ports, so a second lookup in the same words is free.
        let words: Vec<&[NodeId]> = columns.iter().map(|&id| &old[id].operands[1..]).collect();
        let memory = spare_ports.remove(&words).unwrap_or_else(|| {
            let memory = design.memories.push(rom(&old, columns, width));
            spare_ports.insert(words, memory);
            memory
        });
        let (call, mut low) = (add_read_port(design, memory, &old[columns[0]].origin), 0);
        for &id in columns {
            places.insert(id, (call, low, width));
            low += old[id].width;
        }
    }
    design.top = rebuild(&old, |builder, id, operands| {
        let &(call, low, width) = places.get(&id)?;
        let word = read(builder, call, operands[0], operands.len() as u32 - 1, width);
        Some(builder.slice(word, low, old[id].width))
    });
}

fn is_long_table(graph: &Graph, id: NodeId, is_eager: bool) -> bool {
    let node = &graph[id];
    let (Some(Op::Index), [index, words @ ..]) = (node.op(), &node.operands[..]) else { return false };
    is_rom_sized(words.len() as u64, u64::MAX, is_eager)
        && graph[*index].width >= address_width(words.len() as u32)
        && words.iter().all(|&word| graph.constant(word).is_some())
}

fn rom(graph: &Graph, columns: &[NodeId], width: u32) -> Memory {
    let word = |at: usize| {
        let fields = columns
            .iter()
            .rev()
            .filter_map(|&id| Some((graph.constant(graph[id].operands[at])?, graph[id].width)));
        fields.fold(UBig::ZERO, |above, (bits, width)| above << width as usize | bits)
    };
    let first = &graph[columns[0]];
    let contents: Vec<UBig> = (1..first.operands.len()).map(word).collect();
    Memory { name: "rom".into(), span: first.origin.span, width, depth: contents.len() as u32, contents }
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
