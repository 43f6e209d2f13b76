//! Chooses the heads of a process: the places at which it can wait.
//!
//! A transition makes all its transfers or none. So it has at most one on each stream, and it receives nothing after it
//! has sent or written to a memory, since that must not wait for an item. A transfer that would break these rules starts
//! a transition. Each head costs a cycle, so the top of a loop is one only where that makes for fewer:
//!
//! ```text
//! (if first then n := receive(a)); send(c, receive(b))           one head, at the top
//! if x then (send(c, 0); n := receive(a)) else …                 one at each receive, and none at the top
//! send(c, receive(a)); send(d, receive(b))                       one at the top, and a siding before the last receive
//! ```
//!
//! A *siding* is a head that is passed only when the item is missing. It costs registers for what is live there, so
//! there are sidings only where they save a cycle.

use std::collections::BTreeSet;
use std::ops::Range;

use index_vec::{IndexVec, index_vec};
use smallvec::smallvec;

use super::heads::{Order, can_avoid_heads, cut_at, passed};
use super::trace::{Body, Trace};
use crate::internal::dataflow::Kind;
use crate::internal::dataflow::controller::{Flow, Region, RegionId, Transition};

/// A head in a loop is taken to be passed this many times as often as one just outside it.
const LOOP_WEIGHT: u64 = 4;

type Heads = IndexVec<RegionId, bool>;

/// What a transition may have done.
#[derive(Clone, Default, PartialEq)]
struct Done {
    ports: BTreeSet<usize>,
    /// Whether any of it cannot be taken back.
    is_committed: bool,
}

struct Chooser<'a> {
    flow: &'a Flow,
    commits: IndexVec<RegionId, bool>,
    predecessors: IndexVec<RegionId, Vec<RegionId>>,
    /// The process itself, and then each loop before those inside it.
    loops: Vec<Range<RegionId>>,
    allows_sidings: bool,
}

/// Closes the flow of one pass into a circle, and gives it its heads and transitions.
pub fn cut(trace: &mut Trace) -> Order {
    let (top, last) = (RegionId::new(0), trace.region());
    trace.flow.regions[last].successors.push(top);
    let (mut is_head, sidings) = Chooser::new(trace).choose();
    for receive in sidings {
        let siding = trace.start_region();
        trace.flow.regions[siding] =
            Region { successors: smallvec![receive], is_siding: true, ..Region::default() };
        trace.flow.regions[receive - 1].successors.push(siding);
        is_head.push(true);
    }
    let mut first = top;
    if !is_head[top] {
        first = trace.start_region();
        trace.flow.regions[first].successors.push(top);
        is_head.push(true);
    }
    let flow = &mut trace.flow;
    let order = cut_at(flow, &is_head);
    let first_head = flow.regions[first].head.expect("it was made one");
    flow.process.iter_mut().for_each(|process| process.first_head = first_head.index());
    // All but the way in repeats, and comes before the waits in the search for intervals.
    for transition in &mut flow.transitions {
        transition.depth =
            if first != top && transition.from == first_head { 0 } else { transition.depth + 2 };
    }
    add_waits(flow, &order);
    order
}

/// A wait gets as far as some `receive`, or with no room for a send it does nothing at all. Where a whole pass is one
/// transition, a wait takes as long, so that a register can hold a value for that time.
fn add_waits(flow: &mut Flow, order: &Order) {
    let whole_pass = if let [only] = &flow.transitions.raw[..] { Some(only.regions.clone()) } else { None };
    for head in flow.heads.indices() {
        let is_reached = |&region: &RegionId| {
            flow.regions[region].transfer.is_some() && order.origins[region].contains(&head)
        };
        let transfers: Vec<RegionId> = flow.regions.indices().filter(is_reached).collect();
        if transfers.is_empty() && !flow.regions[flow.heads[head]].is_siding {
            continue;
        }
        let receives = transfers.into_iter().filter(|&region| flow.may_stall(region));
        let regions: BTreeSet<RegionId> = receives.flat_map(|region| passed(order, head, region)).collect();
        let regions = whole_pass.clone().unwrap_or_else(|| regions.into_iter().collect());
        flow.transitions.push(Transition {
            from: head,
            to: head,
            regions,
            is_iteration: false,
            then_repeats: None,
            depth: 1,
        });
        flow.exits.push(None);
    }
}

impl<'a> Chooser<'a> {
    fn new(trace: &'a Trace) -> Self {
        let flow = &trace.flow;
        let mut commits: IndexVec<RegionId, bool> = index_vec![false; flow.regions.len()];
        for (id, node) in trace.graph.nodes.iter_enumerated() {
            commits[trace.region_of(id)] |= match node.kind {
                Kind::Send(call, _) => {
                    matches!(trace.callees[trace.calls[call].0].body, Body::WritePort(_) | Body::Assertion)
                }
                ref other => matches!(other, Kind::Output(_)),
            };
        }
        let mut predecessors: IndexVec<RegionId, Vec<RegionId>> = index_vec![Vec::new(); flow.regions.len()];
        flow.regions
            .iter_enumerated()
            .for_each(|(id, region)| region.successors.iter().for_each(|&next| predecessors[next].push(id)));
        let whole = RegionId::new(0)..flow.regions.len_idx();
        let loops = [whole].into_iter().chain(flow.loops.iter().map(|each| each.regions.clone())).collect();
        Chooser { flow, commits, predecessors, loops, allows_sidings: false }
    }

    /// The heads, and the receives that have a siding.
    fn choose(mut self) -> (Heads, Vec<RegionId>) {
        let plain = self.fewest_heads();
        self.allows_sidings = true;
        let mut fewer = self.fewest_heads();
        if self.cost(&fewer) >= self.cost(&plain) {
            return (plain, Vec::new());
        }
        let after = self.separate_transfers(&mut fewer);
        let is_late =
            |&region: &RegionId| !fewer[region] && self.flow.receives(region) && after[region].is_committed;
        let sidings = fewer.indices().filter(is_late).collect();
        (fewer, sidings)
    }

    /// Starts with a head at the top of each loop that transfers, and tries without each of those, from the inside out.
    fn fewest_heads(&self) -> Heads {
        let mut tops: Heads = index_vec![false; self.commits.len()];
        self.loops.iter().for_each(|each| tops[each.start] = self.flow.has_transfers(each));
        let mut best = self.complete(&tops);
        for each in self.loops.iter().rev().filter(|each| self.flow.has_transfers(each)) {
            tops[each.start] = false;
            let heads = self.complete(&tops);
            if self.cost(&heads) < self.cost(&best) { best = heads } else { tops[each.start] = true }
        }
        best
    }

    fn cost(&self, heads: &Heads) -> u64 {
        let depth = |region: RegionId| self.loops.iter().filter(|each| each.contains(&region)).count() as u32;
        let weights = heads
            .indices()
            .filter(|&region| heads[region])
            .map(|region| LOOP_WEIGHT.saturating_pow(depth(region)));
        weights.fold(0, u64::saturating_add)
    }

    /// `tops`, and the heads that the transfers and the loops need besides.
    fn complete(&self, tops: &Heads) -> Heads {
        let mut heads = tops.clone();
        let close_loops = |heads: &mut Heads, with_transfers: bool| {
            for each in self.loops.iter().rev().filter(|each| self.flow.has_transfers(each) == with_transfers)
            {
                heads[each.start] = heads[each.start] || can_avoid_heads(self.flow, each, heads);
            }
        };
        close_loops(&mut heads, false);
        self.separate_transfers(&mut heads);
        close_loops(&mut heads, true);
        heads
    }

    /// Adds heads until every transition keeps the rules, and gives what it may have done as each region ends.
    fn separate_transfers(&self, heads: &mut Heads) -> IndexVec<RegionId, Done> {
        let mut after: IndexVec<RegionId, Done> = index_vec![Done::default(); heads.len()];
        loop {
            let (mut has_learnt, mut has_added) = (false, false);
            for (region, declared) in self.flow.regions.iter_enumerated() {
                let mut done = Done::default();
                for before in
                    self.predecessors[region].iter().filter(|_| !heads[region]).map(|&from| &after[from])
                {
                    done.ports.extend(&before.ports);
                    done.is_committed |= before.is_committed;
                }
                if declared.transfer.is_some_and(|port| done.ports.contains(&port))
                    || done.is_committed && !self.allows_sidings && self.flow.receives(region)
                {
                    (heads[region], has_added, done) = (true, true, Done::default());
                }
                done.ports.extend(declared.transfer);
                done.is_committed |= self.commits[region];
                has_learnt |= std::mem::replace(&mut after[region], done) != after[region];
            }
            if has_added {
                after.iter_mut().for_each(|done| *done = Done::default());
            } else if !has_learnt {
                return after;
            }
        }
    }
}
