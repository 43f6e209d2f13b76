//! Pairs of uses that are no pipeline whatever the unknown stages are. Finding them takes no solver.

use std::collections::BTreeMap;

use super::problem::{Problem, Queue, Use};
use super::words::{self, Known, Symbol};
use crate::semiring::Stage;
use crate::term::BinderId;

pub struct Clash {
    pub name: BinderId,
    pub first: Use,
    pub second: Use,
}

/// The clash nearest to its binder: the others often follow from it.
pub fn find(problem: &Problem) -> Option<Clash> {
    let in_queue = |Queue { name, uses, .. }| {
        let (first, second) = nested(&uses).or_else(|| written(&uses, &problem.written))?;
        Some(Clash { name, first: first.clone(), second: second.clone() })
    };
    let clashes = problem.queues().filter(|queue| queue.copies == 1).filter_map(in_queue);
    clashes.min_by_key(|clash| clash.first.word.len() + clash.second.word.len())
}

/// A use that runs at the stage of another, or within it.
fn nested(uses: &[Use]) -> Option<(&Use, &Use)> {
    let mut sorted: Vec<&Use> = uses.iter().collect();
    sorted.sort_by_key(|run| &run.word);
    sorted
        .windows(2)
        .map(|pair| (pair[0], pair[1]))
        .find(|(outer, inner)| inner.word.starts_with(&outer.word))
}

/// Two uses that differ in written stages only, which are not first in, first out.
fn written<'a>(uses: &'a [Use], known: &Known) -> Option<(&'a Use, &'a Use)> {
    let mut families: BTreeMap<&[Symbol], Vec<(Stage, &Use)>> = BTreeMap::new();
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
