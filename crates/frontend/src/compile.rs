//! The whole front end in one call.

use std::path::PathBuf;

use crate::core::Program;
use crate::{Diagnostic, Limits, Mode, Root, Sources, analyse, elaborate};

/// What the front end made of a design.
#[derive(Debug)]
pub struct Compilation {
    /// The text of every file, the root first.
    pub sources: Sources,
    /// Every file that was read from disk.
    pub paths: Vec<PathBuf>,
    /// What is legal but probably not meant.
    pub warnings: Vec<Diagnostic>,
    /// The core term, or at least one error.
    pub program: Result<Program, Vec<Diagnostic>>,
}

/// Reads, checks and elaborates the design whose top definition is called `top`.
pub fn compile(root: Root, top: &str, mode: Mode, limits: &Limits) -> Compilation {
    let analysis = analyse(root, limits);
    let (program, warnings) = if analysis.has_errors() {
        (Err(analysis.diagnostics), Vec::new())
    } else {
        (elaborate(&analysis, top, mode, limits), analysis.diagnostics)
    };
    Compilation { sources: analysis.sources, paths: analysis.paths, warnings, program }
}

/// Compiles `text` as the file `design.pia`, under the default limits.
pub fn compile_text(text: &str, top: &str, mode: Mode) -> (Sources, Result<Program, Vec<Diagnostic>>) {
    let compilation = compile(Root::Text { name: "design.pia", text }, top, mode, &Limits::default());
    (compilation.sources, compilation.program)
}
