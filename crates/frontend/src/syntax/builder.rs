//! The parser's state: it adds nodes to the tree, and reports the faults that the grammar lets through.

use std::iter::Peekable;
use std::vec;

use chumsky::span::SimpleSpan;
use rustc_hash::FxHashMap;

use super::ast::*;
use super::failure::Failure;
use super::forms::{Case, CaseKind, Form, Label, Part, PortKind, TypeForm};
use super::lexer::Lexed;
use super::loop_terms::LoopMark;
use super::token::{COMPARISON, Token, precedence};
use super::{MAX_ERRORS, literal, too_deep};
use crate::{Diagnostic, Limits, Span};

/// A term, and its place with any parentheses around it.
pub type Operand = (TermId, Span);

/// An operator, its place, and the operand after it.
pub type Operation = ((BinaryOp, Span), Operand);

/// Builds the nodes of one file. A `usize` is the index of a token, and a `SimpleSpan` a range of them.
pub struct Builder<'a> {
    pub lexed: &'a Lexed<'a>,
    pub limits: &'a Limits,
    /// How many forms enclose the next token.
    pub depth: u64,
    ast: &'a mut Ast,
    errors: Vec<Diagnostic>,
    /// The token of the last failure reported, which gets no second report.
    failed_at: Option<usize>,
    too_deep: bool,
    /// The comprehensions that no pair of square brackets has claimed.
    unbracketed: Vec<TermId>,
}

impl<'a> Builder<'a> {
    pub fn new(lexed: &'a Lexed<'a>, ast: &'a mut Ast, limits: &'a Limits) -> Self {
        let (errors, unbracketed) = (Vec::new(), Vec::new());
        Builder { lexed, limits, depth: 0, ast, errors, failed_at: None, too_deep: false, unbracketed }
    }

    /// The errors, in the order of the source.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        if let (Some(&term), true) = (self.unbracketed.first(), self.errors.is_empty()) {
            let error = Diagnostic::error("`for … =>` stands alone in square brackets")
                .label(self.ast[term].span, "");
            self.report(error.help("write `[for i in 0..n => element]` for an array, or `do` for a loop"));
        }
        self.errors.sort_by_key(|error| error.labels[0].span);
        self.errors
    }

    /// Whether to parse no further.
    pub fn has_given_up(&self) -> bool {
        self.too_deep || self.errors.len() >= MAX_ERRORS
    }

    pub fn report(&mut self, error: Diagnostic) {
        if !self.has_given_up() {
            self.errors.push(error);
        }
    }

    /// The value, or after reporting the error a stand-in.
    pub fn or_report<T>(&mut self, result: Result<T, Diagnostic>, stand_in: T) -> T {
        result.unwrap_or_else(|error| {
            self.report(error);
            stand_in
        })
    }

    pub fn report_failure(&mut self, failure: Failure) {
        if self.failed_at.replace(failure.at) != Some(failure.at) && !self.has_given_up() {
            self.report(failure.explain(self.lexed));
        }
    }

    /// Goes one level deeper at a token, unless that passes the limit.
    pub fn descend(&mut self, at: usize) -> Result<(), Failure> {
        self.depth += 1;
        if self.depth <= self.limits.nesting {
            return Ok(());
        }
        self.report(too_deep(self.lexed.spans[at], self.limits));
        self.too_deep = true;
        Err(Failure::at(at))
    }

    /// Reports that the statement which begins at `keyword` has no `in` at `at`. Succeeds if the next
    /// statement seems to begin there.
    pub fn missing_in(&mut self, keyword: usize, statement: &Statement, at: usize) -> Result<(), Failure> {
        let lexed = self.lexed;
        let word = lexed.spelling(keyword);
        let help = if lexed.tokens[keyword].starts_item() && lexed.is_at_margin(keyword) {
            format!("if this `{word}` is meant for the top of the file, finish the definition above it")
        } else if self.runs_over_semicolon(statement) {
            format!("`;` does not end a `{word}`: write `in` after its value")
        } else {
            "write `in` here, and then the term that uses the name".to_string()
        };
        let end = lexed.spans[at - 1].end;
        let error = Diagnostic::error(format!("expected `in` to end this `{word}`"))
            .label(Span { start: end, end, ..lexed.spans[at] }, "expected `in`")
            .label(lexed.spans[keyword], "");
        if self.failed_at.replace(at) != Some(at) {
            self.report(error.help(help));
        }
        let begins_statement = |token: &Token| token.only_starts_term() && lexed.follows_newline(at);
        lexed.tokens.get(at).filter(|token| begins_statement(token)).map(drop).ok_or(Failure::at(at))
    }

    fn runs_over_semicolon(&self, statement: &Statement) -> bool {
        let (Statement::Let(_, _, value) | Statement::New(Declaration { value, .. })) = statement else {
            return false;
        };
        matches!(&self.ast[*value].kind, TermKind::Block(inner, _) if matches!(inner[0], Statement::Do(_)))
    }

    /// The bytes of one or more tokens.
    pub fn span(&self, tokens: SimpleSpan) -> Span {
        Span { end: self.lexed.spans[tokens.end - 1].end, ..self.lexed.spans[tokens.start] }
    }

    pub fn term(&mut self, kind: TermKind, span: Span) -> TermId {
        let is_comprehension = matches!(kind, TermKind::Comprehension(..));
        let term = self.ast.terms.push(Term { kind, span });
        if is_comprehension {
            self.unbracketed.push(term);
        }
        term
    }

    /// Adds a `while` or a `share for`, whose parts `kind` holds.
    pub fn loop_term(&mut self, kind: TermKind, mark: LoopMark, span: Span) -> TermId {
        if matches!(kind, TermKind::Comprehension(..)) {
            let error =
                Diagnostic::error("a `share for` cannot build an array with `=>`").label(mark.header, "");
            self.report(error.help("remove `share`, or write each element to a variable after `do`"));
            return self.term(TermKind::Error, span);
        }
        let term = self.term(kind, span);
        self.ast.loops.insert(term, mark);
        term
    }

    pub fn ty(&mut self, kind: TypeKind, span: Span) -> TypeId {
        self.ast.types.push(Type { kind, span })
    }

    /// Adds a term of a newer form; `None` after an error.
    pub fn form(&mut self, form: Option<Form>, span: Span) -> TermId {
        let term = self.term(TermKind::Error, span);
        self.ast.forms.terms.extend(form.map(|form| (term, form)));
        term
    }

    pub fn type_form(&mut self, form: TypeForm, members: Vec<TypeId>, span: Span) -> TypeId {
        let ty = self.ty(TypeKind::Tuple(members), span);
        self.ast.forms.types.insert(ty, form);
        ty
    }

    pub fn part(&mut self, module: BinderId, part: Part) {
        self.ast.forms.parts.insert(module, part);
    }

    pub fn case(&mut self, kind: CaseKind, span: Span) -> Case {
        fn depth(case: &Case) -> usize {
            case.parts().iter().map(|part| depth(part) + 1).max().unwrap_or(0)
        }
        let case = Case { kind, span };
        if depth(&case) <= Pattern::MAX_DEPTH {
            return case;
        }
        let message = format!("this case is nested deeper than the limit of {} levels", Pattern::MAX_DEPTH);
        self.report(Diagnostic::error(message).label(span, "").help("put a second `match` in its arm"));
        Case { kind: CaseKind::Any(None), span }
    }

    /// Reports each label of a list that an earlier one has the name of.
    pub fn require_distinct(&mut self, labels: impl Iterator<Item = Label>) {
        let mut seen = FxHashMap::default();
        for Label { name, span } in labels {
            if let Some(first) = seen.insert(name, span) {
                let error = Diagnostic::error(format!("`{}` stands twice in one list", self.ast[name]));
                self.report(
                    error.label(span, "").label(first, "first here").help("remove or rename one of them"),
                );
            }
        }
    }

    /// Reports a name that the grammar of types has taken.
    pub fn new_type_name(&mut self, label: Label) -> Label {
        let name = &*self.ast[label.name];
        if literal::int_type(name, label.span).is_some() || matches!(name, "u" | "s" | "exp" | "com" | "var")
        {
            let error = Diagnostic::error(format!("`{name}` already means something in a type"));
            self.report(error.label(label.span, "").help("choose another name"));
        }
        label
    }

    /// The text between the quotes of a token.
    pub fn text(&self, token: usize) -> String {
        let spelling = self.lexed.spelling(token);
        spelling[1..spelling.len() - 1].replace("\"\"", "\"")
    }

    /// The stand-in for the stream or the setting that the word at `keyword` declares.
    pub fn port(
        &mut self,
        keyword: usize,
        (binder, ty): (BinderId, TypeId),
        depth: Option<TermId>,
        span: Span,
    ) -> Declaration {
        let word = self.lexed.spelling(keyword);
        let kind = PortKind::ALL
            .into_iter()
            .find(|kind| kind.word() == word)
            .expect("the token is one of these words");
        if let Some(depth) = depth.filter(|_| kind != PortKind::Channel) {
            let error =
                Diagnostic::error(format!("only a channel has a depth, and this is declared with `{word}`"));
            self.report(
                error
                    .label(self.ast[depth].span, "")
                    .help("remove it, or pass the items through a `channel`"),
            );
        }
        self.ast.forms.ports.insert(binder, kind);
        let value = depth
            .unwrap_or_else(|| self.term(TermKind::Integer(1u8.into()), Span { start: span.end, ..span }));
        Declaration { binder, ty: Some(ty), value }
    }

    pub fn symbol(&mut self, token: usize) -> Symbol {
        self.ast.intern(self.lexed.spelling(token))
    }

    pub fn binder(&mut self, token: usize, kind: BinderKind) -> BinderId {
        let name = self.symbol(token);
        self.ast.binders.push(Binder { name, kind, span: self.lexed.spans[token] })
    }

    pub fn integer(&mut self, token: usize) -> TermKind {
        let value = literal::integer(self.lexed.spelling(token), self.lexed.spans[token], self.limits);
        self.or_report(value.map(TermKind::Integer), TermKind::Error)
    }

    /// What square brackets around `elements` make.
    pub fn array(&mut self, elements: Option<Vec<TermId>>, span: Span) -> TermId {
        match elements.as_deref() {
            Some([]) => {
                self.report(
                    Diagnostic::error("an array cannot be empty").label(span, "").help("give it an element"),
                );
                self.term(TermKind::Error, span)
            }
            Some(&[only]) if self.unbracketed.pop_if(|last| *last == only).is_some() => {
                self.ast.terms[only].span = span;
                only
            }
            _ => self.term(elements.map_or(TermKind::Error, TermKind::Array), span),
        }
    }

    /// What parentheses around `members` make.
    pub fn tuple_pattern(&mut self, mut members: Vec<Pattern>, span: Span) -> Pattern {
        fn depth(members: &[Pattern]) -> usize {
            let inner =
                |member: &Pattern| if let Pattern::Tuple(inner, _) = member { depth(inner) } else { 0 };
            1 + members.iter().map(inner).max().unwrap_or(0)
        }
        if members.len() < 2 {
            return members.pop().unwrap_or(Pattern::Ignore);
        }
        if depth(&members) <= Pattern::MAX_DEPTH {
            return Pattern::Tuple(members, span);
        }
        let message =
            format!("this pattern is nested deeper than the limit of {} levels", Pattern::MAX_DEPTH);
        self.report(
            Diagnostic::error(message).label(span, "").help("take the tuple apart with several `let`s"),
        );
        Pattern::Ignore
    }

    /// Reports a type that is not a value type.
    pub fn require_value(&mut self, ty: TypeId) {
        if !self.ast[ty].kind.is_value() {
            let error = Diagnostic::error("expected the type of a value").label(self.ast[ty].span, "");
            self.report(error.help("write one such as `u8`, `f32`, `[s16; 4]` or `{x: u8, y: u8}`"));
        }
    }

    /// Groups a run of operators by their precedence.
    pub fn chain(&mut self, first: Operand, rest: Vec<Operation>) -> TermId {
        self.climb(first, &mut rest.into_iter().peekable(), 0).0
    }

    fn climb(
        &mut self,
        first: Operand,
        rest: &mut Peekable<vec::IntoIter<Operation>>,
        loosest: u8,
    ) -> Operand {
        let mut links: Vec<Link> = Vec::new();
        let mut whole = first.1;
        while let Some(((op, span), right)) = rest.next_if(|((op, _), _)| precedence(*op) >= loosest) {
            let (operand, extent) = self.climb(right, rest, precedence(op) + 1);
            if let Some(last) = links.last().filter(|last| [last.op, op].map(precedence) == [COMPARISON; 2]) {
                let error =
                    Diagnostic::error("comparisons do not chain").label(span, "").label(last.span, "");
                self.report(error.help("join two comparisons with `and`, or add parentheses"));
            }
            whole.end = extent.end;
            links.push(Link { op, span, operand, end: extent.end });
        }
        if links.is_empty() {
            return first;
        }
        links.shrink_to_fit();
        (self.term(TermKind::Chain(first.0, links), whole), whole)
    }
}
