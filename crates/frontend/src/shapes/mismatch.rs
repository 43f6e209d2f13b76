//! The wording of shape errors.

use super::Base;
use super::table::{Class, Node, NodeId, Table, UnifyError};
use crate::diagnostic::count;
use crate::names::{Names, Target};
use crate::syntax::ast::{Ast, Binder, BinderKind, TermId, TermKind, TypeId};
use crate::{Diagnostic, Sources};

/// Why a term must have a shape.
#[derive(Clone, Copy)]
pub enum Role {
    /// It is the body of a definition with this result type.
    Annotated(TypeId),
    /// It is an argument of this function.
    Argument(TermId),
    /// It is the `else` to this `then`.
    Else(TermId),
    /// It is the branch of an `if` without `else`.
    LoneBranch,
    Assigned,
    Read,
    Let,
    BeforeSemicolon,
    Parallel,
    LoopBody,
    WhileBody,
    Process,
    Other,
}

pub struct Explainer<'a> {
    pub ast: &'a Ast,
    pub names: &'a Names,
    pub sources: &'a Sources,
    pub table: &'a Table,
}

impl Explainer<'_> {
    /// The error for a term whose shape is `found` and must be `expected`.
    pub fn mismatch(
        &self,
        term: TermId,
        found: NodeId,
        expected: NodeId,
        role: Role,
        unify_error: UnifyError,
    ) -> Diagnostic {
        let span = self.ast[term].span;
        if unify_error == UnifyError::Infinite {
            return Diagnostic::error(format!(
                "the shape of {} would have to contain itself",
                self.quote(term)
            ))
            .label(span, "")
            .note("a function that is applied to itself could run for ever, so no circuit computes it")
            .help("pass a different function, or repeat with `for`");
        }
        let [found_text, expected_text] = self.table.show([found, expected]);
        let error = match (self.table[found], self.table[expected]) {
            (Node::Arrow(..), Node::Arrow(..)) => {
                Diagnostic::error(format!("expected a function `{expected_text}`, found `{found_text}`"))
                    .label(span, "")
            }
            _ => {
                let (subject, is, needed) = (self.quote(term), self.noun(found), self.noun(expected));
                Diagnostic::error(format!("{subject} is {is}, but {needed} is needed here"))
                    .label(span, format!("this has the shape `{found_text}`"))
            }
        };
        self.with_cause(error, role).help(self.advice(term, found, expected, role))
    }

    /// The error for a call whose function has the shape `left` after `given` of its arguments.
    pub fn not_callable(
        &self,
        function: TermId,
        left: NodeId,
        arguments: &[TermId],
        given: usize,
    ) -> Diagnostic {
        let (subject, span) = (self.quote(function), self.ast[function].span);
        if given == 0 {
            return Diagnostic::error(format!("{subject} is {}, not a function", self.noun(left)))
                .label(span, "")
                .help("index with `[…]`, or put an operator or `;` before the `(`");
        }
        let message =
            format!("{subject} takes {}, but is given {}", count(given, "argument"), arguments.len());
        Diagnostic::error(message)
            .label(self.ast[arguments[given]].span, "not expected")
            .label(self.binder(function).map_or(span, |binder| binder.span), "the function")
            .help("remove the arguments that it does not take")
    }

    /// Points at what makes the demand.
    fn with_cause(&self, error: Diagnostic, role: Role) -> Diagnostic {
        match role {
            Role::Annotated(ty) => error.label(self.ast[ty].span, "because of this type"),
            Role::Else(then) => error.label(self.ast[then].span, "both branches need one shape"),
            Role::Argument(function) => match self.binder(function) {
                Some(Binder { kind: BinderKind::Share, span, .. }) => {
                    error.label(span, "a shared circuit has one shape for all its uses")
                }
                _ => error.label(self.ast[function].span, "in a call of this"),
            },
            _ => error,
        }
    }

    fn advice(&self, term: TermId, found: NodeId, expected: NodeId, role: Role) -> String {
        use Base::{Com, Exp, Var};
        let advice = match (self.table[found], self.table[expected], role) {
            (Node::Stream, _, role) => {
                let stream = self.short_text(term).unwrap_or("…");
                return match role {
                    Role::Assigned => {
                        format!("a stream keeps no value: give it an item with `send({stream}, …)`")
                    }
                    Role::Read => {
                        format!("a stream keeps no value: take its next item with `receive({stream})`")
                    }
                    _ => format!(
                        "use it with `receive({stream})` or `send({stream}, …)`, or pass it to a parameter with no type"
                    ),
                };
            }
            (_, Node::Stream, _) => "name an `input`, an `output` or a `channel` here",
            (Node::Base(Var), Node::Base(Exp) | Node::Unknown { .. }, _) => {
                return self
                    .short_text(term)
                    .map_or("read it with `!`".into(), |text| format!("read it with `!{text}`"));
            }
            (Node::Base(Exp), Node::Base(Var), Role::Else(_)) => {
                "read the variable in the other branch with `!`"
            }
            (Node::Base(Exp), Node::Base(Var), Role::Read) => {
                "`!` reads a variable: remove it, or negate with `not` or `~`"
            }
            (Node::Base(Exp), Node::Base(Var), _) if matches!(self.ast[term].kind, TermKind::Read(_)) => {
                "remove the `!`, to name the variable and not its value"
            }
            (Node::Base(Exp), Node::Base(Var), _) => {
                "only variables change: make one with `new x := … in` or `state`"
            }
            (Node::Base(Exp), _, Role::LoneBranch) => "an `if` that gives a value needs an `else`",
            (Node::Base(Exp), _, Role::Parallel) => {
                "`||` runs commands side by side; for conditions write `or`"
            }
            (Node::Base(Exp), _, Role::LoopBody) => {
                "carry a value with `for … with x = first do next`, or collect values with `[for … => x]`"
            }
            (Node::Base(Exp), _, Role::WhileBody) => {
                "a `while` gives no value: keep one in a variable, made before it with `new`"
            }
            (Node::Base(Exp), _, Role::Process) => {
                "a process gives no value: pass it on with `send(stream, …)`"
            }
            (Node::Base(Exp), _, Role::BeforeSemicolon) => {
                "assign the value with `:=`, or name it with `let … in`"
            }
            (Node::Base(Com) | Node::Arrow(..), _, Role::Let) => {
                "`let` names values only; name anything else with `def`"
            }
            (Node::Base(Com), Node::Base(Exp), _) => {
                "give a value after the command, as in `(command; value)`"
            }
            (Node::Arrow(..), Node::Arrow(..), _) => {
                "check the function's parameters, and what its body gives"
            }
            (Node::Arrow(..), ..) => return format!("call it with {}", count(self.arity(found), "argument")),
            (_, Node::Arrow(..), _) => "pass the name of a function, or write `fun(x) => …`",
            _ => return format!("write {} here", self.noun(expected)),
        };
        advice.to_string()
    }

    fn arity(&self, shape: NodeId) -> usize {
        let result = |&shape: &NodeId| {
            if let Node::Arrow(_, result) = self.table[shape] { Some(result) } else { None }
        };
        std::iter::successors(result(&shape), result).count()
    }

    fn noun(&self, shape: NodeId) -> &'static str {
        match self.table[shape] {
            Node::Base(Base::Exp) => "a value",
            Node::Base(Base::Com) => "a command",
            Node::Base(Base::Var) => "a variable",
            Node::Stream => "a stream",
            Node::Unknown { class: Class::Data, .. } => "a value or a variable",
            Node::Unknown { .. } => "a value or a command",
            _ => "a function",
        }
    }

    fn binder(&self, term: TermId) -> Option<Binder> {
        match self.names.target(term)? {
            Target::Binder(binder) => Some(self.ast[binder]),
            Target::Builtin(_) => None,
        }
    }

    /// The source of a term, if it fits in a sentence.
    fn short_text(&self, term: TermId) -> Option<&str> {
        Some(self.sources.text(self.ast[term].span)).filter(|text| text.len() <= 32 && !text.contains('\n'))
    }

    fn quote(&self, term: TermId) -> String {
        self.short_text(term).map_or("this".into(), |text| format!("`{text}`"))
    }
}
