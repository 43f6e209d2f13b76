//! The AXI-Stream adapter around a core that never stalls.

use askama::Template;

use super::syntax::{Ring, list, literal, part, range, zero_extend};
use crate::internal::dataflow::address_width;
use crate::internal::report::{Bus, Report};

/// The cycles from a result's leaving the core to its credit's being spent again: one in the queue, and one in
/// the count of credits.
const CREDIT_DELAY: u64 = 2;

/// The module, as text.
#[derive(Template)]
#[template(path = "stream_adapter.v", escape = "none")]
pub struct Adapter<'a> {
    report: &'a Report,
    core: &'a str,
    /// The name of the core's instance.
    label: &'a str,
    queue: Ring,
    inputs: Bus<'a>,
    outputs: Bus<'a>,
}

impl<'a> Adapter<'a> {
    /// Around the module `core`, whose instance is called `label`.
    pub fn new(report: &'a Report, core: &'a str, label: &'a str) -> Self {
        Adapter {
            report,
            core,
            label,
            // A slower run is also followed later by the next, so the least figures give the most runs in flight.
            queue: Ring((report.latency + CREDIT_DELAY).div_ceil(report.ii).max(2) as u32),
            inputs: report.input_bus(),
            outputs: report.output_bus(),
        }
    }

    /// The results that its queue holds.
    pub fn places(&self) -> u32 {
        self.queue.0
    }

    fn count_range(&self) -> String {
        range(address_width(self.queue.0 + 1))
    }

    fn count(&self, value: u32) -> String {
        literal(value, address_width(self.queue.0 + 1))
    }

    fn data_ports(&self) -> String {
        let inputs = unpack(&self.inputs, "s_axis_tdata", self.inputs.stream_width());
        list(inputs.chain(unpack(&self.outputs, "core_result", self.outputs.width)), ",")
    }

    fn padded_result(&self) -> String {
        zero_extend("queued_results[send_at]", self.outputs.width, self.outputs.stream_width())
    }
}

/// Joins each port to its bits of `wire`, which has `whole` bits.
fn unpack(bus: &Bus, wire: &str, whole: u32) -> impl Iterator<Item = String> {
    bus.fields
        .iter()
        .map(move |field| format!(".{}({})", field.port, part(wire, whole, field.low, field.width)))
}
