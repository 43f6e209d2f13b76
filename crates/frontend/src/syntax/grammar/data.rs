//! The grammar of records, enums and `match`.

use chumsky::prelude::*;
use dashu_int::IBig;

use super::types::Types;
use super::{Parse, Rule, binder, bracketed, index_of, list, nested, optional, word};
use crate::syntax::ast::{BinderKind, TermId, TermKind};
use crate::syntax::failure::Construct;
use crate::syntax::forms::{Case, CaseKind, Form, Label, TypeDeclaration, TypeDefinition};
use crate::syntax::token::Token;

pub(super) fn label<'a>() -> Rule<'a, Label> {
    index_of(Token::Name)
        .labelled(Construct::Name)
        .build(|builder, token, span| Label { name: builder.symbol(token), span })
}

/// One or more of `element`, whose labels differ.
pub(super) fn labelled_list<'a, T: 'a>(element: impl Parse<'a, T>) -> Rule<'a, Vec<(Label, T)>> {
    list(label().then(element), 1).build(|builder, entries, _| {
        builder.require_distinct(entries.iter().map(|(label, _)| *label));
        entries
    })
}

/// `(…)` with one or more of `element`, or nothing.
pub(super) fn arguments<'a, T: 'a>(element: impl Parse<'a, T>) -> Rule<'a, Vec<T>> {
    bracketed(Token::OpenParen, list(element, 1))
        .or_not()
        .map(|found| found.flatten().unwrap_or_default())
        .boxed()
}

pub(super) fn declaration<'a>(types: &Types<'a>) -> Rule<'a, TypeDeclaration> {
    let name = label().build(|builder, label, _| builder.new_type_name(label));
    let stands_for = just(Token::Equals).ignore_then(types.value.clone());
    let alias = arguments(binder(BinderKind::Parameter))
        .then(stands_for)
        .map(|(parameters, ty)| TypeDefinition::Alias(parameters, ty));
    let variants = bracketed(Token::OpenBrace, labelled_list(arguments(types.value.clone())))
        .map(|variants| TypeDefinition::Enum(variants.unwrap_or_default()));
    let alias = just(Token::Type).ignore_then(name.clone()).then(alias);
    let enumeration = just(Token::Enum).ignore_then(name).then(variants);
    alias.or(enumeration).map(|(label, definition)| TypeDeclaration { label, definition }).boxed()
}

/// A record, or a copy of one with some fields changed.
pub(super) fn record<'a>(term: &Rule<'a, TermId>) -> Rule<'a, TermId> {
    let fields = labelled_list(just(Token::Equals).ignore_then(term.clone()));
    let is_literal = just(Token::Name).then(one_of([Token::Equals, Token::Colon])).ignored();
    let literal = is_literal.not().not().ignore_then(fields.clone()).map(Form::Record);
    let whole = is_literal.not().ignore_then(term.clone()).then_ignore(just(Token::With));
    let update = whole.then(fields).map(|(whole, fields)| Form::Update(whole, fields));
    bracketed(Token::OpenBrace, literal.or(update)).build(|builder, form, span| builder.form(form, span))
}

pub(super) fn match_term<'a>(term: &Rule<'a, TermId>) -> Rule<'a, TermId> {
    let arm = case().then_ignore(just(Token::FatArrow)).then(term.clone());
    let subject = just(Token::Match).ignore_then(nested(term.clone()));
    subject.then(bracketed(Token::OpenBrace, list(arm, 1))).build(|builder, (subject, arms), span| {
        builder.form(arms.map(|arms| Form::Match(subject, arms)), span)
    })
}

fn case<'a>() -> Rule<'a, Case> {
    recursive(|case| {
        let magnitude = index_of(Token::Integer).build(|builder, token, _| match builder.integer(token) {
            TermKind::Integer(number) => IBig::from(number),
            _ => IBig::ZERO,
        });
        let negative = just(Token::Minus).ignore_then(magnitude.clone().labelled(Construct::Number));
        let truth = select! { Token::True => IBig::ONE, Token::False => IBig::ZERO };
        let integer = choice((magnitude, negative.map(|number| -number), truth)).map(CaseKind::Integer);
        let variant = optional(Token::Dot, label().then(arguments(case.clone())));
        let named = index_of(Token::Name).then(variant).build(|builder, (token, variant), _| match variant {
            None => CaseKind::Any(Some(builder.binder(token, BinderKind::Let))),
            Some((variant, values)) => {
                let enumeration = Label { name: builder.symbol(token), span: builder.lexed.spans[token] };
                CaseKind::Variant([enumeration, variant], values)
            }
        });
        let tuple = bracketed(Token::OpenParen, list(case, 1)).map(|members| match members {
            Some(members) if members.len() > 1 => CaseKind::Tuple(members),
            other => other.and_then(|mut only| only.pop()).map_or(CaseKind::Any(None), |only| only.kind),
        });
        choice((word("_").map(|()| CaseKind::Any(None)), integer, named, tuple))
            .labelled(Construct::Case)
            .build(|builder, kind, span| builder.case(kind, span))
    })
    .boxed()
}
