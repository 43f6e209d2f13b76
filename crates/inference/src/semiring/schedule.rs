//! ℕ[Aff]: multisets of contractive affine maps.

use dashu_ratio::RBig;
use smallvec::SmallVec;

/// The part of its parent's interval that one use takes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stage {
    /// Its duration.
    pub scale: RBig,
    /// Its start.
    pub phase: RBig,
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
    /// Its stages.
    pub fn stages(&self) -> &[Stage] {
        &self.stages
    }
}
