//! Ways out of the mistakes that other languages lead to in records, enums, `match` and `test`.

use super::failure::{Construct, Failure};
use super::lexer::Lexed;
use super::token::Token::{self, *};

const RECORD_TYPE: &str = "declare a record as in `type Point = {x: u8, y: u8}`";
const ENUM: &str = "declare an enum as in `enum Reply { Nothing, Value(u8) }`";
const TEST: &str = "a test has a name and no parameters, as in `test doubles = twice(2) == 4`";

pub(super) fn advice(failure: &Failure, lexed: &Lexed) -> Option<&'static str> {
    let (before, rest) = lexed.tokens.split_at_checked(failure.at)?;
    let after_term = failure.wants(Construct::Operator);
    if let Some(help) = up_to_open_brace(before).and_then(|outside| in_braces(failure, outside, before, rest))
    {
        return Some(help);
    }
    Some(match (before, rest) {
        ([.., Type, Name], [OpenBrace, ..]) => RECORD_TYPE,
        ([.., Enum, Name], [Equals, ..]) => ENUM,
        ([.., Test, Name], [OpenParen, ..]) => TEST,
        ([.., Name], [Colon, Colon, ..]) => "name a variant with a point, as in `Light.Red`",
        ([.., Name], [OpenBrace, Name, Equals | Colon, ..]) if after_term => {
            "write a record without the name of its type, as in `{x = 1, y = 2}`"
        }
        (_, [OpenBrace, ..]) if failure.wants(Construct::Case) || failure.wants(Construct::Pattern) => {
            "bind the whole record to a name, and read its fields as in `point.x`"
        }
        (_, [OpenBrace, ..]) if failure.expects(Equals) && !after_term => {
            "write `=` before the body, and group terms with `(` and `)`"
        }
        (_, [With, ..]) if failure.expects(OpenBrace) => "write `match subject { case => term, … }`",
        ([.., Name], [Name, Equals | OpenBrace, ..])
            if ["type", "enum"].contains(&lexed.spelling(failure.at - 1)) =>
        {
            "declare a `type` or an `enum` at the top of a file, outside any definition"
        }
        (_, [Name, ..]) if failure.wants(Construct::Item) => match lexed.spelling(failure.at) {
            "struct" | "record" | "typedef" => RECORD_TYPE,
            "type" => "declare a type as in `type Word = u16` or `type Pair(n) = [u(n); 2]`",
            "enum" => ENUM,
            "test" => TEST,
            "assert" if !after_term => "an `assert` stands inside a definition or a `test`",
            _ => return None,
        },
        _ => return None,
    })
}

/// `outside` ends before the brace, and `before` at the failure.
fn in_braces(failure: &Failure, outside: &[Token], before: &[Token], rest: &[Token]) -> Option<&'static str> {
    let (is_enum, ends_case) = (outside.ends_with(&[Enum, Name]), failure.expects(FatArrow));
    let ends_entry = failure.wants(Construct::Operator) && failure.expects(Comma);
    Some(match (before, *rest.first()?) {
        (_, Equals) if is_enum => {
            "a variant's number is its place in the list, so remove the `=` and the value"
        }
        _ if is_enum => ENUM,
        (_, Pipe) if ends_case => "write an arm for each case",
        (_, DotDot | If) if ends_case => {
            "a case has no range or guard: bind a name, and test it with `if` after `=>`"
        }
        ([.., OpenBrace], CloseBrace) if failure.wants(Construct::Term) => {
            "a record has at least one field, and the command that does nothing is `skip`"
        }
        ([.., Semicolon, Name], Equals) if ends_entry => "put `,` between fields",
        (_, Name | Integer | True | False | FatArrow) if ends_entry => {
            "put `,` between fields, and between arms"
        }
        _ => return None,
    })
}

/// The tokens before the innermost bracket that is still open, if that is a brace.
fn up_to_open_brace(tokens: &[Token]) -> Option<&[Token]> {
    let mut depth = 0;
    let opening = tokens.iter().rposition(|token| {
        depth += i64::from(token.is_closer()) - i64::from(token.closer().is_some());
        depth < 0
    })?;
    (tokens[opening] == OpenBrace).then(|| &tokens[..opening])
}
