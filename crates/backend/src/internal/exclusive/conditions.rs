//! What holds in every run that needs a call.

use std::rc::Rc;

use index_vec::{IndexVec, index_vec};

use super::flat::{Flat, Literal};
use crate::internal::dataflow::{CallId, Design, Kind, NodeId};

/// A condition forgets literals past this many, so that a long chain of selects takes linear time.
const MOST_LITERALS: usize = 256;

/// Literals that all hold, in order.
#[derive(Clone, Default)]
pub struct Condition(Rc<[Literal]>);

impl Condition {
    pub fn literals(&self) -> &[Literal] {
        &self.0
    }

    pub fn has(&self, literal: Literal) -> bool {
        self.0.binary_search(&literal).is_ok()
    }

    /// A literal of this whose opposite is in `other`.
    pub fn against(&self, other: &Condition) -> Option<Literal> {
        self.0.iter().copied().find(|&literal| other.has(!literal))
    }

    /// What holds where either does.
    pub fn or(&self, other: &Condition) -> Condition {
        if Rc::ptr_eq(&self.0, &other.0) {
            return self.clone();
        }
        Condition(self.0.iter().copied().filter(|&literal| other.has(literal)).collect())
    }

    fn and(&self, mut literals: Vec<Literal>) -> Condition {
        if literals.is_empty() {
            return self.clone();
        }
        literals.extend(self.0.iter());
        literals.sort();
        literals.dedup();
        literals.truncate(MOST_LITERALS);
        Condition(literals.into())
    }
}

pub fn of_calls(design: &Design, flat: &Flat) -> IndexVec<CallId, Condition> {
    let widen = |known: &mut Option<Condition>, also: Condition| {
        *known = Some(known.as_ref().map_or(also.clone(), |known| known.or(&also)));
    };
    let mut nodes: IndexVec<NodeId, Option<Condition>> = index_vec![None; flat.graph.nodes.len()];
    let mut calls: IndexVec<CallId, Option<Condition>> = index_vec![None; design.calls.len()];
    for (id, node) in flat.graph.nodes.iter_enumerated().rev() {
        let Some(needed) = nodes[id].take().or_else(|| node.kind.is_sink().then(Condition::default)) else {
            continue;
        };
        match node.kind {
            Kind::Receive(call, _) => widen(&mut calls[call], needed.clone()),
            Kind::Send(call, _) => widen(&mut calls[call], needed.and(flat.implied_by(node.operands[2]))),
            _ => {}
        }
        for (position, &operand) in node.operands.iter().enumerate() {
            if let Some(literals) = flat.reads_if(id, position) {
                widen(&mut nodes[operand], needed.and(literals));
            }
        }
    }
    calls.into_iter().map(Option::unwrap_or_default).collect()
}
