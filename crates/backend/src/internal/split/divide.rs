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
/// So many steps of a long division depend on four bits, which is what one lookup table takes.
const STEPS_BY_TABLE: u32 = 2;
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
        let (width, mut fits) = (self.width(dividend), Vec::new());
        let mut done = 0;
        let mut remainder = None;
        if width.min(self.width(divisor)) > STEPS_BY_TABLE {
            let top = self.above(dividend, width - STEPS_BY_TABLE);
            let first = self.first_steps(top, divisor);
            fits.push(first.quotient);
            (done, remainder) = (STEPS_BY_TABLE, Some(first.remainder));
        }
        for at in (0..width - done).rev() {
            let mut parts = vec![self.builder.slice(dividend, at, 1)];
            parts.extend(remainder);
            let value = self.builder.concat(&parts);
            self.builder.name(value, Some(&"remainder".into()));
            let (borrow, rest) = self.try_to_subtract(value, divisor);
            self.builder.name(borrow, Some(&"borrow".into()));
            fits.push(self.builder.not(borrow));
            remainder = Some(self.builder.slice(rest, 0, self.width(rest).min(self.width(divisor))));
        }
        fits.reverse();
        Division { quotient: self.builder.concat(&fits), remainder: remainder.expect("a dividend has a bit") }
    }

    /// The division of a few bits by a wider number, from a table that is much faster than their carry chains.
    fn first_steps(&mut self, top: NodeId, divisor: NodeId) -> Division {
        let (low, high) = self.split_at(divisor, STEPS_BY_TABLE);
        let (index, is_small) = (self.builder.concat(&[top, low]), self.equals_zero(high));
        let zero = self.builder.zero(STEPS_BY_TABLE);
        let ways = [(Op::Div { signed: false }, zero), (Op::Rem { signed: false }, top)];
        let [quotient, remainder] = ways.map(|(op, if_large)| {
            let result = |row: u32| {
                let [top, low] = [row % (1 << STEPS_BY_TABLE), row >> STEPS_BY_TABLE].map(UBig::from);
                op.apply(&[(&top, STEPS_BY_TABLE), (&low, STEPS_BY_TABLE)], STEPS_BY_TABLE)
            };
            let rows = 0..1 << (2 * STEPS_BY_TABLE);
            let table: Vec<_> = rows.map(|row| self.builder.constant(result(row), STEPS_BY_TABLE)).collect();
            let if_small = self.choose(index, &table);
            self.builder.select(is_small, if_small, if_large)
        });
        Division { quotient, remainder }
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
