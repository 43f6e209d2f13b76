//! Operands that reach the corners of arithmetic, which evenly random bits seldom do.

use rand::RngExt;
use rand::rngs::StdRng;

use super::host::{FLOATS, Float};

/// The bits of two floats and of an integer.
#[derive(Clone, Copy, Debug)]
pub struct Operands {
    pub a: u64,
    pub b: u64,
    pub n: u64,
}

/// Random bits, or runs of ones and zeros, which make ties and long carries.
fn digits(random: &mut StdRng, bits: u32) -> u64 {
    let mask = u64::MAX >> (64 - bits);
    let noise = random.random::<u64>();
    mask & match random.random_range(0..4) {
        0 => noise,
        1 => noise << random.random_range(0..bits),
        _ => (0..noise % 5).fold(0, |runs, _| runs ^ u64::MAX << random.random_range(0..bits)),
    }
}

pub fn random_operands(float: Float, random: &mut StdRng) -> Operands {
    let fraction = float.fraction_bits();
    let top = (float.infinity() >> fraction) as i64;
    let (bias, reach) = (top / 2, i64::from(fraction) + 3);
    let other = FLOATS[random.random_range(0..FLOATS.len())];
    let other_bias = (other.infinity() >> other.fraction_bits()) as i64 / 2;
    let first = match random.random_range(0..8) {
        0 => 0,
        1 => top - random.random_range(0..3),
        // Within the range of the integers, and at the ends of that of another format.
        2 => bias + random.random_range(-2..66),
        3 => bias + other_bias + random.random_range(-1..2),
        4 => bias - other_bias + random.random_range(-i64::from(other.fraction_bits()) - 2..3),
        _ => random.random_range(0..top),
    };
    let first = first.clamp(0, top);
    // A product or a quotient with this exponent is about to underflow or overflow.
    let end = if random.random() { random.random_range(-reach..3) } else { top - random.random_range(0..3) };
    let second = match random.random_range(0..8) {
        0 => 0,
        1 | 2 => first + random.random_range(-1..2),
        3 => first + random.random_range(-reach..=reach),
        4 => end + bias - first,
        5 => first + bias - end,
        _ => random.random_range(0..=top),
    };
    let [a, b] = [first, second.clamp(0, top)].map(|field| {
        let sign = if random.random() { float.sign_bit() } else { 0 };
        sign | (field as u64) << fraction | digits(random, fraction)
    });
    let n = digits(random, 64) >> random.random_range(0..64);
    Operands { a, b, n: if random.random() { n } else { n.wrapping_neg() } }
}

/// Every pair of zeros, subnormals, the ends of the normals, infinities, NaNs and numbers that make ties.
pub fn edge_operands(float: Float) -> Vec<Operands> {
    let (least_normal, one, infinity) = (1 << float.fraction_bits(), float.nearest(1.0), float.infinity());
    let half_step = float.nearest((float.value(one + 1) - 1.0) / 2.0);
    let positive =
        [0, 3, least_normal, half_step, float.nearest(0.5), one + 1, infinity - 1, infinity, infinity + 1];
    let negative = [0, 1, least_normal - 1, one, float.nearest(1.5), infinity - 1, infinity];
    let edges: Vec<u64> = positive.into_iter().chain(negative.map(|bits| bits | float.sign_bit())).collect();
    // Two ties, of which one rounds down and one up, then where `f16` overflows, and the ends of the integers.
    let integers =
        [2 * least_normal + 1, 2 * least_normal + 3, 65519, 65520, 0, 128, 1 << 31, 1 << 63, u64::MAX];
    let pairs = edges.iter().flat_map(|&a| edges.iter().map(move |&b| (a, b)));
    pairs.zip(integers.into_iter().cycle()).map(|((a, b), n)| Operands { a, b, n }).collect()
}
