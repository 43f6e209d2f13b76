//! The result of a build.

use std::collections::BTreeSet;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gos_backend::internal::pass::{Dumps, Pass};
use gos_backend::internal::report::{LoopFigures, Report, Timing};
use gos_backend::internal::verilog::with_memory_files;
use gos_backend::internal::{Compiled, Options};
use gos_frontend::{Diagnostic, Sources};

use crate::part::Origin;
use crate::show::{self, Format};
use crate::vectors::{Row, Schema};
use crate::{Design, Error, Interface, Target};

/// A design as Verilog, with its figures.
#[derive(Clone)]
pub struct Build {
    pub(crate) compiled: Compiled,
    pub(crate) interface: Interface,
    target: Target,
    pub(crate) ports: Schema,
    pub(crate) has_memory: bool,
    /// Whether its one extern is a part whose text is in its own.
    pub(crate) has_part_inside: bool,
    sources: Arc<Sources>,
    /// For a part: its file if it has one, its top definition, and the constants that were set.
    pub(crate) origin: Origin,
    /// With variable timing, the program, whose runs say how long a simulation must wait.
    variable: Option<Arc<Design>>,
}

impl Build {
    pub(crate) fn new(design: &Design, options: &Options, dumps: &mut Dumps) -> Result<Self, Error> {
        let compiled = design.source()?.compile(options, dumps).map_err(|error| design.error(error))?;
        Ok(Build {
            variable: (compiled.report.timing == Timing::Variable).then(|| Arc::new(design.duplicate())),
            compiled,
            interface: options.interface,
            target: options.target,
            ports: design.schema(),
            has_memory: design.has_memory(),
            has_part_inside: false,
            sources: Arc::clone(&design.sources),
            origin: Origin::of(design),
        })
    }

    /// With variable timing, the most iterations that any of these runs makes.
    pub(crate) fn most_iterations(&self, inputs: &[Row]) -> Result<u64, Error> {
        self.variable.as_ref().map_or(Ok(0), |design| design.most_iterations(inputs))
    }

    /// With variable timing, a bound on the cycles that so many iterations add to a run.
    pub(crate) fn most_cycles_in_loops(&self, iterations: u64) -> u64 {
        let (Some(_), Some(timing)) = (&self.variable, &self.compiled.schedule.controller) else { return 0 };
        // No transition is made twice between one iteration and the next.
        let each: u64 = timing.intervals.iter().copied().map(u64::from).sum();
        (iterations + 1).saturating_mul(each).min(1 << 62)
    }

    /// The figures of the outermost module.
    fn report(&self) -> &Report {
        self.compiled.outer_report()
    }

    /// One self-contained Verilog-2005 file.
    pub fn verilog(&self) -> &str {
        &self.compiled.verilog
    }

    /// The same Verilog, but with `$readmemh` for the first contents of each large RAM. Also gives the name and the text
    /// of each file that it then reads.
    pub fn verilog_with_memory_files(&self) -> (String, Vec<(String, String)>) {
        with_memory_files(self.verilog(), [&self.compiled.circuit], (self.module(), self.target))
    }

    /// The name of its top module.
    pub fn module(&self) -> &str {
        &self.report().module
    }

    /// Whether every run takes equally long. If not, the II and the latency are the least that a run can have.
    pub fn has_fixed_timing(&self) -> bool {
        self.compiled.report.timing == Timing::Fixed
    }

    /// A line for each `while` and `share for`, with its place, its II, its depth and what limits it.
    pub fn loop_summaries(&self) -> Vec<String> {
        loop_summaries(&self.compiled.report.loops)
    }

    /// The cycles between runs.
    pub fn ii(&self) -> u64 {
        self.report().ii
    }

    /// Why a smaller II is not ruled out, in a few words; `None` if it is.
    pub fn doubt_about_ii(&self) -> Option<&'static str> {
        gos_backend::internal::report::doubt(&self.compiled.design, &self.compiled.schedule)
    }

    /// Whether it is proved that the program as written has no smaller II.
    pub fn ii_is_least(&self) -> bool {
        self.compiled.report.ii_is_least
    }

    /// The cycles from accepting a run to its result.
    pub fn latency(&self) -> u64 {
        self.report().latency
    }

    /// Every figure and port, as `--report` writes them.
    pub fn report_json(&self) -> String {
        serde_json::to_string_pretty(self.report()).expect("a report is plain data") + "\n"
    }

    /// What the user should know. They point into the sources of the design.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.compiled.warnings
    }

    /// A picture of the schedule or the circuit.
    pub fn draw(&self, title: &str, format: Format) -> String {
        show::draw(&self.compiled, &self.sources, title, format)
    }

    /// Refuses a build that has an extern if there are no `files` to hold its module.
    pub fn require_externs(&self, files: &[PathBuf]) -> Result<(), Error> {
        require_externs(&self.compiled.circuit.externs[usize::from(self.has_part_inside)..], files)
            .map_err(|error| Error::new(&self.sources, error))
    }
}

/// For the fuzzer, which plants faults. None of it is part of the API.
#[doc(hidden)]
impl Build {
    /// The design in every form that the back end gave it.
    pub fn internal(&self) -> &Compiled {
        &self.compiled
    }

    /// A build that makes the same promises, with other text to simulate.
    pub fn with_verilog(&self, verilog: String) -> Build {
        let mut altered = self.clone();
        altered.compiled.verilog = verilog;
        altered
    }
}

/// Only the figures, so that `unwrap` does not print whole graphs.
impl fmt::Debug for Build {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Build").field("report", &self.compiled.report).finish_non_exhaustive()
    }
}

pub(crate) fn loop_summaries(loops: &[LoopFigures]) -> Vec<String> {
    let mut seen = BTreeSet::new();
    let line =
        |each: &LoopFigures| format!("`{}` at {}:{}: {}", each.kind, each.file, each.line, each.summary());
    loops.iter().map(line).filter(|line| seen.insert(line.clone())).collect()
}

pub(crate) fn require_externs(
    externs: &[Arc<gos_frontend::core::Extern>],
    files: &[PathBuf],
) -> Result<(), Diagnostic> {
    let Some(module) = externs.first().filter(|_| files.is_empty()) else { return Ok(()) };
    Err(Diagnostic::error(format!("the Verilog of the extern `{}` is needed", module.name))
        .label(module.span, "declared here")
        .help("give the file that holds its module with `--verilog FILE`"))
}

/// The text of a design after one pass. Its form is for people, and may change.
#[derive(Clone, Debug)]
pub struct Dump {
    pass: Pass,
    text: String,
}

impl Dump {
    pub(crate) fn new(pass: Pass, text: &str) -> Self {
        Dump { pass, text: heading(pass) + text }
    }

    /// The name of the pass.
    pub fn pass(&self) -> &'static str {
        self.pass.name()
    }

    /// A name for its file. The names sort as the passes run.
    pub fn file_name(&self) -> String {
        self.pass.file_name()
    }

    /// The text, with a first line that names the pass.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The files of `folder` that an earlier build dumped, for passes that are not among `dumps`.
    pub fn stale_files(folder: &Path, dumps: &[Dump]) -> Vec<PathBuf> {
        let stale = |&pass: &Pass| {
            let path = folder.join(pass.file_name());
            let is_ours = || {
                path.is_file()
                    && std::fs::read(&path).is_ok_and(|text| text.starts_with(heading(pass).as_bytes()))
            };
            (dumps.iter().all(|dump| dump.pass != pass) && is_ours()).then_some(path)
        };
        Pass::ALL.iter().filter_map(stale).collect()
    }
}

fn heading(pass: Pass) -> String {
    format!("; gos, after the pass {}\n", pass.name())
}
