//! ℕ[Aff]: multisets of contractive affine maps.

use std::cmp::Reverse;
use std::fmt;
use std::hash::Hash;

use dashu_int::UBig;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::series::{self, Progression, Series};
use super::stage::fewest_pipelines;
use super::{Semiring, Stage};

/// A multiset of stages. Those of a use inside a `share for` are kept as a progression, and not one by one.
#[derive(Debug, Default)]
pub struct Schedule {
    stages: SmallVec<[Stage; 1]>,
    /// Each has at least one loop. Two are the same only if they are written alike.
    repeated: Vec<Series>,
}

/// Nearly every schedule of a build is one stage, and the derived code is slow for that.
impl Clone for Schedule {
    fn clone(&self) -> Self {
        match &self.stages[..] {
            [only] if self.repeated.is_empty() => Schedule::at(only.clone()),
            _ => Schedule { stages: self.stages.clone(), repeated: self.repeated.clone() },
        }
    }
}

impl FromIterator<Stage> for Schedule {
    fn from_iter<I: IntoIterator<Item = Stage>>(stages: I) -> Self {
        Schedule { stages: stages.into_iter().collect(), repeated: Vec::new() }
    }
}

impl Schedule {
    /// Its stages outside any progression, in no particular order.
    pub fn stages(&self) -> &[Stage] {
        &self.stages
    }

    /// The same by their starts, and the longer first where two start together.
    pub fn in_order(&self) -> Vec<&Stage> {
        let mut stages: Vec<&Stage> = self.stages.iter().collect();
        stages.sort_by_key(|&stage| (&stage.phase, Reverse(&stage.scale)));
        stages
    }

    /// The fewest pipelines that its stages can be divided into. The paper's `Pipe` holds if this is at most 1.
    ///
    /// With progressions it is an upper bound, which is `usize::MAX` if one overlaps other uses in part.
    pub fn pipelines(&self) -> usize {
        if !self.repeated.is_empty() {
            let uses = self.uses();
            return series::pipelines(&Vec::from_iter(&uses), 0).unwrap_or(usize::MAX);
        }
        if self.stages.len() <= 1 { self.stages.len() } else { fewest_pipelines(self.in_order()) }
    }

    /// The bound at which a loop uses its body.
    pub(crate) fn of_loop(progression: Progression) -> Self {
        let series = Series { first: progression.start.clone(), loops: vec![progression] };
        Schedule { stages: SmallVec::new(), repeated: vec![series] }
    }

    /// The progression, if this is the bound of the body of a loop.
    pub(crate) fn as_loop(&self) -> Option<&Progression> {
        let ([], [Series { first, loops }]) = (&self.stages[..], &self.repeated[..]) else { return None };
        loops.first().filter(|progression| loops.len() == 1 && progression.start == *first)
    }

    /// The uses inside loops.
    pub(crate) fn repeated(&self) -> &[Series] {
        &self.repeated
    }

    /// All its uses, inside loops or not, by their first stages.
    pub(crate) fn uses(&self) -> Vec<Series> {
        let single = self.in_order().into_iter().cloned().map(Series::from);
        let mut uses: Vec<Series> = single.chain(self.repeated.iter().cloned()).collect();
        uses.sort_by(|one, other| one.first.phase.cmp(&other.first.phase));
        uses
    }

    /// How many uses it has, if all the iterations of a loop count as one.
    pub(crate) fn written_size(&self) -> usize {
        self.stages.len() + self.repeated.len()
    }

    /// How many stages it has.
    pub(crate) fn size(&self) -> UBig {
        self.repeated.iter().map(Series::size).sum::<UBig>() + self.stages.len()
    }

    /// The same stages without progressions. The caller must know that they are few.
    pub(crate) fn enumerated(&self) -> Schedule {
        self.stages.iter().cloned().chain(self.repeated.iter().flat_map(Series::enumerate)).collect()
    }
}

/// What is left of `wanted` when `held` is taken out.
fn lacking<'a, T: Eq + Hash>(held: &'a [T], wanted: &'a [T]) -> impl Iterator<Item = &'a T> {
    let mut spare: FxHashMap<&T, usize> = FxHashMap::default();
    held.iter().for_each(|each| *spare.entry(each).or_default() += 1);
    wanted
        .iter()
        .filter(move |each| spare.get_mut(each).filter(|left| **left > 0).map(|left| *left -= 1).is_none())
}

fn holds_all<T: Eq + Hash>(held: &[T], wanted: &[T]) -> bool {
    held.starts_with(wanted) || lacking(held, wanted).next().is_none()
}

impl PartialEq for Schedule {
    fn eq(&self, other: &Self) -> bool {
        self.written_size() == other.written_size() && self.includes(other)
    }
}

impl Semiring for Schedule {
    fn zero() -> Self {
        Schedule::default()
    }

    fn one() -> Self {
        Schedule::at(Stage::WHOLE)
    }

    fn plus(mut self, other: &Self) -> Self {
        other.stages.iter().for_each(|stage| self.stages.push(stage.clone()));
        self.repeated.extend_from_slice(&other.repeated);
        self
    }

    fn times(&self, inner: &Self) -> Self {
        if self.is_single() && inner.is_single() {
            return Schedule::at(self.stages[0].times(&inner.stages[0]));
        }
        let mut product: Schedule = self
            .stages
            .iter()
            .flat_map(|outer| inner.stages.iter().map(|stage| outer.times(stage)))
            .collect();
        if !inner.repeated.is_empty() {
            for outer in self.stages.iter().cloned().map(Series::from) {
                product.repeated.extend(inner.repeated.iter().map(|series| outer.times(series)));
            }
        }
        for outer in &self.repeated {
            product.repeated.extend(inner.stages.iter().map(|stage| outer.times(&stage.clone().into())));
            product.repeated.extend(inner.repeated.iter().map(|series| outer.times(series)));
        }
        product
    }

    fn includes(&self, part: &Self) -> bool {
        holds_all(&self.stages, &part.stages) && holds_all(&self.repeated, &part.repeated)
    }

    fn join(self, other: &Self) -> Self {
        let stages = lacking(&self.stages, &other.stages).cloned().collect();
        let repeated = lacking(&self.repeated, &other.repeated).cloned().collect();
        self.plus(&Schedule { stages, repeated })
    }

    fn at(stage: Stage) -> Self {
        Schedule { stages: SmallVec::from_buf([stage]), repeated: Vec::new() }
    }

    fn is_single(&self) -> bool {
        self.stages.len() == 1 && self.repeated.is_empty()
    }

    /// A loop of variable timing has no schedule. What is typed is its kernel: one iteration.
    fn iterations(trips: Option<u128>) -> Option<Self> {
        Some(trips.map_or(Self::one(), |count| Schedule::of_loop(Progression::within(&Stage::WHOLE, count))))
    }

    fn is_iterations(&self, trips: Option<u128>) -> bool {
        trips.map_or(self.is_single(), |count| self.as_loop().is_some_and(|found| found.count == count))
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let uses: Vec<String> = self.uses().iter().map(ToString::to_string).collect();
        write!(out, "[{}]", uses.join("; "))
    }
}
