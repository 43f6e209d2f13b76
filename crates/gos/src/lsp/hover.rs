//! What to say about the name, loop or operation under the pointer: its type, its schedule and its cycle.

use gos_frontend::syntax::ast::{BinderId, BinderKind, Binding, Item, Statement};
use gos_frontend::{Analysis, Mode, Span};
use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, Position};

use super::document::Document;
use super::labels::{describe, label_at};
use super::timing::Timing;
use super::tree::{bindings, is_counter, name_at, statements};
use super::{network, places};
use crate::show::scopes::Scopes;

pub fn hover(document: &Document, position: Position) -> Option<Hover> {
    let at = places::offset(&document.text, position);
    let analysis = document.analysis();
    let builds = document.builds().into_iter();
    let builds =
        Vec::from_iter(builds.map(|(compiled, process)| (compiled, process, Scopes::new(&compiled.design))));
    let timings = Vec::from_iter(builds.iter().map(|&(compiled, process, ref scopes)| Timing {
        compiled,
        process,
        analysis,
        scopes,
    }));
    let (paragraphs, span) = match (name_at(analysis, at), label_at(analysis, at)) {
        (Some((binder, span)), _) => (about_name(document, binder, span, &timings), span),
        (_, Some((meaning, span))) => {
            let (declaration, remark) = describe(document, meaning, span)?;
            (Vec::from_iter([code(&declaration)].into_iter().chain(remark)), span)
        }
        // The counter's own operations have the place of the header, and then the loop is meant.
        _ => {
            let loops = innermost(timings.iter().filter_map(|timing| timing.of_loop(at)));
            let operations = innermost(timings.iter().filter_map(|timing| timing.of_operation(at)));
            loops.into_iter().chain(operations).min_by_key(|(_, span)| span.end - span.start)?
        }
    };
    let markup = MarkupContent { kind: MarkupKind::Markdown, value: paragraphs.join("\n\n") };
    Some(Hover {
        contents: HoverContents::Markup(markup),
        range: Some(places::range(&analysis.sources, span)),
    })
}

/// All that the processes say of the shortest of their spans.
fn innermost(found: impl Iterator<Item = (Vec<String>, Span)>) -> Option<(Vec<String>, Span)> {
    let found = Vec::from_iter(found);
    let span = found.iter().map(|&(_, span)| span).min_by_key(|span| span.end - span.start)?;
    Some((found.into_iter().filter(|each| each.1 == span).flat_map(|each| each.0).collect(), span))
}

fn about_name(document: &Document, binder: BinderId, here: Span, timings: &[Timing]) -> Vec<String> {
    if let Some((declaration, remarks)) = network::describe(document, binder, timings) {
        return [vec![code(&declaration)], remarks].concat();
    }
    let analysis = document.analysis();
    let name = analysis.ast.name(binder);
    let shape = analysis.shapes.describe(binder).unwrap_or_else(|| "?".into());
    let mut paragraphs = match header(analysis, binder) {
        Some(header) => vec![code(header), format!("Shape: `{shape}`")],
        None => vec![code(&format!("{name}: {}", value_types(document, binder, &shape).unwrap_or(shape)))],
    };
    let mut enums = Vec::new();
    document.types_of(binder).iter().for_each(|ty| ty.find_enums(&mut enums));
    paragraphs.extend(enums.iter().map(|declared| code(&declared.to_string())));
    if is_counter(&analysis.ast, binder) {
        paragraphs.push(
            "The counter of a `share for`. With untyped bounds, it takes any type that it meets.".into(),
        );
        let own_loop = timings.iter().filter_map(|timing| timing.of_loop(analysis.ast[binder].span.start));
        paragraphs.extend(own_loop.flat_map(|(figures, _)| figures));
    }
    paragraphs.extend(bounded_type(document, binder));
    for timing in timings {
        let is_top = document.top().is_some_and(|top| top.binder == binder);
        paragraphs.extend(if is_top { vec![timing.of_design()] } else { timing.of_name(binder, here) });
    }
    paragraphs
}

/// Indented, so that no text of the user's can end the block.
fn code(text: &str) -> String {
    text.lines().map(|line| format!("    {line}")).collect::<Vec<_>>().join("\n")
}

/// The source of a declaration, from its name up to its value.
fn header(analysis: &Analysis, binder: BinderId) -> Option<&str> {
    let ast = &analysis.ast;
    let name = ast[binder].span;
    let up_to = |end| analysis.sources.text(Span { end, ..name });
    match ast.items.iter().find(|item| item.binder() == binder) {
        Some(Item::Extern(module)) => Some(up_to(ast[module.interval.unwrap_or(module.latency)].span.end)),
        Some(Item::Const(declared) | Item::State(declared) | Item::Memory(declared)) => {
            Some(up_to(ast[declared.ty?].span.end))
        }
        _ => {
            let lasting = statements(ast).find_map(|statement| match statement {
                Statement::New(declared) if declared.binder == binder => declared.ty,
                _ => None,
            });
            if let Some(ty) = lasting.filter(|_| ast[binder].kind == BinderKind::Memory) {
                return Some(up_to(ast[ty].span.end));
            }
            let body = bindings(ast).find(|binding| binding.binder == binder)?.body;
            Some(up_to(ast[body].span.start).rsplit_once('=')?.0.trim_end())
        }
    }
}

/// The types that a name has in the copies of its definition.
fn value_types(document: &Document, binder: BinderId, shape: &str) -> Option<String> {
    let prefix = if shape == "var" { "var " } else { "" };
    let seen = document.types_of(binder).into_iter();
    seen.map(|ty| format!("{prefix}{ty}")).reduce(|all, next| format!("{all} or {next}"))
}

/// The schedule of a by-name parameter of an open term, or that of a shared circuit and its parameters.
fn bounded_type(document: &Document, binder: BinderId) -> Option<String> {
    let ast = &document.analysis().ast;
    let has_parameter =
        |binding: &&Binding| binding.parameters.iter().any(|parameter| parameter.binder == binder);
    let owner = bindings(ast).find(has_parameter).map_or(binder, |binding| binding.binder);
    let subject = match ast[owner].kind {
        BinderKind::Share => owner,
        _ if document.mode()? == Mode::Open => binder,
        _ => return None,
    };
    let identifiers = document
        .checked()
        .flat_map(|checked| &checked.identifiers)
        .filter(|identifier| identifier.span == ast[subject].span);
    let lines: Vec<String> = identifiers.map(|found| format!("{}: {}", found.name, found.ty)).collect();
    (!lines.is_empty()).then(|| format!("Schedule, as `gos check` infers it:\n\n{}", code(&lines.join("\n"))))
}
