//! Each pass from text to text, and each verifier on a design that is wrong.

mod passes;
mod verifiers;

use gos_frontend::{Limits, Mode, Root, analyse, elaborate};

use super::pass::Dumps;
use super::{Compiled, Options, Source};

pub fn build(text: &str, options: &Options, dumps: &mut Dumps) -> Compiled {
    let limits = &Limits::default();
    let analysis = &analyse(Root::Text { name: "design.pia", text }, limits);
    let program = &elaborate(analysis, "main", Mode::Closed, limits).unwrap();
    Source { program, analysis, limits }.compile(options, dumps).unwrap()
}
