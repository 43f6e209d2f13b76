//! What is busy when: each port, state, call and operation of a run.

use std::collections::BTreeSet;

use gos_backend::internal::Compiled;
use gos_backend::internal::dataflow::{CallId, Kind, NodeId, StateId, UnitKind};
use gos_backend::internal::schedule::Limit;
use gos_frontend::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Input,
    State,
    Shared,
    Operation,
    Output,
}

/// Something busy from `start` to `end`, in cycles from the start of a run.
#[derive(Clone, Copy, Debug)]
pub struct Busy {
    pub start: f64,
    pub end: f64,
}

/// One port, state, call or operation.
pub struct Item {
    pub role: Role,
    /// A word for its kind.
    pub tag: String,
    /// The same for the calls of one copy of a unit, and for the integers of the result.
    pub identity: (usize, u32),
    pub span: Span,
    pub name: Option<String>,
    pub busy: Busy,
    /// For a call, the time from then until its last port.
    pub under_way: Option<Busy>,
    pub nodes: Vec<NodeId>,
    /// Where it is used, if that is not where it is declared.
    pub used_at: Option<Span>,
    pub limits_ii: bool,
}

impl Busy {
    fn cycles(first: u32, last: u32) -> Busy {
        Busy { start: first.into(), end: f64::from(last) + 1.0 }
    }
}

pub fn items(compiled: &Compiled) -> Vec<Item> {
    let Compiled { design, schedule, .. } = compiled;
    let mut of_state = vec![Vec::new(); design.states.len()];
    let mut of_call = vec![Vec::new(); design.calls.len()];
    let mut items = Vec::new();
    for (id, node) in design.top.nodes.iter_enumerated() {
        match node.kind {
            Kind::Load(state) | Kind::Store(state) => of_state[state.index()].push(id),
            Kind::Send(call, _) | Kind::Receive(call, _) => of_call[call.index()].push(id),
            _ => items.extend(port_or_operation(compiled, id)),
        }
    }
    items.extend(design.states.indices().zip(of_state).map(|(id, nodes)| state(compiled, id, nodes)));
    items.extend(design.calls.indices().zip(of_call).map(|(id, nodes)| call(compiled, id, nodes)));
    if let Limit::Recurrence { nodes, .. } = &schedule.limit {
        let on_recurrence: BTreeSet<&NodeId> = nodes.iter().collect();
        items
            .iter_mut()
            .for_each(|item| item.limits_ii = item.nodes.iter().any(|node| on_recurrence.contains(node)));
    }
    items
}

fn port_or_operation(Compiled { design, schedule, .. }: &Compiled, id: NodeId) -> Option<Item> {
    let (node, time) = (&design.top[id], schedule.top[id]);
    let at = |ps: u32| f64::from(time.cycle) + (f64::from(ps) / f64::from(schedule.budget_ps)).min(1.0);
    let item = |role, tag, busy| Item {
        role,
        tag,
        identity: (id.index(), 0),
        span: node.origin.span,
        name: node.origin.name.as_deref().map(String::from),
        busy,
        under_way: None,
        nodes: vec![id],
        used_at: None,
        limits_ii: false,
    };
    match node.kind {
        Kind::Input(_) => Some(item(Role::Input, "in".into(), Busy::cycles(0, 0))),
        Kind::Output(_) => {
            let shown = item(Role::Output, "out".into(), Busy::cycles(schedule.latency, schedule.latency));
            Some(Item { identity: (0, 0), span: design.span, name: Some("result".into()), ..shown })
        }
        Kind::Op(op) if !op.is_wiring() => Some(item(
            Role::Operation,
            super::operation_name(op),
            Busy { start: at(time.start_ps), end: at(time.end_ps) },
        )),
        _ => None,
    }
}

fn state(Compiled { design, schedule, .. }: &Compiled, id: StateId, nodes: Vec<NodeId>) -> Item {
    let cycles = || nodes.iter().map(|&node| schedule.top[node].cycle);
    Item {
        role: Role::State,
        tag: "state".into(),
        identity: (id.index(), 0),
        span: design.states[id].span,
        name: Some(design.states[id].name.to_string()),
        busy: Busy::cycles(cycles().min().unwrap_or(0), cycles().max().unwrap_or(0)),
        under_way: None,
        nodes,
        used_at: None,
        limits_ii: false,
    }
}

fn call(Compiled { design, schedule, .. }: &Compiled, id: CallId, nodes: Vec<NodeId>) -> Item {
    let (call, placement) = (&design.calls[id], schedule.calls[id]);
    let unit = &design.units[call.unit];
    let name = match unit.kind.port_name() {
        Some(port) => format!("{}, {port} port", unit.name),
        None if schedule.units[call.unit].copies > 1 => format!("{}, copy {}", unit.name, placement.copy),
        None => unit.name.to_string(),
    };
    let (tag, interval) = match &unit.kind {
        UnitKind::Logic(_) => ("share", 1),
        UnitKind::Extern(module) => ("extern", module.interval.unwrap_or(1)),
        UnitKind::ReadPort(_) | UnitKind::WritePort(_) => ("memory", 1),
    };
    let busy = Busy::cycles(placement.cycle, placement.cycle + interval - 1);
    let last_port = f64::from(placement.cycle + schedule.units[call.unit].latency()) + 0.5;
    Item {
        role: Role::Shared,
        tag: tag.into(),
        identity: (call.unit.index(), placement.copy),
        span: unit.span,
        name: Some(name),
        busy,
        under_way: (last_port > busy.end).then_some(Busy { start: busy.end, end: last_port }),
        nodes,
        used_at: Some(call.span),
        limits_ii: schedule.limit == Limit::Unit(call.unit),
    }
}
