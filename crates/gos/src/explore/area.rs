//! The size of a build, and estimates of it.

use gos_backend::internal::circuit::{Circuit, Estimate};
use gos_backend::internal::network::{Buffer, Storage};
use serde::Serialize;

use crate::Target;

/// What a build takes of an FPGA. Externs and block RAM are not counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Area {
    /// DSP blocks.
    pub dsps: u64,
    /// Lookup tables, those of carry chains included.
    pub luts: u64,
    /// Flip-flops.
    pub registers: u64,
}

impl Area {
    /// From the cells of the circuit, without a stream adapter.
    pub(crate) fn of_cells(circuit: &Circuit, target: Target) -> Area {
        let Estimate { dsps, luts, registers } = Estimate::of(circuit, target);
        Area { dsps, luts, registers }
    }

    /// Of a buffer for items of `width` bits.
    pub(crate) fn of_buffer(Buffer { capacity, storage, .. }: Buffer, width: u32) -> Area {
        let (items, width, counter) =
            (u64::from(capacity), u64::from(width), u64::from(capacity.ilog2() + 1));
        let (luts, registers) = match storage {
            Storage::Registers => ((items - 1) * width + 2 * counter, items * width + counter),
            // Six LUTs hold 16 words of 4 bits, and more choose among such banks.
            Storage::Distributed => {
                let banks = items.div_ceil(16);
                (6 * banks * width.div_ceil(4) + (banks - 1) * width + 4 * counter, 3 * counter)
            }
            Storage::Block => (4 * counter, width + 3 * counter),
        };
        Area { dsps: 0, luts, registers }
    }

    pub(crate) fn with(self, other: Area) -> Area {
        Area {
            dsps: self.dsps + other.dsps,
            luts: self.luts + other.luts,
            registers: self.registers + other.registers,
        }
    }
}
