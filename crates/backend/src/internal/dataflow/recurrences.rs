//! The recurrences that lead from one run to the next, through a state or a memory.

use gos_frontend::core::MemoryId;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::{CallId, Design, Kind, NodeId, UnitKind};

/// What carries the value of a sink to the nodes that see it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Carrier {
    Register(usize),
    Call(CallId),
    Memory(MemoryId),
}

impl Design {
    /// The sets of nodes of the top graph that all depend on each other, each in order.
    pub(crate) fn recurrences(&self) -> Vec<Vec<NodeId>> {
        if self.states.is_empty() && self.memories.is_empty() {
            return Vec::new();
        }
        let components = kosaraju_scc(&self.dependences()).into_iter().filter(|members| members.len() > 1);
        let recurrences = components.map(|members| {
            let vertices = members.into_iter().map(|member| NodeId::new(member.index()));
            let mut nodes: Vec<NodeId> = vertices.filter(|&id| id < self.top.nodes.len()).collect();
            nodes.sort_unstable();
            nodes
        });
        recurrences.collect()
    }

    /// A vertex for each node of the top graph, and after them one for each carrier.
    fn dependences(&self) -> DiGraph<(), ()> {
        let mut carriers = FxHashMap::default();
        let mut vertex = |carrier: Carrier| {
            let next = (self.top.nodes.len() + carriers.len()) as u32;
            *carriers.entry(carrier).or_insert(next)
        };
        let mut edges = Vec::new();
        for (id, node) in self.top.nodes.iter_enumerated() {
            edges.extend(node.operands.iter().map(|operand| (operand.raw(), id.raw())));
            edges.extend(match node.kind {
                Kind::Load(state) => Some((vertex(Carrier::Register(self.register(state))), id.raw())),
                Kind::Store(state) => Some((id.raw(), vertex(Carrier::Register(self.register(state))))),
                Kind::Receive(call, _) => Some((vertex(Carrier::Call(call)), id.raw())),
                Kind::Send(call, _) => Some((id.raw(), vertex(Carrier::Call(call)))),
                _ => None,
            });
        }
        for id in self.calls.indices() {
            let call = vertex(Carrier::Call(id));
            edges.extend(match self.callee(id).kind {
                UnitKind::ReadPort(memory) => Some((vertex(Carrier::Memory(memory)), call)),
                UnitKind::WritePort(memory) => Some((call, vertex(Carrier::Memory(memory)))),
                _ => None,
            });
        }
        DiGraph::from_edges(edges)
    }
}
