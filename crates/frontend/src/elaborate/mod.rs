//! The elaborator: a partial evaluator from the syntax tree to the core term.
//!
//! A term is always evaluated together with all that is asked of it (its arguments, or an access if it is a
//! place), so functions and places never become values, and call by name needs no special care.
//!
//! Most designs take one pass. Two things make more, and both rest on a `share` meaning the same as a `def`:
//! a pass that copies shared circuits shows the types that their annotations leave open, and it shows what
//! the two sides of a `||` really touch.

mod annotations;
mod branches;
mod budget;
mod builtins;
mod calls;
mod casts;
mod code;
mod declarations;
mod demand;
mod env;
mod externs;
mod failure;
mod loops;
mod memories;
mod opaque;
mod operators;
mod parts;
mod races;
mod settle;
mod shares;
mod store;
mod terms;
mod top;
mod types;
mod untyped;
mod value;
mod var_parameters;
mod written;

use code::Code;
use races::Effects;
use settle::Settled;

use crate::core::Program;
use crate::syntax::ast::{Ast, Binding};
use crate::{Analysis, Diagnostic, Limits, Span};

/// What the parameters of the top definition may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Values, which become ports.
    Closed,
    /// Outside components of any type, passed by name. The widths in such a program mean nothing.
    Open,
}

/// Which shared circuits a pass copies at each use.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Copying {
    None,
    /// Those whose type is not yet known in full.
    Unsettled,
    All,
}

/// Each pass settles what depends on the one before, and real designs need one or two.
const MAX_SETTLING_PASSES: usize = 8;

/// Elaborates the definition called `top` in a design whose analysis found no errors.
pub fn elaborate(
    analysis: &Analysis,
    top: &str,
    mode: Mode,
    limits: &Limits,
) -> Result<Program, Vec<Diagnostic>> {
    let top = analysis.top(top).map_err(|error| vec![error])?;
    let mut settled = Settled::default();
    let mut run = |copying| Elaborator::new(analysis, top, mode, limits, copying, &mut settled).run();
    let mut pass = run(Copying::Unsettled);
    for count in 1.. {
        if !pass.is_provisional || pass.gave_up || (pass.program.is_err() && !pass.learnt) {
            break;
        }
        pass =
            run(if pass.learnt && count < MAX_SETTLING_PASSES { Copying::Unsettled } else { Copying::None });
    }
    let program = pass.program?;
    let hazards = if pass.needs_audit {
        let audit = run(Copying::All);
        audit.program?;
        audit.hazards
    } else {
        pass.hazards
    };
    if hazards.is_empty() { Ok(program) } else { Err(hazards) }
}

/// The result of one pass.
struct Pass {
    program: Result<Program, Vec<Diagnostic>>,
    /// A circuit that should be shared was copied.
    is_provisional: bool,
    /// More is known about the types of shared circuits than before.
    learnt: bool,
    /// A limit was reached.
    gave_up: bool,
    /// Shared circuits hid some effects, so `hazards` is not to be trusted.
    needs_audit: bool,
    hazards: Vec<Diagnostic>,
}

struct Elaborator<'a> {
    analysis: &'a Analysis,
    ast: &'a Ast,
    top: &'a Binding,
    mode: Mode,
    limits: &'a Limits,
    copying: Copying,
    settled: &'a mut Settled,
    code: Code,
    effects: Effects,
    errors: Vec<Diagnostic>,
    steps: u64,
    /// How many evaluations of terms are under way.
    depth: u64,
    /// The innermost call under way that the user wrote.
    user_call: Option<Span>,
    is_provisional: bool,
    has_circuits: bool,
}

impl<'a> Elaborator<'a> {
    fn new(
        analysis: &'a Analysis,
        top: &'a Binding,
        mode: Mode,
        limits: &'a Limits,
        copying: Copying,
        settled: &'a mut Settled,
    ) -> Self {
        let ast = &analysis.ast;
        Elaborator {
            analysis,
            ast,
            top,
            mode,
            limits,
            copying,
            settled,
            code: Code::new(ast.name(top.binder), ast[top.binder].span),
            effects: Effects::default(),
            errors: Vec::new(),
            steps: 0,
            depth: 0,
            user_call: None,
            is_provisional: false,
            has_circuits: false,
        }
    }

    fn run(mut self) -> Pass {
        let known = self.settled.len();
        let gave_up = self.design().err().is_some_and(|failure| {
            let is_limit = failure.is_limit();
            self.report(failure);
            is_limit
        });
        self.settled.end_pass(!self.errors.is_empty());
        Pass {
            program: if self.errors.is_empty() { Ok(self.code.program) } else { Err(self.errors) },
            is_provisional: self.is_provisional,
            learnt: self.settled.len() > known,
            gave_up,
            needs_audit: self.has_circuits && self.effects.was_observed,
            hazards: self.effects.hazards,
        }
    }
}
