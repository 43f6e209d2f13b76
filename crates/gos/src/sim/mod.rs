//! Simulating generated Verilog against the interpreter's results.
//!
//! The first runs are offered back to back, to check the rate. The rest come with bubbles and, under
//! AXI-Stream, stalls. Inputs that the design may not read are X.
//!
//! ```
//! use gos::sim::{Simulation, Subject};
//! use gos::{Loader, Options, vectors::Runs};
//!
//! let design = Loader::default().text("square.pia", "def main(x: u8): u8 = x * x")?;
//! let options = Options { monitors: true, ..Options::default() };
//! let compiled = design.build(&options)?;
//! let runs = Runs::random(&design.ports(), 50, 1);
//! let results = design.run(&runs)?;
//! let subject = Subject::new(&design, &compiled, &options);
//! let summary = Simulation::default().run(&subject, &runs.inputs, &results)?;
//! assert_eq!(summary.runs, 50);
//! # Ok::<(), gos::Error>(())
//! ```

mod bench;
mod judge;
mod script;
mod simulator;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use gos_backend::report::Report;
use gos_backend::{Compiled, Interface, Options};
use gos_frontend::Diagnostic;

use judge::Judge;
use script::Script;
pub use simulator::{Simulator, lint};

use crate::tool::{self, scratch_error};
use crate::vectors::{Ports, Row};
use crate::{Design, Error};

/// A module, and what it promises.
#[derive(Clone, Debug)]
pub struct Subject<'a> {
    /// Its text. Put altered text here to see whether a simulation notices.
    pub verilog: &'a str,
    /// Its name, ports, II and latency.
    pub report: &'a Report,
    /// Its kind of ports.
    pub interface: Interface,
    /// Verilog files with the modules of its externs.
    pub externs: &'a [PathBuf],
    ports: Ports,
    /// A reset does not restore memories, so later results cannot be foreseen.
    has_memory: bool,
}

impl<'a> Subject<'a> {
    /// What `design` became under `options`.
    pub fn new(design: &Design, compiled: &'a Compiled, options: &Options) -> Self {
        Subject {
            verilog: &compiled.verilog,
            report: &compiled.report,
            interface: options.interface,
            externs: &[],
            ports: design.ports(),
            has_memory: !design.program.memories.is_empty(),
        }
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
    pub fn run(&self, subject: &Subject, inputs: &[Row], results: &[Row]) -> Result<Summary, Error> {
        if inputs.is_empty() || inputs.len() != results.len() {
            let error = Diagnostic::error("a simulation needs at least one run, and a result for each");
            return Err(error.help("add a row of values below the header").into());
        }
        let script = Script::plan(subject, inputs.len(), self.resets, self.seed);
        let folder = tool::scratch(&[(simulator::DESIGN, subject.verilog)])?;
        let folder = folder.path();
        bench::write(folder, subject, &script, inputs, self).map_err(scratch_error)?;
        self.simulator.compile(folder, subject.externs, self.waveform.is_some())?;
        let verdict = self.watch(folder, Judge::new(subject, &script, inputs, results));
        if let (Some(mut waveform), Ok(mut dump)) = (self.waveform, File::open(folder.join("waveform.vcd"))) {
            io::copy(&mut dump, &mut waveform).map_err(scratch_error)?;
        }
        Ok(verdict?)
    }

    /// Runs the compiled bench, and hands its log to `judge` line by line.
    fn watch(&self, folder: &Path, mut judge: Judge) -> Result<Summary, Diagnostic> {
        let errors = folder.join("errors.txt");
        let mut child = self.simulator.start(folder, File::create(&errors).map_err(scratch_error)?)?;
        let mut log = BufReader::new(child.stdout.take().expect("the simulator's output is piped"));
        let judged = log.by_ref().split(b'\n').map_while(Result::ok).try_for_each(|line| {
            judge.line(&String::from_utf8_lossy(&line))?;
            self.progress.inspect(|progress| progress(judge.checked()));
            Ok(())
        });
        // A waveform is only whole if the simulator ends by itself. The verdict stands either way.
        let _ = match self.waveform {
            Some(_) => io::copy(&mut log, &mut io::sink()).map(drop),
            None => child.kill(),
        };
        let _ = child.wait();
        judged.and_then(|()| judge.verdict(&std::fs::read(errors).unwrap_or_default()))
    }
}
