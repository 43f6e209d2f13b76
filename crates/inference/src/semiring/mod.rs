//! The resources that bound the use of an identifier.

mod count;
mod schedule;
mod usage;

pub use count::Count;
pub use schedule::{Schedule, Stage};
pub use usage::Usage;

use gos_frontend::core::WrittenSchedule;

/// A semiring of resources, ordered by inclusion. Contraction adds, and application multiplies.
pub trait Semiring: Clone + PartialEq {
    /// No use.
    fn zero() -> Self;

    /// One use that takes the whole of its parent.
    fn one() -> Self;

    /// The uses of both.
    fn plus(self, other: &Self) -> Self;

    /// The uses `inner`, made within each of these uses.
    fn times(&self, inner: &Self) -> Self;

    /// Whether weakening and contraction can turn `part` into this.
    fn includes(&self, part: &Self) -> bool;

    /// A bound that includes both. Where neither includes the other, the default is their sum.
    fn join(self, other: &Self) -> Self {
        if self.includes(other) {
            self
        } else if other.includes(&self) {
            other.clone()
        } else {
            self.plus(other)
        }
    }

    /// One use at `stage`. The default forgets the timing.
    fn at(_stage: Stage) -> Self {
        Self::one()
    }

    /// Whether this is one use, at any stage.
    fn is_single(&self) -> bool {
        *self == Self::one()
    }
}

/// What a schedule in the source stands for in `S`.
pub fn written<S: Semiring>(schedule: &WrittenSchedule) -> S {
    let stages = schedule.stages.iter().cloned().map(|(scale, phase)| Stage { scale, phase });
    stages.fold(S::zero(), |sum, stage| sum.plus(&S::at(stage)))
}
