//! The form of the core term, on which the quality of the circuit rests.

use gos_frontend::Mode;
use gos_frontend::core::{Action, Block, Ground, Program};
use gos_frontend::op::Op;

use super::program;

/// One word for each step of a block.
fn outline(program: &Program, block: &Block) -> String {
    let word = |action: &Action| match action {
        Action::Op(Op::Mul { .. }, _) => "Mul".to_owned(),
        Action::Op(op, _) => format!("{op:?}"),
        Action::Apply(name, _) => program.names[*name].name.to_string(),
        Action::Share { circuit, .. } => format!("share({})", outline(program, &circuit.body)),
        Action::If(_, blocks) => {
            format!("if({} / {})", outline(program, &blocks[0]), outline(program, &blocks[1]))
        }
        other => format!("{other:?}").chars().take_while(char::is_ascii_alphabetic).collect(),
    };
    block.steps.iter().map(|step| word(&step.action)).collect::<Vec<_>>().join(" ")
}

fn steps(source: &str, mode: Mode) -> String {
    let program = program(source, mode);
    outline(&program, &program.main.body)
}

#[test]
fn a_pure_argument_is_built_once() {
    let source = "share sq(x: u8): u8 = x * x  def double(x) = x + x
        def main(a: u8) = double(double(new t := sq(a) in !t))";
    assert_eq!(steps(source, Mode::Closed), "share(Mul) sq New Read Add Add");
}

#[test]
fn only_effects_need_a_branch() {
    let source = "state s: u8 = 0  def main(c: bool, a: u8) = if c then s := if c then a * a else a * a + 1";
    assert_eq!(steps(source, Mode::Closed), "Mul Add Select if(Write / )");
}

#[test]
fn work_on_outer_values_leaves_a_shared_circuit() {
    let source = "def main(k: u8, a: u8) = share f(x: u8) = x + k * k in f(f(a))";
    assert_eq!(steps(source, Mode::Closed), "Mul share(Add) f f");
}

#[test]
fn parameters_stay_by_value_through_another_name() {
    let source = "extern e(x: u8, y: u8): u8 latency 1  def d(x: u8, y: exp u8) = y + y + x
        share f = e  share g = f  share h = d  share k(x, y: exp u8) = x + y
        def main(a: u8) = g(a, a) + h(a, a) + k(a, a)";
    let program = program(source, Mode::Closed);
    let by_value = |name: &str| -> Vec<bool> {
        let name = program.names.iter().find(|other| &*other.name == name).unwrap();
        name.signature.parameters.iter().map(|parameter| parameter.by_value).collect()
    };
    assert_eq!(
        ["f", "g", "h", "k"].map(by_value),
        [[true, true], [true, true], [true, false], [true, false]]
    );
}

#[test]
fn values_have_their_source_names() {
    let program =
        program("def main(a: [u8; 2]) = let sum = a[0] + a[1] in let again = sum in again", Mode::Closed);
    let names: Vec<_> = program.values.iter().filter_map(|value| value.name.as_deref()).collect();
    assert_eq!(names, ["a[0]", "a[1]", "sum"]);
}

#[test]
fn a_zeroed_memory_is_not_expanded() {
    let program = program("memory m: [u32; 1 << 30] = 0  def main(i: u30) = !m[i] + len(m)", Mode::Closed);
    assert_eq!((program.memories[0].depth, program.memories[0].contents.len()), (1 << 30, 0));
}

#[test]
fn uses_of_outside_components_are_never_merged_or_dropped() {
    let source = "def double(e) = e + e  def main(b, x, y) = let _ = y in if b then double(x) else y";
    assert_eq!(steps(source, Mode::Open).split(' ').filter(|word| word.contains(['x', 'y'])).count(), 4);
    assert_eq!(steps("def main(b, x, y) = if b then x else y", Mode::Open), "b if(x / y)");
}

#[test]
fn an_open_term_is_expanded_and_keeps_its_schedules() {
    let source = "def main(f: [(0.5, 0.25)] exp -> com, v: var) = fun(x) => f(x + (1 as u8)); v := x";
    let program = program(source, Mode::Open);
    let [f, reader, acceptor, x] = &program.signature.parameters[..] else { panic!("four parameters") };
    assert!(f.schedule.is_none() && f.signature.parameters[0].schedule.is_some());
    assert_eq!([reader, acceptor, x].map(|p| p.signature.result), [Ground::Exp, Ground::Com, Ground::Exp]);
}
