//! The parts of each delay model agree with each other.

use gos_frontend::op::Op;

use super::DelayModel;
use crate::internal::dataflow::{Builder, Kind};
use crate::internal::options::Target;

const TARGETS: [Target; 3] = [Target::Ecp5, Target::Ice40, Target::Xilinx7];

#[test]
fn the_clock_that_a_delay_allows_has_room_for_it() {
    for model in TARGETS.map(DelayModel::of) {
        for logic in [2_000, 7_777, 150_000] {
            let clock = model.clock_mhz(logic.into());
            assert!(model.budget(clock.floor()) >= logic);
            assert!(model.budget(clock + 1.0) < logic);
        }
    }
}

#[test]
fn gates_pack_into_luts_but_not_into_adders() {
    let mut builder = Builder::default();
    let [a, b, c] = [0, 1, 2].map(|at| builder.node(Kind::Input(at), &[], 16));
    let (gate, sum) = (builder.binary(Op::And, a, b), builder.binary(Op::Add, a, b));
    let mask = builder.constant(0x0ff0u32.into(), 16);
    let nodes = [
        gate,
        builder.binary(Op::Xor, gate, c),
        builder.binary(Op::Xor, gate, sum),
        builder.not(gate),
        builder.binary(Op::And, sum, mask),
    ];
    let model = DelayModel::of(Target::Ecp5);
    let lut = model.lut();
    assert_eq!(nodes.map(|id| model.node(builder.graph(), id)), [lut, lut.div_ceil(2), lut, 0, 0]);
}

#[test]
fn the_longest_chain_fits_as_an_adder_and_as_a_comparator() {
    for model in TARGETS.map(DelayModel::of) {
        let mut builder = Builder::default();
        let width = model.longest_chain(9_000);
        let operands = [0, 1].map(|at| builder.node(Kind::Input(at), &[], width));
        assert!(model.adder(width) <= 9_000);
        assert!(model.operation(builder.graph(), Op::Less { signed: false }, &operands, 1) <= 9_000);
    }
}
