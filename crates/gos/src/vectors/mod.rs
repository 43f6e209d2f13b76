//! Test vectors: the inputs of a design's runs and the results expected of them, read from CSV or made at
//! random.

mod cell;
mod columns;
mod compat;
mod random;
mod read;
mod schema;
pub(crate) mod streams;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use dashu_int::UBig;
use gos_frontend::{Diagnostic, Sources, Span};

pub use compat::{Field, Port, Ports};
pub use schema::Notation;
pub(crate) use schema::{Schema, Signal, csv_line, pack};
pub use streams::Items;

use crate::Error;

/// How many faults of one file are shown.
const FAULTS_SHOWN: usize = 10;

/// The values of one run: all the bits of each parameter, or of each output port.
pub type Row = Vec<UBig>;

/// A series of runs.
#[derive(Clone, Debug, Default)]
pub struct Runs {
    /// The parameters of each run.
    pub inputs: Vec<Row>,
    /// The file that they were read from, if any.
    pub sources: Arc<Sources>,
    /// What the user should know about that file.
    pub warnings: Vec<Diagnostic>,
    /// The columns of expected values.
    expected: Vec<Expected>,
}

/// A column of expected values.
#[derive(Clone, Debug)]
struct Expected {
    field: Signal,
    /// One for each run; `None` where the cell is empty.
    cells: Vec<Option<(UBig, Span)>>,
}

impl From<Vec<Row>> for Runs {
    fn from(inputs: Vec<Row>) -> Self {
        Runs { inputs, ..Runs::default() }
    }
}

impl Runs {
    /// Compares the results of the runs with the values that the file expects.
    pub fn verify(&self, results: &[Row]) -> Result<(), Error> {
        let mut wrong = results.iter().enumerate().flat_map(|(run, result)| {
            self.expected.iter().filter_map(move |Expected { field, cells }| {
                let (expected, span) = cells.get(run)?.as_ref()?;
                let actual = field.extract(result);
                (actual != *expected).then_some((run, field, actual, expected, *span))
            })
        });
        let describe = |(run, field, actual, expected, span): (usize, &Signal, UBig, &UBig, Span)| {
            let (name, actual, expected) = (&field.name, field.show(&actual), field.show(expected));
            Diagnostic::error(format!("run {} gives `{name}` = {actual}, not the expected value", run + 1))
                .label(span, format!("expected {expected}"))
                .help("correct the design or the cell; an empty cell is not checked")
        };
        let mut diagnostics: Vec<_> = wrong.by_ref().take(FAULTS_SHOWN).map(describe).collect();
        let Some(last) = diagnostics.last_mut() else { return Ok(()) };
        if let more @ 1.. = wrong.count() {
            last.notes.push(format!("{more} more values differ"));
        }
        Err(Error { sources: Arc::clone(&self.sources), diagnostics })
    }
}
