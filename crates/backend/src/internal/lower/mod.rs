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
//!    A loop's body is run once, and a loop cuts the trace into regions.
//! 2. `addresses` finds what tells the accesses to a memory apart, and `forwarding` which of them share a history.
//! 3. With loops, `heads` cuts the control flow into transitions, and `kernel` makes one graph that can make any.
//!    In a process, `waits` chooses the heads at which it waits for its streams.
//! 4. `liveness` finds the nodes that some result needs.
//! 5. `contract` makes one graph of the operators of each callee, with its inputs and outputs.
//! 6. `fold` builds the design, with sends and receives in place of the owned nodes.

mod addresses;
mod contract;
mod fold;
mod forwarding;
mod heads;
mod kernel;
mod liveness;
mod memory;
mod positions;
mod sharing;
mod store;
mod trace;
mod unfold;
mod waits;

use gos_frontend::core::Program;
use gos_frontend::{Diagnostic, Limits};
use gos_inference::internal::clocked::Address;
use rustc_hash::FxHashMap;

use self::addresses::Addresses;
pub use self::forwarding::Forwarding;
use self::forwarding::Histories;
use self::trace::Trace;
use crate::internal::dataflow::{CallId, Design};
use crate::internal::pass::{Dumps, Pass};

/// A memory with more accesses than this keeps them all in order, since the work on them is quadratic.
const MOST_ACCESSES_COMPARED: usize = 256;

/// What to make beyond the plainest design.
#[derive(Clone, Copy, Default)]
pub struct Choices<'a> {
    /// The writes to forward. With it, the design also says what is known of each address.
    pub forwarding: Option<&'a Forwarding>,
    /// How many calls take turns on one float operator.
    pub float_turns: Option<u32>,
    /// Whether each assertion is a unit, which keeps its condition alive.
    pub keeps_assertions: bool,
    /// How many of the last inputs are settings.
    pub settings: u32,
    /// Whether the program is one pass of a process.
    pub is_process: bool,
}

/// The dataflow design of a closed program.
pub fn lower(
    program: &Program,
    choices @ Choices { forwarding, float_turns, .. }: Choices,
    limits: &Limits,
    dumps: &mut Dumps,
) -> Result<Design, Diagnostic> {
    let analysed = |histories: &Histories| {
        let mut trace = unfold::unfold(program, histories, choices, limits)?;
        let order = match choices.is_process {
            true => Some(waits::cut(&mut trace)),
            false => (trace.flow.regions.len() > 1).then(|| heads::cut(&mut trace.flow)),
        };
        if forwarding.is_some() {
            trace.addresses = addresses(&trace);
        }
        Ok::<_, Diagnostic>((trace, order))
    };
    let (mut trace, mut order) = analysed(&Histories::default())?;
    if let Some(forwarding) = forwarding.filter(|forwarding| !forwarding.is_empty()) {
        (trace, order) = analysed(&forwarding::histories(&trace, forwarding))?;
    }
    let design = match order {
        None => fold::fold(program, &trace, None, float_turns),
        Some(order) => {
            let (kernel, controller) = kernel::convert(&trace, &order, program.span);
            fold::fold(program, &kernel, Some(controller), None)
        }
    };
    design.finish_pass(Pass::LOWER, dumps)?;
    Ok(design)
}

fn addresses(trace: &Trace) -> FxHashMap<CallId, Address> {
    let mut addresses = Addresses::new(trace);
    let accesses = trace
        .accesses_by_memory()
        .into_values()
        .filter(|calls| calls.len() <= MOST_ACCESSES_COMPARED)
        .flatten();
    accesses
        .map(|(call, send)| (call, addresses.of(trace.graph[send].operands[0], trace.region_of(send))))
        .collect()
}
