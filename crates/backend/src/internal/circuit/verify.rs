//! Checks the rules that every pass must keep.

use dashu_int::ops::BitTest;
use petgraph::Direction;
use petgraph::visit::EdgeRef;
use smallvec::SmallVec;

use super::{Cell, CellId, Circuit, Kind, Ram, has_go};
use crate::internal::dataflow::{address_width, operation_fits};

impl Circuit {
    /// The first broken rule, if any: each input has one driver of the right width, and every loop has a register.
    pub fn verify(&self) -> Result<(), String> {
        let fault = |id: CellId, what: &str| format!("cell {} ({:?}) {what}", id.index(), self[id].kind);
        for id in self.graph.node_indices() {
            let edges = self.graph.edges_directed(id, Direction::Incoming);
            let mut pins: SmallVec<[(u32, u32); 4]> =
                edges.map(|edge| (*edge.weight(), self[edge.source()].width)).collect();
            pins.sort_unstable();
            if pins.iter().zip(0..).any(|(&(pin, _), expected)| pin != expected) {
                return Err(fault(id, "has an input with no driver or with several"));
            }
            let widths: SmallVec<[u32; 4]> = pins.iter().map(|&(_, width)| width).collect();
            if self[id].width == 0 || !self.fits(&self[id], &widths) {
                return Err(fault(
                    id,
                    &format!("cannot make {} bits from inputs of {widths:?} bits", self[id].width),
                ));
            }
        }
        self.signal_order().map(drop).map_err(|id| fault(id, "is on a combinational loop"))
    }

    /// The cells, each after those that reach it within a cycle; or a cell on a loop.
    pub(super) fn signal_order(&self) -> Result<Vec<CellId>, CellId> {
        let (graph, nodes) = (&self.graph, self.graph.node_count());
        let mut waits = vec![0u32; nodes];
        for edge in graph.raw_edges().iter().filter(|edge| !self.is_clocked(edge.target())) {
            waits[edge.target().index()] += 1;
        }
        let mut order = Vec::with_capacity(nodes);
        order.extend(graph.node_indices().filter(|id| waits[id.index()] == 0));
        let mut done = 0;
        while let Some(&id) = order.get(done) {
            done += 1;
            for reader in graph.neighbors(id).filter(|&reader| !self.is_clocked(reader)) {
                waits[reader.index()] -= 1;
                order.extend((waits[reader.index()] == 0).then_some(reader));
            }
        }
        // A cell that still waits has an input that does, so going back far enough ends on a loop.
        let waiting = |id: &CellId| waits[id.index()] > 0;
        let back = |&id: &CellId| graph.neighbors_directed(id, Direction::Incoming).find(waiting);
        std::iter::successors(graph.node_indices().find(waiting), back).nth(nodes).map_or(Ok(order), Err)
    }

    fn is_clocked(&self, id: CellId) -> bool {
        match self[id].kind {
            Kind::Register { .. } | Kind::Variable { .. } | Kind::Router(_) | Kind::Ram(_) => true,
            Kind::LongLine(_) => true,
            Kind::Extern(module) => self.externs[module].latency > 0,
            _ => false,
        }
    }

    fn fits(&self, cell: &Cell, inputs: &[u32]) -> bool {
        let width = cell.width;
        match &cell.kind {
            Kind::Const(bits) => inputs.is_empty() && bits.bit_len() <= width as usize,
            Kind::Input(_) => inputs.is_empty(),
            Kind::Output(_) | Kind::Alias => inputs == [width],
            Kind::Op(op) => operation_fits(*op, inputs, width),
            Kind::Mux4 => inputs == [1, 1, width, width, width, width],
            Kind::Register { depth, .. } => *depth > 0 && (inputs == [width] || inputs == [width, 1]),
            Kind::LongLine(line) => line.is_well_formed() && (inputs == [width] || inputs == [width, 1]),
            Kind::Variable { .. } => inputs.chunks(2).all(|store| store == [width, 1]),
            Kind::Router(router) => {
                inputs == vec![1; router.clients as usize]
                    && width == router.clients * router.ports.len() as u32
            }
            Kind::Grant { bit, .. } => width == 1 && matches!(inputs, [all] if bit < all),
            Kind::Ram(Ram { memory, is_writable, .. }) => {
                let (address, word) =
                    (address_width(self.memories[*memory].depth), self.memories[*memory].width);
                let lanes = self.lanes.get(memory).map(|lanes| lanes.len() as u32);
                let write = [address, word, 1].into_iter().chain(lanes).filter(|_| *is_writable);
                width == word && [address].into_iter().chain(write).eq(inputs.iter().copied())
            }
            Kind::Extern(module) => {
                let module = &self.externs[*module];
                let pins = module.parameters.iter().map(|parameter| parameter.width);
                width >= module.width && pins.chain(has_go(module).then_some(1)).eq(inputs.iter().copied())
            }
            Kind::Monitor(monitor) => matches!(inputs, &[watched] if monitor.rule.fits(watched)),
            Kind::Pulse(_) | Kind::Phase(_) => width == 1 && inputs.is_empty(),
            Kind::Strobe(_) => width == 1 && inputs == [1],
        }
    }
}
