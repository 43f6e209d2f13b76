//! When values really arrive within their cycles. The solver's times say only when they may.

use index_vec::IndexVec;

use super::costs::Costs;
use super::{Schedule, Time};
use crate::dataflow::{Design, Graph, Kind, NodeId, UnitId, UnitKind};

/// Replaces the solver's times within each cycle by arrival times.
pub fn estimate(design: &Design, costs: &Costs, schedule: &mut Schedule) {
    let logic = design.units.iter_enumerated().filter_map(|(id, unit)| match &unit.kind {
        UnitKind::Logic(graph) => Some((Some(id), graph)),
        _ => None,
    });
    // Along any path through logic the solver's times grow, whatever calls the path crosses. At a port both
    // sides have one time, and the side that drives it goes first.
    let mut order: Vec<(u32, bool, Option<UnitId>, NodeId, &Graph)> = Vec::new();
    for (unit, graph) in logic.chain([(None, &design.top)]) {
        let times = unit.map_or(&schedule.top, |unit| &schedule.units[unit].nodes);
        order.extend(
            times
                .iter_enumerated()
                .map(|(id, time)| (time.start_ps, !graph[id].kind.is_sink(), unit, id, graph)),
        );
    }
    order.sort_unstable_by_key(|&(phase, driven, unit, id, _)| (phase, driven, unit, id));

    let mut sent: IndexVec<UnitId, Vec<u32>> =
        design.units.iter().map(|unit| vec![0; unit.inputs.len()]).collect();
    let mut answered: IndexVec<UnitId, Vec<u32>> =
        design.units.iter().map(|unit| vec![0; unit.outputs.len()]).collect();
    for (_, _, unit, id, graph) in order {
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
                delay = if matches!(design.units[unit].kind, UnitKind::Logic(_)) {
                    0
                } else {
                    costs.before_fixed(unit)
                };
            }
            (&Kind::Receive(call, port), _) => match &design.units[design.calls[call].unit] {
                unit if !matches!(unit.kind, UnitKind::Logic(_)) => delay = costs.after_fixed(unit),
                _ => start_ps = answered[design.calls[call].unit][port as usize],
            },
            _ => {}
        }
        times[id] = Time { cycle, start_ps, end_ps: start_ps.saturating_add(delay) };
    }
}
