//! Division by restoring steps, and by cheaper means where the divisor is constant.
//!
//! Quotient and remainder are built together. The builder merges equal nodes, so `/` and `%` of the same
//! operands share their circuit, and the half that nothing reads is dropped.

use dashu_int::UBig;
use dashu_int::ops::{BitTest, PowerOfTwo};
use gos_frontend::op::{Op, ones};

use super::Splitter;
use crate::internal::dataflow::NodeId;

/// A dividend of up to this many bits looks its results up.
const WIDEST_TABLE: u32 = 6;
/// Beyond this many bits a reciprocal takes too many DSP blocks.
pub(super) const WIDEST_RECIPROCAL: u32 = 64;
/// This many restoring steps are faster than a reciprocal's two products.
const FEW_STEPS: u32 = 3;

pub(super) struct Division {
    pub quotient: NodeId,
    pub remainder: NodeId,
}

impl Splitter<'_> {
    pub(super) fn divide(&mut self, dividend: NodeId, divisor: NodeId, signed: bool) -> Division {
        if !signed {
            return self.divide_unsigned(dividend, divisor);
        }
        let [dividend_sign, divisor_sign] = [dividend, divisor].map(|value| self.builder.sign(value));
        let magnitudes = [dividend, divisor].map(|value| self.magnitude(value));
        let Division { quotient, remainder } = self.divide_unsigned(magnitudes[0], magnitudes[1]);
        // Dividing by zero gives all ones whatever the sign.
        let by_zero = self.equals_zero(divisor);
        let defined = self.builder.not(by_zero);
        let signs_differ = self.builder.binary(Op::Xor, dividend_sign, divisor_sign);
        let negative = self.builder.binary(Op::And, signs_differ, defined);
        Division {
            quotient: self.negate_if(negative, quotient),
            remainder: self.negate_if(dividend_sign, remainder),
        }
    }

    fn magnitude(&mut self, value: NodeId) -> NodeId {
        let (negative, narrow) = (self.builder.sign(value), self.significant(value, true));
        let magnitude = self.negate_if(negative, narrow);
        self.builder.resize(magnitude, self.width(value), false)
    }

    fn negate_if(&mut self, guard: NodeId, value: NodeId) -> NodeId {
        let [one, mask] = [false, true].map(|signed| self.builder.resize(guard, self.width(value), signed));
        let flipped = self.builder.binary(Op::Xor, value, mask);
        self.binary(Op::Add, flipped, one)
    }

    fn divide_unsigned(&mut self, dividend: NodeId, divisor: NodeId) -> Division {
        let width = self.width(dividend);
        let [narrow_dividend, divisor] = [dividend, divisor].map(|value| self.significant(value, false));
        let constant = self.builder.graph().constant(divisor).filter(|bits| !bits.is_zero()).cloned();
        let narrow = match constant {
            Some(bits) => self.divide_by_constant(narrow_dividend, divisor, &bits),
            None => self.restoring_steps(narrow_dividend, divisor),
        };
        // The bits that the narrow circuit leaves out are zero, unless the divisor is.
        let by_zero = self.equals_zero(divisor);
        let all_ones = self.builder.ones(width);
        let [quotient, remainder] =
            [(narrow.quotient, all_ones), (narrow.remainder, dividend)].map(|(low, if_by_zero)| {
                if self.width(low) == width {
                    return low;
                }
                let high = self.above(if_by_zero, self.width(low));
                let high = self.builder.only_if(by_zero, high);
                self.builder.concat(&[low, high])
            });
        Division { quotient, remainder }
    }

    /// Long division. The remainder starts with one bit and grows, and so do the subtractors.
    fn restoring_steps(&mut self, dividend: NodeId, divisor: NodeId) -> Division {
        let mut borrows = Vec::new();
        let mut remainder = self.builder.sign(dividend);
        for at in (0..self.width(dividend)).rev() {
            let (borrow, rest) = self.try_to_subtract(remainder, divisor);
            self.builder.name(borrow, Some(&"borrow".into()));
            borrows.push(borrow);
            remainder = self.builder.slice(rest, 0, self.width(rest).min(self.width(divisor)));
            if at > 0 {
                let next_bit = self.builder.slice(dividend, at - 1, 1);
                remainder = self.builder.concat(&[next_bit, remainder]);
                self.builder.name(remainder, Some(&"remainder".into()));
            }
        }
        borrows.reverse();
        let borrows = self.builder.concat(&borrows);
        Division { quotient: self.builder.not(borrows), remainder }
    }

    /// Whether `value` is less than the divisor, and what is left after subtracting it unless so.
    fn try_to_subtract(&mut self, value: NodeId, divisor: NodeId) -> (NodeId, NodeId) {
        let width = self.width(value);
        let mut operands = [value, divisor];
        if width < self.width(divisor) {
            // One more bit of the subtractor stands for all the divisor's bits above the value's.
            let (low, high) = self.split_at(divisor, width);
            let (is_small, one) = (self.equals_zero(high), self.builder.ones(1));
            if self.builder.is_zero(is_small) {
                return (one, value);
            }
            operands = [[value, is_small], [low, one]].map(|parts| self.builder.concat(&parts));
        }
        let with_borrow = self.width(operands[0]) + 1;
        let [left, right] = operands.map(|operand| self.builder.resize(operand, with_borrow, false));
        let difference = self.binary(Op::Sub, left, right);
        let (borrow, rest) = (self.builder.sign(difference), self.builder.slice(difference, 0, width));
        (borrow, self.builder.select(borrow, value, rest))
    }

    /// `bits` is the divisor's value, which is not zero.
    fn divide_by_constant(&mut self, dividend: NodeId, divisor: NodeId, bits: &UBig) -> Division {
        let width = self.width(dividend);
        if bits.is_power_of_two() {
            let places = self.builder.constant(UBig::from(bits.bit_len() - 1), u32::BITS);
            let mask = self.builder.constant((bits - UBig::ONE) & ones(width), width);
            return Division {
                quotient: self.builder.binary(Op::Shr { signed: false }, dividend, places),
                remainder: self.builder.binary(Op::And, dividend, mask),
            };
        }
        if width <= WIDEST_TABLE {
            let [quotient, remainder] = [Op::Div { signed: false }, Op::Rem { signed: false }].map(|op| {
                let result = |value: u32| op.apply(&[(&UBig::from(value), width), (bits, width)], width);
                let table: Vec<_> =
                    (0..1 << width).map(|value| self.builder.constant(result(value), width)).collect();
                self.choose(dividend, &table)
            });
            return Division { quotient, remainder };
        }
        let has_many_steps = width >= self.width(divisor) + FEW_STEPS;
        if has_many_steps && width <= WIDEST_RECIPROCAL && self.model.dsp_ports(false).is_some() {
            self.multiply_by_reciprocal(dividend, divisor, bits)
        } else {
            self.restoring_steps(dividend, divisor)
        }
    }

    fn multiply_by_reciprocal(&mut self, dividend: NodeId, divisor: NodeId, bits: &UBig) -> Division {
        let (reciprocal, places) = reciprocal(bits, self.width(dividend));
        let factor_width = reciprocal.bit_len() as u32;
        let factor = self.builder.constant(reciprocal, factor_width);
        let product =
            self.op(Op::Mul { signed: false }, &[dividend, factor], self.width(dividend) + factor_width);
        let quotient = self.above(product, places);
        // The remainder is less than the divisor, so that many low bits decide it.
        let width = self.width(divisor);
        let (low, taken) =
            (self.builder.slice(dividend, 0, width), self.rows(quotient, divisor, false, width));
        Division { quotient, remainder: self.binary(Op::Sub, low, taken) }
    }
}

/// The least `(factor, places)` for which `x * factor >> places` is `x / divisor` for every `x` of `width` bits.
fn reciprocal(divisor: &UBig, width: u32) -> (UBig, u32) {
    let exact = |places: u32| {
        let scale = UBig::ONE << places as usize;
        let factor = (&scale + divisor - UBig::ONE) / divisor;
        let error = &factor * divisor - &scale;
        (error * ones(width) < scale).then_some((factor, places))
    };
    (width..).find_map(exact).expect("as many places as both operands have bits are enough")
}
