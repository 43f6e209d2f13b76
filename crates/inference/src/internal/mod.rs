//! What the other crates of `gos` use. None of it is part of the public API.

pub mod clocked;
mod text;

pub use text::derivation_text;

pub use crate::smt::z3_version;
