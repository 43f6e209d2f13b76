//! Each pass from text to text, and each verifier on a design that is wrong.

mod passes;
mod verifiers;

use gos_frontend::{Limits, Mode, compile_text};

use super::pass::Dumps;
use super::{Compiled, Options, compile};

pub fn build(text: &str, options: &Options, dumps: &mut Dumps) -> Compiled {
    let (sources, program) = compile_text(text, "main", Mode::Closed);
    compile(&program.unwrap(), &sources, options, &Limits::default(), dumps).unwrap()
}
