//! Flattens deep logic in which every bit is an exclusive or of input bits, such as a bit-serial CRC.

mod forms;
mod subterms;

use dashu_int::UBig;
use gos_frontend::op::Op;
use rustc_hash::FxHashMap;

use self::forms::{Atom, Form};
use self::subterms::Term;
use super::area::LUT_INPUTS;
use crate::internal::dataflow::{Builder, Graph, NodeId, rebuild};

pub fn run(graph: &Graph) -> Option<Graph> {
    let roots = forms::worth_flattening(graph);
    if roots.is_empty() {
        return None;
    }
    let rows: Vec<&[Atom]> = roots.iter().flat_map(|(_, bits)| bits).map(|form| &form.atoms[..]).collect();
    let mut factored = subterms::factor(&rows).into_iter();
    let mut plans: FxHashMap<NodeId, Vec<(&Form, Vec<Term>)>> = FxHashMap::default();
    for (id, bits) in &roots {
        plans.insert(*id, bits.iter().map(|form| &**form).zip(&mut factored).collect());
    }
    Some(rebuild(graph, |builder, id, _| {
        let plan = plans.get(&id)?;
        let bits: Vec<NodeId> = plan.iter().map(|(_, terms)| build_sum(builder, terms)).collect();
        let inverted =
            plan.iter().rev().fold(UBig::ZERO, |high, (form, _)| high << 1 | UBig::from(form.inverted));
        let (value, inverted) = (builder.concat(&bits), builder.constant(inverted, graph[id].width));
        Some(builder.binary(Op::Xor, value, inverted))
    }))
}

/// The exclusive or of some terms, as a shallow tree of full lookup tables.
fn build_sum(builder: &mut Builder, terms: &[Term]) -> NodeId {
    let build = |term: &Term| match term {
        Term::Atom((node, at)) => builder.slice(builder.moved(*node), *at, 1),
        Term::Sum(terms) => build_sum(builder, terms),
    };
    let mut bits: Vec<NodeId> = terms.iter().map(build).collect();
    let mut next = 0;
    while bits.len() - next > 1 {
        // Only the first table may have inputs to spare.
        let size = (bits.len() - next - 2) % (LUT_INPUTS - 1) + 2;
        let joined = builder.op(Op::Xor, &bits[next..next + size], 1);
        bits.push(joined);
        next += size;
    }
    bits.last().copied().unwrap_or_else(|| builder.zero(1))
}
