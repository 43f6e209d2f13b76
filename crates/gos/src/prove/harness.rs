//! The Verilog that states each claim about a build.

use askama::Template;
use gos_backend::internal::report::{Bus, Field, Report};

#[derive(Template)]
#[template(path = "prove_control.v", escape = "none")]
struct Control<'a> {
    subject: Side<'a>,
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
    /// The connections of the ports to the buses `data` and `result`.
    connections: String,
}

impl<'a> Side<'a> {
    fn new(report: &'a Report) -> Self {
        let (inputs, outputs) = (report.input_bus(), report.output_bus());
        let connect = |bus: &Bus, wire: &str| -> String {
            bus.fields
                .iter()
                .map(|Field { port, low, width }| format!(", .{port}({wire}[{low} +: {width}])"))
                .collect()
        };
        let connections = connect(&inputs, "data") + &connect(&outputs, "result");
        Side { report, input_bits: inputs.vector_width(), output_bits: outputs.vector_width(), connections }
    }
}

pub fn control(subject: &Report) -> String {
    Control { subject: Side::new(subject) }.to_string()
}

/// The harness, and how many cycles of it to check.
pub fn results(subject: &Report, reference: &Report, runs: u64) -> (String, u64) {
    let last_result = |report: &Report| 1 + (runs - 1) * report.ii + report.latency;
    let last_cycle = last_result(subject).max(last_result(reference)) + 1;
    let harness = Results { subject: Side::new(subject), reference: Side::new(reference), runs, last_cycle };
    (harness.to_string(), last_cycle + 1)
}
