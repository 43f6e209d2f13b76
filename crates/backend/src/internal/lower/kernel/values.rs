//! What a value of the program is in each region of the kernel.

use gos_frontend::op::Op;
use gos_frontend::with_stack;
use rustc_hash::FxHashMap;

use super::Converter;
use crate::internal::dataflow::controller::RegionId;
use crate::internal::dataflow::{Kind, NodeId, Origin, StateId};
use crate::internal::lower::trace::Cursor;

/// Something that one region sets and others read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Variable {
    Location(StateId),
    /// A node of the old trace, which only its own region sets.
    Value(NodeId),
}

/// What a variable holds as a region starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reaching {
    /// What its register held when the transition started.
    Stored,
    Node(NodeId),
}

impl Converter<'_> {
    /// A node of the old trace, as `region` reads it.
    pub(super) fn value(&mut self, id: NodeId, region: RegionId) -> NodeId {
        let (node, home) = (&self.old.graph[id], self.old.region_of(id));
        match node.kind {
            Kind::Const(ref bits) => self.new.constant(bits.clone(), node.width, node.origin.span),
            Kind::Input(at) if self.old.settings.contains(&at) => self.input(at, node.origin.clone()),
            Kind::Load(state) if !self.is_set_between(state, home, region) => match self.only_constant(state)
            {
                Some(constant) => self.value(constant, region),
                None => self.read(Variable::Location(state), region),
            },
            _ if home == region => self.copies[id].expect("a region is built in order"),
            // A register is spent on what wiring is made from, which is never wider and often serves several.
            Kind::Op(op) if op.is_wiring() || self.decodes_a_variable(id, region) => {
                self.local_wiring.get(&(id, region)).copied().unwrap_or_else(|| {
                    let operands: Vec<NodeId> = node
                        .operands
                        .iter()
                        .map(|&operand| with_stack(|| self.value(operand, region)))
                        .collect();
                    let copy = self.new.op(&mut Cursor::top(node.origin.clone()), op, &operands, node.width);
                    self.local_wiring.insert((id, region), copy);
                    copy
                })
            }
            _ => self.read(Variable::Value(id), region),
        }
    }

    /// Whether a node compares a constant with a variable that `region` still finds unchanged. An index has one such
    /// node for each element, and they take less room than their registers would.
    fn decodes_a_variable(&self, id: NodeId, region: RegionId) -> bool {
        let graph = &self.old.graph;
        let (Some(Op::Eq), None, &[mut index, constant]) =
            (graph[id].op(), self.old.owners[id], &graph[id].operands[..])
        else {
            return false;
        };
        while let (Some(Op::Extend { .. } | Op::Slice { .. }), &[whole]) =
            (graph[index].op(), &graph[index].operands[..])
        {
            index = whole;
        }
        graph.constant(constant).is_some()
            && matches!(graph[index].kind, Kind::Load(state) if !self.is_set_between(state, self.old.region_of(index), region))
    }

    /// Whether a location may change after `home` has started, and before `region` does.
    fn is_set_between(&self, state: StateId, home: RegionId, region: RegionId) -> bool {
        let entered = self
            .flow
            .loops
            .iter()
            .find(|each| each.regions.contains(&region) && !each.regions.contains(&home));
        let end = entered.map_or(region, |each| each.regions.end);
        self.assignments.get(&state).is_some_and(|sets| sets.range(home..end).next().is_some())
    }

    /// The one constant that a local variable is ever given.
    fn only_constant(&self, state: StateId) -> Option<NodeId> {
        let mut values =
            self.assignments.get(&state).filter(|_| !self.old.states[state].is_persistent)?.values();
        let first = *values.next()?;
        (self.old.graph.constant(first).is_some() && values.all(|&value| value == first)).then_some(first)
    }

    fn read(&mut self, variable: Variable, region: RegionId) -> NodeId {
        match self.reaching(variable, region) {
            Reaching::Stored => self.load(variable, region),
            Reaching::Node(node) => node,
        }
    }

    /// What a region leaves in a variable, if it sets it.
    pub(super) fn assigned(&self, variable: Variable, region: RegionId) -> Option<NodeId> {
        match variable {
            Variable::Location(state) => self.assignments.get(&state)?.get(&region).copied(),
            Variable::Value(id) => (self.old.region_of(id) == region).then_some(id),
        }
    }

    fn reaching(&mut self, variable: Variable, region: RegionId) -> Reaching {
        if let Some(&known) = self.reaching.get(&(variable, region)) {
            return known;
        }
        let predecessors = &self.order.predecessors[region];
        let left_by = |&from: &RegionId| {
            with_stack(|| match self.assigned(variable, from) {
                Some(value) => (from, Reaching::Node(self.value(value, from))),
                None => (from, self.reaching(variable, from)),
            })
        };
        let mut ways: Vec<(RegionId, Reaching)> = predecessors.iter().map(left_by).collect();
        // The last way needs no guard, and that of a back edge would come latest.
        let mut reaching = ways.pop().map_or(Reaching::Stored, |(_, last)| last);
        ways.retain(|&(_, way)| way != reaching);
        while let Some(&(_, way)) = ways.last() {
            let [then, otherwise] = [way, reaching].map(|value| match value {
                Reaching::Stored => self.load(variable, region),
                Reaching::Node(node) => node,
            });
            let edges: Vec<NodeId> = ways
                .extract_if(.., |(_, other)| *other == way)
                .map(|(from, _)| self.edge(from, region))
                .collect();
            let (guard, origin) = (self.gate(region, "passes", Op::Or, &edges), self.origin(variable));
            let chosen = self.new.select(&mut Cursor::top(origin), guard, then, otherwise);
            reaching = Reaching::Node(chosen);
        }
        self.reaching.insert((variable, region), reaching);
        reaching
    }

    pub(super) fn origin(&self, variable: Variable) -> Origin {
        match variable {
            Variable::Location(state) => self.old.states[state].origin(),
            Variable::Value(id) => self.old.graph[id].origin.clone(),
        }
    }

    /// The values that the last region leaves in variables that are registers anyway.
    pub(super) fn final_values(&self) -> FxHashMap<NodeId, StateId> {
        let last = self.flow.regions.last_idx();
        let left = |&variable: &Variable| match variable {
            Variable::Location(state) => Some((self.assigned(variable, last)?, state)),
            Variable::Value(_) => None,
        };
        self.variables.iter().filter_map(left).collect()
    }

    /// The variable that holds a value once the `last` region has ended, so that no other register need show it.
    pub(super) fn holder(
        &self,
        id: NodeId,
        last: RegionId,
        final_values: &FxHashMap<NodeId, StateId>,
    ) -> Option<Variable> {
        let (node, home) = (&self.old.graph[id], self.old.region_of(id));
        match node.kind {
            Kind::Const(_) => None,
            _ if final_values.contains_key(&id) => Some(Variable::Location(final_values[&id])),
            Kind::Load(state) if !self.is_set_between(state, home, last + 1) => {
                self.only_constant(state).is_none().then_some(Variable::Location(state))
            }
            Kind::Op(op) if op.is_wiring() => None,
            _ => (home != last).then_some(Variable::Value(id)),
        }
    }
}
