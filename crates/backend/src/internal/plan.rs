//! From a program to an optimised design with a schedule that meets the II and the latency asked for.

use std::collections::BTreeMap;

use gos_frontend::core::Program;
use gos_frontend::internal::is_float_operator;
use gos_frontend::{Diagnostic, Limits, Span};

use crate::internal::circuit::{self, Estimate};
use crate::internal::dataflow::{Design, UnitKind};
use crate::internal::delay::DelayModel;
use crate::internal::exclusive::Merger;
use crate::internal::lower::{Choices, Forwarding};
use crate::internal::options::Options;
use crate::internal::pass::{Dumps, Pass};
use crate::internal::schedule::{self, Limit, Schedule, shortfall};
use crate::internal::{exclusive, lower, optimise, split, storage};

/// How many slower clocks are tried for the advice in an error.
const CLOCKS_TRIED: usize = 6;

/// A RAM adds under two cycles to a recurrence, so no write need be kept for longer than this.
const MOST_ROUNDS_FORWARDED: u32 = 2;

/// How often memories are given more hardware, in search of a smaller II.
const MOST_REMEDIES: usize = 10;

/// Between two forms of a filter, a cycle of latency counts as one part in so many of the area.
const AREA_PER_CYCLE: u64 = 64;
const MOST_CYCLES_COUNTED: u64 = 8;

/// The hardware that the memories declared at these places get besides one RAM.
#[derive(Clone, Default, PartialEq)]
struct Remedies {
    forwarding: Forwarding,
    read_copies: BTreeMap<Span, u32>,
}

/// The optimised design of a closed program, and a schedule for it that meets `options.ii` and `options.latency`.
pub fn plan(
    program: &Program,
    options: &Options,
    limits: &Limits,
    dumps: &mut Dumps,
) -> Result<(Design, Schedule), Diagnostic> {
    let (design, mut schedule) = fastest(program, options, limits, dumps)?;
    shortfall::require_fixed_timing(&design, options)?;
    if !meets_ii(&schedule, options) {
        return Err(shortfall::missed_ii(
            &design,
            &schedule,
            options,
            working_clock(program, &schedule, options, limits),
        ));
    }
    schedule.latency += shortfall::padding(&design, &schedule, options)?;
    Ok((design, schedule))
}

fn meets_ii(schedule: &Schedule, options: &Options) -> bool {
    options.ii.is_none_or(|wanted| schedule.run_ii() <= wanted.into())
}

/// Whether a schedule falls short of the II or the latency asked for.
pub(super) fn misses(schedule: &Schedule, options: &Options) -> bool {
    !meets_ii(schedule, options) || options.latency.is_some_and(|wanted| schedule.run_latency() > wanted)
}

/// The best plan, whether or not it meets the figures asked for.
pub(super) fn fastest(
    program: &Program,
    options: &Options,
    limits: &Limits,
    dumps: &mut Dumps,
) -> Result<(Design, Schedule), Diagnostic> {
    let program = &*storage::reshape(program, options, dumps)?;
    exclusive::best_plan(options, dumps, |merger, dumps| {
        with_remedies(program, options, merger, limits, dumps)
    })
}

/// Forwards the writes to the memories that limit an II, and copies a RAM whose reads miss the one asked for.
fn with_remedies(
    program: &Program,
    options: &Options,
    merger: &Merger,
    limits: &Limits,
    dumps: &mut Dumps,
) -> Result<(Design, Schedule), Diagnostic> {
    let mut remedies = Remedies::default();
    let mut best = best_effort(program, options, merger, &remedies, limits, dumps)?;
    let mut next = remedies.after(&best.0, &best.1, options);
    for _ in 0..MOST_REMEDIES {
        if next == remedies {
            break;
        }
        let mut texts = dumps.afresh();
        let Ok((design, schedule)) = best_effort(program, options, merger, &next, limits, &mut texts) else {
            break;
        };
        (remedies, next) = (next.clone(), next.after(&design, &schedule, options));
        if slowness(&design, &schedule) < slowness(&best.0, &best.1) {
            best = (design, schedule);
            dumps.replace_with(texts);
        }
    }
    Ok(best)
}

/// The II. With variable timing, the sum of those of all that repeats.
pub(super) fn slowness(design: &Design, schedule: &Schedule) -> u64 {
    let timed =
        design.controller.as_ref().zip(schedule.controller.as_ref()).filter(|_| !design.has_fixed_timing());
    timed.map_or(schedule.run_ii(), |(controller, timing)| {
        let transitions = controller.flow.transitions.iter().zip(&timing.intervals);
        transitions.filter(|(transition, _)| transition.depth > 0).map(|(_, &cycles)| u64::from(cycles)).sum()
    })
}

impl Remedies {
    /// What to try after these have given `schedule`.
    fn after(&self, design: &Design, schedule: &Schedule, options: &Options) -> Remedies {
        let mut next = self.clone();
        if !options.speeds_up_memories || options.ii.is_some() && meets_ii(schedule, options) {
            return next;
        }
        let is_write_port = |kind: &UnitKind| matches!(kind, UnitKind::WritePort(_));
        let mut forward = |memory: Span| {
            let rounds = self.forwarding.get(&memory).map_or(1, |rounds| rounds + 1);
            next.forwarding.insert(memory, rounds.min(MOST_ROUNDS_FORWARDED));
        };
        for limit in schedule.limits() {
            match limit {
                Limit::Recurrence { nodes, .. } => {
                    let callees = nodes
                        .iter()
                        .filter_map(|&id| design.top[id].kind.call())
                        .map(|call| design.callee(call));
                    callees.filter(|unit| is_write_port(&unit.kind)).for_each(|unit| forward(unit.span));
                }
                Limit::Decision => design
                    .units
                    .iter()
                    .filter(|unit| is_write_port(&unit.kind))
                    .for_each(|unit| forward(unit.span)),
                &Limit::Unit(id)
                    if let (UnitKind::ReadPort(_), Some(ii)) = (&design.units[id].kind, options.ii) =>
                {
                    let (unit, reads) = (
                        &design.units[id],
                        design.calls.iter().filter(|call| call.unit == id).count() as u32,
                    );
                    next.read_copies.insert(unit.span, reads.div_ceil(ii).max(unit.copies + 1).min(reads));
                }
                _ => {}
            }
        }
        next
    }
}

/// Automatic sharing and accumulators lengthen the recurrences and paths that they touch, so they are given up if a
/// figure is then missed. A transposed form is kept only if it is better than the direct one.
fn best_effort(
    program: &Program,
    options: &Options,
    merger: &Merger,
    remedies: &Remedies,
    limits: &Limits,
    dumps: &mut Dumps,
) -> Result<(Design, Schedule), Diagnostic> {
    let attempt = |sharing: &Options, dumps: &mut Dumps| {
        let choices = Choices {
            forwarding: options.speeds_up_memories.then_some(&remedies.forwarding),
            float_turns: sharing.ii.filter(|_| options.runs(Pass::SHARE)),
            keeps_assertions: options.assertions,
            settings: options.settings,
            is_process: options.is_process,
        };
        let mut design = lower::lower(program, choices, limits, dumps)?;
        let shares_floats = design.units.iter().any(|unit| is_float_operator(&unit.name));
        for unit in design.units.iter_mut().filter(|unit| matches!(unit.kind, UnitKind::ReadPort(_))) {
            unit.copies = remedies.read_copies.get(&unit.span).copied().unwrap_or(1);
        }
        merger.run(&mut design, options, dumps)?;
        let mut trades = optimise::run(&mut design, sharing, dumps)?;
        trades.shared |= shares_floats;
        split::run(&mut design, options, limits, dumps)?;
        schedule::infer(&design, options, limits, dumps).map(|schedule| (design, schedule, trades))
    };
    let settle = |mut choices: Options, dumps: &mut Dumps| loop {
        let (design, mut schedule, trades) = attempt(&choices, dumps)?;
        if misses(&schedule, options) && trades.accumulated {
            choices.accumulates = false;
        } else if misses(&schedule, options) && trades.shared && choices.ii.is_some() {
            choices.ii = None;
        } else {
            // The program as written has no turns to take.
            schedule.ii_is_least &= !trades.shared || misses(&schedule, options);
            return Ok::<_, Diagnostic>((design, schedule, trades.transposed));
        }
    };
    let (design, schedule, is_transposed) = settle(options.clone(), dumps)?;
    if !is_transposed {
        return Ok((design, schedule));
    }
    let mut texts = dumps.afresh();
    let direct = settle(Options { transposes: false, ..options.clone() }, &mut texts)?;
    let cost = |design: &Design, schedule: &Schedule| {
        let mut circuit = circuit::build(design, schedule, options, &mut Dumps::default())?;
        circuit::store_long_lines(&mut circuit, options, &mut Dumps::default())
            .map_err(|fault| Pass::LONG_LINES.broke(fault, design.span))?;
        let Estimate { dsps, luts, registers, .. } = Estimate::of(&circuit, options.target);
        let area = luts + registers;
        let slowness = options.ii.map_or(schedule.ii, |wanted| wanted.max(schedule.ii));
        Ok::<_, Diagnostic>((
            misses(schedule, options),
            slowness,
            dsps,
            area + area * u64::from(schedule.latency).min(MOST_CYCLES_COUNTED) / AREA_PER_CYCLE,
        ))
    };
    if cost(&design, &schedule)? < cost(&direct.0, &direct.1)? {
        return Ok((design, schedule));
    }
    dumps.replace_with(texts);
    Ok((direct.0, direct.1))
}

/// A slower clock at which a recurrence meets the II. The estimate is tried, since operators are cut differently there.
fn working_clock(program: &Program, schedule: &Schedule, options: &Options, limits: &Limits) -> Option<f64> {
    let Limit::Recurrence { nodes, .. } = &schedule.limit else { return None };
    let each_cycle = shortfall::logic_on(schedule, nodes) / u64::from(options.ii?);
    let estimate = DelayModel::of(options.target).clock_mhz(each_cycle).min(0.95 * options.clock_mhz);
    let clocks = std::iter::successors(Some(estimate), |mhz| Some(0.8 * mhz)).map(f64::floor);
    clocks.take(CLOCKS_TRIED).take_while(|&mhz| mhz >= 1.0).find(|&clock_mhz| {
        let slower = Options { clock_mhz, ..options.clone() };
        fastest(program, &slower, limits, &mut Dumps::default())
            .is_ok_and(|(_, schedule)| meets_ii(&schedule, &slower))
    })
}
