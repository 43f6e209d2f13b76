//! Estimated delays, routing included, in picoseconds.
//!
//! `benches/fit_delays.py` fits the terms, and counts them in each circuit the way this module does.

mod families;
#[cfg(test)]
mod tests;

use gos_frontend::op::Op;

use crate::internal::dataflow::{Graph, Kind, NodeId, address_width};
use crate::internal::options::Target;
use families::{Delays, Fabric};

/// A router's selects are taken to steer words of this many bits.
const ROUTED_BITS: u32 = 32;
/// The most bits of a carry chain that are counted as overlapping the chain before.
const MOST_OVERLAP: u32 = 16;

/// The delays of one FPGA family.
#[derive(Clone, Debug)]
pub struct DelayModel {
    delays: Delays,
    fabric: Fabric,
}

impl DelayModel {
    /// The model of a family.
    pub fn of(target: Target) -> Self {
        let (delays, fabric) = families::of(target);
        DelayModel { delays, fabric }
    }

    /// The time that logic may use in each cycle of this clock, less a margin for unlucky placement.
    pub fn budget(&self, clock_mhz: f64) -> u32 {
        let period = 1e6 / clock_mhz / self.margin();
        (period as u32).saturating_sub(self.delays.register).max(self.delays.lut)
    }

    /// The fastest clock at which a cycle holds this much logic.
    pub fn clock_mhz(&self, logic_ps: u64) -> f64 {
        1e6 / (logic_ps + u64::from(self.delays.register)) as f64 / self.margin()
    }

    /// The time from a node's operands to its value, or for a sink to its register.
    pub fn node(&self, graph: &Graph, id: NodeId) -> u32 {
        let node = &graph[id];
        match node.kind {
            Kind::Op(op) => self.operation(graph, op, &node.operands, node.width),
            // A computed enable meets the run's pulse in a gate, and then reaches every flip-flop.
            Kind::Store(_) if graph[node.operands[1]].op().is_some() => self.select(node.width),
            _ => 0,
        }
    }

    /// The time that an operation would take on nodes of a graph.
    pub fn operation(&self, graph: &Graph, op: Op, operands: &[NodeId], width: u32) -> u32 {
        let delays = &self.delays;
        let bits = |at: usize| graph[operands[at]].width;
        let variables = operands.iter().filter(|&&id| graph.constant(id).is_none()).count() as u32;
        match op {
            Op::Slice { .. } | Op::Concat | Op::Extend { .. } => 0,
            Op::And | Op::Or if variables == 1 => 0,
            Op::And | Op::Or | Op::Xor | Op::Not => self.gate(graph, operands, variables),
            Op::Parity => self.gate(graph, operands, bits(0)),
            Op::Eq => self.tree(variables * bits(0)),
            Op::Less { .. } => delays.compare + delays.ripple * bits(0),
            Op::Add | Op::Sub => self.adder(width - overlap(graph, operands, width)),
            Op::Mul { .. } if self.fabric.dsp_ports.is_some() => {
                // A budget leaves a margin of all that it holds, and the inside of a block needs none.
                delays.multiply - scaled(self.fabric.inside_dsp, 1.0 - 1.0 / self.margin())
            }
            Op::Mul { .. } => {
                let levels = scaled(delays.multiply_level, f64::from(bits(0).min(bits(1))).log2());
                delays.multiply + levels + delays.ripple * width.min(bits(0) + bits(1))
            }
            Op::Div { .. } | Op::Rem { .. } => (self.adder(width) + self.select(width)).saturating_mul(width),
            Op::Select => self.select(width),
            Op::Shl | Op::Shr { .. } => {
                let useful = bits(1).min(address_width(width));
                self.steered(delays.shift * useful, width) + self.range_test(bits(1) - useful)
            }
            Op::Index => {
                let useful = bits(0).min(address_width(operands.len() as u32 - 1));
                let levels = match variables {
                    1 => delays.lut + delays.table * useful.saturating_sub(self.fabric.lut_inputs),
                    _ => delays.index * useful,
                };
                self.steered(levels, width) + self.range_test(bits(0) - useful)
            }
        }
    }

    /// Whether synthesis makes a good circuit of an operation, so that it is left whole if it is fast enough.
    pub fn is_primitive(&self, graph: &Graph, op: Op, operands: &[NodeId]) -> bool {
        match (op, operands) {
            (Op::Div { .. } | Op::Rem { .. }, _) => false,
            (Op::Mul { signed }, &[left, right]) => match self.dsp_ports(signed) {
                Some((long, short)) => {
                    let (left, right) = (graph[left].width, graph[right].width);
                    left.max(right) <= long && left.min(right) <= short
                }
                None => graph.constant(left).is_none() && graph.constant(right).is_none(),
            },
            _ => true,
        }
    }

    /// The widest factors of one DSP block, the wider first; `None` where the family has no such blocks.
    pub fn dsp_ports(&self, signed: bool) -> Option<(u32, u32)> {
        Some(self.fabric.dsp_ports?[usize::from(signed)])
    }

    /// Whether a carry chain of an odd length wastes half a cell.
    pub(crate) fn has_paired_carries(&self) -> bool {
        self.fabric.has_paired_carries
    }

    /// The same family, if any product fitted a DSP block.
    pub(crate) fn with_endless_dsp_ports(&self) -> Self {
        let dsp_ports = Some([(u32::MAX, u32::MAX); 2]);
        DelayModel { delays: self.delays.clone(), fabric: Fabric { dsp_ports, ..self.fabric } }
    }

    /// The time through an adder.
    pub fn adder(&self, width: u32) -> u32 {
        self.delays.carry + self.delays.ripple * width
    }

    /// The width up to which both adders and comparators take no more than this time.
    pub fn longest_chain(&self, time: u32) -> u32 {
        time.saturating_sub(self.delays.carry.max(self.delays.compare)) / self.delays.ripple
    }

    /// The time through one level of LUTs.
    pub fn lut(&self) -> u32 {
        self.delays.lut
    }

    /// The time through a router's multiplexer with this many clients.
    pub fn router(&self, clients: u32) -> u32 {
        if clients < 2 { 0 } else { self.steered(self.delays.index * address_width(clients), ROUTED_BITS) }
    }

    /// The same for an accumulator, whose clients mostly use the same wires.
    pub(crate) fn accumulator_router(&self) -> u32 {
        self.router(4)
    }

    /// The time from the clock edge to the word at a block RAM's output.
    pub fn memory_read(&self) -> u32 {
        self.delays.memory
    }

    /// The way to an input of a block RAM, and its setup time.
    pub(crate) fn memory_port(&self) -> u32 {
        self.lut()
    }

    /// The time that the buffer of a stream needs at each port.
    pub(crate) fn buffer_port(&self) -> u32 {
        self.lut()
    }

    /// The time that an extern is assumed to need at each port, since its inside is unknown.
    pub fn extern_port(&self) -> u32 {
        2 * self.delays.lut
    }

    fn margin(&self) -> f64 {
        1.0 + f64::from(self.delays.margin_percent) / 100.0
    }

    /// Bitwise logic on `inputs` signals. After other gates it packs into their LUTs, and takes only its
    /// share of a level, which for an inverter is nothing.
    fn gate(&self, graph: &Graph, operands: &[NodeId], inputs: u32) -> u32 {
        let sources = || operands.iter().filter_map(|&id| graph[driver(graph, id)].op());
        let is_gate = |op| matches!(op, Op::And | Op::Or | Op::Xor | Op::Not | Op::Parity | Op::Eq);
        let packs = sources().any(is_gate) && sources().all(|op| is_gate(op) || op.is_wiring());
        let spread = |&id: &NodeId| match graph[id].op() {
            Some(Op::Extend { signed: true }) => graph[id].width + 1 - graph[graph[id].operands[0]].width,
            _ => 1,
        };
        let logic = if packs { scaled(self.delays.lut, self.levels(inputs)) } else { self.tree(inputs) };
        logic + self.fan_out(operands.iter().map(spread).max().unwrap_or(1))
    }

    fn levels(&self, inputs: u32) -> f64 {
        f64::from(inputs.max(1)).log2() / f64::from(self.fabric.lut_inputs).log2()
    }

    /// Whole levels of LUTs that bring this many signals down to one.
    fn tree(&self, inputs: u32) -> u32 {
        scaled(self.delays.lut, self.levels(inputs).ceil().max(1.0))
    }

    fn select(&self, width: u32) -> u32 {
        self.steered(self.delays.lut, width)
    }

    /// Logic of at least one level whose selects each reach `width` bits.
    fn steered(&self, logic: u32, width: u32) -> u32 {
        logic.max(self.delays.lut) + self.fan_out(width)
    }

    fn fan_out(&self, loads: u32) -> u32 {
        if loads > 1 { scaled(self.delays.fan_out, f64::from(loads).sqrt()) } else { 0 }
    }

    /// Clearing a result where spare bits of its index or amount are set.
    fn range_test(&self, spare_bits: u32) -> u32 {
        if spare_bits == 0 { 0 } else { self.delays.lut }
    }
}

fn scaled(delay: u32, factor: f64) -> u32 {
    (f64::from(delay) * factor).round() as u32
}

/// The bits of an adder's carry chain that ripple while an adder before it still does. All of them would,
/// but a register may come between the two, so only as many count as the margin can make up for.
fn overlap(graph: &Graph, operands: &[NodeId], width: u32) -> u32 {
    let is_sum = |&id: &NodeId| matches!(graph[id].op(), Some(Op::Add | Op::Sub));
    if operands.iter().any(is_sum) { (width / 2).min(MOST_OVERLAP) } else { 0 }
}

/// The node that drives some bits of a value, looking through a few layers of wiring.
fn driver(graph: &Graph, id: NodeId) -> NodeId {
    let below = |&id: &NodeId| match graph[id].kind {
        Kind::Op(op) if op.is_wiring() => graph[id].operands.last().copied(),
        _ => None,
    };
    std::iter::successors(Some(id), below).take(4).last().unwrap_or(id)
}
