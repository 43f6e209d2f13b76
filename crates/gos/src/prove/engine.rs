//! Yosys turns a claim into an and-inverter graph, and ABC decides it.

use std::fs::{self, File};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use gos_backend::internal::report::Report;
use gos_frontend::Diagnostic;
use tempfile::TempDir;

use super::Trace;
use crate::tool::{Tool, excerpt, scratch, scratch_error};

const ABC: Tool = Tool { program: "yosys-abc", package: "yosys" };

/// What is undefined, such as a word beyond the end of a memory, may be anything.
const TO_GATES: &str = "hierarchy -check -top gos_claim; setattr -mod -unset keep_hierarchy; proc; flatten; \
    opt_clean; memory -nordff; opt_expr -keepdc; opt_clean; async2sync; techmap; opt_expr -keepdc; opt_clean; \
    dffunmap; setundef -undriven -anyseq; aigmap; opt_clean";

pub enum Answer {
    Holds,
    Fails,
    TimedOut,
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
        let mut script = "read_verilog -formal claim.v\n".to_string();
        script.extend((0..self.externs).map(|at| format!("read_verilog extern{at}.v\n")));
        script += &format!("{TO_GATES}\nwrite_rtlil claim.il\n");
        for (model, pattern) in patterns.iter().enumerate() {
            script.extend(
                pattern.map(|pattern| format!("delete -port w:pattern; connect -set pattern {pattern}\n")),
            );
            script += &format!("write_aiger -zinit -map {model}.map {model}.aig\n");
        }
        fs::write(self.folder.path().join("claim.ys"), script).map_err(scratch_error)?;
        Ok(self.run(Tool::YOSYS, &["-q", "claim.ys"], Some(self.deadline))?.is_some())
    }

    /// Property-directed reachability, which finds an inductive invariant or a trace.
    pub fn induct(&self) -> Result<Answer, Diagnostic> {
        self.ask("read 0.aig; strash; pdr; write_cex -a 0.aiw", "Property proved", "was asserted in frame")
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
    pub fn trace(&self, model: usize, report: &Report) -> Result<Trace, Diagnostic> {
        let script = fs::read_to_string(self.folder.path().join("claim.ys")).map_err(scratch_error)?;
        let tie = script.lines().filter(|line| line.starts_with("delete")).nth(model).unwrap_or_default();
        let replay = format!(
            "read_rtlil claim.il\n{tie}\nsim -r {model}.aiw -map {model}.map -clock clk -vcd trace.vcd"
        );
        fs::write(self.folder.path().join("replay.ys"), replay).map_err(scratch_error)?;
        let said = self.run(Tool::YOSYS, &["replay.ys"], None)?.unwrap_or_default();
        let vcd = fs::read_to_string(self.folder.path().join("trace.vcd")).map_err(scratch_error)?;
        let fault =
            said.lines().filter(|line| line.contains("failed")).find_map(|line| self.fault_named_in(line));
        let fault = fault.ok_or_else(|| unexpected(Tool::YOSYS, &said))?;
        Trace::new(fault.into(), vcd, report)
    }

    /// Each assertion says in a comment what its failure means.
    fn fault_named_in(&self, message: &str) -> Option<&str> {
        let mut places = message.split("claim.v:").skip(1);
        places.find_map(|place| {
            let (_, end) = place.split_once('-')?;
            let line: usize = end.split('.').next()?.parse().ok()?;
            Some(self.verilog.lines().nth(line.checked_sub(1)?)?.split_once("// fault: ")?.1)
        })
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
