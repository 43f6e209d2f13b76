//! The names that have no binder: those of types, variants and fields.

use gos_frontend::internal::{CaseKind, DataType, DeclarationId, Form, Label, TypeDefinition, TypeForm};
use gos_frontend::names::Target;
use gos_frontend::syntax::ast::{Symbol, TermId, TermKind, TypeId, TypeKind};
use gos_frontend::{Analysis, Span, with_stack};

use super::document::Document;
use super::places::covers;

/// What such a name stands for.
#[derive(Clone, Copy)]
pub enum Meaning {
    Type(DeclarationId),
    Variant(DeclarationId, usize),
    /// With the term that has the field's value, if there is one.
    Field(Symbol, Option<TermId>),
}

/// The meaning of the name at a byte, and its place.
pub fn label_at(analysis: &Analysis, at: u32) -> Option<(Meaning, Span)> {
    let Analysis { ast, names, .. } = analysis;
    let (forms, mut found) = (ast.forms(), None);
    let mut meet = |meaning, span| {
        if covers(span, at) {
            found = Some((meaning, span));
        }
    };
    let variant = |whole: Span, label: Label| {
        let (id, number) = names.variant_number(label)?;
        Some([(Meaning::Type(id), whole), (Meaning::Variant(id, number), label.span)])
    };
    for (id, declared) in forms.declarations.iter_enumerated() {
        meet(Meaning::Type(id), declared.label.span);
        for (number, (label, _)) in variants(&declared.definition).iter().enumerate() {
            meet(Meaning::Variant(id, number), label.span);
        }
    }
    for (&ty, form) in &forms.types {
        match form {
            TypeForm::Named(label, _) => {
                names.declaration(ty).into_iter().for_each(|id| meet(Meaning::Type(id), label.span))
            }
            TypeForm::Record(labels) => {
                labels.iter().for_each(|label| meet(Meaning::Field(label.name, None), label.span))
            }
        }
    }
    for (&term, form) in &forms.terms {
        match form {
            &Form::Field(whole, label) => match variant(ast[whole].span, label) {
                Some(both) => both.into_iter().for_each(|(meaning, span)| meet(meaning, span)),
                None => meet(Meaning::Field(label.name, Some(term)), label.span),
            },
            Form::Record(fields) | Form::Update(_, fields) => {
                fields
                    .iter()
                    .for_each(|&(label, value)| meet(Meaning::Field(label.name, Some(value)), label.span));
            }
            Form::Match(_, arms) => arms.iter().for_each(|(case, _)| {
                case.walk(&mut |case| {
                    if let CaseKind::Variant([whole, label], _) = case.kind {
                        variant(whole.span, label)
                            .into_iter()
                            .flatten()
                            .for_each(|(meaning, span)| meet(meaning, span));
                    }
                });
            }),
            _ => {}
        }
    }
    found
}

fn variants(definition: &TypeDefinition) -> &[(Label, Vec<TypeId>)] {
    if let TypeDefinition::Enum(variants) = definition { variants } else { &[] }
}

/// Where a name that is written `here` is declared.
pub fn declared_at(document: &Document, meaning: Meaning, here: Span) -> Option<Span> {
    let declarations = &document.analysis().ast.forms().declarations;
    match meaning {
        Meaning::Type(id) => Some(declarations[id].label.span),
        Meaning::Variant(id, number) => Some(variants(&declarations[id].definition)[number].0.span),
        Meaning::Field(name, term) => written_field(document, name, term, here).map(|(label, _)| label),
    }
}

/// Its declaration as source text, and a remark.
pub fn describe(document: &Document, meaning: Meaning, here: Span) -> Option<(String, Option<String>)> {
    let analysis = document.analysis();
    let Analysis { ast, sources, .. } = analysis;
    match meaning {
        Meaning::Type(id) => Some((declaration(analysis, id), None)),
        Meaning::Variant(id, number) => {
            let declared = &ast.forms().declarations[id];
            let text = variant(analysis, &variants(&declared.definition)[number]);
            Some((format!("{}.{text}", ast[declared.label.name]), Some(format!("Variant number {number}."))))
        }
        Meaning::Field(name, term) => {
            let seen = term.map_or(Vec::new(), |term| types_of(document, term));
            let written =
                || Some(sources.text(ast[written_field(document, name, term, here)?.1].span).into());
            let ty = seen.iter().map(ToString::to_string).reduce(|all, next| format!("{all} or {next}"));
            Some((format!("{}: {}", ast[name], ty.or_else(written)?), None))
        }
    }
}

fn declaration(analysis: &Analysis, id: DeclarationId) -> String {
    let Analysis { ast, sources, .. } = analysis;
    let declared = &ast.forms().declarations[id];
    let name = &ast[declared.label.name];
    match &declared.definition {
        TypeDefinition::Alias(parameters, ty) => {
            let parameters = bracketed(parameters.iter().map(|&binder| &**ast.name(binder)));
            format!("type {name}{parameters} = {}", sources.text(ast[*ty].span))
        }
        TypeDefinition::Enum(all) => {
            format!(
                "enum {name} {{ {} }}",
                Vec::from_iter(all.iter().map(|each| variant(analysis, each))).join(", ")
            )
        }
    }
}

fn variant(Analysis { ast, sources, .. }: &Analysis, (label, values): &(Label, Vec<TypeId>)) -> String {
    format!("{}{}", ast[label.name], bracketed(values.iter().map(|&ty| sources.text(ast[ty].span))))
}

fn bracketed<'a>(texts: impl Iterator<Item = &'a str>) -> String {
    let list = Vec::from_iter(texts).join(", ");
    if list.is_empty() { list } else { format!("({list})") }
}

/// The place and the type of a field in a written record type. Records have no one declaration, so this prefers a type
/// with the fields of the record that is read, and then the nearest above.
fn written_field(
    document: &Document,
    name: Symbol,
    term: Option<TermId>,
    here: Span,
) -> Option<(Span, TypeId)> {
    let ast = &document.analysis().ast;
    let wholes = match term.and_then(|term| Form::of(ast, term)) {
        Some(&Form::Field(whole, label)) if label.span == here => types_of(document, whole),
        _ => Vec::new(),
    };
    let candidates = ast.forms().types.iter().filter_map(|(&ty, form)| {
        let (TypeForm::Record(labels), TypeKind::Tuple(members)) = (form, &ast[ty].kind) else { return None };
        let at = labels.iter().position(|label| label.name == name)?;
        let is_alike = |whole: &DataType| {
            matches!(whole, DataType::Record(fields) if fields.iter().map(|(field, _)| field).eq(labels.iter().map(|label| &ast[label.name])))
        };
        let span = labels[at].span;
        let is_near = span.file == here.file;
        Some(((wholes.iter().any(is_alike), !is_near || span.start <= here.start, is_near, span), *members.get(at)?))
    });
    candidates.max_by_key(|&(rank, _)| rank).map(|((.., span), ty)| (span, ty))
}

/// The types that a name has in the design, or an element or a field of one.
fn types_of(document: &Document, term: TermId) -> Vec<DataType> {
    let Analysis { ast, names, .. } = document.analysis();
    let parts = |whole, part: &dyn Fn(&DataType) -> Option<DataType>| {
        let mut parts = Vec::from_iter(with_stack(|| types_of(document, whole)).iter().filter_map(part));
        parts.dedup();
        parts
    };
    match (&ast[term].kind, Form::of(ast, term), names.target(term)) {
        (.., Some(Target::Binder(binder))) => document.types_of(binder),
        (&TermKind::Read(place), ..) => parts(place, &|ty| Some(ty.clone())),
        (&TermKind::Index(whole, _), ..) => parts(whole, &|ty| {
            if let DataType::Array(element, _) = ty { Some((**element).clone()) } else { None }
        }),
        (_, Some(&Form::Field(whole, label)), _) => parts(whole, &|ty| {
            let DataType::Record(fields) = ty else { return None };
            fields.iter().find(|(name, _)| *name == ast[label.name]).map(|(_, ty)| ty.clone())
        }),
        _ => Vec::new(),
    }
}
