//! Yosys turns a claim into an and-inverter graph, and ABC decides it.

use std::fs::{self, File};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use gos_frontend::Diagnostic;
use tempfile::TempDir;

use crate::tool::{Tool, excerpt, scratch, scratch_error};

const ABC: Tool = Tool { program: "yosys-abc", package: "yosys" };

const ELABORATE: &str = "hierarchy -check -top gos_claim; setattr -mod -unset keep_hierarchy; proc";

/// What is undefined, such as a word beyond the end of a memory, may be anything.
const TO_GATES: &str = "flatten; opt_clean; memory -nordff; opt_expr -keepdc; opt_clean; async2sync; techmap; \
    opt_expr -keepdc; opt_clean; dffunmap; setundef -undriven -anyseq; aigmap; opt_clean";

/// Leaves what works within a cycle. Yosys follows whole wires and cells, so each bit gets its own.
const TO_PATHS: &str = "flatten; delete t:$dff t:$adff t:$memwr* t:$meminit*; opt_clean; techmap; splitnets";

/// The most cycles that the step of an induction looks at.
const INDUCTION_DEPTH: u64 = 3;

pub enum Answer {
    Holds,
    Fails,
    TimedOut,
}

/// An assertion that fails in Yosys's simulator.
pub struct Failure {
    /// What that means.
    pub fault: String,
    /// The first line of each instance that the assertion is in.
    pub instances: Vec<String>,
    pub vcd: String,
}

/// A folder with one claim, which is the module `gos_claim`.
pub struct Engine {
    folder: TempDir,
    verilog: String,
    externs: usize,
    deadline: Instant,
}

impl Engine {
    pub fn new(verilog: String, externs: &[PathBuf], deadline: Instant) -> Result<Self, Diagnostic> {
        let folder = scratch(&[("claim.v", &verilog)])?;
        // Copies, so that no name of the user's goes into a script.
        for (at, path) in externs.iter().enumerate() {
            fs::copy(path, folder.path().join(format!("extern{at}.v")))
                .map_err(|error| Diagnostic::error(format!("cannot read `{}`: {error}", path.display())))?;
        }
        Ok(Engine { folder, verilog, externs: externs.len(), deadline })
    }

    /// Writes a model for each value of the input `pattern`. False if time ran out.
    pub fn prepare(&self, patterns: &[Option<u32>]) -> Result<bool, Diagnostic> {
        self.prepare_edited("", patterns)
    }

    /// The same, after Yosys has run `edits` on the modules.
    pub fn prepare_edited(&self, edits: &str, patterns: &[Option<u32>]) -> Result<bool, Diagnostic> {
        let mut script = format!("{}\n{edits}\n{TO_GATES}\nwrite_rtlil claim.il\n", self.reading());
        for (model, pattern) in patterns.iter().enumerate() {
            script.extend(
                pattern.map(|pattern| format!("delete -port w:pattern; connect -set pattern {pattern}\n")),
            );
            script += &format!("write_aiger -zinit -map {model}.map {model}.aig\n");
        }
        fs::write(self.folder.path().join("claim.ys"), script).map_err(scratch_error)?;
        Ok(self.run(Tool::YOSYS, &["-q", "claim.ys"], Some(self.deadline))?.is_some())
    }

    fn reading(&self) -> String {
        let externs: String = (0..self.externs).map(|at| format!("read_verilog extern{at}.v\n")).collect();
        format!("read_verilog -formal claim.v\n{externs}{ELABORATE}")
    }

    /// Property-directed reachability, which finds an inductive invariant or a trace.
    pub fn induct(&self) -> Result<Answer, Diagnostic> {
        self.ask("read 0.aig; strash; pdr; write_cex -a 0.aiw", "Property proved", "was asserted in frame")
    }

    /// The same, with a first try for assertions that spell out their own invariant.
    pub fn induct_with_lemmas(&self) -> Result<Answer, Diagnostic> {
        let step = format!("read 0.aig; strash; orpos; ind -F {INDUCTION_DEPTH}");
        match self.ask(&step, "Networks are equivalent", "NOT EQUIVALENT")? {
            Answer::Holds => self.unroll(0, INDUCTION_DEPTH + 1),
            _ => self.induct(),
        }
    }

    /// The same under the model's assumptions, after merging the signals that are always equal. It leaves no trace.
    pub fn induct_merged(&self) -> Result<Answer, Diagnostic> {
        self.ask(
            "read 0.aig; fold; strash; scleanup; scorr -C 100000; pdr",
            "Property proved",
            "was asserted in frame",
        )
    }

    /// The first of `sources` from which gates alone lead to another wire among `sinks`, and that wire.
    pub fn path_within_a_cycle(
        &self,
        sources: &[String],
        sinks: &[String],
    ) -> Result<Option<(usize, usize)>, Diagnostic> {
        let mut script = format!("{}\n{TO_PATHS}\n", self.reading());
        script.extend(sources.iter().map(|wire| format!("select -write {wire}.cone w:{wire} %co* w:* %i\n")));
        fs::write(self.folder.path().join("paths.ys"), script).map_err(scratch_error)?;
        self.run(Tool::YOSYS, &["-q", "paths.ys"], None)?;
        for (at, source) in sources.iter().enumerate() {
            let cone = fs::read_to_string(self.folder.path().join(format!("{source}.cone")))
                .map_err(scratch_error)?;
            let is_reached =
                |wire: &String| cone.lines().any(|line| line.strip_prefix("gos_claim/") == Some(wire));
            if !is_reached(source) {
                return Err(unexpected(Tool::YOSYS, &format!("it has no wire {source}")));
            }
            if let Some(sink) = sinks.iter().position(|sink| sink != source && is_reached(sink)) {
                return Ok(Some((at, sink)));
            }
        }
        Ok(None)
    }

    /// Decides the first `cycles` cycles.
    pub fn unroll(&self, model: usize, cycles: u64) -> Result<Answer, Diagnostic> {
        let decide = format!("read {model}.aig; strash; frames -F {cycles} -i; orpos; iprove");
        match self.ask(&decide, "\nUNSATISFIABLE", "\nSATISFIABLE")? {
            Answer::Fails => {}
            other => return Ok(other),
        }
        let find = format!("read {model}.aig; strash; bmc3 -F {cycles}; write_cex -a {model}.aiw");
        self.ask(&find, "\0", "was asserted in frame")
    }

    /// Replays what ABC found in Yosys's own simulator, which must see an assertion fail.
    pub fn replay(&self, model: usize) -> Result<Failure, Diagnostic> {
        let script = fs::read_to_string(self.folder.path().join("claim.ys")).map_err(scratch_error)?;
        let tie = script.lines().filter(|line| line.starts_with("delete")).nth(model).unwrap_or_default();
        let replay = format!(
            "read_rtlil claim.il\n{tie}\nsim -r {model}.aiw -map {model}.map -clock clk -vcd trace.vcd"
        );
        fs::write(self.folder.path().join("replay.ys"), replay).map_err(scratch_error)?;
        let said = self.run(Tool::YOSYS, &["replay.ys"], None)?.unwrap_or_default();
        let vcd = fs::read_to_string(self.folder.path().join("trace.vcd")).map_err(scratch_error)?;
        let failure = said.lines().filter(|line| line.contains("failed")).find_map(|message| {
            let places = self.places_in(message);
            // Each assertion says in a comment what its failure means.
            let (_, fault) = places.iter().find_map(|(_, last)| last.split_once("// fault: "))?;
            Some((fault.to_string(), places.iter().map(|(first, _)| first.to_string()).collect()))
        });
        let (fault, instances) = failure.ok_or_else(|| unexpected(Tool::YOSYS, &said))?;
        Ok(Failure { fault, instances, vcd })
    }

    /// The first and the last line of each place that a message names, as in `claim.v:12.3-14.9`.
    fn places_in(&self, message: &str) -> Vec<(&str, &str)> {
        let line = |place: &str| {
            self.verilog.lines().nth(place.split('.').next()?.parse::<usize>().ok()?.checked_sub(1)?)
        };
        let lines = |place: &str| {
            let (start, end) = place.split_once('-')?;
            Some((line(start).unwrap_or_default(), line(end)?))
        };
        message.split("claim.v:").skip(1).filter_map(lines).collect()
    }

    /// An answer counts only if ABC gives it in so many words.
    fn ask(&self, commands: &str, holds: &str, fails: &str) -> Result<Answer, Diagnostic> {
        match self.run(ABC, &["-c", commands], Some(self.deadline))? {
            None => Ok(Answer::TimedOut),
            Some(said) if said.contains(holds) => Ok(Answer::Holds),
            Some(said) if said.contains(fails) => Ok(Answer::Fails),
            Some(said) if said.contains("UNDECIDED") => Ok(Answer::TimedOut),
            Some(said) => Err(unexpected(ABC, &said)),
        }
    }

    /// What the tool printed, or `None` if the deadline came first.
    fn run(
        &self,
        tool: Tool,
        arguments: &[&str],
        deadline: Option<Instant>,
    ) -> Result<Option<String>, Diagnostic> {
        let path = self.folder.path().join("log");
        let log = File::create(&path).map_err(scratch_error)?;
        let mut command = tool.command(self.folder.path());
        command.args(arguments).stdout(log.try_clone().map_err(scratch_error)?).stderr(log);
        let mut child = tool.spawn(&mut command)?;
        let status = loop {
            if let Some(status) = child.try_wait().map_err(scratch_error)? {
                break status;
            }
            if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return child.kill().and_then(|()| child.wait()).map(|_| None).map_err(scratch_error);
            }
            std::thread::sleep(Duration::from_millis(10));
        };
        let said = String::from_utf8_lossy(&fs::read(path).map_err(scratch_error)?).into_owned();
        if status.success() { Ok(Some(said)) } else { Err(unexpected(tool, &said)) }
    }
}

fn unexpected(tool: Tool, said: &str) -> Diagnostic {
    Diagnostic::error(format!("`{}` gave no verdict", tool.program)).note(excerpt(said.as_bytes()))
}
