//! Untyped integers.

use dashu_int::{IBig, UBig};
use gos_frontend::ValueType;
use gos_frontend::value_type::IntType;
use rand::{Rng, RngExt};

use super::Generator;
use super::scope::Role;

/// Random bits, often at a corner of the signed or the unsigned range.
pub fn corner_bits(rng: &mut impl Rng, width: u32) -> UBig {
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
    /// A constant that fits `ty`, with no type of its own.
    pub(super) fn literal(&mut self, ty: &ValueType) -> String {
        match ty {
            ValueType::Int(int) if self.chance(12) => self.calculation(*int),
            ValueType::Int(int) => self.number(*int),
            ValueType::Array(element, length) => {
                format!("[{}]", (0..*length).map(|_| self.literal(element)).collect::<Vec<_>>().join(", "))
            }
            ValueType::Tuple(members) => {
                format!("({})", members.iter().map(|ty| self.literal(ty)).collect::<Vec<_>>().join(", "))
            }
        }
    }

    /// A literal, a run-time choice among literals, or the index of a `share for`.
    pub(super) fn untyped(&mut self, ty: &ValueType, depth: u32) -> String {
        if let ValueType::Int(int) = ty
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

    fn number(&mut self, IntType { signed, width }: IntType) -> String {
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
