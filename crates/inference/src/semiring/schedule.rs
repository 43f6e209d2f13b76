//! ℕ[Aff]: multisets of contractive affine maps.

use std::cmp::Reverse;
use std::fmt;

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Semiring;

/// The part of its parent's interval that one use takes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stage {
    /// Its duration.
    pub scale: RBig,
    /// Its start.
    pub phase: RBig,
}

impl Stage {
    /// The identity: the whole interval.
    pub const WHOLE: Stage = Stage { scale: RBig::ONE, phase: RBig::ZERO };

    /// When it ends.
    pub fn end(&self) -> RBig {
        &self.phase + &self.scale
    }

    /// The product: where `inner` falls when its parent runs at this stage.
    pub fn times(&self, inner: &Stage) -> Stage {
        if *self == Stage::WHOLE {
            return inner.clone();
        }
        Stage { scale: &self.scale * &inner.scale, phase: &self.phase + &self.scale * &inner.phase }
    }

    /// Whether it takes some time, and all of it within the unit interval.
    pub fn is_contractive(&self) -> bool {
        self.scale > RBig::ZERO && self.phase >= RBig::ZERO && self.end() <= RBig::ONE
    }

    /// The paper's `◁`: it starts before `later` starts, and ends before `later` ends.
    pub fn leads(&self, later: &Stage) -> bool {
        self.phase < later.phase && self.end() < later.end()
    }

    /// The paper's `<`: it ends before `later` starts.
    pub fn precedes(&self, later: &Stage) -> bool {
        self.end() < later.phase
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "({}, {})", self.scale, self.phase)
    }
}

/// A multiset of stages.
#[derive(Clone, Debug, Default)]
pub struct Schedule {
    stages: SmallVec<[Stage; 1]>,
}

impl FromIterator<Stage> for Schedule {
    fn from_iter<I: IntoIterator<Item = Stage>>(stages: I) -> Self {
        Schedule { stages: stages.into_iter().collect() }
    }
}

impl Schedule {
    /// Its stages, in no particular order.
    pub fn stages(&self) -> &[Stage] {
        &self.stages
    }

    /// Its stages by their starts, and the longer first where two start together.
    pub fn in_order(&self) -> Vec<&Stage> {
        let mut stages: Vec<&Stage> = self.stages.iter().collect();
        stages.sort_by_key(|&stage| (&stage.phase, Reverse(&stage.scale)));
        stages
    }

    /// The fewest pipelines that its stages can be divided into. The paper's `Pipe` holds if this is at most 1.
    pub fn pipelines(&self) -> usize {
        if self.stages.len() <= 1 {
            return self.stages.len();
        }
        // When each pipeline's last stage ends, latest first. A stage joins the latest that it can follow.
        let mut ends: Vec<RBig> = Vec::new();
        for end in self.in_order().into_iter().map(Stage::end) {
            let followed = ends.partition_point(|last| *last >= end);
            match ends.get_mut(followed) {
                Some(last) => *last = end,
                None => ends.push(end),
            }
        }
        ends.len()
    }

    /// The stages of `other` that are left when those of this schedule are taken out.
    fn lacks<'a>(&'a self, other: &'a Schedule) -> impl Iterator<Item = &'a Stage> {
        let mut spare: FxHashMap<&Stage, usize> = FxHashMap::default();
        self.stages.iter().for_each(|stage| *spare.entry(stage).or_default() += 1);
        other.stages.iter().filter(move |stage| {
            spare.get_mut(stage).filter(|left| **left > 0).map(|left| *left -= 1).is_none()
        })
    }
}

impl PartialEq for Schedule {
    fn eq(&self, other: &Self) -> bool {
        self.stages.len() == other.stages.len() && self.includes(other)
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
        self.stages.extend(other.stages.iter().cloned());
        self
    }

    fn times(&self, inner: &Self) -> Self {
        self.stages.iter().flat_map(|outer| inner.stages.iter().map(|stage| outer.times(stage))).collect()
    }

    fn includes(&self, part: &Self) -> bool {
        self.stages.starts_with(&part.stages) || self.lacks(part).next().is_none()
    }

    fn join(self, other: &Self) -> Self {
        let missing: Schedule = self.lacks(other).cloned().collect();
        self.plus(&missing)
    }

    fn at(stage: Stage) -> Self {
        Schedule { stages: SmallVec::from_buf([stage]) }
    }

    fn is_single(&self) -> bool {
        self.stages.len() == 1
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stages: Vec<String> = self.in_order().iter().map(ToString::to_string).collect();
        write!(out, "[{}]", stages.join("; "))
    }
}
