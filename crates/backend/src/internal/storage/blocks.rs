//! How many blocks of RAM a memory takes.

use crate::internal::options::Target;

/// One way to configure a block: its width, its depth, and the bits under one write enable.
type Mode = (u64, u64, u64);

/// Those of an 18 kbit block, on ECP5 and on Xilinx.
const LARGE: &[Mode] =
    &[(1, 16384, 1), (2, 8192, 2), (4, 4096, 4), (9, 2048, 9), (18, 1024, 9), (36, 512, 9)];
const ICE40: &[Mode] = &[(2, 2048, 2), (4, 1024, 4), (8, 512, 8), (16, 256, 1)];

/// For `depth` words of lanes of these widths, each with a write enable of its own.
pub fn count(target: Target, lanes: &[u32], depth: u64) -> u64 {
    let modes = if target == Target::Ice40 { ICE40 } else { LARGE };
    let in_mode = |&(width, words, enabled): &Mode| {
        let bits: u64 = lanes.iter().map(|&lane| u64::from(lane).next_multiple_of(enabled)).sum();
        bits.div_ceil(width).saturating_mul(depth.div_ceil(words))
    };
    modes.iter().map(in_mode).min().expect("a block has modes")
}

/// How far apart the rows lie in each dimension after the first, for an array of these `lengths`. A power of two needs no
/// arithmetic, so a row is padded to one wherever that takes no further block.
pub fn pitches(target: Target, width: u32, lengths: &[u32]) -> Vec<u32> {
    let blocks = |lengths: &[u32]| {
        let depth = lengths.iter().try_fold(1u32, |depth, &length| depth.checked_mul(length))?;
        Some(count(target, &[width], depth.into()))
    };
    let mut pitches = lengths.to_vec();
    for at in (1..lengths.len()).rev() {
        pitches[at] = lengths[at].next_power_of_two();
        if blocks(&pitches) != blocks(lengths) {
            pitches[at] = lengths[at];
        }
    }
    pitches.split_off(1)
}
