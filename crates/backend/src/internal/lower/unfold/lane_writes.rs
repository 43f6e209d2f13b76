//! Makes one write of several to the lanes of one word, as in `for i in 0..4 do if strobe[i] then m[a][i] := d[i]`.
//!
//! A write is *open* until the next call of a port of its memory. If that is a write to the same address, the open one is
//! taken back, and its lanes join the new one. A read of that address in between needs no port: it gets the *settled* word,
//! which is right on every branch.

use dashu_int::ops::BitTest;
use gos_frontend::core::MemoryId;
use gos_frontend::op::Op;

use super::Unfolder;
use crate::internal::dataflow::{CallId, NodeId, StateId};
use crate::internal::lower::memory::Update;
use crate::internal::lower::trace::Cursor;

/// Whether a lane is written, and with what; `None` if it never is.
type Lane = Option<(NodeId, NodeId)>;

/// The last write of the current region to a memory with lanes.
pub struct LastWrite {
    address: NodeId,
    /// The `if`s around it.
    branches: Vec<(NodeId, bool)>,
    /// Each lane of the word afterwards, if the word before was at hand.
    settled: Option<Vec<NodeId>>,
    open: Option<OpenWrite>,
}

struct OpenWrite {
    call: CallId,
    enable: NodeId,
    lanes: Vec<Lane>,
    /// What the registers of its history held before it.
    history: Vec<(StateId, NodeId)>,
}

impl Unfolder<'_> {
    /// The last write, if it was to this address and a run can pass both it and this point. Accesses in the two branches
    /// of an `if` are left to `exclusive`, which does not make one wait for the other.
    fn last_write_at(&self, memory: MemoryId, address: NodeId) -> Option<&LastWrite> {
        let last = self.last_writes.get(&memory).filter(|last| last.address == address)?;
        let parted = last.branches.iter().zip(&self.branches).find(|(then, now)| then != now);
        parted.is_none_or(|(then, now)| then.0 != now.0).then_some(last)
    }

    /// The word that the last write has left at an address, if that is known.
    pub(super) fn settled_word(
        &mut self,
        cursor: &mut Cursor,
        memory: MemoryId,
        address: NodeId,
    ) -> Option<NodeId> {
        let lanes = self.last_write_at(memory, address)?.settled.clone()?;
        Some(self.trace.op(cursor, Op::Concat, &lanes, self.program.memories[memory].width))
    }

    /// A read of the RAM must find the last write there.
    pub(super) fn close_last_write(&mut self, memory: MemoryId) {
        self.last_writes.entry(memory).and_modify(|last| last.open = None);
    }

    /// Writes to a memory with lanes.
    pub(super) fn put_lanes(
        &mut self,
        cursor: &mut Cursor,
        (memory, address): (MemoryId, NodeId),
        mut update: Update,
        mut enable: NodeId,
    ) {
        let mut lanes = self.lanes_written(cursor, memory, update, enable);
        // The second half of a `seq` starts only when the writes of the first are done.
        let may_join = self.last_write_at(memory, address).is_some() && self.fence.is_none();
        let last = self.last_writes.remove(&memory).filter(|last| last.address == address);
        let (before, open) = match last {
            Some(last) => (last.settled, last.open.filter(|_| may_join)),
            None => (self.memories[memory].known(address).map(|word| self.split(cursor, memory, word)), None),
        };
        let settle = |(old, lane): (NodeId, &Lane)| {
            lane.map_or(old, |(is_set, new)| self.choose(cursor, is_set, new, old))
        };
        let settled = before.map(|before| before.into_iter().zip(&lanes).map(settle).collect());
        if let Some(open) = open {
            self.memories[memory].take_back(&mut self.trace, open.call);
            open.history.into_iter().for_each(|(variable, value)| self.store.write_for_good(variable, value));
            for (lane, earlier) in lanes.iter_mut().zip(open.lanes) {
                let both = earlier.zip(*lane).map(|((was_set, old), (is_set, new))| {
                    (
                        self.trace.op(cursor, Op::Or, &[was_set, is_set], 1),
                        self.choose(cursor, is_set, new, old),
                    )
                });
                *lane = both.or(*lane).or(earlier);
            }
            enable = self.trace.op(cursor, Op::Or, &[open.enable, enable], 1);
            update = self.update_of(cursor, memory, &lanes, update.merged);
        }
        let registers = self.next_entries(memory).into_iter().flatten();
        let history = registers.map(|variable| (variable, self.read(variable))).collect();
        self.call_write_port(cursor, (memory, address), update, enable);
        let open = Some(OpenWrite { call: self.trace.calls.last_idx(), enable, lanes, history });
        self.last_writes
            .insert(memory, LastWrite { address, branches: self.branches.clone(), settled, open });
    }

    fn split(&mut self, cursor: &mut Cursor, memory: MemoryId, word: NodeId) -> Vec<NodeId> {
        let widths = self.lanes(memory);
        let lane =
            |low: &mut u32, width| Some(self.bits(cursor, word, std::mem::replace(low, *low + width), width));
        widths.into_iter().scan(0, lane).collect()
    }

    fn lanes_written(
        &mut self,
        cursor: &mut Cursor,
        memory: MemoryId,
        update: Update,
        enable: NodeId,
    ) -> Vec<Lane> {
        let (values, enables) =
            (self.split(cursor, memory, update.word), update.lanes.expect("the memory has lanes"));
        let lane = |(value, at): (NodeId, u32)| {
            let is_set = match self.trace.graph.constant(enables).map(|bits| bits.bit(at as usize)) {
                Some(is_set) => is_set.then_some(enable)?,
                None => {
                    let own = self.bits(cursor, enables, at, 1);
                    self.trace.op(cursor, Op::And, &[enable, own], 1)
                }
            };
            Some((is_set, value))
        };
        values.into_iter().zip(0..).map(lane).collect()
    }

    fn update_of(&mut self, cursor: &mut Cursor, memory: MemoryId, lanes: &[Lane], merged: NodeId) -> Update {
        let (widths, span) = (self.lanes(memory), cursor.origin.span);
        let mut zero = |width| self.trace.constant(0u8.into(), width, span);
        let or_zeros = |(lane, width): (&Lane, u32)| lane.unwrap_or_else(|| (zero(1), zero(width)));
        let (enables, values): (Vec<NodeId>, Vec<NodeId>) = lanes.iter().zip(widths).map(or_zeros).unzip();
        let word = self.trace.op(cursor, Op::Concat, &values, self.trace.width(merged));
        Update { merged, word, lanes: Some(self.trace.op(cursor, Op::Concat, &enables, lanes.len() as u32)) }
    }
}
