//! Polynomial constraints over the reals.

use std::collections::HashSet;

use dashu_ratio::RBig;
use z3::ast::{Bool, Real};
use z3::{SatResult, Solver, Tactic};

use super::{Comparison, Formula, Polynomial, Relation};

/// What one step of each of Z3's solvers counts for against the budget.
const LINEAR_STEP: u64 = 4;
const NON_LINEAR_STEP: u64 = 10;

pub enum Answer {
    /// The value of each variable.
    Found(Vec<RBig>),
    /// The goals with these indices cannot hold together with the facts.
    Impossible(Vec<usize>),
    /// The solution that Z3 found is not rational.
    Irrational,
    /// The budget ran out.
    GaveUp,
}

/// Finds rationals that satisfy all `facts` and `goals`.
pub fn reals(
    variables: usize,
    facts: &[Formula<Comparison>],
    goals: &[Formula<Comparison>],
    effort: u64,
) -> Answer {
    if let Some(goal) = goals.iter().position(|goal| goal.is(false)) {
        return Answer::Impossible(vec![goal]);
    }
    let open: Vec<usize> = (0..goals.len()).filter(|&goal| !goals[goal].is(true)).collect();
    let linear =
        facts.iter().chain(goals).flat_map(Formula::atoms).all(|(polynomial, _)| polynomial.degree() <= 1);
    super::ask(|| {
        let solver = if linear {
            super::limited(Solver::new(), effort / LINEAR_STEP)
        } else {
            super::limited(Tactic::new("qfnra-nlsat").solver(), effort / NON_LINEAR_STEP)
        };
        let variables: Vec<Real> = (0..variables).map(|_| Real::fresh_const("x")).collect();
        facts.iter().for_each(|fact| solver.assert(formula(fact, &variables)));
        // The non-linear solver takes no assumptions, so it blames every goal.
        let switch = |_| if linear { Bool::fresh_const("goal") } else { Bool::from_bool(true) };
        let switches: Vec<Bool> = open.iter().map(switch).collect();
        for (&goal, switch) in open.iter().zip(&switches) {
            solver.assert(switch.implies(formula(&goals[goal], &variables)));
        }
        match if linear { solver.check_assumptions(&switches) } else { solver.check() } {
            SatResult::Sat => read(&solver, &variables).map_or(Answer::Irrational, Answer::Found),
            SatResult::Unsat if linear => {
                let core: HashSet<Bool> = solver.get_unsat_core().into_iter().collect();
                let blamed = open.iter().zip(&switches).filter(|(_, switch)| core.contains(switch));
                Answer::Impossible(blamed.map(|(&goal, _)| goal).collect())
            }
            SatResult::Unsat => Answer::Impossible(open.clone()),
            SatResult::Unknown => Answer::GaveUp,
        }
    })
}

fn formula(of: &Formula<Comparison>, variables: &[Real]) -> Bool {
    let each = |parts: &[_]| parts.iter().map(|part| formula(part, variables)).collect::<Vec<_>>();
    match of {
        Formula::All(parts) => Bool::and(&each(parts)),
        Formula::Any(parts) => Bool::or(&each(parts)),
        Formula::Atom((left, relation)) => {
            let (left, zero) = (polynomial(left, variables), number(&RBig::ZERO));
            match relation {
                Relation::Less => left.lt(zero),
                Relation::AtMost => left.le(zero),
                Relation::Equal => left.eq(zero),
                Relation::Unequal => left.ne(zero),
            }
        }
    }
}

fn polynomial(of: &Polynomial, variables: &[Real]) -> Real {
    let term = |(monomial, coefficient): (&[usize], &RBig)| {
        monomial.iter().fold(number(coefficient), |product, &variable| product * &variables[variable])
    };
    Real::add(&of.terms().map(term).collect::<Vec<_>>())
}

fn number(value: &RBig) -> Real {
    Real::from_rational_str(&value.numerator().to_string(), &value.denominator().to_string())
        .expect("it is a fraction")
}

fn read(solver: &Solver, variables: &[Real]) -> Option<Vec<RBig>> {
    let model = solver.get_model()?;
    variables.iter().map(|variable| parse(&model.eval(variable, true)?.to_string())).collect()
}

/// A numeral of any size, such as `2.0` or `(- (/ 1.0 3.0))`.
fn parse(numeral: &str) -> Option<RBig> {
    let parts = numeral.split(|letter: char| letter.is_whitespace() || "()/-".contains(letter));
    let integers: Option<Vec<&str>> =
        parts.filter(|part| !part.is_empty()).map(|part| part.strip_suffix(".0")).collect();
    let magnitude: RBig = integers?.join("/").parse().ok()?;
    Some(if numeral.contains('-') { -magnitude } else { magnitude })
}
