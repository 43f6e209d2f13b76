//! The types of programs that need each part of the solver.

use gos_inference::{CheckOptions, Method, Resource};

use crate::{checked, options, sizes};

#[track_caller]
fn assert_solved(text: &str, expected: &[usize], method: Method) -> Vec<String> {
    let checked = checked(text, &CheckOptions::default()).unwrap_or_else(|refusal| panic!("{refusal}"));
    assert_eq!((&sizes(&checked)[..], checked.schedules().unwrap().1), (expected, method));
    checked.identifiers.into_iter().map(|identifier| identifier.ty).collect()
}

fn sum(terms: usize, term: &str) -> String {
    if terms == 1 {
        term.to_owned()
    } else {
        format!("({} + {})", sum(terms - terms / 2, term), sum(terms / 2, term))
    }
}

#[test]
fn a_large_sum_needs_no_solver() {
    let text = format!("def main(f: [(0.5, 0.1); (0.5, 0.2)] exp -> exp, x: exp) = {}", sum(256, "f(x)"));
    let types = assert_solved(&text, &[256, 512], Method::Layout);
    assert!(types[0].starts_with("[(1/256, 0); (1/256, 1/256); (1/256, 1/128); "));
}

#[test]
fn a_long_chain_is_cut_by_registers() {
    assert_solved("def main(x: exp) = for i in 0..1000 with t = 0 as u8 do t + x", &[1000], Method::Layout);
}

#[test]
fn a_value_parameter_is_used_once() {
    assert_solved("def main(a: u8, b: [u8; 2], _c: u8) = a * a + b[0] + b[1]", &[1, 1, 1], Method::Layout);
}

#[test]
fn store_and_externs_translate() {
    let text = "state total: u8 = 0
        memory seen: [u8; 4] = 0
        extern add(a: u8, b: u8): u8 latency 1
        extern pair(x: [(0.5, 0.1); (0.5, 0.2)] exp u8): u8 latency 10
        def main(x: exp u8, i: u2) =
          if i[0] then total := pair(x) else total := add(!total, 1);
          seen[i] := !seen[i] + 1";
    // The last is the call of `pair`.
    assert_solved(text, &[2, 1, 1], Method::Layout);
}

#[test]
fn overlapping_stages_interleave_their_operands() {
    assert_solved("def main(f: [(0.5, 0); (0.5, 0.25)] exp -> exp, x) = f(x + x)", &[1, 4], Method::Linear);
}

#[test]
fn overlapping_stages_keep_the_order_of_the_store() {
    let text = "def main(f: [(0.5, 0.1); (0.5, 0.2)] com -> com, v: var) = f(v := !v + 1)";
    assert_solved(text, &[1, 2, 2], Method::Linear);
}

#[test]
fn a_use_may_come_before_an_earlier_one() {
    assert_solved("def main(f: exp -> [(1/3, 0)] exp -> exp, x) = f(x, x)", &[1, 2], Method::Reordered);
}

#[test]
fn only_the_uses_to_blame_leave_program_order() {
    let parameters = "late: [(0.1, 0.8)] exp, early: [(0.1, 0.1)] exp, f: exp -> exp, y";
    let text = format!("def main({parameters}) = f(late) + f(early) + {}", sum(32, "f(y)"));
    assert_solved(&text, &[1, 1, 34, 32], Method::Reordered);
}

#[test]
fn one_unknown_timing_may_run_at_two_durations() {
    let text = "def main(g: exp -> exp, x: [(0.1, 0); (0.3, 0.5)] exp) = g(x) + g(x)";
    assert_solved(text, &[2, 2], Method::NonLinear);
}

#[test]
fn a_written_bound_may_exceed_its_uses() {
    assert_solved("def main(x: [(0.25, 0.5); (0.25, 0); (0.1, 0.9)] exp) = x + x", &[3], Method::Linear);
}

#[test]
fn clients_share_the_stages_of_the_largest() {
    let text = "def main(h: (exp -> exp) -> exp) = h(fun(y) => y + 1) + h(fun(y) => y * y + y)";
    assert_solved(text, &[2], Method::Linear);
    let counted = checked(text, &options(Resource::Count, true)).unwrap();
    assert_eq!(counted.identifiers[0].ty, "2·(1·(3·exp ⊸ exp) ⊸ exp)");
}

#[test]
fn a_bound_grows_only_as_far_as_its_clients_disagree() {
    let text = "def main(h: (exp -> exp) -> exp, f: [(0.5, 0.1); (0.5, 0.3)] exp -> exp,
                         g: [(0.5, 0.2); (0.5, 0.3)] exp -> exp) = h(f) + h(g)";
    let types = assert_solved(text, &[2, 1, 1], Method::Linear);
    assert!(types[0].ends_with("([(1/2, 1/10); (1/2, 1/5); (1/2, 3/10)]·exp ⊸ exp) ⊸ exp)"), "{}", types[0]);
}

#[test]
fn the_clients_of_a_shared_circuit_are_padded() {
    let text = "share apply(g: exp -> exp, x: exp) = g(x)
                def main(x) = apply(fun(y) => y, x) + apply(fun(y) => y + y, x)";
    assert_solved(text, &[4], Method::Linear);
}

#[test]
fn a_shared_circuit_may_nest_the_uses_of_its_parameter() {
    let text = "share twice(f: exp -> exp, a: exp) = f(f(a))
                def main(x, y) = twice(fun(z) => z * y, x) + twice(fun(z) => z * z, y)";
    assert_solved(text, &[4, 7], Method::NonLinear);
}

#[test]
fn copies_divide_uses_that_overlap() {
    let text = "share[2] id(e: exp u8): u8 = e + e
                def main(f: [(0.5, 0); (0.5, 0.25)] exp -> exp, x: exp u8) = f(id(id(x + x)))";
    let checked = checked(text, &CheckOptions::default()).unwrap_or_else(|refusal| panic!("{refusal}"));
    assert_eq!(sizes(&checked), [1, 16]);
}

#[test]
fn usage_is_finite_where_counts_are_not() {
    let text = "share twice(g: exp -> exp, x: exp) = g(x) + g(x)
                def main(y) = twice(fun(z) => twice(fun(u) => u, z), y)";
    assert!(checked(text, &options(Resource::Count, true)).unwrap_err().contains("no finite bound"));
    assert_eq!(checked(text, &options(Resource::Usage, true)).unwrap().identifiers[0].ty, "many·exp");
}

#[test]
fn json_has_an_object_for_each_arrow() {
    let json =
        |resource| checked("def main(v: var) = v := !v + !v", &options(resource, true)).unwrap().json();
    let shape = |reads: &str, writes: &str, time: &str| {
        let acceptor = format!(r#"{{"bound": {time}, "arg": "exp", "result": "com"}}"#);
        let rest = format!(r#"{{"bound": {writes}, "arg": {acceptor}, "result": "com"}}"#);
        format!("{{\"type\": {{\"bound\": {reads}, \"arg\": \"exp\", \"result\": {rest}}}}}\n")
    };
    assert_eq!(json(Resource::Count), shape("2", "1", "1"));
    assert_eq!(json(Resource::Usage), shape("\"many\"", "1", "1"));
    let stages = [r#"[["1/4", "0"], ["1/4", "1/4"]]"#, r#"[["1", "0"]]"#, r#"[["1/2", "0"]]"#];
    assert_eq!(json(Resource::Schedule), shape(stages[0], stages[1], stages[2]));
}
