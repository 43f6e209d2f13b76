//! Running outside programs: simulators and synthesis tools.

use std::ffi::OsStr;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::{Child, Command, Output, Stdio};

use gos_frontend::Diagnostic;
use tempfile::TempDir;

/// How many lines of a tool's output an error repeats.
const LINES_SHOWN: usize = 20;

/// An outside program.
#[derive(Clone, Copy, Debug)]
pub struct Tool {
    /// Its name on the `PATH`.
    pub program: &'static str,
    /// The Debian package that has it.
    pub package: &'static str,
}

impl Tool {
    /// The compiler of Icarus Verilog.
    pub const IVERILOG: Tool = Tool { program: "iverilog", package: "iverilog" };
    /// The simulator of Icarus Verilog.
    pub const VVP: Tool = Tool { program: "vvp", package: "iverilog" };
    /// Verilator.
    pub const VERILATOR: Tool = Tool { program: "verilator", package: "verilator" };
    /// Yosys.
    pub const YOSYS: Tool = Tool { program: "yosys", package: "yosys" };

    /// A command that runs it in `folder`, with nothing on standard input.
    pub fn command(self, folder: &Path) -> Command {
        let mut command = Command::new(self.program);
        command.current_dir(folder).stdin(Stdio::null());
        command
    }

    /// Starts `command`. If the program is missing, the error says how to install it.
    pub fn spawn(self, command: &mut Command) -> Result<Child, Diagnostic> {
        command.spawn().map_err(|error| self.cannot_run(&error))
    }

    /// Runs it in `folder` to its end. If it fails, the error repeats what it said.
    pub fn run(
        self,
        folder: &Path,
        arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
    ) -> Result<Output, Diagnostic> {
        let output =
            self.command(folder).args(arguments).output().map_err(|error| self.cannot_run(&error))?;
        if output.status.success() {
            return Ok(output);
        }
        let said = if output.stderr.is_empty() { &output.stdout } else { &output.stderr };
        Err(Diagnostic::error(format!("`{}` failed", self.program)).note(excerpt(said)))
    }

    fn cannot_run(self, error: &io::Error) -> Diagnostic {
        let Tool { program, package } = self;
        match error.kind() {
            ErrorKind::NotFound => {
                Diagnostic::error(format!("`{program}` is not installed, or not on the PATH"))
                    .help(format!("on Debian or Ubuntu, install it with `sudo apt-get install {package}`"))
            }
            _ => Diagnostic::error(format!("cannot run `{program}`: {error}")),
        }
    }
}

/// The first lines of what a tool printed.
pub fn excerpt(said: &[u8]) -> String {
    String::from_utf8_lossy(said).trim().lines().take(LINES_SHOWN).collect::<Vec<_>>().join("\n")
}

/// A temporary folder that holds these files, by name and contents. Dropping it removes it.
pub fn scratch(files: &[(&str, &str)]) -> Result<TempDir, Diagnostic> {
    let folder = TempDir::with_prefix("gos-").map_err(scratch_error)?;
    for (name, contents) in files {
        std::fs::write(folder.path().join(name), contents).map_err(scratch_error)?;
    }
    Ok(folder)
}

/// The error for a failure to use a temporary file.
pub fn scratch_error(error: io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot use a temporary file: {error}"))
        .help("set `TMPDIR` to a writable folder that has room")
}
