//! The files of a test bench, from the templates in `sim/`.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use askama::Template;
use dashu_int::UBig;
use gos_backend::internal::report::{Bus, Field, InputPort};
use gos_frontend::Diagnostic;

use super::script::{Action, Line, Script, is_last};
use super::{Dut, Recording, Simulation, Simulator};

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

/// The width in which the bench holds a bus.
fn bits(dut: &Dut, bus: &Bus) -> usize {
    (if dut.is_axis() { bus.stream_width() } else { bus.vector_width() }) as usize
}

/// Writes the bench and its clock into `folder`. The settings are those of the `first` run.
pub(super) fn write(folder: &Path, dut: &Dut, first: &[UBig], simulation: &Simulation) -> io::Result<()> {
    let report = dut.report;
    let (input_bus, output_bus) = (report.input_bus(), report.output_bus());
    let bench = Bench {
        top: TOP,
        module: &report.module,
        axis: dut.is_axis(),
        settings: setting_joints(&report.settings, &first[report.inputs.len()..]),
        input_bits: bits(dut, &input_bus),
        output_bits: bits(dut, &output_bus),
        inputs: input_bus.fields,
        outputs: output_bus.fields,
        piece_bits: PIECE_BITS,
        seed: simulation.seed as u32,
        patience: report.latency + report.ii + 200 + dut.extra_cycles,
    };
    write_clock(folder, simulation)?;
    fs::write(folder.join("bench.v"), bench.render().map_err(io::Error::other)? + "\n")
}

/// Writes the script, as fast as the bench takes it. If the bench stops early, its log says why.
pub(super) fn feed(to: impl Write, script: &Script, recording: &Recording) -> Result<(), Diagnostic> {
    let pieces = bits(script.dut, &script.dut.report.input_bus()).div_ceil(PIECE_BITS);
    let (mut to, mut rows) = (BufWriter::new(to), recording.parameters.reader());
    let played = script.play(|line| {
        let row = match line.action {
            Action::Offer { .. } => rows.read().map_err(Some)?,
            Action::Reset | Action::Finish => {
                rows = recording.parameters.reader();
                None
            }
        };
        write_line(&mut to, line, &row.unwrap_or_default(), pieces).map_err(|_| None)
    });
    played.err().flatten().map_or(Ok(()), Err)
}

fn write_line(to: &mut impl Write, line: Line, row: &UBig, pieces: usize) -> io::Result<()> {
    let Line { action, drain, gap, stall, sink } = line;
    let (action, last) = match action {
        Action::Offer { run } => (0, is_last(run)),
        Action::Reset => (1, false),
        Action::Finish => (2, false),
    };
    write!(to, "{action} {} {gap} {stall} {} {}", u8::from(drain), sink as u8, u8::from(last))?;
    let chunks = row.to_chunks(PIECE_BITS);
    (0..pieces).try_for_each(|index| write!(to, " {:x}", chunks.get(index).unwrap_or(&UBig::ZERO)))?;
    writeln!(to)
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
