//! An inferred type, and how `gos check` prints it.

mod explain;
mod shown;

use std::sync::Arc;

use gos_frontend::Span;
use gos_frontend::core::{Ground, Program};

use super::notation::{self, Notation};
use crate::constraints::System;
use crate::derivation::Derivation;
use crate::semiring::{Polynomial, Schedule, Tally, Usage};
use crate::stages::Method;
use crate::term::{BinderId, NodeId, Role, Term};
pub use shown::{Shown, shown};

/// An inferred type, whose derivation the checker has accepted.
#[derive(Clone, Debug)]
pub struct Checked {
    /// The parameters of the top definition, and then the shared circuits.
    pub identifiers: Vec<Identifier>,
    name: String,
    parameters: usize,
    result: Ground,
    term: Term,
    solved: Solved,
    size: Size,
    /// Whether the term has the calls of shared circuits written out.
    is_unfolded: bool,
}

/// A parameter or a shared circuit.
#[derive(Clone, Debug)]
pub struct Identifier {
    /// Its name; `!v` and `v :=` for the halves of a variable.
    pub name: Arc<str>,
    /// Where it is declared.
    pub span: Span,
    /// Its bound and type, as the paper writes them.
    pub ty: String,
}

#[derive(Clone, Debug)]
pub enum Solved {
    Schedule(Derivation<Schedule>, Method),
    /// Schedules of a term with loops, and how they are printed.
    Loops(Derivation<Schedule>, Method, Derivation<Shown>),
    Count(Derivation<Tally>),
    Usage(Derivation<Usage>),
    Polynomial(Derivation<Polynomial>),
}

/// The size of a system of constraints.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    variables: usize,
    inclusions: usize,
    conditions: usize,
}

impl Size {
    pub fn of(system: &System) -> Self {
        let inclusions = system.entries.iter().filter(|entry| !entry.uses.is_empty()).count();
        // The first bound is the constant 1.
        Size { variables: system.bounds.len() - 1, inclusions, conditions: system.conditions.len() }
    }
}

/// A derivation in any of the semirings that can be printed.
trait Printed {
    fn entry(&self, name: BinderId) -> String;
    fn result(&self, name: BinderId) -> Ground;
    fn bound(&self, argument: NodeId) -> String;
    fn json(&self, parameters: &[BinderId], result: Ground) -> String;
}

impl<S: Notation> Printed for Derivation<S> {
    fn entry(&self, name: BinderId) -> String {
        notation::bounded(&self.binders[name])
    }

    fn result(&self, name: BinderId) -> Ground {
        self.binders[name].result
    }

    fn bound(&self, argument: NodeId) -> String {
        self.arguments[argument].factor()
    }

    fn json(&self, parameters: &[BinderId], result: Ground) -> String {
        notation::json(parameters.iter().map(|&name| &self.binders[name]), result)
    }
}

impl Solved {
    fn printed(&self) -> &dyn Printed {
        match self {
            Solved::Schedule(derivation, _) => derivation,
            Solved::Loops(_, _, shown) => shown,
            Solved::Count(derivation) => derivation,
            Solved::Usage(derivation) => derivation,
            Solved::Polynomial(derivation) => derivation,
        }
    }
}

impl Checked {
    pub(super) fn new(program: &Program, term: Term, solved: Solved, size: Size) -> Self {
        let parameters = &term.nodes[term.root()].binders[..program.signature.parameters.len()];
        let shared =
            term.binders.indices().filter(|&name| matches!(term.binders[name].role, Role::Shared { .. }));
        let identifier = |id: BinderId| {
            let binder = &term.binders[id];
            let is_reader = term.binders.get(id + 1).is_some_and(|next| next.reader == Some(id));
            let name = match binder.reader {
                Some(_) => format!("{} :=", binder.name).into(),
                None if is_reader => format!("!{}", binder.name).into(),
                None => binder.name.clone(),
            };
            Identifier { name, span: binder.span, ty: solved.printed().entry(id) }
        };
        let identifiers = parameters.iter().copied().chain(shared).map(identifier).collect();
        let (name, parameters, result) = (program.name.clone(), parameters.len(), program.signature.result);
        Checked { identifiers, name, parameters, result, term, solved, size, is_unfolded: false }
    }

    pub(super) fn mark_unfolded(self) -> Self {
        Checked { is_unfolded: true, ..self }
    }

    /// The term that was typed.
    pub fn term(&self) -> &Term {
        &self.term
    }

    /// The derivation and how it was found, if the resource was schedules. In it, a loop of variable timing makes
    /// one iteration.
    pub fn schedules(&self) -> Option<(&Derivation<Schedule>, Method)> {
        match &self.solved {
            Solved::Schedule(derivation, method) | Solved::Loops(derivation, method, _) => {
                Some((derivation, *method))
            }
            _ => None,
        }
    }

    /// The type, with a line for each parameter.
    pub fn text(&self) -> String {
        let parameters = self.identifiers[..self.parameters].iter();
        let rows = parameters.map(|parameter| (parameter.name.to_string(), format!("{} ⊸", parameter.ty)));
        let result = (String::new(), notation::ground(self.result).to_owned());
        format!("{} :\n{}", self.name, table(rows.chain([result]).collect()))
    }

    /// `{"type": …}`.
    pub fn json(&self) -> String {
        let parameters = &self.term.nodes[self.term.root()].binders[..self.parameters];
        format!("{{\"type\": {}}}\n", self.solved.printed().json(parameters, self.result))
    }
}

fn table(rows: Vec<(String, String)>) -> String {
    let width = rows.iter().map(|(left, _)| left.chars().count()).max().unwrap_or(0);
    rows.iter().map(|(left, right)| format!("  {left:width$}  {right}\n")).collect()
}
