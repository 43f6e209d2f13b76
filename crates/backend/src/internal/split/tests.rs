//! Cutting keeps the results of each kind of operation, and makes every piece fit a cycle.

use dashu_int::UBig;
use gos_frontend::Span;
use gos_frontend::op::{Op, ones};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use crate::internal::dataflow::{Builder, Design, Evaluator, Kind, NodeId, State, StateId, samples};
use crate::internal::delay::DelayModel;
use crate::internal::options::{Options, Target};

const SETTINGS: [(Target, f64); 5] = [
    (Target::Ecp5, 100.0),
    (Target::Ecp5, 250.0),
    (Target::Ecp5, 2000.0),
    (Target::Ice40, 80.0),
    (Target::Xilinx7, 100.0),
];
const UNSIGNED_MUL: Op = Op::Mul { signed: false };

/// A design whose result is what `body` makes of inputs of these widths.
fn design(widths: &[u32], body: impl FnOnce(&mut Builder, &[NodeId]) -> NodeId) -> Design {
    let mut builder = Builder::default();
    let inputs: Vec<_> =
        (0..).zip(widths).map(|(at, &width)| builder.node(Kind::Input(at), &[], width)).collect();
    let result = body(&mut builder, &inputs);
    let width = builder.width(result);
    builder.node(Kind::Output(0), &[result], width);
    samples::design(builder.finish())
}

fn single(op: Op, widths: &[u32], width: u32) -> Design {
    design(widths, |builder, inputs| builder.op(op, inputs, width))
}

/// The design after splitting, which must be well formed and compute the same.
fn split(whole: &Design, (target, clock_mhz): (Target, f64), runs: usize) -> Design {
    let mut pieces = whole.clone();
    super::run(
        &mut pieces,
        &Options { target, clock_mhz, ..Options::default() },
        &gos_frontend::Limits::default(),
        &mut Default::default(),
    )
    .unwrap();
    pieces.verify().unwrap();
    let mut random = SmallRng::seed_from_u64(0);
    let (mut before, mut after) = (Evaluator::new(whole), Evaluator::new(&pieces));
    for _ in 0..runs {
        let mut inputs = samples::inputs(&mut random, whole);
        // Operands that differ in one bit at most test the ties of comparisons.
        if let [first, second] = &whole.inputs[..]
            && first.ty == second.ty
            && random.random_ratio(1, 4)
        {
            let flipped =
                UBig::from(random.random::<bool>()) << random.random_range(0..first.ty.width() as usize);
            inputs[1] = &inputs[0] ^ flipped;
        }
        assert_eq!(
            after.run(&pieces, &inputs),
            before.run(whole, &inputs),
            "{inputs:?} at {clock_mhz} MHz in {:?}",
            whole.top
        );
    }
    pieces
}

/// Splits under every setting. At a clock that the family can reach, every piece must fit a cycle.
fn check(whole: &Design) {
    for (target, clock_mhz) in SETTINGS {
        let graph = split(whole, (target, clock_mhz), 40).top;
        let model = DelayModel::of(target);
        let slowest = graph.nodes.indices().map(|id| model.node(&graph, id)).max();
        assert!(clock_mhz > 100.0 || slowest <= Some(model.budget(clock_mhz)), "{target:?} {:?}", whole.top);
    }
}

fn count(design: &Design, wanted: impl Fn(Op) -> bool) -> usize {
    design.top.nodes.iter().filter(|node| node.op().is_some_and(&wanted)).count()
}

fn table(builder: &mut Builder, index: NodeId, words: u32) -> NodeId {
    let mut operands = vec![index];
    operands.extend((0..words).map(|at| builder.constant(UBig::from(at * at * 31 % 65521 + 1), 16)));
    builder.op(Op::Index, &operands, 16)
}

#[test]
fn carry_chains() {
    for width in [9, 33, 300, 700, 4096] {
        for op in [Op::Add, Op::Sub] {
            check(&single(op, &[width, width], width));
            check(&single(op, &[width, width, 1], width));
        }
        for op in [Op::Less { signed: false }, Op::Less { signed: true }, Op::Eq] {
            check(&single(op, &[width, width], 1));
        }
    }
}

#[test]
fn shifts_indexes_and_gates() {
    for (width, amount) in [(1, 1), (33, 3), (33, 6), (64, 70), (4096, 12), (4095, 13)] {
        for op in [Op::Shl, Op::Shr { signed: false }, Op::Shr { signed: true }] {
            check(&single(op, &[width, amount], width));
        }
    }
    for (candidates, index) in [(1, 9), (5, 3), (37, 40), (1025, 11)] {
        check(&single(Op::Index, &[vec![index], vec![5; candidates]].concat(), 5));
    }
    check(&single(Op::Parity, &[4095], 1));
    check(&single(Op::Xor, &[3; 301], 3));
}

#[test]
fn products() {
    for (left, right, width) in
        [(1, 1, 1), (18, 18, 36), (19, 18, 64), (32, 32, 32), (36, 35, 71), (70, 3, 72)]
    {
        for signed in [false, true] {
            check(&single(Op::Mul { signed }, &[left, right], width));
            for factor in [UBig::from(0x5b3d_7e11_u32) & ones(right), ones(right)] {
                check(&design(&[left], |builder, x| {
                    let factor = builder.constant(factor, right);
                    builder.op(Op::Mul { signed }, &[x[0], factor], width)
                }));
            }
        }
    }
}

#[test]
fn products_take_the_fewest_dsp_blocks() {
    let blocks = |whole| count(&split(&whole, SETTINGS[0], 10), |op| matches!(op, Op::Mul { .. }));
    assert_eq!(blocks(single(UNSIGNED_MUL, &[18, 18], 36)), 1);
    assert_eq!(blocks(single(Op::Mul { signed: true }, &[18, 18], 48)), 1);
    assert_eq!(blocks(single(UNSIGNED_MUL, &[32, 32], 32)), 3);
    assert_eq!(blocks(single(UNSIGNED_MUL, &[32, 32], 64)), 4);
    let mixed = design(&[16, 17], |builder, x| {
        let (left, right) = (builder.resize(x[0], 64, true), builder.resize(x[1], 64, false));
        builder.binary(UNSIGNED_MUL, left, right)
    });
    assert_eq!(blocks(mixed), 1);
}

fn divisions() -> impl Iterator<Item = Op> {
    [false, true].into_iter().flat_map(|signed| [Op::Div { signed }, Op::Rem { signed }])
}

#[test]
fn divisions_of_extended_operands() {
    for (dividend, divisor, width) in
        [(1, 1, 1), (3, 3, 3), (16, 16, 16), (12, 4, 12), (4, 9, 11), (7, 5, 20)]
    {
        for (op, signed) in divisions().flat_map(|op| [(op, false), (op, true)]) {
            check(&design(&[dividend, divisor], |builder, x| {
                let [left, right] = [x[0], x[1]].map(|value| builder.resize(value, width, signed));
                builder.binary(op, left, right)
            }));
        }
    }
}

#[test]
fn divisions_by_constants() {
    for (bits, width) in [(5, 5), (3, 12), (12, 12), (32, 32)] {
        for (op, divisor) in
            divisions().flat_map(|op| [0, 1, 7, 10, 16, 641, 2048, u32::MAX].map(|by| (op, by)))
        {
            let whole = design(&[bits], |builder, x| {
                let dividend = builder.resize(x[0], width, false);
                let divisor = builder.constant(UBig::from(divisor) & ones(width), width);
                builder.binary(op, dividend, divisor)
            });
            split(&whole, SETTINGS[0], 60);
            split(&whole, SETTINGS[3], 20);
        }
    }
}

#[test]
fn quotient_and_remainder_share_their_steps() {
    let both = design(&[16, 16], |builder, x| {
        let results = [Op::Div { signed: false }, Op::Rem { signed: false }].map(|op| builder.op(op, x, 16));
        builder.concat(&results)
    });
    assert_eq!(count(&split(&both, SETTINGS[0], 50), |op| op == Op::Sub), 14);
}

#[test]
fn wide_products_and_divisions_stay_small() {
    for op in [UNSIGNED_MUL, Op::Div { signed: true }] {
        let pieces = split(&single(op, &[1024, 1024], 1024), SETTINGS[0], 4);
        assert!(pieces.top.nodes.len() < 40_000, "{op:?} takes {}", pieces.top.nodes.len());
    }
}

#[test]
fn large_tables_become_roms_with_two_ports_each() {
    let roms = |index_bits, words, lookups| {
        let whole = design(&vec![index_bits; lookups], |builder, indexes| {
            let found: Vec<_> = indexes.iter().map(|&index| table(builder, index, words)).collect();
            builder.concat(&found)
        });
        split(&whole, SETTINGS[0], 100).memories.len()
    };
    assert_eq!([roms(6, 64, 1), roms(8, 256, 1), roms(8, 200, 2), roms(10, 256, 3)], [0, 1, 1, 2]);
}

#[test]
fn a_table_stays_logic_only_on_a_loop() {
    for (is_loop, roms) in [(true, 0), (false, 1)] {
        let states = [0, 1].map(StateId::new);
        let mut whole = design(&[7], |builder, x| {
            let [first, second] = states.map(|state| builder.node(Kind::Load(state), &[], 7));
            let word = table(builder, first, 128);
            let (low, always) = (builder.slice(word, 0, 7), builder.ones(1));
            builder.node(Kind::Store(states[0]), &[if is_loop { low } else { x[0] }, always], 7);
            builder.node(Kind::Store(states[1]), &[low, always], 7);
            second
        });
        let state = State { name: "s".into(), span: Span::default(), width: 7, reset: UBig::ONE };
        whole.states.extend([state.clone(), state]);
        assert_eq!(split(&whole, SETTINGS[0], 20).memories.len(), roms);
    }
}

#[test]
fn no_adder_of_a_constant_product_has_one_sign_on_both_sides() {
    let text = "def main(x: s16): s32 = (x as s32) * 21845";
    let program = gos_frontend::compile_text(text, "main", gos_frontend::Mode::Closed).1.unwrap();
    let options = Options { target: Target::Ice40, ..Options::default() };
    let (design, _) = crate::internal::plan(
        &program,
        &Options { clock_mhz: 50.0, ..options },
        &Default::default(),
        &mut Default::default(),
    )
    .unwrap();
    let mut adders = 0;
    crate::internal::dataflow::rebuild(&design.top, |builder, id, operands| {
        if design.top[id].op() == Some(Op::Add) {
            let signs = [builder.sign(operands[0]), builder.sign(operands[1])];
            assert!(signs[0] != signs[1] || builder.is_zero(signs[0]));
            adders += 1;
        }
        None
    });
    assert_eq!(adders, 3, "21845 is 5 · 17 · 257");
}
