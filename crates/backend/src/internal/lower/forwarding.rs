//! Which writes to a memory are kept in registers, so that the reads soon after need not wait for the RAM.

use std::collections::BTreeMap;

use gos_frontend::Span;
use gos_frontend::core::MemoryId;
use gos_inference::internal::clocked::History;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::trace::{Body, Trace};
use crate::internal::dataflow::CallId;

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
        let history = |&class: &usize| {
            let is_write =
                |call: CallId| matches!(trace.callees[trace.calls[call].0].body, Body::WritePort(_));
            let members =
                || calls.iter().zip(&classes).filter(|(_, of)| **of == class).map(|(access, _)| access);
            let writes =
                || members().filter(|(call, _)| is_write(*call)).map(|&(_, send)| trace.region_of(send));
            let in_each = trace
                .flow
                .transitions
                .iter()
                .map(|transition| writes().filter(|&region| transition.passes(region)).count());
            let depth = rounds * in_each.max().unwrap_or_else(|| writes().count()) as u32;
            let is_read = members().any(|(call, _)| !is_write(*call));
            (is_read && (1..=DEEPEST_HISTORY).contains(&depth))
                .then_some(History { number: class as u32, depth })
        };
        histories.insert(memory, classes.iter().map(history).collect());
    }
    histories
}
