//! Accesses to a memory, as calls of its two ports.

use dashu_int::UBig;
use gos_frontend::core::{Memory, MemoryId};
use gos_frontend::op::Op;
use gos_inference::internal::clocked::History;
use rustc_hash::FxHashMap;

use super::trace::{Body, Callee, CalleeId, Copies, Cursor, Trace};
use crate::internal::dataflow::{CallId, Kind, NodeId, address_width};

pub struct MemoryPorts<'a> {
    memory: &'a Memory,
    read: CalleeId,
    write: CalleeId,
    /// The words whose value is at hand, by address, so that reading them again takes no turn on the port.
    known: FxHashMap<NodeId, NodeId>,
    /// Whether `known` holds only on the branch that wrote.
    written: bool,
    /// The history of each call, and how many have been made.
    histories: Vec<Option<History>>,
    calls: usize,
}

/// What a write does to a word.
#[derive(Clone, Copy)]
pub struct Update {
    /// The whole word afterwards.
    pub merged: NodeId,
    /// What the RAM is given.
    pub word: NodeId,
    /// In a memory with lanes, a bit for each that is written.
    pub lanes: Option<NodeId>,
}

impl<'a> MemoryPorts<'a> {
    pub fn new(trace: &mut Trace, id: MemoryId, memory: &'a Memory, histories: Vec<Option<History>>) -> Self {
        let mut port = |body| {
            trace.callees.push(Callee {
                name: memory.name.clone(),
                span: memory.span,
                copies: Copies::Own(1),
                body,
            })
        };
        let (read, write) = (port(Body::ReadPort(id)), port(Body::WritePort(id)));
        MemoryPorts { memory, read, write, known: FxHashMap::default(), written: false, histories, calls: 0 }
    }

    /// The history of every access.
    pub fn histories(&self) -> Vec<History> {
        self.histories.iter().flatten().copied().collect()
    }

    pub fn next_history(&self) -> Option<History> {
        self.histories.get(self.calls).copied().flatten()
    }

    pub fn known(&self, address: NodeId) -> Option<NodeId> {
        self.known.get(&address).copied()
    }

    /// Gives the address as the RAM takes it, and the RAM's word.
    pub fn read(&mut self, trace: &mut Trace, cursor: &mut Cursor, address: NodeId) -> (NodeId, NodeId) {
        let fitted = self.fit(trace, cursor, address);
        let word = trace.call_fixed(self.read, &[fitted], Some(self.memory.width), cursor.origin.clone());
        self.count_call(trace);
        (fitted, word.expect("a read port has a result"))
    }

    /// Remembers the word at an address, and gives it, or zero if the address is out of range.
    pub fn found(&mut self, trace: &mut Trace, cursor: &mut Cursor, address: NodeId, word: NodeId) -> NodeId {
        self.known.insert(address, word);
        let Some(in_range) = self.in_range(trace, cursor, address) else { return word };
        let zero = trace.constant(UBig::ZERO, self.memory.width, cursor.origin.span);
        trace.select(cursor, in_range, word, zero)
    }

    /// Set where every one of `guards` is, and the address is in range.
    pub fn enable(
        &self,
        trace: &mut Trace,
        cursor: &mut Cursor,
        address: NodeId,
        mut guards: Vec<NodeId>,
    ) -> NodeId {
        guards.extend(self.in_range(trace, cursor, address));
        match guards[..] {
            [] => trace.constant(UBig::ONE, 1, cursor.origin.span),
            [only] => only,
            _ => trace.op(cursor, Op::And, &guards, 1),
        }
    }

    /// Gives the address as the RAM takes it.
    pub fn write(
        &mut self,
        trace: &mut Trace,
        cursor: &mut Cursor,
        address: NodeId,
        Update { merged, word, lanes }: Update,
        enable: NodeId,
    ) -> NodeId {
        let fitted = self.fit(trace, cursor, address);
        let inputs = Vec::from_iter([fitted, word, enable].into_iter().chain(lanes));
        trace.call_fixed(self.write, &inputs, None, cursor.origin.clone());
        self.count_call(trace);
        self.known = FxHashMap::from_iter([(address, merged)]);
        self.written = true;
        fitted
    }

    /// Undoes the last call, which is a write. Its sends become constants that nothing reads.
    pub fn take_back(&mut self, trace: &mut Trace, call: CallId) {
        for node in trace.graph.nodes.iter_mut().rev().filter(|node| node.kind.call() == Some(call)) {
            node.operands.clear();
            if std::mem::replace(&mut node.kind, Kind::Const(UBig::ZERO)) == Kind::Send(call, 0) {
                break;
            }
        }
        trace.histories.remove(&call);
        self.calls -= 1;
    }

    fn count_call(&mut self, trace: &mut Trace) {
        trace.histories.extend(self.next_history().map(|history| (trace.calls.last_idx(), history)));
        self.calls += 1;
    }

    /// Another region may be reached in other ways.
    pub fn forget(&mut self) {
        self.known.clear();
    }

    /// Forgets what is known only because a branch was taken.
    pub fn leave_branch(&mut self) {
        if std::mem::take(&mut self.written) {
            self.known.clear();
        }
    }

    /// `None` where the address is too narrow to be out of range.
    fn in_range(&self, trace: &mut Trace, cursor: &mut Cursor, address: NodeId) -> Option<NodeId> {
        let width = trace.width(address);
        (width >= u32::BITS || 1 << width > self.memory.depth).then(|| {
            let depth = trace.constant(self.memory.depth.into(), width, cursor.origin.span);
            trace.op(cursor, Op::Less { signed: false }, &[address, depth], 1)
        })
    }

    fn fit(&self, trace: &mut Trace, cursor: &mut Cursor, address: NodeId) -> NodeId {
        let width = address_width(self.memory.depth);
        match trace.width(address).cmp(&width) {
            std::cmp::Ordering::Less => trace.op(cursor, Op::Extend { signed: false }, &[address], width),
            std::cmp::Ordering::Equal => address,
            std::cmp::Ordering::Greater => trace.op(cursor, Op::Slice { low: 0 }, &[address], width),
        }
    }
}
