//! The partial sums of a transposed filter, as one line of registers that steps with each turn of its accumulator.
//!
//! Turn `d` adds to what turn `d + 1` of the run before made, and the last of `n` turns adds to zero. Each sum is so
//! needed `n − 1` turns after it is made, at the end of a line of that length, and no multiplexer has to choose among
//! the states. Between runs the line stands still, with each state in its own register:
//!
//! ```text
//! accumulator → s3 → s2 → s1 → accumulator         the result of turn 0 is cleared on its way into s1
//! ```

use dashu_int::UBig;
use gos_frontend::op::Op;
use rustc_hash::FxHashMap;

use super::netlist::Netlist;
use super::states::States;
use super::units::Units;
use super::{CellId, Inputs, Kind, Place, Site};
use crate::internal::dataflow::{self, CallId, Design, NodeId, StateId};
use crate::internal::schedule::Schedule;

/// The end of the line that each state, and the first input of each call, has been given to.
#[derive(Default)]
pub struct PartialSums {
    pub states: FxHashMap<StateId, CellId>,
    pub totals: FxHashMap<CallId, CellId>,
}

/// Builds a line for each accumulator whose calls have that form.
pub fn build(
    net: &mut Netlist,
    design: &Design,
    schedule: &Schedule,
    units: &Units,
    states: &mut States,
) -> PartialSums {
    let mut lines = PartialSums::default();
    if states.stored.is_empty() || !design.units.iter().any(|unit| unit.is_accumulator) {
        return lines;
    }
    let (graph, uses) = (&design.top, design.top.use_counts());
    let (mut totals, mut results) = (FxHashMap::default(), FxHashMap::default());
    for (id, node) in graph.nodes.iter_enumerated() {
        match node.kind {
            dataflow::Kind::Send(call, 0) => _ = totals.insert(call, node.operands[0]),
            dataflow::Kind::Receive(call, 0) => _ = results.insert(call, id),
            _ => {}
        }
    }
    for instance in net.circuit.instances.clone() {
        let (calls, cycle) = (&instance.calls, |call: CallId| schedule.calls[call].cycle);
        if !design.units[instance.unit].is_accumulator || schedule.units[instance.unit].latency() > 0 {
            continue;
        }
        let carried = |pair: &[CallId]| -> Option<(StateId, NodeId)> {
            let (total, result) = (totals[&pair[0]], *results.get(&pair[1])?);
            let state = states.always_stored[result]?;
            let follows = cycle(pair[1]) == cycle(pair[0]) + 1;
            (graph[total].kind == dataflow::Kind::Load(state) && uses[total] == 1 && follows)
                .then_some((state, result))
        };
        let starts_afresh = graph.constant(totals[&calls[calls.len() - 1]]).is_some_and(UBig::is_zero);
        let carried: Option<Vec<_>> = calls.windows(2).map(carried).collect();
        let Some(carried) = carried.filter(|carried| starts_afresh && !carried.is_empty()) else { continue };
        let registers: Vec<CellId> =
            carried.iter().map(|&(state, _)| states.stored[state].register).collect();
        connect(net, &registers, units.output(calls[0], 0), cycle(calls[0]));
        for (state, result) in carried {
            lines.states.insert(state, registers[0]);
            states.always_stored[result] = None;
        }
        lines.totals.extend(calls.iter().map(|&call| (call, registers[0])));
    }
    lines
}

/// Joins `registers`, of which the last takes `sum`, for the turns from cycle `first` on.
fn connect(net: &mut Netlist, registers: &[CellId], sum: CellId, first: u32) {
    let site = Site { place: Place::State, origin: net.circuit[registers[0]].origin.clone() };
    let (width, last) = (net.width(sum), first + registers.len() as u32);
    let pulses: Inputs = (first..=last).map(|cycle| net.pulse(cycle)).collect();
    let steps = net.op(Op::Or, &pulses, 1, &site.suffixed("steps"));
    let mut inputs = [&registers[1..], &[sum]].concat();
    inputs[0] = net.cleared(inputs[0], last - 1, &site);
    registers
        .iter()
        .zip(inputs)
        .for_each(|(&register, input)| net.circuit.connect(register, &[input, steps]));
    if let [_, .., newest] = *registers {
        net.stand_in(Kind::Register { depth: 1, reset: None }, &[sum], width, newest);
    }
}
