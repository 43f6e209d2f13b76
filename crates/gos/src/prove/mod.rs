//! Proofs about the Verilog of a build, with Yosys and the ABC that comes with it.

mod adapter;
mod engine;
mod harness;
mod netlist;
mod network;
mod replay;
mod streams;
mod trace;

use std::fmt;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use gos_backend::internal::pass::{Dumps, Pass};
use gos_backend::internal::report::Timing;
use gos_backend::internal::{Compiled, Options, compile};
use gos_frontend::Diagnostic;
use gos_frontend::core::{Action, Argument, Block, Program};

use crate::build::require_externs;
pub use crate::compat::Prover;
use crate::{Design, Error, Interface};
use engine::{Answer, Engine};
pub use network::NetworkProof;
pub use trace::Trace;

/// The most runs that [`Proof::results`] can follow. It tries each pattern of runs and bubbles in turn.
pub const MOST_RUNS: u32 = 8;

/// How many iterations beyond the fewest each run has time for, unless [`Proof::iterations`] says otherwise.
pub const DEFAULT_ITERATIONS: u32 = 4;

/// The most cycles that are unrolled. Memory would run out before the time does.
const MOST_CYCLES: u64 = 1 << 16;

/// A clock so slow that nothing is pipelined.
const UNPIPELINED_MHZ: f64 = 0.001;

/// What became of a claim.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It holds in every cycle, for ever.
    Proved,
    /// It holds this far after a reset. Nothing is known beyond.
    Bounded {
        /// The chances for a run to start, each of them taken or not.
        runs: u32,
    },
    /// It fails on this trace.
    Refuted(Trace),
    /// Time ran out, so nothing is known.
    TimedOut,
}

impl Verdict {
    /// `proved`, `bounded`, `refuted` or `timed out`.
    pub fn word(&self) -> &'static str {
        match self {
            Verdict::Proved => "proved",
            Verdict::Bounded { .. } => "bounded",
            Verdict::Refuted(_) => "refuted",
            Verdict::TimedOut => "timed out",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.word())
    }
}

/// A build under proof, from [`crate::Compiler::prove`].
pub struct Proof {
    /// With monitors, and without a stream adapter.
    pub(crate) subject: Compiled,
    /// With nothing shared or pipelined.
    pub(crate) reference: Compiled,
    /// With `--interface axis`, the Verilog of the adapter around any pipeline.
    pub(crate) adapter: Option<String>,
    pub(crate) externs: Vec<PathBuf>,
    pub(crate) timeout: Duration,
    pub(crate) iterations: u32,
}

impl Proof {
    /// Compares `design` with a plain build of `meaning`.
    pub(crate) fn new(
        (design, meaning): (&Design, &Design),
        options: &Options,
        externs: Vec<PathBuf>,
        timeout: Duration,
    ) -> Result<Self, Error> {
        let (source, module) = (design.source()?, "gos_subject".into());
        let watched = Options {
            module,
            monitors: true,
            assertions: false,
            interface: Interface::Valid,
            ..options.clone()
        };
        let subject = source.compile(&watched, &mut Dumps::default()).map_err(|error| design.error(error))?;
        let plain = Options {
            module: "gos_reference".into(),
            clock_mhz: UNPIPELINED_MHZ,
            target: options.target,
            speeds_up_memories: false,
            skipped: vec![Pass::EXCLUSIVE],
            ..Options::default()
        };
        let reference = compile(
            &unshared(meaning.closed()?),
            (&meaning.sources, &meaning.surface()),
            &plain,
            &design.limits,
            &mut Dumps::default(),
        )
        .map_err(|error| meaning.error(error))?;
        require_externs(&reference.circuit.externs, &externs).map_err(|error| meaning.error(error))?;
        let adapter = (options.interface == Interface::Axis).then(|| adapter::verilog(&subject.report));
        Ok(Proof { subject, reference, adapter, externs, timeout, iterations: DEFAULT_ITERATIONS })
    }

    /// With variable timing, gives each run time for this many iterations beyond the fewest.
    #[must_use]
    pub fn iterations(self, iterations: u32) -> Self {
        Proof { iterations, ..self }
    }

    /// Whether the build has a loop that stays one. [`Proof::control`] then leaves the latency to [`Proof::results`].
    pub fn has_loops(&self) -> bool {
        !self.subject.report.loops.is_empty()
    }

    /// Whether the build has an extern. [`Proof::results`] gives both builds its Verilog, and never looks at its model.
    pub fn has_externs(&self) -> bool {
        !self.reference.circuit.externs.is_empty()
    }

    /// With variable timing, the cycles within which a run must end for [`Proof::results`] to compare it.
    pub fn horizon(&self, runs: u32) -> Option<u64> {
        (self.subject.report.timing == Timing::Variable).then(|| self.last_cycle(runs.clamp(1, MOST_RUNS)))
    }

    fn last_cycle(&self, runs: u32) -> u64 {
        let of = |build: &Compiled| harness::last_cycle(&build.report, runs.into(), self.iterations.into());
        of(&self.subject).max(of(&self.reference))
    }

    /// By induction: for every pattern of `in_valid` and `rst`, no router collides or overflows, every question
    /// and answer is on time, and `out_valid` keeps its latency. With loops, it comes once for each run that ends.
    pub fn control(&self) -> Result<Verdict, Diagnostic> {
        let harness = harness::control(&self.subject.report);
        let engine = self.engine(&[&self.subject.verilog, &harness])?;
        if !engine.prepare(&[None])? {
            return Ok(Verdict::TimedOut);
        }
        Ok(match engine.induct()? {
            Answer::Holds => Verdict::Proved,
            Answer::Fails => Verdict::Refuted(self.trace(&engine, 0)?),
            Answer::TimedOut => Verdict::TimedOut,
        })
    }

    /// For all inputs, and every pattern of runs and bubbles in the first `runs` chances after a reset, the
    /// results equal those of the plain build.
    pub fn results(&self, runs: u32) -> Result<Verdict, Diagnostic> {
        let runs = runs.clamp(1, MOST_RUNS);
        let last_cycle = self.last_cycle(runs);
        if last_cycle > MOST_CYCLES {
            return Err(Diagnostic::error(format!(
                "the results take {last_cycle} cycles, which is too many to unroll"
            ))
            .note(format!("the most is {MOST_CYCLES}"))
            .help("lower `--depth` or `--iterations`, or try the design with shorter loops"));
        }
        let harness = harness::results(&self.subject.report, &self.reference.report, runs.into(), last_cycle);
        let engine = self.engine(&[&self.subject.verilog, &self.reference.verilog, &harness])?;
        // With the pattern fixed the control is constant, and both sides are often the very same gates.
        let patterns: Vec<Option<u32>> = (1..1 << runs).map(Some).collect();
        if !engine.prepare(&patterns)? {
            return Ok(Verdict::TimedOut);
        }
        for model in 0..patterns.len() {
            match engine.unroll(model, last_cycle + 1)? {
                Answer::Holds => {}
                Answer::Fails => return Ok(Verdict::Refuted(self.trace(&engine, model)?)),
                Answer::TimedOut => return Ok(Verdict::TimedOut),
            }
        }
        Ok(Verdict::Bounded { runs })
    }

    /// With `--interface axis`, by induction: around any pipeline for which [`Proof::control`] holds, the adapter's queue
    /// does not overflow, and its ports keep the rules that [`NetworkProof::ports`] lists.
    pub fn ports(&self) -> Result<Option<Verdict>, Diagnostic> {
        let decide =
            |verilog: &String| adapter::decide(&self.subject.report, verilog, Instant::now() + self.timeout);
        self.adapter.as_ref().map(decide).transpose()
    }

    /// For tests, which plant faults. It is no part of the API.
    #[doc(hidden)]
    pub fn verilog_mut(&mut self) -> (&mut String, Option<&mut String>) {
        (&mut self.subject.verilog, self.adapter.as_mut())
    }

    fn trace(&self, engine: &Engine, model: usize) -> Result<Trace, Diagnostic> {
        Trace::of_runs(engine.replay(model)?, &self.subject.report)
    }

    fn engine(&self, verilog: &[&str]) -> Result<Engine, Diagnostic> {
        Engine::new(verilog.join("\n"), &self.externs, Instant::now() + self.timeout)
    }
}

/// The program with a copy of each shared circuit for every call.
fn unshared(program: &Program) -> Program {
    let mut program = program.clone();
    let mut pending: Vec<&mut Block> = vec![&mut program.main.body];
    while let Some(block) = pending.pop() {
        for step in &mut block.steps {
            match &mut step.action {
                Action::Share { copies, circuit, .. } => {
                    *copies = u32::MAX;
                    pending.push(&mut circuit.body);
                }
                Action::Apply(_, arguments) | Action::Extern(_, arguments) => {
                    pending.extend(arguments.iter_mut().filter_map(|argument| match argument {
                        Argument::Lambda(lambda) => Some(&mut lambda.body),
                        Argument::Value(_) => None,
                    }));
                }
                Action::If(_, blocks) | Action::Seq(blocks) | Action::Par(blocks) => {
                    pending.extend(blocks.iter_mut())
                }
                _ => {}
            }
        }
    }
    program
}
