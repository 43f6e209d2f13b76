//! What a monitor can ask of the wires that it watches.

/// One rule of a legal play.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Monitor {
    /// What the input must do.
    pub rule: Rule,
    /// What has happened if it does not.
    pub fault: String,
    /// False where an induction would need the inside of an extern, or would have to count a loop's iterations.
    pub is_provable: bool,
}

/// What a [`Monitor`] asks of its input.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    /// Each bit is high exactly when a run is in its cycle.
    Timed(Vec<u32>),
    /// The one bit, which an extern drives, is high exactly when a run is in one of these cycles.
    Asks(Vec<u32>),
    /// At most one bit is high.
    Exclusive,
    /// The one bit is never high.
    Low,
    /// The one bit is high every II cycles, from the one after a reset.
    Periodic,
    /// The high bit, the effect, is timed from the low bit, the cause. A kernel's moves have no fixed cycle in a run.
    Relative(Relation),
}

/// When an effect comes, counted from its cause.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// Exactly after each of these delays.
    After(Vec<u32>),
    /// No sooner than this after the latest cause.
    Rests(Delay),
    /// Each cause has one effect, in order, after this long. So many wait at once, at most.
    Answers(Delay, u32),
    /// No effect is without a cause of its own, and none is owed once a third bit has been low for `quiet` cycles.
    Balances {
        /// The most effects that are owed at once.
        most: u32,
        /// How long that takes.
        quiet: u32,
    },
    /// One of the two bits is high in any so many cycles in a row.
    Recurs(u32),
}

/// A least number of cycles, which is 1 or more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Delay {
    /// How many.
    pub cycles: u64,
    /// Whether it is never more.
    pub is_exact: bool,
}

impl Rule {
    /// Whether it can watch a wire of this width.
    pub(super) fn fits(&self, width: u32) -> bool {
        match self {
            Rule::Timed(cycles) => width as usize == cycles.len(),
            Rule::Asks(_) | Rule::Low | Rule::Periodic => width == 1,
            Rule::Exclusive => true,
            Rule::Relative(Relation::Balances { .. }) => width == 3,
            Rule::Relative(_) => width == 2,
        }
    }
}
