//! Puts the iterations of a plain `for` on one shared circuit, and keeps the meaning of the plain `for`.
//!
//! # Notation
//!
//! A *chunk* is some consecutive iterations, which make one call. The *shape* of a λ is what is left of it without its
//! *holes*: the constants and the outer values that it reads.
//!
//! # Example
//!
//! ```text
//! for i in 0..3 with h = x do h * h + K[i]
//! ```
//!
//! Each chunk is elaborated with its own index, as ever. The three have one shape, and differ in one hole:
//!
//! ```text
//! fun(h) { h * h + 5 }          share line1_for = fun(h, k) { h * h + k }
//! fun(h) { h * h + 7 }    →     line1_for(line1_for(line1_for(x, 5), 7), 11)
//! fun(h) { h * h + 11 }
//! ```
//!
//! What a loop carries is one word. Each call then takes the one output of the call before, so the router chooses
//! between that and the first value, however many calls there are.
//!
//! # Phases
//!
//! 1. `chunks` elaborates each chunk as a λ. `carried` decides which known parts of its argument it may forget.
//! 2. `sink` takes back the work that the builder moved out of the λs, and `variables` passes them the store by value.
//! 3. `contract` makes one `share` of the chunks of each `shape`.

mod carried;
mod chunks;
mod contract;
mod shape;
mod sink;
mod variables;

use std::collections::BTreeMap;

use super::share_types::ShareTypes;
use super::{Elaborator, Goal, Inlining, Mode, elaborate_in_passes};
use crate::core::Program;
use crate::syntax::ast::Binding;
use crate::{Analysis, Limits, Span};

/// A plain `for` of the source, over all its copies.
#[derive(Clone, Copy, Debug)]
pub struct PlainLoop {
    /// Its range.
    pub span: Span,
    /// The iterations that they have together.
    pub iterations: u64,
    /// The run-time values that those make.
    pub values: usize,
}

/// How to roll a loop.
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    /// The most calls that one circuit may get from each copy of the loop.
    pub turns: u32,
    /// Whether further iterations make the chunks longer, which needs fewer routers. Otherwise each iteration is a
    /// chunk, and the circuit has copies. That helps where long chunks differ in the work that they happen to repeat.
    pub has_long_chunks: bool,
}

/// The loops to roll, by their ranges.
pub type Cuts = BTreeMap<Span, Cut>;

/// Elaborates one closed design again and again, with different loops rolled.
pub struct Roller<'a> {
    analysis: &'a Analysis,
    top: &'a Binding,
    limits: &'a Limits,
    /// As the unrolled design has them, so that rolling cannot change a type.
    share_types: ShareTypes,
}

/// What one pass is asked to roll, and what it finds.
#[derive(Default)]
pub(super) struct Rolling {
    cuts: Cuts,
    loops: BTreeMap<Span, PlainLoop>,
    /// The loops in which some chunks became calls of one circuit.
    contracted: Vec<Span>,
}

impl<'a> Roller<'a> {
    /// `None` if the design has an error.
    pub fn new(analysis: &'a Analysis, top: &str, limits: &'a Limits) -> Option<Self> {
        let (top, mut share_types) = (analysis.top(top).ok()?, ShareTypes::default());
        elaborate_in_passes(analysis, top, Goal::Design(Mode::Closed), limits, &mut share_types).ok()?;
        Some(Roller { analysis, top, limits, share_types })
    }

    /// The unrolled design, and its loops that have run-time work to share, largest first.
    pub fn survey(&self) -> Option<(Program, Vec<PlainLoop>)> {
        let mut rolling = Rolling::default();
        let program = self.pass(&mut rolling)?;
        let mut loops: Vec<PlainLoop> = rolling.loops.into_values().filter(|each| each.values > 1).collect();
        loops.sort_by_key(|each| (std::cmp::Reverse(each.values), each.iterations));
        Some((program, loops))
    }

    /// The design with these loops rolled; `None` if one of them cannot be.
    pub fn roll(&self, cuts: &Cuts) -> Option<Program> {
        let mut rolling = Rolling { cuts: cuts.clone(), ..Rolling::default() };
        self.pass(&mut rolling).filter(|_| cuts.keys().all(|span| rolling.contracted.contains(span)))
    }

    fn pass(&self, rolling: &mut Rolling) -> Option<Program> {
        let Roller { analysis, top, limits, .. } = *self;
        let mut share_types = self.share_types.clone();
        let plain = Elaborator::new(
            analysis,
            top,
            Goal::Design(Mode::Closed),
            limits,
            Inlining::None,
            &mut share_types,
        );
        Elaborator { rolling: Some(rolling), ..plain }.run().elaborated.ok().map(|(program, _)| program)
    }
}

impl Elaborator<'_> {
    /// Notes a copy of a loop that was unrolled, and made the values from `first_value` on.
    pub(super) fn survey_loop(&mut self, span: Span, iterations: u64, first_value: usize) {
        let Some(rolling) = self.rolling.as_mut().filter(|_| iterations > 1) else { return };
        if !self.builder.is_speculative {
            let values = &self.builder.program.values.raw[first_value..];
            let known = rolling.loops.entry(span).or_insert(PlainLoop { span, iterations: 0, values: 0 });
            known.iterations += iterations;
            known.values += values.iter().filter(|value| value.constant.is_none()).count();
        }
    }
}
