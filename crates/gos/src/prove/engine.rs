//! Yosys turns a claim into an and-inverter graph, and ABC decides it.

use std::fs::{self, File};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use gos_frontend::Diagnostic;
use tempfile::TempDir;

use super::netlist::Netlist;
use super::replay::Failure;
use crate::tool::{Tool, excerpt, scratch, scratch_error};

/// The module that states a claim.
pub const TOP: &str = "gos_claim";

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

/// A folder with one claim, which is the module [`TOP`].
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
        let mut script = format!("{}\n{edits}\n{TO_GATES}\n", self.reading());
        for (model, pattern) in patterns.iter().enumerate() {
            script.extend(
                pattern.map(|pattern| format!("delete -port w:pattern; connect -set pattern {pattern}\n")),
            );
            script += &format!("write_aiger -zinit {model}.aig\n");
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

    /// Replays what ABC found for a model.
    pub fn replay(&self, model: usize) -> Result<Failure, Diagnostic> {
        let read = |name: &str| fs::read(self.folder.path().join(name)).map_err(scratch_error);
        let text = |name: &str| read(name).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        // Only the very same commands are sure to number the inputs in the same way.
        let (script, last) = (text("claim.ys")?, format!(" {model}.aig"));
        let commands = script.lines().take_while(|line| !line.ends_with(&last));
        let script = Vec::from_iter(commands.filter(|line| !line.starts_with("write_aiger"))).join("\n");
        let script = script + "\nwrite_aiger -zinit -vmap claim.map claim.aig\nwrite_json claim.json\n";
        fs::write(self.folder.path().join("replay.ys"), script).map_err(scratch_error)?;
        self.run(Tool::YOSYS, &["-q", "replay.ys"], None)?;
        let netlist = Netlist::read(&read("claim.json")?, TOP);
        let netlist =
            netlist.map_err(|cause| Tool::YOSYS.not_understood(&format!("its netlist: {cause}")))?;
        Failure::replay(netlist, &text("claim.map")?, &text(&format!("{model}.aiw"))?, &self.verilog)
    }

    /// An answer counts only if ABC gives it in so many words.
    fn ask(&self, commands: &str, holds: &str, fails: &str) -> Result<Answer, Diagnostic> {
        match self.run(Tool::ABC, &["-c", commands], Some(self.deadline))? {
            None => Ok(Answer::TimedOut),
            Some(said) if said.contains(holds) => Ok(Answer::Holds),
            Some(said) if said.contains(fails) => Ok(Answer::Fails),
            Some(said) if said.contains("UNDECIDED") => Ok(Answer::TimedOut),
            Some(said) => Err(unexpected(Tool::ABC, &said)),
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
    Diagnostic::error(format!("`{}` gave no verdict", tool.installed_name())).note(excerpt(said.as_bytes()))
}
