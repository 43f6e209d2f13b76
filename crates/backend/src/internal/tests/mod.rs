//! Each pass from text to text, and each verifier on a design that is wrong.

mod passes;
mod verifiers;

use gos_frontend::internal::{Goal, elaborate_top};
use gos_frontend::{Limits, Mode, Root, analyse};

use super::pass::Dumps;
use super::{Compiled, Options, Source};

pub fn build(text: &str, options: &Options, dumps: &mut Dumps) -> Compiled {
    let limits = &Limits::default();
    let analysis = &analyse(Root::Text { name: "design.pia", text }, limits);
    let (program, surface) = &elaborate_top(analysis, "main", Goal::Design(Mode::Closed), limits).unwrap();
    Source { program, surface, analysis, limits }.compile(options, dumps).unwrap()
}
