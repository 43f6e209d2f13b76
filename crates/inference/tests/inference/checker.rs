//! Each side condition can fail alone. A derivation is inferred for one term and checked against a stricter one.

use gos_inference::Resource;
use gos_inference::checker::{Rule, check_schedules};
use gos_inference::term::{Constant, Head, Node, Role, Source, Term};

use crate::{checked, options};

fn broken_by(text: &str, change: impl FnOnce(&mut Term)) -> Option<Rule> {
    let checked = checked(text, &options(Resource::Schedule, false)).unwrap();
    let mut term = checked.term().clone();
    change(&mut term);
    check_schedules(&term, checked.schedules().unwrap().0, true).err().map(|violation| violation.rule)
}

fn root(term: &mut Term) -> &mut Node {
    term.nodes.last_mut().unwrap()
}

fn rooted_in(constant: Constant) -> impl FnOnce(&mut Term) {
    |term| root(term).head = Head::Constant(constant)
}

#[test]
fn seq_needs_a_gap() {
    let touching = "def main(c: [(0.5, 0)] com, d: [(0.5, 0.5)] com) = c; d";
    assert_eq!(broken_by(touching, rooted_in(Constant::Seq)), Some(Rule::Sequence));
    assert_eq!(broken_by("def main(c, d: com) = c; d", rooted_in(Constant::Seq)), None);
}

#[test]
fn a_guard_comes_before_its_branches() {
    let text =
        "def main(b: [(0.1, 0.5)] exp, x: [(0.1, 0)] exp, y: [(0.1, 0)] exp) = let _ = b in let _ = x in y";
    assert_eq!(broken_by(text, rooted_in(Constant::If)), Some(Rule::Sequence));
}

#[test]
fn par_has_one_stage() {
    assert_eq!(broken_by("def main(c, d: com) = c; d", rooted_in(Constant::Par)), Some(Rule::Constant));
}

#[test]
fn an_operator_takes_time() {
    let text = "def main(x: [(1, 0)] exp, y: exp) = let _ = x in y";
    assert_eq!(broken_by(text, rooted_in(Constant::Op)), Some(Rule::Proper));
}

#[test]
fn a_register_is_written_before_it_is_read() {
    let written_by_its_reader = |term: &mut Term| {
        let Head::Constant(Constant::Let(registers)) = &mut root(term).head else { panic!("no `let`") };
        registers[0].source = Source::Argument(1);
    };
    assert_eq!(
        broken_by("def main(x: exp) = let a = x in a * a", written_by_its_reader),
        Some(Rule::Register)
    );
}

#[test]
fn accesses_keep_their_order() {
    let swapped = |term: &mut Term| root(term).arguments.swap(0, 1);
    for body in ["v := 1; f(!v); skip", "f(!v); v := 1; skip", "v := 1; v := 2; skip"] {
        let text = format!("def main(v: var, f: exp -> com) = {body}; f(0)");
        assert_eq!(broken_by(&text, |_| ()), None, "{body}");
        assert_eq!(broken_by(&text, swapped), Some(Rule::StoreOrder), "{body}");
    }
    assert_eq!(broken_by("def main(v: var, f: exp -> com) = f(!v); f(!v); f(0)", swapped), None);
}

#[test]
fn accesses_keep_their_order_through_a_shared_circuit() {
    let text = "share both(c: com, d: com) = c; d  def main(v: var, f: exp -> com) = both(v := 1, f(!v))";
    let circuit_swapped = |term: &mut Term| {
        let circuit = root(term).arguments[0];
        term.nodes[circuit].arguments.swap(0, 1);
    };
    assert_eq!(broken_by(text, |_| ()), None);
    assert_eq!(broken_by(text, circuit_swapped), Some(Rule::StoreOrder));
}

#[test]
fn a_shared_bound_divides_into_its_copies() {
    let text = "share twice(c: com) = c; c  def main(d) = twice(twice(d))";
    let two_copies = |term: &mut Term| {
        for binder in &mut term.binders {
            if let Role::Shared { copies, .. } = &mut binder.role {
                *copies = 2;
            }
        }
    };
    assert_eq!(broken_by(text, |_| ()), Some(Rule::Pipe));
    assert_eq!(broken_by(text, two_copies), None);
}

#[test]
fn pipe_binds_each_occurrence_of_a_reader() {
    let both_at_once = "def main(a: u8, f: [(0.5, 0)] exp -> [(0.5, 0)] exp -> exp) = f(a, a)";
    assert_eq!(broken_by(both_at_once, |_| ()), None);
    let halves = "[(0.5, 0); (0.5, 0.25)] exp -> exp, g: [(0.5, 0); (0.5, 0.5)] exp -> exp";
    assert_eq!(broken_by(&format!("def main(a: u8, f: {halves}) = f(g(a))"), |_| ()), Some(Rule::Pipe));
}

#[test]
fn pipe_spares_the_parameters_of_a_shared_circuit_but_not_what_its_arguments_use() {
    let twice = "share twice(f: exp -> exp, a: exp) = f(f(a))";
    assert_eq!(broken_by(&format!("{twice} def main(x) = twice(fun(z) => z + 1, x)"), |_| ()), None);
    let component = format!("{twice} def main(step: exp -> exp, x) = twice(step, x)");
    assert_eq!(broken_by(&component, |_| ()), Some(Rule::Pipe));
    let circuit = format!("share square(e: exp) = e * e {twice} def main(x) = twice(square, x)");
    assert_eq!(broken_by(&circuit, |_| ()), Some(Rule::Pipe));
}

#[test]
fn pipe_spares_what_a_shared_circuit_supplies_but_not_what_a_component_supplies() {
    let shared = "share h(g: (exp -> exp) -> exp) = g(fun(v) => v + 1)  def main(x) = h(fun(k) => k(k(x)))";
    assert_eq!(broken_by(shared, |_| ()), None);
    let outside = "def main(h: ((exp -> exp) -> exp) -> exp, x) = h(fun(k) => k(k(x)))";
    assert_eq!(broken_by(outside, |_| ()), Some(Rule::Pipe));
}

#[test]
fn a_component_keeps_its_written_schedule() {
    let rewritten = |term: &mut Term| {
        let Role::Component(ty) = &mut term.binders[0].role else { panic!("no component") };
        ty.schedule.as_mut().unwrap().stages.clear();
    };
    assert_eq!(broken_by("def main(x: [(0.5, 0)] exp) = x + 1", rewritten), Some(Rule::Component));
}
