//! Whether an II is the least for the program as written. The solver proves only that it is the least for the design
//! that it was given, in which gos may have fixed an order that the program leaves open.

use crate::internal::dataflow::{Design, Kind, NodeId, StateId, UnitKind};
use crate::internal::exclusive::has_calls_that_exclude;
use crate::internal::schedule::{Limit, Schedule};

/// Why a smaller II is not ruled out; `None` if it is.
pub fn doubt(design: &Design, schedule: &Schedule) -> Option<&'static str> {
    if schedule.run_ii() == 1 {
        return None;
    }
    if !schedule.ii_is_least {
        return Some("`--max-solver-effort` bounds the search");
    }
    if design.controller.as_ref().is_some_and(|controller| controller.flow.loops.len() > 1) {
        return Some("loops run one at a time");
    }
    schedule.limits().find_map(|limit| match limit {
        Limit::Nothing | Limit::Decision | Limit::InnerLoops => None,
        &Limit::Unit(unit) if matches!(design.units[unit].kind, UnitKind::ReadPort(_)) => {
            Some("`--ii` can copy a memory for its reads")
        }
        &Limit::Unit(unit) => {
            has_calls_that_exclude(design, unit).then_some("calls that exclude each other have a turn each")
        }
        Limit::Recurrence { nodes, .. } => nodes.iter().find_map(|&id| imposed_order(design, id)),
    })
}

fn imposed_order(design: &Design, id: NodeId) -> Option<&'static str> {
    let node = &design.top[id];
    let is_history =
        |state: StateId| design.memories.iter().any(|memory| memory.span == design.states[state].span);
    let by_memory = "accesses to a memory keep their order unless their addresses are known to differ";
    match node.kind {
        Kind::Load(state) | Kind::Store(state) if is_history(state) => Some(by_memory),
        Kind::Store(_) if matches!(design.top[node.operands[0]].kind, Kind::Load(_)) => {
            Some("a value waits in each state that it passes through")
        }
        _ => matches!(design.callee(node.kind.call()?).kind, UnitKind::WritePort(_)).then_some(by_memory),
    }
}
