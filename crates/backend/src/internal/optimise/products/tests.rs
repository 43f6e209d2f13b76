//! Random matrices keep their results and their bound on DSP blocks, and small ones get the adders that they should.

use dashu_int::UBig;
use gos_frontend::op::Op;
use gos_frontend::{Limits, Mode, compile_text};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::internal::dataflow::{Design, Evaluator, Graph, samples};
use crate::internal::lower::lower;
use crate::internal::options::{Options, Target};
use crate::internal::pass::{Dumps, Pass};
use crate::internal::split::dsps;
use crate::internal::{optimise, split};

fn results(design: &Design) -> Vec<Vec<UBig>> {
    let (mut evaluator, mut rng) = (Evaluator::new(design), SmallRng::seed_from_u64(0));
    (0..24).map(|_| evaluator.run(design, &samples::inputs(&mut rng, design))).collect()
}

/// A program after `split`, checked against the program as it is written.
fn built(text: &str, options: &Options) -> Design {
    let (limits, dumps) = (&Limits::default(), &mut Dumps::default());
    let program =
        compile_text(text, "main", Mode::Closed).1.unwrap_or_else(|error| panic!("{error:?} in\n{text}"));
    let mut design = lower(&program, Default::default(), limits, dumps).unwrap();
    let expected = results(&design);
    optimise::run(&mut design, options, dumps).unwrap();
    split::run(&mut design, options, limits, dumps).unwrap();
    assert!(results(&design) == expected, "other results with {options:?} for\n{text}");
    design
}

fn count(design: &Design, is_counted: fn(Op) -> bool) -> u32 {
    let in_graph =
        |graph: &Graph| graph.nodes.iter().filter(|node| node.op().is_some_and(is_counted)).count() as u32;
    design.graphs().zip(dsps::copies(design)).map(|(graph, copies)| in_graph(graph) * copies).sum()
}

fn multipliers(design: &Design) -> u32 {
    count(design, |op| matches!(op, Op::Mul { .. }))
}

fn adders(design: &Design) -> u32 {
    count(design, |op| matches!(op, Op::Add | Op::Sub))
}

fn with_dsps(most: u32) -> Options {
    Options { max_dsps: Some(most), ..Options::default() }
}

/// The multipliers and the adders.
fn size(text: &str, options: &Options) -> (u32, u32) {
    let design = built(text, options);
    (multipliers(&design), adders(&design))
}

fn random_type(rng: &mut SmallRng, widest: u32) -> String {
    format!("{}{}", ["u", "s"].choose(rng).unwrap(), rng.random_range(2..=widest))
}

/// Sums that wrap or do not, over parameters, a state and each other, with few enough constants that they repeat.
fn random_program(rng: &mut SmallRng) -> String {
    let bits = *[2, 4, 7, 15, 30].choose(rng).unwrap();
    let constants = Vec::from_iter((0..5).map(|_| rng.random_range(-(1i64 << bits)..1 << bits)));
    let mut values = Vec::from(["x[0]", "x[1]", "x[2]", "y", "old"].map(String::from));
    let (mut lets, mut results) = (String::new(), Vec::new());
    for row in 0..rng.random_range(1..6) {
        let (ty, mut sum) = (random_type(rng, 44), String::new());
        for _ in 0..rng.random_range(1..7) {
            let [value, other] = [(); 2].map(|()| values.choose(rng).unwrap());
            let (constant, narrow) = (constants.choose(rng).unwrap(), random_type(rng, 24));
            let term = match rng.random_range(0..16) {
                0 => format!("({constant} as {ty})"),
                1 => format!("({value} as {ty})"),
                2 => format!("(({value} as {ty}) << {})", rng.random_range(0..9)),
                3 => format!("({value} as {ty}) * ({other} as {ty})"),
                4 => format!("((({value} as u12) / {}) as {ty})", rng.random_range(3..100)),
                5 | 6 => format!("((({value} as {narrow}) * ({constant} as {narrow})) as {ty})"),
                7 => format!(
                    "((({value} as {narrow}) - ({other} as {narrow})) as {ty}) * ({constant} as {ty})"
                ),
                _ => format!("({value} as {ty}) * ({} as {ty})", constant << rng.random_range(0..2)),
            };
            sum += &if sum.is_empty() {
                term
            } else {
                format!(" {} {term}", ["+", "+", "-"].choose(rng).unwrap())
            };
        }
        lets += &format!("  let r{row} = {sum} in\n");
        values.extend(rng.random_bool(0.4).then(|| format!("r{row}")));
        results.push(format!("r{row}"));
    }
    let [x, y, kept] = [12, 24, 16].map(|widest| random_type(rng, widest));
    let (stored, results) = (results.choose(rng).unwrap(), results.join(", "));
    format!(
        "state kept: {kept} = 1\ndef main(x: [{x}; 3], y: {y}) =\n  let old = !kept in\n{lets}  kept := {stored} as {kept}; (old, {results})"
    )
}

/// `GOS_RANDOM_DESIGNS` asks for a longer run.
#[test]
fn random_matrices_keep_their_results_and_their_bound() {
    let designs = std::env::var("GOS_RANDOM_DESIGNS").map_or(200, |count| count.parse().unwrap());
    for seed in 0..designs {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let options = Options {
            max_dsps: *[None, Some(0), Some(0), Some(1), Some(3)].choose(rng).unwrap(),
            ii: *[None, None, Some(2), Some(5)].choose(rng).unwrap(),
            target: *[Target::Ecp5, Target::Ecp5, Target::Xilinx7, Target::Ice40].choose(rng).unwrap(),
            skipped: [Pass::SIMPLIFY, Pass::PRODUCTS]
                .into_iter()
                .filter(|_| rng.random_ratio(1, 10))
                .collect(),
            ..Options::default()
        };
        let used = multipliers(&built(&random_program(rng), &options));
        assert!(options.max_dsps.is_none_or(|most| used <= most), "seed {seed} has {used} multipliers");
    }
}

#[test]
fn sums_share_their_adders() {
    let rows = "def main(x: u16, y: u16) = (x * 11 + y * 5, x * 5 - y * 5)";
    assert_eq!(size(rows, &with_dsps(0)), (0, 3));
    assert_eq!(size("def main(x: u32) = x * 0x01010101", &with_dsps(0)), (0, 2));
    assert_eq!(size("def main(x: s8) = [for k in 1..4 => (x as s20) * (45 << k)]", &with_dsps(0)), (0, 2));
}

#[test]
fn weights_that_need_no_multiplier_share_too() {
    let rows = "def main(a: s8, b: s8, c: s8, d: s8) = (a + c + b * -1 + d, c + d * -1 + a + b * -1)";
    assert_eq!(size(rows, &Options::default()), (0, 4));
}

#[test]
fn a_product_has_a_dsp_block_unless_its_adders_are_cheaper() {
    assert_eq!(size("def main(x: u8) = (x as u16) * 11", &Options::default()), (0, 2));
    assert_eq!(size("def main(x: u16) = (x as u32) * 11", &Options::default()), (1, 0));
}

#[test]
fn coefficients_of_one_size_share_a_dsp_block() {
    let mirrored = "def main(x: s16, y: s16) = (x as s32) * 21377 - (y as s32) * 21377";
    assert_eq!(size(mirrored, &Options::default()), (1, 1));
    let doubled = "def main(x: s16) = ((x as s32) * 21377, (x as s32) * 42754)";
    assert_eq!(size(doubled, &Options::default()), (1, 0));
    let too_wide = "def main(x: s18, y: s18) = (x as s36) * 21377 + (y as s36) * 21377";
    assert_eq!(size(too_wide, &Options::default()), (2, 1));
}

#[test]
fn the_dearest_products_keep_the_dsp_blocks() {
    let three =
        "def main(x: u16, y: u16, z: u16) = ((x as u32) * 11, (y as u32) * 0x5a37, (z as u32) * (x as u32))";
    assert_eq!(size(three, &with_dsps(2)), (2, 2));
}

#[test]
fn the_tiles_of_a_product_take_turns_before_they_become_adders() {
    let wide = "def main(x: u32, y: u32) = (x as u64) * (y as u64)";
    let (_, joining) = size(wide, &Options::default());
    assert_eq!(size(wide, &Options { ii: Some(4), ..with_dsps(1) }), (1, joining));
}

#[test]
fn without_dsp_blocks_many_products_take_turns_on_a_multiplier_of_logic() {
    let taps = "def main(x: [s12; 32]) =
      reduce(fun(a, b) => a + b, [for i in 0..32 => (x[i] as s32) * (i * i * 977 % 4001 - 2000)])";
    let units = |ii| {
        built(taps, &Options { ii: Some(ii), ..with_dsps(0) })
            .units
            .iter()
            .filter(|unit| !unit.is_accumulator)
            .count()
    };
    assert_eq!([units(2), units(32)], [0, 1]);
}

#[test]
fn only_the_copies_beyond_the_bound_are_adders() {
    let products = "def main(x: [u16; 8], y: [u16; 8]) = [for i in 0..8 => x[i] * y[i]]";
    let design = built(products, &Options { ii: Some(2), ..with_dsps(3) });
    assert_eq!(Vec::from_iter(design.units.iter().map(|unit| unit.copies)), [3, 1]);
    assert_eq!(multipliers(&design), 3);
}

#[test]
fn a_sum_too_long_to_search_whole_is_searched_in_pieces() {
    let long = "def main(x: [s8; 200]) =
      reduce(fun(a, b) => a + b, [for i in 0..200 => (x[i] as s24) * (i * i * 7 % 251 - 125)])";
    let skipped = Options { skipped: vec![Pass::PRODUCTS], ..with_dsps(0) };
    assert!(size(long, &with_dsps(0)).1 < size(long, &skipped).1);
}
