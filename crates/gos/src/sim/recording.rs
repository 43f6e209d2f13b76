//! The runs of a simulation, and what the interpreter gives for each.

use dashu_int::UBig;
use gos_frontend::Diagnostic;
use gos_frontend::op::Op;

use crate::vectors::streams::Tape;
use crate::vectors::{Row, Schema, Signal, pack};

/// Runs with their results, from [`crate::Design::record`]. A long series is kept in temporary files.
#[derive(Debug)]
pub struct Recording {
    ports: Schema,
    /// The parameters of each run, side by side.
    pub(super) parameters: Tape,
    /// The same for the outputs.
    pub(super) results: Tape,
    pub(super) settings: Row,
    /// Of any one run.
    pub(crate) most_iterations: u64,
}

impl Recording {
    pub(crate) fn new(ports: Schema) -> Self {
        let [parameters, results] = [ports.parameters(), &ports.outputs]
            .map(|ports| Tape::new(ports.iter().map(Signal::width).sum()));
        Recording { ports, parameters, results, settings: Vec::new(), most_iterations: 0 }
    }

    pub(crate) fn of_rows(ports: &Schema, inputs: &[Row], results: &[Row]) -> Result<Self, Diagnostic> {
        if inputs.len() != results.len() {
            return Err(too_few_runs());
        }
        let mut recording = Recording::new(ports.clone());
        inputs.iter().zip(results).try_for_each(|(inputs, result)| recording.push(inputs, result))?;
        Ok(recording)
    }

    pub(crate) fn push(&mut self, inputs: &[UBig], result: &[UBig]) -> Result<(), Diagnostic> {
        self.ports.check_inputs(inputs)?;
        if !Signal::all_hold(&self.ports.outputs, result) {
            return Err(Diagnostic::error(
                "a result needs one value for each output, no wider than its type",
            ));
        }
        let (parameters, settings) = inputs.split_at(self.ports.parameters().len());
        if self.runs() == 0 {
            self.settings = settings.to_vec();
        } else if self.settings != settings {
            return Err(Diagnostic::error("a setting must have the same value in every run"));
        }
        self.parameters.push(&side_by_side(self.ports.parameters(), parameters))?;
        self.results.push(&side_by_side(&self.ports.outputs, result))
    }

    /// How many runs it has.
    pub fn runs(&self) -> usize {
        self.results.len() as usize
    }

    /// Refuses to be simulated if it has no runs, or is of a design with other ports.
    pub(super) fn check(&self, ports: &Schema) -> Result<(), Diagnostic> {
        let widths = |ports: &Schema| {
            [ports.parameters(), &ports.inputs, &ports.outputs]
                .map(|ports| Vec::from_iter(ports.iter().map(Signal::width)))
        };
        if widths(&self.ports) != widths(ports) {
            return Err(
                Diagnostic::error("these runs are for another design").help("record them with this one")
            );
        }
        if self.runs() == 0 { Err(too_few_runs()) } else { Ok(()) }
    }

    /// The parameters and the settings of one run. It reads all those before it.
    pub(super) fn inputs(&self, run: usize) -> Result<Row, Diagnostic> {
        let mut reader = self.parameters.reader();
        let bits = (0..=run).try_fold(None, |_, _| reader.read())?.unwrap_or_default();
        Ok([taken_apart(self.ports.parameters(), &bits), self.settings.clone()].concat())
    }
}

fn too_few_runs() -> Diagnostic {
    Diagnostic::error("a simulation needs at least one run, and a result for each")
        .help("add a row of values below the header")
}

fn side_by_side(ports: &[Signal], row: &[UBig]) -> UBig {
    pack(row.iter().zip(ports.iter().map(Signal::width)))
}

/// The value of each of `ports`, from all of them side by side.
pub(super) fn taken_apart(ports: &[Signal], bits: &UBig) -> Row {
    let value = |end: &mut u32, port: &Signal| {
        let (low, width) = (*end, port.width() as u32);
        *end += width;
        Some(Op::Slice { low }.apply(&[(bits, *end)], width))
    };
    ports.iter().scan(0, value).collect()
}
