//! The parts that a picture shows: the items of a run, grouped until they are few.

use std::collections::{BTreeMap, BTreeSet};

use gos_backend::internal::Compiled;
use gos_backend::internal::dataflow::Kind;
use gos_frontend::source::FileId;
use gos_frontend::{Sources, Span};

use super::items::{Busy, Item, Role, items};
use super::scopes::Scope;
use super::shorten;

/// More parts of one kind than this are grouped.
const MOST_OF_A_KIND: usize = 40;
/// The registers of a design with loops show in several timelines, so they are grouped sooner.
const MOST_REGISTERS: usize = 12;
const LABEL_LENGTH: usize = 40;

#[derive(Debug)]
pub struct Part {
    pub role: Role,
    /// A word for its kind; empty for a group of several kinds.
    pub tag: String,
    pub label: String,
    /// How many operations, states or calls it stands for.
    pub count: usize,
    /// Its source.
    pub spans: BTreeSet<Span>,
    pub work: BTreeMap<Scope, Work>,
    /// Whether several calls take turns on it, through a δ router.
    pub routed: bool,
    /// Whether runs never use it at once.
    pub exclusive: bool,
}

/// What a part does in one scope.
#[derive(Debug, Default)]
pub struct Work {
    /// How many of its operations, states or calls take part.
    pub count: usize,
    pub busy: Vec<Busy>,
    /// When a call is still on its way, though the next may start.
    pub under_way: Vec<Busy>,
    pub limits_ii: bool,
}

impl Part {
    /// The first scope in which it works, and when.
    pub fn start(&self) -> (Option<Scope>, f64) {
        let first = self.work.first_key_value();
        let starts = first.iter().flat_map(|(_, work)| &work.busy).map(|busy| busy.start);
        (first.map(|(&scope, _)| scope), starts.fold(f64::INFINITY, f64::min))
    }
}

pub struct Parts {
    /// The number that the first has in the picture.
    pub first: usize,
    pub parts: Vec<Part>,
    /// From the part that makes a value to the part that reads it.
    pub wires: BTreeSet<(usize, usize)>,
}

/// What makes two things one part.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Key<'a> {
    One(usize, u32),
    /// The integers of one variable.
    Variable(Span, &'a str),
    Place(Span),
    /// Lines from this one on.
    Lines(FileId, usize, usize),
}

impl Parts {
    pub fn new(compiled: &Compiled, sources: &Sources) -> Self {
        let items = items(compiled);
        let mut parts: Vec<Part> = Vec::new();
        let mut part_of = vec![None; compiled.design.top.nodes.len()];
        for role in [Role::Input, Role::State, Role::Shared, Role::Operation, Role::Control, Role::Output] {
            let are_registers = role == Role::State && compiled.design.controller.is_some();
            let mut groups: Vec<_> =
                group(items.iter().filter(|item| item.role == role).collect(), are_registers, sources);
            if role == Role::Operation {
                groups.sort_by(|a, b| a.1[0].busy[0].start.total_cmp(&b.1[0].busy[0].start));
            }
            for (key, members) in groups {
                members
                    .iter()
                    .flat_map(|item| &item.nodes)
                    .for_each(|node| part_of[node.index()] = Some(parts.len()));
                parts.push(part(key, &members, sources));
            }
        }
        Parts { first: 0, wires: wires(compiled, &part_of), parts }
    }

    /// Each piece of source, with the number of its part.
    pub fn spans(&self) -> impl Iterator<Item = (Span, usize)> {
        self.parts
            .iter()
            .zip(self.first..)
            .flat_map(|(part, at)| part.spans.iter().map(move |&span| (span, at)))
    }

    pub fn has_work_in(&self, scope: Scope) -> bool {
        self.parts.iter().any(|part| part.work.get(&scope).is_some_and(|work| !work.busy.is_empty()))
    }
}

/// One group for each item, or else for each variable or place, or else for each line or run of lines.
fn group<'a>(items: Vec<&'a Item>, are_registers: bool, sources: &Sources) -> Vec<(Key<'a>, Vec<&'a Item>)> {
    let by = |key: &dyn Fn(&'a Item) -> Key<'a>| {
        let mut groups: BTreeMap<Key, Vec<&Item>> = BTreeMap::new();
        items.iter().for_each(|item| groups.entry(key(item)).or_default().push(item));
        Vec::from_iter(groups)
    };
    let lines = |count: usize| {
        by(&|item| Key::Lines(item.span.file, (sources.line(item.span) - 1) / count * count + 1, count))
    };
    let mut groups = by(&|item| Key::One(item.identity.0, item.identity.1));
    if are_registers && groups.len() > MOST_REGISTERS {
        groups = by(&|item| {
            Key::Variable(
                item.span,
                item.name.iter().flat_map(|name| name.split('[')).next().unwrap_or_default(),
            )
        });
    }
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
        (Key::Variable(_, name), _) => name.into(),
        _ => text,
    };
    let is_one = matches!(key, Key::One(..));
    let mut in_scope: BTreeMap<Scope, Vec<&Item>> = BTreeMap::new();
    members.iter().for_each(|item| in_scope.entry(item.scope).or_default().push(item));
    let work = |members: &[&Item]| Work {
        count: count(members),
        busy: members.iter().flat_map(|item| &item.busy).copied().collect(),
        under_way: members.iter().filter_map(|item| item.under_way).collect(),
        limits_ii: members.iter().any(|item| item.limits_ii),
    };
    Part {
        role: first.role,
        tag: if members.iter().all(|item| item.tag == first.tag) { first.tag.clone() } else { String::new() },
        label: shorten(&label, LABEL_LENGTH),
        count: count(members),
        spans: members.iter().filter_map(|item| item.used_at).take(MOST_OF_A_KIND).chain([span]).collect(),
        work: in_scope.into_iter().map(|(scope, members)| (scope, work(&members))).collect(),
        routed: first.role == Role::Shared && count(members) > 1,
        exclusive: is_one && first.role != Role::Control,
    }
}

/// One thing that works in several scopes counts once.
fn count(members: &[&Item]) -> usize {
    let thing =
        |item: &&Item| if item.role == Role::Shared { item.nodes[0].index() } else { item.identity.0 };
    members.iter().map(thing).collect::<BTreeSet<usize>>().len()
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
    wires.extend(shown_results(compiled, part_of));
    wires
}

/// The wires to the result of a kernel from the registers that show it.
fn shown_results(Compiled { design, .. }: &Compiled, part_of: &[Option<usize>]) -> Vec<(usize, usize)> {
    let Some(controller) = &design.controller else { return Vec::new() };
    let nodes = || design.top.nodes.iter().zip(part_of);
    let result =
        nodes().find(|(node, _)| node.kind == Kind::Output(controller.done)).and_then(|(_, &part)| part);
    let shown: BTreeSet<_> = controller.results.iter().flatten().collect();
    let stores = nodes().filter(|(node, _)| {
        matches!(node.kind, Kind::Store(state) if shown.contains(&controller.ports[state].register))
    });
    stores.filter_map(|(_, part)| part.zip(result)).collect()
}
