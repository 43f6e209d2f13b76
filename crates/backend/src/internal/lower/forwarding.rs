//! Which writes to a memory are kept in registers, so that the reads soon after need not wait for the RAM.

use std::collections::BTreeMap;

use gos_frontend::Span;
use gos_frontend::core::MemoryId;
use gos_inference::internal::clocked::{Address, History};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::trace::{Body, Trace};
use crate::internal::dataflow::controller::{Flow, RegionId};

/// Each entry of a history costs every read a comparator and a multiplexer.
const DEEPEST_HISTORY: u32 = 8;

/// For the memory declared at each place, for how many runs or transitions its writes are kept.
pub type Forwarding = BTreeMap<Span, u32>;

/// For each memory, the history of each access to its ports, in program order.
pub type Histories = FxHashMap<MemoryId, Vec<Option<History>>>;

/// Accesses that may meet have one history. `trace` has its addresses and its transitions.
pub fn histories(trace: &Trace, forwarding: &Forwarding) -> Histories {
    let mut histories = Histories::default();
    for (memory, calls) in trace.accesses_by_memory() {
        let Some(&rounds) = forwarding.get(&trace.callees[trace.calls[calls[0].0].0].span) else { continue };
        let Some(addresses) =
            calls.iter().map(|(call, _)| trace.addresses.get(call)).collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        let mut classes = UnionFind::<usize>::new(calls.len());
        for (later, second) in addresses.iter().enumerate() {
            let earlier =
                addresses[..later].iter().enumerate().filter(|(_, first)| !first.differs(second, None));
            earlier.for_each(|(earlier, _)| _ = classes.union(earlier, later));
        }
        let classes = classes.into_labeling();
        let accesses: Vec<Access> = calls
            .iter()
            .zip(addresses)
            .zip(classes)
            .map(|((&(call, send), &address), class)| {
                let is_write = matches!(trace.callees[trace.calls[call].0].body, Body::WritePort(_));
                Access { region: trace.region_of(send), is_write, address, class }
            })
            .collect();
        let gains: Vec<bool> = accesses
            .iter()
            .map(|read| !read.is_write && read.gains(&accesses, rounds, &trace.flow))
            .collect();
        let history = |(access, &gains_itself): (&Access, &bool)| {
            let writes = || accesses.iter().filter(|other| other.is_write && other.class == access.class);
            let in_each = trace
                .flow
                .transitions
                .iter()
                .map(|transition| writes().filter(|write| transition.passes(write.region)).count());
            let depth = rounds * in_each.max().unwrap_or_else(|| writes().count()) as u32;
            let is_read =
                accesses.iter().zip(&gains).any(|(read, &gains)| gains && read.class == access.class);
            ((gains_itself || access.is_write && is_read) && depth <= DEEPEST_HISTORY)
                .then_some(History { number: access.class as u32, depth })
        };
        histories.insert(memory, accesses.iter().zip(&gains).map(history).collect());
    }
    histories
}

struct Access {
    region: RegionId,
    is_write: bool,
    address: Address,
    /// Accesses that may meet are in one class.
    class: usize,
}

impl Access {
    /// Whether this read may want a write of the same or the last few transitions of something that repeats. Where it
    /// never does, a bypass would only lengthen the way from read to write.
    fn gains(&self, accesses: &[Access], rounds: u32, flow: &Flow) -> bool {
        let mut writes = accesses.iter().filter(|write| write.is_write && write.class == self.class);
        let mut repeating = flow
            .transitions
            .iter()
            .filter(|transition| transition.depth > 0 && transition.passes(self.region))
            .peekable();
        let is_soon =
            |write: &Access| (1..=rounds + 1).any(|apart| !write.address.differs(&self.address, Some(apart)));
        match repeating.clone().find(|transition| transition.is_iteration) {
            Some(iteration) => writes.any(|write| iteration.passes(write.region) && is_soon(write)),
            None => (flow.transitions.is_empty() || repeating.peek().is_some()) && writes.any(is_soon),
        }
    }
}
