//! The cycles in which the parts of a built design work, found by their places in the source.

use std::collections::BTreeSet;

use gos_backend::internal::Compiled;
use gos_backend::internal::dataflow::{CallId, Kind, Node, NodeId, StateId, UnitId};
use gos_frontend::syntax::ast::{BinderId, BinderKind, Pattern, Statement, Term, TermKind};
use gos_frontend::{Analysis, Span};

use super::places::{covers, is_in_root};
use super::tree::statements;
use crate::show::scopes::{Scope, Scopes};
use crate::show::wording;

/// The most uses or cycles that one hover lists.
const MOST_LISTED: usize = 12;

#[derive(Clone, Copy)]
pub struct Timing<'a> {
    pub compiled: &'a Compiled,
    /// Its name, if it is a process.
    pub process: Option<&'a str>,
    pub analysis: &'a Analysis,
    pub scopes: &'a Scopes,
}

/// What a cycle counts from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Frame {
    Top(Scope),
    Call(UnitId),
}

/// A node, and its cycle in a frame.
type Timed<'a> = (&'a Node, Frame, u32);

impl<'a> Timing<'a> {
    pub fn of_design(self) -> String {
        let mut sentence = wording::figures(self.compiled) + ".";
        sentence[..1].make_ascii_uppercase();
        sentence
    }

    /// The figures of the loop whose header is at a byte, and the place of that. Its uses may differ in them.
    pub fn of_loop(self, at: u32) -> Option<(Vec<String>, Span)> {
        let loops = &self.compiled.report.loops;
        let spans = loops.iter().map(|each| each.span).filter(|&span| covers(span, at));
        let span = spans.min_by_key(|span| span.end - span.start)?;
        let mut seen = BTreeSet::new();
        let uses = loops.iter().filter(|each| each.span == span);
        let sentences = uses.map(|each| format!("`{}`{}: {}.", each.kind, self.owner("in"), each.summary()));
        Some((sentences.filter(|sentence| seen.insert(sentence.clone())).take(MOST_LISTED).collect(), span))
    }

    /// The innermost operation at a byte, and its place.
    pub fn of_operation(self, at: u32) -> Option<(Vec<String>, Span)> {
        let operations = || self.nodes().filter(|(node, ..)| matches!(node.kind, Kind::Op(_)));
        let spans = operations().map(|(node, ..)| node.origin.span).filter(|&span| covers(span, at));
        let span = spans.min_by_key(|span| span.end - span.start)?;
        Some((self.sentences("Works", operations().filter(|(node, ..)| node.origin.span == span)), span))
    }

    /// What can be said of a binder whose name is written `here`.
    pub fn of_name(self, binder: BinderId, here: Span) -> Vec<String> {
        let design = &self.compiled.design;
        let declared = self.analysis.ast[binder];
        let matching = |verb, wanted: &dyn Fn(&Kind) -> bool| {
            let is_wanted = |(node, frame, _): &Timed| matches!(frame, Frame::Top(_)) && wanted(&node.kind);
            self.sentences(verb, self.nodes().filter(is_wanted))
        };
        match declared.kind {
            BinderKind::Share | BinderKind::Extern | BinderKind::Memory => {
                Vec::from_iter(self.uses(declared.span, here))
            }
            BinderKind::State => {
                let is_own = |state: &StateId| design.states[*state].span == declared.span;
                let read = matching("Read", &|kind| matches!(kind, Kind::Load(state) if is_own(state)));
                [read, matching("Written", &|kind| matches!(kind, Kind::Store(state) if is_own(state)))]
                    .concat()
            }
            BinderKind::Parameter => matching(
                "Taken",
                &|kind| matches!(kind, Kind::Input(port) if design.inputs.get(*port as usize).is_some_and(|input| input.span == declared.span)),
            ),
            BinderKind::Let => self.of_value(binder),
            _ => Vec::new(),
        }
    }

    /// When a process moves the items of the stream with this number.
    pub fn of_stream(self, stream: usize) -> Vec<String> {
        let ports = self.compiled.design.process().into_iter().flat_map(|process| &process.ports).zip(0..);
        let sentences = ports.filter(|(port, _)| port.stream == stream).flat_map(|(port, at)| {
            let is_own =
                |(node, frame, _): &Timed| matches!(frame, Frame::Top(_)) && node.kind == Kind::Output(at);
            self.sentences(if port.is_sent { "Sent" } else { "Taken" }, self.nodes().filter(is_own))
        });
        sentences.collect()
    }

    /// Several processes may use one definition.
    fn owner(self, preposition: &str) -> String {
        self.process.map_or(String::new(), |name| format!(" {preposition} `{name}`"))
    }

    /// Nodes carry names and not binders, so the place of the `let` tells namesakes apart.
    fn of_value(self, binder: BinderId) -> Vec<String> {
        let ast = &self.analysis.ast;
        let is_unique = ast.binders.iter().filter(|other| other.name == ast[binder].name).count() == 1;
        let value = statements(ast).find_map(|statement| match statement {
            Statement::Let(Pattern::Name(named), _, value) if *named == binder => Some(&ast[*value]),
            _ => None,
        });
        // The result of a shared circuit has the name that it got inside, and the place of the call.
        let callee = value.and_then(|value| match value.kind {
            TermKind::Call(function, _) => Some(ast[function].span),
            _ => None,
        });
        let is_own = |(node, ..): &Timed| {
            let name = node.origin.name.as_deref().and_then(|name| name.split(['[', '.']).next());
            let span = node.origin.span;
            let is_inside = |Term { span: whole, .. }: &Term| {
                whole.file == span.file && (whole.start..whole.end).contains(&span.start)
            };
            let is_result = matches!(node.kind, Kind::Receive(..)) && callee == Some(span);
            // A kernel keeps a value in a register of the same name.
            let is_kept = self.compiled.design.controller.is_some()
                && matches!(node.kind, Kind::Load(_) | Kind::Store(_));
            is_result
                || !is_kept && name == Some(ast.name(binder)) && (is_unique || value.is_some_and(is_inside))
        };
        self.sentences("Computed", self.nodes().filter(is_own))
    }

    /// A table of the calls of what is `declared`.
    fn uses(self, declared: Span, here: Span) -> Option<String> {
        let Compiled { design, schedule, .. } = self.compiled;
        let mut calls: Vec<CallId> = design.calls.indices().collect();
        calls.retain(|&call| design.units[design.calls[call].unit].span == declared);
        calls.sort_by_key(|&call| (design.calls[call].region, schedule.calls[call].cycle));
        let rows: Vec<String> = calls.iter().take(MOST_LISTED).map(|&call| self.row(call, here)).collect();
        let more = calls.len() - rows.len();
        let more = if more > 0 { format!("\n\nAnd {more} more.") } else { String::new() };
        let third = if design.controller.is_some() { "of" } else { "stage (scale, phase)" };
        let heading = format!("| use | cycles | {third} | copy |\n| --- | --- | --- | --- |");
        (!rows.is_empty()).then(|| format!("{heading}\n{}{more}\n\n{}", rows.join("\n"), self.of_design()))
    }

    fn row(self, id: CallId, here: Span) -> String {
        let Compiled { design, schedule, .. } = self.compiled;
        let (call, placed) = (&design.calls[id], schedule.calls[id]);
        let length = 1 + schedule.units[call.unit].outputs.iter().max().unwrap_or(&0);
        let (first, last, whole) = (placed.cycle, placed.cycle + length - 1, schedule.latency);
        let mark = if (call.span.file, call.span.start) == (here.file, here.start) { " (here)" } else { "" };
        let line = self.analysis.sources.line(call.span);
        let third = match self.port_of(id).filter(|_| design.controller.is_some()) {
            Some(port) => self.describe(Frame::Top(self.scopes.of(port)[0])),
            None => format!("({length}/{whole}, {first}/{whole})"),
        };
        format!("| line {line}{mark} | {first}–{last} | {third} | {} |", placed.copy)
    }

    fn port_of(self, id: CallId) -> Option<NodeId> {
        let nodes = &self.compiled.design.top.nodes;
        nodes.position(|node| matches!(node.kind, Kind::Send(call, _) | Kind::Receive(call, _) if call == id))
    }

    fn describe(self, frame: Frame) -> String {
        match frame {
            Frame::Top(Scope::Run) => "a run".into(),
            Frame::Top(Scope::Iteration(id)) => {
                let each = &self.compiled.report.loops[id.index()];
                let noun = if each.copies > 1 { "trip" } else { "iteration" };
                let file = if is_in_root(each.span) { "" } else { " of an imported file" };
                format!("each {noun} of the loop on line {}{file}", each.line)
            }
            Frame::Top(Scope::Transition) => "a transition between or after loops".into(),
            Frame::Top(Scope::Head(head)) => match &self.compiled.design.controller {
                Some(controller) if controller.flow.heads.len() > 1 => {
                    format!(
                        "a transition{} from `{}`",
                        self.owner("of"),
                        wording::head_name(&controller.flow, head)
                    )
                }
                _ => format!("a pass{}", self.owner("of")),
            },
            Frame::Call(unit) => format!("each call of `{}`", self.compiled.design.units[unit].name),
        }
    }

    /// Every node but the constants, which have no time.
    fn nodes(self) -> impl Iterator<Item = Timed<'a>> {
        let Compiled { design, schedule, .. } = self.compiled;
        schedule
            .graphs(design)
            .flat_map(move |(unit, graph, times)| {
                graph.nodes.iter_enumerated().flat_map(move |(id, node)| {
                    let scopes = if unit.is_none() { self.scopes.of(id) } else { &[] };
                    let frames = scopes.iter().map(|&scope| Frame::Top(scope)).chain(unit.map(Frame::Call));
                    frames.map(move |frame| (node, frame, times[id].cycle))
                })
            })
            .filter(|(node, ..)| !matches!(node.kind, Kind::Const(_)))
    }

    /// Says when the nodes work: one sentence for each frame.
    fn sentences(self, verb: &str, nodes: impl Iterator<Item = Timed<'a>>) -> Vec<String> {
        let distinct: BTreeSet<(Frame, u32)> = nodes.map(|(_, frame, cycle)| (frame, cycle)).collect();
        let sentence = |times: &[(Frame, u32)]| {
            let cycles: Vec<String> = times.iter().map(|(_, cycle)| cycle.to_string()).collect();
            let when = match &cycles[..] {
                [only] => format!("cycle {only}"),
                [first, .., last] if cycles.len() > MOST_LISTED => format!("cycles from {first} to {last}"),
                _ => format!("cycles {}", cycles.join(", ")),
            };
            format!("{verb} in {when} of {}.", self.describe(times[0].0))
        };
        // The copies of one loop have one description.
        let mut seen = BTreeSet::new();
        Vec::from_iter(distinct)
            .chunk_by(|one, other| one.0 == other.0)
            .map(sentence)
            .filter(|sentence| seen.insert(sentence.clone()))
            .take(MOST_LISTED)
            .collect()
    }
}
