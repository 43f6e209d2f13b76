//! Coefficients as the fewest powers of two, each added or subtracted.

use dashu_int::IBig;
use smallvec::SmallVec;

use crate::internal::split::sparse_digits;

/// Both give equally many digits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Recoding {
    /// As the other, but a leading `4 - 1` is `2 + 1`, which takes narrower adders.
    Short,
    /// The canonical signed digits, no two of which are neighbours. Fewer kinds of pairs then occur, and each more often.
    Canonical,
}

/// How many digits lie within `width` bits.
pub fn count(coefficient: &IBig, width: u32) -> usize {
    Recoding::Canonical.digits(coefficient, width).count()
}

impl Recoding {
    /// The usual winner comes first.
    pub const ALL: [Recoding; 2] = [Recoding::Short, Recoding::Canonical];

    /// The shift of each digit within `width` bits, and whether it is negative.
    pub fn digits(self, coefficient: &IBig, width: u32) -> impl Iterator<Item = (u32, bool)> {
        let digits = sparse_digits(coefficient.clone()).take_while(|&(shift, _)| shift < width);
        let mut digits: SmallVec<[_; 8]> = digits.collect();
        for at in (1..digits.len()).rev() {
            let (shift, negative) = digits[at];
            if self == Recoding::Canonical || shift < 2 || digits[at - 1] != (shift - 2, !negative) {
                break;
            }
            (digits[at], digits[at - 1]) = ((shift - 1, negative), (shift - 2, negative));
        }
        digits.into_iter()
    }
}
