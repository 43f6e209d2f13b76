//! The slowest cycle of a build, by the delay model.

use gos_frontend::{Sources, Span};
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::internal::dataflow::{CallId, Design, Graph, Kind, NodeId};
use crate::internal::delay::DelayModel;
use crate::internal::options::Options;
use crate::internal::schedule::{Schedule, Time};

/// The longest chain of logic between two registers.
#[derive(Clone, Debug, Serialize)]
pub struct CriticalPath {
    /// The fastest clock that it allows.
    pub estimated_mhz: f64,
    /// The lines of source that it runs through, in order.
    pub steps: Vec<PathStep>,
}

/// The part of a path that one line of source accounts for.
#[derive(Clone, Debug, Serialize)]
pub struct PathStep {
    /// The file.
    pub file: String,
    /// The line, counted from 1.
    pub line: usize,
    /// The picoseconds from the start of the cycle to the end of this part.
    pub end_ps: u32,
}

pub(super) fn critical_path(
    design: &Design,
    schedule: &Schedule,
    sources: &Sources,
    options: &Options,
) -> CriticalPath {
    let path = Paths::new(design, schedule).longest();
    let mut steps: Vec<PathStep> = Vec::new();
    for &(span, end_ps) in &path {
        let (file, line) = (&sources.file(span.file).name, sources.line(span));
        match steps.last_mut() {
            Some(last) if (&last.file, last.line) == (file, line) => last.end_ps = end_ps,
            _ => steps.push(PathStep { file: file.clone(), line, end_ps }),
        }
    }
    let mhz = DelayModel::of(options.target).clock_mhz(path.last().map_or(0, |&(_, end_ps)| end_ps.into()));
    CriticalPath { estimated_mhz: (mhz * 10.0).round() / 10.0, steps }
}

/// A node of the top graph, or of a unit as one call runs it.
type Point = (Option<CallId>, NodeId);

/// The design as one graph, in which each call leads through its unit.
struct Paths<'a> {
    design: &'a Design,
    schedule: &'a Schedule,
    sends: FxHashMap<(CallId, u32), NodeId>,
}

impl<'a> Paths<'a> {
    fn new(design: &'a Design, schedule: &'a Schedule) -> Self {
        let sends = design.top.nodes.iter_enumerated().filter_map(|(id, node)| match node.kind {
            Kind::Send(call, at) => Some(((call, at), id)),
            _ => None,
        });
        Paths { design, schedule, sends: sends.collect() }
    }

    /// `None` for a call of an extern or a memory.
    fn graph(&self, call: Option<CallId>) -> Option<&'a Graph> {
        call.map_or(Some(&self.design.top), |call| self.design.callee(call).kind.graph())
    }

    fn time(&self, (call, id): Point) -> Time {
        let Some(call) = call else { return self.schedule.top[id] };
        let time = self.schedule.units[self.design.calls[call].unit].nodes[id];
        Time { cycle: self.schedule.calls[call].cycle + time.cycle, ..time }
    }

    /// The points of a graph, apart from constants, which have no time.
    fn points(&self, call: Option<CallId>) -> impl Iterator<Item = Point> {
        let timed = |graph: &'a Graph| graph.nodes.indices().filter(|&id| graph.constant(id).is_none());
        self.graph(call).into_iter().flat_map(timed).map(move |id| (call, id))
    }

    /// What a point waits for last in its own cycle.
    fn before(&self, point @ (call, id): Point) -> Option<Point> {
        let graph = self.graph(call)?;
        let sources: Vec<Point> = match (&graph[id].kind, call) {
            (&Kind::Input(at), Some(call)) => {
                self.sends.get(&(call, at)).map(|&send| (None, send)).into_iter().collect()
            }
            (&Kind::Receive(call, at), _) => {
                let inside = self.graph(Some(call))?;
                self.points(Some(call)).filter(|&(_, id)| inside[id].kind == Kind::Output(at)).collect()
            }
            _ => graph[id]
                .operands
                .iter()
                .filter(|&&id| graph.constant(id).is_none())
                .map(|&id| (call, id))
                .collect(),
        };
        let same_cycle =
            sources.into_iter().filter(|&source| self.time(source).cycle == self.time(point).cycle);
        same_cycle.max_by_key(|&source| self.time(source).end_ps)
    }

    /// The source and the end of each step that takes time, on the path that ends latest in its cycle.
    fn longest(&self) -> Vec<(Span, u32)> {
        let one_call_each: std::collections::BTreeMap<_, _> =
            self.design.calls.iter_enumerated().map(|(id, call)| (call.unit, Some(id))).collect();
        let points = one_call_each.into_values().chain([None]).flat_map(|call| self.points(call));
        let end = points.max_by_key(|&point| self.time(point).end_ps);
        let step = |point @ (call, id): Point| {
            let time = self.time(point);
            Some((self.graph(call)?[id].origin.span, time.end_ps)).filter(|_| time.end_ps - time.start_ps > 1)
        };
        let mut path: Vec<_> =
            std::iter::successors(end, |&point| self.before(point)).filter_map(step).collect();
        path.reverse();
        path
    }
}
