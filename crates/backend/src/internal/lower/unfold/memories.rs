//! Reads and writes of a memory, with the registers from which recent writes are forwarded.

use dashu_int::UBig;
use gos_frontend::Span;
use gos_frontend::core::MemoryId;
use gos_frontend::op::{Op, ones};
use gos_inference::internal::clocked::History;

use super::Unfolder;
use crate::internal::dataflow::controller::Register;
use crate::internal::dataflow::{NodeId, Origin, State, StateId, address_width};
use crate::internal::lower::memory::Update;
use crate::internal::lower::trace::Cursor;

/// One write of a history: which lanes it wrote if there has been one, its address and its word.
pub type Entry = [StateId; 3];

impl Unfolder<'_> {
    /// Declares the registers of every history, the latest write first.
    pub(super) fn declare_histories(&mut self) -> Vec<StateId> {
        let mut declared = Vec::new();
        for (id, memory) in self.program.memories.iter_enumerated() {
            for History { number, depth } in self.memories[id].histories() {
                if self.entries.contains_key(&(id, number)) {
                    continue;
                }
                let parts = [
                    ("was_written", self.lanes(id).len() as u32),
                    ("last_address", address_width(memory.depth)),
                    ("last_word", memory.width),
                ];
                let mut variable = |(part, width)| {
                    let state = State {
                        name: format!("{} {part}", memory.name).into(),
                        span: memory.span,
                        width,
                        reset: UBig::ZERO,
                    };
                    self.declare(Register { state, is_persistent: true }, None)
                };
                let entries: Vec<Entry> = (0..depth).map(|_| parts.map(&mut variable)).collect();
                declared.extend(entries.iter().flatten());
                self.entries.insert((id, number), entries);
            }
        }
        declared
    }

    /// The width of each lane. A word that is always written whole has one.
    pub(super) fn lanes(&self, memory: MemoryId) -> Vec<u32> {
        self.trace.lanes.get(&memory).cloned().unwrap_or_else(|| vec![self.program.memories[memory].width])
    }

    /// The [`Update::lanes`] of a write of a whole word.
    pub(super) fn all_lanes(&mut self, memory: MemoryId, span: Span) -> Option<NodeId> {
        let count = self.trace.lanes.get(&memory)?.len() as u32;
        Some(self.trace.constant(ones(count), count, span))
    }

    pub(super) fn bits(&mut self, cursor: &mut Cursor, whole: NodeId, low: u32, width: u32) -> NodeId {
        if width == self.trace.width(whole) {
            whole
        } else {
            self.trace.op(cursor, Op::Slice { low }, &[whole], width)
        }
    }

    /// The history of a memory's next access.
    pub(super) fn next_entries(&self, memory: MemoryId) -> Vec<Entry> {
        self.memories[memory]
            .next_history()
            .map_or_else(Vec::new, |history| self.entries[&(memory, history.number)].clone())
    }

    pub(super) fn fetch(&mut self, memory: MemoryId, address: NodeId, origin: Origin) -> NodeId {
        let mut cursor = Cursor::top(origin);
        let known = self.memories[memory].known(address);
        let word = known.or_else(|| self.settled_word(&mut cursor, memory, address)).unwrap_or_else(|| {
            self.close_last_write(memory);
            let entries = self.next_entries(memory);
            let (fitted, mut word) = self.memories[memory].read(&mut self.trace, &mut cursor, address);
            for entry in entries.into_iter().rev() {
                word = self.bypass(&mut cursor, memory, entry, fitted, word);
            }
            word
        });
        self.memories[memory].found(&mut self.trace, &mut cursor, address, word)
    }

    /// `word`, with the lanes of a later write if that was to the same address.
    fn bypass(
        &mut self,
        cursor: &mut Cursor,
        memory: MemoryId,
        entry: Entry,
        address: NodeId,
        word: NodeId,
    ) -> NodeId {
        let [was_written, written_at, written] = entry.map(|variable| self.read(variable));
        let is_same = self.trace.op(cursor, Op::Eq, &[address, written_at], 1);
        let (mut parts, mut low) = (Vec::new(), 0);
        for (lane, width) in (0..).zip(self.lanes(memory)) {
            let is_valid = self.bits(cursor, was_written, lane, 1);
            let is_stale = self.trace.op(cursor, Op::And, &[is_valid, is_same], 1);
            let [new, old] = [written, word].map(|whole| self.bits(cursor, whole, low, width));
            parts.push(self.trace.select(cursor, is_stale, new, old));
            low += width;
        }
        if let [only] = parts[..] { only } else { self.trace.op(cursor, Op::Concat, &parts, low) }
    }

    pub(super) fn choose(
        &mut self,
        cursor: &mut Cursor,
        guard: NodeId,
        set: NodeId,
        clear: NodeId,
    ) -> NodeId {
        let always = self.trace.graph.constant(guard).is_some_and(UBig::is_one);
        if always { set } else { self.trace.select(cursor, guard, set, clear) }
    }

    pub(super) fn put(&mut self, memory: MemoryId, address: NodeId, update: Update, origin: Origin) {
        let (guards, cursor) = (self.guards(origin.span), &mut Cursor::top(origin));
        let enable = self.memories[memory].enable(&mut self.trace, cursor, address, guards);
        let write = if update.lanes.is_some() { Self::put_lanes } else { Self::call_write_port };
        write(self, cursor, (memory, address), update, enable);
    }

    pub(super) fn call_write_port(
        &mut self,
        cursor: &mut Cursor,
        (memory, address): (MemoryId, NodeId),
        update: Update,
        enable: NodeId,
    ) {
        let entries = self.next_entries(memory);
        let fitted = self.memories[memory].write(&mut self.trace, cursor, address, update, enable);
        if entries.is_empty() {
            return;
        }
        let lanes = update.lanes.unwrap_or_else(|| self.trace.constant(UBig::ONE, 1, cursor.origin.span));
        let mut incoming = [lanes, fitted, update.word];
        for entry in entries {
            let outgoing = entry.map(|variable| self.read(variable));
            for ((variable, new), old) in entry.into_iter().zip(incoming).zip(outgoing) {
                let value = self.choose(cursor, enable, new, old);
                self.store.write_for_good(variable, value);
            }
            incoming = outgoing;
        }
    }
}
