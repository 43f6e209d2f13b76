//! The figures of each loop that stays one.

use gos_frontend::{Sources, Span};
use serde::Serialize;

use crate::internal::dataflow::controller::{LoopId, RegionId};
use crate::internal::dataflow::{Design, Kind};
use crate::internal::schedule::{Limit, Schedule};

/// One `while` or `share for`, at one of its uses.
#[derive(Clone, Debug, Serialize)]
pub struct LoopFigures {
    /// Its header.
    #[serde(skip)]
    pub span: Span,
    /// `while` or `share for`.
    pub kind: &'static str,
    /// The file.
    pub file: String,
    /// The line, counted from 1.
    pub line: usize,
    /// How often it goes round, if that is constant.
    pub trips: Option<u64>,
    /// The iterations of one trip, each on a copy of the body.
    pub copies: u32,
    /// The cycles from the start of a trip to that of the next; with loops inside, the fewest.
    pub ii: u64,
    /// The cycles from the start of a trip, or of its last inner iteration, until its last store.
    pub depth: u32,
    /// What keeps the II from being smaller; `None` at an II of 1.
    pub limit: Option<String>,
}

pub fn of(design: &Design, schedule: &Schedule, sources: &Sources) -> Vec<LoopFigures> {
    let (Some(controller), Some(timing)) = (&design.controller, &schedule.controller) else {
        return Vec::new();
    };
    let flow = &controller.flow;
    let ends = design.top.nodes.iter().zip(&schedule.top).filter_map(|(node, time)| match node.kind {
        Kind::Store(state) => Some((controller.ports[state].region, time.cycle)),
        Kind::Send(call, _) | Kind::Receive(call, _) => Some((design.calls[call].region?, time.cycle)),
        _ => None,
    });
    let ends: Vec<(RegionId, u32)> = ends.collect();
    let figures = |id: LoopId| {
        let each = &flow.loops[id];
        let iteration =
            flow.iteration(id).or_else(|| timing.slowest(flow, |exit| each.regions.contains(&exit)));
        let limit = match iteration.filter(|_| flow.is_innermost(id)) {
            Some(iteration) => &timing.limits[iteration],
            None => &Limit::InnerLoops,
        };
        LoopFigures {
            span: each.span,
            kind: if each.is_while { "while" } else { "share for" },
            file: sources.file(each.span.file).name.clone(),
            line: sources.line(each.span),
            trips: each.trips,
            copies: each.copies,
            ii: timing.trips[id],
            depth: ends
                .iter()
                .filter(|(region, _)| each.regions.contains(region))
                .map(|(_, cycle)| cycle + 1)
                .max()
                .unwrap_or(1),
            limit: super::describe(limit, design).filter(|_| timing.trips[id] > 1),
        }
    };
    flow.loops.indices().map(figures).collect()
}

impl LoopFigures {
    /// Its figures in words, without its place.
    pub fn summary(&self) -> String {
        let copies = if self.copies > 1 { format!(" of {} iterations", self.copies) } else { String::new() };
        let trips = self.trips.map(|trips| {
            format!(", {trips} {}{copies}", if self.copies > 1 { "trips" } else { "iterations" })
        });
        let limit = self.limit.as_ref().map(|limit| format!("; the II is set by {limit}"));
        format!(
            "II {}, depth {}{}{}",
            self.ii,
            self.depth,
            trips.unwrap_or_default(),
            limit.unwrap_or_default()
        )
    }
}
