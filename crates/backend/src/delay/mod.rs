//! Estimated delays, routing included, in picoseconds.

use gos_frontend::op::Op;

use crate::dataflow::{Graph, Kind, NodeId};
use crate::options::Target;

/// The delays of one FPGA family.
#[derive(Clone, Debug)]
pub struct DelayModel {
    register: u32,
    lut: u32,
}

impl DelayModel {
    /// The model of a family.
    pub fn of(_target: Target) -> Self {
        DelayModel { register: 500, lut: 900 }
    }

    /// The time that logic may use in each cycle of this clock.
    pub fn budget(&self, clock_mhz: f64) -> u32 {
        ((1e6 / clock_mhz) as u32).saturating_sub(self.register).max(self.lut)
    }

    /// The fastest clock at which a cycle holds this much logic.
    pub fn clock_mhz(&self, logic_ps: u64) -> f64 {
        1e6 / (logic_ps + u64::from(self.register)) as f64
    }

    /// The time from a node's operands to its value, or for a sink to its register.
    pub fn node(&self, graph: &Graph, id: NodeId) -> u32 {
        let node = &graph[id];
        let Kind::Op(op) = node.kind else { return 0 };
        let carry = 1400 + 28 * graph[node.operands[0]].width;
        match op {
            Op::Slice { .. } | Op::Concat | Op::Extend { .. } => 0,
            Op::Add | Op::Sub | Op::Less { .. } | Op::Eq => carry,
            Op::Mul { .. } => 5100,
            Op::Div { .. } | Op::Rem { .. } => carry * node.width,
            Op::Shl | Op::Shr { .. } => self.router(node.width),
            Op::Index => self.router(node.operands.len() as u32),
            Op::And | Op::Or | Op::Xor | Op::Not | Op::Parity | Op::Select => self.lut,
        }
    }

    /// The time through a router's multiplexer with this many clients.
    pub fn router(&self, clients: u32) -> u32 {
        self.lut * clients.next_power_of_two().ilog2()
    }

    /// The time from the clock edge to the word at a block RAM's output.
    pub fn memory_read(&self) -> u32 {
        5600
    }

    /// The time that an extern is assumed to need at each port, since its inside is unknown.
    pub fn extern_port(&self) -> u32 {
        2 * self.lut
    }
}
