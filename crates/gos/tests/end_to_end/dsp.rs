//! `import "dsp"`, simulated and compared with independent crates. A filter without feedback is a product of polynomials.

use std::f64::consts::TAU;

use biquad::{Biquad, Coefficients, DirectForm1};
use gos::{Compiler, Design};
use microfft::Complex32;
use microfft::complex::{cfft_2, cfft_4, cfft_8, cfft_64};
use polynomial::Polynomial;

use crate::samples::{assert_near, noise, simulate_design};
use crate::support::Sandbox;

fn read(program: &str) -> Design {
    Compiler::new().read_text("design.pia", &format!("import \"dsp\"\n{program}")).unwrap()
}

/// The II, and each integer of the result through all the runs.
fn simulate(program: &str, runs: &[Vec<i64>]) -> (u64, Vec<Vec<i64>>) {
    let (ii, results) = simulate_design(&Compiler::new().monitors(true), &read(program), runs);
    (ii, (0..results[0].len()).map(|at| column(&results, at)).collect())
}

fn column(rows: &[Vec<i64>], at: usize) -> Vec<i64> {
    rows.iter().map(|row| row[at]).collect()
}

fn convolve(taps: &[i64], samples: &[i64]) -> Vec<i64> {
    let mut product = (Polynomial::new(taps.to_vec()) * Polynomial::new(samples.to_vec())).data().to_vec();
    product.resize(samples.len(), 0);
    product
}

fn delayed(runs: usize, samples: &[i64]) -> Vec<i64> {
    convolve(&[vec![0; runs], vec![1]].concat(), samples)
}

#[test]
fn delays_in_registers_and_in_memories_keep_their_own_histories() {
    let runs = noise(150, 2, -30000..30000);
    let program = "def both(n, z) = [delay(n, z.re), delay(n, z.im)]
        def main(z: Complex(16)) =
          (both(0, z), both(1, z), both(5, z), both(40, z), both(64, z), delay(17, z), window(2, z))";
    let expected = [0, 1, 5, 40, 64, 17, 0, 1].map(|n| [0, 1].map(|part| delayed(n, &column(&runs, part))));
    assert_eq!(simulate(program, &runs), (1, expected.concat()));
}

#[test]
fn filters_without_feedback_are_products_of_polynomials() {
    let runs = noise(120, 2, -128..128);
    let (x, y) = (column(&runs, 0), column(&runs, 1));
    let program = "def main(x: s8, y: s8) =
        let (x, y) = (x as s16, y as s16) in
        (fir([3, -7, 12, 5], x), fir([3, -7, 12, 5], y), fir([9], x), comb(1, x), comb(3, y), comb(33, x),
         integrator(x), integrator(y))";
    let comb = |n: usize| [vec![1], vec![0; n - 1], vec![-1]].concat();
    let taps = [
        vec![3, -7, 12, 5],
        vec![3, -7, 12, 5],
        vec![9],
        comb(1),
        comb(3),
        comb(33),
        vec![1; 120],
        vec![1; 120],
    ];
    let expected =
        taps.iter().zip([&x, &y, &x, &x, &y, &x, &x, &y]).map(|(taps, input)| convolve(taps, input));
    assert_eq!(simulate(program, &runs), (1, expected.collect()));
}

#[test]
fn a_history_moves_only_in_the_runs_that_evaluate_it() {
    let runs = noise(200, 1, -128..128);
    let program = "def main(x: s8): s12 =
        state phase: u2 = 0 in
        phase := !phase + 1;
        let total = integrator(integrator(x as s12)) in
        if !phase == 0 then comb(1, comb(1, total)) else 0";
    let mut expected = convolve(&[1, 2, 3, 4, 3, 2, 1], &runs.concat());
    expected.iter_mut().enumerate().filter(|(at, _)| at % 4 != 3).for_each(|(_, skipped)| *skipped = 0);
    assert_eq!(simulate(program, &runs), (1, vec![expected]));
}

#[test]
fn a_moving_average_rounds_down_and_never_overflows() {
    let runs =
        [noise(60, 1, -128..128), vec![vec![127]; 70], vec![vec![-128]; 70], vec![vec![-1]; 70]].concat();
    let program = "def both(n, x) = (moving_average(n, x), moving_average(n, x as u8))
        def main(x: s8) = (both(1, x), both(7, x), both(8, x), both(65, x))";
    let (signed, unsigned) = (runs.concat(), runs.iter().map(|run| run[0] & 255).collect::<Vec<_>>());
    let means = |n: usize, x: &[i64]| {
        Vec::from_iter(convolve(&vec![1; n], x).iter().map(|sum| sum.div_euclid(n as i64)))
    };
    let expected = [1, 7, 8, 65].map(|n| [means(n, &signed), means(n, &unsigned)]);
    assert_eq!(simulate(program, &runs), (1, expected.concat()));
}

const COEFFICIENTS: Coefficients<f64> =
    Coefficients { b0: 0.0675, b1: 0.135, b2: 0.0675, a1: -1.143, a2: 0.413 };
const LOW_PASS: &str = "def low_pass(x) = biquad([0.0675, 0.135, 0.0675], [-1.143, 0.413], 18, x)";

#[test]
fn an_integer_biquad_follows_the_biquad_crate_and_saturates() {
    let runs = [noise(100, 2, -20000..20000), vec![vec![32767, -32768]; 20]].concat();
    let results = simulate(&format!("{LOW_PASS}\ndef main(x: [s16; 2]) = map(low_pass, x)"), &runs).1;
    for (at, results) in results.iter().enumerate() {
        let mut filter = DirectForm1::<f64>::new(COEFFICIENTS);
        let exact: Vec<f64> = runs.iter().map(|run| filter.run(run[at] as f64)).collect();
        let overflow = exact.iter().position(|y| y.abs() > 32770.0).expect("a step overshoots");
        (0..overflow).for_each(|run| assert_near(results[run], exact[run], 2.0));
        assert_eq!(results[overflow], runs[overflow][at]);
    }
}

#[test]
fn filters_of_floats_follow_the_same_crates() {
    let samples: Vec<f32> = noise(20, 1, -30000..30000).iter().map(|run| run[0] as f32 / 7.0).collect();
    let bits = |values: &[f32]| Vec::from_iter(values.iter().map(|value| i64::from(value.to_bits())));
    let runs: Vec<_> = bits(&samples).into_iter().map(|sample| vec![sample]).collect();
    let program = "def main(x: f32) = (low_pass(x), fir([0.3, -0.7], x), integrator(x), comb(16, x))";
    let results = simulate(&format!("{LOW_PASS}\n{program}"), &runs).1;

    // The crate adds its terms in another order.
    let mut filter = DirectForm1::<f64>::new(COEFFICIENTS);
    for (&sample, &result) in samples.iter().zip(&results[0]) {
        let (ours, exact) = (f32::from_bits(result as u32), filter.run(sample.into()));
        assert!((f64::from(ours) - exact).abs() < 0.001, "{ours} is not {exact}");
    }
    let convolved =
        |taps: Vec<f32>| (Polynomial::new(taps) * Polynomial::new(samples.clone())).data()[..20].to_vec();
    let totals = (0..20).map(|last| samples[..=last].iter().sum()).collect();
    let expected =
        [convolved(vec![0.3, -0.7]), totals, convolved([&[1.0][..], &[0.0; 15], &[-1.0]].concat())];
    assert_eq!(results[1..], expected.map(|values| bits(&values)));
}

#[test]
fn complex_arithmetic_follows_num_complex() {
    // Small enough for `f32` to be exact.
    let runs = noise(40, 4, -1024..1024);
    let program = "def main(a: Complex(11), b: Complex(11)) =
        let (c, d) = (complex_resize(24, a), complex_resize(24, b)) in
        (complex_add(c, d), complex_sub(c, d), complex_mul(c, d), conjugate(c), complex_fixed_mul(a, b, 11),
         magnitude_squared(c))";
    let results = simulate(program, &runs).1;
    for (at, run) in runs.iter().enumerate() {
        let [a, b] = [0, 2].map(|first| Complex32::new(run[first] as f32, run[first + 1] as f32));
        let numbers = [a + b, a - b, a * b, a.conj(), a * b / 2048.0];
        let parts = numbers.iter().flat_map(|z| [z.re, z.im]).chain([a.norm_sqr()]);
        assert_eq!(column(&results, at), Vec::from_iter(parts.map(|part| (part + 0.5).floor() as i64)));
    }
}

#[test]
fn oscillators_follow_their_own_phases() {
    let runs = noise(100, 2, 0..65536);
    let (ii, results) =
        simulate("def main(a: u16, b: u16) = (oscillator(12, 8, a), oscillator(12, 8, b))", &runs);
    assert_eq!(ii, 1);
    for (at, parts) in results.chunks(2).enumerate() {
        let phases = delayed(1, &convolve(&[1; 100], &column(&runs, at)));
        for (run, phase) in phases.into_iter().enumerate() {
            let (sine, cosine) = ((phase >> 8) as f64 / 256.0 * TAU).sin_cos();
            assert_near(parts[0][run], 2047.0 * cosine, 0.5);
            assert_near(parts[1][run], 2047.0 * sine, 0.5);
        }
    }
}

/// Noise, then the two blocks that give the largest bins, then the runs that push the last bins out.
fn blocks(size: usize) -> Vec<Vec<i64>> {
    let corner = |at: usize| {
        let (sine, cosine) = (TAU * at as f64 / size as f64).sin_cos();
        [cosine, sine].map(|part| if part < 0.0 { -2048 } else { 2047 }).to_vec()
    };
    [noise(size, 2, -2048..2048), (0..size).map(corner).collect(), vec![vec![-2048; 2]; 2 * size - 1]]
        .concat()
}

#[track_caller]
fn assert_spectra<const N: usize>(
    transform: fn(&mut [Complex32; N]) -> &mut [Complex32; N],
    runs: &[Vec<i64>],
    results: &[Vec<i64>],
) {
    assert!(results.len() >= 2 * N - 1);
    for (block, bins) in runs.chunks_exact(N).zip(results[N - 1..].chunks_exact(N)) {
        let mut samples = std::array::from_fn(|at| Complex32::new(block[at][0] as f32, block[at][1] as f32));
        let spectrum = transform(&mut samples);
        for (place, bin) in bins.iter().enumerate() {
            let exact = spectrum[place.reverse_bits() >> (usize::BITS - N.ilog2())];
            // Each stage's rounding errors add up like noise in the later ones, to a deviation of √(N / 12).
            let tolerance = if N <= 4 { 0.0 } else { 1.5 * (N as f64).sqrt() };
            assert_near(bin[0], exact.re.into(), tolerance);
            assert_near(bin[1], exact.im.into(), tolerance);
        }
    }
}

#[test]
fn the_fft_follows_the_microfft_crate_with_a_sample_in_each_cycle() {
    let runs = blocks(64);
    let design = read(
        "def main(z: Complex(12)) = (fft(2, z), fft(4, z), fft(8, z), fft(64, z), fft(64, {re = z.im, im = z.re}))",
    );
    let (ii, results) = simulate_design(&Compiler::new().monitors(true), &design, &runs);
    let port = |at: usize| Vec::from_iter(results.iter().map(|result| result[2 * at..][..2].to_vec()));
    assert_eq!(ii, 1);
    assert_spectra(cfft_2, &runs, &port(0));
    assert_spectra(cfft_4, &runs, &port(1));
    assert_spectra(cfft_8, &runs, &port(2));
    assert_spectra(cfft_64, &runs, &port(3));
    assert_spectra(cfft_64, &Vec::from_iter(runs.iter().map(|run| vec![run[1], run[0]])), &port(4));
}

/// `gos sim` cannot foresee results after a reset where there is a memory, so this has a bench of its own.
#[test]
fn a_reset_empties_a_delay_in_a_memory() {
    let bench = "module bench;
        reg clk = 0, rst = 1; reg [15:0] x = 1; wire valid; wire [15:0] out;
        top dut(.clk(clk), .rst(rst), .in_valid(1'b1), .in_ready(), .x(x), .out_valid(valid), .out(out));
        always #1 clk = !clk;
        always @(posedge clk) begin
          x <= rst ? 1 : x + 1;
          if (rst) $display(\"reset\"); else if (valid) $display(\"%0d\", out);
        end
        initial begin repeat (2) begin rst = 1; #2 rst = 0; #200; end $finish(0); end
        endmodule";
    let sandbox =
        Sandbox::new(&[("bench.v", bench), ("a.pia", "import \"dsp\"\ndef main(x: u16) = delay(40, x)")]);
    let printed = sandbox
        .shell("\"$GOS\" build a.pia -o top.v > log && iverilog -o bench bench.v top.v && vvp bench")
        .succeeds();
    assert!(sandbox.read("top.v").contains("words[address]"), "the line is no memory");
    let lives: Vec<Vec<i64>> = printed
        .split("reset")
        .skip(1)
        .map(|life| life.split_whitespace().map(|word| word.parse().unwrap()).take(90).collect())
        .collect();
    assert_eq!(lives, vec![delayed(40, &Vec::from_iter(1..=90)); 2]);
}

#[test]
fn an_argument_that_makes_no_sense_is_refused_at_the_call() {
    for (call, cause) in [
        ("fft(12, {re = x, im = x})", "power of two"),
        ("fft(8, {re = x as f16, im = x as f16})", "integer parts"),
        ("complex_fixed_mul({re = x, im = x}, {re = 0.5, im = 0.5}, 4)", "integer parts"),
        ("moving_average(4, x as f16)", "takes integers"),
        ("delay(-1, x)", "negative"),
        ("window(0, x)", "at least one"),
        ("moving_average(0, x)", "at least one"),
        ("oscillator(8, 9, x)", "finer"),
        ("biquad([0.1, 0.2, 0.1], [1.0, 0.5, 0.2], 8, x)", "[a1, a2]"),
    ] {
        let program = format!("import \"dsp\"\ndef main(x: s8) = {call}");
        let error = Compiler::new().read_text("design.pia", &program).unwrap_err().to_string();
        assert!(error.contains(cause) && error.contains("design.pia:2:"), "{error}");
    }
}
