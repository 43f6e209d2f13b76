//! The monitors of a design without loops.

use crate::internal::circuit as current;

/// One rule of a legal play.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Monitor {
    /// What the input must do.
    pub rule: Rule,
    /// What has happened if it does not.
    pub fault: String,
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
    /// The one bit is high every II cycles, from the one after a reset.
    Periodic,
}

impl From<Monitor> for current::Monitor {
    fn from(Monitor { rule, fault }: Monitor) -> Self {
        let is_provable = !matches!(rule, Rule::Asks(_));
        let rule = match rule {
            Rule::Timed(cycles) => current::Rule::Timed(cycles),
            Rule::Asks(cycles) => current::Rule::Asks(cycles),
            Rule::Exclusive => current::Rule::Exclusive,
            Rule::Periodic => current::Rule::Periodic,
        };
        current::Monitor { rule, fault, is_provable }
    }
}

impl From<current::Monitor> for Monitor {
    fn from(current::Monitor { rule, fault, .. }: current::Monitor) -> Self {
        let rule = match rule {
            current::Rule::Timed(cycles) => Rule::Timed(cycles),
            current::Rule::Asks(cycles) => Rule::Asks(cycles),
            current::Rule::Exclusive => Rule::Exclusive,
            current::Rule::Periodic => Rule::Periodic,
            current::Rule::Low => unreachable!("no released option keeps assertions"),
            current::Rule::Relative(_) => unreachable!("a design with loops is refused"),
        };
        Monitor { rule, fault }
    }
}
