//! Keeps to `--max-dsps`. It runs when every product is one tile, and builds the tiles that are too many from adders.

use std::cmp::Reverse;

use gos_frontend::Span;
use gos_frontend::op::{Op, number};
use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::{Splitter, sparse_digits};
use crate::internal::dataflow::{Design, Graph, NodeId, UnitId, rebuild};
use crate::internal::delay::DelayModel;

/// One tile of a graph, which wants a DSP block in each copy of that graph.
pub struct Claim {
    /// Whether it is on a recurrence, and the LUTs that it would take as adders.
    need: (bool, u32),
    /// The DSP blocks that it wants.
    pub copies: u32,
    /// `None` for the top graph.
    unit: Option<UnitId>,
    node: NodeId,
}

fn copies_of_units(design: &Design) -> IndexVec<UnitId, u32> {
    let calls = design.calls_of_each_unit();
    design.units.iter().zip(calls).map(|(unit, calls)| unit.copies.min(calls)).collect()
}

/// How often each of [`Design::graphs`] is built, at most.
pub fn copies(design: &Design) -> impl Iterator<Item = u32> {
    let units = design.units.iter().zip(copies_of_units(design));
    std::iter::once(1).chain(units.filter_map(|(unit, copies)| unit.kind.graph().map(|_| copies)))
}

/// The tiles of a design that has been split.
pub fn claims(design: &Design) -> Vec<Claim> {
    let on_recurrences: FxHashSet<NodeId> = design.recurrences().into_iter().flatten().collect();
    let urgent_calls = on_recurrences.iter().filter_map(|&id| design.top[id].kind.call());
    let urgent_units: FxHashSet<UnitId> = urgent_calls.map(|call| design.calls[call].unit).collect();
    let copies = copies_of_units(design);
    let units = design.units.iter_enumerated().filter_map(|(id, unit)| Some((Some(id), unit.kind.graph()?)));
    let mut claims = Vec::new();
    for (unit, graph) in std::iter::once((None, &design.top)).chain(units) {
        for node in graph.nodes.indices() {
            let Some(Op::Mul { signed }) = graph[node].op() else { continue };
            let is_urgent = unit.map_or(on_recurrences.contains(&node), |unit| urgent_units.contains(&unit));
            let need = (is_urgent, luts_as_adders(graph, node, signed));
            claims.push(Claim { need, copies: unit.map_or(1, |unit| copies[unit]), unit, node });
        }
    }
    claims
}

fn luts_as_adders(graph: &Graph, product: NodeId, signed: bool) -> u32 {
    let [value, factor] = [0, 1].map(|at| graph[product].operands[at]);
    let rows = match graph.constant(factor) {
        Some(bits) => sparse_digits(number((bits, graph[factor].width), signed)).count() as u32,
        None => 2 * graph[factor].width,
    };
    rows.saturating_mul(graph[value].width)
}

/// The DSP blocks that each claim gets, neediest first. At most one gets only some of what it wants.
pub fn grants(claims: &[&Claim], mut most: u32) -> Vec<u32> {
    let mut order = Vec::from_iter(0..claims.len());
    order.sort_by_key(|&at| Reverse(claims[at].need));
    let mut grants = vec![0; claims.len()];
    for at in order {
        grants[at] = claims[at].copies.min(most);
        most -= grants[at];
    }
    grants
}

/// The error is the place at which the design gains more than `room` nodes.
pub(super) fn bound(
    design: &mut Design,
    most: u32,
    model: &DelayModel,
    budget: u32,
    mut room: usize,
) -> Result<(), Span> {
    let claims = claims(design);
    let grants = grants(&Vec::from_iter(&claims), most);
    let refused = claims.iter().zip(&grants).filter(|&(claim, &granted)| granted == 0 && claim.copies > 0);
    let mut refused: FxHashSet<_> = refused.map(|(claim, _)| (claim.unit, claim.node)).collect();
    for (claim, &granted) in
        claims.iter().zip(&grants).filter(|(claim, granted)| (1..claim.copies).contains(granted))
    {
        let others = Some(set_copies_apart(design, claim, granted));
        let inherited = refused.iter().filter(|(unit, _)| *unit == claim.unit).map(|&(_, node)| node);
        refused.extend(Vec::from_iter(inherited.chain([claim.node]).map(|node| (others, node))));
    }
    let units = design.units.iter_enumerated().filter(|(_, unit)| unit.kind.graph().is_some());
    let owners = Vec::from_iter(std::iter::once(None).chain(units.map(|(id, _)| Some(id))));
    for (graph, owner) in design.graphs_mut().zip(owners) {
        let Some(first) = graph.nodes.indices().find(|&id| refused.contains(&(owner, id))) else { continue };
        let (span, most_nodes) = (graph[first].origin.span, graph.nodes.len() + room);
        let mut is_full = false;
        *graph = rebuild(graph, |builder, id, operands| {
            let Some(Op::Mul { signed }) = graph[id].op().filter(|_| refused.contains(&(owner, id))) else {
                return None;
            };
            is_full |= builder.graph().nodes.len() > most_nodes;
            let mut splitter = Splitter { builder, model, budget, room: usize::MAX };
            (!is_full)
                .then(|| splitter.multiply_in_logic([operands[0], operands[1]], signed, graph[id].width))
        });
        room = most_nodes.checked_sub(graph.nodes.len()).filter(|_| !is_full).ok_or(span)?;
    }
    Ok(())
}

/// Leaves a claim's unit with `kept` copies, and makes a unit of the others. The calls are dealt to the copies in turn.
fn set_copies_apart(design: &mut Design, claim: &Claim, kept: u32) -> UnitId {
    let unit = claim.unit.expect("the top graph has one copy");
    let others = design.units.push(design.units[unit].clone());
    (design.units[unit].copies, design.units[others].copies) = (kept, claim.copies - kept);
    let calls = design.calls.iter_mut().filter(|call| call.unit == unit);
    calls
        .zip((0..claim.copies).cycle())
        .filter(|&(_, copy)| copy >= kept)
        .for_each(|(call, _)| call.unit = others);
    others
}
