//! Simulating generated Verilog against the interpreter's results.
//!
//! The first runs are offered back to back, to check the rate. The rest come with bubbles and, under
//! AXI-Stream, stalls. Inputs that the design may not read are X.
//!
//! ```
//! use gos::{Compiler, sim::Simulation};
//!
//! let compiler = Compiler::new().monitors(true);
//! let design = compiler.read_text("square.pia", "def main(x: u8): u8 = x * x")?;
//! let runs = design.random_runs(50, 1);
//! let results = design.run(&runs)?;
//! let summary = Simulation::default().run_build(&compiler.build(&design)?, &[], &runs.inputs, &results)?;
//! assert_eq!(summary.runs, 50);
//! # Ok::<(), gos::Error>(())
//! ```

mod bench;
mod judge;
mod network;
mod recording;
mod script;
mod simulator;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::ChildStdin;
use std::thread;

use gos_backend::Interface;
use gos_backend::internal::report::{Report, Timing};
use gos_frontend::Diagnostic;

use judge::Judge;
pub use network::{NetworkSummary, ProcessLoad, StreamRate};
pub use recording::Recording;
use script::Script;
pub use simulator::{Simulator, lint};

pub use crate::compat::Subject;
use crate::tool::{self, scratch_error};
use crate::vectors::{Row, Schema};
use crate::{Build, Error};

/// The design under test, and what it promises.
pub(crate) struct Dut<'a> {
    pub verilog: &'a str,
    pub report: &'a Report,
    pub interface: Interface,
    pub externs: &'a [PathBuf],
    pub ports: &'a Schema,
    /// A reset does not restore memories, so later results cannot be foreseen.
    pub has_memory: bool,
    /// With variable timing, the most cycles that the iterations of one run can take.
    pub extra_cycles: u64,
}

impl Dut<'_> {
    fn is_fixed(&self) -> bool {
        self.report.timing == Timing::Fixed
    }

    fn is_axis(&self) -> bool {
        self.interface == Interface::Axis
    }
}

/// How to simulate.
#[derive(Clone, Copy, Default)]
pub struct Simulation<'a> {
    /// Which simulator.
    pub simulator: Simulator,
    /// Decides the bubbles, stalls and resets.
    pub seed: u64,
    /// How many times, after all the runs, the first ones are started again and cut off by a reset.
    pub resets: usize,
    /// Receives a VCD waveform, whether or not the design passes.
    pub waveform: Option<&'a File>,
    /// Is told how many runs have been checked.
    pub progress: Option<&'a dyn Fn(usize)>,
}

/// A simulation that passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Summary {
    /// The number of runs.
    pub runs: usize,
    /// The number of clock cycles.
    pub cycles: u64,
}

impl Simulation<'_> {
    /// Gives `inputs` to the module, and checks its protocol, its timing and that it gives `results`.
    /// `externs` are the Verilog files with the modules of its externs.
    pub fn run_build(
        &self,
        build: &Build,
        externs: &[PathBuf],
        inputs: &[Row],
        results: &[Row],
    ) -> Result<Summary, Error> {
        let mut recording = Recording::of_rows(&build.ports, inputs, results)?;
        recording.most_iterations = build.most_iterations(inputs)?;
        self.run_recording(build, externs, &recording)
    }

    /// The same, for any number of runs.
    pub fn run_recording(
        &self,
        build: &Build,
        externs: &[PathBuf],
        recording: &Recording,
    ) -> Result<Summary, Error> {
        build.require_externs(externs)?;
        if build.compiled.part.is_some() {
            let error = Diagnostic::error("a part has no ports that a simulation can drive");
            return Err(error.help("simulate the design that `Compiler::call_part` gives").into());
        }
        let Build { ref compiled, interface, ref ports, has_memory, .. } = *build;
        let extra_cycles = build.most_cycles_in_loops(recording.most_iterations);
        let dut = Dut {
            verilog: &compiled.verilog,
            report: &compiled.report,
            interface,
            externs,
            ports,
            has_memory,
            extra_cycles,
        };
        self.run_dut(&dut, recording)
    }

    pub(crate) fn run_dut(&self, dut: &Dut, recording: &Recording) -> Result<Summary, Error> {
        recording.check(dut.ports)?;
        let script = Script { dut, runs: recording.runs(), resets: self.resets, seed: self.seed };
        let folder = tool::scratch(&[(simulator::DESIGN, dut.verilog)])?;
        let folder = folder.path();
        bench::write(folder, dut, &recording.inputs(0)?, self).map_err(scratch_error)?;
        self.simulator.compile(folder, dut.externs, self.waveform.is_some())?;
        let mut judge = Judge::new(dut, &script, recording);
        let feed = |stdin| bench::feed(stdin, &script, recording);
        let errors = self.watch(folder, feed, |line| judge.line(line).map(|()| judge.checked()));
        let verdict = errors.and_then(|errors| judge.verdict(&errors));
        if let (Some(mut waveform), Ok(mut dump)) = (self.waveform, File::open(folder.join("waveform.vcd"))) {
            io::copy(&mut dump, &mut waveform).map_err(scratch_error)?;
        }
        Ok(verdict?)
    }

    /// Runs the compiled bench, and gives its standard error. `feed` writes its standard input. `judge` takes each line
    /// of its log, and says how much it has checked.
    fn watch(
        &self,
        folder: &Path,
        feed: impl FnOnce(ChildStdin) -> Result<(), Diagnostic> + Send,
        mut judge: impl FnMut(&str) -> Result<usize, Diagnostic>,
    ) -> Result<Vec<u8>, Diagnostic> {
        let errors = folder.join("errors.txt");
        let mut child = self.simulator.start(folder, File::create(&errors).map_err(scratch_error)?)?;
        let (stdin, stdout) =
            child.stdin.take().zip(child.stdout.take()).expect("the simulator has two pipes");
        let mut log = BufReader::new(stdout);
        thread::scope(|scope| {
            let feeder = scope.spawn(|| feed(stdin));
            let judged = log.by_ref().split(b'\n').map_while(Result::ok).try_for_each(|line| {
                let checked = judge(&String::from_utf8_lossy(&line))?;
                self.progress.inspect(|progress| progress(checked));
                Ok(())
            });
            // A waveform is only whole if the simulator ends by itself. The verdict stands either way.
            let _ = match self.waveform {
                Some(_) => io::copy(&mut log, &mut io::sink()).map(drop),
                None => child.kill(),
            };
            let _ = child.wait();
            feeder.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(judged)
        })?;
        Ok(std::fs::read(errors).unwrap_or_default())
    }
}
