//! Types a design, and reads its schedule off the derivation.

use dashu_ratio::RBig;
use gos_frontend::internal::bug;
use gos_frontend::{Diagnostic, Limits};
use gos_inference::internal::clocked::{self, Failure, TICKS_PER_PS, Timetable};
use gos_inference::internal::derivation_text;
use gos_inference::term;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::costs::Costs;
use super::distances::{self, Distances};
use super::term::{Steps, Translation, translate};
use super::{ControllerTiming, Limit, Placement, Schedule, Time, UnitTiming, arrival};
use crate::internal::dataflow::{CallId, Design, Kind, NodeId, UnitId, UnitKind};
use crate::internal::options::Options;
use crate::internal::pass::{Dumps, Pass};

/// The schedule with the least II. That may be more than `options.ii`.
pub fn infer(
    design: &Design,
    options: &Options,
    limits: &Limits,
    dumps: &mut Dumps,
) -> Result<Schedule, Diagnostic> {
    let schedule = infer_at(design, Distances::default(), options, limits, dumps)?;
    let is_held_up = matches!(schedule.limit, Limit::Recurrence { .. })
        && options.loads_early
        && options.ii.is_none_or(|wanted| schedule.ii > wanted);
    let distances = if is_held_up { distances::on_recurrences(design) } else { Distances::default() };
    if distances.is_empty() {
        return Ok(schedule);
    }
    let mut texts = dumps.afresh();
    let early = infer_at(design, distances, options, limits, &mut texts)?;
    if early.ii >= schedule.ii {
        return Ok(schedule);
    }
    dumps.replace_with(texts);
    Ok(early)
}

fn infer_at(
    design: &Design,
    distances: Distances,
    options: &Options,
    limits: &Limits,
    dumps: &mut Dumps,
) -> Result<Schedule, Diagnostic> {
    let costs = Costs::new(design, options, distances);
    let mut translation = translate(design, &costs);
    translation.clocking.wanted_ii = options.ii;
    translation.clocking.effort = limits.solver_effort;
    let solution = clocked::infer(&translation.term, &translation.clocking)
        .map_err(|failure| explain(design, &translation, failure))?;
    let typing = &solution.typing;
    dumps.record(Pass::INFER, || derivation_text(&translation.term, &typing.derivation));
    let stage = |&call: &term::NodeId| typing.derivation.arguments[call].stages()[0].clone();
    let reading = Reading { design, translation: &translation, timetable: &solution.timetable };
    let (top, calls) = (reading.times(&translation.top), reading.calls());
    let is_result = |id: &NodeId| match design.top[*id].kind {
        Kind::Output(at) => design.controller.as_ref().is_none_or(|controller| at <= controller.done),
        Kind::Send(call, _) => {
            design.controller.is_none() && matches!(design.callee(call).kind, UnitKind::WritePort(_))
        }
        _ => false,
    };
    let timing = |controller| {
        let limits = solution.limits.iter().map(|limit| reading.limit(limit)).collect();
        ControllerTiming::new(controller, typing.intervals.clone(), limits)
    };
    let mut schedule = Schedule {
        controller: design.controller.as_ref().map(timing).transpose()?,
        collisions: (design.memories.indices().zip(&solution.collisions))
            .map(|(memory, &collides)| collides || design.forwards_lanes(memory))
            .collect(),
        ii: solution.timetable.ii,
        latency: top.indices().filter(is_result).map(|id| top[id].cycle + 1).max().unwrap_or(1),
        budget_ps: costs.budget,
        units: reading.units(&calls),
        limit: if design.controller.is_some() { Limit::InnerLoops } else { reading.limit(&solution.limit) },
        ii_is_least: solution.least,
        stages: translation.calls.iter().map(stage).collect(),
        run_length: RBig::from(typing.duration) / RBig::from(costs.period() * TICKS_PER_PS),
        top,
        calls,
    };
    if let (Some(controller), Some(timing)) = (&design.controller, &schedule.controller)
        && design.process().is_some()
        && controller.flow.loops.is_empty()
    {
        schedule.limit =
            timing.slowest(&controller.flow, |_| true).map_or(Limit::Nothing, |id| timing.limits[id].clone());
    }
    arrival::estimate(design, &costs, &mut schedule);
    dumps.record(Pass::SCHEDULE, || schedule.text(design));
    Ok(schedule)
}

struct Reading<'a> {
    design: &'a Design,
    translation: &'a Translation,
    timetable: &'a Timetable,
}

impl Reading<'_> {
    fn time(&self, step: term::NodeId) -> Time {
        let (start, period) = (self.timetable.starts[step], self.translation.clocking.period);
        let phase = (start % period) as u32;
        Time { cycle: (start / period) as u32, start_ps: phase, end_ps: phase }
    }

    fn times(&self, steps: &Steps) -> IndexVec<NodeId, Time> {
        steps.iter().map(|step| step.map(|step| self.time(step)).unwrap_or_default()).collect()
    }

    fn calls(&self) -> IndexVec<CallId, Placement> {
        let placement = |step: &term::NodeId| Placement {
            cycle: self.time(*step).cycle,
            copy: self.timetable.copies[step],
        };
        self.translation.calls.iter().map(placement).collect()
    }

    fn units(&self, calls: &IndexVec<CallId, Placement>) -> IndexVec<UnitId, UnitTiming> {
        let mut timings = IndexVec::new();
        for (unit, shared) in self.design.units.iter().zip(&self.translation.units) {
            timings.push(shared.as_ref().map_or_else(UnitTiming::default, |shared| {
                let mut inputs: Vec<u32> = shared.ports.iter().map(|&port| self.time(port).cycle).collect();
                let outputs = inputs.split_off(unit.inputs.len());
                UnitTiming { nodes: self.times(&shared.steps), inputs, outputs, copies: 0 }
            }));
        }
        for (call, placement) in self.design.calls.iter().zip(calls) {
            let timing: &mut UnitTiming = &mut timings[call.unit];
            timing.copies = timing.copies.max(placement.copy + 1);
        }
        timings
    }

    fn limit(&self, limit: &clocked::Limit) -> Limit {
        match limit {
            clocked::Limit::Nothing => Limit::Nothing,
            clocked::Limit::Decision => Limit::Decision,
            clocked::Limit::Resource(name) => {
                let unit = self
                    .translation
                    .units
                    .position(|unit| unit.as_ref().is_some_and(|unit| unit.name == *name));
                unit.map_or(Limit::Nothing, Limit::Unit)
            }
            clocked::Limit::Recurrence(steps) => self.recurrence_through(steps),
        }
    }

    fn recurrence_through(&self, steps: &[term::NodeId]) -> Limit {
        let design = self.design;
        // A call stands for its last port.
        let step_of = |(id, step): (NodeId, &Option<term::NodeId>)| {
            let of_call = design.top[id].kind.call().map(|call| self.translation.calls[call]);
            Some((of_call.or(*step)?, id))
        };
        let node_of: FxHashMap<term::NodeId, NodeId> =
            self.translation.top.iter_enumerated().filter_map(step_of).collect();
        let nodes: Vec<NodeId> = steps.iter().map(|step| node_of[step]).collect();
        let loaded =
            |&id: &NodeId| if let Kind::Load(state) = design.top[id].kind { Some(state) } else { None };
        let span = match design.top[nodes[0]].kind {
            Kind::Load(state) | Kind::Store(state) => design.states[state].span,
            Kind::Send(call, _) | Kind::Receive(call, _) => design.callee(call).span,
            _ => design.span,
        };
        Limit::Recurrence { states: nodes.iter().filter_map(loaded).collect(), nodes, span }
    }
}

fn explain(design: &Design, translation: &Translation, failure: Failure) -> Diagnostic {
    match failure {
        Failure::Tangled(steps) => {
            let mut error = Diagnostic::error(
                "no pipeline exists: shared circuits would each have to wait for the other",
            );
            for (call, _) in
                design.calls.iter().zip(&translation.calls).filter(|(_, step)| steps.contains(step)).take(4)
            {
                error = error.label(call.span, format!("this call of `{}`", design.units[call.unit].name));
            }
            error
                .label(design.span, "in this design")
                .note(
                    "all calls of a shared circuit have one timing, and these arguments do not fit into any",
                )
                .help("evaluate the arguments first with `let`, or make one of the circuits a `def`")
        }
        Failure::Rejected(fault) => {
            bug(format!("the checker rejected the inferred schedule: {fault}"), design.span)
        }
    }
}
