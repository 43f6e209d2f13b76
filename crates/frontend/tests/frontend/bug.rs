//! The diagnostic that blames the compiler.

use gos_frontend::internal::{bug, is_bug};
use gos_frontend::{Mode, compile_text};

#[test]
fn a_bug_is_told_apart_from_an_error_in_the_program() {
    let (sources, program) = compile_text("def main() = skip", "main", Mode::Closed);
    let diagnostic = bug("a wire has no driver", program.unwrap().span);
    assert!(is_bug(&diagnostic));
    insta::assert_snapshot!(diagnostic.render(&sources, false), @"
    error: a wire has no driver
     --> design.pia:1:5
      |
    1 | def main() = skip
      |     ^^^^ in this design
      |
      = help: this is a bug in gos; please report it with the program and the command line
    ");

    let errors = compile_text("def main(a: u8) = a + 256", "main", Mode::Closed).1.unwrap_err();
    assert!(errors[0].help.is_some() && !is_bug(&errors[0]));
}
