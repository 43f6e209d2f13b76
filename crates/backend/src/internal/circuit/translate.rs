//! Reads one scheduled graph as hardware.

use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use super::delay_lines::{Activations, DelayLine, Stored, Tap};
use super::netlist::Netlist;
use super::{CellId, Inputs};
use crate::internal::dataflow::{self, Graph, NodeId};
use crate::internal::schedule::Time;

/// What the ports of a graph are joined to.
pub trait Boundary {
    /// The wire of a node that brings a value in.
    fn source(&mut self, net: &mut Netlist, kind: &dataflow::Kind, cycle: u32) -> Tap;

    /// Takes the operands of a sink.
    fn sink(&mut self, net: &mut Netlist, kind: &dataflow::Kind, operands: &[CellId], cycle: u32);

    /// The cycle in which a node reads its operands.
    fn reading_cycle(&self, _kind: &dataflow::Kind, scheduled: u32) -> u32 {
        scheduled
    }

    /// A state register that holds the value of a node anyway.
    fn stored(&self, _node: NodeId) -> Option<Stored> {
        None
    }
}

/// Builds the operations of a graph and the delay lines between them.
pub fn graph(
    net: &mut Netlist,
    graph: &Graph,
    times: &IndexVec<NodeId, Time>,
    activations: &Activations,
    boundary: &mut impl Boundary,
) {
    let cycles: IndexVec<NodeId, u32> = graph
        .nodes
        .iter()
        .zip(times)
        .map(|(node, time)| boundary.reading_cycle(&node.kind, time.cycle))
        .collect();
    let mut reads: IndexVec<NodeId, SmallVec<[u32; 4]>> = index_vec![SmallVec::new(); graph.nodes.len()];
    for (node, &cycle) in graph.nodes.iter().zip(&cycles) {
        data_operands(node).iter().for_each(|&operand| reads[operand].push(cycle));
    }
    let mut lines: IndexVec<NodeId, DelayLine> = IndexVec::with_capacity(graph.nodes.len());
    for (id, node) in graph.nodes.iter_enumerated() {
        let cycle = cycles[id];
        let taps: SmallVec<[Tap; 4]> =
            data_operands(node).iter().map(|&operand| lines[operand].at(cycle)).collect();
        let wires: Inputs = taps.iter().map(|tap| tap.wire).collect();
        let source = match &node.kind {
            dataflow::Kind::Const(bits) => {
                Tap { wire: net.constant(bits.clone(), node.width), until: u32::MAX }
            }
            dataflow::Kind::After => taps[0],
            &dataflow::Kind::Op(op) => {
                // Bits of registers stay for as long as those do. Logic may not be read in a later cycle, since
                // that would lengthen the reader's path.
                let lasts = taps.iter().map(|tap| tap.until).min().filter(|_| op.is_wiring());
                let wire = net.op(op, &wires, node.width, &activations.site(cycle, &node.origin));
                Tap { wire, until: lasts.unwrap_or(cycle) }
            }
            sink if sink.is_sink() => {
                boundary.sink(net, sink, &wires, cycle);
                lines.push(DelayLine::default());
                continue;
            }
            source => boundary.source(net, source, cycle),
        };
        reads[id].sort_unstable();
        lines.push(activations.line(net, source, &reads[id], boundary.stored(id), &node.origin));
    }
}

fn data_operands(node: &dataflow::Node) -> &[NodeId] {
    if node.kind == dataflow::Kind::After { &node.operands[..1] } else { &node.operands }
}
