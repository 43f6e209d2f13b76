//! The IEEE 754 formats, and exact conversions between their bits and numbers.

use std::fmt;
use std::num::IntErrorKind;

use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};

/// No decimal with more digits, or with a larger exponent, rounds differently for them.
const MOST_DIGITS: usize = 1200;

/// A binary floating-point format. Its bits are the fraction, then the exponent, then the sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Format {
    name: &'static str,
    /// Bits of the exponent.
    pub exponent: u32,
    /// Bits of the fraction.
    pub fraction: u32,
}

const FORMATS: [Format; 4] = [
    Format { name: "f16", exponent: 5, fraction: 10 },
    Format { name: "bf16", exponent: 8, fraction: 7 },
    Format { name: "f32", exponent: 8, fraction: 23 },
    Format::F64,
];

/// The `f64` nearest to an integer.
pub fn integer_as_real(number: &IBig) -> f64 {
    f64::from_bits(Format::F64.of_integer(number))
}

impl Format {
    /// The format of untyped reals.
    pub const F64: Format = Format { name: "f64", exponent: 11, fraction: 52 };

    /// The format that a type's name stands for.
    pub fn named(name: &str) -> Option<Format> {
        FORMATS.into_iter().find(|format| format.name == name)
    }

    /// All its bits.
    pub fn width(self) -> u32 {
        1 + self.exponent + self.fraction
    }

    /// What the exponent's bits are for 1.0.
    pub fn bias(self) -> i64 {
        (1 << (self.exponent - 1)) - 1
    }

    /// The bits of positive infinity.
    pub fn infinity(self) -> u64 {
        ((1 << self.exponent) - 1) << self.fraction
    }

    /// The bits of the NaN that operations give.
    pub fn nan(self) -> u64 {
        self.infinity() | 1 << (self.fraction - 1)
    }

    /// The sign bit, in its place.
    pub fn sign(self, is_negative: bool) -> u64 {
        u64::from(is_negative) << (self.width() - 1)
    }

    /// The bits nearest to a positive fraction, with ties to even.
    fn nearest(self, top: UBig, bottom: UBig) -> u64 {
        let scaled = |by: i64| (&top << by.max(0) as usize, &bottom << (-by).max(0) as usize);
        let guess = top.bit_len() as i64 - bottom.bit_len() as i64;
        let (above, below) = scaled(-guess);
        let exponent = (guess - i64::from(above < below)).max(1 - self.bias());
        if top.is_zero() || exponent > self.bias() {
            return if top.is_zero() { 0 } else { self.infinity() };
        }
        let (above, below) = scaled(i64::from(self.fraction) - exponent);
        let (significand, rest) = above.div_rem(&below);
        let significand = u64::try_from(significand).expect("a significand fits its format");
        let is_nearer_above = (rest << 1, significand & 1) > (below, 0);
        // A significand's leading one adds one to the exponent, and so does a carry out of it.
        (((exponent + self.bias() - 1) as u64) << self.fraction) + significand + u64::from(is_nearer_above)
    }

    /// The bits nearest to an integer.
    pub fn of_integer(self, number: &IBig) -> u64 {
        self.sign(*number < IBig::ZERO) | self.nearest(number.unsigned_abs(), UBig::ONE)
    }

    /// The bits nearest to a real.
    pub fn of_real(self, real: f64) -> u64 {
        if real.is_nan() {
            return self.nan();
        }
        let (significand, exponent) = Format::F64.parts(real.to_bits());
        let [top, bottom] = [(significand, exponent), (1, -exponent)]
            .map(|(digits, by)| UBig::from(digits) << by.max(0) as usize);
        self.sign(real.is_sign_negative()) | self.nearest(top, bottom)
    }

    /// The integer and the power of two whose product is the magnitude.
    fn parts(self, bits: u64) -> (u64, i64) {
        let (field, hidden) = ((bits & self.infinity()) >> self.fraction, 1 << self.fraction);
        let significand = bits & (hidden - 1) | if field == 0 { 0 } else { hidden };
        (significand, field.max(1) as i64 - self.bias() - i64::from(self.fraction))
    }

    /// The value of some bits, which an `f64` holds exactly.
    pub fn value(self, bits: u64) -> f64 {
        let (significand, exponent) = self.parts(bits);
        let magnitude = match (bits & !self.sign(true)).cmp(&self.infinity()) {
            std::cmp::Ordering::Less => libm::scalbn(significand as f64, exponent as i32),
            std::cmp::Ordering::Equal => f64::INFINITY,
            std::cmp::Ordering::Greater => f64::NAN,
        };
        if bits & self.sign(true) == 0 { magnitude } else { -magnitude }
    }

    /// The bits nearest to a decimal such as `-1.5e-3`, or those of `inf` or `nan`. It is rounded once.
    pub fn parse(self, text: &str) -> Option<u64> {
        let text = text.to_ascii_lowercase();
        let negative = text.strip_prefix('-');
        let (sign, text) =
            (self.sign(negative.is_some()), negative.or(text.strip_prefix('+')).unwrap_or(&text));
        match text {
            "inf" | "infinity" => return Some(sign | self.infinity()),
            "nan" => return Some(self.nan()),
            _ => {}
        }
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all = format!("{whole}{fraction}");
        if all.is_empty() || !all.bytes().all(|digit| digit.is_ascii_digit()) {
            return None;
        }
        let digits = all.trim_start_matches('0');
        let (kept, dropped) = digits.split_at(digits.len().min(MOST_DIGITS));
        let sticky = u8::from(dropped.bytes().any(|digit| digit != b'0'));
        if !exponent.trim_start_matches(['+', '-']).bytes().all(|digit| digit.is_ascii_digit()) {
            return None;
        }
        let exponent = match exponent.parse::<i32>().map_err(|error| *error.kind()) {
            Ok(exponent) => exponent,
            Err(IntErrorKind::PosOverflow) => i32::MAX,
            Err(IntErrorKind::NegOverflow) => i32::MIN,
            Err(_) => return None,
        };
        let power = i64::from(exponent) + dropped.len() as i64 - fraction.len() as i64 - 1;
        let power = power.clamp(-2 * MOST_DIGITS as i64, MOST_DIGITS as i64);
        let [up, down] = [power, -power].map(|power| UBig::from(10u8).pow(power.max(0) as usize));
        Some(sign | self.nearest(format!("{kept}{sticky}").parse::<UBig>().ok()? * up, down))
    }

    /// A short decimal from which [`Format::parse`] gets the same bits. A NaN that has none is in hexadecimal.
    pub fn show(self, bits: u64) -> String {
        let value = self.value(bits);
        if value.is_nan() {
            return if bits == self.nan() { "nan".into() } else { format!("{bits:#x}") };
        }
        let rounded = |digits: usize| format!("{value:.digits$e}").parse::<f64>().unwrap_or(value);
        match self.width() {
            64 => format!("{value:?}"),
            32 => format!("{:?}", value as f32),
            _ => {
                let mut texts = (0..9).map(|digits| format!("{:?}", rounded(digits)));
                texts.find(|text| self.parse(text) == Some(bits)).unwrap_or_else(|| format!("{bits:#x}"))
            }
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
