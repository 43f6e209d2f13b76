//! What programs without shared circuits compute.

use gos_frontend::interpret::Machine;
use gos_frontend::{Limits, Mode};

use super::{program, result_type, run, runs};

/// `main` has a counter `n`, which starts at `a`, and `next`, which steps it.
fn counting(items: &str, body: &str) -> Vec<i128> {
    run(&format!("{items} def main(a: u8) = new n := a in def next = n := !n + 1; !n in {body}"), &[10])
}

#[test]
fn arithmetic_wraps_and_division_is_total() {
    let source = "def main(a: s8, b: s8) = (a + b, a * b, a / b, a % b, -a, a < b, a >= b)";
    let rows = [[-128, -1], [-7, 2], [-7, 0]];
    let expected = [[127, -128, -128, 0, -128, 1, 0], [-5, -14, -3, -1, 7, 1, 0], [-7, 0, -1, -7, 7, 1, 0]];
    assert_eq!(runs(source, &rows), expected);
}

#[test]
fn shifts_take_any_unsigned_amount() {
    let source = "def main(a: s8, n: u70) = (a >> n, a << n, a >> 1, a << (1 << 80), (a as u8) >> n)";
    assert_eq!(runs(source, &[[-6, 1], [-6, 1 << 65]]), [[-3, -12, -3, 0, 125], [-1, 0, -3, 0, 0]]);
}

#[test]
fn casts_extend_by_the_source_and_keep_the_bits_of_arrays() {
    let source = "def main(a: s8) = (a as u12, a as u8 as s12, a as [u4; 2], [a, 1] as u16, 300 as u8,
          a[4..8] ++ a[0])";
    assert_eq!(run(source, &[-15]), [0xff1, 0xf1, 1, 15, 0x1f1, 44, 31]);
}

#[test]
fn untyped_arithmetic_is_exact() {
    let source =
        "def main(a: s8) = [a, (1 << 100) >> 98, -7 / 2, -7 % 2, -7 >> 1, ~5, -1 >> 500, 0 << (1 << 40)]";
    assert_eq!(run(source, &[0]), [0, 4, -3, -1, -4, -6, -1, 0]);
}

#[test]
fn a_run_time_choice_takes_each_type_that_it_meets() {
    let source =
        "def main(c: bool, a: u8, b: s4) = let k = if c then 3 else 1 in (a + k, b - k * 2, k, 1 << a)";
    assert_eq!(result_type(source), "(u8, s4, u32, u32)");
    assert_eq!(run(source, &[1, 20, 0]), [23, -6, 3, 1 << 20]);
}

#[test]
fn a_cast_of_a_table_converts_each_entry() {
    let source = "const T = [-1, 1 << 40, 7] def main(i: u2) = (T[i] as s64, T[i] as u8)";
    assert_eq!(runs(source, &[[0], [1], [3]]), [[-1, 255], [1 << 40, 0], [0, 0]]);
}

#[test]
fn a_choice_stays_untyped_across_a_branch_with_effects() {
    let body = "(a + (if a > 5 then [1, 2, 3][next - 10] else (n := 0; 0)), !n)";
    assert_eq!(counting("", body), [12, 11]);
}

#[test]
fn parts_of_compounds_take_types_separately() {
    assert_eq!(
        result_type("def main(c: bool, a: u8, b: s3) = if c then (a, [1, 2]) else (0, [b, -1])"),
        "(u8, [s3; 2])"
    );
    assert_eq!(run("def main(a: [u4; 2]) = (a == [1, 2], (a, 3) != (a, 3))", &[0x21]), [1, 0]);
}

#[test]
fn a_compile_time_guard_builds_one_branch() {
    let source = "def big(x) = width(x) > 8
        def main(a: u8) = if big(a) then a[12] else (for i in 0..3 with s = 0 do s + i) + a";
    assert_eq!(run(source, &[4]), [7]);
}

#[test]
fn arguments_are_evaluated_by_name_unless_they_have_a_value_type() {
    let items =
        "def name(x) = x + x  def value(x: u8) = x + x  def never(x) = 0  def checked(x: exp u8) = x + x";
    assert_eq!(
        counting(items, "(name(next), value(next), never(next), checked(next), !n)"),
        [23, 26, 0, 29, 15]
    );
}

#[test]
fn value_parameters_wait_for_all_the_arguments() {
    let items = "def pair(x: u8, y: u8) = (x, y)";
    assert_eq!(counting(items, "def later = pair(next) in (!n, later(next), later(0))"), [10, 11, 12, 13, 0]);
}

#[test]
fn both_sides_of_a_connective_are_evaluated() {
    assert_eq!(counting("", "(false and next == 11, true or next == 0, !n)"), [0, 1, 12]);
}

#[test]
fn len_and_width_evaluate_nothing() {
    let items = "memory m: [[u3; 2]; 9] = 0";
    assert_eq!(
        counting(items, "(width(next), len([next, 1]), len(m), width(m[next]), width(n), !n)"),
        [8, 2, 9, 6, 8, 10]
    );
}

#[test]
fn reduce_is_a_balanced_tree_and_map_goes_in_order() {
    assert_eq!(run("def main(a: s8) = reduce(fun(x, y) => x - y, [a, 1, 2, 4, 8])", &[0]), [1]);
    assert_eq!(counting("", "map(fun(x) => x + next, [next, 0])"), [23, 13]);
}

#[test]
fn functions_may_come_from_commands_and_branches() {
    let body = "def f = n := !n * 2; if !n > 30 then fun(x) => x + 1 else fun(x) => x - 1 in (f(!n), f(!n))";
    assert_eq!(counting("", body), [19, 41]);
}

#[test]
fn a_place_is_evaluated_before_its_index_and_then_the_value() {
    let body = "new v: [u8; 3] := 0 in (n := 0; v)[next] := next; (if a then v[0] else n) := 7; (!v, !n)";
    assert_eq!(counting("", body), [7, 2, 0, 2]);
}

#[test]
fn an_index_out_of_range_reads_zero_and_writes_nothing() {
    let source = "def main(i: u2, j: u8) =
        new v: [[u8; 2]; 3] := [[1, 2], [3, 4], [5, 6]] in v[i][j] := 9; (!v, !v[i][j], i[j])";
    assert_eq!(runs(source, &[[2, 1], [3, 200]]), [[1, 2, 3, 4, 5, 9, 9, 1], [1, 2, 3, 4, 5, 6, 0, 0]]);
}

#[test]
fn zero_fills_any_part_of_an_initial_value() {
    assert_eq!(run("state s: ([u8; 2], s4) = (0, -1) def main() = !s", &[]), [0, 0, -1]);
}

#[test]
fn state_and_memory_last_from_run_to_run() {
    let source = "state count: u8 = 5  memory m: [[u4; 2]; 3] = [[1, 2], [3, 4], [0, 0]]
        def main(i: u2, j: u1) = count := !count + 1; m[i][j] := !m[i][j] + 1; (!count, !m[i], !m[1..3][i][0])";
    let rows = [[0, 1], [0, 1], [2, 0], [3, 0], [1, 0]];
    let expected = [[6, 1, 3, 3], [7, 1, 4, 3], [8, 1, 0, 0], [9, 0, 0, 0], [10, 4, 4, 1]];
    assert_eq!(runs(source, &rows), expected);
}

#[test]
fn reset_restores_state_but_not_memory() {
    let source =
        "state s: u8 = 1  memory m: [u8; 1] = 0  def main() = s := !s + 1; m[0] := !m[0] + 1; (!s, !m[0])";
    let program = program(source, Mode::Closed);
    let mut machine = Machine::new(&program, &Limits::default());
    machine.run(&[]).unwrap();
    machine.reset();
    assert_eq!(machine.run(&[]).unwrap(), [2u8.into(), 2u8.into()]);
}

#[test]
fn parallel_commands_may_touch_different_elements() {
    let source = "memory m: [u8; 2] = 0
        def main(a: u8, i: u1) = new v: [[u8; 2]; 2] := 0 in new k := a in
          (v[0][i] := !k || v[1][i] := !k + 1 || m[0] := 1 || m[1] := 2); (!v, !m[i])";
    assert_eq!(run(source, &[4, 1]), [0, 4, 0, 5, 2]);
}

#[test]
fn an_extern_runs_its_model() {
    let items = "share neg(x) = -x
        extern swap(p: [u8; 2]): (u8, u8) latency 1 = (p[1], neg(p[0]))
        extern two(x: [(0.5, 0); (0.5, 0.5)] exp u8): u8 latency 2 = x * 2 + x";
    assert_eq!(counting(items, "(swap([a, 3]), two(next))"), [3, 246, 34]);
}

#[test]
fn an_extern_without_a_model_cannot_run() {
    let program = program("extern f(a: u8): u8 latency 1 def main() = f(1)", Mode::Closed);
    let error = Machine::new(&program, &Limits::default()).run(&[]).unwrap_err();
    assert_eq!(error.message, "the extern `f` has no model to run");
}

#[test]
fn a_run_stops_at_the_step_limit() {
    let doubling: String = (0..40).map(|i| format!("share c{}: com = c{i}; c{i}\n", i + 1)).collect();
    let program = program(&format!("share c0: com = skip\n{doubling}def main() = c40"), Mode::Closed);
    let error = Machine::new(&program, &Limits { steps: 1000, ..Limits::default() }).run(&[]).unwrap_err();
    assert!(error.message.contains("limit of 1000 steps"));
}

#[test]
fn an_s_box_is_computed_at_compile_time() {
    let source = "import \"std\"
        def times(a: u8, b: u8) =
          let (p, _) = for i in 0..8 with (p, a) =
          (0, a) do (if b[i] then p ^ a else p, a << 1 ^ if a[7] then 0x1b else 0) in p
        def inverse(x: u8): u8 = let (r, _) = for i in 0..7 with (r, s) = (1, x) do (let s = times(s, s) in
          (times(r, s), s)) in r
        const S = [for x in 0..256 => let b = inverse(x) in
          b ^ rotl(b, 1) ^ rotl(b, 2) ^ rotl(b, 3) ^ rotl(b, 4) ^ 0x63]
        def main(x: u8) = S[x]";
    assert_eq!(runs(source, &[[0], [0x53], [0xff]]), [[0x63], [0xed], [0x16]]);
}

#[test]
fn depth_does_not_overflow_the_stack() {
    let defs: String = (0..20_000).map(|i| format!("def f{}(x) = f{i}(x + 1)\n", i + 1)).collect();
    assert_eq!(run(&format!("def f0(x) = x\n{defs}def main(a: u16) = f20000(a)"), &[1]), [20_001]);
    let source = "def main(c: bool, a: u16) = a + for i in 0..20_000 with s = (if c then 1 else 0) do s + 1";
    assert_eq!(run(source, &[1, 0]), [20_001]);
    let nested = format!("def main(c: bool) = new x := 0 in ({}x := 5); !x", "if c then ".repeat(5000));
    assert_eq!(run(&nested, &[1]), [5]);
}
