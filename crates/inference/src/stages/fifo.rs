//! Pairs of uses that are no pipeline whatever the unknown stages are. Finding them takes no solver.

use std::collections::BTreeMap;

use super::problem::{PipeConstraint, Problem, Run};
use super::words::{self, Assignment, Symbol};
use crate::semiring::Stage;
use crate::term::BinderId;

pub struct Violation {
    pub name: BinderId,
    pub first: Run,
    pub second: Run,
}

/// The violation nearest to its binder: the others often follow from it.
pub fn find_violation(problem: &Problem) -> Option<Violation> {
    let in_pipe = |PipeConstraint { name, uses, .. }| {
        let (first, second) = nested(&uses).or_else(|| written(&uses, &problem.written))?;
        Some(Violation { name, first: first.clone(), second: second.clone() })
    };
    let violations = problem.pipe_constraints().filter(|pipe| pipe.copies == 1).filter_map(in_pipe);
    violations.min_by_key(|violation| violation.first.word.len() + violation.second.word.len())
}

/// A use that runs at the stage of another, or within it.
fn nested(uses: &[Run]) -> Option<(&Run, &Run)> {
    let mut sorted: Vec<&Run> = uses.iter().collect();
    sorted.sort_by_key(|run| &run.word);
    sorted
        .windows(2)
        .map(|pair| (pair[0], pair[1]))
        .find(|(outer, inner)| inner.word.starts_with(&outer.word))
}

/// Two uses that differ in written stages only, which are not first in, first out.
fn written<'a>(uses: &'a [Run], known: &Assignment) -> Option<(&'a Run, &'a Run)> {
    let mut families: BTreeMap<&[Symbol], Vec<(Stage, &Run)>> = BTreeMap::new();
    for run in uses {
        let unknown = run.word.iter().rposition(|&symbol| known[symbol].is_none()).map_or(0, |last| last + 1);
        let (shared, rest) = run.word.split_at(unknown);
        families.entry(shared).or_default().push((words::value(rest, known)?, run));
    }
    families.into_values().find_map(|mut family| {
        family.sort_by(|(one, _), (other, _)| one.phase.cmp(&other.phase));
        family.windows(2).find(|pair| !pair[0].0.leads(&pair[1].0)).map(|pair| (pair[0].1, pair[1].1))
    })
}
