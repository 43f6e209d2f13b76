//! The loops that lead from one run to the next, through a state or a memory.

use gos_frontend::core::MemoryId;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::{CallId, Design, Kind, NodeId, StateId, UnitKind};

/// What carries the value of a sink to the nodes that see it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Channel {
    State(StateId),
    Call(CallId),
    Memory(MemoryId),
}

impl Design {
    /// The sets of nodes of the top graph that all depend on each other, each in order.
    pub(crate) fn loops(&self) -> Vec<Vec<NodeId>> {
        if self.states.is_empty() && self.memories.is_empty() {
            return Vec::new();
        }
        let components = kosaraju_scc(&self.dependences()).into_iter().filter(|members| members.len() > 1);
        let loops = components.map(|members| {
            let vertices = members.into_iter().map(|member| NodeId::new(member.index()));
            let mut nodes: Vec<NodeId> = vertices.filter(|&id| id < self.top.nodes.len()).collect();
            nodes.sort_unstable();
            nodes
        });
        loops.collect()
    }

    /// A vertex for each node of the top graph, and after them one for each channel.
    fn dependences(&self) -> DiGraph<(), ()> {
        let mut channels = FxHashMap::default();
        let mut vertex = |channel: Channel| {
            let next = (self.top.nodes.len() + channels.len()) as u32;
            *channels.entry(channel).or_insert(next)
        };
        let mut edges = Vec::new();
        for (id, node) in self.top.nodes.iter_enumerated() {
            edges.extend(node.operands.iter().map(|operand| (operand.raw(), id.raw())));
            edges.extend(match node.kind {
                Kind::Load(state) => Some((vertex(Channel::State(state)), id.raw())),
                Kind::Store(state) => Some((id.raw(), vertex(Channel::State(state)))),
                Kind::Receive(call, _) => Some((vertex(Channel::Call(call)), id.raw())),
                Kind::Send(call, _) => Some((id.raw(), vertex(Channel::Call(call)))),
                _ => None,
            });
        }
        for id in self.calls.indices() {
            let call = vertex(Channel::Call(id));
            edges.extend(match self.callee(id).kind {
                UnitKind::ReadPort(memory) => Some((vertex(Channel::Memory(memory)), call)),
                UnitKind::WritePort(memory) => Some((call, vertex(Channel::Memory(memory)))),
                _ => None,
            });
        }
        DiGraph::from_edges(edges)
    }
}
