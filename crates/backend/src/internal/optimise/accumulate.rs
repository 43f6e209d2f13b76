//! Adds up the results of a shared circuit with one adder and one register, turn by turn as they come.
//!
//! The adder is a unit like any other, so its calls take turns through a δ router:
//!
//! ```text
//! p0 + p1 + p2 + p3      →      accumulator(accumulator(accumulator(accumulator(0, p0), p1), p2), p3)
//! ```
//!
//! Every result comes over one wire, and so does every total but the first. So the router is only a reset of the
//! register that holds the total.

use std::collections::BTreeMap;

use gos_frontend::Span;
use gos_frontend::op::Op;
use index_vec::IndexVec;

use super::facts::{Knowledge, common_bits};
use super::timing::{Recurrences, Timing};
use super::trees::{family, inner_nodes, leaves};
use crate::internal::dataflow::{
    Builder, Call, CallId, Design, Graph, Kind, NodeId, Origin, Unit, UnitId, UnitKind, rebuild,
};
use crate::internal::options::Options;

/// Two turns need one adder anyway.
const FEWEST_TURNS: usize = 3;

/// The units and calls of a design whose top graph is being rebuilt.
pub struct Accumulators<'a> {
    pub units: &'a mut IndexVec<UnitId, Unit>,
    pub calls: &'a mut IndexVec<CallId, Call>,
}

pub fn run(design: &mut Design, options: &Options) -> bool {
    if !options.accumulates || design.controller.is_some() || design.calls.len() < FEWEST_TURNS {
        return false;
    }
    let (timing, units) = (Timing::new(design, options), design.units.len());
    let (recurrences, graph) = (Recurrences::new(design, &timing), &design.top);
    let (inner, mut knowledge) = (inner_nodes(graph), Knowledge::default());
    let mut accumulators = Accumulators { units: &mut design.units, calls: &mut design.calls };
    design.top = rebuild(graph, |builder, id, _| {
        let width = graph[id].width;
        if inner[id] || family(&graph[id]) != Some(Op::Add) {
            return None;
        }
        let mut others = Vec::new();
        let mut results: BTreeMap<(UnitId, bool), BTreeMap<u32, Vec<NodeId>>> = BTreeMap::new();
        for (leaf, negative) in leaves(graph, &inner, id) {
            match call_behind(graph, leaf).filter(|_| recurrences.lateness(leaf, id).is_none()) {
                Some(call) => {
                    let turn = &timing.expected[call];
                    let rounds = results.entry((turn.unit, negative)).or_default();
                    rounds.entry(turn.round).or_default().push(builder.moved(leaf));
                }
                None => others.push((builder.moved(leaf), negative)),
            }
        }
        if results.values().all(|rounds| rounds.len() < FEWEST_TURNS) {
            return None;
        }
        for ((_, negative), rounds) in results {
            let terms: Vec<NodeId> = rounds.values().map(|round| sum(builder, round)).collect();
            let plain = sum(builder, &terms);
            let (bits, signed) = common_bits(&knowledge.of(builder.graph(), &[plain]));
            if terms.len() < FEWEST_TURNS || !accumulator_fits(&timing, bits) {
                others.push((plain, negative));
                continue;
            }
            let (unit, zero) = (accumulators.declare(bits, graph[id].origin.span), builder.zero(bits));
            let total =
                terms.into_iter().fold(zero, |total, term| accumulators.add(builder, unit, total, term));
            others.push((builder.resize(total, width, signed), negative));
        }
        Some(signed_sum(builder, &others, width))
    });
    design.units.len() > units
}

/// The call whose result a value is some bits of.
fn call_behind(graph: &Graph, mut id: NodeId) -> Option<CallId> {
    while matches!(graph[id].op(), Some(Op::Extend { .. } | Op::Slice { .. })) {
        id = graph[id].operands[0];
    }
    graph[id].kind.call()
}

fn sum(builder: &mut Builder, terms: &[NodeId]) -> NodeId {
    terms[1..].iter().fold(terms[0], |total, &term| builder.binary(Op::Add, total, term))
}

/// The sum of some terms, each with whether it is subtracted.
pub fn signed_sum(builder: &mut Builder, terms: &[(NodeId, bool)], width: u32) -> NodeId {
    let added_first =
        [false, true].into_iter().flat_map(|sign| terms.iter().filter(move |term| term.1 == sign));
    added_first.fold(builder.zero(width), |total, &(term, negative)| {
        builder.binary(if negative { Op::Sub } else { Op::Add }, total, term)
    })
}

/// Whether an accumulator can take a term in every cycle.
pub fn accumulator_fits(timing: &Timing, width: u32) -> bool {
    u64::from(timing.model.accumulator_router() + timing.model.adder(width)) <= timing.cycle
}

impl Accumulators<'_> {
    pub fn declare(&mut self, width: u32, span: Span) -> UnitId {
        let mut graph = Graph::default();
        let named = |name: &str| Origin { span, name: Some(name.into()) };
        let inputs = [(0, "total"), (1, "term")]
            .map(|(at, name)| graph.push(Kind::Input(at), &[], width, named(name)));
        let sum = graph.push(Kind::Op(Op::Add), &inputs, width, Origin { span, name: None });
        graph.push(Kind::Output(0), &[sum], width, Origin { span, name: None });
        self.units.push(Unit {
            name: "accumulator".into(),
            span,
            kind: UnitKind::Logic(graph),
            copies: 1,
            inputs: vec![width; 2],
            outputs: vec![width],
            guard: None,
            is_accumulator: true,
        })
    }

    /// `total` plus the low bits of `term`.
    pub fn add(&mut self, builder: &mut Builder, unit: UnitId, total: NodeId, term: NodeId) -> NodeId {
        let (call, width) = (self.calls.push(Call::new(unit, builder.origin.span)), builder.width(total));
        let term = builder.slice(term, 0, width);
        builder.node(Kind::Send(call, 0), &[total], width);
        builder.node(Kind::Send(call, 1), &[term], width);
        builder.node(Kind::Receive(call, 0), &[], width)
    }
}
