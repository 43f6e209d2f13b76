//! The files of a test bench, from the templates in `sim/`.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use askama::Template;
use dashu_int::UBig;
use gos_backend::internal::report::{Bus, Field, InputPort};

use super::script::{Action, Line, Script, is_last};
use super::{Dut, Simulation, Simulator};
use crate::vectors::{Row, Signal, pack};

/// Values pass to and from the bench in pieces of this many bits.
pub(super) const PIECE_BITS: usize = 1024;

#[derive(Template)]
#[template(path = "bench.v", escape = "none")]
struct Bench<'a> {
    top: &'a str,
    module: &'a str,
    axis: bool,
    settings: String,
    inputs: Vec<Field<'a>>,
    outputs: Vec<Field<'a>>,
    input_bits: usize,
    output_bits: usize,
    piece_bits: usize,
    seed: u32,
    /// The cycles without a handshake after which the design is taken to hang.
    patience: u64,
}

#[derive(Template)]
#[template(path = "icarus.v", escape = "none")]
struct IcarusClock<'a> {
    top: &'a str,
    waveform: bool,
}

#[derive(Template)]
#[template(path = "verilator.cpp", escape = "none")]
struct VerilatorClock;

/// The name of the bench's module. `$` keeps it apart from the design's modules and from externs.
pub(super) const TOP: &str = "gos$bench";

/// Writes the bench, its clock and its script into `folder`.
pub(super) fn write(
    folder: &Path,
    dut: &Dut,
    script: &Script,
    inputs: &[Row],
    simulation: &Simulation,
) -> io::Result<()> {
    let report = dut.report;
    let (input_bus, output_bus) = (report.input_bus(), report.output_bus());
    let bits = |bus: &Bus| if dut.is_axis() { bus.stream_width() } else { bus.vector_width() } as usize;
    let bench = Bench {
        top: TOP,
        module: &report.module,
        axis: dut.is_axis(),
        settings: setting_joints(&report.settings, &inputs[0][report.inputs.len()..]),
        input_bits: bits(&input_bus),
        output_bits: bits(&output_bus),
        inputs: input_bus.fields,
        outputs: output_bus.fields,
        piece_bits: PIECE_BITS,
        seed: simulation.seed as u32,
        patience: report.latency + report.ii + 200 + dut.extra_cycles,
    };
    write_clock(folder, simulation)?;
    fs::write(folder.join("bench.v"), bench.render().map_err(io::Error::other)? + "\n")?;

    let mut file = BufWriter::new(File::create(folder.join("script.txt"))?);
    for &Line { action, drain, gap, stall, sink } in &script.lines {
        let (action, last, row) = match action {
            Action::Offer { run } => {
                (0, is_last(run), bus(&dut.ports.inputs[..report.inputs.len()], &inputs[run]))
            }
            Action::Reset => (1, false, UBig::ZERO),
            Action::Finish => (2, false, UBig::ZERO),
        };
        write!(file, "{action} {} {gap} {stall} {} {}", u8::from(drain), sink as u8, u8::from(last))?;
        let pieces = row.to_chunks(PIECE_BITS);
        for index in 0..bench.input_bits.div_ceil(PIECE_BITS) {
            write!(file, " {:x}", pieces.get(index).unwrap_or(&UBig::ZERO))?;
        }
        writeln!(file)?;
    }
    file.flush()
}

/// The values of `ports` side by side.
pub(super) fn bus(ports: &[Signal], row: &[UBig]) -> UBig {
    pack(row.iter().zip(ports.iter().map(|port| port.width())))
}

pub(super) fn write_clock(folder: &Path, simulation: &Simulation) -> io::Result<()> {
    let clock = match simulation.simulator {
        Simulator::Icarus => IcarusClock { top: TOP, waveform: simulation.waveform.is_some() }.to_string(),
        Simulator::Verilator => VerilatorClock.to_string(),
    };
    fs::write(folder.join(simulation.simulator.clock_file()), clock + "\n")
}

/// Ties each setting to its value.
pub(super) fn setting_joints(ports: &[InputPort], values: &[UBig]) -> String {
    ports
        .iter()
        .zip(values)
        .map(|(InputPort { port, width, .. }, value)| format!(", .{port}({width}'h{value:x})"))
        .collect()
}
