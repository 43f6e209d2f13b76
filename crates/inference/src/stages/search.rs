//! The questions for Z3, from the cheapest to the one that is complete.

use std::collections::BTreeSet;
use std::fmt;

use index_vec::IndexVec;
use petgraph::unionfind::UnionFind;

use super::clauses::{self, Atom, Choice, Clause};
use super::encode::{self, Form, Satisfiability};
use super::problem::Problem;
use super::words::{self, Assignment, Symbol};

/// About what Z3 spends on taking in one comparison.
const EFFORT_FOR_AN_ATOM: u64 = 100;
/// The first round of questions gets this part of the budget.
const FIRST_PASS_DIVISOR: u64 = 16;
/// How many orders a brief search tries in each form.
const BRIEF_ROUNDS: usize = 3;
/// A brief search divides its budget by this in the non-linear form, whose steps are slow.
const BRIEF_NON_LINEAR_DIVISOR: u64 = 4;
/// A refutation with no more clauses than this is not worth making shorter.
const SMALL_CORE: usize = 3;
/// How many questions may go into making a refutation shorter.
const MINIMISING_QUERIES: usize = 24;
/// Those questions only make a message better, so they get this part of the budget.
const MINIMISING_DIVISOR: u64 = 50;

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
    Solved(Assignment, Method),
    /// These clauses cannot hold together.
    Refuted(Vec<Clause>),
    /// The solution that Z3 found for these clauses is not rational.
    Irrational(Vec<Clause>),
    GaveUp,
}

pub fn search(problem: &Problem, pipeline: bool, effort: u64) -> Outcome {
    let search = Search { problem, pipeline, effort, rounds: usize::MAX };
    if let Some(solved) = search.around_the_layout() {
        return solved;
    }
    // Either form can take long over what the other settles at once, so both get a short turn first.
    match (Search { effort: effort / FIRST_PASS_DIVISOR, ..search }).in_either_form() {
        Outcome::GaveUp => search.in_either_form(),
        outcome => outcome,
    }
}

/// An incomplete search, of a few questions. Only its solutions mean anything.
pub fn search_briefly(problem: &Problem, pipeline: bool, effort: u64) -> Outcome {
    let search = Search { problem, pipeline, effort, rounds: BRIEF_ROUNDS };
    search.around_the_layout().unwrap_or_else(|| match search.in_any_order(Form::Absolute) {
        Outcome::Refuted(_) => {
            Search { effort: effort / BRIEF_NON_LINEAR_DIVISOR, ..search }.in_any_order(Form::Relative)
        }
        outcome => outcome,
    })
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    pipeline: bool,
    effort: u64,
    /// How many orders may be tried in each form.
    rounds: usize,
}

impl Search<'_> {
    /// A solution that keeps the layout wherever that cannot be at fault.
    fn around_the_layout(&self) -> Option<Outcome> {
        let outcome = self.ask(&BTreeSet::new(), &self.problem.mostly_laid_out()?, Form::Absolute);
        matches!(outcome, Outcome::Solved(..)).then_some(outcome)
    }

    fn in_either_form(&self) -> Outcome {
        match self.in_any_order(Form::Absolute) {
            solved @ Outcome::Solved(..) => return solved,
            // The linear form assumes more than the rules do, so what it refutes is asked again without that.
            Outcome::Refuted(core) => {
                if let Satisfiability::Refuted(core) =
                    encode::solve(&core, &self.problem.written, Form::Relative, self.effort)
                {
                    return Outcome::Refuted(core);
                }
            }
            Outcome::Irrational(_) | Outcome::GaveUp => {}
        }
        self.in_any_order(Form::Relative)
    }

    /// Starts in program order, and lets Z3 place each run whose place in that order is to blame.
    fn in_any_order(&self, form: Form) -> Outcome {
        let mut free = BTreeSet::new();
        for _ in 0..self.rounds {
            match self.ask(&free, &self.problem.written, form) {
                Outcome::Refuted(core) if core.iter().any(|clause| !clause.assumes.is_empty()) => {
                    free.extend(core.iter().flat_map(|clause| &clause.assumes));
                }
                outcome => return outcome,
            }
        }
        Outcome::GaveUp
    }

    fn ask(&self, free: &BTreeSet<Choice>, known: &Assignment, form: Form) -> Outcome {
        let most = usize::try_from(self.effort / EFFORT_FOR_AN_ATOM).unwrap_or(usize::MAX);
        let Some(clauses) = clauses::clauses(self.problem, self.pipeline, free, most) else {
            return Outcome::GaveUp;
        };
        let (clauses, concerned) = unsatisfied_groups(clauses, known, &self.problem.laid_out);
        match encode::solve(&clauses, known, form, self.effort) {
            Satisfiability::Solved(found) => {
                let mut stages = self.problem.laid_out.clone();
                for (symbol, stage) in found.into_iter().filter(|&(symbol, _)| concerned[symbol]) {
                    stages[symbol] = Some(stage);
                }
                let method = match form {
                    Form::Absolute if free.is_empty() => Method::Linear,
                    Form::Absolute => Method::Reordered,
                    Form::Relative => Method::NonLinear,
                };
                Outcome::Solved(stages, method)
            }
            Satisfiability::Refuted(core) => Outcome::Refuted(core),
            Satisfiability::Irrational => Outcome::Irrational(clauses),
            Satisfiability::GaveUp => Outcome::GaveUp,
        }
    }
}

/// Clauses fall into groups that share no unknown. This keeps the groups that the layout does not already
/// satisfy, and says which symbols they depend on.
fn unsatisfied_groups(
    clauses: Vec<Clause>,
    known: &Assignment,
    laid_out: &Assignment,
) -> (Vec<Clause>, IndexVec<Symbol, bool>) {
    // After the symbols come the clauses, and last one member for all that must be asked.
    let asked = known.len() + clauses.len();
    let mut groups = UnionFind::<usize>::new(asked + 1);
    for (member, clause) in (known.len()..).zip(&clauses) {
        for atom in clause.formula.atoms() {
            let Atom::Compare((left, _), _, (right, _)) = atom else {
                groups.union(member, asked);
                continue;
            };
            let (left, right) = words::without_common_prefix(left, right);
            for symbol in left.iter().chain(right).filter(|&&symbol| known[symbol].is_none()) {
                groups.union(member, symbol.index());
            }
        }
        if !groups.equiv(member, asked) && !encode::holds(clause, laid_out) {
            groups.union(member, asked);
        }
    }
    let kept = (known.len()..).zip(clauses).filter(|&(member, _)| groups.equiv(member, asked));
    (
        kept.map(|(_, clause)| clause).collect(),
        (0..known.len()).map(|symbol| groups.equiv(symbol, asked)).collect(),
    )
}

/// Drops ever smaller runs of clauses, wherever the rest still cannot hold.
pub fn minimise_core(mut core: Vec<Clause>, known: &Assignment, effort: u64) -> Vec<Clause> {
    let (mut length, mut from) = (core.len() / 2, 0);
    for _ in 0..MINIMISING_QUERIES {
        if from >= core.len() {
            (length, from) = (length / 2, 0);
        }
        if length == 0 || core.len() <= SMALL_CORE {
            break;
        }
        let rest = [&core[..from], &core[core.len().min(from + length)..]].concat();
        match encode::solve(&rest, known, Form::Relative, effort / MINIMISING_DIVISOR) {
            Satisfiability::Refuted(smaller) => core = smaller,
            _ => from += length,
        }
    }
    core
}
