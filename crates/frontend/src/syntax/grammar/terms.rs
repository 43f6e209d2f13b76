//! The grammar of terms, from the loosest form to the tightest.

use chumsky::prelude::*;

use super::items::{parameters, pattern, statement};
use super::types::{Types, types};
use super::{Parse, Rule, binder, bracketed, data, index_of, list, many, nested, optional, unless};
use crate::Span;
use crate::syntax::ast::*;
use crate::syntax::failure::Construct;
use crate::syntax::forms::{Form, Label};
use crate::syntax::literal;
use crate::syntax::loop_terms::LoopMark;
use crate::syntax::token::{COMPARISON, Token, precedence};

type TermRule<'a> = Rule<'a, TermId>;

pub(super) fn term<'a>() -> TermRule<'a> {
    recursive(|term| {
        let term = term.boxed();
        let types = types(&term);
        block(statement(&term, &types), parallel(simple(&term, &types)))
    })
    .boxed()
}

/// Adds the term that `kind` parses to the tree.
fn node<'a>(kind: impl Parse<'a, TermKind>) -> TermRule<'a> {
    kind.build(|builder, kind, span| builder.term(kind, span))
}

fn spanned<'a, T: 'a>(parser: impl Parse<'a, T>) -> Rule<'a, (T, Span)> {
    parser.build(|_, output, span| (output, span))
}

/// A run of statements and commands, read with a loop so that its length costs no stack.
fn block<'a>(statement: Rule<'a, Statement>, command: TermRule<'a>) -> TermRule<'a> {
    let segment = many(|token| Token::BINDING.contains(&token), statement).then(command).boxed();
    let later = many(|token| token == Token::Semicolon, just(Token::Semicolon).ignore_then(segment.clone()));
    segment.then(later).build(|builder, ((mut statements, mut last), later), span| {
        for (bindings, next) in later {
            statements.push(Statement::Do(last));
            statements.extend(bindings);
            last = next;
        }
        if statements.is_empty() { last } else { builder.term(TermKind::Block(statements, last), span) }
    })
}

fn parallel<'a>(simple: TermRule<'a>) -> TermRule<'a> {
    let others = many(|token| token == Token::Parallel, just(Token::Parallel).ignore_then(simple.clone()));
    simple.then(others).build(|builder, (first, mut others), span| {
        if others.is_empty() {
            return first;
        }
        others.insert(0, first);
        builder.term(TermKind::Par(others), span)
    })
}

/// A term that stops at `;` and `||`.
fn simple<'a>(term: &TermRule<'a>, types: &Types<'a>) -> TermRule<'a> {
    recursive(|simple| {
        let simple = nested(simple);
        let operand = operand(term, keyword_form(term, &simple, types), types);
        let logic = chain(comparison(operand, types), |level| level < COMPARISON);
        logic.then(optional(Token::Assign, simple)).build(|builder, (place, value), span| {
            value.map_or(place, |value| builder.term(TermKind::Assign(place, value), span))
        })
    })
    .boxed()
}

/// The forms that begin with a keyword and reach to the right.
fn keyword_form<'a>(term: &TermRule<'a>, simple: &TermRule<'a>, types: &Types<'a>) -> TermRule<'a> {
    let term = nested(term.clone());
    let guard = just(Token::If).ignore_then(term.clone()).then_ignore(just(Token::Then));
    let choose = guard.then(simple.clone()).then(optional(Token::Else, simple.clone()));
    let function = just(Token::Fun).ignore_then(parameters(types)).then_ignore(just(Token::FatArrow));
    let form = choice((
        choose.map(|((guard, then), otherwise)| TermKind::If(guard, then, otherwise)),
        function.then(term.clone()).map(|(parameters, body)| TermKind::Fun(parameters, body)),
        for_loop(&term, simple).map(|(kind, _)| kind),
    ));
    let binds = unless(|token| Token::BINDING.contains(&token)).not();
    choice((node(form), rolled_loop(&term, simple), binds.ignore_then(term))).boxed()
}

/// `while` and `share for`.
fn rolled_loop<'a>(term: &TermRule<'a>, simple: &TermRule<'a>) -> TermRule<'a> {
    let condition = just(Token::While).ignore_then(spanned(term.clone())).then_ignore(just(Token::Do));
    let repeated = condition
        .then(simple.clone())
        .map(|((condition, at), body)| (None, (TermKind::If(condition, body, None), at)));
    let copies = bracketed(Token::OpenBracket, term.clone()).or_not().map(Option::flatten);
    let shared = just(Token::ShareLoop).ignore_then(copies).then(for_loop(term, simple));
    repeated.or(shared).build(|builder, (copies, (kind, Span { end, .. })), span| {
        builder.loop_term(kind, LoopMark { header: Span { end, ..span }, copies }, span)
    })
}

/// The three forms that begin with `for`, and the place of the range. The builder checks that `=>` is inside
/// square brackets.
fn for_loop<'a>(term: &TermRule<'a>, simple: &TermRule<'a>) -> Rule<'a, (TermKind, Span)> {
    enum Body {
        Element(TermId),
        Command(TermId),
        Fold(Pattern, TermId, TermId),
    }
    let index = just(Token::For).ignore_then(binder(BinderKind::LoopIndex)).then_ignore(just(Token::In));
    let range = index.then(term.clone()).then_ignore(just(Token::DotDot)).then(term.clone());
    let range = range.map(|((index, low), high)| Range { index, low, high });
    let each = just(Token::Do).ignore_then(simple.clone());
    let start = just(Token::With).ignore_then(pattern()).then_ignore(just(Token::Equals)).then(term.clone());
    let body = choice((
        just(Token::FatArrow).ignore_then(term.clone()).map(Body::Element),
        each.clone().map(Body::Command),
        start.then(each).map(|((pattern, initial), next)| Body::Fold(pattern, initial, next)),
    ));
    let kind = |range, body| match body {
        Body::Element(element) => TermKind::Comprehension(range, element),
        Body::Command(command) => TermKind::For(range, command),
        Body::Fold(pattern, initial, next) => {
            TermKind::Fold(Box::new(Fold { range, pattern, initial, next }))
        }
    };
    spanned(range).then(body.boxed()).map(move |((range, at), body)| (kind(range, body), at)).boxed()
}

/// Operands joined by the operators whose precedence `admits` accepts.
fn chain<'a>(operand: TermRule<'a>, admits: fn(u8) -> bool) -> TermRule<'a> {
    let admitted = move |token: Token| token.binary().filter(|&op| admits(precedence(op)));
    let operator = chumsky::primitive::select(move |token, _| admitted(token)).labelled(Construct::Operator);
    let operand = spanned(operand);
    let rest = many(move |token| admitted(token).is_some(), spanned(operator).then(operand.clone()));
    operand.then(rest).build(|builder, (first, rest), _| builder.chain(first, rest))
}

/// Everything that binds more tightly than `not`.
fn comparison<'a>(operand: TermRule<'a>, types: &Types<'a>) -> TermRule<'a> {
    let casts = many(|token| token == Token::As, just(Token::As).ignore_then(spanned(types.value.clone())));
    let cast = operand.then(casts).build(|builder, (value, casts), span| {
        let cast =
            |value, (ty, Span { end, .. })| builder.term(TermKind::Cast(value, ty), Span { end, ..span });
        casts.into_iter().fold(value, cast)
    });
    chain(cast, |level| level >= COMPARISON)
}

fn operand<'a>(term: &TermRule<'a>, keyword_form: TermRule<'a>, types: &Types<'a>) -> TermRule<'a> {
    recursive(|operand| {
        let operand = nested(operand);
        let unary = |token, op, operand: TermRule<'a>| {
            just(token).ignore_then(operand).map(move |operand| TermKind::Unary(op, operand))
        };
        let prefixed = choice((
            just(Token::Bang).ignore_then(operand.clone()).map(TermKind::Read),
            unary(Token::Minus, UnaryOp::Negate, operand.clone()),
            unary(Token::Tilde, UnaryOp::Complement, operand.clone()),
            unary(Token::Not, UnaryOp::Not, comparison(operand, types)),
        ));
        choice((postfix(term), node(prefixed), keyword_form)).labelled(Construct::Term)
    })
    .boxed()
}

/// An atom with its calls, indices, slices and fields.
fn postfix<'a>(term: &TermRule<'a>) -> TermRule<'a> {
    enum Suffix {
        Call(Vec<TermId>),
        Part(TermId, Option<TermId>),
        Field(Label),
    }
    let call = bracketed(Token::OpenParen, list(term.clone(), 0).map(Suffix::Call));
    let bounds = term.clone().then(optional(Token::DotDot, term.clone()));
    let part = bracketed(Token::OpenBracket, bounds.map(|(low, high)| Suffix::Part(low, high)));
    let field = just(Token::Dot).ignore_then(data::label()).map(|label| Some(Suffix::Field(label)));
    let begins = |token| matches!(token, Token::OpenParen | Token::OpenBracket | Token::Dot);
    let suffixes = many(begins, spanned(choice((call, part, field))));
    atom(term).then(suffixes).build(|builder, (atom, suffixes), span| {
        suffixes.into_iter().fold(atom, |head, (suffix, Span { end, .. })| {
            let kind = match suffix {
                Some(Suffix::Call(arguments)) => TermKind::Call(head, arguments),
                Some(Suffix::Part(index, None)) => TermKind::Index(head, index),
                Some(Suffix::Part(low, Some(high))) => TermKind::Slice(head, low, high),
                Some(Suffix::Field(label)) => {
                    return builder.form(Some(Form::Field(head, label)), Span { end, ..span });
                }
                None => TermKind::Error,
            };
            builder.term(kind, Span { end, ..span })
        })
    })
}

fn atom<'a>(term: &TermRule<'a>) -> TermRule<'a> {
    let leaf = choice((
        index_of(Token::Name).build(|builder, token, _| TermKind::Name(builder.symbol(token))),
        index_of(Token::Integer).build(|builder, token, _| builder.integer(token)),
        select! {
            Token::True => TermKind::Bool(true),
            Token::False => TermKind::Bool(false),
            Token::Skip => TermKind::Skip,
        },
    ));
    let parenthesised = bracketed(Token::OpenParen, list(term.clone(), 1)).build(|builder, members, span| {
        match members.as_deref() {
            Some(&[only]) => only,
            _ => builder.term(members.map_or(TermKind::Error, TermKind::Tuple), span),
        }
    });
    let array = bracketed(Token::OpenBracket, list(term.clone(), 0))
        .build(|builder, elements, span| builder.array(elements, span));
    let real = index_of(Token::Decimal).build(|builder, token, span| {
        let real = builder.or_report(literal::real(builder.lexed.spelling(token), span), 0.0);
        builder.form(Some(Form::Real(real)), span)
    });
    let text = index_of(Token::Path)
        .build(|builder, token, span| builder.form(Some(Form::Text(builder.text(token).into())), span));
    choice((node(leaf), parenthesised, array, real, text, data::record(term), data::match_term(term))).boxed()
}
