//! A kernel's controller and registers, as the scheduler is told of them and as it leaves them.

use gos_frontend::Diagnostic;
use gos_inference::internal::clocked::{Access, Automaton, Effect, Intervals, Store};
use gos_inference::term;
use index_vec::{IndexVec, index_vec};

use super::term::Steps;
use super::{Limit, cycles};
use crate::internal::dataflow::controller::{
    Controller, Flow, LoopId, RegionId, RegisterId, StreamPort, TransitionId,
};
use crate::internal::dataflow::{CallId, Design, Kind, NodeId};

/// The timing of a [`Controller`]. The cycles of the schedule around it count from the start of a transition.
#[derive(Clone, Debug)]
pub struct ControllerTiming {
    /// The cycles from the start of each transition to that of the next.
    pub intervals: Intervals,
    /// What keeps each from being fewer, for the transitions that repeat.
    pub limits: IndexVec<TransitionId, Limit>,
    /// The fewest cycles from the start of a run to that of the next.
    pub ii: u64,
    /// The fewest cycles from the start of a run to that of its last transition.
    pub last_transition: u64,
    /// The fewest cycles of one trip round each loop.
    pub trips: IndexVec<LoopId, u64>,
}

impl ControllerTiming {
    pub(super) fn new(
        controller: &Controller,
        intervals: Intervals,
        limits: IndexVec<TransitionId, Limit>,
    ) -> Result<Self, Diagnostic> {
        let cycles::Cycles { run, last_transition, trips } = cycles::count(&controller.flow, &intervals);
        if run >= 1 << 63 {
            return Err(Diagnostic::error("a run would take 2^63 cycles or more")
                .label(controller.flow.loops[0].span, "with the loops from here on")
                .help("give the loops fewer iterations"));
        }
        Ok(ControllerTiming { intervals, limits, ii: run, last_transition, trips })
    }

    /// The fewest cycles between the starts of two transitions.
    pub fn gap(&self) -> u32 {
        self.intervals.iter().copied().min().unwrap_or(1)
    }

    /// The longest of the transitions that repeat, do work, and end in a region that `is_wanted`.
    pub fn slowest(&self, flow: &Flow, is_wanted: impl Fn(RegionId) -> bool) -> Option<TransitionId> {
        let repeats =
            |&id: &TransitionId| flow.transitions[id].depth > 0 && flow.exits[id].is_some_and(&is_wanted);
        flow.transitions
            .indices()
            .filter(repeats)
            .max_by_key(|&id| (self.intervals[id], flow.transitions[id].depth))
    }
}

/// Describes the controller, and adds the registers to `stores`, which has the memories.
pub fn automaton(
    design: &Design,
    controller: &Controller,
    steps: &Steps,
    calls: &IndexVec<CallId, term::NodeId>,
    stores: &mut Vec<Store>,
) -> Automaton {
    let step = |id: NodeId| steps[id].expect("only a constant has no step");
    let (mut done, mut decisions) = (None, index_vec![None; controller.flow.transitions.len()]);
    let mut registers: IndexVec<RegisterId, Vec<Access>> = index_vec![Vec::new(); controller.registers.len()];
    for (id, node) in design.top.nodes.iter_enumerated() {
        match node.kind {
            Kind::Output(at) if at == controller.done => done = Some(step(id)),
            Kind::Output(at) if let Some(transition) = controller.decided_by(at) => {
                decisions[transition] = Some(step(id))
            }
            Kind::Load(state) | Kind::Store(state) => {
                let (port, effect) =
                    (controller.ports[state], if node.kind.is_sink() { Effect::Write } else { Effect::Read });
                registers[port.register]
                    .push(Access { region: port.region, ..Access::new(step(id), effect) });
            }
            _ => {}
        }
    }
    let done = done.expect("a verified kernel says when it is done");
    let at_end = |effect| Access { region: controller.flow.regions.last_idx(), ..Access::new(done, effect) };
    stores.iter_mut().for_each(|memory| memory.accesses.push(at_end(Effect::Await)));
    registers.iter_mut().for_each(|accesses| accesses.sort_by_key(|access| access.effect == Effect::Write));
    controller
        .results
        .iter()
        .flatten()
        .for_each(|&register| registers[register].push(at_end(Effect::ReadNext)));
    stores.extend(registers.into_iter().map(|accesses| Store { accesses, is_register: true }));
    stores.extend(received_streams(design, controller, steps));
    Automaton {
        transitions: controller.flow.transitions.clone(),
        decisions,
        done,
        regions: design
            .calls
            .iter()
            .zip(calls)
            .filter_map(|(call, &step)| Some((step, call.region?)))
            .collect(),
    }
}

/// An item must have been taken before the next `receive` looks, just as a register is stored before its next load.
fn received_streams(design: &Design, controller: &Controller, steps: &Steps) -> Vec<Store> {
    let flow = &controller.flow;
    let step = |kind: Kind| steps[design.top.nodes.position(|node| node.kind == kind)?];
    let received = flow.ports().iter().enumerate().filter(|(_, port)| !port.is_sent);
    let store = |(at, port): (usize, &StreamPort)| {
        let ends = [(Kind::Input(port.input), Effect::Read), (Kind::Output(at as u32), Effect::Write)];
        let ends = ends.into_iter().filter_map(|(kind, effect)| Some(Access::new(step(kind)?, effect)));
        let accesses =
            ends.flat_map(|access| flow.transfers(at).map(move |region| Access { region, ..access }));
        Store { accesses: accesses.collect(), is_register: true }
    };
    received.map(store).collect()
}
