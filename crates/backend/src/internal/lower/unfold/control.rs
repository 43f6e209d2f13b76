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
use crate::internal::lower::store::Location;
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

    /// Builds both branches, and selects between their results and between what they wrote.
    pub(super) fn branch(
        &mut self,
        cursor: &mut Cursor,
        frame: FrameId,
        (guard, step): (ValueId, StepId),
        branches: &'a [Block; 2],
    ) -> Values {
        let guard = self.operand(cursor, frame, guard);
        let checkpoint = self.store.checkpoint();
        let mut take = |nth| {
            self.branches.push((guard, nth == 0));
            let results = self.child(branches, step, nth, frame);
            self.branches.pop();
            self.memories.iter_mut().for_each(MemoryPorts::leave_branch);
            results.map(|results| (results, self.store.undo(checkpoint)))
        };
        let (then, then_wrote) = take(0)?;
        let (otherwise, otherwise_wrote) = take(1)?;
        let results =
            then.into_iter().zip(otherwise).map(|(a, b)| self.trace.select(cursor, guard, a, b)).collect();

        let only_otherwise = otherwise_wrote.keys().filter(|location| !then_wrote.contains_key(location));
        for &location in then_wrote.keys().chain(only_otherwise) {
            self.spend(2, cursor.origin.span)?;
            let Location { variable, call, value } = self.store.locations[location];
            let [a, b] =
                [&then_wrote, &otherwise_wrote].map(|wrote| wrote.get(&location).copied().unwrap_or(value));
            cursor.origin = self.variable_origin(variable, cursor.origin.span);
            // A client's variable is merged by the client: other calls do not have it.
            let mut outside = Cursor::top(cursor.origin.clone());
            let merged =
                self.trace.select(if call == cursor.call() { cursor } else { &mut outside }, guard, a, b);
            self.store.write(location, merged);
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
        self.child(halves, step, 0, frame)?;
        let mut finished = vec![self.trace.constant(UBig::ZERO, 1, cursor.origin.span)];
        finished.extend(self.store.written_since(checkpoint).into_values());
        finished.extend(self.trace.sent_to_memory_since(first_node));
        finished.extend(self.fence.filter(|fence| fence.call == cursor.call()).map(|fence| fence.node));
        self.spend(finished.len(), cursor.origin.span)?;
        let fence = Fence { node: self.trace.node(cursor, Kind::After, &finished, 1), call: cursor.call() };
        let outer = self.fence.replace(fence);
        self.child(halves, step, 1, frame)?;
        self.fence = outer;
        Ok(())
    }
}
