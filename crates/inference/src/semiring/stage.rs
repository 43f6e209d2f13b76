//! Aff: the contractive affine maps.

use std::fmt;

use dashu_ratio::RBig;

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

    pub(crate) fn contains(&self, inner: &Stage) -> bool {
        self.phase <= inner.phase && inner.end() <= self.end()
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

/// The fewest pipelines that hold `stages`, which are in order of their starts, the longer first.
pub(super) fn fewest_pipelines<'a>(stages: impl IntoIterator<Item = &'a Stage>) -> usize {
    // When each pipeline's last stage ends, latest first. A stage joins the latest that it can follow.
    let mut ends: Vec<RBig> = Vec::new();
    for end in stages.into_iter().map(Stage::end) {
        let followed = ends.partition_point(|last| *last >= end);
        match ends.get_mut(followed) {
            Some(last) => *last = end,
            None => ends.push(end),
        }
    }
    ends.len()
}
