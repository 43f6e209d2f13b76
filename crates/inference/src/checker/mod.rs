//! The exact checker. It reads a term and a derivation, and knows neither the constraints nor any solver.

#[cfg(test)]
mod loop_tests;
mod rules;
mod timing;

use std::fmt;

use gos_frontend::{Diagnostic, Span};

use crate::derivation::Derivation;
use crate::semiring::{Schedule, Semiring};
use crate::term::{NodeId, Term};

/// A rule that a derivation breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Violation {
    /// The rule.
    pub rule: Rule,
    /// The node that breaks it, or that binds the identifier that does.
    pub node: NodeId,
    /// The source of that node or identifier.
    pub span: Span,
}

/// What the checker asks of a derivation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// The term is simply typed, and each identifier is used within its scope.
    Shape,
    /// An argument has the bound and the type that its function gives it.
    Application,
    /// An identifier's bound includes the sum of its uses.
    Contraction,
    /// A component keeps its written schedules, and elsewhere uses each argument.
    Component,
    /// A constant uses each argument once, and those of `par` and the branches of `if` at one stage. A loop uses
    /// its body once for each iteration.
    Constant,
    /// Each stage takes some time within the unit interval.
    Contractive,
    /// No operand fills the interval of its operator.
    Proper,
    /// The first argument of `seq` or `if` ends before the second starts, and so does an iteration before the next.
    Sequence,
    /// A register is written once, before it is read.
    Register,
    /// Each schedule is a pipeline, but for those within the type of a shared circuit.
    Pipe,
    /// Accesses to a variable that conflict keep their program order.
    StoreOrder,
}

impl fmt::Display for Violation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fault = match self.rule {
            Rule::Shape => "the term is not simply typed",
            Rule::Application => "an argument does not have the type that its function asks for",
            Rule::Contraction => "a bound does not include the uses of its identifier",
            Rule::Component => "a component does not have its declared bounds",
            Rule::Constant => "a constant does not have its type",
            Rule::Contractive => "a stage is empty or not contractive",
            Rule::Proper => "an operator takes no time",
            Rule::Sequence => "an argument starts before the one that it waits for has ended",
            Rule::Register => "a register is not written once before it is read",
            Rule::Pipe => "a schedule is not a pipeline",
            Rule::StoreOrder => "two accesses to a variable are out of order",
        };
        write!(out, "{fault} (node {})", self.node.index())
    }
}

impl std::error::Error for Violation {}

/// Checks the typing rules, in any semiring.
pub fn check<S: Semiring>(term: &Term, derivation: &Derivation<S>) -> Result<(), Violation> {
    rules::check(term, derivation, |_, _, _| Ok(()))
}

/// Checks the typing rules, the side conditions of the constants, the order of the store within a run and, if
/// `pipeline` is set, `Pipe`.
pub fn check_schedules(
    term: &Term,
    derivation: &Derivation<Schedule>,
    pipeline: bool,
) -> Result<(), Violation> {
    let mut timing = timing::Timing::new(term, derivation, pipeline);
    rules::check(term, derivation, |name, node, stages| timing.note_use(name, node, stages))?;
    timing.check()
}

/// The error for a solution that does not stand.
pub(crate) fn rejected(term: &Term, fault: impl fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("the checker rejected the inferred type: {fault}"))
        .label(term.nodes[term.root()].span, "")
        .help("this is a bug in gos; please report it with this program")
}

fn require(holds: bool, rule: Rule, term: &Term, node: NodeId) -> Result<(), Violation> {
    if holds { Ok(()) } else { Err(Violation { rule, node, span: term.nodes[node].span }) }
}
