//! When values really arrive within their cycles. The solver's times say only when they may.

use index_vec::IndexVec;

use super::costs::Costs;
use super::{Schedule, Time};
use crate::internal::dataflow::{Design, Kind, NodeId, UnitId};

/// Replaces the solver's times within each cycle by arrival times.
pub fn estimate(design: &Design, costs: &Costs, schedule: &mut Schedule) {
    // Along any path through logic the solver's times grow, whatever calls the path crosses. At a port both
    // sides have one time, and the side that drives it goes first.
    let mut order: Vec<(u32, bool, Option<UnitId>, NodeId)> = Vec::new();
    for (unit, graph, times) in schedule.graphs(design) {
        let place = |(id, time): (NodeId, &Time)| (time.start_ps, !graph[id].kind.is_sink(), unit, id);
        order.extend(times.iter_enumerated().map(place));
    }
    order.sort_unstable();

    let mut sent: IndexVec<UnitId, Vec<u32>> =
        design.units.iter().map(|unit| vec![0; unit.inputs.len()]).collect();
    let mut answered: IndexVec<UnitId, Vec<u32>> =
        design.units.iter().map(|unit| vec![0; unit.outputs.len()]).collect();
    for (_, _, unit, id) in order {
        let graph = unit.and_then(|unit| design.units[unit].kind.graph()).unwrap_or(&design.top);
        let times = unit.map_or(&mut schedule.top, |unit| &mut schedule.units[unit].nodes);
        let (node, cycle) = (&graph[id], times[id].cycle);
        let chained = node.operands.iter().filter(|&&operand| times[operand].cycle == cycle);
        let mut start_ps = chained.map(|&operand| times[operand].end_ps).max().unwrap_or(0);
        let mut delay = costs.delay(graph, unit, id);
        match (&node.kind, unit) {
            (&Kind::Input(port), Some(unit)) => start_ps = sent[unit][port as usize],
            (&Kind::Output(port), Some(unit)) => answered[unit][port as usize] = start_ps,
            (&Kind::Send(call, port), _) => {
                let unit = design.calls[call].unit;
                sent[unit][port as usize] = sent[unit][port as usize].max(start_ps);
                let is_fixed =
                    design.units[unit].kind.graph().is_none() && design.units[unit].guard != Some(port);
                delay = if is_fixed { costs.before_fixed(unit, &design.units[unit]) } else { 0 };
            }
            (&Kind::Receive(call, port), _) => match design.callee(call) {
                unit if unit.kind.graph().is_none() => delay = costs.after_fixed(unit),
                _ => start_ps = answered[design.calls[call].unit][port as usize],
            },
            _ => {}
        }
        times[id] = Time { cycle, start_ps, end_ps: start_ps.saturating_add(delay) };
    }
}
