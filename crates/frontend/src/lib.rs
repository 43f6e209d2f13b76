//! The front end of `gos`: text → syntax → shapes → core term, and the interpreter.

pub mod core;
pub mod diagnostic;
pub mod limits;
pub mod op;
pub mod source;
pub mod syntax;
pub mod value_type;

pub use diagnostic::Diagnostic;
pub use limits::Limits;
pub use source::{Sources, Span};
pub use value_type::ValueType;

/// Runs `work` with room on the stack. Every recursion whose depth the input decides goes through it.
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}
