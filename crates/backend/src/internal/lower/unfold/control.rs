//! `if` and `seq`.

use dashu_int::UBig;
use gos_frontend::core::{Block, ValueId};
use gos_frontend::op::Op;
use gos_frontend::{Diagnostic, Span};

use super::frames::FrameId;
use super::{Unfolder, Values};
use crate::internal::dataflow::{CallId, Kind, NodeId, Origin};
use crate::internal::lower::memory::MemoryPorts;
use crate::internal::lower::positions::StepId;
use crate::internal::lower::store::Checkpoint;
use crate::internal::lower::trace::Cursor;

/// The end of the first half of a `seq`, in the call that it is a part of.
#[derive(Clone, Copy)]
pub struct Fence {
    node: NodeId,
    call: Option<CallId>,
}

impl<'a> Unfolder<'a> {
    /// The conditions under which the run gets here.
    pub(super) fn guards(&mut self, span: Span) -> Vec<NodeId> {
        let mut cursor = Cursor::top(Origin { span, name: None });
        let holds =
            |&(guard, set)| if set { guard } else { self.trace.op(&mut cursor, Op::Not, &[guard], 1) };
        self.branches.iter().map(holds).collect()
    }

    pub(super) fn behind_fence(&mut self, cursor: &mut Cursor, node: NodeId) -> NodeId {
        match self.fence {
            Some(fence)
                if fence.call == cursor.call()
                    && node < fence.node
                    && self.trace.graph.constant(node).is_none() =>
            {
                self.trace.node(cursor, Kind::After, &[node, fence.node], self.trace.width(node))
            }
            _ => node,
        }
    }

    pub(super) fn branch(
        &mut self,
        cursor: &mut Cursor,
        frame: FrameId,
        (guard, step): (ValueId, StepId),
        branches: &'a [Block; 2],
    ) -> Values {
        let guard = self.operand(cursor, frame, guard);
        let arm = |this: &mut Self, nth| this.child(branches, step, nth, frame);
        if branches.iter().any(|branch| self.may_loop(branch, frame)) {
            return self.diamond(guard, cursor.origin.span, arm);
        }
        self.select_between(cursor, guard, arm)
    }

    /// Builds both branches, and selects between their results and between what they wrote. `arm` builds the one for a
    /// set guard when given 0, and the other when given 1.
    pub(super) fn select_between(
        &mut self,
        cursor: &mut Cursor,
        guard: NodeId,
        mut arm: impl FnMut(&mut Self, usize) -> Values,
    ) -> Values {
        let checkpoint = self.store.checkpoint();
        let mut take = |nth| {
            self.branches.push((guard, nth == 0));
            let results = arm(self, nth);
            self.branches.pop();
            self.memories.iter_mut().for_each(MemoryPorts::leave_branch);
            results.map(|results| (results, self.store.undo(checkpoint)))
        };
        let (then, then_wrote) = take(0)?;
        let (otherwise, otherwise_wrote) = take(1)?;
        let results =
            then.into_iter().zip(otherwise).map(|(a, b)| self.trace.select(cursor, guard, a, b)).collect();

        let only_otherwise = otherwise_wrote.keys().filter(|variable| !then_wrote.contains_key(variable));
        for &variable in then_wrote.keys().chain(only_otherwise) {
            self.spend(2, cursor.origin.span)?;
            let [a, b] = [&then_wrote, &otherwise_wrote]
                .map(|wrote| wrote.get(&variable).copied().unwrap_or_else(|| self.read(variable)));
            cursor.origin.name = Some(self.trace.states[variable].state.name.clone());
            // A client's variable is merged by the client: other calls do not have it.
            let mut outside = Cursor::top(cursor.origin.clone());
            let owner = if self.store.maker(variable) == cursor.call() { &mut *cursor } else { &mut outside };
            let merged = self.trace.select(owner, guard, a, b);
            self.store.write(variable, merged);
        }
        Ok(results)
    }

    pub(super) fn sequence(
        &mut self,
        cursor: &mut Cursor,
        frame: FrameId,
        step: StepId,
        halves: &'a [Block; 2],
    ) -> Result<(), Diagnostic> {
        let (checkpoint, first_node) = (self.store.checkpoint(), self.trace.graph.nodes.len_idx());
        let region = self.trace.region();
        self.child(halves, step, 0, frame)?;
        // What came before a loop has been waited for by the controller.
        let checkpoint = if region == self.trace.region() { checkpoint } else { Checkpoint::START_OF_REGION };
        let mut finished = vec![self.trace.constant(UBig::ZERO, 1, cursor.origin.span)];
        finished.extend(self.store.written_since(checkpoint).into_values());
        finished.extend(self.trace.sent_to_memory_since(first_node));
        finished.extend(self.fence.filter(|fence| fence.call == cursor.call()).map(|fence| fence.node));
        self.spend(finished.len(), cursor.origin.span)?;
        let fence = Fence { node: self.trace.node(cursor, Kind::After, &finished, 1), call: cursor.call() };
        let (outer, region) = (self.fence.replace(fence), self.trace.region());
        self.child(halves, step, 1, frame)?;
        self.fence = outer.filter(|_| region == self.trace.region());
        Ok(())
    }
}
