//! The area of a build, as Yosys synthesizes it.

use std::collections::BTreeMap;

use gos_backend::internal::Compiled;
use gos_backend::internal::circuit::Circuit;
use gos_backend::internal::verilog::black_boxes;
use gos_frontend::Diagnostic;
use serde::Deserialize;

use super::Area;
use crate::Target;
use crate::tool::{Tool, scratch};

/// The starts of the names of block RAMs, of the fixed logic beside the LUTs, and of Yosys's own marks.
const NOT_COUNTED: &str =
    "DP16KD PDPW16KD SB_RAM RAMB PFUMX L6MUX21 SB_CARRY CARRY4 MUXF INV BUFG VCC GND VHI VLO $scopeinfo";

/// What `stat -json` writes.
#[derive(Deserialize)]
struct Statistics {
    design: Totals,
}

#[derive(Deserialize)]
struct Totals {
    num_cells_by_type: BTreeMap<String, u64>,
}

impl Area {
    pub(crate) fn by_yosys(compiled: &Compiled, target: Target) -> Result<Area, Diagnostic> {
        Area::of_module(&compiled.verilog, &compiled.outer_report().module, &[&compiled.circuit], target)
    }

    /// `circuits` are those in the Verilog. Their externs stay empty.
    pub(crate) fn of_module(
        verilog: &str,
        module: &str,
        circuits: &[&Circuit],
        target: Target,
    ) -> Result<Area, Diagnostic> {
        let synth = match target {
            Target::Ecp5 => "synth_ecp5",
            Target::Ice40 => "synth_ice40",
            Target::Xilinx7 => "synth_xilinx -noiopad -flatten",
        };
        let folder =
            scratch(&[("design.v", &(verilog.to_owned() + &black_boxes(circuits.iter().copied())))])?;
        let script = format!(
            "read_verilog design.v; {synth} -top {module}; setattr -mod -unset keep_hierarchy; flatten; \
             hierarchy -top {module}; tee -q -o cells.json stat -json"
        );
        Tool::YOSYS.run(folder.path(), ["-q", "-p", &script])?;
        let unreadable = |cause: String| Tool::YOSYS.not_understood(&format!("its statistics: {cause}"));
        let json =
            std::fs::read(folder.path().join("cells.json")).map_err(|error| unreadable(error.to_string()))?;
        let Statistics { design } =
            serde_json::from_slice(&json).map_err(|error| unreadable(error.to_string()))?;
        let is_extern = |cell: &str| {
            circuits.iter().flat_map(|circuit| &circuit.externs).any(|module| *module.name == *cell)
        };
        let mut cells = design.num_cells_by_type.iter().filter(|(cell, _)| !is_extern(cell));
        cells.try_fold(Area::default(), |area, (cell, &count)| {
            let cells = Area::of_primitives(cell, count);
            Ok(area.with(cells.ok_or_else(|| unreadable(format!("`{cell}` is an unknown kind of cell")))?))
        })
    }

    fn of_primitives(cell: &str, count: u64) -> Option<Area> {
        let is_one_of = |kinds: &str| kinds.split(' ').any(|kind| cell.starts_with(kind));
        let luts = |each: u64| Some(Area { luts: each * count, ..Area::default() });
        match cell {
            "MULT18X18D" | "SB_MAC16" | "DSP48E1" => Some(Area { dsps: count, ..Area::default() }),
            "TRELLIS_DPR16X4" => luts(6),
            "RAM32M" | "RAM64M" | "RAM128X1D" | "RAM256X1S" => luts(4),
            "CCU2C" | "RAM32X1D" | "RAM64X1D" | "RAM128X1S" => luts(2),
            _ if is_one_of("LUT SB_LUT SRL RAM32X1S RAM64X1S") => luts(1),
            _ if is_one_of("TRELLIS_FF SB_DFF FD") => Some(Area { registers: count, ..Area::default() }),
            _ => is_one_of(NOT_COUNTED).then(Area::default),
        }
    }
}
