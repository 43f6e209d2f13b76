//! Each function of the standard library against plain arithmetic, on every input of small types.

use super::{result_type, run, runs};

#[derive(Clone, Copy)]
struct Int {
    signed: bool,
    bits: u32,
}

const fn u(bits: u32) -> Int {
    Int { signed: false, bits }
}

const fn s(bits: u32) -> Int {
    Int { signed: true, bits }
}

const UNARY: [Int; 8] = [u(1), s(1), u(2), u(5), s(7), u(8), u(32), s(63)];
const BINARY: [[Int; 2]; 7] =
    [[u(1), u(1)], [s(1), s(1)], [u(4), u(4)], [s(4), s(4)], [u(3), s(5)], [s(3), u(5)], [s(32), s(32)]];

impl Int {
    fn least(self) -> i128 {
        if self.signed { -(1 << (self.bits - 1)) } else { 0 }
    }

    fn greatest(self) -> i128 {
        self.least() + (1 << self.bits) - 1
    }

    fn wrap(self, x: i128) -> i128 {
        (x - self.least()).rem_euclid(1 << self.bits) + self.least()
    }

    fn nearest(self, x: i128) -> i128 {
        x.clamp(self.least(), self.greatest())
    }

    fn pattern(self, x: i128) -> i128 {
        u(self.bits).wrap(x)
    }

    /// Every value of a small type; for a wide one, its ends and a spread of magnitudes.
    fn samples(self) -> Vec<i128> {
        if self.bits <= 8 {
            return (self.least()..=self.greatest()).collect();
        }
        let spread = (0..40).map(|power| self.wrap((-3i128).pow(power)));
        [self.least(), self.greatest(), 0].into_iter().chain(spread).collect()
    }
}

/// Compares `term`, over the parameters `a`, `b` and `c`, with `expected`.
fn agrees<const N: usize>(term: &str, types: [Int; N], expected: impl Fn([i128; N]) -> Vec<i128>) {
    let declare =
        |(ty, name): (&Int, char)| format!("{name}: {}{}", if ty.signed { 's' } else { 'u' }, ty.bits);
    let parameters: Vec<_> = types.iter().zip('a'..).map(declare).collect();
    let source = format!("import \"std\" def main({}) = {term}", parameters.join(", "));
    let mut rows = vec![[0; N]];
    for (at, ty) in types.iter().enumerate() {
        let vary = |row: [i128; N]| {
            ty.samples().into_iter().map(move |x| std::array::from_fn(|i| if i == at { x } else { row[i] }))
        };
        rows = rows.into_iter().flat_map(vary).collect();
    }
    for (found, row) in runs(&source, &rows).into_iter().zip(rows) {
        assert_eq!(found, expected(row), "{source} on {row:?}");
    }
}

#[test]
fn order() {
    for ty in [u(3), s(3)] {
        agrees("(min(a, b), max(a, b), min(a, 2), abs(a))", [ty; 2], |[a, b]| {
            vec![a.min(b), a.max(b), a.min(2), ty.wrap(a.abs())]
        });
        agrees("clamp(a, min(b, c), max(b, c))", [ty; 3], |[a, b, c]| vec![a.clamp(b.min(c), b.max(c))]);
    }
}

#[test]
fn bits() {
    for ty in UNARY {
        agrees("(reverse(a), popcount(a), leading_zeros(a), isqrt(a), is_signed(a))", [ty], |[a]| {
            let (a, unused) = (ty.pattern(a) as u128, 128 - ty.bits);
            let reversed = ty.wrap((a.reverse_bits() >> unused) as i128);
            vec![
                reversed,
                a.count_ones().into(),
                (a.leading_zeros() - unused).into(),
                a.isqrt() as i128,
                ty.signed.into(),
            ]
        });
    }
}

#[test]
fn rotations() {
    for ty in UNARY {
        let left = |x: i128, by: i128| {
            let (x, by) = (ty.pattern(x), by.rem_euclid(ty.bits.into()) as u32);
            ty.wrap(x << by | x >> (ty.bits - by))
        };
        agrees(
            "(rotl(a, b), rotr(a, b), rotl(a, 3), rotr(a, 64), rotl(a, if b then 1 else 0))",
            [ty, u(4)],
            |[a, b]| vec![left(a, b), left(a, -b), left(a, 3), left(a, -64), left(a, b.min(1))],
        );
    }
}

#[test]
fn widening_and_saturating() {
    for types @ [ty, _] in BINARY {
        agrees("(widening_add(a, b), widening_sub(a, b), widening_mul(a, b))", types, |[a, b]| {
            vec![a + b, a - b, a * b]
        });
        agrees("(saturating_add(a, b), saturating_sub(a, b), saturating_mul(a, b))", types, |[a, b]| {
            [a + b, a - b, a * b].map(|exact| ty.nearest(exact)).into()
        });
    }
    for ty in UNARY {
        agrees("(saturate(a, 1), saturate(a, 4))", [ty], |[a]| {
            [1, 4].map(|bits| Int { bits, ..ty }.nearest(a)).into()
        });
    }
}

#[test]
fn fixed_point() {
    for types @ [ty, _] in BINARY {
        agrees("(fixed_mul(a, b, 0), fixed_mul(a, b, 2), round_shift(a, 1))", types, |[a, b]| {
            vec![ty.wrap(a * b), ty.wrap((a * b + 2) >> 2), (a + 1) >> 1]
        });
    }
}

#[test]
fn arrays() {
    let term = "(sum([a, b, c]), scan(fun(x, y) => x - y, [a, b, c]), zip([a, b], [c, 1]), scan(max, [a]))";
    let ty = s(3);
    agrees(term, [ty; 3], |[a, b, c]| {
        vec![ty.wrap(a + b + c), a, ty.wrap(a - b), ty.wrap(a - b - c), a, c, b, 1, a]
    });
}

#[test]
fn result_types() {
    let source = "import \"std\" def main(a: u8, b: s4) =
        (widening_add(a, 1), widening_add(a, b), widening_sub(a, a), widening_mul(a, b), popcount(a),
          isqrt(a), rotl(b, 1))";
    assert_eq!(result_type(source), "(u9, s10, s9, s12, u4, u4, s4)");
}

#[test]
fn constants_stay_known_at_compile_time() {
    let source = "import \"std\" const K =
          [bits_for(0), bits_for(255), bits_for(256), abs(-3), max(2, 7), isqrt(99 as u8) as u32]
        def main() = K";
    assert_eq!(run(source, &[]), [1, 8, 9, 3, 7, 9]);
}

#[test]
fn each_value_is_evaluated_once() {
    let calls = [
        "min(x, x)",
        "max(x, x)",
        "abs(x)",
        "clamp(x, x, x)",
        "rotl(x, x)",
        "rotr(x, x)",
        "reverse(x)",
        "popcount(x)",
        "leading_zeros(x)",
        "widening_add(x, x)",
        "widening_sub(x, x)",
        "widening_mul(x, x)",
        "saturate(x, 3)",
        "saturating_add(x, x)",
        "saturating_sub(x, x)",
        "saturating_mul(x, x)",
        "round_shift(x, 2)",
        "fixed_mul(x, x, 2)",
        "isqrt(x)",
        "sum([x, x])",
        "zip([x], [x])",
        "scan(min, [x, x])",
    ];
    for call in calls {
        let source = format!(
            "import \"std\" state n: u8 = 0 def x = n := !n + 1; !n def main() = let _ = {call} in !n"
        );
        let arguments = call.split_once('(').unwrap().1;
        assert_eq!(run(&source, &[]), [arguments.matches('x').count() as i128], "{call}");
    }
}
