//! The grammar of items, and of the statements that bind names inside a term.

use chumsky::prelude::*;

use super::types::{Types, types};
use super::{Parse, Rule, binder, bracketed, data, index_of, list, nested, optional, terms, word};
use crate::syntax::Entry;
use crate::syntax::ast::*;
use crate::syntax::failure::Construct;
use crate::syntax::forms::Part;
use crate::syntax::token::Token;

pub(super) fn entry<'a>() -> Rule<'a, Entry> {
    let term = terms::term();
    let types = types(&term);
    let constant = just(Token::Const).ignore_then(binder(BinderKind::Const));
    let item = choice((
        declaration(constant, optional(Token::Colon, types.value.clone()), Token::Equals, &term)
            .map(Item::Const),
        persistent(Token::State, BinderKind::State, &term, &types).map(Item::State),
        persistent(Token::Memory, BinderKind::Memory, &term, &types).map(Item::Memory),
        port(&term, &types).map(Item::State),
        binding(&term, &types).map(Item::Binding),
        external(&term, &types).map(Item::Extern),
    ));
    let path = index_of(Token::Path)
        .labelled(Construct::Path)
        .build(|builder, token, span| Entry::Import(builder.text(token), span));
    let nameless = |keyword| {
        let name = just(keyword).ignore_then(binder(BinderKind::Def)).then_ignore(just(Token::Equals));
        name.then(term.clone()).map(|(binder, body)| Binding {
            binder,
            copies: None,
            parameters: Vec::new(),
            result: None,
            body,
        })
    };
    let (test, process) =
        (nameless(Token::Test).map(Entry::Test), nameless(Token::Process).map(Entry::Process));
    let import = just(Token::Import).ignore_then(path);
    choice((import, item.map(Entry::Item), data::declaration(&types).map(Entry::Type), test, process))
        .labelled(Construct::Item)
        .boxed()
}

/// A stream or a setting.
fn port<'a>(term: &Rule<'a, TermId>, types: &Types<'a>) -> Rule<'a, Declaration> {
    let name = index_of(Token::Port).then(binder(BinderKind::Const));
    let depth = word("depth").ignore_then(term.clone()).map(Some).or(word("depth").not().to(None));
    let parts = name.then_ignore(just(Token::Colon)).then(types.value.clone()).then(depth);
    parts.build(|builder, (((keyword, binder), ty), depth), span| {
        builder.port(keyword, (binder, ty), depth, span)
    })
}

/// A `state` or a `memory`.
fn persistent<'a>(
    keyword: Token,
    kind: BinderKind,
    term: &Rule<'a, TermId>,
    types: &Types<'a>,
) -> Rule<'a, Declaration> {
    let ty = just(Token::Colon).ignore_then(types.value.clone()).map(Some).boxed();
    declaration(just(keyword).ignore_then(binder(kind)), ty, Token::Equals, term)
}

fn declaration<'a>(
    name: impl Parse<'a, BinderId>,
    ty: Rule<'a, Option<TypeId>>,
    sign: Token,
    term: &Rule<'a, TermId>,
) -> Rule<'a, Declaration> {
    let parts = name.then(ty).then_ignore(just(sign)).then(term.clone());
    parts.map(|((binder, ty), value)| Declaration { binder, ty, value }).boxed()
}

fn binding<'a>(term: &Rule<'a, TermId>, types: &Types<'a>) -> Rule<'a, Binding> {
    let copies = bracketed(Token::OpenBracket, term.clone()).or_not().map(Option::flatten);
    let def = just(Token::Def).to(None).then(binder(BinderKind::Def));
    let share = just(Token::Share).ignore_then(copies).then(binder(BinderKind::Share));
    let signature = parameters(types).or_not().then(optional(Token::Colon, types.any.clone()));
    let parts = def.or(share).then(signature).then_ignore(just(Token::Equals)).then(term.clone());
    parts
        .map(|(((copies, binder), (parameters, result)), body)| Binding {
            binder,
            copies,
            parameters: parameters.unwrap_or_default(),
            result,
            body,
        })
        .boxed()
}

fn external<'a>(term: &Rule<'a, TermId>, types: &Types<'a>) -> Rule<'a, Extern> {
    let name = just(Token::Extern).ignore_then(binder(BinderKind::Extern));
    let signature = parameters(types).then_ignore(just(Token::Colon)).then(types.value.clone());
    let latency = word("latency").labelled(Construct::Latency).ignore_then(term.clone());
    let interval = word("interval").ignore_then(term.clone()).map(Some).or(word("interval").not().to(None));
    let model = part()
        .map(|part| (Some(part), None))
        .or(optional(Token::Equals, term.clone()).map(|model| (None, model)));
    let parts = name.then(signature).then(latency.then(interval)).then(model);
    parts.build(|builder, (((binder, (parameters, result)), (latency, interval)), (part, model)), _| {
        part.into_iter().for_each(|part| builder.part(binder, part));
        Extern { binder, parameters, result, latency, interval, model }
    })
}

/// The end of a signature that `gos` wrote.
fn part<'a>() -> Rule<'a, Part> {
    let text =
        index_of(Token::Path).labelled(Construct::Path).build(|builder, token, _| builder.text(token).into());
    let origin = word("from").ignore_then(text.repeated().at_least(2).collect());
    let speculative = word("speculative").to(true);
    let written = speculative
        .clone()
        .or_not()
        .map(|word| word.is_some())
        .then(origin)
        .or(speculative.map(|word| (word, Vec::new())));
    written.build(|_, (is_speculative, origin), span| Part { is_speculative, span, origin, model: None })
}

pub(super) fn parameters<'a>(types: &Types<'a>) -> Rule<'a, Vec<Parameter>> {
    let parameter = binder(BinderKind::Parameter).then(optional(Token::Colon, types.any.clone()));
    let parameter = parameter.map(|(binder, ty)| Parameter { binder, ty });
    bracketed(Token::OpenParen, list(parameter, 0)).map(Option::unwrap_or_default).boxed()
}

pub(super) fn pattern<'a>() -> Rule<'a, Pattern> {
    recursive(|pattern| {
        let tuple = bracketed(Token::OpenParen, list(pattern, 1))
            .build(|builder, members, span| builder.tuple_pattern(members.unwrap_or_default(), span));
        let name = binder(BinderKind::Let).map(Pattern::Name);
        choice((word("_").map(|()| Pattern::Ignore), name, tuple)).labelled(Construct::Pattern)
    })
    .boxed()
}

/// A `let`, `new`, `def`, `share`, `state` or `memory`, up to and with its `in`.
pub(super) fn statement<'a>(term: &Rule<'a, TermId>, types: &Types<'a>) -> Rule<'a, Statement> {
    let term = &nested(term.clone());
    let ty = optional(Token::Colon, types.value.clone());
    let value = just(Token::Equals).ignore_then(term.clone());
    let bind = just(Token::Let).ignore_then(pattern()).then(ty.clone()).then(value);
    let variable = just(Token::New).ignore_then(binder(BinderKind::New));
    let statement = choice((
        bind.map(|((pattern, ty), value)| Statement::Let(pattern, ty, value)),
        declaration(variable, ty, Token::Assign, term).map(Statement::New),
        persistent(Token::State, BinderKind::State, term, types).map(Statement::New),
        persistent(Token::Memory, BinderKind::Memory, term, types).map(Statement::New),
        binding(term, types).map(|binding| Statement::Binding(Box::new(binding))),
    ));
    let closed = statement.then(just(Token::In).or_not());
    closed
        .try_map_with(|(statement, close), extra| {
            if close.is_none() {
                let tokens: SimpleSpan = extra.span();
                extra.state().missing_in(tokens.start, &statement, tokens.end)?;
            }
            Ok(statement)
        })
        .boxed()
}
