//! Interpreting a network, and what its outputs carry.

use std::io::{BufWriter, ErrorKind, Write};

use dashu_int::UBig;
use gos_frontend::Diagnostic;
use gos_frontend::diagnostic::count;
use gos_frontend::internal::{DataType, Ending, NetworkMachine, Outside, PortKind};

use super::Network;
use crate::Error;
use crate::vectors::streams::{Reader, Tape, of_kind};
use crate::vectors::{Items, Notation, Signal, csv_line};

/// What the outputs of a network carried until no process could go on.
#[derive(Debug)]
pub struct Traffic {
    ports: Vec<Signal>,
    outputs: Vec<Tape>,
    warnings: Vec<Diagnostic>,
    fault: Option<Error>,
}

/// The outside of a network: tapes for its inputs and its outputs.
pub(crate) struct Ends<'a> {
    /// For each stream, its place among those of its kind.
    places: Vec<usize>,
    pub inputs: Vec<Reader<'a>>,
    pub outputs: Vec<Tape>,
}

impl Outside for Ends<'_> {
    fn take(&mut self, stream: usize) -> Result<Option<UBig>, Diagnostic> {
        self.inputs[self.places[stream]].read()
    }

    fn give(&mut self, stream: usize, item: UBig) -> Result<(), Diagnostic> {
        self.outputs[self.places[stream]].push(&item)
    }
}

/// A network that has run as far as it can.
pub(crate) struct Run<'a> {
    pub machine: NetworkMachine<'a>,
    pub ends: Ends<'a>,
    pub ending: Ending,
}

impl<'a> Network<'a> {
    /// Interprets it from power-up with the written depths, until no process can go on.
    pub fn run(self, items: &Items) -> Result<Traffic, Error> {
        let mut run = self.start(items)?;
        let fault = run.finish(self).err();
        let warnings = if fault.is_none() { self.warnings(&run, items) } else { Vec::new() };
        let fault = fault.or_else(|| items.verify(&run.ends.outputs).err());
        Ok(Traffic { ports: self.schema().outputs, outputs: run.ends.outputs, warnings, fault })
    }

    pub(crate) fn start(self, items: &'a Items) -> Result<Run<'a>, Error> {
        let (schema, streams) = (self.schema(), &self.parts.streams);
        if !items.fits(&schema) {
            return Err(Diagnostic::error("these items are for another network")
                .help("read or make them with this one")
                .into());
        }
        let places = (0..streams.len())
            .map(|at| streams[..at].iter().filter(|other| other.kind == streams[at].kind).count())
            .collect();
        let outputs = schema.outputs.iter().map(|port| Tape::new(port.width())).collect();
        let mut machine = NetworkMachine::new(
            self.parts,
            items.settings.clone(),
            &self.design.limits,
            self.design.max_iterations,
        );
        machine.max_items = self.design.max_items;
        Ok(Run {
            machine,
            ends: Ends { places, inputs: items.inputs.iter().map(Tape::reader).collect(), outputs },
            ending: Ending::default(),
        })
    }

    pub(crate) fn warnings(self, run: &Run, items: &Items) -> Vec<Diagnostic> {
        self.stopped(&run.ending).chain(self.unread(items, &run.ends)).collect()
    }

    fn stopped(self, ending: &Ending) -> impl Iterator<Item = Diagnostic> {
        ending.stopped.iter().map(move |wait| {
            let (name, limit) = (&self.parts.streams[wait.stream].name, self.design.max_items);
            Diagnostic::warning(format!(
                "`{name}` was stopped at the limit of {limit} items in a row with no input read"
            ))
            .label(wait.span, "this would go on")
            .help("change the limit with `--max-items`")
        })
    }

    fn unread(self, items: &Items, ends: &Ends) -> impl Iterator<Item = Diagnostic> {
        let inputs = of_kind(self.parts, PortKind::Input).zip(items.inputs.iter().zip(&ends.inputs));
        inputs.filter(|(_, (tape, reader))| reader.position < tape.len()).map(
            |((_, stream), (tape, reader))| {
                let left = count((tape.len() - reader.position) as usize, "item");
                Diagnostic::warning(format!("the network has ended with {left} of `{}` unread", stream.name))
                    .label(stream.span, format!("it read {} of {}", reader.position, tape.len()))
                    .help("its process waits for something else, such as an item of another input")
            },
        )
    }
}

impl Run<'_> {
    /// Runs until no process can go on. A deadlock is an error.
    pub fn finish(&mut self, network: Network) -> Result<(), Error> {
        self.ending = self.machine.run(&mut self.ends).map_err(|error| network.design.error(error))?;
        if self.ending.deadlock.is_empty() {
            return Ok(());
        }
        // The search for a cure sends more, which is no part of this run.
        let spare = network.schema().outputs.iter().map(|port| Tape::new(port.width())).collect();
        let sent = std::mem::replace(&mut self.ends.outputs, spare);
        let error = self.machine.explain(&self.ending.deadlock, &mut self.ends);
        self.ends.outputs = sent;
        Err(network.design.error(error))
    }
}

impl Traffic {
    /// An error if the run ended in a deadlock or a fault, or if an output did not carry what the items expect.
    pub fn verify(&self) -> Result<(), Error> {
        self.fault.clone().map_or(Ok(()), Err)
    }

    /// What the user should know. They point into the sources of the design.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The bits of each item of an output; `None` if there is no output of this name.
    pub fn items(&self, output: &str) -> Option<impl Iterator<Item = Result<UBig, Error>>> {
        let mut reader = self.outputs[self.ports.iter().position(|port| port.name == output)?].reader();
        Some(std::iter::from_fn(move || reader.read().map_err(Error::from).transpose()))
    }

    /// Writes a row for each item. A raw record has a column for each field, and a shorter column ends in empty cells.
    pub fn write_csv(&self, to: impl Write, notation: Notation) -> Result<(), Error> {
        let fields = |port: &Signal| match port.ty {
            DataType::Record(_) => port.ty.components().into_iter().map(|field| port.part(field)).collect(),
            _ => vec![port.clone()],
        };
        let columns = notation.columns(&Vec::from_iter(self.ports.iter().flat_map(fields)));
        let (mut to, mut readers) =
            (BufWriter::new(to), Vec::from_iter(self.outputs.iter().map(Tape::reader)));
        let mut written = if columns.is_empty() {
            Ok(())
        } else {
            to.write_all(csv_line(columns.iter().map(|column| column.name.clone())).as_bytes())
        };
        for _ in 0..self.outputs.iter().map(Tape::len).max().unwrap_or(0) {
            let row = readers.iter_mut().map(Reader::read).collect::<Result<Vec<_>, _>>()?;
            let cells = columns.iter().map(|column| {
                row[column.port].as_ref().map_or(String::new(), |item| notation.cell(column, item))
            });
            written = written.and_then(|()| to.write_all(csv_line(cells).as_bytes()));
        }
        match written.and_then(|()| to.flush()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Diagnostic::error(format!("cannot write the items: {error}")).into())
            }
            _ => Ok(()),
        }
    }
}
