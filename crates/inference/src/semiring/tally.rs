//! ℕ with one element above all others, for a use inside a loop whose length the data decide.

use std::fmt;

use dashu_int::UBig;

use super::Semiring;

/// A number of uses, if there is a bound on it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tally {
    Finite(UBig),
    Many,
}

impl Semiring for Tally {
    fn zero() -> Self {
        Tally::Finite(UBig::ZERO)
    }

    fn one() -> Self {
        Tally::Finite(UBig::ONE)
    }

    fn plus(self, other: &Self) -> Self {
        match (self, other) {
            (Tally::Finite(left), Tally::Finite(right)) => Tally::Finite(left + right),
            _ => Tally::Many,
        }
    }

    fn times(&self, inner: &Self) -> Self {
        match (self, inner) {
            (Tally::Finite(outer), Tally::Finite(inner)) => Tally::Finite(outer * inner),
            _ if *self == Tally::zero() || *inner == Tally::zero() => Tally::zero(),
            _ => Tally::Many,
        }
    }

    fn includes(&self, part: &Self) -> bool {
        self >= part
    }

    fn iterations(trips: Option<u128>) -> Option<Self> {
        Some(trips.map_or(Tally::Many, |trips| Tally::Finite(trips.into())))
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Tally::Finite(uses) => uses.fmt(out),
            Tally::Many => out.write_str("many"),
        }
    }
}
