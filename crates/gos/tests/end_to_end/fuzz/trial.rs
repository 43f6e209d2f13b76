//! The checks that one case must pass.

use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};

use gos::sim::Simulation;
use gos::tool::{self, Tool};
use gos::vectors::{Row, Runs};
use gos::{Build, Compiler, Design, Error, Resource};
use gos_backend::internal::pass::Dumps;
use gos_backend::internal::{Compiled, Options, circuit, verilog};
use gos_frontend::Analysis;
use gos_frontend::internal::{Cut, Cuts, Roller, is_bug};

use super::case::{Case, Expectation};
use super::features::Features;
use super::naive::Stuck;
use crate::support::{multipliers, with_undefined_collisions};

const RESETS: usize = 2;
/// Beyond these cells times latency, a design makes only so many of the runs, and has one reset.
const MANY_CELL_CYCLES: u64 = 8_000;
const FEW_RUNS: usize = 6;
/// The cells times the latency of the largest design that is simulated. A larger one is slower than hundreds of others.
const MOST_CELL_CYCLES: u64 = 1_000_000;

/// The check that a case failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The generator wrote a wrong program.
    Generator,
    Panic,
    Refusal,
    /// The interpreter and the naive evaluator differ.
    Interpreter,
    /// `check` refuses what `build` accepts.
    Typing,
    Simulation,
    Lint,
}

#[derive(Debug)]
pub struct Failure {
    pub stage: Stage,
    pub message: String,
}

/// How far a case got without failing.
pub enum Verdict {
    /// It takes too long to evaluate naively, and was not tried.
    TooLong,
    /// It was interpreted, and rightly refused for a call of a shared circuit inside another.
    Reentrant,
    /// It was rightly refused: a parameter of a shared circuit has no annotation, and nothing evaluates it.
    Unsettled,
    Built(Box<Built>),
}

pub struct Built {
    pub case: Case,
    pub design: Design,
    /// As the case's, but without an II or a latency that could not be met.
    pub options: Options,
    pub build: Build,
    /// What the naive evaluator met in it.
    pub evaluated: Features,
    runs: Runs,
    results: Vec<Row>,
}

impl Stage {
    fn failure(self, message: impl Display) -> Failure {
        Failure { stage: self, message: message.to_string() }
    }
}

/// Every check but the lint, which is much cheaper for many cases at once.
pub fn simulate(case: &Case) -> Result<Verdict, Failure> {
    let verdict = build(case)?;
    if let Verdict::Built(built) = &verdict
        && !built.is_too_large()
    {
        built.simulate(built.build.verilog())?;
    }
    Ok(verdict)
}

/// The checks that need no outside tool.
pub fn build(case: &Case) -> Result<Verdict, Failure> {
    panic::catch_unwind(AssertUnwindSafe(|| interpret_and_build(case))).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        Err(Stage::Panic.failure(text.or(payload.downcast_ref::<&str>().copied()).unwrap_or_default()))
    })
}

fn interpret_and_build(case: &Case) -> Result<Verdict, Failure> {
    let analysis = case.analyse();
    if analysis.has_errors() {
        return Err(Stage::Generator.failure(analysis.diagnostics[0].render(&analysis.sources, false)));
    }
    let expectation = match case.expectation(&analysis) {
        Ok(expectation) => expectation,
        Err(Stuck::TooLong) => return Ok(Verdict::TooLong),
        Err(Stuck::Wrong(rule)) => return Err(Stage::Generator.failure(rule)),
    };
    let design = match Compiler::new().read_text(&case.file_name("pia"), &case.text) {
        Ok(design) => design,
        Err(error) if is_unsettled(&error, &expectation) => return Ok(Verdict::Unsettled),
        Err(error) => return Err(Stage::Refusal.failure(error)),
    };
    let runs = Runs::from(expectation.inputs.clone());
    let results = design.run(&runs).map_err(|error| Stage::Refusal.failure(error))?;
    compare(&design, &results, &expectation)?;
    compare_rolled(case, &analysis, &runs, &expectation)?;

    let is_reentrant = |error: &Error| error.diagnostics[0].message.contains("overtakes another");
    let (options, build) = match build_with(&design, &case.options) {
        Ok(build) if misses(&build, &case.options) => {
            return Err(Stage::Refusal.failure("a build that missed its II or its latency was not refused"));
        }
        Ok(build) if case.options.latency.is_some_and(|asked| build.latency() < asked) => {
            return Err(Stage::Refusal.failure("a build has less than the latency asked for"));
        }
        Ok(build) => (case.options.clone(), build),
        Err(error) if is_reentrant(&error) => return Ok(Verdict::Reentrant),
        Err(error) => build_slower(&design, &case.options, error)?,
    };
    if options.max_dsps.is_some_and(|most| multipliers(build.internal()) > most) {
        return Err(Stage::Refusal.failure("a build has more multipliers than `--max-dsps` allows"));
    }
    check_in_every_resource(case)?;
    let evaluated = expectation.features;
    Ok(Verdict::Built(Box::new(Built {
        case: case.clone(),
        design,
        options,
        build,
        evaluated,
        runs,
        results,
    })))
}

fn build_with(design: &Design, options: &Options) -> Result<Build, Error> {
    let compiler = Compiler::new()
        .module(&options.module)
        .ii(options.ii)
        .latency(options.latency)
        .max_dsps(options.max_dsps)
        .clock_mhz(options.clock_mhz)
        .target(options.target)
        .control(options.control)
        .interface(options.interface)
        .monitors(options.monitors)
        .stores_eagerly(options.stores_eagerly)
        .assertions(options.assertions);
    options.skipped.iter().try_fold(compiler, |compiler, pass| compiler.skip_pass(pass.name()))?.build(design)
}

/// Whether a build is too slow for an II or a latency that is asked for, or cannot promise one.
fn misses(build: &Build, options: &Options) -> bool {
    let demands = [(options.ii.map(u64::from), build.ii()), (options.latency, build.latency())];
    demands
        .iter()
        .any(|&(asked, found)| asked.is_some_and(|asked| found > asked || !build.has_fixed_timing()))
}

/// A build rolls only the loops that are worth it, so here each is rolled in every way, whatever its size.
fn compare_rolled(
    case: &Case,
    analysis: &Analysis,
    runs: &Runs,
    expectation: &Expectation,
) -> Result<(), Failure> {
    let refused = |error: Error| Stage::Refusal.failure(error);
    let mut design = Compiler::new().read_text(&case.file_name("pia"), &case.text).map_err(refused)?;
    let limits = design.limits;
    let Some(roller) = Roller::new(analysis, &design.program.name, &limits) else { return Ok(()) };
    let loops = roller.survey().map_or(Vec::new(), |(_, loops)| loops);
    for (turns, has_long_chunks) in [(2, true), (2, false), (u32::MAX, true)] {
        let mut cuts = Cuts::new();
        for each in &loops {
            cuts.insert(each.span, Cut { turns, has_long_chunks });
            let Some(program) = roller.roll(&cuts) else {
                cuts.remove(&each.span);
                continue;
            };
            design.program = program;
            compare(&design, &design.run(runs).map_err(refused)?, expectation)?;
        }
    }
    Ok(())
}

/// Whatever builds has a type, when it is loaded as `gos check` loads it.
fn check_in_every_resource(case: &Case) -> Result<(), Failure> {
    let design = Compiler::new().open().read_text(&case.file_name("pia"), &case.text);
    let mut design = design.map_err(|error| Stage::Typing.failure(error))?;
    let mut settings = vec![(Resource::Count, true), (Resource::Usage, true)];
    // Z3 takes as long as all else, so only some cases give it any work.
    if case.seed.is_multiple_of(8) {
        settings.extend([(Resource::Schedule, true), (Resource::Schedule, false)]);
    }
    for (resource, pipeline) in settings {
        design.check(resource, pipeline).map_err(|error| Stage::Typing.failure(error))?;
    }
    design.check_polynomial().map_err(|error| Stage::Typing.failure(error))?;
    // That must not rest on what Z3 happens to find.
    design.limits.solver_effort = 0;
    design.check(Resource::Schedule, true).map(drop).map_err(|error| Stage::Typing.failure(error))
}

/// Whether all that is wrong is the type of parameters that the naive evaluator never evaluated either.
fn is_unsettled(refusal: &Error, expectation: &Expectation) -> bool {
    let mut errors = refusal.diagnostics.iter();
    errors.all(|error| {
        error.message.contains("do not settle") && expectation.idle.contains(&error.labels[0].span)
    })
}

fn compare(design: &Design, results: &[Row], expectation: &Expectation) -> Result<(), Failure> {
    let types: Vec<_> = design.ports().outputs.into_iter().map(|port| port.ty).collect();
    for (run, (row, expected)) in results.iter().zip(&expectation.results).enumerate() {
        let actual: Vec<_> = types.iter().cloned().zip(row.iter().cloned()).collect();
        if actual != *expected {
            let [actual, expected] = [&actual, expected].map(|ports| {
                ports.iter().map(|(ty, bits)| format!("{bits:#x}: {ty}")).collect::<Vec<_>>().join(", ")
            });
            return Err(Stage::Interpreter.failure(format!(
                "the results differ\nrun {}: the interpreter gives {actual}; the naive evaluator {expected}",
                run + 1
            )));
        }
    }
    Ok(())
}

/// Builds without the II or the latency that was asked for. The `refusal` was wrong unless the design then misses it.
fn build_slower(design: &Design, asked: &Options, refusal: Error) -> Result<(Options, Build), Failure> {
    let options = Options { ii: None, latency: None, ..asked.clone() };
    if options == *asked || is_bug(&refusal.diagnostics[0]) {
        return Err(Stage::Refusal.failure(refusal));
    }
    match build_with(design, &options) {
        Ok(build) if misses(&build, asked) => Ok((options, build)),
        other => Err(Stage::Refusal.failure(other.err().unwrap_or(refusal))),
    }
}

impl Built {
    pub fn compiled(&self) -> &Compiled {
        self.build.internal()
    }

    fn cell_cycles(&self) -> u64 {
        self.compiled().circuit.graph.node_count() as u64 * self.build.latency()
    }

    pub fn is_too_large(&self) -> bool {
        self.cell_cycles() > MOST_CELL_CYCLES
    }

    /// Runs `verilog` in Icarus, in the place of this design's.
    pub fn simulate(&self, verilog: &str) -> Result<(), Failure> {
        let build = self.build.with_verilog(with_undefined_collisions(verilog));
        let folder = tool::scratch(&[("externs.v", &self.case.verilog)]).expect("a folder can be made");
        let (runs, resets) =
            if self.cell_cycles() > MANY_CELL_CYCLES { (FEW_RUNS, 1) } else { (self.results.len(), RESETS) };
        let simulation = Simulation { seed: self.case.seed, resets, ..Simulation::default() };
        let summary = simulation.run_build(
            &build,
            &[folder.path().join("externs.v")],
            &self.runs.inputs[..runs],
            &self.results[..runs],
        );
        summary.map(drop).map_err(|error| Stage::Simulation.failure(error))
    }

    /// Does the last steps of the build again, from a design and its schedule. `None` if the circuit's verifier refuses.
    pub fn emit(&self, compiled: &Compiled, options: &Options) -> Option<String> {
        let mut circuit =
            circuit::build(&compiled.design, &compiled.schedule, options, &mut Dumps::default()).ok()?;
        circuit::store_long_lines(&mut circuit, options, &mut Dumps::default()).ok()?;
        Some(verilog::emit(&circuit, &compiled.report, Some(&self.design.sources), options))
    }

    /// The Verilog as it is shipped, since a monitor could hide an unused signal. Externs are not linted.
    fn text_to_lint(&self) -> String {
        let verilog = self.emit(self.compiled(), &Options { monitors: false, ..self.options.clone() });
        let verilog = verilog.expect("a circuit needs no monitors");
        let quiet = "/* verilator lint_off WIDTH */ /* verilator lint_off UNUSED */";
        format!(
            "{verilog}/* verilator lint_save */ {quiet}\n{}/* verilator lint_restore */\n",
            self.case.verilog
        )
    }
}

/// Lints designs in one run of Verilator.
pub fn lint(designs: &[Built]) -> Result<(), Failure> {
    let verilog: String = designs.iter().map(Built::text_to_lint).collect();
    let flags = ["--lint-only", "-Wall", "-Wno-DECLFILENAME", "-Wno-MULTITOP", "designs.v"];
    let linted = tool::scratch(&[("designs.v", &verilog)])
        .and_then(|folder| Tool::VERILATOR.run(folder.path(), flags));
    linted.map(drop).map_err(|error| Stage::Lint.failure(error.notes.first().unwrap_or(&error.message)))
}

/// Repeats the checks that can fail at `stage`.
pub fn repeat(case: &Case, stage: Stage) -> Result<(), Failure> {
    match (build(case)?, stage) {
        (Verdict::Built(built), Stage::Simulation) => built.simulate(built.build.verilog()),
        (Verdict::Built(built), Stage::Lint) => lint(&[*built]),
        _ => Ok(()),
    }
}
