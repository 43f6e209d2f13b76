//! Accesses to a memory, as calls of its two ports.

use dashu_int::UBig;
use gos_frontend::core::{Memory, MemoryId};
use gos_frontend::op::Op;
use rustc_hash::FxHashMap;

use super::trace::{Body, Callee, CalleeId, Copies, Cursor, Trace};
use crate::internal::dataflow::{NodeId, Origin, address_width};

pub struct MemoryPorts<'a> {
    memory: &'a Memory,
    read: CalleeId,
    write: CalleeId,
    /// The words whose value is at hand, by address, so that reading them again takes no turn on the port.
    known: FxHashMap<NodeId, NodeId>,
    /// Whether `known` holds only on the branch that wrote.
    written: bool,
}

impl<'a> MemoryPorts<'a> {
    pub fn new(trace: &mut Trace, id: MemoryId, memory: &'a Memory) -> Self {
        let mut port = |body| {
            trace.callees.push(Callee {
                name: memory.name.clone(),
                span: memory.span,
                copies: Copies::Own(1),
                body,
            })
        };
        let (read, write) = (port(Body::ReadPort(id)), port(Body::WritePort(id)));
        MemoryPorts { memory, read, write, known: FxHashMap::default(), written: false }
    }

    pub fn fetch(&mut self, trace: &mut Trace, address: NodeId, origin: Origin) -> NodeId {
        let mut cursor = Cursor::top(origin.clone());
        let word = self.known.get(&address).copied().unwrap_or_else(|| {
            let fitted = self.fit(trace, &mut cursor, address);
            let word = trace.call_fixed(self.read, &[fitted], Some(self.memory.width), origin);
            word.expect("a read port has a result")
        });
        self.known.insert(address, word);
        let Some(in_range) = self.in_range(trace, &mut cursor, address) else { return word };
        let zero = trace.constant(UBig::ZERO, self.memory.width, cursor.origin.span);
        trace.select(&mut cursor, in_range, word, zero)
    }

    /// Writes `word` where every one of `guards` is set.
    pub fn put(
        &mut self,
        trace: &mut Trace,
        address: NodeId,
        word: NodeId,
        mut guards: Vec<NodeId>,
        origin: Origin,
    ) {
        let mut cursor = Cursor::top(origin.clone());
        guards.extend(self.in_range(trace, &mut cursor, address));
        let enable = match guards[..] {
            [] => trace.constant(UBig::ONE, 1, origin.span),
            [only] => only,
            _ => trace.op(&mut cursor, Op::And, &guards, 1),
        };
        let fitted = self.fit(trace, &mut cursor, address);
        trace.call_fixed(self.write, &[fitted, word, enable], None, origin);
        self.known = FxHashMap::from_iter([(address, word)]);
        self.written = true;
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
