//! Which neighbouring tokens have a space between them.

use rustc_hash::FxHashSet;

use crate::Span;
use crate::syntax::ast::{Ast, TypeKind};
use crate::syntax::forms::Form;
use crate::syntax::lexer::Lexed;
use crate::syntax::token::Token;

pub(super) struct Spacing<'a> {
    lexed: &'a Lexed<'a>,
    /// Where each written type starts, in order.
    type_starts: Vec<u32>,
    /// The place of each written schedule, in order.
    schedules: Vec<Span>,
    /// The braces around arms and variants, in order. Those of a record hug its fields.
    padded: Vec<usize>,
}

impl<'a> Spacing<'a> {
    pub fn new(lexed: &'a Lexed<'a>, ast: &Ast) -> Self {
        let mut spacing =
            Spacing { lexed, type_starts: Vec::new(), schedules: Vec::new(), padded: Vec::new() };
        for ty in &ast.types {
            spacing.type_starts.push(ty.span.start);
            if let TypeKind::Scheduled(schedule, _) = &ty.kind {
                spacing.schedules.push(schedule.span);
            }
        }
        let is_match = |(_, form): &(_, &Form)| matches!(form, Form::Match(..));
        let ends: FxHashSet<u32> =
            ast.forms.terms.iter().filter(is_match).map(|(&term, _)| ast[term].span.end).collect();
        let mut open = Vec::new();
        for (index, token) in lexed.tokens.iter().enumerate() {
            if *token == Token::OpenBrace {
                open.push(index);
            } else if let Some(opening) = open.pop_if(|_| *token == Token::CloseBrace)
                && (ends.contains(&lexed.spans[index].end) || lexed.tokens[opening - 2] == Token::Enum)
            {
                spacing.padded.extend([opening, index]);
            }
        }
        spacing.padded.sort_unstable();
        spacing.type_starts.sort_unstable();
        spacing.schedules.sort_unstable();
        spacing
    }

    /// Whether a space stands before this token when it does not start a line.
    pub fn separates(&self, index: usize) -> bool {
        use Token::*;
        let Some(previous) = index.checked_sub(1) else { return false };
        match (self.lexed.tokens[previous], self.lexed.tokens[index]) {
            (Integer, Dot) | (Dot, Integer) => true,
            (OpenParen | OpenBracket | Dot | DotDot | Tilde | Bang, _) => false,
            (_, CloseParen | CloseBracket | Dot | DotDot | Comma | Semicolon | Colon) => false,
            (OpenBrace, _) => self.is_padded(previous),
            (_, CloseBrace) => self.is_padded(index),
            (Slash, _) | (_, Slash) => !self.is_in_schedule(index),
            (Minus, _) => self.lexed.follows_term(previous),
            (Fun | Share | ShareLoop, OpenParen | OpenBracket) => false,
            (Name, OpenParen)
                if self.lexed.spelling(previous) == "depth" && self.lexed.follows_term(previous) =>
            {
                true
            }
            // After a term a bracket is a call or an index, but after `exp` or a schedule it is a type.
            (_, OpenParen | OpenBracket) if self.lexed.follows_term(index) => {
                self.is_in_schedule(previous)
                    || self.type_starts.binary_search(&self.lexed.spans[index].start).is_ok()
            }
            _ => true,
        }
    }

    fn is_padded(&self, brace: usize) -> bool {
        self.padded.binary_search(&brace).is_ok()
    }

    fn is_in_schedule(&self, index: usize) -> bool {
        let at = self.lexed.spans[index].start;
        let first_unfinished = self.schedules.partition_point(|schedule| schedule.end <= at);
        self.schedules.get(first_unfinished).is_some_and(|schedule| schedule.start <= at)
    }
}
