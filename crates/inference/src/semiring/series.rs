//! The stages of a use inside loops, kept as progressions so that nothing grows with the number of iterations.
//!
//! A loop of `n` iterations runs its body at `(s, p + k·d)` for `k` in `0..n`: the [`Progression`] that starts at
//! `(s, p)`, with stride `d` and count `n`. A use inside some loops is a [`Series`]: its stage in the first
//! iteration of each, and their progressions. The product of two series is a series.

use std::cmp::Reverse;
use std::fmt;

use dashu_int::UBig;
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::Stage;
use super::stage::fewest_pipelines;

/// The iterations of one loop.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Progression {
    pub start: Stage,
    pub stride: RBig,
    /// At least 1.
    pub count: u128,
}

impl Progression {
    /// Iterations in equal parts of `whole`. Each leaves half of its part free, so it ends before the next starts.
    pub fn within(whole: &Stage, count: u128) -> Self {
        let stride = &whole.scale / RBig::from(count);
        Progression {
            start: Stage { scale: &stride / RBig::from(2u8), phase: whole.phase.clone() },
            stride,
            count,
        }
    }

    /// From the start of the first iteration to the end of the last.
    pub fn hull(&self) -> Stage {
        let scale = &self.start.scale + &self.stride * RBig::from(self.count - 1);
        Stage { scale, phase: self.start.phase.clone() }
    }

    /// The paper's `Pipe`: each iteration starts and ends later than the one before.
    pub fn is_pipeline(&self) -> bool {
        self.count == 1 || self.stride > RBig::ZERO
    }

    /// Whether each iteration ends before the next starts.
    pub fn is_sequential(&self) -> bool {
        self.count == 1 || self.stride > self.start.scale
    }
}

/// One stage for each choice of an iteration of each loop. Without loops it is a single stage.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Series {
    pub first: Stage,
    /// Outermost first, and all on the time scale of `first`.
    pub loops: Vec<Progression>,
}

impl From<Stage> for Series {
    fn from(first: Stage) -> Self {
        Series { first, loops: Vec::new() }
    }
}

impl Series {
    /// Where `inner` falls when its parent runs at each of these stages.
    pub fn times(&self, inner: &Series) -> Series {
        let scaled = inner.loops.iter().map(|Progression { start, stride, count }| Progression {
            start: self.first.times(start),
            stride: &self.first.scale * stride,
            count: *count,
        });
        Series {
            first: self.first.times(&inner.first),
            loops: self.loops.iter().cloned().chain(scaled).collect(),
        }
    }

    /// How many stages it has.
    pub fn size(&self) -> UBig {
        self.loops.iter().map(|progression| UBig::from(progression.count)).product()
    }

    /// Every stage. The caller must know that they are few.
    pub fn enumerate(&self) -> Vec<Stage> {
        self.loops.iter().fold(vec![self.first.clone()], |stages, Progression { stride, count, .. }| {
            let shifts = (0..*count).map(|iteration| stride * RBig::from(iteration));
            let shifted = |shift: RBig| {
                stages
                    .iter()
                    .map(move |stage| Stage { scale: stage.scale.clone(), phase: &stage.phase + &shift })
            };
            shifts.flat_map(shifted).collect()
        })
    }

    /// Whether each loop lies in an iteration of the one around it, the outermost in the unit interval, and the
    /// stage itself in an iteration of the innermost.
    pub fn is_contractive(&self) -> bool {
        let mut around = &Stage::WHOLE;
        for progression in &self.loops {
            if !(around.contains(&progression.start) && around.contains(&progression.hull())) {
                return false;
            }
            around = &progression.start;
        }
        self.first.is_contractive() && around.contains(&self.first)
    }

    /// A stage that ends no earlier than any of its own, within one iteration of the first `outer` loops.
    /// The earliest is always `first`.
    pub fn latest(&self, outer: usize) -> Stage {
        self.loops.get(outer).map_or_else(|| self.first.clone(), Progression::hull)
    }
}

/// A number of pipelines that suffices for all the stages of `uses`, within one iteration of their first `outer`
/// loops, which they have in common. `None` if only enumerating them could tell.
///
/// The iterations of a sequential loop follow each other, so the loop needs as many pipelines as one iteration does,
/// and holds them from its start to its end. That is sound if nothing straddles either.
pub fn pipelines(uses: &[&Series], outer: usize) -> Option<usize> {
    let mut stages = Vec::new();
    let mut by_loop: FxHashMap<&Progression, Vec<&Series>> = FxHashMap::default();
    for &series in uses {
        match series.loops.get(outer) {
            Some(progression) => by_loop.entry(progression).or_default().push(series),
            None => stages.push(series.first.clone()),
        }
    }
    for (progression, inside) in &by_loop {
        let held = gos_frontend::with_stack(|| pipelines(inside, outer + 1))?;
        progression.is_sequential().then(|| stages.extend(std::iter::repeat_n(progression.hull(), held)))?;
    }
    stages
        .sort_by(|one, other| (&one.phase, Reverse(&one.scale)).cmp(&(&other.phase, Reverse(&other.scale))));
    (by_loop.is_empty() || nest_or_are_disjoint(&stages)).then(|| fewest_pipelines(&stages))
}

/// `stages` are in order.
fn nest_or_are_disjoint(stages: &[Stage]) -> bool {
    let mut open_ends: Vec<RBig> = Vec::new();
    stages.iter().all(|stage| {
        while open_ends.pop_if(|end| *end <= stage.phase).is_some() {}
        let nests = open_ends.last().is_none_or(|end| stage.end() <= *end);
        open_ends.push(stage.end());
        nests
    })
}

impl fmt::Display for Series {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "({}, {}", self.first.scale, self.first.phase)?;
        let numbered = || (1..).zip(&self.loops);
        numbered().try_for_each(|(level, progression)| write!(out, " + {}·k{level}", progression.stride))?;
        write!(out, ")")?;
        numbered().try_for_each(|(level, progression)| write!(out, " for k{level} < {}", progression.count))
    }
}
