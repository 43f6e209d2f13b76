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
        let phase =
            if inner.phase.is_zero() { self.phase.clone() } else { &self.phase + &self.scale * &inner.phase };
        Stage {
            scale: if inner.scale.is_one() { self.scale.clone() } else { &self.scale * &inner.scale },
            phase,
        }
    }

    /// Whether it takes some time, and all of it within the unit interval.
    pub fn is_contractive(&self) -> bool {
        match self.in_words() {
            Some((start, end, whole)) => 0 <= start && start < end && end <= whole,
            None => self.scale > RBig::ZERO && self.phase >= RBig::ZERO && self.end() <= RBig::ONE,
        }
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
        match self.in_words().zip(later.in_words()) {
            Some(((_, end, whole), (start, _, other))) => {
                i128::from(end) * i128::from(other) < i128::from(start) * i128::from(whole)
            }
            None => self.end() < later.phase,
        }
    }

    /// Its start and its end over one denominator, if they are small. That is as exact, and needs no common divisor.
    fn in_words(&self) -> Option<(i64, i64, i64)> {
        let parts = |fraction: &RBig| {
            let (numerator, denominator) =
                (i32::try_from(fraction.numerator()).ok()?, i32::try_from(fraction.denominator()).ok()?);
            Some((i64::from(numerator), i64::from(denominator)))
        };
        let ((length, lengths), (start, starts)) = (parts(&self.scale)?, parts(&self.phase)?);
        Some((start * lengths, start * lengths + length * starts, lengths * starts))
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
