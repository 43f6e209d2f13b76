//! The Verilog that states each claim about a build.

use askama::Template;
use gos_backend::internal::report::{Bus, Field, Report, Timing};

#[derive(Template)]
#[template(path = "prove_control.v", escape = "none")]
struct Control<'a> {
    subject: Side<'a>,
    settings: Bus<'a>,
}

#[derive(Template)]
#[template(path = "prove_results.v", escape = "none")]
struct Results<'a> {
    subject: Side<'a>,
    reference: Side<'a>,
    runs: u64,
    last_cycle: u64,
}

/// One build, with its inputs and its outputs each packed into a bus.
struct Side<'a> {
    report: &'a Report,
    input_bits: u32,
    output_bits: u32,
    settings: Bus<'a>,
    /// The connections of the ports to the buses `data`, `settings` and `result`.
    connections: String,
}

impl<'a> Side<'a> {
    fn new(report: &'a Report) -> Self {
        let (inputs, outputs) = (report.input_bus(), report.output_bus());
        let settings = Bus::of_inputs(&report.settings);
        let connections =
            connect(&inputs, "data") + &connect(&settings, "settings") + &connect(&outputs, "result");
        Side {
            report,
            input_bits: inputs.vector_width(),
            output_bits: outputs.vector_width(),
            settings,
            connections,
        }
    }

    fn is_fixed(&self) -> bool {
        self.report.timing == Timing::Fixed
    }
}

/// Joins each port of `bus` to its bits of `wire`.
pub fn connect(bus: &Bus, wire: &str) -> String {
    bus.fields
        .iter()
        .map(|Field { port, low, width }| format!(", .{port}({wire}[{low} +: {width}])"))
        .collect()
}

pub fn control(subject: &Report) -> String {
    Control { subject: Side::new(subject), settings: Bus::of_inputs(&subject.settings) }.to_string()
}

/// The cycle by which `runs` runs have their results, if each makes so many `iterations` beyond the fewest.
pub fn last_cycle(report: &Report, runs: u64, iterations: u64) -> u64 {
    let slowest = report.loops.iter().filter(|_| report.timing == Timing::Variable).map(|each| each.ii).max();
    let longer = slowest.unwrap_or(0).saturating_mul(iterations).saturating_mul(runs);
    report.ii.saturating_mul(runs - 1).saturating_add(report.latency + 2).saturating_add(longer)
}

pub fn results(subject: &Report, reference: &Report, runs: u64, last_cycle: u64) -> String {
    Results { subject: Side::new(subject), reference: Side::new(reference), runs, last_cycle }.to_string()
}
