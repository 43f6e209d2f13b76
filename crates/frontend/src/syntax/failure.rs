//! What the parser expected where it stopped, and how to say so.

use chumsky::DefaultExpected;
use chumsky::error::{Error, LabelError};
use chumsky::span::SimpleSpan;
use chumsky::util::MaybeRef;

use super::data_advice;
use super::lexer::Lexed;
use super::token::Token;
use crate::Diagnostic;

/// Something expected that has no single spelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Construct {
    Term,
    Type,
    Pattern,
    Case,
    Name,
    Number,
    Path,
    Latency,
    Item,
    Operator,
}

const CONSTRUCTS: [(Construct, &str); 10] = [
    (Construct::Term, "a term"),
    (Construct::Type, "a type"),
    (Construct::Pattern, "a name or a pattern"),
    (Construct::Case, "a case"),
    (Construct::Name, "a name"),
    (Construct::Number, "a number"),
    (Construct::Path, "a path in double quotes"),
    (Construct::Latency, "`latency`"),
    (Construct::Item, "a definition"),
    (Construct::Operator, "an operator"),
];

/// The tokens that may follow any operand, which "an operator" stands for.
const AFTER_OPERAND: [Token; 8] = [
    Token::Dot,
    Token::OpenParen,
    Token::OpenBracket,
    Token::As,
    Token::Assign,
    Token::Parallel,
    Token::Semicolon,
    Token::Else,
];

/// The furthest token that the parser could not take. Failing is the parser's common case, so this holds
/// bit sets and allocates nothing.
#[derive(Clone, Copy, Debug)]
pub struct Failure {
    /// The index of the token.
    pub at: usize,
    tokens: u128,
    constructs: u16,
}

impl<'a> Error<'a, &'a [Token]> for Failure {
    fn merge(self, other: Self) -> Self {
        if self.at != other.at {
            return if self.at > other.at { self } else { other };
        }
        Failure {
            at: self.at,
            tokens: self.tokens | other.tokens,
            constructs: self.constructs | other.constructs,
        }
    }
}

impl<'a> LabelError<'a, &'a [Token], DefaultExpected<'a, Token>> for Failure {
    fn expected_found<E>(expected: E, _: Option<MaybeRef<'a, Token>>, span: SimpleSpan) -> Self
    where
        E: IntoIterator<Item = DefaultExpected<'a, Token>>,
    {
        let mut failure = Failure::at(span.start);
        for expected in expected {
            if let DefaultExpected::Token(token) = expected {
                failure.tokens |= 1 << *token as u8;
            }
        }
        failure
    }
}

impl<'a> LabelError<'a, &'a [Token], Construct> for Failure {
    fn expected_found<E>(expected: E, _: Option<MaybeRef<'a, Token>>, span: SimpleSpan) -> Self
    where
        E: IntoIterator<Item = Construct>,
    {
        let constructs = expected.into_iter().fold(0, |set, construct| set | 1 << construct as u8);
        Failure { constructs, ..Failure::at(span.start) }
    }

    fn label_with(&mut self, construct: Construct) {
        *self = Failure { constructs: 1 << construct as u8, ..Failure::at(self.at) };
    }
}

impl Failure {
    /// A failure at a token, with nothing expected.
    pub fn at(at: usize) -> Self {
        Failure { at, tokens: 0, constructs: 0 }
    }

    pub(super) fn expects(&self, token: Token) -> bool {
        self.tokens & 1 << token as u8 != 0
    }

    pub(super) fn wants(&self, construct: Construct) -> bool {
        self.constructs & 1 << construct as u8 != 0
    }

    /// The error as the user sees it.
    pub fn explain(&self, lexed: &Lexed) -> Diagnostic {
        let expected = self.expectation();
        let found = match lexed.tokens.get(self.at) {
            None => "the end of the file".to_string(),
            Some(token) if token.is_keyword() => format!("the keyword `{}`", lexed.spelling(self.at)),
            Some(_) => format!("`{}`", lexed.spelling(self.at)),
        };
        let mut error =
            Diagnostic::error(format!("expected {expected}, found {found}")).label(lexed.spans[self.at], "");
        if self.at > 0 && lexed.follows_newline(self.at) {
            error = error.label(lexed.spans[self.at - 1], "after this");
        }
        let advice = data_advice::advice(self, lexed).or_else(|| self.advice(lexed));
        error.help(advice.map_or_else(|| format!("write {expected} here"), str::to_string))
    }

    fn expectation(&self) -> String {
        let implied = |token: &Token| {
            self.wants(Construct::Operator) && AFTER_OPERAND.contains(token)
                || self.wants(Construct::Term) && Token::BINDING.contains(token)
        };
        let tokens = Token::SPELLED.iter().filter(|(token, _)| self.expects(*token) && !implied(token));
        let constructs = CONSTRUCTS.iter().filter(|(construct, _)| self.wants(*construct));
        let mut choices: Vec<String> = tokens.map(|(_, spelling)| format!("`{spelling}`")).collect();
        choices.extend(constructs.map(|(_, words)| words.to_string()));
        let last = choices.pop().unwrap_or_else(|| "something else".into());
        if choices.is_empty() { last } else { format!("{} or {last}", choices.join(", ")) }
    }

    /// A way out of the mistakes that habits from other languages lead to.
    fn advice(&self, lexed: &Lexed) -> Option<&'static str> {
        let found = lexed.tokens.get(self.at).copied();
        let previous = self.at.checked_sub(1).map(|index| lexed.tokens[index]);
        let after_term = self.wants(Construct::Operator);
        let wants_name = self.wants(Construct::Name) || self.wants(Construct::Pattern);
        Some(match (previous, found) {
            (Some(Token::Semicolon), _) if self.wants(Construct::Term) => {
                "`;` stands between two terms: remove it, or write the result after it"
            }
            (Some(Token::Ampersand), Some(Token::Ampersand)) => "write `and` for conditions, or `&` for bits",
            (Some(Token::Star), Some(Token::Star)) => "there is no power operator; `1 << n` is two to the n",
            (Some(Token::DotDot), Some(Token::Equals)) => "a range leaves out its end: write `low..high + 1`",
            (Some(before), Some(Token::Equals)) if before.binary().is_some() => {
                "write an update in full, as in `x := !x + 1`"
            }
            (_, Some(token)) if token.is_keyword() && wants_name => {
                "a keyword cannot be a name; choose another"
            }
            (Some(Token::Dot), Some(Token::Integer)) => {
                "a real has digits on both sides of its point, and `let (a, b) = t in` takes a tuple apart"
            }
            (_, Some(Token::Dot)) if self.wants(Construct::Term) => {
                "write a digit before the point, as in `0.5`"
            }
            (_, Some(Token::Arrow | Token::Colon)) if self.expects(Token::FatArrow) => "write `=>` here",
            (_, Some(Token::OpenParen)) if self.expects(Token::FatArrow) && self.expects(Token::Dot) => {
                "name a variant with its enum, as in `Shape.Circle(r)`"
            }
            (_, Some(Token::Colon)) if self.expects(Token::Equals) && previous == Some(Token::Name) => {
                "write `=` before a value, and `:` only before a type"
            }
            (_, Some(Token::CloseBrace | Token::Comma)) if self.expects(Token::With) && after_term => {
                "braces hold a record, as in `{re = a, im = b}`; group terms with `(` and `)`, and join bits with `++`"
            }
            (_, Some(Token::OpenBrace)) if after_term => {
                "braces hold a record or the arms of a `match`; write `if c then a else b`, and group terms with `(` and `)`"
            }
            (_, Some(Token::Equals)) if after_term => "compare with `==`, or assign to a variable with `:=`",
            (_, Some(Token::Equals)) if self.expects(Token::Assign) => "write `new x := value in …`",
            (_, Some(Token::Assign)) if self.expects(Token::Equals) => {
                "write `=` here; `:=` is for variables"
            }
            (_, Some(Token::Arrow)) if self.expects(Token::Colon) => "a result type follows `:`",
            (_, Some(Token::Colon)) if self.expects(Token::DotDot) => {
                "write a slice as `x[low..high]`, which leaves out `high`"
            }
            (_, Some(Token::Else)) if after_term => "a branch stops at `;`: write `if c then (a; b) else d`",
            (_, Some(Token::In)) if self.wants(Construct::Item) => {
                "a definition at the top of a file has no `in`"
            }
            (_, Some(Token::ShareLoop | Token::While)) if self.wants(Construct::Item) => {
                "a loop stands inside a definition, and after `;` if a command comes before it"
            }
            (_, Some(token)) if self.expects(Token::Do) && token.only_starts_term() => {
                "write `do` before the body of a loop"
            }
            (_, Some(token)) if self.wants(Construct::Item) && !after_term && !token.starts_item() => {
                "a file is a list of `import`, `const`, `type`, `enum`, `def`, `share`, `state`, `memory`, `extern` and `test`"
            }
            (_, Some(token)) if after_term && token.only_starts_term() && !self.expects(Token::Then) => {
                "put an operator between two values, `;` after a command, and `(` `)` around arguments"
            }
            _ => return None,
        })
    }
}
