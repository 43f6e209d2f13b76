//! The front end of `gos`: text → syntax → shapes → core term, and the interpreter.

mod analysis;
mod cells;
mod compile;
pub mod core;
mod data;
pub mod diagnostic;
mod elaborate;
pub mod format;
#[doc(hidden)]
pub mod internal;
pub mod interpret;
pub mod limits;
pub mod load;
pub mod names;
mod network;
pub mod op;
pub mod shapes;
pub mod source;
mod standard_library;
mod surface;
pub mod syntax;
mod table;
mod testing;
pub mod text;
pub mod value_type;
mod written_schedule;

pub use analysis::{Analysis, analyse};
pub use compile::{Compilation, compile, compile_text};
pub use diagnostic::Diagnostic;
pub use elaborate::{Mode, elaborate};
pub use limits::Limits;
pub use load::Root;
pub use source::{Sources, Span};
pub use value_type::ValueType;

/// Runs `work` with room on the stack. Every recursion whose depth the input decides goes through it.
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}
