//! Accesses to what lasts from one run of a term to the next, and what is known of their addresses.

use super::RegionId;
use crate::term::NodeId;

/// A memory, or a register that several steps load and store.
#[derive(Clone, Debug, Default)]
pub struct Store {
    /// In program order.
    pub accesses: Vec<Access>,
    /// A register is written at most once in a transition, whatever the steps that could do so.
    pub is_register: bool,
}

/// A step that touches a [`Store`].
#[derive(Clone, Copy, Debug)]
pub struct Access {
    /// The step.
    pub step: NodeId,
    /// What it does.
    pub effect: Effect,
    /// Where in the program it is.
    pub region: RegionId,
    /// What is known of the place.
    pub address: Address,
    /// The recent writes that a read also looks in, or that a write joins.
    pub history: Option<History>,
}

/// What an [`Access`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Sees the writes of earlier cycles.
    Read,
    /// Takes effect as its cycle ends.
    Write,
    /// Reads in the cycle after its own, as a result does that is shown straight from a register.
    ReadNext,
    /// Only waits for earlier writes, as a result does so that no reset can lose them.
    Await,
}

/// Registers that hold the last few writes to a memory, from which they are forwarded to its reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct History {
    /// Which of the memory's histories it is. The accesses of two never meet.
    pub number: u32,
    /// How many writes it holds.
    pub depth: u32,
}

/// What is known of an address. The default knows nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Address {
    /// The bits that are always clear.
    pub zeros: u64,
    /// The bits that are always set.
    pub ones: u64,
    /// Its form as a sum.
    pub affine: Option<Affine>,
}

/// `base + offset` modulo `2^bits`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Affine {
    /// The number of an unknown value. Two accesses with one base lie in one innermost loop, or one region.
    pub base: u32,
    /// The constant part.
    pub offset: u64,
    /// From 1 to 32.
    pub bits: u32,
    /// By how much the base grows from each iteration to the next, if that is constant.
    pub stride: Option<u64>,
}

impl Address {
    /// Whether this is sure to differ from `later`, which comes so many `iterations` of their loop later.
    /// `None` stands for any time at all.
    pub fn differs(&self, later: &Address, iterations: Option<u32>) -> bool {
        let by_form = || {
            let (first, second, iterations) = (self.affine?, later.affine?, u64::from(iterations?));
            let growth = if iterations == 0 { 0 } else { first.stride?.wrapping_mul(iterations) };
            let difference = second.offset.wrapping_add(growth).wrapping_sub(first.offset);
            Some(first.base == second.base && difference.trailing_zeros() < first.bits.min(second.bits))
        };
        (self.zeros & later.ones | self.ones & later.zeros) != 0 || by_form() == Some(true)
    }
}

impl Access {
    /// An access of a design without loops, with nothing known of it.
    pub fn new(step: NodeId, effect: Effect) -> Self {
        Access { step, effect, region: RegionId::new(0), address: Address::default(), history: None }
    }

    /// The least number of cycles by which `later` must follow this at one address; `None` if they never conflict.
    pub(super) fn separation(&self, later: &Access) -> Option<i64> {
        match (self.effect, later.effect) {
            (Effect::Write, Effect::Read | Effect::Write) | (Effect::ReadNext, Effect::Write) => Some(1),
            (Effect::Write, Effect::ReadNext | Effect::Await) | (Effect::Read, Effect::Write) => Some(0),
            _ => None,
        }
    }

    /// Whether this write may push an older one out of `history`.
    pub(super) fn may_join(&self, history: Option<History>) -> bool {
        self.effect == Effect::Write && self.history.is_none_or(|own| Some(own) == history)
    }

    /// Whether `read` finds this write in their history, with so many other writes between them.
    pub(super) fn is_forwarded_to(&self, read: &Access, writes_between: u32) -> bool {
        (self.effect, read.effect) == (Effect::Write, Effect::Read)
            && self.history == read.history
            && self.history.is_some_and(|history| writes_between < history.depth)
    }
}

impl Store {
    /// Whether all accesses conflict alike, so that it is enough to order each against the writes next to it.
    pub(super) fn is_opaque(&self) -> bool {
        self.accesses.iter().all(|access| access.address == Address::default() && access.history.is_none())
    }
}
