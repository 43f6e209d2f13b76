//! Reading files and standard input, within limits.

use std::fs::File;
use std::io;
use std::path::Path;

use clap::value_parser;
use gos::frontend::text;
use gos::{Compiler, Diagnostic, Limits};

/// What messages call standard input.
const STDIN: &str = "<stdin>";

/// How much work an input may ask for.
#[derive(clap::Args)]
pub struct LimitFlags {
    /// The most bytes in one source file or table, or in one row of the input
    #[arg(long, help_heading = "Limits", value_name = "BYTES", value_parser = value_parser!(u64).range(1..))]
    #[arg(default_value_t = Limits::default().file_size)]
    max_file_size: u64,
    /// The greatest depth of brackets and other nested forms
    #[arg(long, help_heading = "Limits", value_name = "N", value_parser = value_parser!(u64).range(1..))]
    #[arg(default_value_t = Limits::default().nesting)]
    max_nesting: u64,
    /// The most steps of elaboration
    #[arg(long, help_heading = "Limits", value_name = "N", value_parser = value_parser!(u64).range(1..))]
    #[arg(default_value_t = Limits::default().steps)]
    max_steps: u64,
    /// The most iterations of `while` and `share for` loops in one run
    #[arg(long, help_heading = "Limits", value_name = "N", value_parser = value_parser!(u64).range(1..))]
    #[arg(default_value_t = Compiler::DEFAULT_MAX_ITERATIONS)]
    max_iterations: u64,
    /// The most items that an output of a network carries in a row while no input is read
    #[arg(long, help_heading = "Limits", value_name = "N", value_parser = value_parser!(u64).range(1..))]
    #[arg(default_value_t = Compiler::DEFAULT_MAX_ITEMS)]
    max_items: u64,
    /// The most bits in one compile-time integer
    #[arg(long, help_heading = "Limits", value_name = "N", value_parser = value_parser!(u64).range(1..))]
    #[arg(default_value_t = Limits::default().constant_bits)]
    max_constant_bits: u64,
    /// The most work that the search for a schedule may do, counted in steps and not in time
    #[arg(long, help_heading = "Limits", value_name = "N", value_parser = value_parser!(u64).range(1..))]
    #[arg(default_value_t = Limits::default().solver_effort)]
    max_solver_effort: u64,
}

impl LimitFlags {
    /// A compiler with these limits.
    pub fn compiler(&self) -> Compiler {
        Compiler::new()
            .max_file_size(self.max_file_size)
            .max_nesting(self.max_nesting)
            .max_steps(self.max_steps)
            .max_iterations(self.max_iterations)
            .max_items(self.max_items)
            .max_constant_bits(self.max_constant_bits)
            .max_solver_effort(self.max_solver_effort)
    }

    /// The limits on reading and formatting a file.
    pub fn get(&self) -> Limits {
        Limits { file_size: self.max_file_size, nesting: self.max_nesting, ..Limits::default() }
    }
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call a file, which may be `-`, and a reader of it.
pub fn open(path: &Path) -> Result<(String, Box<dyn io::Read>), Diagnostic> {
    if is_stdin(path) {
        return Ok((STDIN.into(), Box::new(io::stdin())));
    }
    let name = path.display().to_string();
    let file = File::open(path).map_err(|error| text::unreadable(&name, &error))?;
    Ok((name, Box::new(file)))
}

/// The same, with its bytes.
pub fn read_bytes(path: &Path, limits: &Limits) -> Result<(String, Vec<u8>), Diagnostic> {
    let (name, file) = open(path)?;
    text::read_bytes(file, &name, limits).map(|bytes| (name, bytes))
}

/// The same, decoded.
pub fn read_text(path: &Path, limits: &Limits) -> Result<(String, String), Diagnostic> {
    read_bytes(path, limits).map(|(name, bytes)| (name, text::decode(&bytes)))
}
