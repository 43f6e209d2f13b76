//! The name of each wire, and which of its bits have been read.

use std::ops::Range;

use gos_frontend::op::ones;
use smallvec::SmallVec;

use super::names::{CONTROL_PORTS, Namespace};
use super::stems::stems;
use super::syntax::{literal, part};
use crate::internal::circuit::{CellId, Circuit, Kind, Place};

pub struct Wires<'a> {
    pub circuit: &'a Circuit,
    pub scope: Namespace,
    names: Vec<String>,
    read: Vec<SmallVec<[Range<u32>; 1]>>,
    /// Bits that nothing reads, of wires that are no cell's.
    pub spare: Vec<String>,
}

impl<'a> Wires<'a> {
    /// Names every cell. `modules` are the names that the file already uses.
    pub fn new(circuit: &'a Circuit, modules: &[&str]) -> Self {
        let inputs = circuit.ports.inputs.iter().map(|input| &*input.port);
        let outputs = circuit.ports.outputs.iter().map(|output| &*output.port);
        let mut scope: Namespace =
            inputs.chain(outputs).chain(CONTROL_PORTS).chain(modules.iter().copied()).collect();
        scope.reserve(circuit.graph.node_count());
        let mut names = Vec::with_capacity(circuit.graph.node_count());
        for (id, stem) in circuit.graph.node_indices().zip(&stems(circuit)) {
            names.push(match (&circuit[id].kind, circuit[id].place) {
                (Kind::Input(port) | Kind::Output(port), _) => port.to_string(),
                (Kind::Const(_) | Kind::Monitor(_), _) => String::new(),
                (Kind::Register { reset: None, .. }, Place::Run(cycle) | Place::Unit { cycle, .. }) => {
                    scope.numbered(&format!("{stem}_c{cycle}"))
                }
                _ => scope.numbered(stem),
            });
        }
        Wires { circuit, scope, read: vec![SmallVec::new(); names.len()], names, spare: Vec::new() }
    }

    pub fn name(&self, id: CellId) -> &str {
        &self.names[id.index()]
    }

    pub fn width(&self, id: CellId) -> u32 {
        self.circuit[id].width
    }

    /// A new name that starts with that of a cell.
    pub fn beside(&mut self, id: CellId, suffix: &str) -> String {
        self.scope.numbered(&format!("{}_{suffix}", self.names[id.index()]))
    }

    /// Reads some bits of a cell.
    pub fn bits(&mut self, id: CellId, low: u32, width: u32) -> String {
        if let Kind::Const(bits) = &self.circuit[id].kind {
            return literal((bits >> low as usize) & ones(width), width);
        }
        let read = &mut self.read[id.index()];
        if read.last() != Some(&(low..low + width)) {
            read.push(low..low + width);
        }
        part(self.name(id), self.width(id), low, width)
    }

    /// Reads a whole cell.
    pub fn all(&mut self, id: CellId) -> String {
        self.bits(id, 0, self.width(id))
    }

    /// Reads each of these cells.
    pub fn each(&mut self, ids: &[CellId]) -> Vec<String> {
        ids.iter().map(|&id| self.all(id)).collect()
    }

    /// Reads the top bit of a cell.
    pub fn sign(&mut self, id: CellId) -> String {
        self.bits(id, self.width(id) - 1, 1)
    }

    /// The ports and bits that nothing has read.
    pub fn unread(&mut self) -> Vec<String> {
        let mut unread = Vec::new();
        let mut ports_read = Namespace::default();
        for id in self.circuit.graph.node_indices() {
            match &self.circuit[id].kind {
                Kind::Const(_) | Kind::Output(_) | Kind::Monitor(_) => continue,
                Kind::Input(port) => _ = ports_read.claim(port),
                _ => {}
            }
            let (mut read, whole) = (std::mem::take(&mut self.read[id.index()]), self.width(id));
            read.push(whole..whole);
            read.sort_unstable_by_key(|bits| bits.start);
            let mut next = 0;
            for bits in read {
                if next < bits.start {
                    unread.push(part(self.name(id), whole, next, bits.start - next));
                }
                next = next.max(bits.end);
            }
        }
        let ports = self.circuit.ports.inputs.iter().map(|input| input.port.clone());
        ports.filter(|port| ports_read.claim(port)).chain(unread).chain(self.spare.drain(..)).collect()
    }
}
