//! Decides which wires synthesis may not look through.
//!
//! Yosys merges adders that follow one another into a carry-save tree, and multiplexers into wide lookup tables.
//! On an FPGA both are several times the size of the cells built one by one.

use gos_frontend::op::Op;

use super::{CellId, Circuit, Kind};

/// Narrower cells than this gain more from merging than they can lose.
const NARROWEST_KEPT: u32 = 4;

/// What a wire drives in the same cycle, directly or through wiring.
#[derive(Clone, Copy, Default)]
struct Readers {
    adder: bool,
    multiplexer: bool,
}

/// The policy: whether a cell with these readers goes behind a `keep_hierarchy` boundary.
fn keeps_apart(circuit: &Circuit, id: CellId, readers: Readers) -> bool {
    let cell = &circuit[id];
    let varies = || circuit.inputs(id)[1..].iter().any(|&input| !circuit.is_constant(input));
    cell.width >= NARROWEST_KEPT
        && match cell.kind {
            Kind::Op(Op::Add | Op::Sub) => readers.adder,
            Kind::Op(Op::Select) => readers.multiplexer && varies(),
            _ => false,
        }
}

pub fn run(circuit: &mut Circuit) {
    let order = circuit.signal_order().expect("a verified circuit has no combinational loop");
    let mut readers = vec![Readers::default(); order.len()];
    for id in order.into_iter().rev() {
        let own = readers[id.index()];
        circuit.graph[id].kept = keeps_apart(circuit, id, own);
        let (passed, first_data) = match circuit[id].kind {
            Kind::Op(op) if op.is_wiring() => (own, 0),
            Kind::Op(Op::Add | Op::Sub | Op::Less { .. }) => (Readers { adder: true, multiplexer: false }, 0),
            Kind::Op(Op::Select | Op::Index) => (Readers { adder: false, multiplexer: true }, 1),
            _ => continue,
        };
        for input in &circuit.inputs(id)[first_data..] {
            readers[input.index()].adder |= passed.adder;
            readers[input.index()].multiplexer |= passed.multiplexer;
        }
    }
}
