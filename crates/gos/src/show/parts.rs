//! The parts that a picture shows: ports, states, shared circuits, and operations grouped until they are few.

use std::collections::{BTreeMap, BTreeSet};

use gos_backend::Compiled;
use gos_backend::dataflow::{Kind, Node, NodeId, StateId, UnitId};
use gos_backend::schedule::Limit;
use gos_frontend::source::FileId;
use gos_frontend::{Sources, Span};

use super::shorten;

/// More parts of one kind than this are grouped.
const MOST_OF_A_KIND: usize = 40;
pub const LABEL_LENGTH: usize = 40;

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

#[derive(Debug)]
pub struct Part {
    pub role: Role,
    pub label: String,
    /// How many operations, states or calls it stands for.
    pub count: usize,
    /// Its source.
    pub spans: BTreeSet<Span>,
    pub busy: Vec<Busy>,
    /// Whether several calls take turns on it, through a δ router.
    pub routed: bool,
    /// Whether runs never use it at once.
    pub exclusive: bool,
    pub limits_ii: bool,
}

pub struct Parts {
    pub parts: Vec<Part>,
    /// From the part that makes a value to the part that reads it.
    pub wires: BTreeSet<(usize, usize)>,
}

/// What makes two things one part.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    One(usize, u32),
    Place(Span),
    /// Lines from this one on.
    Lines(FileId, usize, usize),
}

/// One port, state, call or operation.
struct Item {
    role: Role,
    identity: (usize, u32),
    span: Span,
    name: Option<String>,
    busy: Busy,
    nodes: Vec<NodeId>,
    /// Where it is used, if that is not where it is declared.
    used_at: Option<Span>,
    limits_ii: bool,
}

impl Parts {
    pub fn new(compiled: &Compiled, sources: &Sources) -> Self {
        let items = items(compiled);
        let mut parts: Vec<Part> = Vec::new();
        let mut part_of = vec![None; compiled.design.top.nodes.len()];
        for role in [Role::Input, Role::State, Role::Shared, Role::Operation, Role::Output] {
            let mut groups: Vec<_> = group(items.iter().filter(|item| item.role == role).collect(), sources);
            if role == Role::Operation {
                groups.sort_by(|a, b| a.1[0].busy.start.total_cmp(&b.1[0].busy.start));
            }
            for (key, members) in groups {
                members
                    .iter()
                    .flat_map(|item| &item.nodes)
                    .for_each(|node| part_of[node.index()] = Some(parts.len()));
                parts.push(part(key, &members, sources));
            }
        }
        Parts { wires: wires(compiled, &part_of), parts }
    }
}

fn items(compiled: &Compiled) -> Vec<Item> {
    let Compiled { design, schedule, .. } = compiled;
    let on_loop: BTreeSet<NodeId> = match &schedule.limit {
        Limit::Loop { nodes, .. } => nodes.iter().copied().collect(),
        _ => BTreeSet::new(),
    };
    let cycles = |first: u32, last: u32| Busy { start: first.into(), end: f64::from(last) + 1.0 };
    let mut of_call = vec![Vec::new(); design.calls.len()];
    let mut of_state = vec![Vec::new(); design.states.len()];
    let mut items = Vec::new();
    let mut add = |role,
                   identity: (usize, u32),
                   (span, name): (Span, Option<String>),
                   busy,
                   nodes: Vec<NodeId>,
                   used_at| {
        let is_busiest = role == Role::Shared && schedule.limit == Limit::Unit(UnitId::new(identity.0));
        let limits_ii = is_busiest || nodes.iter().any(|node| on_loop.contains(node));
        items.push(Item { role, identity, span, name, busy, nodes, used_at, limits_ii });
    };
    for (id, node @ Node { origin, .. }) in design.top.nodes.iter_enumerated() {
        let (time, source) = (schedule.top[id], (origin.span, origin.name.as_deref().map(String::from)));
        let at = |ps: u32| f64::from(time.cycle) + (f64::from(ps) / f64::from(schedule.budget_ps)).min(1.0);
        match node.kind {
            Kind::Input(_) => add(Role::Input, (id.index(), 0), source, cycles(0, 0), vec![id], None),
            Kind::Output(_) => {
                let shown = cycles(schedule.latency, schedule.latency);
                add(Role::Output, (0, 0), (design.span, Some("result".into())), shown, vec![id], None);
            }
            Kind::Op(op) if !op.is_wiring() => {
                let busy = Busy { start: at(time.start_ps), end: at(time.end_ps) };
                add(Role::Operation, (id.index(), 0), source, busy, vec![id], None);
            }
            Kind::Load(state) | Kind::Store(state) => of_state[state.index()].push(id),
            Kind::Send(call, _) | Kind::Receive(call, _) => of_call[call.index()].push(id),
            Kind::Const(_) | Kind::Op(_) | Kind::After => {}
        }
    }
    for (id, nodes) in of_state.into_iter().enumerate() {
        let (state, cycle) = (&design.states[StateId::new(id)], |node: &NodeId| schedule.top[*node].cycle);
        let busy =
            cycles(nodes.iter().map(cycle).min().unwrap_or(0), nodes.iter().map(cycle).max().unwrap_or(0));
        add(Role::State, (id, 0), (state.span, Some(state.name.to_string())), busy, nodes, None);
    }
    for ((call, placement), nodes) in design.calls.iter().zip(&schedule.calls).zip(of_call) {
        let unit = &design.units[call.unit];
        let name = match unit.kind.port_name() {
            Some(port) => format!("{}, {port} port", unit.name),
            None if schedule.units[call.unit].copies > 1 => format!("{}, copy {}", unit.name, placement.copy),
            None => unit.name.to_string(),
        };
        let turn = cycles(placement.cycle, placement.cycle);
        add(
            Role::Shared,
            (call.unit.index(), placement.copy),
            (unit.span, Some(name)),
            turn,
            nodes,
            Some(call.span),
        );
    }
    items
}

/// One group for each item, or else for each place, or else for each line or run of lines.
fn group<'a>(items: Vec<&'a Item>, sources: &Sources) -> Vec<(Key, Vec<&'a Item>)> {
    let by = |key: &dyn Fn(&Item) -> Key| {
        let mut groups: BTreeMap<Key, Vec<&Item>> = BTreeMap::new();
        items.iter().for_each(|item| groups.entry(key(item)).or_default().push(item));
        Vec::from_iter(groups)
    };
    let lines = |count: usize| {
        by(&|item| Key::Lines(item.span.file, (sources.line(item.span) - 1) / count * count + 1, count))
    };
    let mut groups = by(&|item| Key::One(item.identity.0, item.identity.1));
    if groups.len() > MOST_OF_A_KIND {
        groups = by(&|item| Key::Place(item.span));
    }
    for count in (0..16).map(|doublings| 1 << (2 * doublings)) {
        if groups.len() <= MOST_OF_A_KIND {
            break;
        }
        groups = lines(count);
    }
    groups
}

fn part(key: Key, members: &[&Item], sources: &Sources) -> Part {
    let first = members[0];
    let whole = |file| {
        let (start, end) = (
            members.iter().map(|item| item.span.start).min(),
            members.iter().map(|item| item.span.end).max(),
        );
        Span { file, start: start.unwrap_or(0), end: end.unwrap_or(0) }
    };
    let span = whole(first.span.file);
    let text = shorten(sources.text(span), LABEL_LENGTH);
    let label = match (key, &first.name) {
        (Key::Lines(_, line, count), _) if count > 1 => format!("lines {line} to {}", line + count - 1),
        (Key::One(..), Some(name)) if first.role == Role::Operation => format!("{name} = {text}"),
        (Key::One(..), Some(name)) => name.clone(),
        _ => text,
    };
    let is_one = matches!(key, Key::One(..));
    Part {
        role: first.role,
        label: shorten(&label, LABEL_LENGTH),
        count: if first.role == Role::Output { 1 } else { members.len() },
        spans: members.iter().filter_map(|item| item.used_at).take(MOST_OF_A_KIND).chain([span]).collect(),
        busy: members.iter().map(|item| item.busy).collect(),
        routed: first.role == Role::Shared && members.len() > 1,
        exclusive: is_one,
        limits_ii: members.iter().any(|item| item.limits_ii),
    }
}

/// Wiring belongs to no part, so a wire leads through it.
fn wires(compiled: &Compiled, part_of: &[Option<usize>]) -> BTreeSet<(usize, usize)> {
    let mut drivers: Vec<BTreeSet<usize>> = Vec::new();
    let mut wires = BTreeSet::new();
    for (node, &part) in compiled.design.top.nodes.iter().zip(part_of) {
        let read: BTreeSet<usize> =
            node.operands.iter().flat_map(|operand| &drivers[operand.index()]).copied().collect();
        wires.extend(part.iter().flat_map(|&to| read.iter().map(move |&from| (from, to))));
        drivers.push(part.map_or(read, |part| BTreeSet::from([part])));
    }
    wires
}
