//! Hindley–Milner inference of shapes: types built from `exp`, `com`, `var` and `->`, without widths.

mod infer;
mod mismatch;
mod table;

use std::rc::Rc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

pub(crate) use infer::infer;
use table::{Node, NodeId, Table};

use crate::syntax::ast::{BinderId, TermId};
use crate::{Diagnostic, Limits, Span, with_stack};

/// A shape that takes no argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    /// Gives a value.
    Exp,
    /// Gives nothing.
    Com,
    /// Can be read and written.
    Var,
}

/// A solved shape: `parameters[0] -> parameters[1] -> … -> result`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape {
    /// The shapes of its arguments.
    pub parameters: Vec<Shape>,
    /// Its shape when all are given.
    pub result: Base,
}

/// One copy of the polymorphic `def`s around a term: what their unknown shapes stand for there.
#[derive(Clone, Debug, Default)]
pub struct Instance(Option<Rc<Frame>>);

#[derive(Debug)]
struct Frame {
    /// The use of the `def` that made this copy.
    name: TermId,
    at_use: Instance,
    at_definition: Instance,
}

/// The shapes of a design.
#[derive(Debug)]
pub struct Shapes {
    table: Table,
    binders: IndexVec<BinderId, Option<(NodeId, Span)>>,
    /// What the generic shapes of a `def` became at a use. Kept only where a `share` can depend on it.
    substitutions: FxHashMap<TermId, FxHashMap<NodeId, NodeId>>,
    limits: Limits,
}

/// The fuel that one node of a [`Shape`] counts for, which bounds the memory that a shape takes.
const FUEL_PER_NODE: u64 = 32;

impl Shapes {
    /// The shape of the top definition, or of a `share` in one copy of the `def`s around it. What nothing
    /// constrains is `exp`.
    pub fn of(&self, binder: BinderId, within: &Instance) -> Result<Shape, Diagnostic> {
        let (node, span) = self.binders[binder].expect("a design without errors has all its shapes");
        self.solve(node, within, 0, &mut (self.limits.steps / FUEL_PER_NODE))
            .map_err(|limit| limit.label(span, ""))
    }

    /// The instance in which to read the body of the `def` that the term `name` uses.
    pub fn enter(&self, name: TermId, at_use: &Instance, at_definition: &Instance) -> Instance {
        if !self.substitutions.contains_key(&name) {
            return at_definition.clone();
        }
        Instance(Some(Rc::new(Frame { name, at_use: at_use.clone(), at_definition: at_definition.clone() })))
    }

    /// The most general shape of a binder, such as `('a -> 'a) -> 'a -> 'a`.
    pub fn describe(&self, binder: BinderId) -> Option<String> {
        let [text] = self.table.show([self.binders[binder]?.0]);
        Some(text)
    }

    fn solve(
        &self,
        node: NodeId,
        within: &Instance,
        depth: u64,
        room: &mut u64,
    ) -> Result<Shape, Diagnostic> {
        *room = room.checked_sub(1).ok_or_else(|| too_large(&self.limits))?;
        if depth > self.limits.nesting {
            let message =
                format!("this shape is nested deeper than the limit of {} levels", self.limits.nesting);
            return Err(
                Diagnostic::error(message).help("simplify it, or raise the limit with `--max-nesting`")
            );
        }
        let mut parameters = Vec::new();
        let (mut node, mut within) = (node, within);
        loop {
            node = self.table.root(node);
            match self.table[node] {
                Node::Base(result) => return Ok(Shape { parameters, result }),
                Node::Stream => return Ok(Shape { parameters, result: Base::Var }),
                Node::Arrow(parameter, result) => {
                    parameters.push(with_stack(|| self.solve(parameter, within, depth + 1, room))?);
                    node = result;
                }
                _ => match self.substitute(node, within) {
                    Some(found) => (node, within) = found,
                    None => return Ok(Shape { parameters, result: Base::Exp }),
                },
            }
        }
    }

    /// What a generic shape stands for, and the instance in which to read that.
    fn substitute<'a>(&self, generic: NodeId, within: &'a Instance) -> Option<(NodeId, &'a Instance)> {
        let mut frames = std::iter::successors(within.0.as_deref(), |frame| frame.at_definition.0.as_deref());
        frames.find_map(|frame| Some((*self.substitutions[&frame.name].get(&generic)?, &frame.at_use)))
    }
}

fn too_large(limits: &Limits) -> Diagnostic {
    Diagnostic::error(format!("working out this shape passes the limit of {} steps", limits.steps))
        .help("annotate the parameters of the functions involved, or raise the limit with `--max-steps`")
}
