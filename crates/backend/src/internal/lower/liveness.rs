//! Which nodes of a trace some result depends on, in this run or a later one.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::trace::{Body, Trace};
use crate::internal::dataflow::{CallId, Carrier, Controller, Kind, NodeId, StateId};

pub fn live_nodes(trace: &Trace, controller: Option<&Controller>) -> IndexVec<NodeId, bool> {
    let body = |call: CallId| trace.callees[trace.calls[call].0].body;
    let register = |state: StateId| {
        controller.map_or(state.index(), |controller| controller.ports[state].register.index())
    };
    let mut pending = trace.predicates.raw.clone();
    let mut sinks: FxHashMap<Carrier, Vec<NodeId>> = FxHashMap::default();
    for (id, node) in trace.graph.nodes.iter_enumerated() {
        match node.kind {
            Kind::Input(_) | Kind::Output(_) => pending.push(id),
            Kind::Store(state) => sinks.entry(Carrier::Register(register(state))).or_default().push(id),
            Kind::Send(call, _) if body(call) == Body::Assertion => pending.push(id),
            Kind::Send(call, _) => {
                let carrier = match body(call) {
                    Body::WritePort(memory) => Carrier::Memory(memory),
                    _ => Carrier::Call(call),
                };
                sinks.entry(carrier).or_default().push(id);
            }
            _ => {}
        }
    }
    for shown in controller.iter().flat_map(|controller| controller.results.iter().flatten()) {
        pending.extend(sinks.remove(&Carrier::Register(shown.index())).unwrap_or_default());
    }
    let mut live = index_vec![false; trace.graph.nodes.len()];
    while let Some(id) = pending.pop() {
        if std::mem::replace(&mut live[id], true) {
            continue;
        }
        let node = &trace.graph[id];
        pending.extend(&node.operands);
        let mut open = |carrier| pending.extend(sinks.remove(&carrier).unwrap_or_default());
        match node.kind {
            Kind::Load(state) => open(Carrier::Register(register(state))),
            Kind::Receive(call, _) => {
                open(Carrier::Call(call));
                if let Body::ReadPort(memory) = body(call) {
                    open(Carrier::Memory(memory));
                }
            }
            _ => {}
        }
    }
    live
}
