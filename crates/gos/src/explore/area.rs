//! The size of a build, estimated or synthesized.

use gos_backend::internal::Compiled;
use gos_backend::internal::circuit::{Circuit, Estimate};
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

    pub(crate) fn by_yosys(compiled: &Compiled, target: Target) -> Result<Area, Diagnostic> {
        let synth = match target {
            Target::Ecp5 => "synth_ecp5",
            Target::Ice40 => "synth_ice40",
            Target::Xilinx7 => "synth_xilinx -noiopad -flatten",
        };
        let folder = scratch(&[("design.v", &(compiled.verilog.clone() + &black_boxes(&compiled.circuit)))])?;
        let script = format!(
            "read_verilog design.v; {synth} -top {}; setattr -mod -unset keep_hierarchy; flatten; tee -o cells stat",
            compiled.outer_report().module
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
