//! Difference constraints whose variables must also take turns modulo a period.

use std::collections::BTreeSet;

use z3::ast::{Bool, Int};
use z3::{SatResult, Solver};

/// Variables that take turns on the copies of one circuit. A variable is in at most one group.
#[derive(Clone, Debug)]
pub struct Group {
    /// The variables.
    pub members: Vec<usize>,
    /// How many copies there may be.
    pub copies: u32,
    /// Two members on one copy must not differ by any of these, modulo the period. It holds 0.
    pub forbidden: Vec<u32>,
}

/// The answer of [`residues`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// A solution.
    Found {
        /// The value of each variable.
        times: Vec<i64>,
        /// The copy of each variable; 0 for one in no group.
        copies: Vec<u32>,
    },
    /// It is proved that there is none.
    Impossible,
    /// The budget ran out.
    GaveUp,
}

/// Finds integers with `x[to] >= x[from] + k` for each `(from, to, k)` of `differences` that keep the members
/// of each group apart modulo `modulus`.
pub fn residues(
    variables: usize,
    differences: &[(usize, usize, i64)],
    apart: &[Group],
    modulus: u32,
    effort: u64,
) -> Outcome {
    // Counting settles what would take Z3 exponential time.
    if apart.iter().any(|group| group.members.len() as u64 > u64::from(group.copies) * u64::from(modulus)) {
        return Outcome::Impossible;
    }
    super::ask(|| {
        let solver = super::limited(Solver::new(), effort);
        let times: Vec<Int> = (0..variables).map(|_| Int::fresh_const("time")).collect();
        let mut copies = vec![Int::from_i64(0); variables];
        // Moving everything by one amount changes nothing.
        if let Some(first) = times.first() {
            solver.assert(Int::eq(first, 0));
        }
        for &(from, to, gap) in differences {
            solver.assert(times[to].ge(&times[from] + gap));
        }
        for group in apart {
            take_turns(&solver, group, &times, &mut copies, modulus.into());
        }
        match solver.check() {
            SatResult::Sat => read(&solver, &times, &copies).unwrap_or(Outcome::GaveUp),
            SatResult::Unsat => Outcome::Impossible,
            SatResult::Unknown => Outcome::GaveUp,
        }
    })
}

fn below(solver: &Solver, name: &str, limit: i64) -> Int {
    let number = Int::fresh_const(name);
    solver.assert(number.ge(0) & number.lt(limit));
    number
}

fn take_turns(solver: &Solver, group: &Group, times: &[Int], copies: &mut [Int], modulus: i64) {
    let forbidden = group.forbidden.iter().map(|&gap| i64::from(gap) % modulus);
    let gaps: BTreeSet<i64> = forbidden.flat_map(|gap| [gap, -gap, modulus - gap, gap - modulus]).collect();
    let mut placed: Vec<(usize, Int)> = Vec::new();
    for (rank, &member) in (1..).zip(&group.members) {
        let residue = below(solver, "residue", modulus);
        solver.assert(times[member].eq(Int::fresh_const("lap") * modulus + &residue));
        // The copies are alike, so the nth member needs none beyond the nth.
        copies[member] = below(solver, "copy", i64::from(group.copies).min(rank));
        for (other, taken) in &placed {
            let difference = &residue - taken;
            let clear: Vec<Bool> = gaps.iter().map(|&gap| difference.ne(gap)).collect();
            solver.assert(copies[member].eq(&copies[*other]).implies(Bool::and(&clear)));
        }
        placed.push((member, residue));
    }
}

fn read(solver: &Solver, times: &[Int], copies: &[Int]) -> Option<Outcome> {
    let model = solver.get_model()?;
    let value = |number: &Int| model.eval(number, true)?.as_i64();
    Some(Outcome::Found {
        times: times.iter().map(value).collect::<Option<_>>()?,
        copies: copies.iter().map(|copy| value(copy)?.try_into().ok()).collect::<Option<_>>()?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const EFFORT: u64 = 1_000_000;
    /// The second is exactly 4 after the first.
    const FOUR_APART: [(usize, usize, i64); 2] = [(0, 1, 4), (1, 0, -4)];

    fn pair(copies: u32, forbidden: &[u32]) -> [Group; 1] {
        [Group { members: vec![0, 1], copies, forbidden: forbidden.to_vec() }]
    }

    #[test]
    fn a_fixed_distance_clashes_with_its_divisors_only() {
        assert_eq!(residues(2, &FOUR_APART, &pair(1, &[0]), 2, EFFORT), Outcome::Impossible);
        let found = Outcome::Found { times: vec![0, 4], copies: vec![0, 0] };
        assert_eq!(residues(2, &FOUR_APART, &pair(1, &[0]), 3, EFFORT), found);
    }

    #[test]
    fn a_forbidden_difference_counts_in_both_directions() {
        assert_eq!(residues(2, &FOUR_APART, &pair(1, &[0, 1]), 5, EFFORT), Outcome::Impossible);
        assert_eq!(residues(2, &FOUR_APART, &pair(1, &[0, 4]), 5, EFFORT), Outcome::Impossible);
    }

    #[test]
    fn a_second_copy_takes_the_clash() {
        let found = Outcome::Found { times: vec![0, 4], copies: vec![0, 1] };
        assert_eq!(residues(2, &FOUR_APART, &pair(2, &[0]), 2, EFFORT), found);
    }

    #[test]
    fn a_spent_budget_is_neither_yes_nor_no() {
        assert_eq!(residues(2, &FOUR_APART, &pair(1, &[0]), 3, 0), Outcome::GaveUp);
    }
}
