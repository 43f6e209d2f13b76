//! The constraints with their sizes known: each bound is a list of products of stages.

use index_vec::{IndexVec, index_vec};

use super::layout;
use super::words::{Assignment, Symbol, Word, Words};
use crate::constraints::{BoundId, Extent};
use crate::least::{Model, Products};
use crate::ports;
use crate::semiring::{self, Schedule, Semiring, Stage};
use crate::sizes::Constrained;
use crate::term::{BinderId, NodeId, Role};

/// One run of a node, relative to some node above it.
#[derive(Clone, Debug)]
pub struct Run {
    /// Its place among the runs of its identifier.
    pub index: usize,
    pub node: NodeId,
    pub word: Word,
}

/// Uses that must divide into `copies` pipelines.
pub struct PipeConstraint {
    pub name: BinderId,
    pub uses: Vec<Run>,
    pub copies: u32,
}

pub struct Problem<'a> {
    pub constrained: &'a Constrained<'a>,
    /// The stages that the source writes.
    pub written: Assignment,
    /// A stage for every symbol, from the layout in program order.
    pub laid_out: Assignment,
    pub bounds: Model<Words>,
    /// The runs of each identifier, relative to its binder.
    pub uses: IndexVec<BinderId, Vec<Run>>,
    has_port_per_use: IndexVec<BinderId, bool>,
}

impl<'a> Problem<'a> {
    pub fn new(
        constrained: &'a Constrained<'a>,
        sizes: &Model<usize>,
        layout: &IndexVec<BoundId, Stage>,
    ) -> Self {
        let Constrained { term, system, fixpoint, .. } = constrained;
        let (mut written, mut laid_out) = (Assignment::new(), Assignment::new());
        let mut symbol = |stage: Stage, is_written: bool| {
            written.push(is_written.then(|| stage.clone()));
            laid_out.push(Some(stage))
        };
        let mut start = Model::with_capacity(system.bounds.len());
        for (id, bound) in system.bounds.iter_enumerated() {
            start.push(match &bound.extent {
                Extent::Whole => Words::one(),
                Extent::Once | Extent::AtLeastOnce => Words::from_iter([symbol(layout[id].clone(), false)]),
                Extent::Written(schedule) => {
                    let schedule: Schedule = semiring::written(schedule);
                    schedule.in_order().into_iter().map(|stage| symbol(stage.clone(), true)).collect()
                }
                Extent::Least if is_join(constrained, id) => {
                    (0..sizes[id]).map(|index| symbol(layout::part(index, sizes[id]), false)).collect()
                }
                Extent::Least => Words::zero(),
            });
        }
        let bounds = fixpoint
            .solve(start, |bound| !is_join(constrained, bound), |_, _| true)
            .expect("the sizes are finite");
        let mut products = Products::new(system);
        let mut uses: IndexVec<BinderId, Vec<Run>> = index_vec![Vec::new(); system.entries.len()];
        for (name, entry) in system.entries.iter_enumerated() {
            for &node in &entry.uses {
                let words = products.between(&bounds, entry.home, node).0;
                let indices = uses[name].len()..;
                uses[name].extend(indices.zip(words).map(|(index, word)| Run { index, node, word }));
            }
        }
        Problem {
            constrained,
            written,
            laid_out,
            bounds,
            uses,
            has_port_per_use: ports::has_port_per_use(term),
        }
    }

    /// What `Pipe` binds. A reader fans out, so each of its occurrences stands alone.
    pub fn pipe_constraints(&self) -> impl Iterator<Item = PipeConstraint> {
        let contended = self.uses.iter_enumerated().filter(|&(name, _)| !self.has_port_per_use[name]);
        let pipes = contended.flat_map(|(name, uses)| {
            let role = &self.constrained.term.binders[name].role;
            let copies = if let Role::Shared { copies, .. } = *role { copies } else { 1 };
            let together =
                move |one: &Run, next: &Run| one.node == next.node || !matches!(role, Role::Reader);
            uses.chunk_by(together).map(move |uses| PipeConstraint { name, uses: uses.to_vec(), copies })
        });
        pipes.filter(|pipe| pipe.uses.len() > pipe.copies as usize)
    }

    /// Whether `Pipe` binds a bound that several parameters have.
    pub fn must_be_pipeline(&self, bound: BoundId) -> bool {
        self.constrained.fixpoint.identifiers(bound).iter().any(|&name| !self.has_port_per_use[name])
    }

    /// The symbol of a bound that is one unknown use.
    pub fn symbol(&self, bound: BoundId) -> Symbol {
        self.bounds[bound].0[0][0]
    }

    /// The written stages, and those of the layout wherever it cannot be at fault: outside the arguments that
    /// have a written schedule or must agree with others on a type. `None` if that settles nothing more.
    pub fn mostly_laid_out(&self) -> Option<Assignment> {
        let Constrained { term, system, .. } = self.constrained;
        let mut known = self.written.clone();
        let mut is_constrained = index_vec![false; term.nodes.len()];
        for (node, position) in system.positions.iter_enumerated().rev() {
            let inherited = position.parent.is_some_and(|parent| is_constrained[parent]);
            let extent = &system.bounds[position.bound].extent;
            let mut binders = term.nodes[node].binders.iter();
            is_constrained[node] = inherited
                || matches!(extent, Extent::Written(_))
                || binders.any(|&name| self.has_own_stages(system.entries[name].ty.bound));
            if !inherited && matches!(extent, Extent::Once) {
                let symbol = self.symbol(position.bound);
                known[symbol].clone_from(&self.laid_out[symbol]);
            }
        }
        (known != self.written).then_some(known)
    }

    /// Whether a bound has stages of its own, among which each use must find one.
    pub fn has_own_stages(&self, bound: BoundId) -> bool {
        is_join(self.constrained, bound)
            || matches!(self.constrained.system.bounds[bound].extent, Extent::Written(_))
    }
}

/// Whether a bound is unknown and must include the uses of several identifiers, so that it is no one's sum.
pub fn is_join(constrained: &Constrained, bound: BoundId) -> bool {
    matches!(constrained.system.bounds[bound].extent, Extent::Least)
        && constrained.fixpoint.identifiers(bound).len() > 1
}
