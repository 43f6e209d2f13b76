//! The figures of each FPGA family.

use crate::internal::options::Target;

/// The terms that delays are sums of, in picoseconds.
#[derive(Clone, Debug)]
pub(super) struct Delays {
    /// Into a flip-flop and out of one.
    pub register: u32,
    /// One level of LUTs.
    pub lut: u32,
    /// Times the square root of the bits that one signal steers, which is how far they spread.
    pub fan_out: u32,
    /// Onto a carry chain and off it.
    pub carry: u32,
    /// Each bit along a carry chain.
    pub ripple: u32,
    /// Onto a comparator's carry chain and off it.
    pub compare: u32,
    /// Each bit of a shift's amount.
    pub shift: u32,
    /// Each bit of a multiplexer's index.
    pub index: u32,
    /// Each bit of a constant table's index, beyond a LUT's inputs.
    pub table: u32,
    /// A DSP block, or what every multiplier of logic takes.
    pub multiply: u32,
    /// Each doubling of the rows of a multiplier of logic.
    pub multiply_level: u32,
    /// Out of a block RAM.
    pub memory: u32,
    /// How much slower than its estimate a path may turn out, nine times in ten.
    pub margin_percent: u32,
}

/// What a family is built from.
#[derive(Clone, Debug)]
pub(super) struct Fabric {
    /// The inputs of a LUT.
    pub lut_inputs: u32,
    /// The widest factors of a DSP block, when unsigned and when signed.
    pub dsp_ports: Option<[(u32, u32); 2]>,
    /// The picoseconds of `multiply` that are inside a DSP block, and so the same in every placement.
    pub inside_dsp: u32,
    /// Whether a carry cell has two bits, so that a chain of an odd length wastes half of one.
    pub has_paired_carries: bool,
}

/// An estimate for an Artix-7 of speed grade 1. It is fitted to nothing: no open placer is packaged for it.
const XILINX7: Delays = Delays {
    register: 900,
    lut: 750,
    fan_out: 70,
    carry: 1200,
    ripple: 30,
    compare: 1200,
    shift: 400,
    index: 400,
    table: 400,
    multiply: 4800,
    multiply_level: 0,
    memory: 2500,
    margin_percent: 15,
};

pub(super) fn of(target: Target) -> (Delays, Fabric) {
    let plain = Fabric { lut_inputs: 4, dsp_ports: None, inside_dsp: 0, has_paired_carries: false };
    match target {
        Target::Ecp5 => {
            let dsp_ports = Some([(18, 18), (18, 18)]);
            (include!("ecp5.in"), Fabric { dsp_ports, inside_dsp: 3070, has_paired_carries: true, ..plain })
        }
        Target::Ice40 => (include!("ice40.in"), plain),
        Target::Xilinx7 => {
            (XILINX7, Fabric { lut_inputs: 6, dsp_ports: Some([(24, 17), (25, 18)]), ..plain })
        }
    }
}
