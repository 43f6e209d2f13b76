//! The size of a circuit, without synthesis.

use gos_frontend::op::Op;

use super::{Circuit, Kind};
use crate::internal::delay::DelayModel;
use crate::internal::optimise::area::luts;
use crate::internal::options::Target;

/// What a circuit is likely to take of an FPGA. Externs, block RAM and a stream adapter are not counted.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    /// DSP blocks.
    pub dsps: u64,
    /// Lookup tables, those of carry chains included.
    pub luts: u64,
    /// Flip-flops.
    pub registers: u64,
}

impl Estimate {
    /// From the cells.
    pub fn of(circuit: &Circuit, target: Target) -> Estimate {
        let has_dsps = DelayModel::of(target).dsp_ports(false).is_some();
        let mut area = Estimate { registers: circuit.register_bits(), ..Estimate::default() };
        for id in circuit.graph.node_indices() {
            let cell = &circuit[id];
            match &cell.kind {
                Kind::Op(Op::Mul { .. }) if has_dsps => area.dsps += 1,
                Kind::Op(op) => {
                    let operands: Vec<u32> =
                        circuit.inputs(id).iter().map(|&input| circuit[input].width).collect();
                    area.luts += luts(*op, &operands, cell.width);
                }
                Kind::Mux4 => area.luts += 2 * u64::from(cell.width),
                Kind::Variable { .. } => {
                    let stores = circuit.inputs(id).len() as u64 / 2;
                    area.luts += stores.saturating_sub(1) * u64::from(cell.width);
                }
                Kind::LongLine(line) => {
                    area.luts += line.luts(cell.width);
                    area.registers += line.flip_flops(cell.width);
                }
                Kind::Router(router) => {
                    let queue = u64::from(router.depth * router.clients.next_power_of_two().ilog2());
                    area.registers += u64::from(cell.width) + queue;
                    area.luts += queue;
                }
                _ => {}
            }
        }
        area
    }
}
