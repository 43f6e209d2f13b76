//! Decimals in CSV are read and printed as the host does it.

use gos::vectors::Notation;
use gos::{Compiler, Design, UBig};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::host::{FLOATS, Float};
use super::operands::{edge_operands, random_operands};

fn identity(float: Float) -> Design {
    Compiler::new().read_text("identity.pia", &format!("def main(x: {}) = x", float.name())).unwrap()
}

#[track_caller]
fn assert_reads(float: Float, cases: &[(String, u64)]) {
    let csv: String = cases.iter().map(|(text, _)| format!("{text}\n")).collect();
    let runs = identity(float).read_runs("runs.csv", &format!("x\n{csv}")).unwrap();
    assert_eq!(runs.inputs.len(), cases.len());
    for ((text, bits), row) in cases.iter().zip(runs.inputs) {
        assert_eq!(row[0], UBig::from(*bits), "{text} as {float:?}");
    }
}

fn host_reads(float: Float, text: &str) -> u64 {
    float.nearest(if float == Float::F32 {
        text.parse::<f32>().unwrap().into()
    } else {
        text.parse().unwrap()
    })
}

fn samples(float: Float, count: usize) -> Vec<u64> {
    let mut random = StdRng::seed_from_u64(2);
    let edges = edge_operands(float).into_iter().take(16).map(|x| x.b);
    edges.chain((0..count).map(|_| random_operands(float, &mut random).a)).collect()
}

#[test]
fn a_decimal_is_read_as_the_host_reads_it() {
    let mut random = StdRng::seed_from_u64(3);
    let corners =
        "0 -0 +1 1. .5 1E3 1e+3 007 inf -inf Infinity nan 1e400 -1e-400 1e99999999999 1e-99999999999 0e999
        9007199254740993 9007199254740993.0000000001 2.2250738585072011e-308 2.4703282292062327e-324
        2.4703282292062328e-324 1.7976931348623158e308 1.7976931348623159e308 1e23";
    for (float, reach) in FLOATS.into_iter().zip([9, 46, 46, 330]) {
        let mut texts: Vec<String> = corners.split_whitespace().map(String::from).collect();
        texts.push(format!("9007199254740993.{}1", "0".repeat(1500)));
        texts.extend((0..400).map(|_| {
            let digits = random.random::<u64>() >> random.random_range(0..64);
            format!("{}.{digits}e{}", random.random_range(-9..10), random.random_range(-reach..reach))
        }));
        assert_reads(
            float,
            &Vec::from_iter(texts.into_iter().map(|text| (text.clone(), host_reads(float, &text)))),
        );
    }
}

/// By way of `f64`, the decimals just beside a tie would be rounded to it first.
#[test]
fn a_decimal_is_rounded_once() {
    for float in [Float::F16, Float::Bf16, Float::F32] {
        let magnitudes = samples(float, 100).into_iter().map(|bits| bits & !float.sign_bit());
        let beside_a_tie = |below: u64| {
            let tie = format!("{:.160}", (float.value(below) + float.value(below + 1)) / 2.0);
            let digits: UBig = tie.replace('.', "").parse().unwrap();
            [(&digits - 1u8, below), (&digits + 1u8, below + 1), (digits, below + below % 2)]
                .map(|(digits, bits)| (format!("{digits}e-160"), bits))
        };
        assert_reads(
            float,
            &Vec::from_iter(magnitudes.filter(|&bits| bits < float.infinity() - 1).flat_map(beside_a_tie)),
        );
    }
}

#[test]
fn what_is_printed_is_read_back_by_the_host_and_by_gos() {
    for float in FLOATS {
        let samples = samples(float, 300);
        let rows: Vec<_> = samples.iter().map(|&bits| vec![UBig::from(bits)]).collect();
        let csv = identity(float).results_csv(&rows, Notation::Elements);
        let printed: Vec<_> = csv.lines().skip(1).map(String::from).zip(samples).collect();
        assert_eq!(printed.len(), rows.len());
        assert_reads(float, &printed);
        for (text, bits) in printed.into_iter().filter(|&(_, bits)| !float.value(bits).is_nan()) {
            assert_eq!(host_reads(float, &text), bits, "{text} as {float:?}");
        }
        let tenth = identity(float).results_csv(&[vec![float.nearest(0.1).into()]], Notation::Elements);
        assert_eq!(tenth, "out\n0.1\n");
    }
}

#[test]
fn what_the_host_does_not_read_is_an_error() {
    let design = identity(Float::F32);
    for text in [".", "-", "e5", "1e", "1e+-2", "--1", "1.2.3", "1e1.5", "1e99999999999x", "infinite"] {
        assert!(
            text.parse::<f32>().is_err() && design.read_runs("runs.csv", &format!("x\n{text}\n")).is_err(),
            "{text}"
        );
    }
}
