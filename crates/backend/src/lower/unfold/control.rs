//! `if` and `seq`.

use dashu_int::UBig;
use gos_frontend::core::{Block, ValueId};
use gos_frontend::op::Op;
use gos_frontend::{Diagnostic, Span};

use super::frames::FrameId;
use super::{Unfolder, Values};
use crate::dataflow::{CallId, Kind, NodeId, Origin};
use crate::lower::memory::Ports;
use crate::lower::store::Cell;
use crate::lower::trace::Site;

/// The end of the first half of a `seq`, in the call that it is a part of.
#[derive(Clone, Copy)]
pub struct Fence {
    node: NodeId,
    call: Option<CallId>,
}

impl<'a> Unfolder<'a> {
    /// The conditions under which the run gets here.
    pub(super) fn guards(&mut self, span: Span) -> Vec<NodeId> {
        let mut site = Site::top(Origin { span, name: None });
        let holds = |&(guard, set)| if set { guard } else { self.trace.op(&mut site, Op::Not, &[guard], 1) };
        self.branches.iter().map(holds).collect()
    }

    pub(super) fn behind_fence(&mut self, site: &mut Site, node: NodeId) -> NodeId {
        match self.fence {
            Some(fence)
                if fence.call == site.call
                    && node < fence.node
                    && self.trace.graph.constant(node).is_none() =>
            {
                self.trace.node(site, Kind::After, &[node, fence.node], self.trace.width(node))
            }
            _ => node,
        }
    }

    /// Builds both branches, and selects between their results and between what they wrote.
    pub(super) fn branch(
        &mut self,
        site: &mut Site,
        frame: FrameId,
        guard: ValueId,
        branches: &'a [Block; 2],
    ) -> Values {
        let guard = self.operand(site, frame, guard);
        let mark = self.store.mark();
        let mut take = |block, set| {
            self.branches.push((guard, set));
            let results = self.block(block, frame);
            self.branches.pop();
            self.memories.iter_mut().for_each(Ports::leave_branch);
            results.map(|results| (results, self.store.undo(mark)))
        };
        let (then, then_wrote) = take(&branches[0], true)?;
        let (otherwise, otherwise_wrote) = take(&branches[1], false)?;
        let results =
            then.into_iter().zip(otherwise).map(|(a, b)| self.trace.select(site, guard, a, b)).collect();

        let only_otherwise = otherwise_wrote.keys().filter(|cell| !then_wrote.contains_key(cell));
        for &cell in then_wrote.keys().chain(only_otherwise) {
            self.spend(2, site.origin.span)?;
            let Cell { variable, call, value } = self.store.cells[cell];
            let [a, b] =
                [&then_wrote, &otherwise_wrote].map(|wrote| wrote.get(&cell).copied().unwrap_or(value));
            site.origin = self.variable_origin(variable, site.origin.span);
            // A client's variable is merged by the client: other calls do not have it.
            let mut outside = Site::top(site.origin.clone());
            let merged = self.trace.select(if call == site.call { site } else { &mut outside }, guard, a, b);
            self.store.write(cell, merged);
        }
        Ok(results)
    }

    pub(super) fn sequence(
        &mut self,
        site: &mut Site,
        frame: FrameId,
        halves: &'a [Block; 2],
    ) -> Result<(), Diagnostic> {
        let (mark, first_node) = (self.store.mark(), self.trace.graph.nodes.len_idx());
        self.block(&halves[0], frame)?;
        let mut finished = vec![self.trace.constant(UBig::ZERO, 1, site.origin.span)];
        finished.extend(self.store.written_since(mark).into_values());
        finished.extend(self.trace.sent_to_memory_since(first_node));
        finished.extend(self.fence.filter(|fence| fence.call == site.call).map(|fence| fence.node));
        self.spend(finished.len(), site.origin.span)?;
        let fence = Fence { node: self.trace.node(site, Kind::After, &finished, 1), call: site.call };
        let outer = self.fence.replace(fence);
        self.block(&halves[1], frame)?;
        self.fence = outer;
        Ok(())
    }
}
