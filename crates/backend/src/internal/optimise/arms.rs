//! What the arms of a select need not carry: the bits that they have in common, and those that the guard decides.

use gos_frontend::op::Op;

use crate::internal::dataflow::{Builder, NodeId};

/// An arm of more pieces than this is a bundle of bits, and stays one.
const MOST_PARTS: usize = 8;

/// A select of `arms`, without the low and the high bits that they have in common; `None` if there are none.
pub fn without_common_bits(builder: &mut Builder, guard: NodeId, arms: [NodeId; 2]) -> Option<NodeId> {
    let is_joined = |&arm: &NodeId| matches!(builder.graph()[arm].op(), Some(Op::Concat | Op::Extend { .. }));
    if !arms.iter().any(is_joined) {
        return None;
    }
    let (width, mut cuts) = (builder.width(arms[0]), vec![0]);
    for arm in arms {
        let parts = builder.parts(arm);
        if parts.len() > MOST_PARTS {
            return None;
        }
        cuts.extend(parts.iter().scan(0, |end, &part| {
            *end += builder.width(part);
            Some(*end)
        }));
    }
    cuts.sort_unstable();
    cuts.dedup();
    let mut differs = |cut: &&[u32]| {
        let [set, clear] = arms.map(|arm| builder.slice(arm, cut[0], cut[1] - cut[0]));
        set != clear
    };
    let start = cuts.windows(2).find(&mut differs)?[0];
    let end = cuts.windows(2).rfind(&mut differs)?[1];
    (end - start < width).then(|| {
        let [set, clear] = arms.map(|arm| builder.slice(arm, start, end - start));
        let mut parts = Vec::from_iter((start > 0).then(|| builder.slice(arms[0], 0, start)));
        parts.push(builder.select(guard, set, clear));
        parts.extend((end < width).then(|| builder.slice(arms[0], end, width - end)));
        builder.concat(&parts)
    })
}

/// The arm for a clear guard. If the guard is its own sign, as in `if d < 0 then x else d`, it is not negative.
pub fn given_clear(builder: &mut Builder, arm: NodeId, guard: NodeId) -> NodeId {
    let inner = builder.operands_of(arm, Op::Extend { signed: true }).map_or(arm, |operands| operands[0]);
    let is_slice = matches!(builder.graph()[guard].op(), Some(Op::Slice { .. }));
    if !is_slice || builder.width(inner) == 1 || builder.sign(inner) != guard {
        return arm;
    }
    let magnitude = builder.slice(inner, 0, builder.width(inner) - 1);
    builder.resize(magnitude, builder.width(arm), false)
}
