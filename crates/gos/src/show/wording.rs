//! The words that all pictures use for a design's figures, and for its loops, heads, transitions and streams.

use std::path::Path;

use gos_backend::internal::Compiled;
use gos_backend::internal::dataflow::controller::{Flow, HeadId, LoopId, RegionId, START, TransitionId};
use gos_backend::internal::network::{NetworkReport, ProcessFigures, StreamFigures};

use super::shorten;

/// A picture names this many settings.
const MOST_SETTINGS: usize = 12;

/// The II and the latency of a whole run, or of a pass of a process.
pub fn figures(Compiled { design, schedule, part, report, .. }: &Compiled) -> String {
    let (ii, latency) = (schedule.run_ii(), schedule.run_latency());
    if design.process().is_some() {
        return pass_figures(report.ii, !report.loops.is_empty(), schedule.latency);
    }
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

fn pass_figures(ii: u64, has_loops: bool, depth: u32) -> String {
    format!("II {}{ii}, depth {depth}", if has_loops { "at least " } else { "" })
}

/// What its box in a network says.
pub fn process_lines(process: &ProcessFigures) -> [String; 2] {
    let figures = pass_figures(process.ii, !process.loops.is_empty(), process.depth);
    [format!("process {}", shorten(&process.name, 32)), figures]
}

/// What its box in a network says.
pub fn stream_lines(stream: &StreamFigures) -> [String; 2] {
    let declaration = format!("{} {}: {}", stream.kind, shorten(&stream.name, 32), shorten(&stream.ty, 32));
    [declaration, stream.summary().unwrap_or_else(|| "no buffer".into())]
}

pub fn setting_lines(NetworkReport { settings, .. }: &NetworkReport) -> Vec<String> {
    let lines = settings.iter().map(|each| shorten(&format!("setting {}: {}", each.name, each.ty), 72));
    let more = settings.len().saturating_sub(MOST_SETTINGS);
    lines.take(MOST_SETTINGS).chain((more > 0).then(|| format!("and {more} more"))).collect()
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

/// In the order of the program, and not in that in which they were numbered.
pub fn heads_in_order(flow: &Flow) -> Vec<HeadId> {
    let mut heads: Vec<_> = flow.heads.indices().collect();
    heads.sort_by_key(|&head| (!is_way_in(flow, head), place(flow, head)));
    heads
}

/// Where a head is in the program. A siding is at the `receive` for which it waits.
fn place(flow: &Flow, head: HeadId) -> RegionId {
    let region = &flow.regions[flow.heads[head]];
    if region.is_siding { region.successors[0] } else { flow.heads[head] }
}

/// Whether only a reset leads to a head of a process.
pub fn is_way_in(flow: &Flow, head: HeadId) -> bool {
    flow.process.as_ref().is_some_and(|process| head == process.first_head && flow.heads[head] != 0)
}

pub fn head_name(flow: &Flow, head: HeadId) -> String {
    let region = place(flow, head);
    if let Some(port) = flow.regions[region].transfer {
        let (stream, earlier) =
            (&flow.ports()[port], flow.transfers(port).filter(|&other| other < region).count());
        let number =
            if flow.transfers(port).count() > 1 { format!(" #{}", earlier + 1) } else { String::new() };
        return format!(
            "{} {}{number}",
            if stream.is_sent { "send" } else { "receive" },
            shorten(&stream.name, 24)
        );
    }
    match flow.loops.rposition(|each| each.regions.start == region) {
        _ if is_way_in(flow, head) => "reset".into(),
        _ if region == 0 => "start".into(),
        Some(id) => loop_name(id),
        None => "join".into(),
    }
}

/// Its interval, after the loops that it takes round again.
pub fn transition_label(flow: &Flow, id: TransitionId, interval: u32) -> String {
    let transition = &flow.transitions[id];
    let idle = if flow.process.is_some() { "wait" } else { "no run" };
    let Some(exit) = flow.exits[id] else { return format!("{idle}: {interval}") };
    let (from, to) = (place(flow, transition.from), place(flow, transition.to));
    let repeated = flow.loops.iter_enumerated().filter(|(_, each)| {
        let first = each.regions.start;
        let passes_first = first != from && transition.regions.contains(&first);
        each.regions.contains(&from) && (passes_first || first == to && each.regions.contains(&exit))
    });
    let numbers: Vec<String> = repeated.map(|(id, _)| (id.index() + 1).to_string()).collect();
    match &numbers[..] {
        [] if flow.process.is_some() && from == to => format!("pass: {interval}"),
        [] if (transition.from, transition.to) == (START, START) => format!("whole run: {interval}"),
        [] => interval.to_string(),
        [only] => format!("loop {only}: {interval}"),
        [first, .., last] if numbers.len() > 2 => format!("loops {first}…{last}: {interval}"),
        _ => format!("loops {}: {interval}", numbers.join(", ")),
    }
}
