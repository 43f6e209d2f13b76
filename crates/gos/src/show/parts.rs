//! The parts that a picture shows: the items of a run, grouped until they are few.

use std::collections::{BTreeMap, BTreeSet};

use gos_backend::internal::Compiled;
use gos_frontend::source::FileId;
use gos_frontend::{Sources, Span};

use super::items::{Busy, Item, Role, items};
use super::shorten;

/// More parts of one kind than this are grouped.
const MOST_OF_A_KIND: usize = 40;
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
    pub busy: Vec<Busy>,
    /// When a call is still on its way, though the next may start.
    pub under_way: Vec<Busy>,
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
        tag: if members.iter().all(|item| item.tag == first.tag) { first.tag.clone() } else { String::new() },
        label: shorten(&label, LABEL_LENGTH),
        count: if first.role == Role::Output { 1 } else { members.len() },
        spans: members.iter().filter_map(|item| item.used_at).take(MOST_OF_A_KIND).chain([span]).collect(),
        busy: members.iter().map(|item| item.busy).collect(),
        under_way: members.iter().filter_map(|item| item.under_way).collect(),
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
