//! Decides which wires synthesis may not look through.
//!
//! Yosys merges adders that follow one another into a carry-save tree. To save a level of logic, it merges
//! multiplexers and tables into wide lookup tables, and copies the comparisons that steer them and the terms that exclusive ors share. On an FPGA
//! each is up to several times the size of the cells built one by one.

use dashu_int::ops::BitTest;
use gos_frontend::op::Op;

use super::{CellId, Circuit, Kind};
use crate::internal::delay::DelayModel;
use crate::internal::options::Target;

/// Narrower cells than this gain more from merging than they can lose.
const NARROWEST_KEPT: u32 = 4;

/// What a wire drives in the same cycle, directly or through wiring.
#[derive(Clone, Copy, Default)]
struct Readers {
    adder: bool,
    multiplexer: bool,
    gate: bool,
    /// Whether it steers a wide multiplexer, perhaps through gates.
    guard: bool,
    /// Direct readers only.
    exclusive_ors: u32,
}

/// The policy: whether a cell with these readers goes behind a `keep_hierarchy` boundary.
fn keeps_apart(circuit: &Circuit, id: CellId, readers: Readers) -> bool {
    let cell = &circuit[id];
    let varies = || circuit.inputs(id)[1..].iter().any(|&input| !circuit.is_constant(input));
    match cell.kind {
        Kind::Op(Op::Xor) if cell.width == 1 => readers.exclusive_ors > 1,
        Kind::Op(Op::Eq) => readers.guard && circuit[circuit.inputs(id)[0]].width > NARROWEST_KEPT,
        _ if cell.width < NARROWEST_KEPT => false,
        Kind::Op(Op::Add | Op::Sub) => readers.adder,
        Kind::Op(Op::Select) => readers.multiplexer && varies(),
        Kind::Op(Op::Index) => {
            let fills_tables = circuit[circuit.inputs(id)[0]].width >= NARROWEST_KEPT;
            (readers.multiplexer || readers.gate) && (fills_tables || varies())
        }
        _ => false,
    }
}

impl Circuit {
    /// The even number of bits that a cell subtracts, if it is an unsigned comparison or a subtraction that has one
    /// bit more for its borrow. That bit takes a carry cell of its own, unless it is the end of the chain itself.
    pub(crate) fn bits_before_borrow(&self, id: CellId) -> Option<u32> {
        let (cell, inputs) = (&self[id], self.inputs(id));
        let ends_in_zero = |&input: &CellId| match &self[input].kind {
            Kind::Const(bits) => bits.bit_len() < cell.width as usize,
            kind => *kind == Kind::Op(Op::Extend { signed: false }),
        };
        let bits = match cell.kind {
            Kind::Op(Op::Less { signed: false }) if !inputs.iter().any(|&input| self.is_constant(input)) => {
                self[inputs[0]].width
            }
            Kind::Op(Op::Sub) if inputs.len() == 2 && inputs.iter().all(ends_in_zero) => cell.width - 1,
            _ => return None,
        };
        (bits >= NARROWEST_KEPT && bits % 2 == 0).then_some(bits)
    }
}

pub fn run(circuit: &mut Circuit, target: Target) {
    let has_paired_carries = DelayModel::of(target).has_paired_carries();
    let order = circuit.signal_order().expect("a verified circuit has no combinational loop");
    let mut readers = vec![Readers::default(); order.len()];
    for id in order.into_iter().rev() {
        let own = readers[id.index()];
        circuit.graph[id].kept = keeps_apart(circuit, id, own)
            || has_paired_carries
                && matches!(circuit[id].kind, Kind::Op(Op::Less { .. } | Op::Sub))
                && circuit.bits_before_borrow(id).is_some();
        let none = Readers::default();
        let (passed, first_data) = match circuit[id].kind {
            Kind::Op(op) if op.is_wiring() => (Readers { exclusive_ors: 0, ..own }, 0),
            Kind::Op(Op::Xor) => (Readers { gate: true, exclusive_ors: 1, ..none }, 0),
            Kind::Op(Op::And | Op::Or | Op::Not) => (Readers { gate: true, guard: own.guard, ..none }, 0),
            Kind::Op(Op::Add | Op::Sub | Op::Less { .. }) => (Readers { adder: true, ..none }, 0),
            Kind::Op(Op::Select | Op::Index) => (Readers { multiplexer: true, ..none }, 1),
            _ => continue,
        };
        if first_data > 0 && circuit[id].width >= NARROWEST_KEPT {
            readers[circuit.inputs(id)[0].index()].guard = true;
        }
        for input in &circuit.inputs(id)[first_data..] {
            let readers = &mut readers[input.index()];
            readers.adder |= passed.adder;
            readers.multiplexer |= passed.multiplexer;
            readers.gate |= passed.gate;
            readers.guard |= passed.guard;
            readers.exclusive_ors += passed.exclusive_ors;
        }
    }
}
