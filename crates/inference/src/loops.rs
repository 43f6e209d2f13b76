//! Loops in a term.
//!
//! The released [`Constant`] has no room for them. A loop is a `let` of three arguments: what it evaluates first,
//! one iteration, and its result. Its first register is a mark that nothing reads, whose name no source can spell
//! and says how often the iteration runs. [`Loop`] is the one way to read such a node.

use gos_frontend::Span;
use gos_frontend::core::Ground;

use crate::term::{BinderId, Constant, Head, NodeId, Register, Role, Source, Term, Visit};

/// The name of a mark, before the number of iterations.
const MARK: &str = "loop of ";
const VARIABLE: &str = "any length";

/// How many iterations a loop makes; `None` if the data decide.
pub type Trips = Option<u128>;

/// A node that contracts its `iteration`.
#[derive(Clone, Copy, Debug)]
pub struct Loop {
    pub iteration: NodeId,
    pub trips: Trips,
}

impl Loop {
    /// The loop that a node is, if it is one.
    pub fn of(term: &Term, id: NodeId) -> Option<Loop> {
        let node = &term.nodes[id];
        let (Head::Constant(Constant::Let(registers)), &[_, iteration, _]) =
            (&node.head, &node.arguments[..])
        else {
            return None;
        };
        let length = term.binders[registers.first()?.reader].name.strip_prefix(MARK)?;
        Some(Loop { iteration, trips: length.parse().ok() })
    }

    /// Every loop of a term.
    pub fn all(term: &Term) -> impl Iterator<Item = Loop> {
        term.nodes.indices().filter_map(|id| Loop::of(term, id))
    }

    /// Adds the loop to a term. `carried` reads the value of `start`, and in later iterations that of the one before.
    pub fn add(
        self,
        term: &mut Term,
        start: NodeId,
        carried: Option<BinderId>,
        result: Ground,
        span: Span,
    ) -> NodeId {
        let length = self.trips.map_or(VARIABLE.into(), |trips| trips.to_string());
        let mark = term.binder(format!("{MARK}{length}").into(), span, Role::Reader);
        let readers = std::iter::once(mark).chain(carried);
        let registers = readers.map(|reader| Register { reader, source: Source::Argument(0) }).collect();
        let result = term.constant(Constant::Literal(result), &[], span);
        term.constant(Constant::Let(registers), &[start, self.iteration, result], span)
    }
}

/// Whether any loop has a constant number of iterations, and so a progression for its schedule.
pub fn has_progressions(term: &Term) -> bool {
    Loop::all(term).any(|found| found.trips.is_some())
}

/// How deep the loops with a progression nest.
pub fn depth(term: &Term) -> usize {
    let is_counted = |node| usize::from(Loop::of(term, node).is_some_and(|found| found.trips.is_some()));
    let depths = term.walk().scan(0, |depth, visit| {
        match visit {
            Visit::Enter(node) => *depth += is_counted(node),
            Visit::Leave(node) => *depth -= is_counted(node),
        }
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}
