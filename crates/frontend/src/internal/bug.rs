//! The diagnostic for a fault in the compiler itself.

use std::fmt::Display;

use crate::{Diagnostic, Span};

const HELP: &str = "this is a bug in gos; please report it with the program and the command line";

/// The error for an invariant of the compiler that does not hold for the design at `span`.
pub fn bug(what: impl Display, span: Span) -> Diagnostic {
    Diagnostic::error(what.to_string()).label(span, "in this design").help(HELP)
}

/// Whether `diagnostic` came from [`bug`], and so blames the compiler and not the program.
pub fn is_bug(diagnostic: &Diagnostic) -> bool {
    diagnostic.help.as_deref() == Some(HELP)
}
