//! The cycles in which the parts of a built design work, found by their places in the source.

use std::collections::BTreeSet;

use gos_backend::internal::Compiled;
use gos_backend::internal::dataflow::{CallId, Kind, Node, StateId, UnitId};
use gos_frontend::syntax::ast::{BinderId, BinderKind, Pattern, Statement, Term, TermKind};
use gos_frontend::{Analysis, Span};

use super::places::covers;
use super::tree::statements;

/// The most uses or cycles that one hover lists.
const MOST_LISTED: usize = 12;

#[derive(Clone, Copy)]
pub struct Timing<'a> {
    pub compiled: &'a Compiled,
    pub analysis: &'a Analysis,
}

/// A node, the shared circuit that it is inside, and its cycle from the start of that or of the run.
type Timed<'a> = (&'a Node, Option<UnitId>, u32);

impl<'a> Timing<'a> {
    pub fn of_design(self) -> String {
        let schedule = &self.compiled.schedule;
        format!("II {}, latency {}.", schedule.ii, schedule.latency)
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
            self.sentences(verb, self.nodes().filter(|(node, unit, _)| unit.is_none() && wanted(&node.kind)))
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
            let name = node.origin.name.as_deref().and_then(|name| name.split('[').next());
            let span = node.origin.span;
            let is_inside = |Term { span: whole, .. }: &Term| {
                whole.file == span.file && (whole.start..whole.end).contains(&span.start)
            };
            let is_result = matches!(node.kind, Kind::Receive(..)) && callee == Some(span);
            is_result || name == Some(ast.name(binder)) && (is_unique || value.is_some_and(is_inside))
        };
        self.sentences("Computed", self.nodes().filter(is_own))
    }

    /// A table of the calls of what is `declared`.
    fn uses(self, declared: Span, here: Span) -> Option<String> {
        let Compiled { design, schedule, .. } = self.compiled;
        let mut calls: Vec<CallId> = design.calls.indices().collect();
        calls.retain(|&call| design.units[design.calls[call].unit].span == declared);
        calls.sort_by_key(|&call| schedule.calls[call].cycle);
        let rows: Vec<String> = calls.iter().take(MOST_LISTED).map(|&call| self.row(call, here)).collect();
        let more = calls.len() - rows.len();
        let more = if more > 0 { format!("\n\nAnd {more} more.") } else { String::new() };
        let heading = "| use | cycles | stage (scale, phase) | copy |\n| --- | --- | --- | --- |";
        (!rows.is_empty()).then(|| format!("{heading}\n{}{more}\n\n{}", rows.join("\n"), self.of_design()))
    }

    fn row(self, id: CallId, here: Span) -> String {
        let Compiled { design, schedule, .. } = self.compiled;
        let (call, placed) = (&design.calls[id], schedule.calls[id]);
        let length = 1 + schedule.units[call.unit].outputs.iter().max().unwrap_or(&0);
        let (first, last, whole) = (placed.cycle, placed.cycle + length - 1, schedule.latency);
        let mark = if (call.span.file, call.span.start) == (here.file, here.start) { " (here)" } else { "" };
        let line = self.analysis.sources.line(call.span);
        format!(
            "| line {line}{mark} | {first}–{last} | ({length}/{whole}, {first}/{whole}) | {} |",
            placed.copy
        )
    }

    /// Every node but the constants, which have no time.
    fn nodes(self) -> impl Iterator<Item = Timed<'a>> {
        let Compiled { design, schedule, .. } = self.compiled;
        schedule
            .graphs(design)
            .flat_map(|(unit, graph, times)| {
                graph.nodes.iter().zip(times).map(move |(node, time)| (node, unit, time.cycle))
            })
            .filter(|(node, ..)| !matches!(node.kind, Kind::Const(_)))
    }

    /// Says when the nodes work: one sentence for the run, and one for each shared circuit.
    fn sentences(self, verb: &str, nodes: impl Iterator<Item = Timed<'a>>) -> Vec<String> {
        let distinct: BTreeSet<(Option<UnitId>, u32)> = nodes.map(|(_, unit, cycle)| (unit, cycle)).collect();
        let sentence = |times: &[(Option<UnitId>, u32)]| {
            let cycles: Vec<String> = times.iter().map(|(_, cycle)| cycle.to_string()).collect();
            let when = match &cycles[..] {
                [only] => format!("cycle {only}"),
                [first, .., last] if cycles.len() > MOST_LISTED => format!("cycles from {first} to {last}"),
                _ => format!("cycles {}", cycles.join(", ")),
            };
            match times[0].0 {
                Some(unit) => {
                    format!("{verb} in {when} of each call of `{}`.", self.compiled.design.units[unit].name)
                }
                None => format!("{verb} in {when} of a run."),
            }
        };
        Vec::from_iter(distinct)
            .chunk_by(|one, other| one.0 == other.0)
            .take(MOST_LISTED)
            .map(sentence)
            .collect()
    }
}
