//! The entry points of the first release, as conversions to those that [`Compiler`] gives.

use std::path::{Path, PathBuf};
use std::time::Duration;

use gos_backend::circuit::Circuit;
use gos_backend::report::Report;
use gos_backend::{Compiled, Interface, Options, Target, internal};
use gos_frontend::{Diagnostic, Limits, Mode, Sources};

use crate::explore::{Area, Point, Sweep};
use crate::prove::{DEFAULT_ITERATIONS, Proof, Verdict};
use crate::show::{self, Format};
use crate::sim::{Dut, Recording, Simulation, Summary};
use crate::vectors::{Row, Schema};
use crate::{Compiler, Design, Error, build, lsp};

fn compiler(options: &Options) -> Compiler {
    Compiler { options: options.into(), is_named: true, ..Compiler::new() }
}

/// How to read a design. [`Compiler`] does the same, and has every limit.
#[derive(Clone, Debug)]
pub struct Loader {
    /// The name of the top definition.
    pub top: String,
    /// [`Mode::Open`] lets its parameters be of any type. Such a design can only be checked.
    pub mode: Mode,
    /// The bounds on reading the design, and on all later work with it.
    pub limits: Limits,
}

impl Default for Loader {
    fn default() -> Self {
        let Compiler { top, mode, limits, .. } = Compiler::new();
        Loader { top, mode, limits }
    }
}

impl Loader {
    /// Reads a file and its imports.
    pub fn file(&self, path: impl AsRef<Path>) -> Result<Design, Error> {
        self.compiler().read_file(path)
    }

    /// Reads `text` as if it were the file `name`.
    pub fn text(&self, name: &str, text: &str) -> Result<Design, Error> {
        self.compiler().read_text(name, text)
    }

    fn compiler(&self) -> Compiler {
        let Loader { top, mode, limits } = self.clone();
        Compiler { top, mode, limits, ..Compiler::new() }
    }
}

impl Design {
    /// Schedules it and makes its Verilog. [`Compiler::build`] does the same, and has every option.
    pub fn build(&self, options: &Options) -> Result<Compiled, Error> {
        gos_backend::compile(self.closed()?, &self.sources, options, &self.limits)
            .map_err(|error| self.error(error))
    }

    /// Refuses a build that has an extern if there are no `files` to hold its module.
    pub fn require_externs(&self, compiled: &Compiled, files: &[PathBuf]) -> Result<(), Error> {
        build::require_externs(&compiled.circuit.externs, files).map_err(|error| self.error(error))
    }
}

/// Draws a design. See also [`crate::Build::draw`].
pub fn render(compiled: &Compiled, sources: &Sources, format: Format) -> String {
    show::draw(&compiled.into(), sources, &compiled.report.module, format)
}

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
    ports: Schema,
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
            ports: design.schema(),
            has_memory: design.has_memory(),
        }
    }
}

impl Simulation<'_> {
    /// As [`Simulation::run_build`], for a [`Subject`].
    pub fn run(&self, subject: &Subject, inputs: &[Row], results: &[Row]) -> Result<Summary, Error> {
        let Subject { verilog, report, interface, externs, ref ports, has_memory } = *subject;
        self.run_dut(
            &Dut { verilog, report: &report.into(), interface, externs, ports, has_memory, extra_cycles: 0 },
            &Recording::of_rows(ports, inputs, results)?,
        )
    }
}

/// A build under proof. [`Compiler::prove`] does the same, and has every option.
pub struct Prover {
    /// With monitors, and without a stream adapter.
    pub subject: Compiled,
    /// The Verilog files of the externs.
    pub externs: Vec<PathBuf>,
    /// The time allowed for each claim.
    pub timeout: Duration,
    reference: internal::Compiled,
}

impl Prover {
    /// Builds a design twice: with `options`, and with nothing shared or pipelined.
    pub fn new(
        design: &Design,
        options: &Options,
        externs: Vec<PathBuf>,
        timeout: Duration,
    ) -> Result<Self, Error> {
        let Proof { subject, reference, externs, timeout, .. } =
            Proof::new((design, design), &options.into(), externs, timeout)?;
        Ok(Prover { subject: subject.into(), externs, timeout, reference })
    }

    /// See [`Proof::control`].
    pub fn control(&self) -> Result<Verdict, Diagnostic> {
        self.proof().control()
    }

    /// See [`Proof::results`].
    pub fn results(&self, runs: u32) -> Result<Verdict, Diagnostic> {
        self.proof().results(runs)
    }

    fn proof(&self) -> Proof {
        let (subject, reference) = ((&self.subject).into(), self.reference.clone());
        Proof {
            subject,
            reference,
            adapter: None,
            externs: self.externs.clone(),
            timeout: self.timeout,
            iterations: DEFAULT_ITERATIONS,
        }
    }
}

impl Sweep {
    /// As [`Compiler::explore`]. `options` gives everything but the II and the clock.
    pub fn run(&self, design: &Design, options: &Options, progress: impl Fn()) -> Result<Vec<Point>, Error> {
        compiler(options).explore(design, self, progress)
    }
}

impl Area {
    /// From the cells of the circuit, without a stream adapter.
    pub fn estimated(circuit: &Circuit, target: Target) -> Area {
        Area::of_cells(&circuit.into(), target)
    }

    /// From Yosys.
    pub fn synthesized(compiled: &Compiled, target: Target) -> Result<Area, Diagnostic> {
        Area::by_yosys(&compiled.into(), target)
    }
}

/// How the server builds each open file. [`Compiler::serve_editor`] does the same, and has every option.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The top definition. A file without one has only its syntax, names and shapes checked.
    pub top: String,
    /// The hardware whose errors and cycles are shown.
    pub options: Options,
    /// How much work one file may ask for.
    pub limits: Limits,
}

/// Serves one editor on standard input and output, until it asks the server to exit.
pub fn serve(Settings { top, options, limits }: &Settings) -> Result<(), Diagnostic> {
    lsp::serve_with(&Compiler { top: top.clone(), limits: *limits, ..compiler(options) })
}
