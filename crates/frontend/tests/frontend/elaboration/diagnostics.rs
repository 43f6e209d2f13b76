//! One source and one snapshot for each kind of message. A source with several faults shows recovery too.

use gos_frontend::{Limits, Mode, Root, compile};

use super::render;

fn refusal(text: &str) -> String {
    let limits = Limits { steps: 100_000, nesting: 20, ..Limits::default() };
    let compilation = compile(Root::Text { name: "design.pia", text }, "main", Mode::Closed, &limits);
    render(&compilation.program.expect_err("the design is wrong"), &compilation.sources)
}

macro_rules! snapshots {
    ($($name:ident: [$($line:expr),* $(,)?],)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(refusal(&[$($line),*].join("\n")));
        }
    )*};
}

snapshots! {
    bad_records: [
        "def main(p: {x: u8, y: u8}, a: [u8; 2]) = (",
        "p.z,",
        "{p with x = a},",
        "p == {x = 1},",
        "a.x)",
    ],
    bad_matches: [
        "enum Op { Load(u2, bool), Rest }",
        "def main(op: Op, n: s2) = (",
        "match op { Op.Load(_, true) => 1, Op.Load(0, _) => 2, Op.Rest => 3 },",
        "match n { 0 => 1, 1 => 2, -1 => 3 },",
        "match n { Op.Rest => 1, _ => 2 },",
        "match op { Op.Rest => n, _ => op },",
        "op + 1)",
    ],
    loop_values_are_run_time: [
        "def main(a: [u8; 4]) = (",
        "share for i in 0..2 with t = a[0] do a[i..4][0],",
        "0 as u(share for i in 0..0 with t = 8 do t),",
        "share[a[0]] for i in 0..2 with t = 0 do t,",
        "[for i in 0..a[0] => i])",
    ],
    loop_types: [
        "def main(a: u4, b: s4) = (",
        "share for i in a..b with t = a do t,",
        "share for i in 0..17 with t = a do t + i,",
        "share for i in -1..2 with t = a do t + i,",
        "share for i in 0..2 with t = a do t ++ t,",
        "share for i in 0..2 with t = 16 do t + a,",
        "share for i in 0..2 with (t, u) = (a, a) do t,",
        "share for i in 0..[a] with t = a do t)",
    ],
    loop_limits: [
        "def main(a: u4) = (",
        "share[0] for i in 0..2 with t = a do t,",
        "share for i in 0..(1 << 64) + 1 with t = a do t,",
        "share for i in 0..1 << 200 with t = a do t,",
        "share for i in 0 as u80..1 << 70 with t = a do t)",
    ],
    loops_race: [
        "def main(n: u2) =",
        "new v: [u8; 4] := 0 in",
        "(share for i in 0..2 do v[i] := 1) || while !v[3] do skip",
    ],
    loop_syntax: [
        "def a(x) = while !x skip",
        "def b = [share for i in 0..2 => i]",
        "share for i in 0..2 do skip",
    ],
    loop_shapes: ["def a(x) = while x do 1", "def b(x) = share[skip] for i in 0..2 do skip", "def c(x) = while(x)"],
    types_differ: [
        "def main(a: u8, b: u16) = (",
        "a + b,",
        "if a then a else b,",
        "[a, 1, b],",
        "[a] ++ [b],",
        "[a] == [a, a])",
    ],
    annotations_check: [
        "def f(x: exp u8): u16 = x",
        "def g(v: var u8) = v := 1",
        "def main(a: u8, b: u16) =",
        "let c: s8 = a in",
        "new w := b in",
        "g(w);",
        "w := a;",
        "(f(a),",
        "f(b))",
    ],
    chain_of_calls: [
        "def add(x, y) = x + y",
        "def twice(x, y) = add(add(x, y), y)",
        "def main(a: u8, b: u16) = twice(a, b)",
    ],
    inside_the_library: ["import \"std\"", "def main(a: u8, b: u16) = saturating_add(a, min(a, b))"],
    does_not_fit: [
        "const T = [1, 300]",
        "def main(a: u8, s: s4) = (",
        "a + 256,",
        "s + -9,",
        "let t = T[a] in",
        "  a + t,",
        "if a then -1 else 1)",
    ],
    no_width: ["def main(a: u8) = (", "width(3),", "a ++ 1,", "[1, 2] as u16)"],
    wrong_operands: [
        "def main(a: u8, s: s8) = (",
        "[a] + a,",
        "a and true,",
        "a << s,",
        "a >> -1,",
        "[a] ++ a,",
        "if (a, a) then 1 else 0,",
        "1 / 0,",
        "len(a))",
    ],
    bad_parts: [
        "def main(a: [u8; 4], x: u4096) = (",
        "a[4],",
        "a[0][2..9],",
        "a[2..2],",
        "(x, x)[0],",
        "x ++ x,",
        "a as u16,",
        "[for i in 3..3 => i])",
    ],
    not_at_compile_time: [
        "state s: u8 = 0",
        "const C = !s",
        "state t: u8 = !s",
        "share id(x: u8) = x",
        "def main(n: u8) = (",
        "for i in 0..n with x = n do x,",
        "n[0..n],",
        "n as u(id(3)))",
    ],
    counts_out_of_range: [
        "share[0] f(x: u8): u8 = x",
        "def main(a: u8) = (",
        "a as u(0),",
        "a as [u8; -1],",
        "f(a))",
    ],
    wrong_pattern: ["def main(a: u8) = let (x, y) = (a, a, a) in x + y"],
    wrong_store: [
        "memory one: u8 = 0",
        "memory m: [u8; 4] = 0",
        "def main(a: u8) = new x := a in",
        "x[0] := 1;",
        "!m",
    ],
    ports_need_types: ["def main(sample, c: com, x: exp u8) = c; sample + x"],
    top_gives_a_function: ["def main(a: u8) = fun(b) => a + b"],
    top_gives_a_variable: ["state s: u8 = 0", "def main() = s"],
    misplaced_schedule: ["def f(x: [(1, 0)] exp u8) = x", "def main(a: u8) = f(a)"],
    uses_disagree: ["share id(x) = x", "def main(a: u8, b: u16) = (id(a), id(b))"],
    uses_settle_nothing: ["share square(x) = x * x", "def main() = square(3)"],
    races: [
        "memory m: [u8; 4] = 0",
        "def main(i: u2) = new v: [u8; 4] := 0 in new x := i in",
        "(x := 1 || x := 2);",
        "(v[i] := 1 || x := !v[3] as u2);",
        "par(m[1] := 0, m[i] := 1)",
    ],
    races_through_shared_circuits: [
        "state s: u8 = 0",
        "share bump = s := !s + 1",
        "share both(c: com, d: com) = c || d",
        "def main() =",
        "(bump || s := 0);",
        "both(s := 1, s := 2)",
    ],
    bad_externs: [
        "extern a(x): u8 latency 1",
        "extern b(x: exp u8): u8 latency 1",
        "extern c(x: [(0.75, 0.5)] exp u8): u8 latency 4",
        "extern d(x: [(0.5, 0.1)] exp u8): u8 latency 4",
        "extern e(x: [(1, 0); (0.25, 0.25)] exp u8): u8 latency 4",
        "extern f(x: u8): u8 latency 0 interval 2",
        "state s: u8 = 0",
        "extern g(x: u8): u8 latency 1 = x + !s",
        "def main() = skip",
    ],
    unfaithful_model: [
        "extern f(x: [(0.5, 0); (0.5, 0.5)] exp u8): u8 latency 2 = x * 2",
        "share g = f",
        "state s: u8 = 0",
        "def main() = g(!s) + g(s := !s + 1; !s)",
    ],
    too_many_steps: ["def main(a: u8) = for i in 0..1_000_000_000_000 with s = a do s * a"],
    array_too_large: ["def main(a: u8) = for i in 0..40 with s = [a] do s ++ s"],
    constant_too_large: ["def main(a: u8) = for i in 0..40 with s = 3 do s * s"],
    unfolds_too_deep: [
        "def twice(f, x) = f(f(x))",
        "def main(a: u8) = twice(twice)(twice)(twice)(fun(x) => x + 1)(a)",
    ],
    type_too_deep: ["def main(a: u8) = for i in 0..200 with s = a do [s]"],
    word_too_wide: ["def main(a: [u4096; 5000]) = a[0]"],
}
