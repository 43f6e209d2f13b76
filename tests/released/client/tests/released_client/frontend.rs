//! `gos_frontend`: from text to the core term, and the interpreter.

use dashu_int::{IBig, UBig};
use gos_frontend::core::{Action, Block, Ground, Parameter, Program};
use gos_frontend::diagnostic::{Label, Severity};
use gos_frontend::interpret::Machine;
use gos_frontend::load::{STANDARD_LIBRARY, STANDARD_LIBRARY_NAME};
use gos_frontend::names::Target;
use gos_frontend::op::{Op, number, wrap};
use gos_frontend::shapes::{Base, Instance, Shape};
use gos_frontend::syntax::ast::{BinaryOp, BinderKind, TermKind};
use gos_frontend::value_type::IntType;
use gos_frontend::{
    Compilation, Diagnostic, Limits, Mode, Root, ValueType, analyse, compile, compile_text, elaborate,
    format, text,
};

use crate::{SQUARES, TOTAL, row};

fn program(source: &str) -> Program {
    compile_text(source, "main", Mode::Closed).1.unwrap()
}

#[test]
fn the_syntax_tree_has_names_and_shapes() {
    let limits = Limits::default();
    let analysis = analyse(Root::Text { name: "sum.pia", text: "def main(x: u8) = x + 1" }, &limits);
    assert!(!analysis.has_errors());
    let (ast, main) = (&analysis.ast, analysis.top("main").unwrap());
    assert_eq!((&**ast.name(main.binder), ast[main.binder].kind), ("main", BinderKind::Def));
    let TermKind::Chain(first, links) = &ast[main.body].kind else { panic!("not an operator") };
    assert_eq!(links[0].op, BinaryOp::Add);
    assert_eq!(analysis.sources.text(ast[links[0].operand].span), "1");
    assert_eq!(analysis.names.target(*first), Some(Target::Binder(main.parameters[0].binder)));
    let Shape { parameters, result } = analysis.shapes.of(main.binder, &Instance::default()).unwrap();
    assert_eq!((parameters.len(), result), (1, Base::Exp));
    assert!(analysis.top("other").is_err());

    let program = elaborate(&analysis, "main", Mode::Closed, &limits).unwrap();
    assert_eq!(Machine::new(&program, &limits).run(&row(&[255])).unwrap(), row(&[0]));
}

/// The actions of a block and of the blocks inside it.
fn actions(block: &Block) -> Vec<&'static str> {
    let each = |action: &Action| match action {
        Action::Op(Op::Mul { .. }, _) => vec!["mul"],
        Action::Op(..) => vec!["op"],
        Action::Apply(..) => vec!["apply"],
        Action::Share { name: _, copies: _, circuit } => [vec!["share"], actions(&circuit.body)].concat(),
        Action::Extern(..) => vec!["extern"],
        Action::If(_, blocks) | Action::Seq(blocks) | Action::Par(blocks) => {
            blocks.iter().flat_map(actions).collect()
        }
        Action::New(..) | Action::Read(_) | Action::Write(..) => vec!["variable"],
        Action::Fetch(..) | Action::Put(..) => vec!["memory"],
    };
    block.steps.iter().flat_map(|step| each(&step.action)).collect()
}

#[test]
fn the_core_term_binds_a_share_once() {
    let program = program(SQUARES);
    let count = |action| actions(&program.main.body).iter().filter(|&&other| other == action).count();
    assert_eq!(["share", "mul", "apply", "memory"].map(count), [1, 1, 2, 0]);
    assert_eq!((&program.name[..], program.signature.result), ("main", Ground::Exp));
    assert_eq!(program.result, Some(ValueType::Int(IntType { signed: false, width: 8 })));
    assert_eq!(program.inputs.iter().map(|input| &input.name[..]).collect::<Vec<_>>(), ["x", "y"]);
    let Parameter::Value(x) = &program.main.parameters[0] else { panic!("not by value") };
    assert_eq!(program.values[x[0]].width, 8);
}

#[test]
fn the_interpreter_keeps_state_and_obeys_an_edited_term() {
    let mut program = program(TOTAL);
    let mut machine = Machine::new(&program, &Limits::default());
    assert_eq!([1, 2].map(|x| machine.run(&row(&[x])).unwrap()), [row(&[6]), row(&[8])]);
    machine.reset();
    assert_eq!(machine.run(&row(&[1])).unwrap(), row(&[6]));

    program.variables[0].reset = Some(UBig::from(100u8));
    assert_eq!(Machine::new(&program, &Limits::default()).run(&row(&[1])).unwrap(), row(&[101]));
}

#[test]
fn a_diagnostic_points_into_the_source() {
    let (sources, result) = compile_text("def main(x: u8) =\n  x + missing", "main", Mode::Closed);
    let error = result.unwrap_err().remove(0);
    assert!(error.render(&sources, false).contains("design.pia:2:7"));
    let Diagnostic { severity, message, labels, notes: _, help: _ } = error;
    assert!(severity == Severity::Error && message.contains("missing"));
    let Label { span, text: _ } = labels[0];
    assert_eq!((sources.text(span), sources.line(span), sources.column(span)), ("missing", 2, 7));
}

#[test]
fn limits_refuse_a_runaway_design() {
    let text = "import \"std\"\ndef main(x: u8) = for i in 0..1000 with y = x do max(y * y, x)";
    let with_steps = |steps| {
        let limits = Limits {
            file_size: 1 << 20,
            nesting: 500,
            steps,
            constant_bits: 1 << 16,
            solver_effort: 1 << 20,
        };
        compile(Root::Text { name: "loop.pia", text }, "main", Mode::Closed, &limits)
    };
    assert!(with_steps(5_000).program.is_err());
    let Compilation { sources, paths, warnings, program } = with_steps(100_000_000);
    assert!(program.is_ok() && paths.is_empty() && warnings.is_empty());
    assert!(
        sources.files().any(|(_, file)| file.name == STANDARD_LIBRARY_NAME && file.text == STANDARD_LIBRARY)
    );
}

#[test]
fn operations_work_on_bits() {
    let (minus_seven, two) = (wrap(IBig::from(-7), 8), UBig::from(2u8));
    let quotient = |signed| Op::Div { signed }.apply(&[(&minus_seven, 8), (&two, 8)], 8);
    assert_eq!(number((&quotient(true), 8), true), IBig::from(-3));
    assert_eq!(quotient(false), UBig::from(124u8));
    assert!(Op::Concat.is_wiring() && !Op::Add.is_wiring());
}

#[test]
fn the_formatter_settles_spaces() {
    let format = |source| format::format("design.pia", source, &Limits::default()).1;
    assert_eq!(format("def  main( x:u8 )=x+1").unwrap(), "def main(x: u8) = x + 1\n");
    assert!(format("def main(").is_err());
}

#[test]
fn text_keeps_the_encoding_that_it_was_saved_in() {
    let utf16 = [0xff, 0xfe, b'o', 0, b'k', 0];
    assert_eq!(text::decode(&utf16), "ok");
    assert_eq!(text::encode_like(&utf16, "ok"), utf16);
}
