//! The `test` items of a design.

use dashu_int::UBig;

use crate::core::Program;
use crate::elaborate::{Goal, elaborate_for};
use crate::interpret::Machine;
use crate::surface::{Side, Surface};
use crate::syntax::ast::Binding;
use crate::{Analysis, Diagnostic, Limits, Span};

/// The tests of the root file, in order.
pub fn tests(analysis: &Analysis) -> impl Iterator<Item = &Binding> {
    let ast = &analysis.ast;
    ast.forms.tests.iter().filter(|test| ast[test.binder].span.file == Span::default().file)
}

/// The core term of a test.
pub fn elaborate_test(
    analysis: &Analysis,
    test: &Binding,
    limits: &Limits,
) -> Result<(Program, Surface), Vec<Diagnostic>> {
    elaborate_for(analysis, test, Goal::Test, limits)
}

/// Evaluates a test from the initial state. It fails if it gives zero, fails an assertion or has an error.
pub fn run_test(
    analysis: &Analysis,
    test: &Binding,
    limits: &Limits,
    max_iterations: u64,
) -> Result<(), Vec<Diagnostic>> {
    let (name, declared) = (analysis.ast.name(test.binder), analysis.ast[test.binder].span);
    let in_test = |error: Diagnostic| error.label(declared, "in this test");
    let (program, surface) = elaborate_test(analysis, test, limits)
        .map_err(|errors| Vec::from_iter(errors.into_iter().map(in_test)))?;
    let mut machine = Machine::new(&program, limits);
    machine.set_max_iterations(max_iterations);
    let mut integers = machine.run(&[]).map_err(|error| vec![in_test(error)])?.into_iter();
    if integers.next().is_none_or(|verdict| !verdict.is_zero()) {
        return Ok(());
    }
    let mut error = Diagnostic::error(format!("the test `{name}` fails")).label(declared, "it gives zero");
    for (side, span) in surface.compared {
        let text = match side {
            Side::Text(text) => text,
            Side::Typed(ty) => {
                let parts = ty.scalars().into_iter().zip(&mut integers);
                ty.show(&parts.fold(UBig::ZERO, |word, (scalar, bits)| word | bits << scalar.low as usize))
            }
        };
        error = error.label(span, format!("this is {text}"));
    }
    Err(vec![error.help("correct the design or the test")])
}
