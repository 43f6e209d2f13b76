//! Interpreting the runs of a design one at a time, so that their number does not matter.

use std::io::Read;

use gos_frontend::interpret::Machine;

use crate::output::Printer;
use crate::sim::Recording;
use crate::vectors::{Mismatches, Notation, ResultTable, Row, RunStream, Schema, pack};
use crate::{Design, Error};

/// A design, from power-up on.
pub(crate) struct Interpreter<'a> {
    design: &'a Design,
    machine: Machine<'a>,
    ports: Schema,
    /// The width of each integer of each output.
    layouts: Vec<Vec<usize>>,
    done: usize,
    pub most_iterations: u64,
}

impl<'a> Interpreter<'a> {
    pub fn new(design: &'a Design) -> Result<Self, Error> {
        let (mut machine, ports) = (Machine::new(design.closed()?, &design.limits), design.schema());
        machine.set_max_iterations(design.max_iterations);
        let scalars = ports.outputs.iter().map(|port| port.ty.scalars());
        let layouts =
            scalars.map(|port| port.iter().map(|scalar| scalar.ty.width() as usize).collect()).collect();
        Ok(Interpreter { design, machine, ports, layouts, done: 0, most_iterations: 0 })
    }

    /// The output ports of the next run.
    pub fn run(&mut self, inputs: &Row) -> Result<Row, Error> {
        self.ports.check_inputs(inputs)?;
        self.done += 1;
        let integers = self
            .machine
            .run(inputs)
            .map_err(|error| self.design.error(error.note(format!("in run {}", self.done))))?;
        self.most_iterations = self.most_iterations.max(self.machine.iterations());
        let mut integers = integers.iter();
        let port =
            |widths: &Vec<usize>| pack(widths.iter().zip(&mut integers).map(|(&width, bits)| (bits, width)));
        Ok(self.layouts.iter().map(port).collect())
    }

    /// Gives `take` the inputs and the result of each run, and compares that with any expected values. Where there
    /// are none, it ends as soon as `take` wants no more.
    fn follow(
        &mut self,
        runs: RunStream,
        progress: impl Fn(usize),
        mut take: impl FnMut(&Row, &Row) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        let mut mismatches = Mismatches::default();
        for batch in runs.batches {
            let batch = batch?;
            for (row, inputs) in batch.inputs.iter().enumerate() {
                progress(self.done);
                let result = self.run(inputs)?;
                mismatches.look_at((&batch, row), self.done - 1, &result);
                if !take(inputs, &result)? && !batch.expects_values() {
                    return Ok(());
                }
            }
        }
        mismatches.verdict()
    }
}

impl Design {
    /// A run for each row of `csv`, which messages call `name`. It may be in any encoding, and of any length.
    pub fn stream_runs<'a>(&'a self, name: &str, csv: impl Read + 'a) -> Result<RunStream<'a>, Error> {
        RunStream::read(&self.schema(), name, csv, &self.limits)
    }

    /// The runs of [`Design::random_runs`], each made up when it is needed.
    pub fn stream_random_runs(&self, count: usize, seed: u64) -> RunStream<'static> {
        RunStream::random(self.schema(), count, seed)
    }

    /// Interprets the runs, prints their results as CSV, and compares them with any expected values. The results
    /// before a fault are printed too. `progress` is told how many runs are done.
    pub fn print_results(
        &self,
        runs: RunStream,
        notation: Notation,
        progress: impl Fn(usize),
    ) -> Result<(), Error> {
        let (table, mut printer) = (ResultTable::new(&self.schema(), notation), Printer::default());
        let mut header = table.header();
        let verdict = Interpreter::new(self)?.follow(runs, progress, |_, result| {
            printer.add(&std::mem::take(&mut header))?;
            printer.add(&table.line(result))?;
            Ok(printer.is_read())
        });
        // With no runs there is still a header.
        if verdict.is_ok() {
            printer.add(&header)?;
        }
        printer.flush()?;
        verdict
    }

    /// Interprets the runs, compares them with any expected values, and keeps them for a simulation.
    pub fn record(&self, runs: RunStream, progress: impl Fn(usize)) -> Result<Recording, Error> {
        let (mut interpreter, mut recording) = (Interpreter::new(self)?, Recording::new(self.schema()));
        interpreter
            .follow(runs, progress, |inputs, result| Ok(recording.push(inputs, result).map(|()| true)?))?;
        recording.most_iterations = interpreter.most_iterations;
        Ok(recording)
    }
}
