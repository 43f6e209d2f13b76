//! Messages for a schedule that misses the II or the clock that was asked for.

use std::cmp::Reverse;

use gos_frontend::diagnostic::count;
use gos_frontend::{Diagnostic, Span};

use super::{Limit, Schedule};
use crate::internal::dataflow::{Design, NodeId, StateId, Unit, UnitId, UnitKind};
use crate::internal::delay::DelayModel;
use crate::internal::options::Options;

/// More places than this bury the message.
const MOST_LABELS: usize = 8;

/// The most cycles that `--latency` adds.
const MOST_PADDING: u64 = 1 << 15;

fn nanoseconds(ps: u64) -> String {
    format!("{:.1} ns", ps as f64 / 1000.0)
}

/// Why `schedule.ii` is more than `wanted`. `working_clock` is a clock at which it is not.
pub fn missed_ii(
    design: &Design,
    schedule: &Schedule,
    options: &Options,
    working_clock: Option<f64>,
) -> Diagnostic {
    let wanted = options.ii.unwrap_or(schedule.ii);
    let (mut error, other_ways) = match &schedule.limit {
        Limit::Unit(unit) => busy_unit(design, *unit, wanted, schedule.ii),
        Limit::Recurrence { states, nodes, span } => {
            slow_recurrence(design, schedule, options, (states, nodes, *span))
        }
        Limit::InnerLoops => long_loops(design, schedule, wanted),
        Limit::Nothing | Limit::Decision => (
            Diagnostic::error(format!("`--ii {wanted}` cannot be met")).label(design.span, ""),
            String::new(),
        ),
    };
    if !schedule.ii_is_least {
        error = error.note(
            "the search ended without proving that no such schedule exists; `--max-solver-effort` raises its limit",
        );
    }
    let slower = working_clock.map(|mhz| format!(" or `--clock {mhz}`")).unwrap_or_default();
    error.help(format!("`--ii {}`{slower} would work{other_ways}", schedule.run_ii()))
}

/// Refuses `--ii` and `--latency` for a design whose runs differ in length.
pub fn require_fixed_timing(design: &Design, options: &Options) -> Result<(), Diagnostic> {
    let flag = options.ii.map(|_| "--ii").or(options.latency.map(|_| "--latency"));
    let mut loops = design.controller.iter().flat_map(|controller| &controller.flow.loops);
    let (Some(flag), Some(each)) = (flag, loops.find(|each| each.trips.is_none() || each.is_conditional))
    else {
        return Ok(());
    };
    let cause = match (each.is_while, each.trips) {
        (true, _) => "how often this goes round depends on the data",
        (_, None) => "its bounds are run-time values",
        _ => "a run-time `if` decides whether this runs",
    };
    Err(Diagnostic::error(format!("`{flag}` needs fixed timing, and this design's is variable"))
        .label(each.span, cause)
        .help(format!(
            "leave out `{flag}`, or write a `share for` with constant bounds and put the `if` inside it"
        )))
}

/// The cycles by which the result must wait, to have the latency asked for.
pub fn padding(design: &Design, schedule: &Schedule, options: &Options) -> Result<u32, Diagnostic> {
    let (least, Some(wanted)) = (schedule.run_latency(), options.latency) else { return Ok(0) };
    let refusal = |message: String| Diagnostic::error(message).label(design.span, "");
    match wanted.checked_sub(least) {
        Some(cycles) if cycles <= MOST_PADDING => Ok(cycles as u32),
        Some(_) => Err(refusal(format!("`--latency {wanted}` is too far above the least possible, {least}"))
            .note("the result waits in a register for each cycle between the two")
            .help(format!("ask for at most {}", least + MOST_PADDING))),
        None => Err(refusal(format!(
            "`--latency {wanted}` cannot be met at {} MHz: the least possible is {least}",
            options.clock_mhz
        ))
        .help(format!(
            "`--latency {least}` would work; a slower `--clock` or fewer shared circuits may allow less"
        ))),
    }
}

fn long_loops(design: &Design, schedule: &Schedule, wanted: u32) -> (Diagnostic, String) {
    let mut error = Diagnostic::error(format!(
        "`--ii {wanted}` cannot be met: with its loops a run needs {} cycles",
        schedule.run_ii()
    ));
    let timed = design.controller.iter().zip(&schedule.controller);
    let mut loops: Vec<_> =
        timed.flat_map(|(controller, timing)| controller.flow.loops.iter().zip(&timing.trips)).collect();
    loops.sort_by_key(|&(each, &cycles)| Reverse(each.trips.unwrap_or(1).saturating_mul(cycles)));
    for (each, &cycles) in loops.into_iter().take(MOST_LABELS) {
        error = error.label(
            each.span,
            format!(
                "goes round {} times, in {} each",
                each.trips.unwrap_or(1),
                count(cycles as usize, "cycle")
            ),
        );
    }
    (error.label(design.span, ""), "; or build more copies of a loop's body with `share[k] for`".into())
}

fn busy_unit(design: &Design, id: UnitId, wanted: u32, needed: u32) -> (Diagnostic, String) {
    let unit = &design.units[id];
    let mut uses: Vec<Span> =
        design.calls.iter().filter(|call| call.unit == id).map(|call| call.span).collect();
    let count = uses.len();
    let each_run = if count == 1 { "its one use".into() } else { format!("its {count} uses") };
    let message = format!(
        "`--ii {wanted}` cannot be met: {} needs {needed} cycles for {each_run} in a run",
        describe(unit)
    );
    let mut error = Diagnostic::error(message).label(unit.span, "its uses take turns");
    uses.sort_unstable();
    for same in uses.chunk_by(|a, b| a == b).take(MOST_LABELS) {
        error = error.label(
            same[0],
            if same.len() == 1 { "used here".into() } else { format!("used {} times here", same.len()) },
        );
    }
    let other_ways = match unit.kind {
        UnitKind::ReadPort(_) | UnitKind::WritePort(_) => {
            "; so would fewer accesses, or an array in `state`".into()
        }
        UnitKind::Logic(_) => {
            format!("; or allow more copies with `share[{}]`", (count as u32).div_ceil(wanted))
        }
        UnitKind::Extern(_) if count > 1 => "; or allow more copies with `share[k]`".into(),
        UnitKind::Extern(_) | UnitKind::Assertion(_) => String::new(),
    };
    (error, other_ways)
}

fn describe(unit: &Unit) -> String {
    let name = &unit.name;
    match (&unit.kind, unit.kind.port_name()) {
        (_, Some(port)) => format!("the {port} port of `{name}`"),
        (UnitKind::Extern(module), _) if module.name == *name => format!("the extern `{name}`"),
        _ => format!("the shared circuit `{name}`"),
    }
}

/// The logic on a recurrence, without the time that it spends in shared circuits, externs and memories.
pub fn logic_on(schedule: &Schedule, nodes: &[NodeId]) -> u64 {
    nodes.iter().map(|&id| u64::from(schedule.top[id].end_ps - schedule.top[id].start_ps)).sum()
}

fn slow_recurrence(
    design: &Design,
    schedule: &Schedule,
    options: &Options,
    (states, nodes, declared): (&[StateId], &[NodeId], Span),
) -> (Diagnostic, String) {
    let called = |id: NodeId| design.top[id].kind.call().map(|call| &design.calls[call]);
    let name = match (states.first(), called(nodes[0])) {
        (_, Some(call)) => &design.units[call.unit].name,
        (Some(&state), None) => design.states[state].source_name(),
        (None, None) => "the store",
    };
    let (wanted, mhz) = (options.ii.unwrap_or(schedule.ii), options.clock_mhz);
    let message = format!(
        "`--ii {wanted}` cannot be met at {mhz} MHz: the loop through `{name}` needs {} cycles",
        schedule.ii
    );
    let mut error =
        Diagnostic::error(message).label(declared, "each run needs what the run before stored here");

    let mut operations: Vec<(Span, u64)> = Vec::new();
    let mut calls = 0;
    for &id in nodes {
        let (span, delay) = (design.top[id].origin.span, logic_on(schedule, &[id]));
        if let Some(call) = called(id) {
            calls += 1;
            if calls <= MOST_LABELS {
                error = error.label(call.span, format!("waits for {}", describe(&design.units[call.unit])));
            }
        } else if let Some(known) = operations.iter_mut().find(|known| known.0 == span) {
            known.1 += delay;
        } else if delay > 0 && operations.len() < MOST_LABELS {
            operations.push((span, delay));
        }
    }
    for (place, (span, delay)) in (1..).zip(operations) {
        error = error.label(span, format!("operation {place} takes {}", nanoseconds(delay)));
    }
    let reads = nodes
        .iter()
        .filter_map(|&id| called(id))
        .filter(|call| matches!(design.units[call.unit].kind, UnitKind::ReadPort(_)));
    let reads = reads.count();
    if reads >= wanted as usize {
        let note = format!(
            "a RAM gives its word a cycle after it gets the address, so with {} on it the loop needs more than {} at any clock",
            count(reads, "read"),
            count(reads, "cycle")
        );
        return (error.note(note), "; so might an array in `state`, which is read at once".into());
    }
    let besides = if calls > 0 { format!(" besides its {calls} calls") } else { String::new() };
    let (delay, budget) = (nanoseconds(logic_on(schedule, nodes)), nanoseconds(schedule.budget_ps.into()));
    let note = format!("the loop has {delay} of logic{besides}, and a cycle has room for {budget}");
    (error.note(note), "; or move work that does not need the stored value out of the loop".into())
}

/// A warning if some operation could not be cut to fit a cycle.
pub fn missed_clock(design: &Design, schedule: &Schedule, options: &Options) -> Option<Diagnostic> {
    let nodes = schedule.graphs(design).flat_map(|(_, graph, times)| graph.nodes.iter().zip(times));
    let (node, delay) =
        nodes.map(|(node, time)| (node, time.end_ps - time.start_ps)).max_by_key(|&(_, delay)| delay)?;
    let reachable = DelayModel::of(options.target).clock_mhz(delay.into()).floor();
    (delay > schedule.budget_ps).then(|| {
        Diagnostic::warning(format!("the design is unlikely to reach {} MHz", options.clock_mhz))
            .label(
                node.origin.span,
                format!("takes about {} and cannot be cut further", nanoseconds(delay.into())),
            )
            .note(format!(
                "the rest is still cut for {} MHz, which can cost cycles and registers",
                options.clock_mhz
            ))
            .help(format!("expect about {reachable} MHz, or ask for `--clock {reachable}`"))
    })
}
