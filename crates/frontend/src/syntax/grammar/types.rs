//! The grammar of types and schedules.

use chumsky::prelude::*;
use dashu_ratio::RBig;

use super::{Cursor, Parse, Rule, bracketed, data, index_of, list, nested, optional, position, word};
use crate::Diagnostic;
use crate::syntax::ast::{TermId, TypeId, TypeKind};
use crate::syntax::failure::{Construct, Failure};
use crate::syntax::forms::TypeForm;
use crate::syntax::literal;
use crate::syntax::token::Token;
use crate::value_type::IntType;
use crate::written_schedule::WrittenSchedule;

/// Stands where an error was reported.
const PLACEHOLDER: TypeKind = TypeKind::Int(IntType { signed: false, width: 1 });

/// The two rules that other parts of the grammar use.
#[derive(Clone)]
pub(super) struct Types<'a> {
    pub any: Rule<'a, TypeId>,
    pub value: Rule<'a, TypeId>,
}

pub(super) fn types<'a>(term: &Rule<'a, TermId>) -> Types<'a> {
    let any = recursive(|any| {
        let any = any.boxed();
        let base = base(&any, term);
        let scheduled = schedule().then(base.clone());
        let scheduled =
            scheduled.build(|builder, (at, base), span| builder.ty(TypeKind::Scheduled(at, base), span));
        let parameter = scheduled.or(schedule_start().not().ignore_then(base)).labelled(Construct::Type);
        parameter.then(optional(Token::Arrow, nested(any))).build(|builder, (parameter, result), span| {
            result.map_or(parameter, |result| builder.ty(TypeKind::Arrow(parameter, result), span))
        })
    })
    .boxed();
    Types { value: only_value(base(&any, term)), any }
}

/// Any type is read where a value type must stand, so that the error can say what is wrong with it.
fn only_value<'a>(ty: impl Parse<'a, TypeId>) -> Rule<'a, TypeId> {
    ty.labelled(Construct::Type).build(|builder, ty, _| {
        builder.require_value(ty);
        ty
    })
}

fn base<'a>(any: &Rule<'a, TypeId>, term: &Rule<'a, TermId>) -> Rule<'a, TypeId> {
    let plain = plain(any, term);
    let content = only_value(plain.clone()).or_not();
    let shaped = choice((
        word("com").map(|()| TypeKind::Com),
        word("exp").ignore_then(content.clone()).map(TypeKind::Exp),
        word("var").ignore_then(content).map(TypeKind::Var),
    ));
    shaped.build(|builder, kind, span| builder.ty(kind, span)).or(plain).boxed()
}

/// A value type, or any type in parentheses.
fn plain<'a>(any: &Rule<'a, TypeId>, term: &Rule<'a, TermId>) -> Rule<'a, TypeId> {
    let sign = word("u").to(false).or(word("s").to(true));
    let sized = sign
        .then(bracketed(Token::OpenParen, term.clone()))
        .map(|(signed, width)| width.map_or(PLACEHOLDER, |width| TypeKind::Sized { signed, width }));
    // An integer type takes no arguments, so a bracket after one is left for the rule around it.
    let integer = custom(|input: &mut Cursor<'a, '_>| {
        let (at, is_name) = (position(input), input.peek() == Some(Token::Name));
        let builder = input.state();
        let found =
            literal::int_type(builder.lexed.spelling(at), builder.lexed.spans[at]).filter(|_| is_name);
        let kind = builder.or_report(found.ok_or(Failure::at(at))?.map(TypeKind::Int), PLACEHOLDER);
        input.skip();
        Ok(kind)
    });
    let named =
        data::label().then(data::arguments(term.clone())).build(|builder, (label, arguments), span| {
            builder.type_form(TypeForm::Named(label, arguments), Vec::new(), span)
        });
    let fields = data::labelled_list(just(Token::Colon).ignore_then(only_value(any.clone())));
    let record = bracketed(Token::OpenBrace, fields).build(|builder, fields, span| {
        let (labels, members) = fields.unwrap_or_default().into_iter().unzip();
        builder.type_form(TypeForm::Record(labels), members, span)
    });
    let element_and_length = only_value(any.clone()).then_ignore(just(Token::Semicolon)).then(term.clone());
    let array = bracketed(Token::OpenBracket, element_and_length)
        .map(|parts| parts.map_or(PLACEHOLDER, |(element, length)| TypeKind::Array(element, length)));
    let parenthesised = bracketed(Token::OpenParen, list(any.clone(), 1)).build(|builder, members, span| {
        let Some(members) = members else { return builder.ty(PLACEHOLDER, span) };
        if let [only] = members[..] {
            return only;
        }
        members.iter().for_each(|&member| builder.require_value(member));
        builder.ty(TypeKind::Tuple(members), span)
    });
    let released = choice((sized, integer, array)).build(|builder, kind, span| builder.ty(kind, span));
    choice((released, named, record, parenthesised)).boxed()
}

/// What tells a schedule from an array of tuples.
fn schedule_start<'a>() -> impl Parse<'a, ()> {
    let stage = just(Token::OpenParen).ignore_then(one_of([Token::Integer, Token::Decimal, Token::Minus]));
    just(Token::OpenBracket).then(stage.or(just(Token::CloseBracket))).ignored()
}

fn schedule<'a>() -> Rule<'a, WrittenSchedule> {
    let stage = bracketed(Token::OpenParen, fraction().then_ignore(just(Token::Comma)).then(fraction()));
    let stages = stage.separated_by(just(Token::Semicolon)).allow_trailing().collect::<Vec<_>>();
    // The double negation looks ahead without leaving an expectation behind.
    schedule_start().not().not().ignore_then(bracketed(Token::OpenBracket, stages)).build(
        |_, stages, span| WrittenSchedule { stages: stages.into_iter().flatten().flatten().collect(), span },
    )
}

fn fraction<'a>() -> Rule<'a, RBig> {
    let number = index_of(Token::Integer).or(index_of(Token::Decimal)).build(|builder, token, span| {
        let value = literal::exact(builder.lexed.spelling(token), span, builder.limits);
        builder.or_report(value, RBig::ONE)
    });
    let signed = just(Token::Minus).ignore_then(number.clone()).map(|value: RBig| -value).or(number);
    let signed = signed.labelled(Construct::Number);
    signed.clone().then(optional(Token::Slash, signed)).build(|builder, (top, bottom), span| match bottom {
        Some(bottom) if bottom.is_zero() => {
            let error = Diagnostic::error("this fraction divides by zero").label(span, "");
            builder.report(error.help("write a fraction from 0 to 1, such as `1/3`"));
            top
        }
        Some(bottom) => top / bottom,
        None => top,
    })
}
