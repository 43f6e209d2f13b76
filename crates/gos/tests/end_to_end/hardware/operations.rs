//! Every operation, as the Verilog writer alone makes it, against its definition.

use gos::backend::dataflow::{Graph, Kind, NodeId, Origin};
use gos::backend::schedule;
use gos::frontend::op::{Op, ones};
use gos::sim::{Simulation, Subject};
use gos::{Limits, Options, UBig};

use super::Build;

const AMOUNT_WIDTH: u32 = 70;

/// A graph from `a`, `b` and a wide `n` to the result of each operation, widened to `width`.
fn every_operation(width: u32) -> Graph {
    let mut graph = Graph::default();
    let mut push = |kind, operands: &[NodeId], width| graph.push(kind, operands, width, Origin::default());
    let [a, b, n] =
        [(0, width), (1, width), (2, AMOUNT_WIDTH)].map(|(at, width)| push(Kind::Input(at), &[], width));
    let [zero, all] = [UBig::ZERO, ones(width)].map(|bits| push(Kind::Const(bits), &[], width));
    let bit = push(Kind::Op(Op::Slice { low: 0 }), &[n], 1);
    let half = push(Kind::Op(Op::Slice { low: width / 2 }), &[b], width.div_ceil(2));
    let mut wide = vec![
        (Op::Add, vec![a, b]),
        (Op::Add, vec![a, b, bit]),
        (Op::Sub, vec![a, b]),
        (Op::Sub, vec![a, b, bit]),
        (Op::And, vec![a, b]),
        (Op::Or, vec![a, b]),
        (Op::Xor, vec![a, b, all]),
        (Op::Not, vec![a]),
        (Op::Select, vec![bit, a, b]),
        (Op::Index, vec![n, a]),
        (Op::Index, vec![n, a, b, all]),
        (Op::Index, vec![bit, a, b, all]),
        (Op::Index, vec![zero, a, b]),
        (Op::Shl, vec![a, n]),
        (Op::Shl, vec![all, bit]),
    ];
    let mut narrow = vec![(Op::Eq, vec![a, b]), (Op::Parity, vec![a])];
    for signed in [false, true] {
        wide.extend([Op::Mul { signed }, Op::Div { signed }, Op::Rem { signed }].map(|op| (op, vec![a, b])));
        wide.extend(
            [[half, half], [half, bit], [all, half]].map(|factors| (Op::Mul { signed }, factors.to_vec())),
        );
        wide.extend(
            [[a, n], [a, bit], [a, all], [all, b]].map(|operands| (Op::Shr { signed }, operands.to_vec())),
        );
        wide.push((Op::Extend { signed }, vec![half]));
        narrow.extend([[a, b], [a, zero], [all, a]].map(|sides| (Op::Less { signed }, sides.to_vec())));
    }
    let wide = wide.into_iter().map(|(op, operands)| (op, operands, width));
    for ((op, operands, bits), at) in
        wide.chain(narrow.into_iter().map(|(op, sides)| (op, sides, 1))).zip(0..)
    {
        let result = push(Kind::Op(op), &operands, bits);
        let result = push(Kind::Op(Op::Extend { signed: false }), &[result], width);
        push(Kind::Output(at), &[result], width);
    }
    graph
}

fn corner_cases(width: u32) -> Vec<Vec<UBig>> {
    let lowest = UBig::ONE << (width as usize - 1);
    let values = [UBig::ZERO, UBig::ONE, ones(width), &lowest - UBig::ONE, lowest, ones(width) / 3u8 * 2u8];
    let amounts =
        [0, 1, 2, 3, width - 1, width, 2 * width].map(UBig::from).into_iter().chain([UBig::ONE << 64]);
    let pairs = || values.iter().flat_map(|a| values.iter().map(move |b| (a.clone(), b.clone())));
    amounts.flat_map(|n| pairs().map(move |(a, b)| vec![a, b, n.clone()])).collect()
}

#[test]
fn every_operation_is_exact_and_lints_clean_at_every_width() {
    for width in [1, 2, 7, 32, 65, 520] {
        let graph = every_operation(width);
        let results = graph.nodes.iter().filter(|node| node.kind.is_sink()).count();
        let text =
            format!("def main(a: u{width}, b: u{width}, n: u{AMOUNT_WIDTH}) = [for i in 0..{results} => a]");
        let mut build = Build::with(&text, Options { clock_mhz: 0.01, ..Options::default() });
        build.compiled.design.top = graph.clone();
        build.compiled.schedule =
            schedule::infer(&build.compiled.design, &build.options, &Limits::default()).unwrap();
        build.rebuild();
        build.lint();

        // Wide dividers are slow to simulate.
        let inputs: Vec<_> =
            corner_cases(width).into_iter().step_by(if width > 100 { 17 } else { 1 }).collect();
        let pack = |top: UBig, bits: UBig| top << width as usize | bits;
        let expected = |row: &Vec<UBig>| vec![graph.evaluate(row).into_iter().rfold(UBig::ZERO, pack)];
        let expected: Vec<_> = inputs.iter().map(expected).collect();
        let subject = Subject::new(&build.design, &build.compiled, &build.options);
        Simulation::default()
            .run(&subject, &inputs, &expected)
            .unwrap_or_else(|error| panic!("u{width}: {error}"));
    }
}
