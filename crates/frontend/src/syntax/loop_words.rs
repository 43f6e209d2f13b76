//! Finds the `while` and the `share` that begin a loop, so that the parser never has to try both readings.
//!
//! `while` is not reserved. Where it could be a name, as in `while (a) …`, it begins a loop only if some `do` in
//! the same brackets is left over when every `for` has had its own. A program that uses it only as a name has none.

use super::lexer::Lexed;
use super::token::Token;

/// What has been seen inside one pair of brackets.
#[derive(Default)]
struct Level {
    /// The index of the opening bracket.
    opening: usize,
    /// How many forms still wait for their `do` or `=>`.
    waiting: usize,
    /// Each `while` that may begin a loop, and stands where a command is likely.
    likely: Vec<usize>,
    /// Those that follow an operator.
    unlikely: Vec<usize>,
}

/// Turns the first token of each such loop into [`Token::While`] or [`Token::ShareLoop`]. The brackets must match.
pub(super) fn mark(lexed: &mut Lexed) {
    let (mut level, mut outer) = (Level::default(), Vec::new());
    let mut last_opening = 0;
    for index in 0..lexed.tokens.len() {
        let previous = index.checked_sub(1).map(|before| lexed.tokens[before]);
        match lexed.tokens[index] {
            Token::OpenParen | Token::OpenBracket => {
                outer.push(std::mem::replace(&mut level, Level { opening: index, ..Level::default() }));
            }
            Token::CloseParen | Token::CloseBracket => {
                last_opening = std::mem::replace(&mut level, outer.pop().unwrap_or_default()).opening;
            }
            Token::For => {
                level.waiting += 1;
                let after_share = if previous == Some(Token::CloseBracket) { last_opening } else { index };
                if let Some(share @ Token::Share) = lexed.tokens[..after_share].last_mut() {
                    *share = Token::ShareLoop;
                }
            }
            Token::Fun => level.waiting += 1,
            Token::Do | Token::FatArrow if level.waiting > 0 => level.waiting -= 1,
            Token::Do => {
                if let Some(start) = level.likely.pop().or_else(|| level.unlikely.pop()) {
                    lexed.tokens[start] = Token::While;
                }
            }
            Token::Name if lexed.spelling(index) == "while" => match reading(lexed, index) {
                Reading::Name => {}
                Reading::Loop => {
                    lexed.tokens[index] = Token::While;
                    level.waiting += 1;
                }
                Reading::Either if previous.is_some_and(takes_value) => level.unlikely.push(index),
                Reading::Either => level.likely.push(index),
            },
            _ => {}
        }
    }
}

/// What the neighbours of a `while` allow it to be.
enum Reading {
    Name,
    Loop,
    Either,
}

fn reading(lexed: &Lexed, index: usize) -> Reading {
    use Token::*;
    match (lexed.tokens[..index].last(), lexed.tokens.get(index + 1)) {
        (Some(Def | Share | Extern | Const | State | Memory | Let | New | For | With), _) => Reading::Name,
        // The one name that may follow a term, in `latency while interval 2`.
        (_, Some(Name)) if lexed.spelling(index + 1) == "interval" => Reading::Either,
        (_, Some(next)) if next.only_starts_term() => Reading::Loop,
        (_, Some(OpenParen | OpenBracket | Minus | Def | Share)) => Reading::Either,
        _ => Reading::Name,
    }
}

fn takes_value(token: Token) -> bool {
    use Token::*;
    token.binary().is_some() || matches!(token, DotDot | Assign | Not | Tilde | Bang)
}
