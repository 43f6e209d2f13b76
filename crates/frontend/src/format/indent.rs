//! How far each line is indented, from a stack of the forms that are open where it starts.

use super::spacing::Spacing;
use crate::syntax::lexer::Lexed;
use crate::syntax::token::Token;

const STEP: usize = 2;

/// A bracket further right than this does not draw its later lines under itself.
const FURTHEST_ALIGNMENT: usize = 48;

/// Lines stop moving right here, which keeps the output linear in the input.
const DEEPEST: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Item,
    Bracket,
    /// A statement that binds a name, before its `in`.
    Binding,
    /// An `if` before its `then`.
    Guard,
    /// The branch after `then`.
    Then,
    /// A `for` or a `while` before its body.
    Range,
    /// The last part of any other form.
    Tail,
}

#[derive(Clone, Copy)]
struct Open {
    form: Form,
    /// The indentation of a line that starts with its next keyword or its closing bracket.
    edge: usize,
    /// The indentation of its other lines.
    inside: usize,
    stops_at_semicolon: bool,
}

pub(super) struct Indenter<'a> {
    lexed: &'a Lexed<'a>,
    spacing: &'a Spacing<'a>,
    open: Vec<Open>,
    /// What a form that opens now is indented from: the start of the line, or of an aligned bracket.
    anchor: usize,
}

impl<'a> Indenter<'a> {
    pub fn new(lexed: &'a Lexed<'a>, spacing: &'a Spacing<'a>) -> Self {
        Indenter { lexed, spacing, open: Vec::new(), anchor: 0 }
    }

    /// The indentation of a comment on its own line before this token.
    pub fn of_comment_before(&self, index: usize) -> usize {
        if self.starts_item(index) {
            return 0;
        }
        let ends_a_form = matches!(self.lexed.tokens[index], Token::Then | Token::Else | Token::In);
        let edge = self.open.iter().rfind(|open| open.form != Form::Tail).filter(|_| ends_a_form);
        edge.map_or(self.inside(), |open| open.edge).min(DEEPEST)
    }

    /// Closes the forms that end before this token. Gives its indentation, if it `starts_line`.
    pub fn before(&mut self, index: usize, starts_line: bool) -> usize {
        let edge = self.close(index);
        if starts_line {
            self.anchor = edge.unwrap_or_else(|| self.inside() + self.continuation(index)).min(DEEPEST);
        }
        self.anchor
    }

    /// Opens the form that this token begins. `column` is where the token ends.
    pub fn after(&mut self, index: usize, column: usize) {
        match self.lexed.tokens[index] {
            _ if self.starts_item(index) => self.push(Form::Item, 0),
            token if token.closer().is_some() => self.open_bracket(index, column),
            token if Token::BINDING.contains(&token) => {
                // What follows its `in` reaches over `;`, and so then does the form around it.
                self.innermost().stops_at_semicolon = false;
                self.push(Form::Binding, self.anchor);
            }
            Token::If => {
                let leads = column == self.anchor + "if".len() || self.lexed.tokens[index - 1] == Token::Else;
                self.push(Form::Guard, self.anchor + if leads { 0 } else { STEP });
            }
            Token::For | Token::While => self.push(Form::Range, self.anchor),
            Token::Fun => self.push(Form::Tail, self.anchor),
            Token::Assign => {
                self.push(Form::Tail, self.anchor);
                self.begin_last_part(Form::Tail);
            }
            Token::Then => self.begin_last_part(Form::Then),
            Token::Else | Token::Do => self.begin_last_part(Form::Tail),
            Token::FatArrow if self.innermost().form == Form::Bracket => self.push(Form::Tail, self.anchor),
            Token::FatArrow => self.innermost().form = Form::Tail,
            _ => {}
        }
    }

    /// Gives the edge of the form that this token belongs to, if it lines up with that.
    fn close(&mut self, index: usize) -> Option<usize> {
        match self.lexed.tokens[index] {
            _ if self.starts_item(index) => self.open.clear(),
            token if token.is_closer() => {
                self.anchor = self.finish(Form::Bracket);
                return Some(self.anchor);
            }
            Token::In if self.lexed.tokens[index - 2] != Token::For => {
                return Some(self.finish(Form::Binding));
            }
            Token::Then => return Some(self.unwind(Form::Guard)),
            Token::Else => return Some(self.unwind(Form::Then)),
            Token::Do | Token::With => _ = self.unwind(Form::Range),
            Token::Comma => _ = self.unwind(Form::Bracket),
            Token::Semicolon | Token::Parallel => {
                while self.open.pop_if(|open| open.stops_at_semicolon).is_some() {}
            }
            _ => {}
        }
        None
    }

    /// Closes every form inside the innermost of this kind, and gives that one's edge.
    fn unwind(&mut self, form: Form) -> usize {
        while self
            .open
            .pop_if(|open| open.form != form && !matches!(open.form, Form::Item | Form::Bracket))
            .is_some()
        {}
        self.innermost().edge
    }

    fn finish(&mut self, form: Form) -> usize {
        let edge = self.unwind(form);
        self.open.pop();
        edge
    }

    fn push(&mut self, form: Form, edge: usize) {
        self.open.push(Open { form, edge, inside: edge + STEP, stops_at_semicolon: false });
    }

    fn open_bracket(&mut self, index: usize, column: usize) {
        self.push(Form::Bracket, self.anchor);
        if !self.lexed.follows_newline(index + 1) && column <= FURTHEST_ALIGNMENT {
            let column = column + usize::from(self.spacing.separates(index + 1));
            self.innermost().inside = column;
            self.anchor = column;
        }
    }

    fn begin_last_part(&mut self, form: Form) {
        let open = self.innermost();
        (open.form, open.stops_at_semicolon) = (form, true);
    }

    fn innermost(&mut self) -> &mut Open {
        self.open.last_mut().expect("every token of a file that parses is inside an item")
    }

    fn inside(&self) -> usize {
        self.open.last().map_or(0, |open| open.inside)
    }

    /// The further indentation of a line that begins in the middle of a run of operators.
    fn continuation(&self, index: usize) -> usize {
        let is_infix = |at: usize| {
            let token = self.lexed.tokens[at];
            (token.binary().is_some() || token == Token::As) && self.lexed.follows_term(at)
        };
        let in_block = self.open.last().is_some_and(|open| open.form == Form::Item);
        if in_block && (is_infix(index) || is_infix(index - 1)) { STEP } else { 0 }
    }

    /// A local `def` or `share` stands where a term begins, and one at the top of the file does not.
    fn starts_item(&self, index: usize) -> bool {
        self.lexed.tokens[index].starts_item() && (index == 0 || self.lexed.follows_term(index))
    }
}
