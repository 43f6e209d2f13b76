//! A counterexample, as a waveform and as a table of what was offered.

use std::fmt;

use dashu_int::UBig;
use gos_backend::internal::report::{Bus, Field, Report};
use gos_frontend::Diagnostic;
use gos_frontend::op::ones;

use super::replay::Failure;

/// How a claim fails. A fault in the wiring has no cycles and no waveform.
#[derive(Clone, Debug)]
pub struct Trace {
    /// What goes wrong in the last cycle.
    pub fault: String,
    /// Every signal, as a VCD file.
    pub vcd: String,
    /// For each cycle, what the design is offered: `reset`, `idle`, or the value of each input. With AXI-Stream ports,
    /// what happens on each.
    pub cycles: Vec<String>,
}

impl Trace {
    pub(super) fn of_runs(failure: Failure, report: &Report) -> Result<Self, Diagnostic> {
        let describe = |sample: &Vec<UBig>| match &sample[..] {
            [rst, settings, ..] if rst.is_one() => {
                format!("reset{}", values(&Bus::of_inputs(&report.settings), settings))
            }
            [_, _, in_valid, data] if in_valid.is_one() => {
                format!("in_valid{}", values(&report.input_bus(), data))
            }
            _ => "idle".into(),
        };
        let cycles =
            failure.samples(&["rst", "settings", "in_valid", "data"])?.iter().map(describe).collect();
        Ok(Trace { vcd: failure.vcd(), fault: failure.fault, cycles })
    }
}

/// Each port of `bus` with its value, after a space.
pub(super) fn values(bus: &Bus, bits: &UBig) -> String {
    let value =
        |field: &Field| format!(" {}={:#x}", field.port, (bits >> field.low as usize) & ones(field.width));
    bus.fields.iter().map(value).collect()
}

/// A line for each row, with the cells in columns.
pub(super) fn aligned(rows: &[Vec<String>]) -> Vec<String> {
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: String =
            row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$} | ")).collect();
        cells.trim_end_matches([' ', '|']).to_string()
    };
    rows.iter().map(line).collect()
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = self.cycles.len().saturating_sub(1).to_string().len();
        for (cycle, offered) in self.cycles.iter().enumerate() {
            writeln!(f, "  cycle {cycle:digits$}: {offered}")?;
        }
        write!(f, "  {}{}", if self.cycles.is_empty() { "" } else { "then " }, self.fault)
    }
}
