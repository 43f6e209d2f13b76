//! Makes the registers of `state` cheaper: gives them enables, chooses their polarity, and removes idle ones.

use gos_frontend::op::{Op, ones};
use gos_frontend::with_stack;
use index_vec::{IndexVec, index_vec};

use crate::internal::dataflow::{Builder, Design, Graph, Kind, Node, NodeId, StateId, rebuild};

/// Where a store would write back what was loaded, clears its enable instead.
pub fn find_enables(design: &mut Design) -> bool {
    if design.states.is_empty() {
        return false;
    }
    let (old, graph) = (&*design, &design.top);
    let uses = graph.use_counts();
    design.top = rebuild(graph, |builder, id, operands| {
        let Kind::Store(state) = graph[id].kind else { return None };
        let (value, changes) = Update { design: old, uses: &uses, register: old.register(state) }
            .of(builder, graph[id].operands[0]);
        let enable = builder.binary(Op::And, operands[1], changes);
        Some(builder.node(Kind::Store(state), &[value, enable], graph[id].width))
    });
    true
}

struct Update<'a> {
    design: &'a Design,
    uses: &'a IndexVec<NodeId, u32>,
    register: usize,
}

impl Update<'_> {
    /// A value and a bit. The old node is that value where the bit is set, and otherwise the state's load.
    fn of(&self, builder: &mut Builder, old: NodeId) -> (NodeId, NodeId) {
        let node = &self.design.top[old];
        if node.op() != Some(Op::Select) || self.uses[old] > 1 {
            let changes =
                !matches!(node.kind, Kind::Load(state) if self.design.register(state) == self.register);
            return (builder.moved(old), builder.constant(changes.into(), 1));
        }
        let guard = builder.moved(node.operands[0]);
        let [(set, set_changes), (clear, clear_changes)] =
            [1, 2].map(|arm| with_stack(|| self.of(builder, node.operands[arm])));
        builder.origin.span = node.origin.span;
        let value = match (builder.is_zero(set_changes), builder.is_zero(clear_changes)) {
            (true, _) => clear,
            (_, true) => set,
            _ => builder.select(guard, set, clear),
        };
        builder.name(value, node.origin.name.as_ref());
        (value, builder.select(guard, set_changes, clear_changes))
    }
}

/// Stores the complement of a state whose next value is read only through an inverter, as a checksum's is.
/// The inverter moves to the load, where the gates that read it absorb it.
pub fn choose_polarity(design: &mut Design) -> bool {
    let graph = &design.top;
    let inverted = better_inverted(graph, design.states.len());
    if design.controller.is_some() || !inverted.iter().any(|&inverted| inverted) {
        return false;
    }
    for (state, _) in design.states.iter_mut().zip(&inverted).filter(|(_, inverted)| **inverted) {
        state.reset ^= ones(state.width);
        state.name = format!("{} inverted", state.name).into();
    }
    design.top = rebuild(graph, |builder, id, operands| match graph[id].kind {
        Kind::Load(state) if inverted[state] => {
            let stored = builder.node(Kind::Load(state), &[], graph[id].width);
            builder.name(stored, Some(&design.states[state].name));
            Some(builder.not(stored))
        }
        Kind::Store(state) if inverted[state] => {
            let value = builder.not(operands[0]);
            Some(builder.node(Kind::Store(state), &[value, operands[1]], graph[id].width))
        }
        _ => None,
    });
    true
}

fn better_inverted(graph: &Graph, states: usize) -> IndexVec<StateId, bool> {
    let is_gate = |node: &Node| matches!(node.op(), Some(Op::And | Op::Or | Op::Xor | Op::Not | Op::Select));
    let uses = graph.use_counts();
    let mut has_inverter: IndexVec<NodeId, bool> = index_vec![false; graph.nodes.len()];
    let mut only_gates_read: IndexVec<NodeId, bool> = index_vec![true; graph.nodes.len()];
    let mut inverted = index_vec![true; states];
    for (id, node) in graph.nodes.iter_enumerated().rev() {
        let absorbs = is_gate(node) || (node.op().is_some_and(Op::is_wiring) && only_gates_read[id]);
        for &operand in &node.operands {
            has_inverter[operand] |= node.op() == Some(Op::Not);
            only_gates_read[operand] &= absorbs;
        }
    }
    for (id, node) in graph.nodes.iter_enumerated() {
        match (&node.kind, node.operands.first()) {
            (&Kind::Load(state), _) => inverted[state] &= only_gates_read[id],
            (&Kind::Store(state), Some(&value)) => inverted[state] &= has_inverter[value] && uses[value] == 2,
            _ => {}
        }
    }
    inverted
}

/// Replaces each state that keeps its reset value, or that no result depends on, by that value.
pub fn remove_idle(design: &mut Design) -> bool {
    let needed = needed_states(design);
    if design.controller.is_some() || needed.iter().all(|&needed| needed) {
        return false;
    }
    let old_states = std::mem::take(&mut design.states);
    let renumber = |(state, &needed): (&_, &bool)| needed.then(|| design.states.push(Clone::clone(state)));
    let numbers: IndexVec<StateId, Option<StateId>> = old_states.iter().zip(&needed).map(renumber).collect();
    let graph = &design.top;
    design.top = rebuild(graph, |builder, id, operands| {
        let (Kind::Load(state) | Kind::Store(state)) = graph[id].kind else { return None };
        let (kind, operands) = match (numbers[state], &graph[id].kind) {
            (Some(state), Kind::Load(_)) => (Kind::Load(state), operands),
            (Some(state), _) => (Kind::Store(state), operands),
            (None, _) => (Kind::Const(old_states[state].reset.clone()), &[][..]),
        };
        Some(builder.node(kind, operands, graph[id].width))
    });
    true
}

fn needed_states(design: &Design) -> IndexVec<StateId, bool> {
    let graph = &design.top;
    let mut changing_store = index_vec![None; design.states.len()];
    let mut pending = Vec::new();
    for (id, node) in graph.nodes.iter_enumerated().filter(|(_, node)| node.kind.is_sink()) {
        let Kind::Store(state) = node.kind else {
            pending.push(id);
            continue;
        };
        let never = graph.constant(node.operands[1]).is_some_and(|enable| enable.is_zero());
        let resets = graph.constant(node.operands[0]) == Some(&design.states[state].reset);
        changing_store[state] = (!never && !resets).then_some(id);
    }
    let mut needed = index_vec![false; design.states.len()];
    let mut seen: IndexVec<NodeId, bool> = index_vec![false; graph.nodes.len()];
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut seen[id], true) {
            pending.extend(&graph[id].operands);
            if let Kind::Load(state) = graph[id].kind {
                needed[state] = changing_store[state].is_some();
                pending.extend(changing_store[state]);
            }
        }
    }
    needed
}
