//! Chooses the calls that share each turn.

use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};

use super::conditions::Condition;
use super::dependences::{Dependences, Vertex};
use super::flat::{Flat, Literal};
use super::turns_of_each_unit;
use crate::internal::dataflow::{CallId, Design, Kind, NodeId, UnitId};

/// The turn that `clear` led joins the one that `set` leads. Each is needed only where the guard is as it says.
#[derive(Clone, Copy)]
pub struct Merge {
    /// A node of the [`Flat`].
    pub guard: NodeId,
    pub set: CallId,
    pub clear: CallId,
}

/// The calls, in sets that have a turn each.
pub struct Turns {
    /// The call that stands for the set of each call.
    pub leaders: IndexVec<CallId, CallId>,
    /// How the set of each leader came about, in order.
    history: IndexVec<CallId, Vec<Merge>>,
}

impl Turns {
    pub fn merges_of(&self, leader: CallId) -> &[Merge] {
        &self.history[leader]
    }

    /// Every merge, after those that made its two sides.
    pub fn merges(&self) -> Vec<Merge> {
        let leaders = self.leaders.indices().filter(|&call| self.leaders[call] == call);
        leaders.flat_map(|leader| &self.history[leader]).copied().collect()
    }

    pub fn members(&self, leader: CallId) -> Vec<CallId> {
        std::iter::once(leader).chain(self.history[leader].iter().map(|merge| merge.clear)).collect()
    }

    /// Makes the merge, and takes it back unless `is_legal`.
    fn try_merge(&mut self, merge: Merge, is_legal: impl FnOnce(&Turns) -> bool) -> bool {
        let (joining, length) = (self.members(merge.clear), self.history[merge.set].len());
        let history = [&self.history[merge.clear][..], &[merge]].concat();
        self.history[merge.set].extend(history);
        joining.iter().for_each(|&call| self.leaders[call] = merge.set);
        let is_kept = is_legal(self);
        if !is_kept {
            self.history[merge.set].truncate(length);
            joining.iter().for_each(|&call| self.leaders[call] = merge.clear);
        }
        is_kept
    }
}

/// The turns, and an order in which to build the design with them; `None` if every call keeps its own.
pub fn choose(
    design: &Design,
    flat: &Flat,
    conditions: &IndexVec<CallId, Condition>,
    may_steer: impl Fn(NodeId) -> bool,
) -> Option<(Turns, Vec<Vertex>)> {
    let choices = choices(design, conditions, may_steer);
    if choices.is_empty() {
        return None;
    }
    let mut dependences = Dependences::new(design, flat, conditions)?;
    let mut turns = Turns {
        leaders: design.calls.indices().collect(),
        history: index_vec![Vec::new(); design.calls.len()],
    };
    // A send is built with the first receive that needs it.
    let is_root = |id: &NodeId| match design.top[*id].kind {
        Kind::Send(call, _) => design.callee(call).outputs.is_empty(),
        _ => true,
    };
    let roots: Vec<NodeId> = design.top.nodes.indices().filter(is_root).collect();
    let mut ends: IndexVec<CallId, Vec<NodeId>> = index_vec![Vec::new(); design.calls.len()];
    roots.iter().for_each(|&id| design.top[id].kind.call().into_iter().for_each(|call| ends[call].push(id)));

    let mut conditions = conditions.clone();
    for (guard, calls) in choices {
        let side = |is_set: bool| {
            let mut leaders: Vec<CallId> = calls.iter().map(|&call| turns.leaders[call]).collect();
            leaders.retain(|&leader| conditions[leader].has(Literal { guard, is_set }));
            leaders.sort_unstable();
            leaders.dedup();
            leaders
        };
        let (sets, mut clears) = (side(true), side(false));
        // A call that no run needs is on both sides.
        clears.retain(|clear| sets.binary_search(clear).is_err());
        for set in sets {
            let partner = clears.iter().position(|&clear| {
                !dependences.is_exhausted()
                    && turns.try_merge(Merge { guard, set, clear }, |turns| {
                        let ends = turns.members(set).into_iter().flat_map(|call| &ends[call]);
                        dependences.order(turns, ends.map(|&id| Vertex::of(design, turns, id))).is_some()
                    })
            });
            if let Some(clear) = partner.map(|at| clears.remove(at)) {
                conditions[set] = conditions[set].or(&conditions[clear]);
            }
        }
    }
    if turns.history.iter().all(Vec::is_empty) {
        return None;
    }
    let order = dependences.order(&turns, roots.iter().map(|&id| Vertex::of(design, &turns, id)))?;
    Some((turns, order))
}

/// Each guard that has calls of one busy unit on both sides, with those calls. An inner `if` has fewer and comes
/// first, since a merged call keeps only the literals that its two sides have in common.
fn choices(
    design: &Design,
    conditions: &IndexVec<CallId, Condition>,
    may_steer: impl Fn(NodeId) -> bool,
) -> Vec<(NodeId, Vec<CallId>)> {
    let turns = turns_of_each_unit(design);
    let mut sides: BTreeMap<(NodeId, UnitId), [Vec<CallId>; 2]> = BTreeMap::new();
    for (id, call) in design.calls.iter_enumerated().filter(|(_, call)| turns[call.unit] > 1) {
        for literal in conditions[id].literals() {
            sides.entry((literal.guard, call.unit)).or_default()[usize::from(literal.is_set)].push(id);
        }
    }
    sides.retain(|&(guard, _), sides| sides.iter().all(|side| !side.is_empty()) && may_steer(guard));
    let mut choices: Vec<_> = sides.into_iter().map(|((guard, _), sides)| (guard, sides.concat())).collect();
    choices.sort_by_key(|(_, calls)| calls.len());
    choices
}
