//! Ids for the blocks and steps of a core term, which stay the same each time that one is run.

use index_vec::define_index_type;
use rustc_hash::FxHashMap;

define_index_type! {
    /// A block of the core term, and so the λ that it is the body of.
    pub struct BlockId = u32;
}

/// The body of the top definition.
pub const MAIN: BlockId = BlockId::from_raw_unchecked(0);

/// A step of the core term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct StepId {
    pub block: BlockId,
    pub index: usize,
}

/// Numbers blocks as they are first met.
#[derive(Default)]
pub struct Positions(FxHashMap<(StepId, usize), BlockId>);

impl Positions {
    /// The block of a step's `nth` argument, branch or half.
    pub fn child(&mut self, step: StepId, nth: usize) -> BlockId {
        let next = BlockId::new(self.0.len() + 1);
        *self.0.entry((step, nth)).or_insert(next)
    }
}
