//! Core term → dataflow design.
//!
//! Program order is static, so running the term once on symbolic values finds every shared call and turns
//! every variable into plain values (`unfold`). The operations that all calls of one shared circuit have
//! in common are then gathered back into one unit (`contract`, `fold`).

mod contract;
mod fold;
mod liveness;
mod memory;
mod sharing;
mod store;
mod trace;
mod unfold;

use gos_frontend::core::Program;
use gos_frontend::{Diagnostic, Limits};

use crate::dataflow::Design;

/// The dataflow design of a closed program.
pub fn lower(program: &Program, limits: &Limits) -> Result<Design, Diagnostic> {
    Ok(fold::fold(program, &unfold::unfold(program, limits)?))
}
