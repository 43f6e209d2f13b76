//! Checks that calls which became one exclude each other, and that accesses to a memory kept their order.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::dependences::accesses;
use super::flat::{Flat, Literal};
use super::turns::Merge;
use crate::internal::dataflow::{CallId, Design, Kind, NodeId};

/// `new` is what `merges` made of `old`, and `moved` has the call there that serves each old one. For two accesses that
/// changed places, `witness` gives a literal that the first needs and the second rules out.
pub fn verify(
    old: &Design,
    flat: &Flat,
    merges: &[Merge],
    witness: impl Fn(CallId, CallId) -> Option<Literal>,
    (new, moved): (&Design, &IndexVec<CallId, Option<CallId>>),
) -> Result<(), String> {
    let effects = Effects::new(old, flat);
    let mut members: IndexVec<CallId, Vec<CallId>> = old.calls.indices().map(|call| vec![call]).collect();
    for &Merge { guard, set, clear } in merges {
        for (side, is_set) in [(set, true), (clear, false)] {
            if !effects.only_if(&members[side], Literal { guard, is_set }) {
                return Err(format!(
                    "c{} and c{} share a turn, but a run may need both",
                    set.index(),
                    clear.index()
                ));
            }
        }
        let joining = std::mem::take(&mut members[clear]);
        members[set].extend(joining);
    }
    let mut served = FxHashMap::default();
    for (leader, call) in
        members.iter_enumerated().flat_map(|(at, all)| all.iter().map(move |&call| (at, call)))
    {
        let turn = moved[call].filter(|&turn| new.calls[turn].unit == old.calls[call].unit);
        if turn.is_none_or(|turn| *served.entry(turn).or_insert(leader) != leader) {
            return Err(format!("c{} has no turn, or that of a call that it does not exclude", call.index()));
        }
    }
    let exclude = |first, second| {
        witness(first, second)
            .is_some_and(|literal| effects.only_if(&[first], literal) && effects.only_if(&[second], !literal))
    };
    for accesses in accesses(old) {
        // An insertion sort meets exactly the pairs that changed places.
        let mut sorted: Vec<(CallId, bool)> = Vec::new();
        for (call, writes) in accesses {
            let place = sorted.partition_point(|&(earlier, _)| moved[earlier] <= moved[call]);
            let mut conflicts = sorted[place..].iter().filter(|earlier| writes || earlier.1);
            if let Some((earlier, _)) = conflicts.find(|earlier| !exclude(earlier.0, call)) {
                return Err(format!("the access c{} overtakes c{}", call.index(), earlier.index()));
            }
            sorted.insert(place, (call, writes));
        }
    }
    Ok(())
}

/// Follows the results of calls forwards.
struct Effects<'a> {
    flat: &'a Flat,
    /// Each reader of each node, and which of its operands that is.
    readers: IndexVec<NodeId, Vec<(NodeId, usize)>>,
    /// The receives of each call, or its write.
    ports: IndexVec<CallId, Vec<NodeId>>,
}

impl<'a> Effects<'a> {
    fn new(design: &Design, flat: &'a Flat) -> Self {
        let mut readers = index_vec![Vec::new(); flat.graph.nodes.len()];
        let mut ports = index_vec![Vec::new(); design.calls.len()];
        for (id, node) in flat.graph.nodes.iter_enumerated() {
            node.operands
                .iter()
                .enumerate()
                .for_each(|(position, &operand)| readers[operand].push((id, position)));
            node.kind.call().inspect(|&call| ports[call].push(id));
        }
        Effects { flat, readers, ports }
    }

    /// Whether nothing that the calls do reaches a result or the store unless `literal` holds.
    fn only_if(&self, calls: &[CallId], literal: Literal) -> bool {
        let graph = &self.flat.graph;
        let is_disabled = |id: NodeId| {
            matches!(graph[id].kind, Kind::Send(..))
                && self.flat.implied_by(graph[id].operands[2]).contains(&literal)
        };
        let mut pending: Vec<NodeId> = calls.iter().flat_map(|&call| &self.ports[call]).copied().collect();
        pending.retain(|&id| !is_disabled(id));
        let mut reached = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if graph[id].kind.is_sink() {
                return false;
            }
            for &(reader, position) in &self.readers[id] {
                let passes =
                    self.flat.reads_if(reader, position).is_some_and(|needs| !needs.contains(&literal));
                pending.extend((passes && reached.insert(reader)).then_some(reader));
            }
        }
        true
    }
}
