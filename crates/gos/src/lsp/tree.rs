//! Looking things up in the syntax tree.

use gos_frontend::internal::LoopTerm;
use gos_frontend::names::Target;
use gos_frontend::syntax::ast::{Ast, BinderId, Binding, Item, Statement, TermId, TermKind};
use gos_frontend::{Analysis, Span};

use super::places::covers;

/// Every `def`, `share`, `test` and `process`, local ones too.
pub fn bindings(ast: &Ast) -> impl Iterator<Item = &Binding> {
    let global =
        ast.items.iter().filter_map(|item| if let Item::Binding(found) = item { Some(found) } else { None });
    let local = statements(ast).filter_map(|statement| match statement {
        Statement::Binding(found) => Some(&**found),
        _ => None,
    });
    global.chain(local).chain(&ast.forms().tests).chain(&ast.forms().processes)
}

/// The statements of every block.
pub fn statements(ast: &Ast) -> impl Iterator<Item = &Statement> {
    ast.terms
        .iter()
        .flat_map(|term| if let TermKind::Block(statements, _) = &term.kind { &statements[..] } else { &[] })
}

/// Whether a binder is the index of a `share for`.
pub fn is_counter(ast: &Ast, binder: BinderId) -> bool {
    let mut loops = ast.terms.indices().filter_map(|term| LoopTerm::of(ast, term));
    loops.any(|found| matches!(found, LoopTerm::For(shared) if shared.range.index == binder))
}

/// The binder that is used or introduced at a byte, and the place of the name there.
pub fn name_at(analysis: &Analysis, at: u32) -> Option<(BinderId, Span)> {
    let Analysis { ast, names, .. } = analysis;
    let used = |term: TermId| match names.target(term)? {
        Target::Binder(binder) => Some((binder, ast[term].span)),
        Target::Builtin(_) => None,
    };
    let introduced = ast.binders.iter_enumerated().map(|(id, binder)| (id, binder.span));
    ast.terms.indices().filter_map(used).chain(introduced).find(|&(_, span)| covers(span, at))
}
