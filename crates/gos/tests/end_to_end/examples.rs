//! Each example is simulated, and its results are compared with a published vector, an independent crate or
//! plain arithmetic.

use std::f64::consts::TAU;

use aes::Aes128;
use aes::cipher::{BlockCipherEncrypt, KeyInit};
use biquad::{Biquad, Coefficients, DirectForm1, Q_BUTTERWORTH_F64, ToHertz, Type};
use gos::Compiler;
use sha2::{Digest, Sha256};

use crate::samples::{assert_near, noise, simulate_design};
use crate::support::{Sandbox, files_under, repository};

/// Simulates an example, and gives its II and its results.
fn simulate(name: &str, ii: Option<u32>, runs: &[Vec<i64>]) -> (u64, Vec<Vec<i64>>) {
    let compiler = Compiler::new().ii(ii).monitors(true);
    simulate_design(
        &compiler,
        &compiler.read_file(repository(&format!("examples/{name}.pia"))).unwrap(),
        runs,
    )
}

#[test]
fn fir_is_a_saturating_convolution_on_any_number_of_multipliers() {
    let taps = [-85, -219, -374, 1, 1583, 4321, 7053, 8208, 7053, 4321, 1583, 1, -374, -219, -85];
    let mut samples = noise(60, 1, -32768..32768);
    samples.extend(taps.iter().map(|&tap: &i64| vec![32767 * tap.signum()]));
    let output = |now: usize| {
        let total: i64 =
            taps.iter().zip(samples[..=now].iter().rev()).map(|(tap, sample)| tap * sample[0]).sum();
        vec![((total + (1 << 14)) >> 15).clamp(-32768, 32767)]
    };
    let expected: Vec<_> = (0..samples.len()).map(output).collect();
    assert_eq!(expected.last().unwrap(), &[32767]);
    assert_eq!(simulate("fir", None, &samples), (1, expected.clone()));
    assert_eq!(simulate("fir", Some(8), &samples).1, expected);
}

#[test]
fn biquad_follows_the_biquad_crate() {
    let samples = noise(200, 1, -20000..20000);
    let design = Coefficients::<f64>::from_params(Type::LowPass, 10.hz(), 1.hz(), Q_BUTTERWORTH_F64).unwrap();
    let mut filter = DirectForm1::<f64>::new(design);
    for (sample, result) in samples.iter().zip(simulate("biquad", None, &samples).1) {
        assert_near(result[0], filter.run(sample[0] as f64), 4.0);
    }
}

#[test]
fn crc32_gives_the_check_value_and_follows_crc32fast() {
    let message: Vec<u8> = noise(50, 1, 0..256).iter().map(|byte| byte[0] as u8).collect();
    let bytes = [&b"123456789"[..], &message].into_iter().flat_map(|message| message.iter().enumerate());
    let runs: Vec<_> = bytes.map(|(at, &byte)| vec![byte.into(), i64::from(at == 0)]).collect();
    let (ii, sums) = simulate("crc32", None, &runs);
    assert_eq!((ii, sums[8][0], sums[58][0]), (1, 0xcbf4_3926, crc32fast::hash(&message).into()));
}

#[test]
fn cordic_is_within_two_steps_of_cosine_and_sine() {
    let mut phases = noise(100, 1, 0..65536);
    phases.extend([0, 16383, 16384, 32767, 32768, 49151, 49152, 65535].map(|phase| vec![phase]));
    for (phase, result) in phases.iter().zip(simulate("cordic", None, &phases).1) {
        let (sine, cosine) = (phase[0] as f64 / 65536.0 * TAU).sin_cos();
        assert_near(result[0], cosine * 16384.0, 2.0);
        assert_near(result[1], sine * 16384.0, 2.0);
    }
}

#[test]
fn sort_sorts_every_pattern_of_two_values_and_so_everything() {
    let mut runs = noise(30, 8, 0..65536);
    runs.extend((0..256).map(|pattern| (0..8).map(|bit| (pattern >> bit & 1) * 40000).collect()));
    let (ii, results) = simulate("sort", None, &runs);
    runs.iter_mut().for_each(|run| run.sort_unstable());
    assert_eq!((ii, results), (1, runs));
}

#[test]
fn sha256_gives_the_fips_180_digest_and_follows_the_sha2_crate() {
    let words = |bytes: &[u8]| -> Vec<i64> {
        bytes.chunks(4).map(|word| word.iter().fold(0, |high, &low| high << 8 | i64::from(low))).collect()
    };
    let blocks = |message: &[u8]| {
        let zeros = vec![0; (119 - message.len() % 64) % 64];
        words(&[message, &[0x80], &zeros, &(8 * message.len() as u64).to_be_bytes()].concat())
    };
    let (short, long) = (blocks(b"abc"), blocks(&[b'z'; 100]));
    let start = |block: &[i64]| [block, &[1], &[0; 8]].concat();
    let (ii, first) = simulate("sha256", None, &[start(&short), start(&long[..16])]);
    let abc =
        [0xba7816bf, 0x8f01cfea, 0x414140de, 0x5dae2223, 0xb00361a3, 0x96177a9c, 0xb410ff61, 0xf20015ad];
    assert_eq!((ii, &first[0][..]), (1, &abc[..]));
    let second = simulate("sha256", None, &[[&long[16..], &[0], &first[1]].concat()]).1;
    assert_eq!(second[0], words(&Sha256::digest([b'z'; 100])));
}

#[test]
fn fft_follows_the_microfft_crate() {
    let mut runs = noise(30, 16, -2048..2048);
    runs.push(vec![-2048; 16]);
    for (run, result) in runs.iter().zip(simulate("fft", None, &runs).1) {
        let mut samples =
            std::array::from_fn(|at| microfft::Complex32::new(run[2 * at] as f32, run[2 * at + 1] as f32));
        let parts = microfft::complex::cfft_8(&mut samples).iter().flat_map(|bin| [bin.re, bin.im]);
        result.iter().zip(parts).for_each(|(&actual, exact)| assert_near(actual, exact.into(), 1.0));
    }
}

#[test]
fn streaming_fft_follows_the_microfft_crate_with_a_bin_in_each_cycle() {
    let samples = noise(511, 2, -2048..2048);
    let mut block = std::array::from_fn(|at| {
        let hann = 0.5 - 0.5 * (TAU * at as f64 / 256.0).cos();
        let [re, im] = [0, 1].map(|part| (samples[at][part] as f64 * hann).round() as f32);
        microfft::Complex32::new(re, im)
    });
    let spectrum = microfft::complex::cfft_256(&mut block);
    let (ii, results) = simulate("streaming_fft", None, &samples);
    assert_eq!(ii, 1);
    for (place, bin) in (0..=u8::MAX).zip(&results[255..]) {
        assert_eq!(bin[0], i64::from(place.reverse_bits()));
        assert_near(bin[1], spectrum[bin[0] as usize].re.into(), 24.0);
        assert_near(bin[2], spectrum[bin[0] as usize].im.into(), 24.0);
    }
}

#[test]
fn the_tests_inside_the_examples_pass() {
    let mut paths = files_under(&repository("examples"), "pia");
    paths.retain(|path| std::fs::read_to_string(path).unwrap().contains("\ntest "));
    assert!(!paths.is_empty());
    for path in paths {
        Sandbox::new(&[]).gos(&format!("test {}", path.display())).succeeds();
    }
}

#[test]
fn blur_follows_the_image_crate() {
    let (width, height) = (640, 4);
    let pixels = noise(width * height, 1, 0..256);
    let picture = image::GrayImage::from_fn(width as u32, height as u32, |x, y| {
        [pixels[y as usize * width + x as usize][0] as u8].into()
    });
    let blurred = image::imageops::filter3x3(&picture, &[1.0, 2.0, 1.0, 2.0, 4.0, 2.0, 1.0, 2.0, 1.0]);
    let (ii, results) = simulate("blur", None, &pixels);
    assert_eq!(ii, 1);
    for (x, y) in (1..height - 1).flat_map(|y| (1..width - 1).map(move |x| (x, y))) {
        assert_eq!(
            results[(y + 1) * width + x + 1][0],
            i64::from(blurred[(x as u32, y as u32)].0[0]),
            "at {x}, {y}"
        );
    }
}

#[test]
fn histogram_counts_and_clears() {
    let bytes = noise(200, 1, 250..256).concat();
    let counting = bytes.iter().map(|&byte| vec![byte, 0]);
    let runs: Vec<_> = counting.chain((250..256).chain(250..256).map(|byte| vec![byte, 1])).collect();
    let counts = (250..256).map(|bin| bytes.iter().filter(|&&byte| byte == bin).count() as i64);
    assert_eq!(
        simulate("histogram", None, &runs).1[200..].concat(),
        counts.chain([0; 6]).collect::<Vec<_>>()
    );
}

#[test]
fn aes_gives_the_fips_197_cipher_text_and_follows_the_aes_crate_with_a_round_in_each_cycle() {
    let mut runs = noise(8, 32, 0..256);
    runs.push((0..16).map(|at| at * 0x11).chain(0..16).collect());
    let encrypt = |run: &Vec<i64>| {
        let bytes = |from: usize| -> [u8; 16] { std::array::from_fn(|at| run[from + at] as u8) };
        let mut block = bytes(0).into();
        Aes128::new(&bytes(16).into()).encrypt_block(&mut block);
        block.iter().map(|&byte| i64::from(byte)).collect()
    };
    let (ii, results) = simulate("aes", None, &runs);
    assert_eq!(results[8], 0x69c4e0d8_6a7b0430_d8cdb780_70b4c55a_u128.to_be_bytes().map(i64::from));
    assert_eq!((ii, results), (11, runs.iter().map(encrypt).collect()));
}

#[test]
fn long_fir_is_a_convolution_with_a_tap_in_each_cycle() {
    let taps: Vec<i64> = (0..128).map(|age| (age + 1) * (128 - age) * 23 / 16).collect();
    assert!(taps.iter().sum::<i64>() < 1 << 19, "the result may overflow");
    // More samples than the ring holds.
    let samples = noise(140, 1, -32768..32768);
    let output = |now: usize| {
        let total: i64 =
            taps.iter().zip(samples[..=now].iter().rev()).map(|(tap, sample)| tap * sample[0]).sum();
        vec![(total + (1 << 18)) >> 19]
    };
    assert_eq!(simulate("long_fir", None, &samples), (129, (0..samples.len()).map(output).collect()));
}

#[test]
fn matrix_multiplies_with_a_product_in_each_cycle() {
    let mut runs = noise(8, 32, -128..128);
    runs.push(vec![-128; 32]);
    let product = |run: &Vec<i64>| {
        let (a, b) = run.split_at(16);
        (0..16).map(|at| (0..4).map(|k| a[at / 4 * 4 + k] * b[4 * k + at % 4]).sum()).collect()
    };
    assert_eq!(simulate("matrix", None, &runs), (65, runs.iter().map(product).collect()));
}

#[test]
fn ntt_evaluates_a_polynomial_at_the_powers_of_its_root() {
    let mut blocks = noise(2, 64, 0..257);
    blocks.extend([vec![256; 64], vec![0; 64]]);
    // Each block takes the place of the transform of the one before.
    let words = blocks.iter().flat_map(|block| (0..).zip(block));
    let runs: Vec<_> = words.map(|(at, &word)| vec![at, word, i64::from(at == 63)]).collect();
    let results = simulate("ntt", None, &runs).1.concat();
    for (block, transform) in blocks.iter().zip(results.chunks(64).skip(1)) {
        let at_address = |address: u8| {
            let point = (0..address.reverse_bits() >> 2).fold(1, |power, _| power * 81 % 257);
            block.iter().rev().fold(0, |value, word| (value * point + word) % 257)
        };
        assert_eq!(transform, Vec::from_iter((0..64).map(at_address)));
    }
}

#[test]
fn the_ice40_example_becomes_a_bitstream() {
    let sandbox = Sandbox::new(&[]);
    let make = format!("make -C '{}' GOS=\"$GOS\" BUILD=\"$PWD\"", repository("examples/ice40").display());
    sandbox.shell(&make).succeeds();
    let bitstream = std::fs::read(sandbox.path("board.bin")).unwrap();
    assert!(bitstream.windows(4).any(|word| word == [0x7e, 0xaa, 0x99, 0x7e]), "no iCE40 preamble");
    assert!(
        sandbox
            .gos(&format!("sim {} --random 20", repository("examples/ice40/breathe.pia").display()))
            .succeeds()
            .contains("20")
    );
}
