//! What the end-to-end tests have in common.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, thread};

use gos_backend::internal::Compiled;
use gos_backend::internal::circuit::Kind;
use gos_frontend::op::Op;
use tempfile::TempDir;

/// The binary under test.
pub const GOS: &str = env!("CARGO_BIN_EXE_gos");

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path).canonicalize().expect(path)
}

/// The files with this extension under `folder`, at any depth, in order.
pub fn files_under(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(files_under(&path, extension));
        } else if path.extension() == Some(extension.as_ref()) {
            found.push(path);
        }
    }
    found.sort();
    found
}

/// Runs `work` once on each core, and waits for all.
pub fn on_every_core(work: impl Fn() + Sync) {
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(&work);
        }
    });
}

/// `verilog`, in which a RAM marked `no_rw_check` gives X wherever synthesis may take the mark at its word.
pub fn with_undefined_collisions(verilog: &str) -> String {
    // The read of a memory, of a queue and of a long line, each with when it collides.
    let reads = [
        ("words[address];", "write && write_address == address"),
        ("items[read_at];", "push && write_at == read_at"),
        ("words[ahead];", "place == ahead"),
    ];
    let spoil = |module: &str| {
        if !module.contains(", no_rw_check") {
            return module.to_owned();
        }
        let (read, collides) =
            reads.iter().find(|(read, _)| module.contains(&format!("word <= {read}"))).expect(module);
        module.replace(&format!("word <= {read}"), &format!("word <= {collides} ? 'bx : {read}"))
    };
    verilog.split_inclusive("endmodule").map(spoil).collect()
}

/// A temporary folder in which to run `gos`.
pub struct Sandbox(TempDir);

/// How a command ended.
#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    /// A folder with these files, by path and text.
    pub fn new(files: &[(&str, &str)]) -> Self {
        let sandbox = Sandbox(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).expect(name)
    }

    /// A command that runs here, whatever the user's colour settings are.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command
    }

    /// Runs `gos` with arguments that are split at spaces.
    pub fn gos(&self, arguments: &str) -> Ran {
        self.gos_with_input(arguments, "")
    }

    pub fn gos_with_input(&self, arguments: &str, stdin: &str) -> Ran {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(stdin.as_bytes()).and_then(|()| file.rewind()).unwrap();
        Ran::of(self.command(GOS).args(arguments.split_whitespace()).stdin(file))
    }

    /// Runs a line of Bash, in which `$GOS` is the binary.
    pub fn shell(&self, line: &str) -> Ran {
        Ran::of(self.command("bash").args(["-o", "pipefail", "-c", line]).env("GOS", GOS))
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ran { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    /// Asserts success, and gives standard output.
    #[track_caller]
    pub fn succeeds(self) -> String {
        assert_eq!(self.code, Some(0), "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    /// Asserts the exit code and that standard error holds each of `parts`, and gives standard error.
    #[track_caller]
    pub fn fails(self, code: i32, parts: &[&str]) -> String {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        for part in parts {
            assert!(self.stderr.contains(part), "no {part:?} in:\n{}", self.stderr);
        }
        self.stderr
    }
}

/// The multipliers among the cells of a module.
pub fn multipliers(compiled: &Compiled) -> u32 {
    let cells = compiled.circuit.graph.node_weights();
    cells.filter(|cell| matches!(cell.kind, Kind::Op(Op::Mul { .. }))).count() as u32
}
