//! Coherence: every derivation of a program gives a circuit with the same results.

use gos::sim::{Simulation, Subject};
use gos::vectors::Runs;
use gos::{Loader, Options};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// Circuits of the first and second order, one with an effect. `BIND` is `share` or `def`.
const CIRCUITS: &str = "
    state total: u8 = 1
    BIND mul(a: u8, b: u8): u8 = a * b
    BIND tally(a: u8): u8 = (total := !total + a; !total)
    BIND both(g: u8 -> u8, a: u8): u8 = g(a) - g(a + 1)";

/// The uses of `mul` are written `left` and `right`. These contract them in different orders.
const CONTRACTIONS: [&str; 3] = [
    "def left = mul  def right = mul",
    "BIND left = mul  def right = mul",
    "BIND unused(a: u8): u8 = mul(a, a)  BIND right = mul  def left = right",
];

fn expression() -> impl Strategy<Value = String> {
    let forms = &[
        "left(A, B)",
        "right(A, B)",
        "tally(A) + B",
        "both(fun(z) => z ^ x, A) + B",
        "both(fun(z) => z + z, A) ^ B",
        "if x[0] then A else B",
    ][..];
    let apply = |(form, [a, b]): (&str, [String; 2])| format!("({})", form.replace('A', &a).replace('B', &b));
    let leaf =
        prop::sample::select(&["x", "y", "left(x, y)", "right(y, y)"][..]).prop_map(String::from).boxed();
    (0..2).fold(leaf, |inner, _| {
        (prop::sample::select(forms), prop::array::uniform2(inner)).prop_map(apply).boxed()
    })
}

proptest! {
    #![proptest_config(Config {
        cases: 6,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 8,
        ..Config::default()
    })]

    #[test]
    fn contraction_and_weakening_never_change_a_simulated_result(body in expression()) {
        let load = |contractions: &str, binding: &str| {
            let text = format!("{CIRCUITS}\n{contractions}\ndef main(x: u8, y: u8): u8 = {body}");
            Loader::default().text("coherence.pia", &text.replace("BIND", binding)).unwrap()
        };
        let copied = load(CONTRACTIONS[0], "def");
        let runs = Runs::random(&copied.ports(), 20, 1);
        let results = copied.run(&runs).unwrap();
        for design in CONTRACTIONS.iter().map(|contractions| load(contractions, "share")).chain([copied]) {
            let options = Options { monitors: true, ..Options::default() };
            let compiled = design.build(&options).unwrap();
            Simulation::default().run(&Subject::new(&design, &compiled, &options), &runs.inputs, &results).unwrap();
        }
    }
}
