//! One source and one snapshot for each kind of message. A source with several faults shows recovery too.

use gos_frontend::Limits;

use super::{accept, analyse_within, render};

const SMALL: Limits = Limits { file_size: 500, nesting: 8, steps: 500, constant_bits: 64, solver_effort: 0 };

macro_rules! snapshots {
    ($($name:ident: $source:expr,)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(render(&analyse_within(&$source, &SMALL)));
        }
    )*};
}

snapshots! {
    stray_characters: "# note\nconst B = 8'hff\nconst C = A ? 1 : 0\nconst E = 1 − 2\nconst F = $",
    unclosed_comment_and_path: "import \"std\ndef main = 1 /* é",
    unclosed_bracket: "def main(a: u8) = (a + (a * 2)\ndef other = 1",
    wrong_bracket: "def main(a: u8) = [a, (a]",
    unopened_bracket: "def main(a: u8) = a)",
    bad_numbers: "const A = 12ab + 0x + 0b2\nconst B = 1e3",
    bad_types: "def main(a: u0, b: u5000, c: [com; 2]) = a as exp",
    unknown_types: "type Pair(n) = [u(n); 2]\ndef main(a: i8, b: int, c: uint8, d: float, e: Piar(1), f: Pair) = 1",
    bad_schedules: "def main(f: [(1/0, 0); (0.5)] exp -> exp) = f",
    missing_in: "def main(a: u8) =\n  let b = a + 1\n  new c := b\n  !c",
    semicolon_for_in: "def main(a: u8) = let b = a + 1; b + 2",
    unfinished_definition: "def f(a) = a +\ndef g(a) = a\ndef main(a: u8) = g(a)",
    missing_semicolon: "def main(a: u8) = new x := a in\n  x := 1\n  x := 2",
    trailing_semicolon: "def main(c) = c;",
    missing_then: "def main(a: u8) = if a 1 else 2",
    branch_without_parentheses: "def main(a, c) = if a then c; c else c",
    habits_in_terms: "def main(a: u8) = [\n (a && a),\n (a ** 2),\n (a += 1),\n (if a = 1 then 1 else 0),\n a[7:0],\n (new x = 1 in x),\n (let x := 1 in x),\n (for i in 0..=3 do skip)]",
    habits_in_items: "let x = 1\ndef f(a) -> u8 = a\ndef g(state) = 1\ndef h = 1 in h\nstate s = 0\nextern e(a: u8): u8 = a\nimport std",
    habits_in_declarations: "struct P { x: u8 }\ndef a = 1\ntype Q { x: u8 }\nenum E = A | B\nenum F { A = 1 }\ntest t(x) = x\ndef f(a) { a }\ndef g = type T = u8 in 1",
    habits_in_records: "def main(a: u8) = [\n {},\n {x: a},\n {x = a; y = a},\n (P {x = a}),\n {a, a},\n (let {x} = a in x)]",
    habits_in_matches: "def main(a: u8) = [\n match a { 0 | 1 => 1 },\n match a { 0..3 => 1 },\n match a { E::A => 1 },\n match a { 0 => 1 _ => 2 },\n (match a with 0 => 1)]",
    single_quotes: "test t = assert(1, 'one')",
    bad_variants: "enum E { Add(u8), Rest(E) }\ndef main(e: E) = match e { E.Ad(_) => Rest, E.Add => 1, F.A => E }",
    chained_comparison: "def main(a: u8) = 1 < a + 1 <= 3",
    empty_array: "const A = []",
    unbracketed_comprehension: "const A = for i in 0..4 => i",
    near_miss: "def main(sample: u8) = let total = 1 in totl + Sample + lenn(total) + nothing",
    recursion: "def fact(n) = n * fact(n - 1)",
    defined_later: "def even(n) = odd(n - 1)\ndef odd(n) = even(n - 1)",
    repeated_name: "def main(a: u8, a: u8) = let (b, (_, _, b)) = a in b",
    unused: "state s: u8 = 0\nmemory m: [u8; 2] = 0\nextern e(x: u8): u8 latency 1\ndef main(a: u8, _b: u8) = 1",
    missing_read: "def main(a: [u8; 2]) = new x := a in x[0] := x[1] + 1; !x",
    not_a_variable: "def main(a: u8) = new x := a in\n  a := 1;\n  !x := 2;\n  !a",
    value_for_command: "def main(a: u8) =\n  a == 1;\n  (a > 1 || skip);\n  (for i in 0..2 do a + i);\n  1 + if a then 2",
    command_for_value: "def main(c: com): u8 =\n  let x = c in\n  c",
    branches_differ: "def main(a: u8) = if a then 1 else skip",
    wrong_arguments: "def add(a, b) = a + b\ndef main(a: u8) = [\n add(a),\n add(a, a, a),\n a(0),\n map(a, a),\n reduce(fun(x) => x + 1, a),\n add[0]]",
    self_application: "def main = fun(x) => x(x)",
    share_at_two_shapes: "share id(x) = x\ndef main(a: u8) = id(skip); id(a)",
    file_too_large: " ".repeat(501),
    nested_too_deeply: "const A = ((((((((((1))))))))))",
    too_many_suffixes: "const A = 1[0][0][0][0][0][0][0][0][0][0]",
    number_too_long: "const A = 0x1_0000_0000_0000_0000",
    shape_too_large: "def a(x) = fun(f) => f(x, x)\ndef b(x) = a(a(x))\ndef c(x) = b(b(x))\ndef d(x) = c(c(x))",
}

#[test]
fn no_top() {
    let refusal = |text| {
        let analysis = accept(text);
        analysis.top("main").unwrap_err().render(&analysis.sources, false)
    };
    insta::assert_snapshot!(["", "def mian = 1\ndef other = 2", "const main = 1"].map(refusal).join("\n\n"));
}
