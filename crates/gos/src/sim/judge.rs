//! Checks the test bench's log against the results and the timing that were promised.

use std::collections::VecDeque;

use dashu_int::UBig;
use gos_frontend::Diagnostic;
use gos_frontend::internal::Assertion;

use super::bench::PIECE_BITS;
use super::recording::taken_apart;
use super::script::{Script, is_last};
use super::{Dut, Recording, Summary};
use crate::error::list;
use crate::tool::excerpt;
use crate::vectors::Signal;
use crate::vectors::streams::Reader;

/// How many values of a run a message lists.
const VALUES_LISTED: usize = 16;

/// How many of the simulator's other lines are kept, to explain an early end.
const REMARKS_KEPT: usize = 10;

pub(super) const WHERE_TO_LOOK: &str = "check that each extern keeps to its model and its latency; if so, this is a bug \
    in gos. `--vcd FILE` saves a waveform";

pub(super) struct Judge<'a> {
    dut: &'a Dut<'a>,
    steady: usize,
    recording: &'a Recording,
    /// At the result that is due next.
    results: Reader<'a>,
    /// The number of resets so far, counting the one at the start.
    resets: usize,
    /// The cycle in which each run in flight was accepted.
    starts: VecDeque<u64>,
    last_start: u64,
    /// The number of results since the last reset.
    delivered: usize,
    last_delivery: u64,
    finished: Option<u64>,
    remarks: Remarks,
}

impl<'a> Judge<'a> {
    pub fn new(dut: &'a Dut, script: &Script, recording: &'a Recording) -> Self {
        Judge {
            dut,
            steady: script.steady(),
            recording,
            results: recording.results.reader(),
            resets: 0,
            starts: VecDeque::new(),
            last_start: 0,
            delivered: 0,
            last_delivery: 0,
            finished: None,
            remarks: Remarks::default(),
        }
    }

    /// How many of the runs have been checked.
    pub fn checked(&self) -> usize {
        if self.resets > 1 { self.recording.runs() } else { self.delivered }
    }

    /// Takes one line of the log.
    pub fn line(&mut self, line: &str) -> Result<(), Diagnostic> {
        if let Some(at) = line.find("gos monitor:") {
            // What a dropped run wrote to a memory may make a later assertion fail, and that ends the simulation.
            if self.resets > 1 && self.dut.has_memory && line.contains(&Assertion::failure("")) {
                self.finished = Some(self.last_delivery);
                return Ok(());
            }
            return Err(Diagnostic::error(&line[at..]).help(WHERE_TO_LOOK));
        }
        let Some((kind, cycle, rest)) = event(line) else {
            self.remarks.keep(line);
            return Ok(());
        };
        let judged = match kind {
            "in" => self.accept(cycle, rest.parse().unwrap_or(u64::MAX)),
            "out" => self.deliver(cycle, rest),
            "reset" => self.reset(cycle),
            "finish" => {
                self.finished = Some(cycle);
                Ok(())
            }
            // What a dropped run wrote to a memory may make a later loop go on for ever.
            _ if rest.contains("stopped answering")
                && self.resets > 1
                && self.dut.has_memory
                && !self.dut.is_fixed() =>
            {
                self.finished = Some(cycle);
                Ok(())
            }
            _ => Err(Diagnostic::error(rest.trim())),
        };
        let after_reset = if self.resets > 1 { ", after a reset" } else { "" };
        judged.map_err(|error| error.note(format!("in cycle {cycle}{after_reset}")).help(WHERE_TO_LOOK))
    }

    /// The outcome of a log that has ended. `errors` is the simulator's standard error.
    pub fn verdict(self, errors: &[u8]) -> Result<Summary, Diagnostic> {
        let Some(cycles) = self.finished else {
            return Err(self
                .remarks
                .early_end(&format!("{} of {} runs", self.delivered, self.recording.runs()), errors));
        };
        Ok(Summary { runs: self.recording.runs(), cycles })
    }

    fn accept(&mut self, cycle: u64, waited: u64) -> Result<(), Diagnostic> {
        let (run, ii) = (self.delivered + self.starts.len(), self.dut.report.ii);
        if !self.dut.is_axis() {
            if waited >= ii && self.dut.is_fixed() {
                return Err(Diagnostic::error(format!(
                    "run {} waited {waited} cycles, but the II is {ii}",
                    run + 1
                )));
            }
            self.check_rate(run, cycle - self.last_start)?;
        }
        self.starts.push_back(cycle);
        self.last_start = cycle;
        Ok(())
    }

    /// `seen` is `tlast`, and then the pieces of the result.
    fn deliver(&mut self, cycle: u64, seen: &str) -> Result<(), Diagnostic> {
        let (run, latency) = (self.delivered, self.dut.report.latency);
        let (last, pieces) = seen.split_once(' ').unwrap_or_default();
        let start = self
            .starts
            .pop_front()
            .ok_or_else(|| Diagnostic::error("there is a result with no run in flight"))?;
        if self.dut.is_axis() {
            // With variable timing, a quick run may end just after a slow one.
            if self.dut.is_fixed() {
                self.check_rate(run, cycle - self.last_delivery)?;
            }
            if last != if is_last(run) { "1" } else { "0" } {
                return Err(Diagnostic::error(format!("run {} has the wrong tlast", run + 1)));
            }
        } else if cycle - start < latency || cycle - start > latency && self.dut.is_fixed() {
            let message =
                format!("run {} took {} cycles, but the latency is {latency}", run + 1, cycle - start);
            return Err(Diagnostic::error(message));
        }
        if self.resets == 1 || !self.dut.has_memory {
            let pieces: Option<Vec<_>> =
                pieces.split(' ').map(|piece| UBig::from_str_radix(piece, 16).ok()).collect();
            self.check_result(run, pieces.map(|pieces| UBig::from_chunks(pieces.iter(), PIECE_BITS)))?;
        }
        self.delivered += 1;
        self.last_delivery = cycle;
        Ok(())
    }

    fn reset(&mut self, cycle: u64) -> Result<(), Diagnostic> {
        let latency = self.dut.report.latency;
        if !self.dut.is_axis()
            && self.dut.is_fixed()
            && self.starts.front().is_some_and(|start| start + latency < cycle)
        {
            return Err(Diagnostic::error(format!("run {} gave no result", self.delivered + 1)));
        }
        self.resets += 1;
        self.starts.clear();
        self.results = self.recording.results.reader();
        self.delivered = 0;
        Ok(())
    }

    /// At full rate, a run comes exactly one II after the run before; with variable timing, no sooner.
    fn check_rate(&self, run: usize, distance: u64) -> Result<(), Diagnostic> {
        let ii = self.dut.report.ii;
        if self.resets == 1
            && (1..self.steady).contains(&run)
            && (distance < ii || distance > ii && self.dut.is_fixed())
        {
            let message =
                format!("run {} came {distance} cycles after run {run}, but the II is {ii}", run + 1);
            return Err(Diagnostic::error(message));
        }
        Ok(())
    }

    /// `actual` is `None` if it has an X.
    fn check_result(&mut self, run: usize, actual: Option<UBig>) -> Result<(), Diagnostic> {
        let (ports, expected) = (&self.dut.ports, self.results.read()?.unwrap_or_default());
        if actual.as_ref() == Some(&expected) {
            return Ok(());
        }
        let inputs = self.recording.inputs(run)?;
        let error = Diagnostic::error(format!("the Verilog and the interpreter disagree on run {}", run + 1));
        let input = |field: &Signal| format!("{} = {}", field.name, field.show(&field.extract(&inputs)));
        let error = error.note(format!(
            "inputs: {}",
            list(Signal::scalars(&ports.inputs).iter().map(input), VALUES_LISTED, ", ")
        ));
        Err(error.note(differences(&ports.outputs, actual, &taken_apart(&ports.outputs, &expected))))
    }
}

/// The fields in which `actual`, which is all the `ports` side by side or `None` for an X, is not as `expected`.
pub(super) fn differences(ports: &[Signal], actual: Option<UBig>, expected: &[UBig]) -> String {
    let fields = Signal::scalars(ports);
    let differences = fields.iter().scan(actual, |rest, field| {
        let (simulated, above) = rest.take().map(|rest| rest.split_bits(field.width())).unzip();
        *rest = above;
        Some((field, simulated, field.extract(expected)))
    });
    let differences = differences.filter(|(_, simulated, expected)| simulated.as_ref() != Some(expected));
    let mut lines = differences
        .map(|(field, simulated, expected)| {
            let simulated = simulated.map_or("a result with X bits".into(), |bits| field.show(&bits));
            format!(
                "{}: the Verilog gives {simulated}, the interpreter {}",
                field.name,
                field.show(&expected)
            )
        })
        .peekable();
    if lines.peek().is_some() { list(lines, VALUES_LISTED, "\n") } else { "the padding is not zero".into() }
}

/// The last lines of the log that are not the bench's.
#[derive(Default)]
pub(super) struct Remarks(VecDeque<String>);

impl Remarks {
    pub fn keep(&mut self, line: &str) {
        self.0.push_back(line.to_owned());
        self.0.drain(..self.0.len().saturating_sub(REMARKS_KEPT));
    }

    /// The error for a simulator that stopped when it had `done` so much.
    pub fn early_end(&self, done: &str, errors: &[u8]) -> Diagnostic {
        let said = Vec::from_iter(self.0.iter().cloned()).join("\n") + "\n" + &excerpt(errors);
        Diagnostic::error(format!("the simulator stopped after {done}"))
            .note(said.trim())
            .help("check that no extern calls `$finish`, `$stop` or `$fatal`")
    }
}

/// The kind, the cycle and the rest of a line that the bench printed.
pub(super) fn event(line: &str) -> Option<(&str, u64, &str)> {
    let mut words = line.split_once("@gos ")?.1.trim_end().splitn(3, ' ');
    Some((words.next()?, words.next()?.parse().ok()?, words.next().unwrap_or_default()))
}
