//! Copies back into each chunk the operations that the builder put in outer blocks, such as `a[i] * b[i]`.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::contract::Chunk;
use super::shape::each_hole;
use crate::core::{Action, Program, Step, ValueId};
use crate::op::Op;

/// The operations that outer blocks got during the loop, by their results.
pub type Hoisted = BTreeMap<ValueId, Step>;

/// What every chunk reads stays outside. So does wiring, which may differ from one chunk to the next at no cost.
pub fn sink(chunks: &mut [Chunk], mut hoisted: Hoisted, program: &mut Program) {
    let mut readers: FxHashMap<ValueId, usize> = FxHashMap::default();
    for chunk in chunks.iter_mut() {
        cone(chunk, &hoisted).into_iter().for_each(|id| *readers.entry(id).or_default() += 1);
    }
    let mut sunk = FxHashSet::default();
    // An operand has a lower id than its reader, so it is decided first.
    hoisted.retain(|id, step| {
        let Action::Op(op, operands) = &step.action else { return false };
        let is_wiring = match op {
            Op::Shl | Op::Shr { .. } => program.values[operands[1]].constant.is_some(),
            _ => op.is_wiring(),
        };
        let is_work = !is_wiring || operands.iter().any(|operand| sunk.contains(operand));
        is_work && readers.get(id).is_some_and(|&readers| readers < chunks.len()) && sunk.insert(*id)
    });
    for chunk in chunks {
        let (mut copies, mut steps) = (FxHashMap::default(), Vec::new());
        for id in cone(chunk, &hoisted) {
            let mut step = hoisted[&id].clone();
            step.results[0] = program.values.push(program.values[id].clone());
            copies.insert(id, step.results[0]);
            steps.push(step);
        }
        chunk.lambda.body.steps.splice(..0, steps);
        each_hole(&mut chunk.lambda, |id| *id = copies.get(id).copied().unwrap_or(*id));
    }
}

/// The hoisted values that a chunk needs, each after its operands, in an order that only its shape decides.
fn cone(chunk: &mut Chunk, hoisted: &Hoisted) -> Vec<ValueId> {
    let (mut pending, mut seen, mut cone) = (Vec::new(), FxHashSet::default(), Vec::new());
    each_hole(&mut chunk.lambda, |&mut id| pending.push((id, false)));
    pending.reverse();
    while let Some((id, is_ready)) = pending.pop() {
        if is_ready {
            cone.push(id);
        } else if let Some(Step { action: Action::Op(_, operands), .. }) = hoisted.get(&id)
            && seen.insert(id)
        {
            pending.push((id, true));
            pending.extend(operands.iter().rev().map(|&operand| (operand, false)));
        }
    }
    cone
}
