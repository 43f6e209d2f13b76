//! The second step of inference: stages for bounds whose sizes are known.
//!
//! Only single uses are ever chosen. Every other bound is then their least solution in ℕ[Aff].
//!
//! The body of a loop is such a single use. The stage chosen for it is then divided among the iterations. That need
//! not keep every rule if the loop overlaps other uses, so here the checker's refusal is an answer and not a fault.

mod clauses;
mod encode;
mod fifo;
mod layout;
mod problem;
mod refusal;
mod search;
mod words;

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use gos_frontend::{Diagnostic, Limits, Span};

use crate::checker::{self, rejected};
use crate::constraints::BoundId;
use crate::derivation::Derivation;
use crate::least::{self, Model};
use crate::loops;
use crate::options::CheckOptions;
use crate::semiring::{Progression, Schedule, Semiring, Stage};
use crate::sizes::Constrained;
use crate::term::Term;
use clauses::{Clause, Reason};
use problem::Problem;
use search::Outcome;
use words::Assignment;

pub use refusal::check_written;
pub use search::Method;

/// What one stage of the answer counts for against the solver's budget.
const EFFORT_FOR_A_STAGE: u64 = 20;
/// What one choice of sizes counts for.
const EFFORT_FOR_SIZES: u64 = 500_000;
/// A brief search divides the budget by this.
const BRIEF_EFFORT_DIVISOR: u64 = 32;
/// Progressions nest no deeper than this, since the work on one grows with the cube of its depth.
const DEEPEST_PROGRESSION: usize = 100;

/// Least sizes for some of the bounds.
type MinimumSizes = BTreeMap<BoundId, usize>;

/// Stages at the least sizes that have any. The checker has accepted the derivation.
///
/// The term must have no loop with constant bounds.
pub fn solve(
    constrained: &Constrained,
    options: &CheckOptions,
) -> Result<(Derivation<Schedule>, Method), Diagnostic> {
    match solve_by_layout(constrained, options.pipeline, &options.limits)? {
        Some(derivation) => Ok((derivation, Method::Layout)),
        None => solve_with_z3(constrained, options),
    }
}

/// Stages at the least sizes, if they take little work to find. The only error is the checker's.
pub fn solve_briefly(
    constrained: &Constrained,
    options: &CheckOptions,
) -> Result<Option<(Derivation<Schedule>, Method)>, Diagnostic> {
    let limits =
        Limits { solver_effort: options.limits.solver_effort / BRIEF_EFFORT_DIVISOR, ..options.limits };
    let Ok(sizes) = sizes(constrained, &MinimumSizes::new(), &limits) else { return Ok(None) };
    let layout = layout::in_program_order(constrained.term, constrained.system);
    if let Some(derivation) = confirm_layout(constrained, &sizes, &layout, options.pipeline) {
        return Ok(Some((derivation, Method::Layout)));
    }
    let problem = Problem::new(constrained, &sizes, &layout);
    if options.pipeline && fifo::find_violation(&problem).is_some() {
        return Ok(None);
    }
    match search::search_briefly(&problem, options.pipeline, limits.solver_effort) {
        Outcome::Solved(stages, method) => match confirm(&problem, &sizes, &stages, options) {
            Err(_) if loops::has_progressions(constrained.term) => Ok(None),
            confirmed => Ok(Some((confirmed?, method))),
        },
        _ => Ok(None),
    }
}

/// The stages of the layout in program order, if the checker accepts them.
pub fn solve_by_layout(
    constrained: &Constrained,
    pipeline: bool,
    limits: &Limits,
) -> Result<Option<Derivation<Schedule>>, Diagnostic> {
    let least_sizes = sizes(constrained, &MinimumSizes::new(), limits)?;
    let layout = layout::in_program_order(constrained.term, constrained.system);
    Ok(confirm_layout(constrained, &least_sizes, &layout, pipeline))
}

fn confirm_layout(
    constrained: &Constrained,
    sizes: &Model<usize>,
    layout: &Model<Stage>,
    pipeline: bool,
) -> Option<Derivation<Schedule>> {
    let derivation = complete(constrained, sizes, |bound| layout[bound].clone())?;
    checker::check_schedules(constrained.term, &derivation, pipeline).is_ok().then_some(derivation)
}

/// Arguments that cannot agree on their stages need a larger bound. Smaller sizes are tried first.
fn solve_with_z3(
    constrained: &Constrained,
    options: &CheckOptions,
) -> Result<(Derivation<Schedule>, Method), Diagnostic> {
    let (effort, whole) =
        (options.limits.solver_effort, constrained.term.nodes[constrained.term.root()].span);
    let layout = layout::in_program_order(constrained.term, constrained.system);
    let out_of_effort = || refusal::out_of_effort(whole, effort);
    let (mut pending, mut tried) = (VecDeque::from([MinimumSizes::new()]), BTreeSet::new());
    let (mut refuted, mut irrational) = (None, false);
    for _ in 0..=effort / EFFORT_FOR_SIZES {
        let Some(minimums) = pending.pop_front() else { break };
        let Ok(sizes) = sizes(constrained, &minimums, &options.limits) else { continue };
        let problem = Problem::new(constrained, &sizes, &layout);
        match options.pipeline.then(|| fifo::find_violation(&problem)).flatten() {
            Some(violation) if minimums.is_empty() => return Err(problem.explain_violation(&violation)),
            Some(_) => continue,
            None => {}
        }
        let (core, is_irrational) = match search::search(&problem, options.pipeline, effort) {
            Outcome::Solved(stages, method) => {
                return Ok((confirm(&problem, &sizes, &stages, options)?, method));
            }
            Outcome::Refuted(core) => (core, false),
            Outcome::Irrational(clauses) => (clauses, true),
            Outcome::GaveUp => return Err(out_of_effort()),
        };
        let larger = larger_sizes(&problem, &core, &minimums, options.pipeline);
        pending.extend(larger.filter(|minimums| tried.insert(minimums.clone())));
        irrational |= is_irrational;
        refuted = Some((problem, core));
    }
    let (problem, core) = refuted.filter(|_| pending.is_empty()).ok_or_else(out_of_effort)?;
    if irrational {
        return Err(refusal::irrational(whole));
    }
    Err(problem.explain_core(&search::minimise_core(core, &problem.written, effort)))
}

/// The derivation for the stages that the search found, once the checker has accepted it.
fn confirm(
    problem: &Problem,
    sizes: &Model<usize>,
    stages: &Assignment,
    options: &CheckOptions,
) -> Result<Derivation<Schedule>, Diagnostic> {
    let term = problem.constrained.term;
    let stage = |bound| stages[problem.symbol(bound)].clone().expect("every symbol has a stage");
    let derivation = complete(problem.constrained, sizes, stage)
        .ok_or_else(|| rejected(term, "a bound outgrew its size"))?;
    checker::check_schedules(term, &derivation, options.pipeline).map_err(|fault| rejected(term, fault))?;
    Ok(derivation)
}

/// The number of stages of each bound, if the answer is small enough to write down.
fn sizes(
    constrained: &Constrained,
    minimums: &MinimumSizes,
    limits: &Limits,
) -> Result<Model<usize>, Diagnostic> {
    let Constrained { term, system, .. } = constrained;
    let counts = constrained.counts(minimums, limits)?;
    let sizes: Model<usize> =
        counts.iter().map(|count| usize::try_from(&count.0).unwrap_or(usize::MAX)).collect();
    let bounds =
        system.positions.iter().map(|at| at.bound).chain(system.entries.iter().map(|entry| entry.ty.bound));
    let total = bounds.fold(0u64, |total, bound| total.saturating_add(sizes[bound] as u64));
    let most = most_stages(term, limits);
    if total <= most {
        return Ok(sizes);
    }
    let largest = sizes.indices().max_by_key(|&bound| sizes[bound]).map(|bound| system.bounds[bound].span);
    Err(too_many_stages(most, largest.unwrap_or_default()))
}

/// How many stages may be written down for a term.
pub fn most_stages(term: &Term, limits: &Limits) -> u64 {
    (limits.solver_effort / EFFORT_FOR_A_STAGE).saturating_add(4 * term.nodes.len() as u64)
}

pub fn too_many_stages(most: u64, largest: Span) -> Diagnostic {
    Diagnostic::error(format!("the schedules have more stages than the limit of {most}"))
        .label(largest, "the largest belongs to this")
        .help("use `--resource count` to infer the sizes alone, or raise `--max-solver-effort`")
}

/// The derivation that follows from a stage for each single use, if it keeps within `sizes`.
fn complete(
    constrained: &Constrained,
    sizes: &Model<usize>,
    stage: impl Fn(BoundId) -> Stage,
) -> Option<Derivation<Schedule>> {
    if !constrained.loops.is_empty() && loops::depth(constrained.term) > DEEPEST_PROGRESSION {
        return None;
    }
    let start = least::start(constrained.system, |bound| match constrained.loops.get(&bound) {
        Some(&Some(count)) => Schedule::of_loop(Progression::within(&stage(bound), count)),
        _ => Schedule::at(stage(bound)),
    });
    let fits = |bound: BoundId, schedule: &Schedule| {
        schedule.written_size() <= sizes[bound]
            && schedule.repeated().iter().all(|series| series.loops.len() <= DEEPEST_PROGRESSION)
    };
    let model = constrained.fixpoint.solve(start, |_| true, fits).ok()?;
    Some(Derivation::new(constrained.system, &model))
}

/// Each way to add one stage to a bound that is to blame. A stage for every use is the most that can help.
fn larger_sizes(
    problem: &Problem,
    core: &[Clause],
    minimums: &MinimumSizes,
    pipeline: bool,
) -> impl Iterator<Item = MinimumSizes> {
    let constrained = problem.constrained;
    let blamed = |clause: &Clause| match clause.reason {
        Reason::Included(name, _) => Some(constrained.system.entries[name].ty.bound),
        _ => None,
    };
    let bounds: BTreeSet<BoundId> = core.iter().filter_map(blamed).collect();
    bounds.into_iter().filter_map(move |bound| {
        let size = problem.bounds[bound].0.len();
        let uses = || constrained.fixpoint.identifiers(bound).iter().flat_map(|&name| &problem.uses[name]);
        // No stage can share a pipeline with the whole interval.
        let is_pipeline = pipeline && problem.must_be_pipeline(bound);
        let is_full = size >= uses().count() || (is_pipeline && uses().any(|run| run.word.is_empty()));
        let grown = minimums.clone().into_iter().chain([(bound, size + 1)]);
        (problem::is_join(constrained, bound) && !is_full).then(|| grown.collect())
    })
}
