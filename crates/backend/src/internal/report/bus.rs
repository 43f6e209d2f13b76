//! The data ports side by side, as `tdata` and the test benches carry them.

use super::{InputPort, OutputPort, Report};

/// Ports packed into one vector, the first in the lowest bits.
#[derive(Clone, Debug, Default)]
pub struct Bus<'a> {
    /// Where each port is.
    pub fields: Vec<Field<'a>>,
    /// The bits of them all.
    pub width: u32,
}

/// The place of one port in a [`Bus`].
#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    /// Its name in Verilog.
    pub port: &'a str,
    /// Its lowest bit.
    pub low: u32,
    /// Bits.
    pub width: u32,
}

impl<'a> Bus<'a> {
    /// Of some inputs or settings.
    pub fn of_inputs(ports: &'a [InputPort]) -> Self {
        Bus::of(ports.iter().map(|input| (&*input.port, input.width)))
    }

    pub(crate) fn of_outputs(ports: &'a [OutputPort]) -> Self {
        Bus::of(ports.iter().map(|output| (&*output.port, output.width)))
    }

    /// Of ports with these names and widths.
    pub fn of(ports: impl Iterator<Item = (&'a str, u32)>) -> Self {
        let mut bus = Bus::default();
        for (port, width) in ports {
            bus.fields.push(Field { port, low: bus.width, width });
            bus.width += width;
        }
        bus
    }

    /// The bits of a vector that holds it, which is never empty.
    pub fn vector_width(&self) -> u32 {
        self.width.max(1)
    }

    /// The bits of a `tdata` that holds it.
    pub fn stream_width(&self) -> u32 {
        self.vector_width().next_multiple_of(8)
    }
}

impl Report {
    /// The parameters, packed.
    pub fn input_bus(&self) -> Bus<'_> {
        Bus::of_inputs(&self.inputs)
    }

    /// The results, packed.
    pub fn output_bus(&self) -> Bus<'_> {
        Bus::of_outputs(&self.outputs)
    }
}
