//! Gives memories and tables the shape of the block RAM that holds them. These passes rewrite the core term, where an
//! access is still in one piece: `lower` would cut it at the head of a loop.
//!
//! The elaborator makes each element of a memory one word. It reads a part of a word by reading all of it, and writes a
//! part by reading, changing and writing all of it. It looks in a table of rows by choosing a row and then a column.
//!
//! 1. `rows` makes a word as narrow as the accesses allow. `accesses` finds the bits that each touches, `layout`
//!    chooses the words, and `layout_check` checks that choice.
//! 2. `lanes` gives what is then still a write to part of a word its write enables.
//! 3. `flatten` makes one lookup of those in a table of rows, which `split::rom` later moves into a ROM.
//!
//! All three look at a term through `definitions`, and write the next with `editor`.

mod accesses;
pub(crate) mod blocks;
mod definitions;
mod editor;
mod flatten;
mod lanes;
mod layout;
mod layout_check;
mod partial_write;
mod rows;

use std::borrow::Cow;

use gos_frontend::Diagnostic;
use gos_frontend::core::Program;
use gos_frontend::internal::core_text;

pub(crate) use self::lanes::{LaneWrite, lanes_of};
use crate::internal::options::Options;
use crate::internal::pass::{Dumps, Pass};

/// A pass gives `None` for a program with nothing to change. Its error is a broken rule.
type Rewrite = fn(&Program, &Options) -> Result<Option<Program>, String>;

const PASSES: [(Pass, Rewrite); 3] = [
    (Pass::ROWS, rows::run),
    (Pass::LANES, |program, options| Ok(lanes::run(program, options))),
    (Pass::FLATTEN, |program, options| Ok(flatten::run(program, options))),
];

/// The program for `lower`. No other part of the compiler knows its [`LaneWrite`]s.
pub(super) fn reshape<'a>(
    program: &'a Program,
    options: &Options,
    dumps: &mut Dumps,
) -> Result<Cow<'a, Program>, Diagnostic> {
    let mut program = Cow::Borrowed(program);
    for (pass, rewrite) in PASSES {
        if options.speeds_up_memories
            && options.runs(pass)
            && let Some(new) = rewrite(&program, options).map_err(|fault| pass.broke(fault, program.span))?
        {
            dumps.record(pass, || core_text(&new));
            program = Cow::Owned(new);
        }
    }
    Ok(program)
}
