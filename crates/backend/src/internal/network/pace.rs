//! When and how often a scheduled process uses its streams.

use std::collections::BTreeSet;

use gos_frontend::internal::{Network, PortKind};

use crate::internal::compile::Compiled;
use crate::internal::dataflow::Design;
use crate::internal::dataflow::controller::{Flow, RegionId, TransitionId};
use crate::internal::schedule::{ControllerTiming, Schedule};

pub fn control<'a>(design: &'a Design, schedule: &'a Schedule) -> (&'a Flow, &'a ControllerTiming) {
    design
        .controller
        .as_ref()
        .map(|controller| &controller.flow)
        .zip(schedule.controller.as_ref())
        .expect("a process is a kernel")
}

/// One end of a stream.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    /// The cycle of a transition in which the item moves.
    pub cycle: u32,
    /// The fewest cycles between two items.
    pub gap: u32,
    /// The most cycles between two looks at the stream while the process waits.
    pub poll: u32,
    /// The cycles from the first transition of a pass to its last, if no loop goes round.
    pub span: u32,
    /// Whether the process makes one transition over and over.
    pub is_periodic: bool,
    /// Whether the hardware may wait at a point that `gos run` would get past, until the stream has one more place.
    pub needs_a_place: bool,
}

impl Pace {
    /// `None` if no run can reach a transfer on the stream.
    pub fn of(
        network: &Network,
        Compiled { design, schedule, .. }: &Compiled,
        stream: usize,
        is_sent: bool,
    ) -> Option<Pace> {
        let (flow, timing) = control(design, schedule);
        let port = flow.ports().iter().position(|port| (port.stream, port.is_sent) == (stream, is_sent))?;
        let working = || flow.transitions.indices().filter(|&id| flow.exits[id].is_some());
        let uses: Vec<TransitionId> = working()
            .filter(|&id| flow.transfers(port).any(|region| flow.transitions[id].passes(region)))
            .collect();
        let heads: BTreeSet<_> = uses.iter().map(|&id| flow.transitions[id].from).collect();
        let longest_from = |head| {
            let leaving =
                working().filter(|&id| flow.transitions[id].from == head && flow.transitions[id].depth > 0);
            leaving.map(|id| timing.intervals[id]).max().unwrap_or(0)
        };
        let lengths = || flow.heads.indices().map(longest_from).filter(|&cycles| cycles > 0);
        Some(Pace {
            cycle: schedule.port_cycles(design)[port],
            gap: uses.iter().map(|&id| timing.intervals[id]).min()?,
            poll: flow
                .waits()
                .filter(|&id| heads.contains(&flow.transitions[id].from))
                .map(|id| timing.intervals[id])
                .max()
                .unwrap_or(1),
            span: lengths().sum::<u32>() - lengths().min().unwrap_or(0),
            is_periodic: working().count() == 1,
            needs_a_place: match is_sent {
                true => !heads.iter().all(|&head| comes_first(network, flow, flow.heads[head], port)),
                false => flow.transfers(port).any(|region| precedes_a_receive(flow, region)),
            },
        })
    }
}

/// Visits the regions that a transition may pass from `start` on, as far as `goes_on`. Says whether it reached a head.
fn follow(flow: &Flow, start: RegionId, mut goes_on: impl FnMut(RegionId) -> bool) -> bool {
    let (mut pending, mut seen, mut has_ended) = (vec![start], BTreeSet::new(), false);
    while let Some(region) = pending.pop() {
        if seen.insert(region) && goes_on(region) {
            let (heads, others): (Vec<RegionId>, _) =
                flow.regions[region].successors.iter().partition(|&&next| flow.regions[next].head.is_some());
            has_ended |= !heads.is_empty();
            pending.extend(others);
        }
    }
    has_ended
}

/// Whether each transition from `start` sends through `port` before it does anything else that the network could see.
/// Only then does a wait for room hold back nothing that `gos run` would do.
fn comes_first(network: &Network, flow: &Flow, start: RegionId, port: usize) -> bool {
    let mut is_first = true;
    let may_skip = follow(flow, start, |region| {
        let other = flow.regions[region].transfer.filter(|&other| other != port);
        is_first &=
            other.is_none_or(|other| network.streams[flow.ports()[other].stream].kind == PortKind::Input);
        flow.regions[region].transfer != Some(port)
    });
    is_first && !may_skip
}

/// An item that is received there stays in its channel until the later `receive` has an item too.
fn precedes_a_receive(flow: &Flow, start: RegionId) -> bool {
    let mut precedes = false;
    follow(flow, start, |region| {
        precedes |= region != start && flow.may_stall(region);
        true
    });
    precedes
}
