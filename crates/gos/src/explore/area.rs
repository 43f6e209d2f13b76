//! The size of a build, estimated or synthesized.

use gos_backend::internal::Compiled;
use gos_backend::internal::circuit::{Circuit, Estimate};
use gos_backend::internal::network::{Buffer, Storage};
use gos_backend::internal::verilog::black_boxes;
use gos_frontend::Diagnostic;
use serde::Serialize;

use crate::Target;
use crate::tool::{Tool, scratch, scratch_error};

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

    pub(crate) fn by_yosys(compiled: &Compiled, target: Target) -> Result<Area, Diagnostic> {
        let verilog = compiled.verilog.clone() + &black_boxes([&compiled.circuit]);
        Area::of_module(&verilog, &compiled.outer_report().module, target)
    }

    /// As Yosys synthesizes it.
    pub(crate) fn of_module(verilog: &str, module: &str, target: Target) -> Result<Area, Diagnostic> {
        let synth = match target {
            Target::Ecp5 => "synth_ecp5",
            Target::Ice40 => "synth_ice40",
            Target::Xilinx7 => "synth_xilinx -noiopad -flatten",
        };
        let folder = scratch(&[("design.v", verilog)])?;
        let script = format!(
            "read_verilog design.v; {synth} -top {module}; setattr -mod -unset keep_hierarchy; flatten; tee -o cells stat"
        );
        Tool::YOSYS.run(folder.path(), ["-q", "-p", &script])?;
        let statistics = std::fs::read_to_string(folder.path().join("cells")).map_err(scratch_error)?;
        let counted = |line: &'_ str| {
            let (cell, count) = line.trim().split_once(' ')?;
            Some((cell.to_string(), count.trim().parse::<u64>().ok()?))
        };
        let mut area = Area::default();
        for (cell, count) in statistics.lines().filter_map(counted) {
            match cell.as_str() {
                "MULT18X18D" | "SB_MAC16" | "DSP48E1" => area.dsps += count,
                "CCU2C" => area.luts += 2 * count,
                "TRELLIS_DPR16X4" => area.luts += 6 * count,
                "RAM32M" | "RAM64M" | "RAM128X1D" => area.luts += 4 * count,
                "RAM32X1D" | "RAM64X1D" => area.luts += 2 * count,
                _ if ["LUT", "SB_LUT", "SRL"].iter().any(|kind| cell.starts_with(kind)) => area.luts += count,
                _ if ["TRELLIS_FF", "SB_DFF", "FD"].iter().any(|kind| cell.starts_with(kind)) => {
                    area.registers += count
                }
                _ => {}
            }
        }
        Ok(area)
    }
}
