//! The kernel of a process: when a transition waits, and what it gives its streams.
//!
//! A transition starts only with room on every stream that it may send on, so no send holds back a decision. A `receive`
//! that finds no item stops the transition, and what came before it is then neither stored nor taken. One with a
//! siding is a branch instead, so what came before it counts.

use gos_frontend::op::Op;
use rustc_hash::FxHashSet;

use super::Converter;
use crate::internal::dataflow::controller::{HeadId, RegionId, RegisterId};
use crate::internal::dataflow::{Kind, NodeId, Origin};
use crate::internal::lower::trace::Cursor;

impl Converter<'_> {
    /// The first input of a port: whether it has an item, or room.
    fn is_ready(&mut self, port: usize) -> NodeId {
        let at = self.flow.ports()[port].input;
        let input = &self.old.inputs[at as usize];
        self.input(at, Origin { span: input.span, name: Some(input.name.as_str().into()) })
    }

    /// The predicate of a region.
    pub(super) fn passes_in_process(&mut self, region: RegionId) -> NodeId {
        let (flow, origins) = (self.flow, &self.order.origins);
        let arrives = match flow.regions[region].head {
            Some(head) => {
                let may_send = |&port: &usize| {
                    flow.ports()[port].is_sent && flow.transfers(port).any(|at| origins[at].contains(&head))
                };
                let mut conditions = vec![self.at_head(head)];
                let needed = (0..flow.ports().len()).filter(may_send).chain(flow.awaited(region));
                conditions.extend(needed.map(|port| self.is_ready(port)));
                self.gate(region, "has room", Op::And, &conditions)
            }
            None => self.arrives(region),
        };
        let Some(port) = flow.regions[region].transfer.filter(|_| flow.may_stall(region)) else {
            return arrives;
        };
        let has_item = self.is_ready(port);
        let is_empty = self.gate(region, "empty", Op::Not, &[has_item]);
        let stalls = self.gate(region, "stalls", Op::And, &[arrives, is_empty]);
        self.stalls.insert(region, stalls);
        self.gate(region, "receives", Op::And, &[arrives, has_item])
    }

    /// What chooses between the successors of a region.
    pub(super) fn guard(&mut self, region: RegionId) -> Option<NodeId> {
        match self.flow.regions[region].successors.last().and_then(|&next| self.flow.awaited(next)) {
            Some(port) => Some(self.is_ready(port)),
            None => self.old.extents[region].guard.map(|guard| self.value(guard, region)),
        }
    }

    /// Where all ways from a branch meet again, the branch's guard is left out, since it may be slow.
    fn arrives(&mut self, region: RegionId) -> NodeId {
        let (flow, predecessors) = (self.flow, &self.order.predecessors);
        let (mut edges, mut ways): (Vec<_>, _) =
            (predecessors[region].iter().map(|&from| (from, region)).collect(), Vec::new());
        while let Some(&(whole, _)) = edges.iter().find(|&&(from, _)| {
            flow.regions[from].successors.iter().all(|&next| edges.contains(&(from, next)))
        }) {
            edges.retain(|&(from, _)| from != whole);
            if edges.is_empty() || flow.regions[whole].head.is_some() || flow.receives(whole) {
                ways.push(self.new.predicates[whole]);
            } else {
                edges.extend(predecessors[whole].iter().map(|&from| (from, whole)));
            }
        }
        ways.extend(edges.into_iter().map(|(from, to)| self.edge(from, to)));
        self.gate(region, "passes", Op::Or, &ways)
    }

    /// That the transition passes a region, and that no later `receive` stops it.
    pub(super) fn completes(&mut self, region: RegionId) -> Vec<NodeId> {
        let onward = if self.stalls.is_empty() { FxHashSet::default() } else { self.onward(region) };
        let later = self.stalls.iter().filter(|&(receive, _)| onward.contains(receive));
        let stalls: Vec<NodeId> = later.map(|(_, &stalls)| stalls).collect();
        let mut conditions = vec![self.new.predicates[region]];
        conditions.extend(stalls.into_iter().map(|stalls| self.gate(region, "goes on", Op::Not, &[stalls])));
        conditions
    }

    /// That the transition from a head is a wait.
    pub(super) fn waits_at(&mut self, head: HeadId) -> NodeId {
        let region = self.flow.heads[head];
        let mut causes = vec![self.gate(region, "stopped", Op::Not, &[self.new.predicates[region]])];
        causes.extend(
            self.stalls
                .iter()
                .filter(|&(&at, _)| at != region && self.order.origins[at].contains(&head))
                .map(|(_, stalls)| stalls),
        );
        let conditions = [self.at_head(head), self.gate(region, "blocked", Op::Or, &causes)];
        self.gate(region, "waits", Op::And, &conditions)
    }

    /// Adds the output of each port. No register shows one.
    pub(super) fn stream_outputs(&mut self) -> Vec<Option<RegisterId>> {
        let (old, flow) = (self.old, self.flow);
        for (at, port) in flow.ports().iter().enumerate() {
            let (mut made, mut item) = (Vec::new(), None);
            let origin = Origin { span: old.inputs[port.input as usize].span, name: Some(port.name.clone()) };
            let cursor = &mut Cursor::top(origin);
            for region in flow.transfers(at) {
                let conditions = self.completes(region);
                made.push(self.gate(region, "transfers", Op::And, &conditions));
                if let Some(send) =
                    old.nodes_of(region).find(|&id| old.graph[id].kind == Kind::Output(at as u32))
                {
                    let own = self.value(old.graph[send].operands[0], region);
                    item = Some(item.map_or(own, |other| {
                        self.new.select(cursor, self.new.predicates[region], own, other)
                    }));
                }
            }
            let is_made = self.gate(
                RegionId::new(0),
                &format!("{} {}", if port.is_sent { "sends" } else { "takes" }, port.name),
                Op::Or,
                &made,
            );
            let whole = item
                .map_or(is_made, |item| self.new.op(cursor, Op::Concat, &[item, is_made], port.width + 1));
            self.new.node(cursor, Kind::Output(at as u32), &[whole], self.new.width(whole));
        }
        vec![None; flow.ports().len()]
    }
}
