//! Work that moves across `state`: transposed filters, accumulators, and feedback from several runs back.

use gos::{Build, Compiler, Control, Interface};
use gos_backend::internal::circuit::Kind;
use gos_frontend::op::Op;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::simulate_as;

const FILTER: &str = "
    const TAPS = [-213, 467, -1129, 1867, -2941, 4733, -7919, 21377, 20011, -7331, 4391, -2719]
    state past: [s16; 11] = 0
    def main(x: s16): s32 =
      let window = [x] ++ !past in
      past := window[0..11];
      reduce(fun(a, b) => a + b, [for i in 0..12 => (window[i] as s32) * TAPS[i]])";

/// Builds a program, and compares it with the interpreter.
#[track_caller]
fn checked(compiler: Compiler, text: &str) -> Build {
    let compiler = compiler.monitors(true);
    let design = compiler.read_text("design.pia", text).unwrap_or_else(|error| panic!("{text}\n{error}"));
    let build = compiler.build(&design).unwrap_or_else(|error| panic!("{text}\n{error}"));
    simulate_as(&design, &build, build.verilog(), "").unwrap_or_else(|error| panic!("{text}\n{error}"));
    build
}

fn count(build: &Build, text: &str) -> usize {
    build.verilog().lines().filter(|line| !line.trim_start().starts_with("//") && line.contains(text)).count()
}

fn adders(build: &Build) -> usize {
    let cells = build.internal().circuit.graph.node_weights();
    cells.filter(|cell| cell.kind == Kind::Op(Op::Add) && cell.width >= 16).count()
}

#[test]
fn a_filter_that_takes_turns_needs_no_multiplexer_for_its_taps() {
    let build = checked(Compiler::new().ii(4), FILTER);
    assert_eq!((build.latency(), count(&build, "$signed(past_"), count(&build, "mux4")), (2, 2, 0));
    assert_eq!(adders(&build), 3);
    let uneven = checked(Compiler::new().ii(4), &FILTER.replace("467", "7").replace("-7331", "0"));
    assert_eq!((count(&uneven, "$signed(past_"), count(&uneven, "mux4"), adders(&uneven)), (2, 0, 3));
    let direct = checked(Compiler::new().ii(4).skip_pass("transpose").unwrap(), FILTER);
    assert!(count(&direct, "mux4") > 0);
}

#[test]
fn a_filter_is_transposed_only_where_that_is_smaller() {
    let narrow = checked(Compiler::new(), &FILTER.replace("s32", "s16"));
    assert_eq!((narrow.latency(), count(&narrow, "past_0")), (1, 0));
    let wide = checked(Compiler::new().clock_mhz(20.0), FILTER);
    assert_eq!(count(&wide, "past_sum"), 0);
}

#[test]
fn a_sum_of_shared_results_has_one_adder() {
    let text = "share square(a: u16): u16 = a * a
                def main(v: [u16; 8]): u16 = reduce(fun(a, b) => a + b, map(square, v))";
    assert_eq!(adders(&checked(Compiler::new(), text)), 1);
    assert!(adders(&checked(Compiler::new().skip_pass("accumulate").unwrap(), text)) > 1);
}

#[test]
fn an_accumulator_gives_way_to_the_latency_asked_for() {
    let text = "share square(a: u8): u8 = a * a
                def main(v: [u8; 3]): u8 = reduce(fun(a, b) => a + b, map(square, v)) ^ v[0]";
    let plain = checked(Compiler::new().clock_mhz(50.0).skip_pass("accumulate").unwrap(), text);
    assert!(checked(Compiler::new().clock_mhz(50.0), text).latency() > plain.latency());
    checked(Compiler::new().clock_mhz(50.0).latency(plain.latency()), text);
}

#[test]
fn a_value_from_k_runs_back_has_k_intervals() {
    let ii = |back: usize| {
        let text = format!(
            "state ring: [u16; {back}] = [for i in 0..{back} => i + 2]
             def main(a: u16): u16 =
               let v = for i in 0..6 with p = !ring[{back} - 1] do p * p + a in
               ring := [for i in 0..{back} => if i == 0 then v else !ring[i - 1]]; v"
        );
        checked(Compiler::new(), &text).ii()
    };
    assert_eq!([1, 2, 3, 6].map(ii), [6, 3, 2, 1]);
}

#[test]
fn an_integer_that_shifts_by_whole_samples_is_a_shift_register() {
    for (oldest, next) in [("r[160..192]", "r[0..160] ++ v"), ("r[0..32]", "v ++ r[32..192]")] {
        let text = format!(
            "state ring: u192 = 0x6_00000005_00000004_00000003_00000002_00000001
             def main(a: u32, b: u32): u32 = let r = !ring in let v = {oldest} * a + b in ring := {next}; v"
        );
        assert_eq!(checked(Compiler::new(), &text).ii(), 1);
    }
}

#[test]
fn samples_that_were_widened_wait_and_multiply_at_their_own_width() {
    let text = "import \"dsp\"  def main(x: s16, taps: [s16; 4]): s32 = fir(map(fun(tap) => tap as s32, taps), x as s32)";
    assert_eq!(count(&checked(Compiler::new(), text), " * "), 4);
}

#[test]
fn a_clear_among_many_registers_with_one_enable_still_clears() {
    let text = "state counts: [u4; 70] = 0
                def main(stop: [bool; 70], x: u4) =
                  let old = !counts in
                  (for i in 0..70 do counts[i] := if stop[i] then 0 else old[i] + x);
                  old";
    assert_eq!(count(&checked(Compiler::new(), text), "if (rst || "), 70);
}

/// A sum over a shift register, in which the input may be the sum itself.
fn random_filter(rng: &mut SmallRng) -> String {
    let (taps, sign) = (rng.random_range(2..14), *["u", "s"].choose(rng).unwrap());
    let (narrow, wide) = *[(6, 16), (12, 12), (16, 32), (24, 24)].choose(rng).unwrap();
    let input = *["x", "x", "x ^ (y as T)", "sum as T", "sum as T"].choose(rng).unwrap();
    let is_sparse = rng.random_ratio(if input.contains("sum") { 3 } else { 1 }, 4);
    let ages =
        (0..=taps).filter(|&age| age == taps || !is_sparse || rng.random_ratio(1, 3)).collect::<Vec<_>>();
    let form = *["V * K", "V * K", "V * K", "times(V, K)", "V * V * V", "(V * K >> 3)", "V * y"]
        .choose(rng)
        .unwrap();
    let subtracts = rng.random_ratio(1, 4);
    let term = |&age: &usize| {
        let value = format!("(window[{age}] as {sign}{wide})");
        let factor =
            if rng.random_ratio(1, 4) { rng.random_range(0..13) } else { rng.random_range(300..2000) };
        let term = form.replace('V', &value).replace('K', &factor.to_string());
        format!(" {} {term}", if subtracts && rng.random() { '-' } else { '+' })
    };
    let sum: String = ages.iter().map(term).collect();
    let resets = Vec::from_iter((0..taps).map(|_| rng.random_range(0..32).to_string())).join(", ");
    let resets = if rng.random() { format!("[{resets}]") } else { "0".into() };
    let guard = *["true", "true", "true", "y[0]"].choose(rng).unwrap();
    format!(
        "type T = {sign}{narrow}
         state past: [T; {taps}] = {resets}
         share[2] times(a: {sign}{wide}, b: {sign}{wide}) = a * b
         def main(x: T, y: {sign}{wide}) =
           let window = [x] ++ !past in
           let sum = y{sum} in
           (if {guard} then past := [{input}] ++ window[1..{taps}]);
           (sum, window[{}])",
        rng.random_range(0..=taps)
    )
}

/// `GOS_RANDOM_DESIGNS` asks for a longer run.
#[test]
fn random_filters_keep_their_results() {
    let programs = std::env::var("GOS_RANDOM_DESIGNS").map_or(40, |count| count.parse().unwrap());
    let mut seen = [("past_sum", 0), ("_steps", 0), ("runs_ahead", 0), ("accumulator", 0)];
    for seed in 0..programs {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let text = random_filter(rng);
        let compiler = Compiler::new()
            .clock_mhz(*[60.0, 100.0, 160.0].choose(rng).unwrap())
            .control(*[Control::Handshake, Control::Static].choose(rng).unwrap())
            .interface(*[Interface::Valid, Interface::Valid, Interface::Axis].choose(rng).unwrap());
        let fastest = checked(compiler.clone(), &text);
        let slower = checked(compiler.ii(fastest.ii() as u32 + rng.random_range(1..5)), &text);
        for (mark, times) in &mut seen {
            *times += usize::from(count(&fastest, mark) + count(&slower, mark) > 0);
        }
    }
    assert!(seen.iter().all(|&(_, times)| times > 0), "{seen:?}");
}
