//! Random runs that favour the values at which circuits go wrong.

use dashu_int::UBig;
use gos_frontend::internal::{DataType, Format};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};

use super::{Row, Runs, Schema, pack};

impl Schema {
    /// `count` random runs, the same for the same `seed`.
    pub fn random(&self, count: usize, seed: u64) -> Runs {
        Runs::from(Vec::from_iter(self.clone().random_rows(seed).take(count)))
    }

    /// The same without end.
    pub fn random_rows(self, seed: u64) -> impl Iterator<Item = Row> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let settings: Vec<UBig> =
            self.inputs[self.parameters().len()..].iter().map(|port| value(&mut rng, &port.ty)).collect();
        std::iter::repeat_with(move || {
            let parameters = self.parameters().iter().map(|port| value(&mut rng, &port.ty));
            parameters.chain(settings.iter().cloned()).collect()
        })
    }
}

pub(crate) fn value(rng: &mut impl Rng, ty: &DataType) -> UBig {
    match ty {
        DataType::Int(int) => integer(rng, int.width as usize),
        DataType::Float(format) => float(rng, *format),
        DataType::Array(element, length) => {
            side_by_side(rng, std::iter::repeat_n(&**element, *length as usize))
        }
        DataType::Tuple(members) => side_by_side(rng, members.iter()),
        DataType::Record(fields) => side_by_side(rng, fields.iter().map(|(_, ty)| ty)),
        DataType::Enum(declared) => {
            let number = rng.random_range(0..declared.variants.len() as u32);
            side_by_side(rng, declared.variants[number as usize].1.iter()) << declared.tag_width() as usize
                | number
        }
    }
}

fn side_by_side<'a>(rng: &mut impl Rng, types: impl Iterator<Item = &'a DataType>) -> UBig {
    let values: Vec<_> = types.map(|ty| (value(rng, ty), ty.width() as usize)).collect();
    pack(values.iter().map(|(bits, width)| (bits, *width)))
}

/// Half of the exponents are near that of 1, so that sums cancel and products stay finite.
fn float(rng: &mut impl Rng, format: Format) -> UBig {
    let exponent = match rng.random() {
        true => UBig::from((format.bias() + rng.random_range(-4..=4)) as u64),
        false => integer(rng, format.exponent as usize),
    };
    exponent << format.fraction as usize | integer(rng, format.fraction as usize) | format.sign(rng.random())
}

fn integer(rng: &mut impl Rng, width: usize) -> UBig {
    let random_bits = match rng.random_range(0..16u8) {
        0 => return UBig::ZERO,
        1 => return UBig::ones(width),
        2 => return UBig::ONE << (width - 1),
        3 => return UBig::ones(width - 1),
        4 | 5 => rng.random_range(1..=width),
        _ => width,
    };
    let mut bytes = vec![0; random_bits.div_ceil(8)];
    rng.fill_bytes(&mut bytes);
    UBig::from_le_bytes(&bytes) & UBig::ones(random_bits)
}
