//! The dependence distances of the shift registers on a recurrence.
//!
//! A state is usually loaded after the run before has stored it. But the `k`th tap of a shift register has what was
//! stored `k` runs ago, so it can be loaded while the `k − 1` runs in between are still at work. In the term, each tap is
//! then a variable that is stored from the register's input, and loaded at distance `k`. `circuit::states` picks the
//! value from wherever it has got to.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::internal::dataflow::{Design, NodeId, StateId};

/// A longer distance would need a slow multiplexer, for more time than recurrences tend to take.
const LONGEST: u32 = 32;

/// A tap after the first.
#[derive(Clone, Copy)]
pub struct Distant {
    /// How many runs earlier, at least, its value was stored.
    pub runs: u32,
    /// The input of its shift register.
    pub input: NodeId,
    /// Whether anything reads it besides the next tap.
    pub is_read: bool,
}

pub type Distances = FxHashMap<StateId, Distant>;

pub fn on_recurrences(design: &Design) -> Distances {
    let mut registers = design.shift_registers();
    registers.retain(|register| register.shifts_in_every_run(&design.top));
    if registers.is_empty() {
        return Distances::default();
    }
    let recurrent: FxHashSet<NodeId> = design.recurrences().into_iter().flatten().collect();
    let (uses, mut distances) = (design.top.use_counts(), Distances::default());
    for register in registers.iter().filter(|register| recurrent.contains(&register.taps[1].store)) {
        for (age, tap) in (1..).zip(&register.taps).skip(1) {
            let is_read = uses[tap.load] > u32::from((age as usize) < register.taps.len());
            distances.insert(tap.state, Distant { runs: age.min(LONGEST), input: register.input, is_read });
        }
    }
    distances
}
