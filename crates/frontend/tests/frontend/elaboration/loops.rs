//! What `while` and `share for` mean, and the limit on their iterations.

use gos_frontend::core::Program;
use gos_frontend::internal::{Loop, has_loops};
use gos_frontend::interpret::Machine;
use gos_frontend::{Diagnostic, Limits, Mode};

use super::{program, result_type, run, runs};

/// The width of the counter and the number of iterations of the first loop of `main`.
fn counter(program: &Program) -> (u32, Option<u128>) {
    let Some(Loop::For(shared)) = program.main.body.steps.iter().find_map(|step| Loop::of(program, step))
    else {
        panic!("no `share for`")
    };
    (program.values[shared.low].width, shared.trip_count(program))
}

fn run_within(source: &str, iterations: u64, steps: u64) -> Result<(), Diagnostic> {
    let program = program(source, Mode::Closed);
    let mut machine = Machine::new(&program, &Limits { steps, ..Limits::default() });
    machine.set_max_iterations(iterations);
    // The count starts again with each run.
    (0..2).try_for_each(|_| machine.run(&[]).map(drop))
}

#[test]
fn a_shared_loop_means_what_the_plain_one_does() {
    for body in [
        "LOOP i in 0..256 with t = a do t * 3 + i",
        "LOOP i in -3..5 with t = a as s8 do t * 3 + i",
        "LOOP i in 250..260 with t = a do t * 3 + (i as u8)",
        "LOOP i in 5..2 with t = a do t + 1",
        "LOOP i in 0..5 with (p, q) = (0, 1) do (q, p + q * a)",
        "LOOP i in 0..3 with v = [0, 1, 2] do v[1..3] ++ [v[i] + a]",
        "new v: [u8; 4] := [a, 1, 2, 3] in (LOOP i in 1..4 do v[i] := !v[i] + !v[i - 1]); !v",
        "LOOP i in 0..6 with t = a do LOOP j in i + 1..6 with u = t do u * 5 + j - i",
        "LOOP i in -2..3 with t = a as s8 do LOOP j in -1..i with u = t do u * 5 + j",
        "LOOP i in 0..4 with t = a do LOOP j in 0..[3, 0, 2, 1][i] * 2 with u = t do u * 5 + j",
        "new n := a in def twice(c) = (c; c) in twice(LOOP i in 0..3 do n := !n * 3 + i); !n",
        "share f(x) = LOOP i in 0..3 with t = x do t * t + i in f(a) + LOOP i in 0..2 with t = 0 do f(t + a)",
    ] {
        let rows = [[0], [7], [201]];
        let [shared, copied, plain] = ["share for", "share[3] for", "for"]
            .map(|form| runs(&format!("def main(a: u8) = {}", body.replace("LOOP", form)), &rows));
        assert_eq!((&shared, &copied), (&plain, &plain), "{body}");
    }
}

#[test]
fn bounds_are_evaluated_once_and_before_the_initial_value() {
    let source = "state log: u32 = 0
        def note(digit, x) = log := !log * 10 + digit; x
        def main(low: u4, high: u4) =
          log := 0;
          new end := high in
          let sum = share for i in note(1, low)..note(2, !end) with t = note(3, 0) do (end := 0; note(4, t + i)) in
          (sum, !log)";
    assert_eq!(runs(source, &[[2, 5], [5, 2], [3, 3]]), [[9, 123_444], [0, 123], [0, 123]]);
}

#[test]
fn run_time_bounds_are_compared_as_their_type_says() {
    let count = |ty| format!("def main(a: {ty}, b: {ty}) = share for i in a..b with n = 0 do n + 1");
    assert_eq!(runs(&count("s4"), &[[-8, 7], [7, -8]]), [[15], [0]]);
    assert_eq!(runs(&count("u4"), &[[8, 7], [0, 15]]), [[0], [15]]);
    assert_eq!(run(&count("u100"), &[1 << 99, (1 << 99) + 3]), [3]);
}

#[test]
fn an_untyped_carried_value_takes_the_type_that_the_body_gives() {
    for (body, expected) in [
        ("0..2 with t = 0 do t + a", "s5"),
        ("0..0 with t = -1 do t + a", "s5"),
        ("0..2 with t = 0 do t + i", "u32"),
        ("0..b with t = 0 do t + i", "u3"),
        ("0..2 with (p, q, r) = (0, 0, 0) do (q, r, a)", "(s5, s5, s5)"),
        ("0..2 with t = a do 3", "s5"),
    ] {
        assert_eq!(result_type(&format!("def main(a: s5, b: u3) = share for i in {body}")), expected);
    }
}

#[test]
fn an_untyped_index_has_the_narrowest_counter_and_costs_the_same_at_any_length() {
    let design = |range| {
        program(&format!("def main(a: s80) = share for i in {range} with t = a do t + i"), Mode::Closed)
    };
    let short = design("0..3");
    for (range, width, count) in [
        ("0..1", 1, 1),
        ("0..256", 8, 256),
        ("255..257", 9, 2),
        ("-128..128", 8, 256),
        ("0..1 << 64", 64, 1 << 64),
    ] {
        let long = design(range);
        assert_eq!(counter(&long), (width, Some(count)), "{range}");
        assert!(long.values.len() <= short.values.len() + 1, "{range}");
    }
}

#[test]
fn a_while_tests_before_each_iteration_and_once_more() {
    let source = "def main(a: u8) =
          new x := a in new tests := 0 in new iterations := 0 in
          (while (tests := !tests + 1; !x) do (x := !x >> 1; iterations := !iterations + 1));
          (!tests, !iterations)";
    assert_eq!(runs(source, &[[0], [1], [200]]), [[1, 0], [2, 1], [9, 8]]);
}

#[test]
fn a_variable_made_in_the_body_starts_afresh_in_each_iteration() {
    let source = "def main(a: u8) = share for i in 0..3 with t = 0 do new x := a in x := !x + 1; t + !x";
    assert_eq!(run(source, &[4]), [15]);
}

#[test]
fn a_model_may_loop_without_giving_the_design_a_loop() {
    let source = "state n: u8 = 0
        extern cube(x: [(1/2, 0)] exp u8): u8 latency 2 = let a = x in share for i in 0..2 with t = a do t * a
        def main(a: u8) = cube((n := !n + a; !n))";
    assert_eq!(runs(source, &[[2], [1]]), [[8], [27]]);
    assert!(!has_loops(&program(source, Mode::Closed)));
}

#[test]
fn only_a_loop_that_may_run_is_emitted() {
    let has_loops = |body| has_loops(&program(&format!("def main(a: u8) = {body}"), Mode::Closed));
    assert!(has_loops("if a then (share c = while a do skip in c)"));
    assert!(!has_loops("share for i in 3..3 do while a do skip"));
    assert!(!has_loops("width(share for i in 0..3 with t = a do t)"));
}

#[test]
fn an_outside_component_may_give_the_bounds_and_the_carried_value() {
    let source = "def main(n, f: exp -> exp, v: var u3, w: var s9) =
          (share for i in 0..n do (v := i; w := i)); w := share for i in 0..2 with t = 0 do f(t)";
    assert_eq!(counter(&program(source, Mode::Open)).1, None);
}

#[test]
fn the_iterations_of_all_loops_in_a_run_count_together() {
    let source = "def main() = share for i in 0..3 do share for j in 0..4 do skip";
    assert!(run_within(source, 15, 1000).is_ok());
    let error = run_within(source, 14, 1000).unwrap_err();
    assert_eq!(error.message, "a `share for` loop has not ended within the limit of 14 iterations");
    let labelled =
        error.labels.iter().map(|label| &source[label.span.start as usize..label.span.end as usize]);
    assert_eq!(Vec::from_iter(labelled), ["share for j in 0..4", "share for i in 0..3"]);
    assert!(error.help.unwrap().contains("--max-iterations"));
    assert!(run_within("def main() = while true do skip", 1000, 10).unwrap_err().message.contains("`while`"));
}

#[test]
fn the_limit_on_steps_bounds_one_iteration_and_not_their_sum() {
    let source = |steps| {
        format!("state n: u8 = 0 def main() = share for i in 0..500 do for j in 0..{steps} do n := !n + 1")
    };
    assert!(run_within(&source(2), 500, 20).is_ok());
    assert!(run_within(&source(20), 500, 20).unwrap_err().message.contains("20 steps"));
}
