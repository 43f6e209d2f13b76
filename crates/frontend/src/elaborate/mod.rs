//! The elaborator: an online partial evaluator from the syntax tree to the core term.
//!
//! It runs all that is known at compile time: it inlines `def`s, unrolls plain `for`s, folds constants and splits
//! arrays, tuples and records into integers. A float or an enum is one integer, its bits. What is left, the residual program, is the core term.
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
mod coverage;
mod declarations;
mod effects;
mod env;
mod externs;
mod failure;
mod floats;
mod intervals;
mod intrinsics;
mod loops;
mod matching;
mod memories;
mod operands;
mod operators;
mod parts;
mod phrase_types;
mod reals;
mod records;
mod residual;
mod rolled_loops;
pub(crate) mod rolling;
mod share_types;
mod shares;
mod spine;
mod store;
mod streams;
mod subscripts;
mod surroundings;
mod terms;
mod top;
mod types;
mod untyped;
mod value;
mod var_parameters;

use std::collections::BTreeMap;
use std::sync::Arc;

use builder::CoreBuilder;
use effects::Effects;
use env::Env;
pub(crate) use failure::add_once;
use floats::FloatCircuits;
use parts::PartBuilder;
use rustc_hash::FxHashMap;
use share_types::ShareTypes;
use surroundings::Surroundings;
use value::SpannedValue;

use crate::core::{Input, NameId, Program, ValueId};
use crate::data::{DataType, EnumType};
use crate::surface::Surface;
use crate::syntax::MAX_ERRORS;
use crate::syntax::ast::{Ast, Binding};
use crate::syntax::forms::DeclarationId;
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

/// What a definition is elaborated as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// A whole design.
    Design(Mode),
    /// The module of an extern. Its parameters may be by name, and it keeps no state.
    Part,
    /// A `test`.
    Test,
    /// One pass of a `process`.
    Process,
}

type Elaborated = Result<(Program, Surface), Vec<Diagnostic>>;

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
    elaborate_top(analysis, top, Goal::Design(mode), limits).map(|(program, _)| program)
}

/// The same for any goal, with what the core term has no room for.
pub fn elaborate_top(analysis: &Analysis, top: &str, goal: Goal, limits: &Limits) -> Elaborated {
    elaborate_for(analysis, analysis.top(top).map_err(|error| vec![error])?, goal, limits)
}

pub(crate) fn elaborate_for(analysis: &Analysis, top: &Binding, goal: Goal, limits: &Limits) -> Elaborated {
    let attempt = |goal| elaborate_in_passes(analysis, top, goal, limits, &mut ShareTypes::default());
    let takes_values = top
        .parameters
        .iter()
        .all(|parameter| parameter.ty.is_some_and(|ty| analysis.ast[ty].kind.is_value()));
    if goal == Goal::Design(Mode::Open)
        && takes_values
        && let Ok(closed) = attempt(Goal::Design(Mode::Closed))
    {
        return Ok(closed);
    }
    attempt(goal)
}

fn elaborate_in_passes(
    analysis: &Analysis,
    top: &Binding,
    goal: Goal,
    limits: &Limits,
    share_types: &mut ShareTypes,
) -> Elaborated {
    let mut run = |inlining| Elaborator::new(analysis, top, goal, limits, inlining, share_types).run();
    let mut pass = run(Inlining::Unresolved);
    for count in 1.. {
        if !pass.is_provisional || pass.hit_limit || (pass.elaborated.is_err() && !pass.made_progress) {
            break;
        }
        pass = run(if pass.made_progress && count < MAX_INFERENCE_PASSES {
            Inlining::Unresolved
        } else {
            Inlining::None
        });
    }
    let elaborated = pass.elaborated?;
    let effect_errors = if pass.needs_effect_pass {
        let effect_pass = run(Inlining::All);
        effect_pass.elaborated?;
        effect_pass.effect_errors
    } else {
        pass.effect_errors
    };
    if effect_errors.is_empty() { Ok(elaborated) } else { Err(effect_errors) }
}

/// The result of one pass.
struct Pass {
    elaborated: Elaborated,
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
    goal: Goal,
    mode: Mode,
    limits: &'a Limits,
    inlining: Inlining,
    share_types: &'a mut ShareTypes,
    builder: CoreBuilder,
    surface: Surface,
    /// The frame of the items.
    globals: Env<'a>,
    surroundings: Surroundings,
    effects: Effects,
    /// Counts what a second evaluation would do again, though it touches no variable: an assertion, or new state.
    unrepeatable: u64,
    open_operands: operands::OpenOperands<'a>,
    enums: FxHashMap<DeclarationId, Arc<EnumType>>,
    assertions: FxHashMap<(Span, Arc<str>), NameId>,
    floats: FloatCircuits,
    /// Whether any copy of its `match` reaches each case.
    reached_cases: BTreeMap<Span, bool>,
    /// The cases that are names, though their enum has such a variant, each with that variant in full.
    bare_variants: BTreeMap<Span, String>,
    part: PartBuilder,
    /// The constant that receives from each stream, or sends on it.
    transfers: FxHashMap<(usize, bool), NameId>,
    /// The settings, as parameters.
    settings: Vec<(Input, DataType, Vec<ValueId>)>,
    /// The sides of the comparison that a test ends in.
    compared: Vec<SpannedValue>,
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
        goal: Goal,
        limits: &'a Limits,
        inlining: Inlining,
        share_types: &'a mut ShareTypes,
    ) -> Self {
        let ast = &analysis.ast;
        Elaborator {
            analysis,
            ast,
            top,
            goal,
            mode: if let Goal::Design(mode) = goal { mode } else { Mode::Closed },
            limits,
            inlining,
            share_types,
            builder: CoreBuilder::new(ast.name(top.binder), ast[top.binder].span),
            surface: Surface::default(),
            globals: Env::default(),
            surroundings: Surroundings::default(),
            effects: Effects::default(),
            unrepeatable: 0,
            open_operands: Vec::new(),
            enums: FxHashMap::default(),
            assertions: FxHashMap::default(),
            floats: FloatCircuits::default(),
            reached_cases: BTreeMap::new(),
            bare_variants: BTreeMap::new(),
            part: PartBuilder::default(),
            transfers: FxHashMap::default(),
            settings: Vec::new(),
            compared: Vec::new(),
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
        self.surface.warnings = self.case_warnings().take(MAX_ERRORS).collect();
        Pass {
            elaborated: if self.errors.is_empty() {
                Ok((self.builder.program, self.surface))
            } else {
                Err(self.errors)
            },
            is_provisional: self.is_provisional,
            made_progress: self.share_types.len() > known,
            hit_limit,
            needs_effect_pass: self.has_shared_calls && self.effects.was_logged,
            effect_errors: self.effects.effect_errors,
        }
    }
}
