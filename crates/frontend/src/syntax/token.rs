//! The tokens of the language.

use logos::Logos;

use super::ast::BinaryOp;

/// Declares [`Token`] from the tokens that have one spelling.
macro_rules! tokens {
    ($($name:ident = $spelling:literal,)*) => {
        /// The kind of a token. Its text stays in the source.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
        #[logos(skip r"[ \t\n\f]+")]
        pub enum Token {
            $(#[token($spelling)] $name,)*
            #[regex("[A-Za-z_][A-Za-z0-9_]*")]
            Name,
            // Letters are taken too, so that `12ab` is one bad number.
            #[regex("[0-9][A-Za-z0-9_]*")]
            Integer,
            #[regex(r"[0-9][0-9_]*\.[0-9][0-9_]*([eE][+-]?[0-9]+)?")]
            Decimal,
            #[regex(r#""([^"\n]|"")*""#)]
            Path,
            #[token("//", rest_of_line)]
            #[token("/*", rest_of_comment)]
            Comment,
            /// A `while` that begins a loop. Only `soft_words` makes this and the rest.
            While,
            /// The `share` of a `share for`.
            ShareLoop,
            Match,
            Type,
            Enum,
            Test,
            Process,
            /// `input`, `output`, `channel` or `setting`.
            Port,
        }

        impl Token {
            /// The tokens that have one spelling, each with it.
            pub const SPELLED: &[(Token, &str)] = &[$((Token::$name, $spelling)),*];
        }
    };
}

tokens! {
    And = "and", As = "as", Const = "const", Def = "def", Do = "do", Else = "else", Extern = "extern",
    False = "false", For = "for", Fun = "fun", If = "if", Import = "import", In = "in", Let = "let",
    Memory = "memory", New = "new", Not = "not", Or = "or", Share = "share", Skip = "skip",
    State = "state", Then = "then", True = "true", With = "with",

    OpenParen = "(", CloseParen = ")", OpenBracket = "[", CloseBracket = "]", Comma = ",",
    Semicolon = ";", Colon = ":", Equals = "=", Assign = ":=", Arrow = "->", FatArrow = "=>",
    DotDot = "..", Parallel = "||", EqualEqual = "==", NotEqual = "!=", Less = "<", LessEqual = "<=",
    Greater = ">", GreaterEqual = ">=", Pipe = "|", Caret = "^", Ampersand = "&", PlusPlus = "++",
    ShiftLeft = "<<", ShiftRight = ">>", Plus = "+", Minus = "-", Star = "*", Slash = "/", Percent = "%",
    Tilde = "~", Bang = "!", OpenBrace = "{", CloseBrace = "}", Dot = ".",
}

fn rest_of_line(lexer: &mut logos::Lexer<Token>) {
    lexer.bump(lexer.remainder().find('\n').unwrap_or(lexer.remainder().len()));
}

fn rest_of_comment(lexer: &mut logos::Lexer<Token>) -> bool {
    let end = lexer.remainder().find("*/");
    lexer.bump(end.map_or(lexer.remainder().len(), |at| at + 2));
    end.is_some()
}

impl Token {
    /// The tokens that begin a statement which ends in `in`.
    pub const BINDING: [Token; 6] =
        [Token::Let, Token::New, Token::Def, Token::Share, Token::State, Token::Memory];

    /// Whether it is a reserved word.
    pub fn is_keyword(self) -> bool {
        self as u8 <= Token::With as u8 || self == Token::ShareLoop
    }

    /// Whether an item may begin with it.
    pub fn starts_item(self) -> bool {
        use Token::*;
        matches!(
            self,
            Import | Const | Def | Share | State | Memory | Extern | Type | Enum | Test | Process | Port
        )
    }

    /// Whether a term may begin with it, but cannot go on with it.
    pub fn only_starts_term(self) -> bool {
        use Token::*;
        matches!(self, Name | Integer | Decimal | True | False | Skip | Not | Tilde | Bang)
            || matches!(self, Let | New | If | For | Fun | While | ShareLoop | Match)
    }

    /// The bracket that closes it, if it is an opening one.
    pub fn closer(self) -> Option<Token> {
        match self {
            Token::OpenParen => Some(Token::CloseParen),
            Token::OpenBracket => Some(Token::CloseBracket),
            Token::OpenBrace => Some(Token::CloseBrace),
            _ => None,
        }
    }

    pub fn is_closer(self) -> bool {
        matches!(self, Token::CloseParen | Token::CloseBracket | Token::CloseBrace)
    }

    /// The infix operator that it spells.
    pub fn binary(self) -> Option<BinaryOp> {
        Some(match self {
            Token::Or => BinaryOp::Or,
            Token::And => BinaryOp::And,
            Token::EqualEqual => BinaryOp::Eq,
            Token::NotEqual => BinaryOp::Ne,
            Token::Less => BinaryOp::Lt,
            Token::LessEqual => BinaryOp::Le,
            Token::Greater => BinaryOp::Gt,
            Token::GreaterEqual => BinaryOp::Ge,
            Token::Pipe => BinaryOp::BitOr,
            Token::Caret => BinaryOp::BitXor,
            Token::Ampersand => BinaryOp::BitAnd,
            Token::PlusPlus => BinaryOp::Concat,
            Token::ShiftLeft => BinaryOp::Shl,
            Token::ShiftRight => BinaryOp::Shr,
            Token::Plus => BinaryOp::Add,
            Token::Minus => BinaryOp::Sub,
            Token::Star => BinaryOp::Mul,
            Token::Slash => BinaryOp::Div,
            Token::Percent => BinaryOp::Rem,
            _ => return None,
        })
    }
}

/// The precedence of the comparisons. `not` binds just less tightly.
pub const COMPARISON: u8 = 2;

/// How tightly an operator binds.
pub fn precedence(op: BinaryOp) -> u8 {
    use BinaryOp::*;
    match op {
        Or => 0,
        And => 1,
        Eq | Ne | Lt | Le | Gt | Ge => COMPARISON,
        BitOr => 3,
        BitXor => 4,
        BitAnd => 5,
        Concat => 6,
        Shl | Shr => 7,
        Add | Sub => 8,
        Mul | Div | Rem => 9,
    }
}
