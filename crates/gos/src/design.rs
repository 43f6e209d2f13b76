//! A program that has been read and elaborated, and what can be done with it.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

use gos_backend::internal::Source;
use gos_frontend::core::Program;
use gos_frontend::internal::{
    self as frontend, Goal, Process, Reading, Surface, analyse_with, elaborate_network, elaborate_top,
    is_network,
};
use gos_frontend::{Analysis, Diagnostic, Limits, Mode, Root, Sources};
use gos_inference::{CheckOptions, Checked, Resource};

use crate::interpret::Interpreter;
use crate::network::Network;
use crate::vectors::{Notation, Ports, Row, Runs, Schema};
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
    pub(crate) max_items: u64,
    /// If it has processes. `program` is then one pass of the first.
    network: Option<Arc<frontend::Network>>,
    goal: Goal,
    surface: Surface,
    /// The choices that it was read with.
    pub(crate) reading: Reading,
    /// A build that rolls loops elaborates this again.
    analysis: Arc<Analysis>,
}

impl Design {
    pub(crate) fn read(root: Root, compiler: &Compiler) -> Result<Design, Error> {
        let Compiler { limits, max_iterations, max_items, .. } = *compiler;
        let (analysis, goal) = (analyse_checked(root, compiler)?, compiler.goal());
        let (sources, paths) = (Arc::new(analysis.sources.clone()), analysis.paths.clone());
        let failed = |diagnostics| Error { sources: Arc::clone(&sources), diagnostics };
        let network = is_network(&analysis, &compiler.top)
            .then(|| elaborate_network(&analysis, &limits))
            .transpose()
            .map_err(failed)?;
        let (program, mut surface) = match &network {
            Some(network) if goal == Goal::Part => return Err(failed(vec![no_part(network)])),
            Some(network) => {
                let Process { program, mut surface } = network.processes[0].clone();
                surface.warnings = network.warnings.clone();
                (program, surface)
            }
            None => elaborate_top(&analysis, &compiler.top, goal, &limits).map_err(failed)?,
        };
        let warnings = [analysis.diagnostics.clone(), std::mem::take(&mut surface.warnings)].concat();
        let (reading, analysis) = (compiler.reading.clone(), analysis.into());
        Ok(Design {
            program,
            sources,
            paths,
            warnings,
            limits,
            max_iterations,
            max_items,
            network: network.map(Arc::new),
            goal,
            surface,
            reading,
            analysis,
        })
    }

    /// Its processes and streams, if it has a `process`. Such a design has no runs.
    pub fn network(&self) -> Option<Network<'_>> {
        self.network.as_ref().map(|parts| Network { design: self, parts })
    }

    /// What the source says of the ports, unless a client has edited them in the core term.
    pub(crate) fn surface(&self) -> Cow<'_, Surface> {
        match self.surface.describes(&self.program) {
            true => Cow::Borrowed(&self.surface),
            false => Cow::Owned(Surface::of(&self.program)),
        }
    }

    pub(crate) fn schema(&self) -> Schema {
        Schema::new(&self.program, &self.surface())
    }

    /// One run for each row of `csv`, which messages call `name`. [`gos_frontend::text::read`] gives the text of a file
    /// in any encoding.
    pub fn read_runs(&self, name: &str, csv: &str) -> Result<Runs, Error> {
        self.schema().read(name, csv)
    }

    /// `count` random runs, the same for the same `seed`.
    pub fn random_runs(&self, count: usize, seed: u64) -> Runs {
        self.schema().random(count, seed)
    }

    /// The results of some runs as CSV. A command has no results, and so no text.
    pub fn results_csv(&self, results: &[Row], notation: Notation) -> String {
        self.schema().results_csv(results, notation)
    }

    /// Its parameters and results as integers: a float or an enum is its bits, and a record is an array of one tuple.
    pub fn ports(&self) -> Ports {
        Ports::of(&self.program)
    }

    /// Infers its bounded affine type. `pipeline` asks for schedules that are first in, first out.
    pub fn check(&self, resource: Resource, pipeline: bool) -> Result<Checked, Error> {
        self.require_no_processes()?;
        let options = CheckOptions { resource, pipeline, limits: self.limits };
        gos_inference::check(&self.program, &options).map_err(|error| self.error(error))
    }

    /// Infers its type with polynomials for bounds, in which each number of uses that is left open is a variable.
    pub fn check_polynomial(&self) -> Result<Checked, Error> {
        self.require_no_processes()?;
        gos_inference::check_polynomial(&self.program, &self.limits).map_err(|error| self.error(error))
    }

    /// Interprets the runs one after another from power-up, and gives the output ports of each.
    pub fn run(&self, runs: &Runs) -> Result<Vec<Row>, Error> {
        self.run_with_progress(runs, |_| ())
    }

    /// The same, telling `progress` how many runs are done.
    pub fn run_with_progress(&self, runs: &Runs, progress: impl Fn(usize)) -> Result<Vec<Row>, Error> {
        let mut interpreter = Interpreter::new(self)?;
        let run = |(done, inputs): (usize, &Row)| {
            progress(done);
            interpreter.run(inputs)
        };
        runs.inputs.iter().enumerate().map(run).collect()
    }

    /// The error for a diagnostic that points into this design.
    pub fn error(&self, diagnostic: Diagnostic) -> Error {
        Error::new(&self.sources, diagnostic)
    }

    /// The most iterations that any of these runs makes.
    pub(crate) fn most_iterations(&self, runs: &[Row]) -> Result<u64, Error> {
        let mut interpreter = Interpreter::new(self)?;
        runs.iter().try_for_each(|inputs| interpreter.run(inputs).map(drop))?;
        Ok(interpreter.most_iterations)
    }

    pub(crate) fn duplicate(&self) -> Design {
        let (program, sources) = (self.program.clone(), Arc::clone(&self.sources));
        Design {
            program,
            sources,
            paths: Vec::new(),
            warnings: Vec::new(),
            network: self.network.clone(),
            surface: self.surface.clone(),
            reading: self.reading.clone(),
            analysis: Arc::clone(&self.analysis),
            ..*self
        }
    }

    pub(crate) fn has_memory(&self) -> bool {
        !self.program.memories.is_empty()
    }

    pub(crate) fn source(&self) -> Result<Source<'_>, Diagnostic> {
        let Design { surface, analysis, limits, .. } = self;
        Ok(Source { program: self.closed()?, surface, analysis, limits })
    }

    fn require_no_processes(&self) -> Result<(), Diagnostic> {
        let error = |_| {
            Diagnostic::error("this design is a network of processes, and so has no runs")
                .help("work with it through `Design::network`")
        };
        self.network.as_ref().map(error).map_or(Ok(()), Err)
    }

    pub(crate) fn closed(&self) -> Result<&Program, Diagnostic> {
        self.require_no_processes()?;
        match self.goal {
            Goal::Design(Mode::Closed) | Goal::Part | Goal::Test | Goal::Process => Ok(&self.program),
            Goal::Design(Mode::Open) => Err(Diagnostic::error("an open design can only be checked")
                .help("read it without `Compiler::open`, or with `Mode::Closed`")),
        }
    }
}

/// The analysis of a design that has no errors so far.
pub(crate) fn analyse_checked(root: Root, compiler: &Compiler) -> Result<Analysis, Error> {
    let analysis = analyse_with(root, &compiler.reading, &compiler.limits);
    if analysis.has_errors() {
        return Err(Error { sources: analysis.sources.into(), diagnostics: analysis.diagnostics });
    }
    Ok(analysis)
}

fn no_part(network: &frontend::Network) -> Diagnostic {
    Diagnostic::error("a network cannot be an extern, which has one latency and keeps nothing")
        .label(network.processes[0].program.span, "this makes the design a network")
        .help("leave out `--interface extern`, or choose one definition with `--top`")
}
