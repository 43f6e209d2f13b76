//! What holds a long line, and what that costs.

use std::fmt;

use dashu_int::UBig;

use crate::internal::dataflow::address_width;
use crate::internal::options::{Options, Target};
use crate::internal::storage::blocks;

/// Shorter or smaller lines stay flip-flops, which come with the LUTs of the logic around them.
const FEWEST_STAGES: u32 = 24;
const FEWEST_BITS: u64 = 256;

/// A ring has two places at least.
const FEWEST_POSSIBLE: u32 = 3;

/// A LUT must save this many flip-flops.
const BITS_PER_LUT: u64 = 4;

/// Tools refuse much longer vectors than this.
const MOST_BITS_IN_SHIFT_CELLS: u64 = 1 << 16;

/// Registers in a row, of which only the last is made of flip-flops.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LongLine {
    /// How many.
    pub depth: u32,
    /// What a reset leaves in them: nothing, one value for them all, or one for each from the first on.
    pub resets: Vec<UBig>,
    /// What holds the others.
    pub medium: Medium,
}

/// What holds a [`LongLine`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Medium {
    /// Block RAM.
    Block,
    /// RAM in LUTs.
    Distributed,
    /// LUTs that shift, as on Xilinx.
    ShiftCells,
}

impl fmt::Display for Medium {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Medium::Block => "block RAM",
            Medium::Distributed => "distributed RAM",
            Medium::ShiftCells => "shift-register cells",
        })
    }
}

impl LongLine {
    /// Whether it counts its shifts, for an address or to know when a reset has passed through.
    pub fn has_counter(&self) -> bool {
        self.medium != Medium::ShiftCells || !self.resets.is_empty()
    }

    /// Only block RAM has the address that a table of reset values needs.
    pub(crate) fn is_well_formed(&self) -> bool {
        let has_table = self.medium == Medium::Block && self.resets.len() == self.depth as usize;
        self.depth >= FEWEST_POSSIBLE && (self.resets.len() <= 1 || has_table)
    }

    fn counter_bits(&self) -> u64 {
        if self.has_counter() { address_width(self.depth - 1).into() } else { 0 }
    }

    /// Roughly, for words of `width` bits.
    pub(crate) fn luts(&self, width: u32) -> u64 {
        let (words, width) = (u64::from(self.depth - 1), u64::from(width));
        let banks = words.div_ceil(16);
        let storage = match self.medium {
            Medium::Block => width * u64::from(self.resets.len() > 1),
            // Six LUTs hold 16 words of 4 bits, and more choose among such banks.
            Medium::Distributed => 6 * banks * width.div_ceil(4) + (banks - 1) * width,
            Medium::ShiftCells => words.div_ceil(32) * width,
        };
        storage + 2 * self.counter_bits()
    }

    pub(crate) fn flip_flops(&self, width: u32) -> u64 {
        let pointers = if self.medium == Medium::Block { 2 } else { 1 };
        u64::from(width) + pointers * self.counter_bits() + u64::from(!self.resets.is_empty())
    }
}

pub fn fewest_stages(options: &Options) -> u32 {
    if options.stores_eagerly { FEWEST_POSSIBLE } else { FEWEST_STAGES }
}

/// The line for `depth` registers of `width` bits; `None` if they are best left as they are.
pub fn choose(depth: u32, width: u32, resets: Vec<UBig>, options: &Options) -> Option<LongLine> {
    let bits = u64::from(depth) * u64::from(width);
    // The bits that a block must hold to be chosen over LUTs, and over flip-flops.
    let (in_luts, over_luts, over_flip_flops) = match options.target {
        Target::Ecp5 => (Some(Medium::Distributed), 1000, 500),
        Target::Xilinx7 => (Some(Medium::ShiftCells).filter(|_| bits <= MOST_BITS_IN_SHIFT_CELLS), 8192, 500),
        Target::Ice40 => (None, 0, 256),
    };
    let in_luts = in_luts.filter(|_| resets.len() <= 1).map(|medium| LongLine {
        depth,
        resets: resets.clone(),
        medium,
    });
    // A table of reset values takes as many blocks again.
    let blocks = blocks::count(options.target, &[width], depth.into()) * (1 + u64::from(resets.len() > 1));
    let in_block = LongLine { depth, resets, medium: Medium::Block };
    if options.stores_eagerly {
        return in_luts.filter(|_| depth % 2 == 1).or(Some(in_block));
    }
    let in_luts = in_luts.filter(|line| bits >= FEWEST_BITS && BITS_PER_LUT * line.luts(width) <= bits);
    let needed = if in_luts.is_some() { over_luts } else { over_flip_flops };
    if bits >= needed * blocks { Some(in_block) } else { in_luts }
}
