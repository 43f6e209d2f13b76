//! The least solution of the constraints in any semiring, by iteration from zero.

use index_vec::{IndexVec, index_vec};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::constraints::{Bound, BoundId, Entry, Extent, System};
use crate::semiring::{self, Semiring};
use crate::term::{BinderId, NodeId};

/// Bounds that depend on each other get this many rounds each to settle, and as many again.
const ROUNDS_FOR_EACH_BOUND: usize = 8;

/// A resource for each variable.
pub type Model<S> = IndexVec<BoundId, S>;

/// A bound that grew past what was allowed.
#[derive(Clone, Copy, Debug)]
pub struct Overflow {
    pub bound: BoundId,
    /// Whether it must include a multiple of itself.
    pub circular: bool,
}

/// Where iteration starts: what is known of each bound, `single` for each unknown stage, and otherwise zero.
pub fn start<S: Semiring>(system: &System, mut single: impl FnMut(BoundId) -> S) -> Model<S> {
    let first = |(id, bound): (BoundId, &Bound)| match &bound.extent {
        Extent::Whole => S::one(),
        Extent::Once | Extent::AtLeastOnce => single(id),
        Extent::Written(schedule) => semiring::written(schedule),
        Extent::Least => S::zero(),
    };
    system.bounds.iter_enumerated().map(first).collect()
}

/// The products of the bounds on the way from a node down to others. They are kept, so deep terms stay linear.
pub struct Products<'a, S> {
    system: &'a System,
    known: FxHashMap<(NodeId, NodeId), S>,
}

impl<'a, S: Semiring> Products<'a, S> {
    pub fn new(system: &'a System) -> Self {
        Products { system, known: FxHashMap::default() }
    }

    /// How `node` is used within one run of `home`.
    pub fn between(&mut self, model: &Model<S>, home: NodeId, node: NodeId) -> S {
        let mut path: SmallVec<[NodeId; 8]> = SmallVec::new();
        let mut at = node;
        while at != home && !self.known.contains_key(&(home, at)) {
            path.push(at);
            at = self.system.positions[at].parent.expect("a use is below its binder");
        }
        let mut product = self.known.get(&(home, at)).cloned().unwrap_or_else(S::one);
        for (steps_left, &at) in path.iter().enumerate().rev() {
            product = product.times(&model[self.system.positions[at].bound]);
            if steps_left > 0 {
                self.known.insert((home, at), product.clone());
            }
        }
        product
    }

    /// The sum of an identifier's uses.
    pub fn sum(&mut self, model: &Model<S>, entry: &Entry) -> S {
        entry.uses.iter().fold(S::zero(), |sum, &node| sum.plus(&self.between(model, entry.home, node)))
    }
}

/// The bounds that follow from the others, in an order in which to compute them.
pub struct Fixpoint<'a> {
    system: &'a System,
    /// The used identifiers that have each bound.
    identifiers: IndexVec<BoundId, SmallVec<[BinderId; 1]>>,
    sccs: Vec<Scc>,
}

/// A strongly connected component: bounds that depend on each other, and otherwise only on earlier ones.
struct Scc {
    bounds: Vec<BoundId>,
    circular: bool,
}

impl<'a> Fixpoint<'a> {
    pub fn new(system: &'a System) -> Self {
        let mut identifiers: IndexVec<BoundId, SmallVec<_>> =
            index_vec![SmallVec::new(); system.bounds.len()];
        for (name, entry) in system.entries.iter_enumerated().filter(|(_, entry)| !entry.uses.is_empty()) {
            identifiers[entry.ty.bound].push(name);
        }
        let graph = dependencies(system);
        let scc = |members: Vec<NodeIndex>| Scc {
            circular: members.len() > 1 || graph.contains_edge(members[0], members[0]),
            bounds: members.into_iter().map(|member| graph[member]).collect(),
        };
        Fixpoint { system, identifiers, sccs: kosaraju_scc(&graph).into_iter().map(scc).collect() }
    }

    /// The identifiers whose uses a bound must include.
    pub fn identifiers(&self, bound: BoundId) -> &[BinderId] {
        &self.identifiers[bound]
    }

    /// Raises each bound of `model` that `grows` until it includes its uses, as long as it `fits`.
    pub fn solve<S: Semiring>(
        &self,
        mut model: Model<S>,
        grows: impl Fn(BoundId) -> bool,
        fits: impl Fn(BoundId, &S) -> bool,
    ) -> Result<Model<S>, Overflow> {
        let mut settled = Products::new(self.system);
        for &Scc { ref bounds, circular } in &self.sccs {
            let mut rounds_left = ROUNDS_FOR_EACH_BOUND * (bounds.len() + ROUNDS_FOR_EACH_BOUND);
            let mut again = true;
            while std::mem::take(&mut again) {
                for &bound in bounds.iter().filter(|&&bound| grows(bound)) {
                    let products = if circular { &mut Products::new(self.system) } else { &mut settled };
                    let changed = self.raise(&mut model, bound, products);
                    if changed && (rounds_left == 0 || !fits(bound, &model[bound])) {
                        return Err(Overflow { bound, circular });
                    }
                    again |= changed && circular;
                }
                rounds_left = rounds_left.saturating_sub(1);
            }
        }
        Ok(model)
    }

    fn raise<S: Semiring>(&self, model: &mut Model<S>, bound: BoundId, products: &mut Products<S>) -> bool {
        let mut changed = false;
        for &name in &self.identifiers[bound] {
            let sum = products.sum(model, &self.system.entries[name]);
            if !model[bound].includes(&sum) {
                model[bound] = std::mem::replace(&mut model[bound], S::zero()).join(&sum);
                changed = true;
            }
        }
        changed
    }
}

/// An edge from each least bound to those that its uses are multiplied by.
fn dependencies(system: &System) -> DiGraph<BoundId, ()> {
    let mut graph = DiGraph::new();
    let bounds = system.bounds.iter_enumerated();
    let vertices: IndexVec<BoundId, Option<NodeIndex>> =
        bounds.map(|(id, bound)| matches!(bound.extent, Extent::Least).then(|| graph.add_node(id))).collect();
    // The nearest node at or above each whose bound is a least one. A parent comes after its arguments.
    let mut nearest: IndexVec<NodeId, Option<(NodeId, NodeIndex)>> = index_vec![None; system.positions.len()];
    for (node, position) in system.positions.iter_enumerated().rev() {
        let own = vertices[position.bound].map(|vertex| (node, vertex));
        nearest[node] = own.or_else(|| nearest[position.parent?]);
    }
    let mut seen_by: IndexVec<NodeId, Option<BinderId>> = index_vec![None; system.positions.len()];
    for (name, entry) in system.entries.iter_enumerated() {
        let Some(dependent) = vertices[entry.ty.bound] else { continue };
        for &node in &entry.uses {
            let above =
                std::iter::successors(nearest[node], |&(at, _)| nearest[system.positions[at].parent?]);
            for (_, factor) in
                above.take_while(|&(at, _)| at < entry.home && seen_by[at].replace(name) != Some(name))
            {
                graph.add_edge(dependent, factor, ());
            }
        }
    }
    graph
}
