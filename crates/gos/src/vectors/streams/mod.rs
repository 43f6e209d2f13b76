//! The items that go into a network, and those that are expected of it.

mod read;
mod tape;

use std::sync::Arc;

use dashu_int::UBig;
use gos_frontend::diagnostic::count;
use gos_frontend::internal::{Network, PortKind, Stream};
use gos_frontend::{Diagnostic, Sources};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

pub(crate) use self::tape::{Reader, Tape};
use super::{FAULTS_SHOWN, Schema, Signal, random};
use crate::Error;

/// The items of each input of a network, and its settings. Long series are kept in temporary files.
#[derive(Debug)]
pub struct Items {
    pub(crate) settings: Vec<UBig>,
    /// One for each input, in order.
    pub(crate) inputs: Vec<Tape>,
    expected: Vec<Expected>,
    /// What messages call the file.
    name: String,
    /// The start of that file, which the warnings point into.
    sources: Arc<Sources>,
    warnings: Vec<Diagnostic>,
}

/// A column of expected values.
#[derive(Debug)]
struct Expected {
    field: Signal,
    /// Each value, and above it the number of its line, or 0 where the cell is empty.
    cells: Tape,
    /// The empty cells since the last other one.
    blanks: u64,
}

/// The streams of one kind, each with its number in the network.
pub(crate) fn of_kind(network: &Network, kind: PortKind) -> impl Iterator<Item = (usize, &Stream)> {
    network.streams.iter().enumerate().filter(move |(_, stream)| stream.kind == kind)
}

impl Schema {
    /// The inputs of a network and then its settings, and its outputs.
    pub(crate) fn of_network(network: &Network) -> Self {
        let streams =
            |kind| of_kind(network, kind).map(|(_, stream)| (stream.name.to_string(), stream.ty.clone()));
        let settings = network.settings.iter().map(|setting| (setting.name.to_string(), setting.ty.clone()));
        Schema {
            inputs: Signal::ports(streams(PortKind::Input).chain(settings)),
            settings: network.settings.len(),
            outputs: Signal::ports(streams(PortKind::Output)),
        }
    }
}

impl Items {
    /// No items, and settings of zero.
    pub(crate) fn empty(schema: &Schema) -> Self {
        let inputs = schema.parameters().iter().map(|input| Tape::new(input.width())).collect();
        let (expected, name, sources, warnings) = Default::default();
        Items { settings: vec![UBig::ZERO; schema.settings], inputs, expected, name, sources, warnings }
    }

    pub(crate) fn random(schema: &Schema, count: u64, seed: u64) -> Result<Self, Diagnostic> {
        let (mut items, mut rng) = (Items::empty(schema), Xoshiro256PlusPlus::seed_from_u64(seed));
        items.settings = schema.inputs[items.inputs.len()..]
            .iter()
            .map(|setting| random::value(&mut rng, &setting.ty))
            .collect();
        for (tape, input) in items.inputs.iter_mut().zip(&schema.inputs) {
            (0..count).try_for_each(|_| tape.push(&random::value(&mut rng, &input.ty)))?;
        }
        Ok(items)
    }

    pub(crate) fn fits(&self, schema: &Schema) -> bool {
        let expected = self.expected.iter().map(|column| column.field.port + 1).max().unwrap_or(0);
        (self.inputs.len(), self.settings.len()) == (schema.parameters().len(), schema.settings)
            && expected <= schema.outputs.len()
    }

    /// What the user should know about the file that they were read from.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The text that the warnings point into.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// Compares what each output carried with the column for it, unless that is empty.
    pub(crate) fn verify(&self, outputs: &[Tape]) -> Result<(), Error> {
        let mut diagnostics = Vec::new();
        for Expected { field, cells, .. } in self.expected.iter().filter(|column| column.cells.len() > 0) {
            let (name, mut wanted, mut sent) = (&field.name, cells.reader(), outputs[field.port].reader());
            while let Some((cell, item)) =
                wanted.read()?.zip(sent.read()?).filter(|_| diagnostics.len() < FAULTS_SHOWN)
            {
                let ((expected, line), actual) = (cell.split_bits(field.width()), field.bits_of(&item));
                diagnostics.extend((!line.is_zero() && actual != expected).then(|| {
                    Diagnostic::error(format!(
                        "item {} of `{name}` is {}, not the expected value",
                        sent.position,
                        field.show(&actual)
                    ))
                    .note(format!("{}:{line} expects {}", self.name, field.show(&expected)))
                    .help("correct the design or the cell; an empty cell is not checked")
                }));
            }
            let [expected, actual] = [cells, &outputs[field.port]].map(Tape::len);
            diagnostics.extend((expected != actual).then(|| {
                Diagnostic::error(format!(
                    "`{name}` carries {}, but its column in `{}` has {expected}",
                    count(actual as usize, "item"),
                    self.name
                ))
                .help("correct the design or the column; to check nothing, leave the whole column empty")
            }));
        }
        diagnostics.truncate(FAULTS_SHOWN);
        if diagnostics.is_empty() { Ok(()) } else { Err(Error { sources: Arc::default(), diagnostics }) }
    }
}
