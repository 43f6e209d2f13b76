//! What goes into each pass and what comes out, in `snapshots/`. The front end tests `elaborate` in the same way.

use super::build;
use crate::internal::options::{Control, Options};
use crate::internal::pass::{Dumps, Pass};

const SCALE: &str = "share scale(a: u8): u8 = a * a + 3
def main(x: u8): u8 = scale(scale(x))";

/// Each pass, with a program that it changes.
fn examples() -> Vec<(Pass, &'static str, Options)> {
    let usual = Options::default;
    vec![
        (
            Pass::ROLL,
            "def main(x: u32) = for i in 1..9 with h = x do (h + i) ^ (h - (h >> 3))",
            Options { ii: Some(8), ..usual() },
        ),
        (
            Pass::ROWS,
            "memory m: [[u8; 2]; 3] = [[1, 2], [3, 4], [5, 6]]\ndef main(r: u2, c: u1) = let v = !m[r][c] in m[r][c] := v + 1; v",
            usual(),
        ),
        (
            Pass::LANES,
            "memory m: [[u8; 2]; 4] = 0\ndef main(a: u2, b: u2, x: u8) = m[a][1] := x; !m[b]",
            usual(),
        ),
        (
            Pass::FLATTEN,
            "const T: [[u8; 3]; 2] = [[11, 20, 37], [46, 55, 69]]\ndef main(r: u1, c: u2) = T[r][c]",
            Options { stores_eagerly: true, ..usual() },
        ),
        (Pass::LOWER, SCALE, usual()),
        (
            Pass::EXCLUSIVE,
            "share square(a: u8): u8 = a * a\ndef main(c: bool, x: u8, y: u8) = if c then square(x) else square(y) + 1",
            usual(),
        ),
        (Pass::CSE, "def main(x: u8, y: u8) = (x + y, y + x, x << 1)", usual()),
        (
            Pass::EXTREMES,
            "def main(a: u8, b: u8) = let high = if b < a then a else b in (if a < high then a else high, if a < b then a else b, high)",
            usual(),
        ),
        (Pass::BORROWS, "def main(a: u8, b: u8) = if a >= b then a - b else a", usual()),
        (Pass::SIMPLIFY, "def main(x: u8) = (x * 7, (x as u16) < 300)", usual()),
        (
            Pass::ENABLES,
            "state s: u8 = 0\ndef main(c: bool, x: u8) = let old = !s in (if c then s := x); old",
            usual(),
        ),
        (
            Pass::SHIFTS,
            "state line: u24 = 0x030201\ndef main(x: u4) = let old = !line in line := old[0..16] ++ (x as u8); old[16..24]",
            usual(),
        ),
        (
            Pass::TRANSPOSE,
            "state past: [u8; 2] = [1, 2]
def main(x: u8) = let (a, b) = (!past[0], !past[1]) in past := [x, a]; x * 91 + a * 107 + b * 173",
            Options { clock_mhz: 125.0, ..usual() },
        ),
        (Pass::IDLE_STATES, "state s: u8 = 5\ndef main(x: u8) = x + !s", usual()),
        (Pass::POLARITY, "state s: u8 = 3\ndef main(x: u8) = s := !s ^ x; ~!s", usual()),
        (Pass::SELECTS, "def main(c: bool, x: u16, y: u16, z: u16) = if c then x * y else x * z", usual()),
        (Pass::PRODUCTS, "def main(x: u16, y: u16) = (x * 11 + y * 5, x * 5 - y * 5)", usual()),
        (Pass::TABLES, "def main(x: u2) = (x as u8) * (x as u8) + 37", usual()),
        (Pass::SHARE, "def main(x: u16, y: u16) = (x * x, y * y)", Options { ii: Some(2), ..usual() }),
        (
            Pass::ACCUMULATE,
            "share square(a: u8): u8 = a * a\ndef main(x: u8, y: u8, z: u8) = square(x) + square(y) + square(z)",
            usual(),
        ),
        (Pass::TREES, "def main(a: u8, b: u8, c: u8, d: u8) = a + b + c + d", usual()),
        (
            Pass::LINEAR,
            "def main(x: u3) = for i in 0..9 with c = x do (c >> 1) ^ (if c[0] then 5 else 0)",
            usual(),
        ),
        (Pass::RANGES, "def main(x: u8, y: u8) = (x as u32) + (y as u32)", usual()),
        (Pass::DEAD_BITS, "def main(x: u32, y: u32) = (x - y) as u8", usual()),
        (Pass::ROM, "const T = [for i in 0..128 => i * i * 3]\ndef main(x: u7): u16 = T[x]", usual()),
        (Pass::SPLIT, "def main(x: u200, y: u200) = x + y", Options { clock_mhz: 200.0, ..usual() }),
        (Pass::INFER, SCALE, usual()),
        (Pass::SCHEDULE, SCALE, usual()),
        (Pass::CIRCUIT, SCALE, usual()),
        (Pass::STATIC_CONTROL, SCALE, Options { control: Control::Static, ..usual() }),
        (Pass::CHAIN, SCALE, usual()),
        (Pass::PHASE, SCALE, usual()),
        (Pass::SWEEP, SCALE, usual()),
        (Pass::KEEP, "def main(a: u8, b: u8, c: u8) = a + b + c", usual()),
        (
            Pass::LONG_LINES,
            "state s: [u8; 5] = 0\ndef main(x: u8) = let old = !s in s := [x] ++ old[0..4]; old[4]",
            Options { stores_eagerly: true, ..usual() },
        ),
    ]
}

fn texts(text: &str, options: &Options) -> Vec<(Pass, String)> {
    let mut dumps = Dumps::kept();
    build(text, options, &mut dumps);
    dumps.into_texts().collect()
}

#[test]
fn each_pass_has_its_input_and_its_output_on_record() {
    let examples = examples();
    assert_eq!(Vec::from_iter(examples.iter().map(|example| example.0)), Pass::ALL[1..]);
    for (pass, source, options) in examples {
        let texts = texts(source, &options);
        let at = texts.iter().position(|text| text.0 == pass).unwrap();
        let (input, output) = (&texts[at - 1].1, &texts[at].1);
        assert_ne!(input, output, "{} changes nothing", pass.name());
        insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
            insta::assert_snapshot!(pass.name(), format!("{source}\n\n--- in\n{input}\n--- out\n{output}"));
        });
    }
}

#[test]
fn a_skipped_pass_has_no_text_and_no_effect() {
    for (pass, source, options) in examples().into_iter().filter(|example| example.0.is_optional()) {
        let with = texts(source, &options);
        let without = texts(source, &Options { skipped: vec![pass], ..options });
        assert!(
            without.len() + 1 == with.len() && without.iter().all(|text| text.0 != pass),
            "{}",
            pass.name()
        );
        // Every later pass builds equal work once too.
        assert!(pass == Pass::CSE || with.last().unwrap().1 != without.last().unwrap().1, "{}", pass.name());
    }
}
