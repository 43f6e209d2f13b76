//! Test vectors: the inputs of a design's runs and the results expected of them, read from CSV or made at
//! random.

mod cell;
mod columns;
mod compat;
mod pages;
mod random;
mod read;
mod run_stream;
mod schema;
pub(crate) mod streams;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use dashu_int::UBig;
use gos_frontend::{Diagnostic, Sources, Span};

pub use compat::{Field, Port, Ports};
pub use run_stream::RunStream;
pub use schema::Notation;
pub(crate) use schema::{ResultTable, Schema, Signal, csv_line, pack};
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
    /// How many lines of the file come before those in `sources`.
    lines_before: usize,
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
        let mut mismatches = Mismatches::default();
        results.iter().enumerate().for_each(|(run, result)| mismatches.look_at((self, run), run, result));
        mismatches.verdict()
    }

    pub(crate) fn expects_values(&self) -> bool {
        !self.expected.is_empty()
    }
}

/// The results that are not what a file expects. Those that are shown all come from one page of it.
#[derive(Default)]
pub(crate) struct Mismatches {
    shown: Vec<Diagnostic>,
    page: Option<(Arc<Sources>, usize)>,
    others: usize,
}

impl Mismatches {
    /// `result` is that of this `row` of `runs`, and `run` runs came before it.
    pub fn look_at(&mut self, (runs, row): (&Runs, usize), run: usize, result: &Row) {
        for Expected { field, cells } in &runs.expected {
            let Some(Some((expected, span))) = cells.get(row) else { continue };
            let actual = field.extract(result);
            if actual == *expected {
                continue;
            }
            let (page, _) = self.page.get_or_insert_with(|| (Arc::clone(&runs.sources), runs.lines_before));
            if self.shown.len() == FAULTS_SHOWN || !Arc::ptr_eq(page, &runs.sources) {
                self.others += 1;
                continue;
            }
            let (name, actual, expected) = (&field.name, field.show(&actual), field.show(expected));
            self.shown.push(
                Diagnostic::error(format!(
                    "run {} gives `{name}` = {actual}, not the expected value",
                    run + 1
                ))
                .label(*span, format!("expected {expected}"))
                .help("correct the design or the cell; an empty cell is not checked"),
            );
        }
    }

    pub fn verdict(mut self) -> Result<(), Error> {
        let Some(((page, lines_before), last)) = self.page.zip(self.shown.last_mut()) else { return Ok(()) };
        last.notes.extend((self.others > 0).then(|| format!("{} more values differ", self.others)));
        Err(pages::placed(&page, lines_before, self.shown))
    }
}
