//! Random runs that favour the values at which circuits go wrong.

use dashu_int::UBig;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};

use super::{Ports, Runs, pack};

impl Runs {
    /// `count` random runs, the same for the same `seed`.
    pub fn random(ports: &Ports, count: usize, seed: u64) -> Runs {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let integers: Vec<_> = ports.inputs.iter().map(|port| port.ty.scalars()).collect();
        let mut row = || {
            let ports = integers.iter().map(|integers| {
                let widths = integers.iter().map(|(_, int)| int.width as usize);
                let values: Vec<_> = widths.clone().map(|width| integer(&mut rng, width)).collect();
                pack(values.iter().zip(widths))
            });
            ports.collect()
        };
        Runs::from((0..count).map(|_| row()).collect::<Vec<_>>())
    }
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
