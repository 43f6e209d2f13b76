//! The grammar, and the combinators that it is written with.
//!
//! A choice is settled by its first tokens and is never tried again another way. So parsing takes linear
//! time even on wrong input, and no node or error is made twice.

mod data;
mod items;
mod terms;
mod types;

use chumsky::input::InputRef;
use chumsky::inspector::SimpleState;
use chumsky::prelude::*;

use super::Entry;
use super::ast::{BinderId, BinderKind};
use super::builder::Builder;
use super::failure::{Construct, Failure};
use super::token::Token;
use crate::{Diagnostic, Span};

type Extra<'a> = extra::Full<Failure, SimpleState<Builder<'a>>, ()>;
type Cursor<'a, 'parse> = InputRef<'a, 'parse, &'a [Token], Extra<'a>>;

/// A part of the grammar. Boxing keeps the types small, and the crate quick to compile.
type Rule<'a, T> = Boxed<'a, 'a, &'a [Token], T, Extra<'a>>;

/// Any parser of tokens.
trait Parse<'a, T>: Parser<'a, &'a [Token], T, Extra<'a>> + Clone + 'a {
    /// Hands the output and its place to the builder.
    fn build<U: 'a>(self, make: impl Fn(&mut Builder<'a>, T, Span) -> U + Clone + 'a) -> Rule<'a, U>
    where
        T: 'a,
    {
        self.map_with(move |output, extra| {
            let tokens = extra.span();
            let builder: &mut Builder = extra.state();
            make(builder, output, builder.span(tokens))
        })
        .boxed()
    }
}

impl<'a, T, P: Parser<'a, &'a [Token], T, Extra<'a>> + Clone + 'a> Parse<'a, T> for P {}

/// The entries of the builder's file, and its errors.
pub fn parse(builder: Builder) -> (Vec<Entry>, Vec<Diagnostic>) {
    let lexed = builder.lexed;
    let entry = items::entry();
    // A `def` that is indented is most likely a local one, and no place to start afresh.
    let resumes = |&index: &usize| lexed.tokens[index].starts_item() && lexed.is_at_margin(index);
    let file = custom(|input: &mut Cursor| {
        let mut entries = Vec::new();
        while input.peek().is_some() {
            let next = position(input) + 1;
            let end = lexed.tokens.len();
            entries.extend(recover(input, &entry, |at| (at.max(next)..end).find(resumes).unwrap_or(end))?);
        }
        Ok(entries)
    });
    let mut state = SimpleState(builder);
    let entries = file.parse_with_state(&lexed.tokens, &mut state).into_output();
    (entries.unwrap_or_default(), state.0.finish())
}

/// The index of the next token.
fn position(input: &Cursor) -> usize {
    *input.cursor().inner()
}

/// Runs `rule`. If it fails, reports that and skips to the token that `resume` picks for the failure's.
fn recover<'a, T>(
    input: &mut Cursor<'a, '_>,
    rule: &Rule<'a, T>,
    resume: impl FnOnce(usize) -> usize,
) -> Result<Option<T>, Failure> {
    let (start, depth) = (input.save(), input.state().depth);
    let failure = match input.parse(rule) {
        Ok(output) => return Ok(Some(output)),
        Err(failure) => failure,
    };
    input.state().report_failure(failure);
    if input.state().has_given_up() {
        return Err(failure);
    }
    input.rewind(start);
    input.state().depth = depth;
    (position(input)..resume(failure.at)).for_each(|_| input.skip());
    Ok(None)
}

/// `contents` between `open` and its closing bracket; `None` if they hold an error, which is reported.
fn bracketed<'a, T: 'a>(open: Token, contents: impl Parse<'a, T>) -> Rule<'a, Option<T>> {
    let inside = nested(contents).then_ignore(just(open.closer().expect("an opening bracket"))).boxed();
    let recovering = custom(move |input: &mut Cursor<'a, '_>| {
        let (lexed, opening) = (input.state().lexed, position(input) - 1);
        recover(input, &inside, |_| lexed.partner(opening) + 1)
    });
    just(open).ignore_then(recovering).boxed()
}

/// At least `least` of `element`, with commas between them and perhaps after them.
fn list<'a, T: 'a>(element: impl Parse<'a, T>, least: usize) -> Rule<'a, Vec<T>> {
    element.separated_by(just(Token::Comma)).allow_trailing().at_least(least).collect().boxed()
}

/// `inner`, counted as one level against the nesting limit.
fn nested<'a, T: 'a>(inner: impl Parse<'a, T>) -> Rule<'a, T> {
    let enter = custom(|input: &mut Cursor<'a, '_>| {
        let at = position(input);
        input.state().descend(at)
    });
    let leave = custom(|input: &mut Cursor<'a, '_>| {
        input.state().depth -= 1;
        Ok(())
    });
    enter.ignore_then(inner).then_ignore(leave).boxed()
}

/// Succeeds unless `is_ahead` holds of the next token, and takes nothing.
fn unless<'a>(is_ahead: impl Fn(Token) -> bool + Clone + 'a) -> impl Parse<'a, ()> {
    custom(move |input: &mut Cursor<'a, '_>| match input.peek() {
        Some(token) if is_ahead(token) => Err(Failure::at(position(input))),
        _ => Ok(()),
    })
}

/// `lead` and then `rest`, or nothing if `lead` is not next.
fn optional<'a, T: 'a>(lead: Token, rest: impl Parse<'a, T>) -> Rule<'a, Option<T>> {
    just(lead).ignore_then(rest).map(Some).or(unless(move |token| token == lead).map(|()| None)).boxed()
}

/// `element` for as long as `begins` holds of the next token.
fn many<'a, T: 'a>(
    begins: impl Fn(Token) -> bool + Clone + 'a,
    element: impl Parse<'a, T>,
) -> Rule<'a, Vec<T>> {
    element.repeated().collect().then_ignore(unless(begins)).boxed()
}

/// A token of this kind; gives its index.
fn index_of<'a>(token: Token) -> impl Parse<'a, usize> {
    just(token).map_with(|_, extra| SimpleSpan::into_range(extra.span()).start)
}

/// A name that is a keyword in this place alone.
fn word<'a>(spelling: &'static str) -> impl Parse<'a, ()> {
    custom(move |input: &mut Cursor<'a, '_>| {
        let at = position(input);
        if input.state().lexed.spelling(at) != spelling {
            return Err(Failure::at(at));
        }
        input.skip();
        Ok(())
    })
}

/// A name that is being introduced.
fn binder<'a>(kind: BinderKind) -> Rule<'a, BinderId> {
    index_of(Token::Name)
        .labelled(Construct::Name)
        .build(move |builder, token, _| builder.binder(token, kind))
}
