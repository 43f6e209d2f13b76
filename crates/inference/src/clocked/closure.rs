//! The cheapest set that is closed under some implications, by a minimum cut.

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::algo::maximum_flow::dinics;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

const NEVER: u64 = 1 << 50;

pub type Choice = NodeIndex;

pub struct Closure {
    network: DiGraph<(), u64>,
    source: Choice,
    sink: Choice,
}

impl Closure {
    pub fn new() -> Self {
        let mut network = DiGraph::new();
        Closure { source: network.add_node(()), sink: network.add_node(()), network }
    }

    pub fn choice(&mut self) -> Choice {
        self.network.add_node(())
    }

    pub fn saves(&mut self, choice: Choice, amount: u32) {
        self.network.add_edge(self.source, choice, amount.into());
    }

    pub fn costs(&mut self, choice: Choice, amount: u32) {
        self.network.add_edge(choice, self.sink, amount.into());
    }

    /// `None` is a choice that cannot be made.
    pub fn implies(&mut self, choice: Choice, needed: Option<Choice>) {
        self.network.add_edge(choice, needed.unwrap_or(self.sink), NEVER);
    }

    /// Whether each choice is in the smallest of the cheapest sets.
    pub fn solve(self) -> impl Fn(Choice) -> bool {
        let (_, flows) = dinics(&self.network, self.source, self.sink);
        let mut chosen = vec![false; self.network.node_count()];
        let mut pending = vec![self.source];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut chosen[node.index()], true) {
                let edges = |direction| self.network.edges_directed(node, direction);
                let with_room = edges(Outgoing).filter(|edge| flows[edge.id().index()] < *edge.weight());
                let in_use = edges(Incoming).filter(|edge| flows[edge.id().index()] > 0);
                pending.extend(with_room.map(|edge| edge.target()).chain(in_use.map(|edge| edge.source())));
            }
        }
        move |choice| chosen[choice.index()]
    }
}
