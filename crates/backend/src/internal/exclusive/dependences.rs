//! What must come before what, once some calls are one.

use std::collections::BTreeSet;

use gos_frontend::core::MemoryId;
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::conditions::Condition;
use super::flat::{Flat, Home, output_of};
use super::turns::Turns;
use crate::internal::dataflow::{CallId, Design, Graph, Kind, NodeId, UnitKind};

/// How many vertices and pairs of accesses the search for turns may look at.
const EFFORT: u64 = 5_000_000;

/// Something to build.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Vertex {
    /// A node of the top graph that is neither a send nor a receive.
    Node(NodeId),
    /// The value of a node inside a unit, for the turn that this call leads.
    Inside(CallId, NodeId),
    /// The whole turn on an extern or a memory that this call leads.
    Whole(CallId),
}

pub struct Dependences<'a> {
    design: &'a Design,
    flat: &'a Flat,
    /// The accesses that each access to a memory must follow.
    follows: IndexVec<CallId, Vec<CallId>>,
    effort: u64,
}

impl Vertex {
    /// What gives the value of a node of the top graph, or completes a write.
    pub fn of(design: &Design, turns: &Turns, id: NodeId) -> Vertex {
        let Some(call) = design.top[id].kind.call() else { return Vertex::Node(id) };
        match (&design.top[id].kind, design.callee(call).kind.graph()) {
            (&Kind::Receive(_, output), Some(graph)) => {
                Vertex::Inside(turns.leaders[call], output_of(graph, output))
            }
            _ => Vertex::Whole(turns.leaders[call]),
        }
    }

    /// What gives the value of a guard.
    pub fn of_guard(design: &Design, turns: &Turns, home: Home) -> Vertex {
        match home {
            Home::Top(node) => Vertex::of(design, turns, node),
            Home::Inside(call, node) => Vertex::Inside(turns.leaders[call], node),
        }
    }

    /// The call that leads its turn, and the inputs that it needs.
    pub fn inputs(self, design: &Design) -> Option<(CallId, BTreeSet<u32>)> {
        match self {
            Vertex::Node(_) => None,
            Vertex::Inside(call, node) => {
                Some((call, inputs_behind(design.callee(call).kind.graph()?, node)))
            }
            Vertex::Whole(call) => Some((call, (0..design.callee(call).inputs.len() as u32).collect())),
        }
    }
}

fn inputs_behind(graph: &Graph, root: NodeId) -> BTreeSet<u32> {
    let (mut pending, mut seen, mut inputs) = (vec![root], FxHashSet::default(), BTreeSet::new());
    while let Some(id) = pending.pop() {
        if let Kind::Input(at) = graph[id].kind {
            inputs.insert(at);
        }
        pending.extend(graph[id].operands.iter().filter(|&&operand| seen.insert(operand)));
    }
    inputs
}

/// The accesses to each memory in program order, and whether each writes.
pub fn accesses(design: &Design) -> IndexVec<MemoryId, Vec<(CallId, bool)>> {
    let mut accesses = index_vec![Vec::new(); design.memories.len()];
    for call in design.calls.indices() {
        match design.callee(call).kind {
            UnitKind::ReadPort(memory) => accesses[memory].push((call, false)),
            UnitKind::WritePort(memory) => accesses[memory].push((call, true)),
            _ => {}
        }
    }
    accesses
}

impl<'a> Dependences<'a> {
    /// Two accesses keep their order if one writes, unless they exclude each other. `None` if there are too many.
    pub fn new(design: &'a Design, flat: &'a Flat, conditions: &IndexVec<CallId, Condition>) -> Option<Self> {
        let (mut follows, mut effort) = (index_vec![Vec::new(); design.calls.len()], EFFORT);
        for accesses in accesses(design) {
            // The writes that follow every earlier access, so that what follows one of them need look no further.
            let mut barriers = FxHashSet::default();
            for (at, &(call, writes)) in accesses.iter().enumerate() {
                let mut is_barrier = writes;
                for &(earlier, _) in accesses[..at].iter().rev().filter(|earlier| writes || earlier.1) {
                    effort = effort.checked_sub(1)?;
                    if conditions[call].against(&conditions[earlier]).is_some() {
                        is_barrier = false;
                        continue;
                    }
                    follows[call].push(earlier);
                    if barriers.contains(&earlier) {
                        break;
                    }
                }
                barriers.extend(is_barrier.then_some(call));
            }
        }
        Some(Dependences { design, flat, follows, effort })
    }

    pub fn is_exhausted(&self) -> bool {
        self.effort == 0
    }

    fn before(&self, turns: &Turns, vertex: Vertex) -> Vec<Vertex> {
        let of = |&node: &NodeId| Vertex::of(self.design, turns, node);
        if let Vertex::Node(id) = vertex {
            return self.design.top[id].operands.iter().map(of).collect();
        }
        let (leader, inputs) = vertex.inputs(self.design).expect("it is part of a call");
        let guards = turns.merges_of(leader).iter().map(|merge| self.flat.homes[merge.guard]);
        let mut before: Vec<Vertex> = guards.map(|home| Vertex::of_guard(self.design, turns, home)).collect();
        for call in turns.members(leader) {
            before.extend(self.follows[call].iter().map(|&earlier| Vertex::Whole(turns.leaders[earlier])));
            before.extend(inputs.iter().filter_map(|&at| self.flat.sent[call][at as usize].as_ref()).map(of));
        }
        before
    }

    /// The roots and all that they wait for, each after that; `None` if there is a cycle.
    pub fn order(&mut self, turns: &Turns, roots: impl Iterator<Item = Vertex>) -> Option<Vec<Vertex>> {
        let (mut order, mut is_done) = (Vec::new(), FxHashMap::default());
        let mut path = vec![(None, Vec::from_iter(roots).into_iter())];
        while let Some((vertex, rest)) = path.last_mut() {
            self.effort = self.effort.saturating_sub(1);
            let Some(next) = rest.next() else {
                order.extend(vertex.inspect(|&vertex| _ = is_done.insert(vertex, true)));
                path.pop();
                continue;
            };
            match is_done.get(&next) {
                Some(true) => {}
                Some(false) => return None,
                None => {
                    is_done.insert(next, false);
                    path.push((Some(next), self.before(turns, next).into_iter()));
                }
            }
        }
        Some(order)
    }
}
