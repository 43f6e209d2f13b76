//! A program that has been read and elaborated, and what can be done with it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use gos_backend::{Compiled, Options};
use gos_frontend::core::Program;
use gos_frontend::interpret::Machine;
use gos_frontend::{Compilation, Diagnostic, Limits, Mode, Root, Sources};
use gos_inference::{CheckOptions, Checked, Resource};

use crate::Error;
use crate::vectors::{Ports, Row, Runs, pack};

/// How to read a design.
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
        Loader { top: "main".into(), mode: Mode::Closed, limits: Limits::default() }
    }
}

impl Loader {
    /// Reads a file and its imports.
    pub fn file(&self, path: impl AsRef<Path>) -> Result<Design, Error> {
        self.load(Root::Path(path.as_ref()))
    }

    /// Reads `text` as if it were the file `name`.
    pub fn text(&self, name: &str, text: &str) -> Result<Design, Error> {
        self.load(Root::Text { name, text })
    }

    fn load(&self, root: Root) -> Result<Design, Error> {
        let Loader { mode, limits, .. } = *self;
        let Compilation { sources, paths, warnings, program } =
            gos_frontend::compile(root, &self.top, mode, &limits);
        let sources = Arc::new(sources);
        match program {
            Ok(program) => Ok(Design { program, sources, paths, warnings, limits, mode }),
            Err(diagnostics) => Err(Error { sources, diagnostics }),
        }
    }
}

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
    mode: Mode,
}

impl Design {
    /// Its parameters and results.
    pub fn ports(&self) -> Ports {
        Ports::of(&self.program)
    }

    /// Schedules it and makes its Verilog.
    pub fn build(&self, options: &Options) -> Result<Compiled, Error> {
        gos_backend::compile(self.closed()?, &self.sources, options, &self.limits)
            .map_err(|error| self.error(error))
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
        let mut machine = Machine::new(self.closed()?, &self.limits);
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

    /// Refuses a build that has an extern if there are no `files` to hold its module.
    pub fn require_externs(&self, compiled: &Compiled, files: &[PathBuf]) -> Result<(), Error> {
        let Some(module) = compiled.circuit.externs.first().filter(|_| files.is_empty()) else {
            return Ok(());
        };
        let error = Diagnostic::error(format!("the Verilog of the extern `{}` is needed", module.name))
            .label(module.span, "declared here")
            .help("give the file that holds its module with `--verilog FILE`");
        Err(self.error(error))
    }

    /// The error for a diagnostic that points into this design.
    pub fn error(&self, diagnostic: Diagnostic) -> Error {
        Error::new(&self.sources, diagnostic)
    }

    fn closed(&self) -> Result<&Program, Diagnostic> {
        match self.mode {
            Mode::Closed => Ok(&self.program),
            Mode::Open => {
                Err(Diagnostic::error("an open design can only be checked")
                    .help("load it with `Mode::Closed`"))
            }
        }
    }
}
