//! The only module that talks to Z3.
//!
//! Each question has a context of its own and a budget counted in Z3's steps, never in seconds, so its answer
//! depends on nothing but the question.

mod formula;
mod reals;

pub use formula::{Comparison, Formula, Polynomial, Relation, compare};
pub use reals::{Answer, reals};

use z3::{Config, Params, Solver};

/// The version of the Z3 library in use.
pub fn z3_version() -> String {
    z3::full_version().trim_start_matches("Z3 ").into()
}

/// Runs `question` in a new context.
fn ask<R: Send + Sync>(question: impl FnOnce() -> R + Send + Sync) -> R {
    z3::with_z3_config(&Config::new(), question)
}

fn limited(solver: Solver, effort: u64) -> Solver {
    let mut params = Params::new();
    // To Z3, a limit of 0 is no limit.
    params.set_u32("rlimit", u32::try_from(effort.max(1)).unwrap_or(u32::MAX));
    solver.set_params(&params);
    solver
}
