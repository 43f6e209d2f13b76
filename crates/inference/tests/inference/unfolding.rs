//! Closed programs whose shared circuits have no one type, and which are typed with their calls written out.

use gos_frontend::Limits;
use gos_inference::checker::{Rule, check_schedules};
use gos_inference::term::Role;
use gos_inference::{CheckOptions, Checked, Resource};

use crate::{checked, explained, options, sizes};

const TWICE: &str = "twice(g: exp u8 -> u8, x: exp u8): u8 = g(x) + g(x)";
const IN_ITS_OWN_CLIENT: &str = "def main(a: u8) = twice(fun(z) => twice(fun(u) => u + 1, z), a)";

#[track_caller]
fn unfolded(text: &str, options: &CheckOptions) -> Checked {
    let (checked, explanation) = explained(text, options).unwrap_or_else(|refusal| panic!("{refusal}"));
    assert!(explanation.contains("each call is written out"), "{explanation}");
    checked
}

#[test]
fn a_circuit_keeps_its_own_type_where_that_is_easy_to_find() {
    let text = "share twice(f: u16 -> u16, a: u16): u16 = f(f(a))
                def main(x: u16, y: u16): u16 = twice(fun(z) => z * y, x) + twice(fun(z) => z + 1, y)";
    let (checked, explanation) = explained(text, &CheckOptions::default()).unwrap();
    assert!(!explanation.contains("each call is written out"), "{explanation}");
    assert_eq!(checked.identifiers[2].ty.matches('⊸').count(), 3);
}

#[test]
fn a_second_copy_may_serve_the_client_of_the_first() {
    let text = format!("share[2] {TWICE} {IN_ITS_OWN_CLIENT}");
    for pipeline in [true, false] {
        assert_eq!(sizes(&unfolded(&text, &options(Resource::Schedule, pipeline))), [1]);
    }
    let counted = unfolded(&text, &options(Resource::Count, true));
    let types: Vec<&str> = counted.identifiers.iter().map(|identifier| &*identifier.ty).collect();
    assert_eq!(types, ["1·exp", "3·(1·exp ⊸ exp)"]);
}

#[test]
fn calls_may_not_nest_deeper_than_there_are_copies() {
    let text = format!("share {TWICE} {IN_ITS_OWN_CLIENT}");
    for resource in [Resource::Schedule, Resource::Count] {
        assert!(checked(&text, &options(resource, true)).unwrap_err().contains("no finite bound"));
    }
}

#[test]
fn the_checker_counts_the_copies_of_an_unfolded_circuit() {
    let checked = unfolded(&format!("share[2] {TWICE} {IN_ITS_OWN_CLIENT}"), &CheckOptions::default());
    let mut term = checked.term().clone();
    for binder in &mut term.binders {
        if let Role::Shared { copies, .. } = &mut binder.role {
            *copies = 1;
        }
    }
    let violation = check_schedules(&term, checked.schedules().unwrap().0, true).unwrap_err();
    assert_eq!(violation.rule, Rule::Pipe);
}

#[test]
fn only_an_argument_that_leaves_the_store_alone_runs_once() {
    let program = |argument: &str| {
        format!(
            "state n: u8 = 0
             share double(e: exp u8): u8 = e + e
             share triple(e: exp u8): u8 = e + double(e)
             def main(a: u8) = triple(double({argument}))"
        )
    };
    for argument in ["a", "a + 1", "new _unused := a in a"] {
        assert_eq!(sizes(&unfolded(&program(argument), &CheckOptions::default())), [1], "{argument}");
    }
    for argument in ["!n", "(n := a; a)"] {
        let refusal = checked(&program(argument), &CheckOptions::default()).unwrap_err();
        assert!(refusal.contains("the uses of `double` are not a pipeline"), "{refusal}");
    }
}

#[test]
fn uses_that_double_at_each_of_many_levels_are_not_counted_out() {
    let text = "def step(x) = share mix(e: exp u8): u8 = (e ^ 3) + e in mix(x)
                def four(f, x) = f(f(f(f(x))))
                def main(a: u8) = four(four(step), four(four(step), a))";
    assert_eq!(sizes(&unfolded(text, &CheckOptions::default())), [1]);
}

#[test]
fn unfolding_keeps_to_the_limit_on_steps() {
    let text = "def ten(c) = share s(d: com) = (for i in 0..10 do d) in s(c)
                def main(a: u8) = new x := a in ten(ten(ten(ten(ten(ten(ten(ten(x := !x + 1)))))))); !x";
    let limits = Limits { steps: 10_000, ..Limits::default() };
    let refusal = checked(text, &CheckOptions { limits, ..CheckOptions::default() }).unwrap_err();
    assert!(refusal.contains("more stages than the limit"), "{refusal}");
}
