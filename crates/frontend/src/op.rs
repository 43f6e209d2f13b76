//! The operations on bit vectors, and what each computes.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

/// An operation on bit vectors. Unless it says otherwise, operands are as wide as the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Op {
    /// `a + b`, plus a one-bit carry where there is a third operand.
    Add,
    /// `a - b`, less a one-bit borrow where there is a third operand.
    Sub,
    /// `a * b`. An operand may be narrower than the result, and is then extended.
    Mul {
        /// Extend by the sign.
        signed: bool,
    },
    /// `a / b`, rounded toward zero; all ones where `b` is zero.
    Div {
        /// Two's complement.
        signed: bool,
    },
    /// `a % b`, with the sign of `a`; `a` where `b` is zero.
    Rem {
        /// Two's complement.
        signed: bool,
    },
    /// Bitwise and of two or more operands.
    And,
    /// Bitwise or of two or more operands.
    Or,
    /// Bitwise exclusive or of two or more operands.
    Xor,
    /// Bitwise complement.
    Not,
    /// The exclusive or of all bits of one operand of any width.
    Parity,
    /// `a << n`, where `n` is unsigned and of any width.
    Shl,
    /// `a >> n`, where `n` is unsigned and of any width.
    Shr {
        /// Shift the sign in.
        signed: bool,
    },
    /// `a == b`: one bit, from operands of one width.
    Eq,
    /// `a < b`: one bit, from operands of one width.
    Less {
        /// Two's complement.
        signed: bool,
    },
    /// A one-bit guard, the value where it is set, and the value where it is clear.
    Select,
    /// An unsigned index of any width, then the candidates; zero when out of range.
    Index,
    /// As many bits of one operand as the result has.
    Slice {
        /// The lowest bit taken.
        low: u32,
    },
    /// The operands side by side, the first in the lowest bits.
    Concat,
    /// One narrower operand, widened.
    Extend {
        /// Copy the sign, and not zero.
        signed: bool,
    },
}

/// A bit vector: its bits as an unsigned number, and its width.
pub type Bits<'a> = (&'a UBig, u32);

/// `width` one bits.
pub fn ones(width: u32) -> UBig {
    (UBig::ONE << width as usize) - UBig::ONE
}

/// The low `width` bits of `number` in two's complement.
pub fn wrap(number: IBig, width: u32) -> UBig {
    number & ones(width)
}

/// The number that a bit vector stands for.
pub fn number((bits, width): Bits<'_>, signed: bool) -> IBig {
    let unsigned = IBig::from(bits.clone());
    if signed && bits.bit(width as usize - 1) { unsigned - (IBig::ONE << width as usize) } else { unsigned }
}

impl Op {
    /// Whether the operation only moves bits, and so costs neither time nor logic.
    pub fn is_wiring(self) -> bool {
        matches!(self, Op::Slice { .. } | Op::Concat | Op::Extend { .. })
    }

    /// The `width` bits of the result.
    pub fn apply(self, operands: &[Bits<'_>], width: u32) -> UBig {
        let bits = |at: usize| operands[at].0;
        let value = |at: usize, signed: bool| number(operands[at], signed);
        let rest = operands[1..].iter().map(|operand| operand.0);
        let amount = || usize::try_from(bits(1)).unwrap_or(usize::MAX).min(width as usize);
        match self {
            Op::Add => rest.fold(bits(0).clone(), |sum, term| sum + term) & ones(width),
            Op::Sub => wrap(rest.fold(value(0, false), |left, term| left - term), width),
            Op::Mul { signed } => wrap(value(0, signed) * value(1, signed), width),
            Op::Div { .. } if bits(1).is_zero() => ones(width),
            Op::Div { signed } => wrap(value(0, signed) / value(1, signed), width),
            Op::Rem { .. } if bits(1).is_zero() => bits(0).clone(),
            Op::Rem { signed } => wrap(value(0, signed) % value(1, signed), width),
            Op::And => rest.fold(bits(0).clone(), |all, term| all & term),
            Op::Or => rest.fold(bits(0).clone(), |any, term| any | term),
            Op::Xor => rest.fold(bits(0).clone(), |odd, term| odd ^ term),
            Op::Not => bits(0) ^ ones(width),
            Op::Parity => UBig::from(bits(0).count_ones() % 2),
            Op::Shl => (bits(0) << amount()) & ones(width),
            Op::Shr { signed } => wrap(value(0, signed) >> amount(), width),
            Op::Eq => UBig::from(bits(0) == bits(1)),
            Op::Less { signed } => UBig::from(value(0, signed) < value(1, signed)),
            Op::Select => bits(if bits(0).is_zero() { 2 } else { 1 }).clone(),
            Op::Index => {
                let chosen = usize::try_from(bits(0)).ok().and_then(|index| operands[1..].get(index));
                chosen.map_or(UBig::ZERO, |candidate| candidate.0.clone())
            }
            Op::Slice { low } => slice(bits(0), low as usize, width as usize),
            Op::Concat => {
                operands.iter().rev().fold(UBig::ZERO, |top, part| (top << part.1 as usize) | part.0)
            }
            Op::Extend { signed } => wrap(value(0, signed), width),
        }
    }
}

/// Copies only the words that hold the slice, since `whole` may be a long array.
fn slice(whole: &UBig, low: usize, width: usize) -> UBig {
    let (words, word_bits) = (whole.as_words(), dashu_int::Word::BITS as usize);
    let end = (low + width).div_ceil(word_bits).min(words.len());
    let mut bits = UBig::from_words(&words[end.min(low / word_bits)..end]) >> (low % word_bits);
    bits.clear_high_bits(width);
    bits
}
