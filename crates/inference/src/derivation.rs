//! A solved typing derivation: the term with a resource for every variable.

use gos_frontend::core::Ground;
use index_vec::IndexVec;

use crate::constraints::{BoundId, Bounded, System};
use crate::term::{BinderId, NodeId};

/// `J·θ` with resources for bounds.
#[derive(Clone, Debug, PartialEq)]
pub struct Typed<S> {
    /// `J`.
    pub bound: S,
    /// The parameters of `θ`.
    pub parameters: Vec<Typed<S>>,
    /// The result of `θ`.
    pub result: Ground,
}

/// Everything that the typing rules need beside the term. It does not mention the constraints, so the
/// checker trusts neither them nor their solver.
#[derive(Clone, Debug)]
pub struct Derivation<S> {
    /// The bound at which each node is used by its parent; 1 for the root.
    pub arguments: IndexVec<NodeId, S>,
    /// The context entry of each identifier. An acceptor's type lists no parameter, since each use has its own.
    pub binders: IndexVec<BinderId, Typed<S>>,
}

impl<S: Clone> Derivation<S> {
    /// Substitutes a model of `system`.
    pub fn new(system: &System, model: &IndexVec<BoundId, S>) -> Self {
        Derivation {
            arguments: system.positions.iter().map(|position| model[position.bound].clone()).collect(),
            binders: system.entries.iter().map(|entry| substitute(&entry.ty, model)).collect(),
        }
    }
}

fn substitute<S: Clone>(ty: &Bounded, model: &IndexVec<BoundId, S>) -> Typed<S> {
    let parameter = |parameter| gos_frontend::with_stack(|| substitute(parameter, model));
    let parameters = ty.parameters().iter().map(parameter).collect();
    Typed { bound: model[ty.bound].clone(), parameters, result: ty.result }
}
