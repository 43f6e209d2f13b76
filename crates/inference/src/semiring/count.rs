//! ℕ: how many times an identifier is used.

use std::fmt;

use dashu_int::UBig;

use super::Semiring;

/// A number of uses.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Count(pub UBig);

impl From<usize> for Count {
    fn from(uses: usize) -> Self {
        Count(uses.into())
    }
}

impl Semiring for Count {
    fn zero() -> Self {
        Count(UBig::ZERO)
    }

    fn one() -> Self {
        Count(UBig::ONE)
    }

    fn plus(self, other: &Self) -> Self {
        Count(self.0 + &other.0)
    }

    fn times(&self, inner: &Self) -> Self {
        Count(&self.0 * &inner.0)
    }

    fn includes(&self, part: &Self) -> bool {
        self >= part
    }
}

impl fmt::Display for Count {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}
