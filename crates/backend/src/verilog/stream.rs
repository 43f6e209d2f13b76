//! The AXI-Stream adapter around a core that never stalls.

use askama::Template;

use super::syntax::{Ring, list, literal, part, range, zero_extend};
use crate::dataflow::address_width;
use crate::report::Report;

/// The cycles from a result's leaving the core to its credit's being spent again: one in the queue, and one in
/// the count of credits.
const CREDIT_DELAY: u32 = 2;

#[derive(Template)]
#[template(path = "stream_adapter.v", escape = "none")]
pub struct Adapter<'a> {
    report: &'a Report,
    core: &'a str,
    /// The name of the core's instance.
    label: &'a str,
    queue: Ring,
    /// Bits of the parameters and of the result, without padding.
    input_width: u32,
    output_width: u32,
}

impl<'a> Adapter<'a> {
    pub fn new(report: &'a Report, core: &'a str, label: &'a str) -> Self {
        Adapter {
            report,
            core,
            label,
            queue: Ring((report.latency + CREDIT_DELAY).div_ceil(report.ii).max(2)),
            input_width: report.inputs.iter().map(|input| input.width).sum(),
            output_width: report.outputs.iter().map(|output| output.width).sum(),
        }
    }

    fn count_range(&self) -> String {
        range(address_width(self.queue.0 + 1))
    }

    fn count(&self, value: u32) -> String {
        literal(value, address_width(self.queue.0 + 1))
    }

    fn data_ports(&self) -> String {
        let inputs = self.report.inputs.iter().map(|input| (&*input.port, input.width));
        let outputs = self.report.outputs.iter().map(|output| (&*output.port, output.width));
        let pins = unpack(inputs, "s_axis_tdata", padded(self.input_width)).chain(unpack(
            outputs,
            "core_result",
            self.output_width,
        ));
        list(pins, ",")
    }

    fn padded_result(&self) -> String {
        zero_extend("queued_results[send_at]", self.output_width, padded(self.output_width))
    }
}

/// The bits of a `tdata` that carries this many.
fn padded(width: u32) -> u32 {
    width.max(1).next_multiple_of(8)
}

/// Joins each port to its bits of `bus`, the first to the lowest.
fn unpack<'a>(
    ports: impl Iterator<Item = (&'a str, u32)>,
    bus: &str,
    whole: u32,
) -> impl Iterator<Item = String> {
    ports.scan(0, move |low, (port, width)| {
        *low += width;
        Some(format!(".{port}({})", part(bus, whole, *low - width, width)))
    })
}
