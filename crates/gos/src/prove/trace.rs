//! A counterexample, as a waveform and as a table of what was offered.

use std::fmt;

use dashu_int::UBig;
use gos_backend::internal::report::{Field, Report};
use gos_frontend::Diagnostic;
use gos_frontend::op::ones;
use vcd::{Command, Parser, Value};

/// The signals of the harness that the table shows.
const SHOWN: [&str; 4] = ["clk", "rst", "in_valid", "data"];

/// How a claim fails.
#[derive(Clone, Debug)]
pub struct Trace {
    /// What goes wrong in the last cycle.
    pub fault: String,
    /// Every signal, as a VCD file.
    pub vcd: String,
    /// For each cycle, what the design is offered: `reset`, `idle`, or the value of each input.
    pub cycles: Vec<String>,
}

impl Trace {
    pub(super) fn new(fault: String, vcd: String, report: &Report) -> Result<Self, Diagnostic> {
        let samples = samples(&vcd)
            .map_err(|error| Diagnostic::error(format!("cannot read Yosys's trace: {error}")))?;
        let bus = report.input_bus();
        let describe = |[_, rst, in_valid, data]: &[UBig; 4]| {
            if !rst.is_zero() || in_valid.is_zero() {
                return if rst.is_zero() { "idle" } else { "reset" }.to_string();
            }
            let value = |field: &Field| {
                format!(" {}={:#x}", field.port, (data >> field.low as usize) & ones(field.width))
            };
            std::iter::once("in_valid".to_string()).chain(bus.fields.iter().map(value)).collect()
        };
        Ok(Trace { fault, cycles: samples.iter().map(describe).collect(), vcd })
    }
}

/// The values of [`SHOWN`] in each cycle.
fn samples(vcd: &str) -> std::io::Result<Vec<[UBig; 4]>> {
    let mut parser = Parser::new(vcd.as_bytes());
    let header = parser.parse_header()?;
    let codes = SHOWN.map(|name| header.find_var(&["gos_claim", name]).map(|var| var.code));
    let mut values: [UBig; 4] = Default::default();
    let mut samples = Vec::new();
    for command in parser {
        let (code, bits): (_, Vec<Value>) = match command? {
            Command::ChangeScalar(code, bit) => (code, vec![bit]),
            Command::ChangeVector(code, bits) => (code, bits.iter().collect()),
            Command::Timestamp(_) if values[0].is_one() => {
                samples.push(values.clone());
                continue;
            }
            _ => continue,
        };
        let value = bits.iter().fold(UBig::ZERO, |high, &bit| (high << 1) + u8::from(bit == Value::V1));
        (0..SHOWN.len()).filter(|&at| codes[at] == Some(code)).for_each(|at| values[at] = value.clone());
    }
    Ok(samples)
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (cycle, offered) in self.cycles.iter().enumerate() {
            writeln!(f, "  cycle {cycle}: {offered}")?;
        }
        write!(f, "  then {}", self.fault)
    }
}
