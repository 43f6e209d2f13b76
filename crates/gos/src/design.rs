//! A program that has been read and elaborated, and what can be done with it.

use std::path::PathBuf;
use std::sync::Arc;

use gos_backend::internal::Source;
use gos_frontend::core::Program;
use gos_frontend::interpret::Machine;
use gos_frontend::{Analysis, Diagnostic, Limits, Mode, Root, Sources, analyse, elaborate};
use gos_inference::{CheckOptions, Checked, Resource};

use crate::vectors::{Ports, Row, Runs, pack};
use crate::{Compiler, Error};

/// An elaborated design.
#[derive(Debug)]
pub struct Design {
    /// Its core term.
    pub program: Program,
    /// The text of its files.
    pub sources: Arc<Sources>,
    /// Those of its files that were read from disk.
    pub paths: Vec<PathBuf>,
    /// What the user should know.
    pub warnings: Vec<Diagnostic>,
    /// The bounds on work with it.
    pub limits: Limits,
    pub(crate) max_iterations: u64,
    mode: Mode,
    /// A build that rolls loops elaborates this again.
    analysis: Arc<Analysis>,
}

impl Design {
    pub(crate) fn read(root: Root, compiler: &Compiler) -> Result<Design, Error> {
        let Compiler { mode, limits, max_iterations, .. } = *compiler;
        let analysis = analyse(root, &limits);
        let (sources, paths) = (Arc::new(analysis.sources.clone()), analysis.paths.clone());
        if analysis.has_errors() {
            return Err(Error { sources, diagnostics: analysis.diagnostics });
        }
        let warnings = analysis.diagnostics.clone();
        match elaborate(&analysis, &compiler.top, mode, &limits) {
            Ok(program) => Ok(Design {
                program,
                sources,
                paths,
                warnings,
                limits,
                max_iterations,
                mode,
                analysis: analysis.into(),
            }),
            Err(diagnostics) => Err(Error { sources, diagnostics }),
        }
    }

    /// Its parameters and results.
    pub fn ports(&self) -> Ports {
        Ports::of(&self.program)
    }

    /// Infers its bounded affine type. `pipeline` asks for schedules that are first in, first out.
    pub fn check(&self, resource: Resource, pipeline: bool) -> Result<Checked, Error> {
        let options = CheckOptions { resource, pipeline, limits: self.limits };
        gos_inference::check(&self.program, &options).map_err(|error| self.error(error))
    }

    /// Interprets the runs one after another from power-up, and gives the output ports of each.
    pub fn run(&self, runs: &Runs) -> Result<Vec<Row>, Error> {
        self.run_with_progress(runs, |_| ())
    }

    /// The same, telling `progress` how many runs are done.
    pub fn run_with_progress(&self, runs: &Runs, progress: impl Fn(usize)) -> Result<Vec<Row>, Error> {
        let mut machine = self.machine()?;
        let ports = self.ports();
        let layouts: Vec<_> = ports.outputs.iter().map(|port| port.ty.scalars()).collect();
        let run = |(done, inputs): (usize, &Row)| {
            progress(done);
            ports.check_inputs(inputs)?;
            let integers = machine.run(inputs).map_err(|error| self.error(error))?;
            let mut integers = integers.iter();
            let ports = layouts.iter().map(|layout| {
                pack(layout.iter().zip(&mut integers).map(|((_, int), bits)| (bits, int.width as usize)))
            });
            Ok(ports.collect())
        };
        runs.inputs.iter().enumerate().map(run).collect()
    }

    /// The error for a diagnostic that points into this design.
    pub fn error(&self, diagnostic: Diagnostic) -> Error {
        Error::new(&self.sources, diagnostic)
    }

    fn machine(&self) -> Result<Machine<'_>, Error> {
        let mut machine = Machine::new(self.closed()?, &self.limits);
        machine.set_max_iterations(self.max_iterations);
        Ok(machine)
    }

    /// The most iterations that any of these runs makes.
    pub(crate) fn most_iterations(&self, runs: &[Row]) -> Result<u64, Error> {
        let (mut machine, ports) = (self.machine()?, self.ports());
        runs.iter().try_fold(0, |most, inputs| {
            ports.check_inputs(inputs)?;
            machine.run(inputs).map_err(|error| self.error(error))?;
            Ok(machine.iterations().max(most))
        })
    }

    pub(crate) fn duplicate(&self) -> Design {
        let (program, sources) = (self.program.clone(), Arc::clone(&self.sources));
        Design {
            program,
            sources,
            paths: Vec::new(),
            warnings: Vec::new(),
            analysis: Arc::clone(&self.analysis),
            ..*self
        }
    }

    pub(crate) fn has_memory(&self) -> bool {
        !self.program.memories.is_empty()
    }

    pub(crate) fn source(&self) -> Result<Source<'_>, Diagnostic> {
        Ok(Source { program: self.closed()?, analysis: &self.analysis, limits: &self.limits })
    }

    pub(crate) fn closed(&self) -> Result<&Program, Diagnostic> {
        match self.mode {
            Mode::Closed => Ok(&self.program),
            Mode::Open => Err(Diagnostic::error("an open design can only be checked")
                .help("read it without `Compiler::open`, or with `Mode::Closed`")),
        }
    }
}
