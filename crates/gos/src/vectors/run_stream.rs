//! Runs that may be too many for memory.

use std::io::Read;
use std::sync::Arc;

use gos_frontend::{Diagnostic, Limits, Sources};

use super::pages::Pages;
use super::read::Table;
use super::{Runs, Schema};
use crate::Error;

/// A series of runs that is read or made up as it is used, and so can be used once.
pub struct RunStream<'a> {
    pub(crate) batches: Box<dyn Iterator<Item = Result<Runs, Error>> + 'a>,
    length: Option<usize>,
    sources: Arc<Sources>,
    warnings: Vec<Diagnostic>,
}

impl<'a> RunStream<'a> {
    pub(crate) fn read(
        ports: &Schema,
        name: &str,
        csv: impl Read + 'a,
        limits: &'a Limits,
    ) -> Result<Self, Error> {
        let (mut first, pages) = Pages::open(csv, name, limits)?;
        let mut table = Table::new(ports, &mut first)?;
        let (sources, warnings) = (Arc::clone(&first.sources), std::mem::take(&mut table.warnings));
        let batches = pages.starting_with(first, table.separator()).map(move |page| table.runs(&page?));
        Ok(RunStream { batches: Box::new(batches), length: None, sources, warnings })
    }

    pub(crate) fn random(ports: Schema, count: usize, seed: u64) -> Self {
        let sources = Arc::<Sources>::default();
        let empty = Runs { sources: Arc::clone(&sources), ..Runs::default() };
        let batches = ports
            .random_rows(seed)
            .take(count)
            .map(move |row| Ok(Runs { inputs: vec![row], ..empty.clone() }));
        RunStream { batches: Box::new(batches), length: Some(count), sources, warnings: Vec::new() }
    }

    /// How many runs it has, if that is known ahead.
    pub fn length(&self) -> Option<usize> {
        self.length
    }

    /// What the user should know about the file that it comes from.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The text that the warnings point into.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }
}
