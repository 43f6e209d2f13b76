//! The elaborator: an online partial evaluator from the syntax tree to the core term.
//!
//! It runs all that is known at compile time: it inlines `def`s, unrolls plain `for`s, folds constants and splits
//! arrays and tuples into integers. What is left, the residual program, is the core term.
//!
//! # Notation
//!
//! The one judgement is `eval(term, env, spine) → outcome`, which emits steps of the core term as it goes.
//!
//! | word | meaning | module |
//! | --- | --- | --- |
//! | denotation | what `env` binds a name to: a value, a thunk, a `def`, a `share`, a variable or an extern | `env` |
//! | spine | the arguments that the term is applied to, and then any read or write of it | `spine` |
//! | outcome | a value, a command that has run, or a place that the spine does not access | `spine` |
//! | value | an integer, typed or not yet, known at compile time or not; or an aggregate of them | `value` |
//! | phrase type | `exp`, `com`, `var` or a function of them, with the value types that are written | `phrase_types` |
//! | residual name | a by-name identifier of the core term: a shared circuit, or a parameter of a λ | `residual` |
//! | site | a point in the unfolded design, which names the type variables of a `share` | `env` |
//! | fuel | the work that `--max-steps` bounds | `budget` |
//!
//! A term is always evaluated with its whole spine. So functions and places never become values, and call by name
//! needs no special care.
//!
//! # Phases
//!
//! A pass evaluates the items in order and then the top definition. Most designs need only phase 2. The others rest
//! on a `share` meaning the same as a `def`, so that a pass may inline it.
//!
//! 1. **Infer the types of shares** (`share_types`). A `share` whose annotations leave its type open is inlined,
//!    and its uses solve its type variables. This repeats while a pass solves more.
//! 2. **Residualise.** The first pass that inlines no `share` gives the core term. Each becomes a λ at its first
//!    use (`shares`). Equal operations are one step, in the outermost block that has their operands (`builder`).
//! 3. **Check effects** (`effects`). A shared circuit hides what it reads and writes. If a `||` or the argument of
//!    an extern needs to know, one more pass inlines every `share`, and only its errors are kept.
//!
//! # Example
//!
//! ```text
//! state total: u8 = 0
//! share square(x: u8): u8 = x * x
//! def scale(k, x) = (k + 1) * x
//! def main(a: [u8; 2]) =
//!   for i in 0..2 do total := !total + square(scale(i + 1, a[i]))
//! ```
//!
//! The loop and `scale` are gone, `k + 1` is folded, `a` is two integers, and `square` is bound once:
//!
//! ```text
//! input a: [u8; 2]
//! state total.0: 8 = 8'd0
//! def main: (val exp) -> com = fun([v0: 8, v1: 8]) {  ; a[0], a[1]
//!   v2: 8 = read total.0
//!   share square.0: (val exp) -> exp = fun(v3: 8) {  ; x
//!     v4: 8 = mul v3, v3
//!     return v4
//!   }
//!   v6: 8 = mul 8'd2, v0
//!   v7: 8 = apply square.0(v6)
//!   v8: 8 = add v2, v7
//!   write total.0, v8
//!   v9: 8 = read total.0
//!   v11: 8 = mul 8'd3, v1
//!   v12: 8 = apply square.0(v11)
//!   v13: 8 = add v9, v12
//!   write total.0, v13
//! }
//! ```

mod annotations;
mod branches;
mod budget;
mod builder;
mod builtins;
mod calls;
mod casts;
mod counters;
mod declarations;
mod effects;
mod env;
mod externs;
mod failure;
mod intervals;
mod loops;
mod memories;
mod operators;
mod phrase_types;
mod residual;
mod rolled_loops;
pub(crate) mod rolling;
mod share_types;
mod shares;
mod spine;
mod store;
mod subscripts;
mod terms;
mod top;
mod types;
mod untyped;
mod value;
mod var_parameters;

use builder::CoreBuilder;
use effects::Effects;
use share_types::ShareTypes;

use crate::core::Program;
use crate::syntax::ast::{Ast, Binding};
use crate::{Analysis, Diagnostic, Limits, Span};

/// What the parameters of the top definition may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Values, which become ports.
    Closed,
    /// Outside components of any type, passed by name. The widths in such a program mean nothing.
    /// A design that [`Mode::Closed`] accepts gives the same program in both modes.
    Open,
}

/// Which shared circuits a pass inlines at each use.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Inlining {
    None,
    /// Those whose type is not yet known in full.
    Unresolved,
    All,
}

/// Each pass infers what depends on the one before, and real designs need one or two.
const MAX_INFERENCE_PASSES: usize = 8;

/// Elaborates the definition called `top` in a design whose analysis found no errors.
pub fn elaborate(
    analysis: &Analysis,
    top: &str,
    mode: Mode,
    limits: &Limits,
) -> Result<Program, Vec<Diagnostic>> {
    let top = analysis.top(top).map_err(|error| vec![error])?;
    if mode == Mode::Open
        && top
            .parameters
            .iter()
            .all(|parameter| parameter.ty.is_some_and(|ty| analysis.ast[ty].kind.is_value()))
        && let Ok(closed) =
            elaborate_in_passes(analysis, top, Mode::Closed, limits, &mut ShareTypes::default())
    {
        return Ok(closed);
    }
    elaborate_in_passes(analysis, top, mode, limits, &mut ShareTypes::default())
}

fn elaborate_in_passes(
    analysis: &Analysis,
    top: &Binding,
    mode: Mode,
    limits: &Limits,
    share_types: &mut ShareTypes,
) -> Result<Program, Vec<Diagnostic>> {
    let mut run = |inlining| Elaborator::new(analysis, top, mode, limits, inlining, share_types).run();
    let mut pass = run(Inlining::Unresolved);
    for count in 1.. {
        if !pass.is_provisional || pass.hit_limit || (pass.program.is_err() && !pass.made_progress) {
            break;
        }
        pass = run(if pass.made_progress && count < MAX_INFERENCE_PASSES {
            Inlining::Unresolved
        } else {
            Inlining::None
        });
    }
    let program = pass.program?;
    let effect_errors = if pass.needs_effect_pass {
        let effect_pass = run(Inlining::All);
        effect_pass.program?;
        effect_pass.effect_errors
    } else {
        pass.effect_errors
    };
    if effect_errors.is_empty() { Ok(program) } else { Err(effect_errors) }
}

/// The result of one pass.
struct Pass {
    program: Result<Program, Vec<Diagnostic>>,
    /// A circuit that should be shared was inlined.
    is_provisional: bool,
    /// More is known about the types of shared circuits than before.
    made_progress: bool,
    /// A limit was reached.
    hit_limit: bool,
    /// Shared circuits hid some effects, so `effect_errors` is not to be trusted.
    needs_effect_pass: bool,
    effect_errors: Vec<Diagnostic>,
}

struct Elaborator<'a> {
    analysis: &'a Analysis,
    ast: &'a Ast,
    top: &'a Binding,
    mode: Mode,
    limits: &'a Limits,
    inlining: Inlining,
    share_types: &'a mut ShareTypes,
    builder: CoreBuilder,
    effects: Effects,
    errors: Vec<Diagnostic>,
    fuel_used: u64,
    /// How many evaluations of terms are under way.
    depth: u64,
    /// The innermost call under way that the user wrote.
    user_call: Option<Span>,
    is_provisional: bool,
    has_shared_calls: bool,
    /// Only in the passes of a [`rolling::Roller`].
    rolling: Option<&'a mut rolling::Rolling>,
}

impl<'a> Elaborator<'a> {
    fn new(
        analysis: &'a Analysis,
        top: &'a Binding,
        mode: Mode,
        limits: &'a Limits,
        inlining: Inlining,
        share_types: &'a mut ShareTypes,
    ) -> Self {
        let ast = &analysis.ast;
        Elaborator {
            analysis,
            ast,
            top,
            mode,
            limits,
            inlining,
            share_types,
            builder: CoreBuilder::new(ast.name(top.binder), ast[top.binder].span),
            effects: Effects::default(),
            errors: Vec::new(),
            fuel_used: 0,
            depth: 0,
            user_call: None,
            is_provisional: false,
            has_shared_calls: false,
            rolling: None,
        }
    }

    fn run(mut self) -> Pass {
        let known = self.share_types.len();
        let hit_limit = self.design().err().is_some_and(|failure| {
            let is_limit = failure.is_limit();
            self.report(failure);
            is_limit
        });
        self.share_types.end_pass(!self.errors.is_empty());
        Pass {
            program: if self.errors.is_empty() { Ok(self.builder.program) } else { Err(self.errors) },
            is_provisional: self.is_provisional,
            made_progress: self.share_types.len() > known,
            hit_limit,
            needs_effect_pass: self.has_shared_calls && self.effects.was_logged,
            effect_errors: self.effects.effect_errors,
        }
    }
}
