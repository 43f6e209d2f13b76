//! What is busy when: each port, state, call and operation of a run.

use std::collections::{BTreeMap, BTreeSet};

use gos_backend::internal::Compiled;
use gos_backend::internal::dataflow::controller::StreamPort;
use gos_backend::internal::dataflow::{CallId, Controller, Design, Kind, Node, NodeId, StateId, UnitKind};
use gos_backend::internal::schedule::Limit;
use gos_frontend::Span;
use gos_frontend::op::Op;

use super::scopes::{Scope, Scopes};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Input,
    State,
    Shared,
    Operation,
    /// What chooses the next transition of a design with loops.
    Control,
    Output,
}

/// Something busy from `start` to `end`, in cycles from the start of its scope.
#[derive(Clone, Copy, Debug)]
pub struct Busy {
    pub start: f64,
    pub end: f64,
}

/// One port, state, call or operation, in one scope.
pub struct Item {
    pub role: Role,
    pub scope: Scope,
    /// A word for its kind.
    pub tag: String,
    /// The same for the calls of one copy of a unit, for the uses of a register, and for the integers of the result.
    pub identity: (usize, u32),
    pub span: Span,
    pub name: Option<String>,
    pub busy: Vec<Busy>,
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

impl Item {
    fn new(role: Role, scope: Scope, tag: &str, span: Span, name: Option<&str>, nodes: Vec<NodeId>) -> Self {
        Item {
            role,
            scope,
            tag: tag.into(),
            identity: (0, 0),
            span,
            name: name.map(String::from),
            busy: Vec::new(),
            under_way: None,
            nodes,
            used_at: None,
            limits_ii: false,
        }
    }
}

pub fn items(compiled: &Compiled) -> Vec<Item> {
    let design = &compiled.design;
    let scopes = Scopes::new(design);
    let mut of_register: BTreeMap<(usize, Scope), (StateId, Vec<NodeId>)> = BTreeMap::new();
    let mut of_call: BTreeMap<(CallId, Scope), Vec<NodeId>> = BTreeMap::new();
    let mut items = Vec::new();
    for (id, node) in design.top.nodes.iter_enumerated() {
        for &scope in scopes.of(id) {
            match node.kind {
                Kind::Load(state) | Kind::Store(state) => of_register
                    .entry((design.register(state), scope))
                    .or_insert((state, Vec::new()))
                    .1
                    .push(id),
                Kind::Send(call, _) | Kind::Receive(call, _) => {
                    of_call.entry((call, scope)).or_default().push(id)
                }
                _ => items.extend(port_or_operation(compiled, id, scope)),
            }
        }
    }
    items.extend(of_register.into_iter().map(|((_, scope), (id, nodes))| state(compiled, id, scope, nodes)));
    items.extend(of_call.into_iter().map(|((id, scope), nodes)| call(compiled, id, scope, nodes)));
    mark_limits(compiled, &mut items);
    items
}

/// Whether a node of a kernel is there only to steer it.
fn is_control(design: &Design, node: &Node) -> bool {
    let Some(controller) = &design.controller else { return false };
    let span = node.origin.span;
    match node.kind {
        Kind::Input(at) => {
            controller.head_of(at).is_some() || matches!(controller.flow.port_of(at), Some((_, false)))
        }
        Kind::Output(at) => {
            at > controller.done || controller.flow.ports().get(at as usize).is_some_and(|port| !port.is_sent)
        }
        Kind::Op(Op::And | Op::Or | Op::Not) if node.width == 1 => {
            span == design.span || controller.flow.loops.iter().any(|each| each.span == span)
        }
        _ => false,
    }
}

fn port_or_operation(Compiled { design, schedule, .. }: &Compiled, id: NodeId, scope: Scope) -> Option<Item> {
    let (node, time) = (&design.top[id], schedule.top[id]);
    let at = |ps: u32| f64::from(time.cycle) + (f64::from(ps) / f64::from(schedule.budget_ps)).min(1.0);
    let working = vec![Busy { start: at(time.start_ps), end: at(time.end_ps) }];
    // A kernel's name for a negated guard may have passed to the user's comparison.
    let name = node.origin.name.as_deref().filter(|&name| design.controller.is_none() || name != "otherwise");
    let own = |role, tag: &str, busy| Item {
        identity: (id.index(), 0),
        busy,
        ..Item::new(role, scope, tag, node.origin.span, name, vec![id])
    };
    let common = |role, tag, name, busy| Item {
        busy,
        ..Item::new(role, scope, tag, design.span, Some(name), vec![id])
    };
    let flow = design.controller.as_ref().map(|controller| &controller.flow);
    let transfer = |role, tag, port: &StreamPort| Item {
        name: Some(port.name.to_string()),
        ..own(role, tag, vec![Busy::cycles(time.cycle, time.cycle)])
    };
    Some(match node.kind {
        _ if is_control(design, node) => common(
            Role::Control,
            "next",
            "controller",
            if node.operands.is_empty() { Vec::new() } else { working },
        ),
        Kind::Input(at) if let Some((flow, (port, _))) = flow.zip(flow.and_then(|flow| flow.port_of(at))) => {
            transfer(Role::Input, "in", &flow.ports()[port])
        }
        Kind::Output(at) if let Some(flow) = flow.filter(|flow| flow.process.is_some()) => {
            transfer(Role::Output, "out", flow.ports().get(at as usize)?)
        }
        // A setting is there in every cycle, so it has no bar.
        Kind::Input(at) if design.settings.contains(&at) => own(Role::Input, "in", Vec::new()),
        Kind::Input(_) => own(Role::Input, "in", vec![Busy::cycles(0, 0)]),
        // A kernel's `done` stands for the results that registers show.
        Kind::Output(_) if design.result.is_some() => {
            common(Role::Output, "out", "result", vec![Busy::cycles(schedule.latency, schedule.latency)])
        }
        Kind::Op(op) if !op.is_wiring() => own(Role::Operation, &super::operation_name(op), working),
        _ => return None,
    })
}

fn state(
    Compiled { design, schedule, .. }: &Compiled,
    id: StateId,
    scope: Scope,
    nodes: Vec<NodeId>,
) -> Item {
    let cycles: BTreeSet<u32> = nodes.iter().map(|&node| schedule.top[node].cycle).collect();
    let busy = match (scope, cycles.first().zip(cycles.last())) {
        (Scope::Run | Scope::Iteration(_) | Scope::Head(_), Some((&first, &last))) => {
            vec![Busy::cycles(first, last)]
        }
        // These loads and stores may be of different transitions.
        _ => cycles.iter().map(|&cycle| Busy::cycles(cycle, cycle)).collect(),
    };
    let lasts = |controller: &Controller| controller.registers[controller.ports[id].register].is_persistent;
    let tag = if design.controller.as_ref().is_none_or(lasts) { "state" } else { "reg" };
    let declared = &design.states[id];
    Item {
        identity: (design.register(id), 0),
        busy,
        ..Item::new(Role::State, scope, tag, declared.span, Some(&declared.name), nodes)
    }
}

fn call(Compiled { design, schedule, .. }: &Compiled, id: CallId, scope: Scope, nodes: Vec<NodeId>) -> Item {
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
        UnitKind::Assertion(_) => ("monitor", 1),
    };
    let busy = Busy::cycles(placement.cycle, placement.cycle + interval - 1);
    let last_port = f64::from(placement.cycle + schedule.units[call.unit].latency()) + 0.5;
    Item {
        identity: (call.unit.index(), placement.copy),
        busy: vec![busy],
        under_way: (last_port > busy.end).then_some(Busy { start: busy.end, end: last_port }),
        used_at: Some(call.span),
        ..Item::new(Role::Shared, scope, tag, unit.span, Some(&name), nodes)
    }
}

/// What limits the II of a scope, if it has one.
fn limit(Compiled { design, schedule, .. }: &Compiled, scope: Scope) -> Option<&Limit> {
    match (scope, design.controller.as_ref().zip(schedule.controller.as_ref())) {
        (_, None) => Some(&schedule.limit),
        (Scope::Iteration(id), Some((controller, timing))) if timing.trips[id] > 1 => {
            Some(&timing.limits[controller.flow.iteration(id)?])
        }
        (Scope::Head(head), Some((controller, timing))) => controller
            .flow
            .repetition(head)
            .filter(|&id| timing.intervals[id] > 1)
            .map(|id| &timing.limits[id]),
        _ => None,
    }
}

fn mark_limits(compiled: &Compiled, items: &mut [Item]) {
    let mut limits = BTreeMap::new();
    for item in items {
        let (limit, on_recurrence) = limits.entry(item.scope).or_insert_with(|| {
            let limit = limit(compiled, item.scope);
            let nodes = if let Some(Limit::Recurrence { nodes, .. }) = limit { &nodes[..] } else { &[] };
            (limit, BTreeSet::from_iter(nodes))
        });
        item.limits_ii = match limit {
            Some(Limit::Unit(unit)) => item.role == Role::Shared && item.identity.0 == unit.index(),
            Some(Limit::Decision) => item.role == Role::Control,
            _ => item.nodes.iter().any(|node| on_recurrence.contains(node)),
        };
    }
}
