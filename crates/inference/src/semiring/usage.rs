//! {0, 1, many}: the conventional affine type system.

use std::fmt;

use super::Semiring;

/// Whether an identifier is used, and whether more than once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    /// Unused.
    Never,
    /// At most one use.
    Once,
    /// Any number of uses.
    Many,
}

impl Semiring for Usage {
    fn zero() -> Self {
        Usage::Never
    }

    fn one() -> Self {
        Usage::Once
    }

    fn plus(self, other: &Self) -> Self {
        match (self, *other) {
            (Usage::Never, usage) | (usage, Usage::Never) => usage,
            _ => Usage::Many,
        }
    }

    fn times(&self, inner: &Self) -> Self {
        match (*self, *inner) {
            (Usage::Never, _) | (_, Usage::Never) => Usage::Never,
            (outer, inner) => outer.max(inner),
        }
    }

    fn includes(&self, part: &Self) -> bool {
        self >= part
    }
}

impl fmt::Display for Usage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Usage::Never => "0",
            Usage::Once => "1",
            Usage::Many => "many",
        })
    }
}
