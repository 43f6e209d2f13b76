//! Finds the words that are not reserved where they are keywords, so that the parser never has to try both readings.
//!
//! Where `while` could be a name, as in `while (a) …`, it begins a loop only if some `do` in the same brackets is left
//! over when every `for` has had its own. A program that uses it only as a name has none. The same goes for `match`
//! and a list of arms. A word such as `type` begins an item where two names would otherwise stand side by side.

use super::lexer::Lexed;
use super::token::Token;

/// Each word that may begin an item, and what may follow the name after it.
const ITEM_WORDS: [(&str, Token, &[Token]); 8] = [
    ("type", Token::Type, &[Token::Equals, Token::OpenParen, Token::OpenBrace]),
    ("enum", Token::Enum, &[Token::OpenBrace, Token::Equals]),
    ("test", Token::Test, &[Token::Equals, Token::OpenParen]),
    ("process", Token::Process, &[Token::Equals, Token::OpenParen]),
    ("input", Token::Port, &[Token::Colon]),
    ("output", Token::Port, &[Token::Colon]),
    ("channel", Token::Port, &[Token::Colon]),
    ("setting", Token::Port, &[Token::Colon]),
];

/// The forms of one kind that have begun, or may have, inside one pair of brackets.
#[derive(Default)]
struct Begun {
    /// How many still wait for their second part.
    waiting: usize,
    /// Each word that may begin one, and stands where that is likely.
    likely: Vec<usize>,
    /// Each `while` that follows an operator.
    unlikely: Vec<usize>,
}

/// What has been seen inside one pair of brackets.
#[derive(Default)]
struct Level {
    /// The index of the opening bracket.
    opening: usize,
    /// Forms that end in `do` or `=>`.
    loops: Begun,
    matches: Begun,
}

/// Turns each such word into its own token, and a keyword that names a field into a name. The brackets must match.
pub(super) fn mark(lexed: &mut Lexed) {
    mark_items_and_fields(lexed);
    let (mut level, mut outer) = (Level::default(), Vec::new());
    let mut last_opening = 0;
    for index in 0..lexed.tokens.len() {
        match lexed.tokens[index] {
            token if token.closer().is_some() => {
                if token == Token::OpenBrace && begins_arm(&lexed.tokens[index + 1..]) {
                    level.matches.finish(lexed, Token::Match);
                }
                outer.push(std::mem::replace(&mut level, Level { opening: index, ..Level::default() }));
            }
            token if token.is_closer() => {
                last_opening = std::mem::replace(&mut level, outer.pop().unwrap_or_default()).opening;
            }
            Token::For => {
                level.loops.waiting += 1;
                let has_copies = lexed.tokens[..index].last() == Some(&Token::CloseBracket);
                let after_share = if has_copies { last_opening } else { index };
                if let Some(share @ Token::Share) = lexed.tokens[..after_share].last_mut() {
                    *share = Token::ShareLoop;
                }
            }
            Token::Fun => level.loops.waiting += 1,
            Token::FatArrow => level.loops.waiting = level.loops.waiting.saturating_sub(1),
            Token::Do => level.loops.finish(lexed, Token::While),
            Token::Name => match lexed.spelling(index) {
                "while" => level.loops.meet(lexed, index, Token::While),
                "match" => level.matches.meet(lexed, index, Token::Match),
                _ => {}
            },
            _ => {}
        }
    }
}

fn mark_items_and_fields(lexed: &mut Lexed) {
    let mut open = Vec::new();
    for index in 0..lexed.tokens.len() {
        let (before, rest) = lexed.tokens.split_at(index);
        match (before.last(), rest) {
            (_, [token, ..]) if token.closer().is_some() => open.push(*token),
            (_, [token, ..]) if token.is_closer() => _ = open.pop(),
            (Some(Token::Dot), [token, ..]) if token.is_keyword() => lexed.tokens[index] = Token::Name,
            (
                Some(Token::OpenBrace | Token::Comma | Token::With),
                [token, Token::Colon | Token::Equals, ..],
            ) if token.is_keyword() && open.last() == Some(&Token::OpenBrace) => {
                lexed.tokens[index] = Token::Name;
            }
            (_, [Token::Name, Token::Name, next, ..])
                if open.is_empty()
                    && (index == 0 || lexed.follows_term(index))
                    && !is_latency(lexed, index) =>
            {
                let begins = |(word, _, after): &&(&str, _, &[Token])| {
                    *word == lexed.spelling(index) && after.contains(next)
                };
                lexed.tokens[index] =
                    ITEM_WORDS.iter().find(begins).map_or(Token::Name, |&(_, token, _)| token);
            }
            _ => {}
        }
    }
}

/// The one name that may be followed by another, in `latency while interval 2`.
fn is_latency(lexed: &Lexed, index: usize) -> bool {
    index > 0 && lexed.spelling(index - 1) == "latency" && lexed.spelling(index + 1) == "interval"
}

fn begins_arm(tokens: &[Token]) -> bool {
    use Token::*;
    let is_in_case = |token: &&Token| {
        matches!(token, Name | Dot | Integer | Minus | True | False | OpenParen | CloseParen | Comma)
    };
    tokens.iter().find(|token| !is_in_case(token)) == Some(&FatArrow)
}

impl Begun {
    /// Decides by its neighbours whether the word at `index` is `keyword`, or leaves that open.
    fn meet(&mut self, lexed: &mut Lexed, index: usize, keyword: Token) {
        use Token::*;
        let previous = lexed.tokens[..index].last().copied();
        let is_certain = match (previous, lexed.tokens.get(index + 1)) {
            (Some(Def | Share | Extern | Const | State | Memory | Let | New | For | With | Dot), _) => return,
            (_, Some(Name)) if lexed.spelling(index + 1) == "interval" => false,
            (_, Some(next)) if next.only_starts_term() => true,
            (_, Some(OpenParen | OpenBracket | OpenBrace | Minus | Def | Share | State | Memory)) => false,
            _ => return,
        };
        if is_certain {
            lexed.tokens[index] = keyword;
            self.waiting += 1;
        } else if keyword == While && previous.is_some_and(takes_value) {
            self.unlikely.push(index);
        } else {
            self.likely.push(index);
        }
    }

    /// Meets the second part of a form.
    fn finish(&mut self, lexed: &mut Lexed, keyword: Token) {
        if self.waiting > 0 {
            self.waiting -= 1;
        } else if let Some(start) = self.likely.pop().or_else(|| self.unlikely.pop()) {
            lexed.tokens[start] = keyword;
        }
    }
}

fn takes_value(token: Token) -> bool {
    use Token::*;
    token.binary().is_some() || matches!(token, DotDot | Assign | Not | Tilde | Bang)
}
