//! Checks the log of a network's test bench against the items that were promised.

use dashu_int::UBig;
use gos_frontend::Diagnostic;
use gos_frontend::internal::{Assertion, PortKind};

use super::bench::{Trial, off_the_wires, on_the_wires};
use super::{NetworkSummary, Promise};
use crate::network::{Network, NetworkBuild};
use crate::sim::bench::PIECE_BITS;
use crate::sim::judge::{Remarks, WHERE_TO_LOOK, differences, event};
use crate::vectors::Signal;
use crate::vectors::streams::{Reader, of_kind};

pub struct Judge<'a> {
    network: Network<'a>,
    build: &'a NetworkBuild,
    promises: &'a [Promise],
    trial: Trial,
    /// For each output, the place of the next item since the last reset.
    readers: Vec<Reader<'a>>,
    /// The number of resets so far, counting the one at the start.
    resets: usize,
    summary: NetworkSummary,
    is_finished: bool,
    remarks: Remarks,
}

impl<'a> Judge<'a> {
    pub fn new(network: Network<'a>, build: &'a NetworkBuild, promises: &'a [Promise], trial: Trial) -> Self {
        let (readers, resets, summary, is_finished, remarks) = Default::default();
        Judge { network, build, promises, trial, readers, resets, summary, is_finished, remarks }
    }

    /// How many items have been checked since the last reset.
    pub fn checked(&self) -> usize {
        self.readers.iter().map(|reader| reader.position as usize).sum()
    }

    /// Whether a memory may hold what a reset has left in it.
    fn is_unforeseeable(&self) -> bool {
        self.resets > 1 && matches!(self.trial, Trial::ResetsAlone { .. })
    }

    /// Takes one line of the log.
    pub fn line(&mut self, line: &str) -> Result<(), Diagnostic> {
        if let Some(at) = line.find("gos monitor:") {
            self.is_finished = self.is_unforeseeable() && line.contains(&Assertion::failure(""));
            return if self.is_finished {
                Ok(())
            } else {
                Err(Diagnostic::error(&line[at..]).help(WHERE_TO_LOOK))
            };
        }
        let Some((kind, cycle, rest)) = event(line) else {
            self.remarks.keep(line);
            return Ok(());
        };
        let numbers = || Vec::from_iter(rest.split_whitespace().map_while(|word| word.parse::<u64>().ok()));
        let judged = match kind {
            "out" => self.deliver(rest),
            "hang" => Err(self.hang()),
            "fault" => Err(Diagnostic::error(self.named(rest))),
            _ => {
                self.note(kind, cycle, &numbers());
                Ok(())
            }
        };
        let pace = if self.trial == Trial::FullRate { "at full rate" } else { "with stalls" };
        let after_reset = if self.resets > 1 { ", after a reset" } else { "" };
        judged
            .map_err(|error| error.note(format!("in cycle {cycle}, {pace}{after_reset}")).help(WHERE_TO_LOOK))
    }

    fn note(&mut self, kind: &str, cycle: u64, numbers: &[u64]) {
        let report = &self.build.compiled.report;
        match (kind, numbers) {
            ("reset", _) => {
                (self.resets, self.readers) =
                    (self.resets + 1, self.promises.iter().map(|promise| promise.items.reader()).collect())
            }
            ("stream", &[number, items, fill]) => {
                self.summary.add_stream(&report.streams[number as usize], cycle, items, fill)
            }
            ("process", &[number, waited]) => {
                self.summary.add_process(&report.processes[number as usize], cycle, waited)
            }
            ("finish", _) => (self.summary.cycles, self.is_finished) = (cycle, true),
            _ => {}
        }
    }

    /// A fault of the bench's, whose first word is the number of a stream.
    fn named(&self, fault: &str) -> String {
        let (number, rule) = fault.split_once(' ').unwrap_or_default();
        let stream = number.parse().ok().and_then(|number: usize| self.network.parts.streams.get(number));
        stream.map_or(fault.into(), |stream| format!("on `{}`, {}", stream.name, rule.trim()))
    }

    fn hang(&self) -> Diagnostic {
        let outputs =
            of_kind(self.network.parts, PortKind::Output).zip(self.promises.iter().zip(&self.readers));
        let short = outputs.filter(|(_, (promise, reader))| reader.position < promise.required);
        short.fold(
            Diagnostic::error("the Verilog has stopped sending"),
            |error, ((_, stream), (promise, reader))| {
                error.note(format!(
                    "`{}` has carried {} of {} items",
                    stream.name, reader.position, promise.required
                ))
            },
        )
    }

    /// `seen` is the number of the stream, and then the pieces of its signals.
    fn deliver(&mut self, seen: &str) -> Result<(), Diagnostic> {
        let (number, pieces) = seen.split_once(' ').unwrap_or_default();
        let mut outputs = of_kind(self.network.parts, PortKind::Output).enumerate();
        let found =
            outputs.find(|(_, (at, _))| number.parse() == Ok(*at)).filter(|_| !self.is_unforeseeable());
        let Some((place, (number, stream))) = found else { return Ok(()) };
        let (reader, figures, name) =
            (&mut self.readers[place], &self.build.compiled.report.streams[number], &stream.name);
        let Some(expected) = reader.read()? else {
            let error = Diagnostic::error(format!(
                "`{name}` carries more than the {} items that the interpreter sends",
                reader.position
            ));
            return if self.promises[place].may_go_on { Ok(()) } else { Err(error) };
        };
        let pieces: Option<Vec<_>> =
            pieces.split(' ').map(|piece| UBig::from_str_radix(piece, 16).ok()).collect();
        let word = pieces.map(|pieces| UBig::from_chunks(pieces.iter(), PIECE_BITS));
        if word == Some(on_the_wires(figures, &expected)) {
            return Ok(());
        }
        let port = Signal::ports([(name.to_string(), stream.ty.clone())].into_iter());
        Err(Diagnostic::error(format!(
            "the Verilog and the interpreter disagree on item {} of `{name}`",
            reader.position
        ))
        .note(differences(&port, word.map(|word| off_the_wires(figures, &word)), &[expected])))
    }

    /// The figures of a log that has ended. `errors` is the simulator's standard error.
    pub fn verdict(self, errors: &[u8]) -> Result<NetworkSummary, Diagnostic> {
        match self.is_finished {
            true => Ok(self.summary),
            false => Err(self.remarks.early_end(&format!("{} items", self.checked()), errors)),
        }
    }
}
