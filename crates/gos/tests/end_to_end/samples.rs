//! Runs as plain integers: a run lists every integer of every parameter, and a result every integer of every port.

use gos::frontend::core::Input;
use gos::frontend::op::{number, ones, wrap};
use gos::frontend::value_type::IntType;
use gos::sim::{Simulation, lint};
use gos::vectors::{Row, Runs};
use gos::{Compiler, Design, UBig};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

fn pack(design: &Design, runs: &[Vec<i64>]) -> Runs {
    let row = |run: &Vec<i64>| -> Row {
        let mut integers = run.iter();
        let parameter = |input: &Input| {
            let fields = input.ty.scalars().into_iter().zip(&mut integers);
            let place = |(packed, low): (UBig, usize), ((_, int), &value): ((_, IntType), &i64)| {
                (packed | wrap(value.into(), int.width) << low, low + int.width as usize)
            };
            fields.fold((UBig::ZERO, 0), place).0
        };
        design.program.inputs.iter().map(parameter).collect()
    };
    Runs::from(runs.iter().map(row).collect::<Vec<_>>())
}

fn unpack(design: &Design, results: &[Row]) -> Vec<Vec<i64>> {
    let ports = design.ports();
    let result = |row: &Row| {
        let mut integers = Vec::new();
        for (port, mut bits) in ports.outputs.iter().zip(row.iter().cloned()) {
            for (_, int) in port.ty.scalars() {
                integers
                    .push(number((&(&bits & ones(int.width)), int.width), int.signed).try_into().unwrap());
                bits >>= int.width as usize;
            }
        }
        integers
    };
    results.iter().map(result).collect()
}

/// The II, and the results on which the interpreter and the Verilog agree.
pub fn simulate_design(compiler: &Compiler, design: &Design, runs: &[Vec<i64>]) -> (u64, Vec<Vec<i64>>) {
    assert_eq!(design.warnings, []);
    let runs = pack(design, runs);
    let (build, results) = (compiler.build(design).unwrap(), design.run(&runs).unwrap());
    Simulation::default().run_build(&build, &[], &runs.inputs, &results).unwrap();
    lint(build.verilog(), build.module(), &[]).unwrap();
    (build.ii(), unpack(design, &results))
}

pub fn noise(runs: usize, each: usize, range: std::ops::Range<i64>) -> Vec<Vec<i64>> {
    let mut random = StdRng::seed_from_u64(7);
    (0..runs).map(|_| (0..each).map(|_| random.random_range(range.clone())).collect()).collect()
}

#[track_caller]
pub fn assert_near(actual: i64, exact: f64, tolerance: f64) {
    assert!((actual as f64 - exact).abs() <= tolerance, "{actual} is not within {tolerance} of {exact}");
}
