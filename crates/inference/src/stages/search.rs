//! The questions for Z3, from the cheapest to the one that is complete.

use std::fmt;

use super::clauses::{self, Clause, Orders};
use super::encode::{self, Form, Verdict};
use super::problem::Problem;
use super::words::Known;

/// About what Z3 spends on taking in one comparison.
const EFFORT_FOR_A_TEST: u64 = 100;
/// How many questions may go into making a refutation shorter.
const SHRINKING_QUESTIONS: usize = 24;
/// Those questions only make a message better, so they get this part of the budget.
const SHRINKING_SHARE: u64 = 50;

/// How the stages were found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Running sums, without Z3.
    Layout,
    /// Linear arithmetic, with each pipeline in program order.
    Linear,
    /// Linear arithmetic, with Z3 choosing the orders.
    Reordered,
    /// Non-linear arithmetic.
    NonLinear,
}

impl fmt::Display for Method {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Method::Layout => "the linear form in program order, without Z3",
            Method::Linear => "the linear form in program order, by Z3",
            Method::Reordered => "the linear form, in an order that Z3 chose",
            Method::NonLinear => "the non-linear form, by Z3",
        })
    }
}

pub enum Outcome {
    /// A stage for every symbol.
    Solved(Known, Method),
    /// These clauses cannot hold together.
    Refuted(Vec<Clause>),
    GaveUp,
}

pub fn search(problem: &Problem, pipeline: bool, effort: u64) -> Outcome {
    let most = usize::try_from(effort / EFFORT_FOR_A_TEST).unwrap_or(usize::MAX);
    let solved = |stages: Vec<_>, method| {
        let mut all = problem.laid_out.clone();
        stages.into_iter().for_each(|(symbol, stage)| all[symbol] = Some(stage));
        Outcome::Solved(all, method)
    };
    let Some(in_order) = clauses::clauses(problem, pipeline, Orders::Program, most) else {
        return Outcome::GaveUp;
    };
    for known in problem.mostly_laid_out().iter().chain([&problem.written]) {
        if let Verdict::Solved(stages) = encode::solve(&in_order, known, Form::Absolute, effort) {
            return solved(stages, Method::Linear);
        }
    }
    let ask = |clauses: &[Clause], form| encode::solve(clauses, &problem.written, form, effort);
    let refuted = |core| Outcome::Refuted(shrink(core, &problem.written, effort / SHRINKING_SHARE));
    let any_order = clauses::clauses(problem, pipeline, Orders::Any, most);
    match any_order.as_ref().map(|clauses| ask(clauses, Form::Absolute)) {
        Some(Verdict::Solved(stages)) => return solved(stages, Method::Reordered),
        // The linear form assumes more than the rules do, so what it refutes is asked again without that.
        Some(Verdict::Refuted(core)) => {
            if let Verdict::Refuted(core) = ask(&core, Form::Relative) {
                return refuted(core);
            }
        }
        Some(Verdict::GaveUp) | None => {}
    }
    if let Verdict::Solved(stages) = ask(&in_order, Form::Relative) {
        return solved(stages, Method::NonLinear);
    }
    match any_order.map(|clauses| ask(&clauses, Form::Relative)) {
        Some(Verdict::Solved(stages)) => solved(stages, Method::NonLinear),
        Some(Verdict::Refuted(core)) => refuted(core),
        Some(Verdict::GaveUp) | None => Outcome::GaveUp,
    }
}

/// Drops ever smaller runs of clauses, wherever the rest still cannot hold.
fn shrink(mut core: Vec<Clause>, known: &Known, effort: u64) -> Vec<Clause> {
    let (mut length, mut from) = (core.len() / 2, 0);
    for _ in 0..SHRINKING_QUESTIONS {
        if from >= core.len() {
            (length, from) = (length / 2, 0);
        }
        if length == 0 {
            break;
        }
        let rest = [&core[..from], &core[core.len().min(from + length)..]].concat();
        match encode::solve(&rest, known, Form::Relative, effort) {
            Verdict::Refuted(smaller) => core = smaller,
            _ => from += length,
        }
    }
    core
}
