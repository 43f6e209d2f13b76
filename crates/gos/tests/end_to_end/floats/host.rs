//! The four formats as the host and the `half` crate compute them. Nothing here comes from `gos`.

use half::{bf16, f16};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Float {
    F16,
    Bf16,
    F32,
    F64,
}

pub const FLOATS: [Float; 4] = [Float::F16, Float::Bf16, Float::F32, Float::F64];

impl Float {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn fraction_bits(self) -> u32 {
        [f16::MANTISSA_DIGITS, bf16::MANTISSA_DIGITS, f32::MANTISSA_DIGITS, f64::MANTISSA_DIGITS]
            [self as usize]
            - 1
    }

    pub fn sign_bit(self) -> u64 {
        self.nearest(-0.0)
    }

    pub fn infinity(self) -> u64 {
        self.nearest(f64::INFINITY)
    }

    pub fn value(self, bits: u64) -> f64 {
        match self {
            Float::F16 => f16::from_bits(bits as u16).to_f64(),
            Float::Bf16 => bf16::from_bits(bits as u16).to_f64(),
            Float::F32 => f32::from_bits(bits as u32).into(),
            Float::F64 => f64::from_bits(bits),
        }
    }

    /// Hosts differ in their NaNs, so each becomes the one that the language names.
    pub fn nearest(self, value: f64) -> u64 {
        match self {
            _ if value.is_nan() => self.infinity() | 1 << (self.fraction_bits() - 1),
            Float::F16 => f16::from_f32(rounded_to_odd(value)).to_bits().into(),
            Float::Bf16 => bf16::from_f32(rounded_to_odd(value)).to_bits().into(),
            Float::F32 => (value as f32).to_bits().into(),
            Float::F64 => value.to_bits(),
        }
    }

    pub fn nearest_to_integer(self, integer: i128) -> u64 {
        match self {
            Float::F32 => (integer as f32).to_bits().into(),
            Float::F64 => (integer as f64).to_bits(),
            _ => {
                let single = integer as f32;
                let is_beyond = (single as i128).abs() > integer.abs();
                self.nearest(made_odd(single, single as i128 == integer, is_beyond).into())
            }
        }
    }

    /// `f64` has more than twice the digits of the 16-bit formats, so its second rounding changes nothing.
    pub fn compute(self, single: fn(f32, f32) -> f32, double: fn(f64, f64) -> f64, a: u64, b: u64) -> u64 {
        self.nearest(match self {
            Float::F32 => single(f32::from_bits(a as u32), f32::from_bits(b as u32)).into(),
            _ => double(self.value(a), self.value(b)),
        })
    }
}

/// `half` rounds an `f64` twice or drops its low bits. From an `f32` that is rounded to odd, it rounds as if once.
fn rounded_to_odd(value: f64) -> f32 {
    let single = value as f32;
    made_odd(single, f64::from(single) == value, f64::from(single).abs() > value.abs())
}

fn made_odd(nearest: f32, is_exact: bool, is_beyond: bool) -> f32 {
    f32::from_bits((nearest.to_bits() - u32::from(is_beyond)) | u32::from(!is_exact))
}
