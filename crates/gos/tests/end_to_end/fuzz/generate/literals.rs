//! Untyped numbers, and random bits.

use dashu_int::{IBig, UBig};
use gos_frontend::value_type::IntType;
use rand::{Rng, RngExt};

use super::Generator;
use super::scope::Role;
use crate::fuzz::types::{Format, Type, listed};

/// Among them are a tie in `f16`, one in `bf16`, subnormals, and numbers that overflow.
const REALS: [&str; 20] = [
    "0.0",
    "(-0.0)",
    "0.5",
    "1.0",
    "(-1.5)",
    "0.1",
    "2.5e-3",
    "3",
    "(-7)",
    "2049",
    "1.00390625",
    "65520.0",
    "6.0e-8",
    "1.0e-40",
    "3.4e38",
    "(1.0 / 3)",
    "(0.1 + 0.2 * 7)",
    "sqrt(2.0)",
    "(1.0 / 0.0)",
    "(0.0 / 0.0)",
];

/// The bits of some value. Those of an enum need not be any variant's.
pub fn random_bits(rng: &mut impl Rng, ty: &Type) -> UBig {
    match ty {
        Type::Int(_) | Type::Enum(_) => corner_bits(rng, ty.width()),
        Type::Float(format) => float_bits(rng, *format),
        _ => ty
            .parts()
            .iter()
            .rfold(UBig::ZERO, |above, part| (above << part.width() as usize) | random_bits(rng, part)),
    }
}

/// Half are near 1, so that their digits overlap.
fn float_bits(rng: &mut impl Rng, format: Format) -> UBig {
    let (fraction, exponent) = (format.fraction_width(), format.width() - 1 - format.fraction_width());
    let scale = match rng.random() {
        true => UBig::from((1u32 << (exponent - 1)) - 4 + rng.random_range(0..10)),
        false => corner_bits(rng, exponent),
    };
    let sign = UBig::from(rng.random_range(0..2u8));
    (((sign << exponent as usize) | scale) << fraction as usize) | corner_bits(rng, fraction)
}

/// Random bits, often at a corner of the signed or the unsigned range.
fn corner_bits(rng: &mut impl Rng, width: u32) -> UBig {
    let width = width as usize;
    let (ones, top) = ((UBig::ONE << width) - 1u8, UBig::ONE << (width - 1));
    let bits = match rng.random_range(0..16) {
        0 => UBig::ZERO,
        1 => ones.clone(),
        2 => top,
        3 => top - 1u8,
        4 => UBig::ONE << rng.random_range(0..width),
        5..8 => UBig::from(rng.random_range(1..8u8)),
        _ => UBig::from_le_bytes(&(0..width.div_ceil(8)).map(|_| rng.random()).collect::<Vec<u8>>()),
    };
    bits & ones
}

impl Generator {
    /// A constant that fits `ty`, with no type of its own unless it is a variant.
    pub(super) fn literal(&mut self, ty: &Type) -> String {
        match ty {
            Type::Int(int) if self.chance(12) => self.calculation(*int),
            Type::Int(int) => self.number(*int),
            Type::Float(_) => self.pick(&REALS).into(),
            Type::Array(element, length) => {
                format!("[{}]", listed((0..*length).map(|_| self.literal(element))))
            }
            Type::Tuple(members) => format!("({})", listed(members.iter().map(|ty| self.literal(ty)))),
            Type::Record(fields) => format!("{{{}}}", self.fields(fields, Self::literal)),
            Type::Enum(enumeration) => self.variant(enumeration, Self::literal),
        }
    }

    /// A literal, a run-time choice among literals, or the index of a `share for`.
    pub(super) fn untyped(&mut self, ty: &Type, depth: u32) -> String {
        if let Type::Int(int) = ty
            && let Some(index) = self.untyped_index(*int).filter(|_| self.chance(50))
        {
            return index;
        }
        match self.below(10) {
            0 => format!("(if {} then {} else {})", self.guard(0), self.untyped(ty, depth), self.literal(ty)),
            1 if depth > 0 => {
                let length = self.between(1, 6);
                let table: Vec<_> = (0..length).map(|_| self.literal(ty)).collect();
                format!("[{}][{}]", table.join(", "), self.index(length, depth - 1))
            }
            _ => self.literal(ty),
        }
    }

    pub(super) fn number(&mut self, IntType { signed, width }: IntType) -> String {
        let bits = corner_bits(&mut self.rng, width);
        if signed && &bits >> (width as usize - 1) == UBig::ONE {
            format!("(-{})", (UBig::ONE << width as usize) - bits)
        } else if bits > UBig::from(255u8) {
            format!("{bits:#x}")
        } else {
            bits.to_string()
        }
    }

    /// Exact arithmetic, brought into the range of `ty`.
    fn calculation(&mut self, ty: IntType) -> String {
        let wide = IntType { signed: true, width: ty.width + 3 };
        let left = self.counter().unwrap_or_else(|| self.number(wide));
        let term = match self.below(10) {
            0..5 => format!("{left} {} {}", self.pick(&["+", "-", "*", "|", "^"]), self.number(wide)),
            5..7 => format!("{left} {} ({} | 1)", self.pick(&["/", "%"]), self.number(wide)),
            7..9 => format!("{left} {} {}", self.pick(&["<<", ">>"]), self.below(70)),
            _ => format!("~{left}"),
        };
        into_range(&term, ty)
    }

    /// A compile-time number below `bound`.
    pub(super) fn constant_below(&mut self, bound: u32) -> String {
        match self.counter() {
            Some(counter) => format!("({counter} % {bound})"),
            None => self.below(bound).to_string(),
        }
    }

    fn counter(&mut self) -> Option<String> {
        let position = self.find(|entry| entry.role == Role::Counter).filter(|_| self.chance(70))?;
        Some(self.mention(position).name)
    }
}

/// An untyped `term`, masked and moved so that it fits `ty`.
pub fn into_range(term: &str, IntType { signed, width }: IntType) -> String {
    let masked = format!("(({term}) & {})", (IBig::ONE << width as usize) - 1);
    if signed { format!("({masked} - {})", IBig::ONE << (width as usize - 1)) } else { masked }
}
