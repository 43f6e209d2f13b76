//! Splits a file into tokens, and pairs its brackets.

use logos::Logos;

use super::token::Token;
use super::{MAX_ERRORS, soft_words};
use crate::Diagnostic;
use crate::source::{FileId, Span};

/// The tokens of a file whose brackets match.
pub struct Lexed<'a> {
    /// The source.
    pub text: &'a str,
    /// Every token but the comments.
    pub tokens: Vec<Token>,
    /// The place of each token, then an empty place just after the last.
    pub spans: Vec<Span>,
    /// The place of each comment.
    pub comments: Vec<Span>,
}

/// Whether `text` is one name, and no keyword.
pub fn is_name(text: &str) -> bool {
    lex(text, Span::default().file).is_ok_and(|lexed| lexed.tokens == [Token::Name])
}

/// The tokens of `text`, or what is wrong with its characters or brackets.
pub fn lex(text: &str, file: FileId) -> Result<Lexed<'_>, Vec<Diagnostic>> {
    let mut lexed = Lexed { text, tokens: Vec::new(), spans: Vec::new(), comments: Vec::new() };
    let mut errors = Vec::new();
    let mut reported_until = 0;
    for (token, range) in Token::lexer(text).spanned() {
        let span = Span { file, start: range.start as u32, end: range.end as u32 };
        match token {
            Ok(Token::Comment) => lexed.comments.push(span),
            Ok(token) => {
                // In `new(…)` the keyword is the name of the bare binder.
                if let (Token::OpenParen, Some(last @ Token::New)) = (token, lexed.tokens.last_mut()) {
                    *last = Token::Name;
                }
                lexed.tokens.push(token);
                lexed.spans.push(span);
            }
            Err(()) if errors.len() == MAX_ERRORS => break,
            // One report a line: the rest is most often the same mistake.
            Err(()) if range.start < reported_until => {}
            Err(()) => {
                let rest = &text[range.start..];
                reported_until = range.start + rest.find('\n').unwrap_or(rest.len());
                errors.push(invalid_token(rest, span));
            }
        }
    }
    let end = lexed.spans.last().map_or(0, |span| span.end);
    lexed.spans.push(Span { file, start: end, end });
    if errors.is_empty() {
        errors = lexed.unmatched_brackets();
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    soft_words::mark(&mut lexed);
    Ok(lexed)
}

/// Whether the rest of a line after a `'` closes it, and is no Verilog number such as `8'hff`.
fn is_quoted_text(line: &str) -> bool {
    line.split_once('\'').is_some_and(|(_, after)| after.trim_start().is_empty() || after.starts_with(')'))
}

/// Explains why no token begins `rest`, which is at `span`.
fn invalid_token(rest: &str, span: Span) -> Diagnostic {
    if rest.starts_with("/*") {
        let opening = Span { end: span.start + 2, ..span };
        return Diagnostic::error("this comment is never closed").label(opening, "").help("end it with `*/`");
    }
    let character = rest.chars().next().unwrap_or_default();
    let span = Span { end: span.start + character.len_utf8() as u32, ..span };
    let help = match character {
        '"' => {
            let error = Diagnostic::error("this text is never closed").label(span, "");
            return error.help("end it with `\"` on the same line");
        }
        '#' => "a comment starts with `//`",
        '\'' if rest[1..].split('\n').next().is_some_and(is_quoted_text) => "put a text in double quotes",
        '\'' => "write a number as `255`, `0xff` or `0b1111_1111`, and give it a width with `as u8`",
        '?' => "write a choice as `if c then a else b`",
        _ if character.is_ascii() => "remove it",
        _ => "only comments and quoted text may hold more than ASCII; retype this character",
    };
    let shown = if character.is_ascii_graphic() {
        format!("`{character}`")
    } else {
        format!("U+{:04X}", character as u32)
    };
    Diagnostic::error(format!("unexpected character {shown}")).label(span, "").help(help)
}

impl<'a> Lexed<'a> {
    /// The text of a token; empty at the end of the file.
    pub fn spelling(&self, index: usize) -> &'a str {
        let span = self.spans[index];
        &self.text[span.start as usize..span.end as usize]
    }

    /// Whether a line ends between this token and the one before.
    pub fn follows_newline(&self, index: usize) -> bool {
        let previous_end = index.checked_sub(1).map_or(0, |previous| self.spans[previous].end);
        self.text[previous_end as usize..self.spans[index].start as usize].contains('\n')
    }

    /// Whether the token before this one can be the last of a term or an item.
    pub fn follows_term(&self, index: usize) -> bool {
        use Token::*;
        let previous = self.tokens[..index].last();
        previous.is_some_and(|token| {
            token.is_closer() || matches!(token, Name | Integer | Decimal | Path | True | False | Skip)
        })
    }

    /// Whether the token is in the first column.
    pub fn is_at_margin(&self, index: usize) -> bool {
        self.text[..self.spans[index].start as usize].chars().next_back().is_none_or(|before| before == '\n')
    }

    /// The index of the bracket that closes the one at `open`.
    pub fn partner(&self, open: usize) -> usize {
        let mut depth = 0;
        let closes = |token: &Token| {
            depth += i64::from(token.closer().is_some()) - i64::from(token.is_closer());
            depth == 0
        };
        open + self.tokens[open..].iter().position(closes).expect("the brackets match")
    }

    fn unmatched_brackets(&self) -> Vec<Diagnostic> {
        let mut open = Vec::new();
        for (index, &token) in self.tokens.iter().enumerate() {
            if token.closer().is_some() {
                open.push(index);
            } else if token.is_closer() {
                // After a wrong closing bracket, any pairing of the rest would be a guess.
                match open.pop() {
                    Some(opening) if self.tokens[opening].closer() == Some(token) => {}
                    Some(opening) => {
                        let found = format!("found `{}` first", self.spelling(index));
                        return vec![self.unclosed(opening).label(self.spans[index], found)];
                    }
                    None => return vec![self.unopened(index)],
                }
            }
        }
        open.into_iter().take(MAX_ERRORS).map(|opening| self.unclosed(opening)).collect()
    }

    fn unclosed(&self, index: usize) -> Diagnostic {
        let missing = match self.tokens[index] {
            Token::OpenParen => ')',
            Token::OpenBracket => ']',
            _ => '}',
        };
        Diagnostic::error(format!("this `{}` is never closed", self.spelling(index)))
            .label(self.spans[index], "")
            .help(format!("add the `{missing}` that ends it"))
    }

    fn unopened(&self, index: usize) -> Diagnostic {
        Diagnostic::error(format!("this `{}` closes nothing", self.spelling(index)))
            .label(self.spans[index], "")
            .help("remove it, or add the bracket that opens it")
    }
}
