//! Cuts the control flow of a program into transitions.
//!
//! Every cycle of the flow must pass a head, and each head that a run passes costs it a cycle. So an innermost loop
//! has one, and an outer loop only if an iteration can avoid all those inside it. A nest is then flat: the last
//! iteration of an inner loop goes straight on, round the outer loop and up to its own head again.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::ops::Range;

use index_vec::{IndexVec, index_vec};

use crate::internal::dataflow::controller::{Flow, HeadId, RegionId, START, Transition};

/// A region that more heads than this lead to becomes one, or a row of conditional loops would have quadratically
/// many transitions.
const MOST_ORIGINS: usize = 6;

/// The regions in an order in which each transition passes them, and the regions that lead to each within one.
pub struct Order {
    pub regions: Vec<RegionId>,
    pub predecessors: IndexVec<RegionId, Vec<RegionId>>,
    /// The heads from which a transition can reach each region.
    pub origins: IndexVec<RegionId, BTreeSet<HeadId>>,
}

/// Gives `flow`, which has its regions and loops, its heads and transitions.
pub fn cut(flow: &mut Flow) -> Order {
    let mut is_head: IndexVec<RegionId, bool> = index_vec![false; flow.regions.len()];
    is_head[0] = true;
    for each in flow.loops.iter().rev() {
        is_head[each.regions.start] = can_avoid_heads(flow, &each.regions, &is_head);
    }
    let order = cut_at(flow, &is_head);
    add_wait_for_run(flow);
    order
}

/// Gives `flow` at least these heads, and the transitions that do work.
pub(super) fn cut_at(flow: &mut Flow, is_head: &IndexVec<RegionId, bool>) -> Order {
    let mut order = order(flow, is_head);
    for &region in &order.regions {
        let origins: BTreeSet<HeadId> =
            order.predecessors[region].iter().flat_map(|&from| &order.origins[from]).copied().collect();
        order.origins[region] = if is_head[region] || origins.len() > MOST_ORIGINS {
            order.predecessors[region].clear();
            BTreeSet::from([*flow.regions[region].head.insert(flow.heads.push(region))])
        } else {
            origins
        };
    }
    add_transitions(flow, &order);
    order
}

/// Whether control can go round these regions and pass no head.
pub(super) fn can_avoid_heads(
    flow: &Flow,
    regions: &Range<RegionId>,
    is_head: &IndexVec<RegionId, bool>,
) -> bool {
    let (mut pending, mut seen) = (vec![regions.start], BTreeSet::new());
    while let Some(region) = pending.pop() {
        for &next in &flow.regions[region].successors {
            if next == regions.start {
                return true;
            }
            pending.extend(
                Some(next).filter(|&next| regions.contains(&next) && !is_head[next] && seen.insert(next)),
            );
        }
    }
    false
}

fn order(flow: &Flow, is_head: &IndexVec<RegionId, bool>) -> Order {
    let onward =
        |region: RegionId| flow.regions[region].successors.iter().copied().filter(|&next| !is_head[next]);
    let mut predecessors: IndexVec<RegionId, Vec<RegionId>> = index_vec![Vec::new(); flow.regions.len()];
    flow.regions.indices().for_each(|region| onward(region).for_each(|next| predecessors[next].push(region)));
    let mut waiting: IndexVec<RegionId, usize> = predecessors.iter().map(Vec::len).collect();
    let mut ready: BinaryHeap<_> =
        flow.regions.indices().filter(|&region| waiting[region] == 0).map(Reverse).collect();
    let mut regions = Vec::new();
    while let Some(Reverse(region)) = ready.pop() {
        regions.push(region);
        for next in onward(region) {
            waiting[next] -= 1;
            ready.extend((waiting[next] == 0).then_some(Reverse(next)));
        }
    }
    Order { regions, predecessors, origins: index_vec![BTreeSet::new(); flow.regions.len()] }
}

fn add_transitions(flow: &mut Flow, order: &Order) {
    for (exit, region) in flow.regions.iter_enumerated() {
        let targets = region.successors.iter().filter_map(|&next| flow.regions[next].head);
        for to in targets.chain(region.successors.is_empty().then_some(START)) {
            for &from in &order.origins[exit] {
                let ends = [flow.heads[from], exit, flow.heads[to]];
                let around = || {
                    flow.loops
                        .iter_enumerated()
                        .filter(|(_, each)| ends.iter().all(|end| each.regions.contains(end)))
                };
                flow.transitions.push(Transition {
                    from,
                    to,
                    regions: passed(order, from, exit),
                    is_iteration: around().any(|(id, _)| flow.is_innermost(id)),
                    then_repeats: None,
                    depth: around().count() as u32 + u32::from((from, to) == (START, START)),
                });
                flow.exits.push(Some(exit));
            }
        }
    }
    for (id, each) in flow.loops.iter_enumerated() {
        // A wait may come between two iterations that transfer.
        let is_unbroken = flow.is_innermost(id) && !flow.has_transfers(&each.regions);
        let (Some(iteration), Some(trips)) = (flow.iteration(id).filter(|_| is_unbroken), each.trips) else {
            continue;
        };
        let head = flow.transitions[iteration].to;
        let entries = flow.transitions.iter_mut().filter(|entry| entry.to == head && !entry.is_iteration);
        entries.for_each(|entry| entry.then_repeats = Some((iteration, trips - 1)));
    }
}

/// Where a whole run can be one transition, a missing run takes as long. Otherwise the design waits cycle by cycle.
fn add_wait_for_run(flow: &mut Flow) {
    if !flow.transitions.iter().any(|transition| (transition.from, transition.to) == (START, START)) {
        let depth = flow.loops.len() as u32 + 1;
        flow.transitions.push(Transition {
            from: START,
            to: START,
            regions: Vec::new(),
            is_iteration: false,
            then_repeats: None,
            depth,
        });
        flow.exits.push(None);
    }
}

/// The regions on some way from a head to `exit`.
pub(super) fn passed(order: &Order, from: HeadId, exit: RegionId) -> Vec<RegionId> {
    let (mut pending, mut seen) = (vec![exit], BTreeSet::new());
    while let Some(region) = pending.pop() {
        if order.origins[region].contains(&from) && seen.insert(region) {
            pending.extend(&order.predecessors[region]);
        }
    }
    seen.into_iter().collect()
}
