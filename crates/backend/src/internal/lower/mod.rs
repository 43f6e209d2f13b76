//! Core term → dataflow design.
//!
//! # Notation
//!
//! Program order is static, so one run of the term on symbolic values finds every call, and turns every variable
//! into plain values. The result is a *trace*: one graph with each call written out. A node that is made during a
//! call of a `share` is *owned* by that call. Nodes that one step of the term makes in different calls are the
//! same *operator*, written `A`, `B` and so on.
//!
//! # Example
//!
//! ```text
//! share scale(a: u8): u8 = a * a + 3
//! def main(x: u8): u8 = scale(scale(x))
//! ```
//!
//! ```text
//! trace              owner          unit u0 scale(8) -> (8):     top:
//! n0 = input 0                        v0 = input 0                 v0 = input 0
//! n1 = mul n0, n0    c0, A            v1 = mul v0, v0              send c0.0, v0
//! n2 = add n1, 3     c0, B            v3 = add v1, 3               v3 = receive c0.0
//! n3 = mul n2, n2    c1, A            output 0, v3                 send c1.0, v3
//! n4 = add n3, 3     c1, B                                         v5 = receive c1.0
//! output 0, n4                                                     output 0, v5
//! ```
//!
//! In every call, `B` reads the `A` of its own call and the constant 3, so those are wires inside the unit. `A` reads
//! something else each time, so that is an input. `B` is read outside its call, so it is an output. A callback needs no
//! rule of its own: its nodes belong to the client, so it lies between an output and a later input.
//!
//! # Phases
//!
//! 1. `unfold` makes the trace. `store` and `memory` keep the variables, and `sharing` gives each call its callee.
//! 2. `liveness` finds the nodes that some result needs.
//! 3. `contract` makes one graph of the operators of each callee, with its inputs and outputs.
//! 4. `fold` builds the design, with sends and receives in place of the owned nodes.

mod contract;
mod fold;
mod liveness;
mod memory;
mod positions;
mod sharing;
mod store;
mod trace;
mod unfold;

use gos_frontend::core::Program;
use gos_frontend::{Diagnostic, Limits};

use crate::internal::dataflow::Design;
use crate::internal::pass::{Dumps, Pass};

/// The dataflow design of a closed program.
pub fn lower(program: &Program, limits: &Limits, dumps: &mut Dumps) -> Result<Design, Diagnostic> {
    let design = fold::fold(program, &unfold::unfold(program, limits)?);
    design.finish_pass(Pass::LOWER, dumps)?;
    Ok(design)
}
