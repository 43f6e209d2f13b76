//! The Verilog that states each claim about a build.

use askama::Template;
use gos_backend::report::Report;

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
    runs: u32,
    last_cycle: u32,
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
        let mut connections = String::new();
        let mut connect = |bus: &str, ports: &mut dyn Iterator<Item = (&String, u32)>| {
            let bits = ports.fold(0, |low, (port, width)| {
                connections += &format!(", .{port}({bus}[{low} +: {width}])");
                low + width
            });
            bits.max(1)
        };
        let input_bits = connect("data", &mut report.inputs.iter().map(|input| (&input.port, input.width)));
        let output_bits =
            connect("result", &mut report.outputs.iter().map(|output| (&output.port, output.width)));
        Side { report, input_bits, output_bits, connections }
    }
}

pub fn control(subject: &Report) -> String {
    Control { subject: Side::new(subject) }.to_string()
}

/// The harness, and how many cycles of it to check.
pub fn results(subject: &Report, reference: &Report, runs: u32) -> (String, u32) {
    let last_result = |report: &Report| 1 + (runs - 1) * report.ii + report.latency;
    let last_cycle = last_result(subject).max(last_result(reference)) + 1;
    let harness = Results { subject: Side::new(subject), reference: Side::new(reference), runs, last_cycle };
    (harness.to_string(), last_cycle + 1)
}
