//! The words that all pictures use for a design's figures, and for its loops, heads and transitions.

use std::path::Path;

use gos_backend::internal::Compiled;
use gos_backend::internal::dataflow::controller::{Flow, HeadId, LoopId, START, TransitionId};

use super::shorten;

/// The II and the latency of a whole run.
pub fn figures(Compiled { design, schedule, part, .. }: &Compiled) -> String {
    let (ii, latency) = (schedule.run_ii(), schedule.run_latency());
    if let Some(outer) = part.as_ref().map(|part| &part.report) {
        return format!(
            "II {}, latency {}, around a core with II {ii}, latency {latency}",
            outer.ii, outer.latency
        );
    }
    match design.has_fixed_timing() {
        true => format!("II {ii}, latency {latency}"),
        false => format!("variable timing, II at least {ii}, latency at least {latency}"),
    }
}

pub fn loop_name(id: LoopId) -> String {
    format!("loop {}", id.index() + 1)
}

/// Its number, kind and place.
pub fn loop_place(compiled: &Compiled, id: LoopId) -> String {
    let each = &compiled.report.loops[id.index()];
    let file = Path::new(&each.file).file_name().unwrap_or_default().to_string_lossy();
    format!("{}, {} at {}:{}", loop_name(id), each.kind, shorten(&file, 40), each.line)
}

/// Its place and its figures.
pub fn loop_line(compiled: &Compiled, id: LoopId) -> String {
    format!("{}: {}", loop_place(compiled, id), shorten(&compiled.report.loops[id.index()].summary(), 140))
}

pub fn head_name(flow: &Flow, head: HeadId) -> String {
    match flow.loops.rposition(|each| each.regions.start == flow.heads[head]) {
        _ if head == START => "start".into(),
        Some(id) => loop_name(id),
        None => "join".into(),
    }
}

/// Its interval, after the loops that it takes round again.
pub fn transition_label(flow: &Flow, id: TransitionId, interval: u32) -> String {
    let transition = &flow.transitions[id];
    let Some(exit) = flow.exits[id] else { return format!("no run: {interval}") };
    let (from, to) = (flow.heads[transition.from], flow.heads[transition.to]);
    let repeated = flow.loops.iter_enumerated().filter(|(_, each)| {
        let first = each.regions.start;
        let passes_first = first != from && transition.regions.contains(&first);
        each.regions.contains(&from) && (passes_first || first == to && each.regions.contains(&exit))
    });
    let numbers: Vec<String> = repeated.map(|(id, _)| (id.index() + 1).to_string()).collect();
    match &numbers[..] {
        [] if (transition.from, transition.to) == (START, START) => format!("whole run: {interval}"),
        [] => interval.to_string(),
        [only] => format!("loop {only}: {interval}"),
        [first, .., last] if numbers.len() > 2 => format!("loops {first}…{last}: {interval}"),
        _ => format!("loops {}: {interval}", numbers.join(", ")),
    }
}
