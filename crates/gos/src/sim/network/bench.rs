//! The files of a network's test bench.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use askama::Template;
use dashu_int::UBig;
use gos_backend::internal::network::{NetworkReport, StreamFigures, StreamSignal};
use gos_frontend::Diagnostic;
use gos_frontend::op::ones;

use super::Promise;
use crate::network::NetworkBuild;
use crate::sim::Simulation;
use crate::sim::bench::{PIECE_BITS, TOP, setting_joints, write_clock};
use crate::tool::scratch_error;
use crate::vectors::{Items, pack};

/// One run of the bench.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trial {
    FullRate,
    /// The network is cut off by so many resets, and then runs to the end.
    Stalls {
        resets: usize,
    },
    ResetsAlone {
        resets: usize,
    },
}

#[derive(Template)]
#[template(path = "network_bench.v", escape = "none")]
struct Bench<'a> {
    top: &'a str,
    report: &'a NetworkReport,
    settings: String,
    sources: Vec<End<'a>>,
    sinks: Vec<End<'a>>,
    /// Whether the design has the wires that show its fills and its waits.
    has_probes: bool,
    piece_bits: u32,
    seed: u32,
    /// The cycles after the last item in which one too many would show.
    settle: u64,
    /// The cycles without a handshake after which the design is taken to hang.
    patience: u64,
}

/// An input or an output.
struct End<'a> {
    number: usize,
    stream: &'a StreamFigures,
    /// The bits of all its signals, side by side.
    bits: u32,
    /// How many items it has, or must have.
    items: u64,
}

impl End<'_> {
    /// Joins its ports to the bench's wires.
    fn joints(&self) -> String {
        let (name, number, mut low) = (&self.stream.name, self.number, 0);
        let signals = self.stream.signals.iter().map(|StreamSignal { port, width, .. }| {
            low += width;
            format!(", .{port}(word{number}[{} +: {width}])", low - width)
        });
        format!(".{name}_tvalid(valid{number}), .{name}_tready(ready{number}){}", String::from_iter(signals))
    }
}

fn wire_bits(stream: &StreamFigures) -> u32 {
    stream.signals.iter().map(|signal| signal.width).sum()
}

/// The signals of an item side by side, with zeros for padding.
pub fn on_the_wires(stream: &StreamFigures, item: &UBig) -> UBig {
    let signal = |signal: &StreamSignal| {
        let fields = Vec::from_iter(
            signal
                .fields
                .iter()
                .map(|field| ((item >> field.low as usize) & ones(field.width), field.width as usize)),
        );
        (pack(fields.iter().map(|(bits, width)| (bits, *width))), signal.width as usize)
    };
    pack(Vec::from_iter(stream.signals.iter().map(signal)).iter().map(|(bits, width)| (bits, *width)))
}

/// The item on those signals.
pub fn off_the_wires(stream: &StreamFigures, word: &UBig) -> UBig {
    let (mut item, mut first) = (UBig::ZERO, 0);
    for signal in &stream.signals {
        let mut low = first;
        for field in &signal.fields {
            item |= ((word >> low) & ones(field.width)) << field.low as usize;
            low += field.width as usize;
        }
        first += signal.width as usize;
    }
    item
}

/// Writes the bench, its clock and the items of each input. `work` is the passes and iterations of the whole run.
pub fn write(
    folder: &Path,
    build: &NetworkBuild,
    (items, promises): (&Items, &[Promise]),
    work: u64,
    simulation: &Simulation,
) -> Result<(), Diagnostic> {
    let report = &build.compiled.report;
    let ends = |kind: &str, counts: Vec<u64>| -> Vec<End> {
        let streams = report.streams.iter().enumerate().filter(|(_, stream)| stream.kind == kind).zip(counts);
        streams
            .map(|((number, stream), items)| End { number, stream, bits: wire_bits(stream), items })
            .collect()
    };
    // No transition is made twice between one iteration and the next.
    let transitions = build
        .compiled
        .processes
        .iter()
        .flat_map(|process| &process.schedule.controller)
        .flat_map(|timing| &timing.intervals);
    let round: u64 = transitions
        .copied()
        .chain(report.processes.iter().map(|process| process.depth + 4))
        .map(u64::from)
        .sum();
    let bench = Bench {
        top: TOP,
        report,
        settings: setting_joints(&report.settings, &items.settings),
        sources: ends("input", items.inputs.iter().map(|tape| tape.len()).collect()),
        sinks: ends("output", promises.iter().map(|promise| promise.required).collect()),
        has_probes: build.has_monitors,
        // Icarus spends time on every bit of a piece.
        piece_bits: report.streams.iter().map(wire_bits).fold(1, u32::max).min(PIECE_BITS as u32),
        seed: simulation.seed as u32,
        settle: 2 * round + 16,
        patience: (work + 8).saturating_mul(round).saturating_add(200).min(1 << 62),
    };
    write_clock(folder, simulation)
        .and_then(|()| fs::write(folder.join("bench.v"), format!("{bench}\n")))
        .map_err(scratch_error)?;
    for (End { number, stream, bits, .. }, tape) in bench.sources.iter().zip(&items.inputs) {
        let (mut file, mut reader) = (
            BufWriter::new(File::create(folder.join(format!("input{number}.txt"))).map_err(scratch_error)?),
            tape.reader(),
        );
        while let Some(item) = reader.read()? {
            let mut pieces = on_the_wires(stream, &item).to_chunks(PIECE_BITS).into_vec();
            pieces.resize((*bits as usize).div_ceil(PIECE_BITS), UBig::ZERO);
            pieces.iter().try_for_each(|piece| writeln!(file, "{piece:x}")).map_err(scratch_error)?;
        }
        file.flush().map_err(scratch_error)?;
    }
    Ok(())
}

/// Tells the bench what to do when it next starts.
pub fn choose(folder: &Path, trial: Trial) -> Result<(), Diagnostic> {
    let (stalls, resets, goes_on) = match trial {
        Trial::FullRate => (0, 0, 1),
        Trial::Stalls { resets } => (1, resets, 1),
        Trial::ResetsAlone { resets } => (1, resets, 0),
    };
    fs::write(folder.join("trial.txt"), format!("{stalls} {resets} {goes_on}\n")).map_err(scratch_error)
}
