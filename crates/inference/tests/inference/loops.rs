//! The types of programs with `share for` and `while`.

use gos_frontend::{Mode, compile_text};
use gos_inference::semiring::{Count, Usage};
use gos_inference::{CheckOptions, Resource, infer, translate};

use crate::{checked, explained, options};

const RESOURCES: [Resource; 3] = [Resource::Schedule, Resource::Count, Resource::Usage];

fn json(text: &str, resource: Resource) -> String {
    checked(text, &options(resource, true)).unwrap_or_else(|refusal| panic!("{refusal}")).json()
}

/// The JSON of a type, with `*` for each stage.
fn sizes(text: &str, resource: Resource) -> String {
    let stages = json(text, resource).replace("[\"", "*<").replace("\"]", ">");
    stages.split(['<', '>']).step_by(2).collect()
}

fn types(text: &str, resource: Resource) -> Vec<String> {
    let checked = checked(text, &options(resource, true)).unwrap_or_else(|refusal| panic!("{refusal}"));
    checked.identifiers.into_iter().map(|identifier| identifier.ty).collect()
}

#[test]
fn a_shared_loop_has_the_sizes_of_the_plain_one() {
    for text in [
        "def main(c: com) = LOOP i in 0..5 do c",
        "def main(c: com, d: com) = (LOOP i in 3..4 do c); LOOP i in 4..4 do d",
        "def main(f: exp -> exp, x) = f(x) + LOOP i in 0..3 with t = x do f(t + x)",
        "def main(v: var u8, x) = LOOP i in 0..3 do (v := x; LOOP j in 0..2 do v := !v + x)",
        "def main(b, c: com, d: com) = if b then LOOP i in 0..3 do c else LOOP i in 0..2 do (c; d)",
        "share both(c: com) = LOOP i in 0..2 do c def main(d) = both(d); both(LOOP i in 0..3 do d)",
        "def main(f: [(0.5, 0.1); (0.5, 0.2)] exp -> exp, x) = LOOP i in 0..3 with t = 0 do t + f(x)",
        // No progression fits these three, so their iterations are written out.
        "def main(f: [(0.5, 0.1); (0.5, 0.2)] com -> com, c) = f(LOOP i in 0..3 do c)",
        "def main(c: [(0.1, 0.1); (0.2, 0.3); (0.1, 0.8)] com) = LOOP i in 0..3 do c",
        "def main(h: (com -> com) -> com) = h(fun(c) => LOOP i in 0..3 do c); h(fun(c) => (c; c))",
    ] {
        for resource in RESOURCES {
            let [shared, plain] =
                ["share for", "for"].map(|form| sizes(&text.replace("LOOP", form), resource));
            assert_eq!(shared, plain, "{text}");
        }
    }
}

#[test]
fn the_stages_of_a_parameter_are_a_progression_written_out() {
    let text = "def main(c: com) = share for i in 0..3 do c";
    assert_eq!(types(text, Resource::Schedule), ["[(1/30, 2/5); (1/30, 7/15); (1/30, 8/15)]·com"]);
}

#[test]
fn nothing_enumerates_the_iterations_of_a_closed_program() {
    let text = "memory m: [u8; 4] = 0
        share f(a: u8): u8 = a * a
        def main(x: u8) =
          share for i in 0..1 << 32 with t = f(x) do
            (share for j in 0..1 << 64 do m[j as u2] := f(!m[t]); f(t))";
    let calls = (1u128 << 96) + (1 << 32) + 1;
    assert_eq!(types(text, Resource::Count), ["1·exp".into(), format!("{calls}·(1·exp ⊸ exp)")]);
    let schedule = &types(text, Resource::Schedule)[1];
    assert!(schedule.contains("·k2) for k1 < 4294967296 for k2 < 18446744073709551616; "), "{schedule}");
}

#[test]
fn long_loops_survive_unfolding() {
    let text = "state n: u8 = 0
        share[2] often(f: com -> com, c: com) = share for i in 0..1 << 32 do f(c)
        def main() = often(fun(c) => often(fun(d) => d, c), n := !n + 1)";
    for resource in RESOURCES {
        assert_eq!(json(text, resource), "{\"type\": \"com\"}\n");
    }
    let (_, explanation) = explained(text, &CheckOptions::default()).unwrap();
    assert!(explanation.contains("each call is written out"), "{explanation}");
}

#[test]
fn stages_too_many_to_print_are_refused_but_can_be_counted() {
    let text = "def main(c: com) = share for i in 0..1 << 32 do c";
    let refusal = checked(text, &CheckOptions::default()).unwrap_err();
    assert!(
        refusal.contains("more stages than the limit") && refusal.contains("--resource count"),
        "{refusal}"
    );
    assert_eq!(types(text, Resource::Count), ["4294967296·com"]);
}

#[test]
fn a_use_in_a_loop_of_variable_timing_is_many() {
    for repeat in ["while b do c", "share for i in 0..n do c", "share for i in 0..3 do while b do c"] {
        let text = format!("def main(c: com, once: com, b: exp, n: exp) = once; {repeat}");
        for resource in RESOURCES {
            let types = types(&text, resource);
            assert_eq!(types[0], "many·com");
            assert!(!types[1].contains("many") && !types[3].contains("many"), "{types:?}");
            assert_eq!(types[2] == "many·exp", repeat.contains("while"));
            assert!(json(&text, resource).starts_with("{\"type\": {\"bound\": \"many\", \"arg\": \"com\""));
        }
    }
}

#[test]
fn an_argument_that_is_never_used_makes_no_use_in_its_loops() {
    let text = "share first(a: com, b: com) = a def main(c, d, e) = first(c, while e do d)";
    assert_eq!(types(text, Resource::Count)[..3], ["1·com", "0·com", "0·exp"]);
}

#[test]
fn the_kernel_of_any_loop_must_have_a_type() {
    for header in ["while b do", "share for i in 0..b do", "share for i in 0..1 << 40 do"] {
        let text = format!("def main(b, f: com -> com, c) = {header} f(f(c))");
        let limits = gos_frontend::Limits { solver_effort: 100_000, ..Default::default() };
        let refusal = checked(&text, &CheckOptions { limits, ..CheckOptions::default() }).unwrap_err();
        assert!(refusal.contains("the uses of `f` are not a pipeline"), "{refusal}");
    }
}

#[test]
fn a_written_schedule_bounds_the_iterations() {
    for header in ["while b do", "share for i in 0..3 do"] {
        let text = format!("def main(b, c: [(0.1, 0.5); (0.1, 0.7)] com) = {header} c");
        for resource in [Resource::Schedule, Resource::Count] {
            let refusal = checked(&text, &options(resource, true)).unwrap_err();
            assert!(refusal.contains("used more often than its schedule allows"), "{refusal}");
        }
    }
}

#[test]
fn any_semiring_sums_the_iterations_and_only_some_have_many() {
    let term = |text| translate(&compile_text(text, "main", Mode::Open).1.unwrap());
    let counted = term("def main(c: com) = share for i in 0..1001 do c");
    assert_eq!(infer::<Count>(&counted).unwrap().binders[0].bound, 1001.into());
    let variable = term("def main(c: com, b) = while b do c");
    assert_eq!(infer::<Usage>(&variable).unwrap().binders[0].bound, Usage::Many);
    assert!(infer::<Count>(&variable).unwrap_err().message.contains("any number of uses"));
}
