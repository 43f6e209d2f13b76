//! The resources that bound the use of an identifier.

mod count;
mod polynomial;
mod schedule;
mod series;
mod stage;
mod tally;
mod usage;

pub use count::Count;
pub(crate) use polynomial::Polynomial;
pub use schedule::Schedule;
pub(crate) use series::{Progression, Series};
pub use stage::Stage;
pub(crate) use tally::Tally;
pub use usage::Usage;

use gos_frontend::core::WrittenSchedule;

/// A semiring has an element for any number of uses if doubling 1 stops growing within this many steps.
const DOUBLINGS_TO_SATURATE: usize = 16;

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

    /// How a loop uses its body: `trips` times, or any number of times. `None` if no element says that.
    #[doc(hidden)]
    fn iterations(trips: Option<u128>) -> Option<Self> {
        let doubled = |uses: &Self| uses.clone().plus(uses);
        let Some(trips) = trips else {
            let powers = std::iter::successors(Some(Self::one()), |uses| Some(doubled(uses)));
            return powers.take(DOUBLINGS_TO_SATURATE).find(|uses| uses.includes(&doubled(uses)));
        };
        let bits = (0..u128::BITS - trips.leading_zeros()).rev().map(|bit| trips >> bit & 1 == 1);
        Some(bits.fold(
            Self::zero(),
            |sum, bit| if bit { doubled(&sum).plus(&Self::one()) } else { doubled(&sum) },
        ))
    }

    /// Whether a loop may use its body so.
    #[doc(hidden)]
    fn is_iterations(&self, trips: Option<u128>) -> bool {
        Self::iterations(trips).is_some_and(|uses| uses == *self)
    }
}

/// What a schedule in the source stands for in `S`.
pub fn written<S: Semiring>(schedule: &WrittenSchedule) -> S {
    let stages = schedule.stages.iter().cloned().map(|(scale, phase)| Stage { scale, phase });
    stages.fold(S::zero(), |sum, stage| sum.plus(&S::at(stage)))
}
