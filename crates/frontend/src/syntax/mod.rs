//! From text to a syntax tree.

pub mod ast;
mod builder;
mod data_advice;
mod failure;
pub(crate) mod forms;
mod grammar;
pub(crate) mod lexer;
pub(crate) mod literal;
pub(crate) mod loop_terms;
mod soft_words;
pub(crate) mod token;

use crate::{Diagnostic, Limits, Span};
use ast::{Ast, Binding, Item};
use forms::TypeDeclaration;
use lexer::Lexed;

/// A run stops looking for errors when it has found this many.
pub(crate) const MAX_ERRORS: usize = 20;

/// What stands at the top level of a file.
#[derive(Debug)]
pub(crate) enum Entry {
    /// The path of an `import`, and its place.
    Import(String, Span),
    Item(Item),
    Type(TypeDeclaration),
    Test(Binding),
    Process(Binding),
}

/// Adds the nodes of one file to `ast`. Returns the entries that could be read, and the syntax errors.
pub(crate) fn parse(lexed: &Lexed, ast: &mut Ast, limits: &Limits) -> (Vec<Entry>, Vec<Diagnostic>) {
    grammar::parse(builder::Builder::new(lexed, ast, limits))
}

/// The refusal of a term at `span` that is nested too deeply.
pub(crate) fn too_deep(span: Span, limits: &Limits) -> Diagnostic {
    Diagnostic::error(format!("this is nested deeper than the limit of {} levels", limits.nesting))
        .label(span, "")
        .help("name the inner parts with `let`, or raise the limit with `--max-nesting`")
}
