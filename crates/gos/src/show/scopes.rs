//! What the cycles of each node count from.
//!
//! A kernel has one schedule for all its transitions, and its operations do not say where in the program they are.
//! Its ports do, so an iteration is taken to be all that its stores, its calls and its decision need. The same goes for
//! the transitions from one head of a process.

use std::collections::BTreeSet;

use gos_backend::internal::dataflow::controller::{Controller, Flow, HeadId, Loop, LoopId, START};
use gos_backend::internal::dataflow::{Design, Kind, NodeId};

/// A stretch of time with a cycle 0 of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    /// A run, until it reaches a loop.
    Run,
    /// One trip round an innermost loop.
    Iteration(LoopId),
    /// A transition that leaves a loop or lies between two.
    Transition,
    /// In a process, which has no other scopes: a transition from this head.
    Head(HeadId),
}

/// The scopes in which each node of the top graph works. Each has at least one.
pub struct Scopes(Vec<Vec<Scope>>);

/// Where the transitions start that have a use for something.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Heads {
    Unknown,
    One(HeadId),
    Several,
}

impl Heads {
    fn join(self, other: Heads) -> Heads {
        match (self, other) {
            (Heads::Unknown, known) | (known, Heads::Unknown) => known,
            _ if self == other => self,
            _ => Heads::Several,
        }
    }
}

impl Scopes {
    pub fn new(design: &Design) -> Self {
        let Some(controller) = &design.controller else {
            return Scopes(vec![vec![Scope::Run]; design.top.nodes.len()]);
        };
        let heads = heads(design, controller);
        let mut of_call = vec![Vec::new(); design.calls.len()];
        for (id, node) in design.top.nodes.iter_enumerated() {
            if let Kind::Send(call, _) | Kind::Receive(call, _) = node.kind {
                of_call[call.index()].push(id);
            }
        }
        let mut scopes = vec![Vec::new(); design.top.nodes.len()];
        let effects = match controller.flow.process {
            Some(_) => effects_of_heads(design, controller),
            None => effects_of_loops(design, controller),
        };
        for (scope, head, mut pending) in effects {
            while let Some(node) = pending.pop() {
                let is_foreign = matches!(heads[node.index()], Heads::One(other) if other != head)
                    || is_unused_stream(&controller.flow, &design.top[node].kind, head);
                if is_foreign || scopes[node.index()].last() == Some(&scope) {
                    continue;
                }
                scopes[node.index()].push(scope);
                pending.extend(&design.top[node].operands);
                if let Kind::Send(call, _) | Kind::Receive(call, _) = design.top[node].kind {
                    pending.extend(&of_call[call.index()]);
                }
            }
        }
        for (scopes, heads) in scopes.iter_mut().zip(heads).filter(|(scopes, _)| scopes.is_empty()) {
            scopes.push(match (heads, &controller.flow.process) {
                (Heads::One(head), Some(_)) => Scope::Head(head),
                (_, Some(process)) => Scope::Head(process.first_head.into()),
                (Heads::One(START), None) => Scope::Run,
                (_, None) => Scope::Transition,
            });
        }
        Scopes(scopes)
    }

    pub fn of(&self, node: NodeId) -> &[Scope] {
        &self.0[node.index()]
    }
}

/// Whether a node is the input of a stream on which no transition from `head` transfers.
fn is_unused_stream(flow: &Flow, kind: &Kind, head: HeadId) -> bool {
    let Kind::Input(at) = *kind else { return false };
    let passes = |region| flow.transitions.iter().any(|each| each.from == head && each.passes(region));
    flow.port_of(at).is_some_and(|(port, _)| !flow.transfers(port).any(passes))
}

/// A scope, the head at which it starts, and the nodes through which it has any effect.
type Effects = (Scope, HeadId, Vec<NodeId>);

/// For each head, the stores, calls, transfers and decisions of the transitions from it.
fn effects_of_heads(design: &Design, controller: &Controller) -> Vec<Effects> {
    let flow = &controller.flow;
    let of_head = |head: HeadId| {
        let own = flow.transitions.iter().filter(|transition| transition.from == head);
        let passed: BTreeSet<_> = own.flat_map(|transition| &transition.regions).collect();
        let is_own = |&id: &NodeId| match design.top[id].kind {
            Kind::Store(state) => passed.contains(&controller.ports[state].region),
            Kind::Send(call, _) | Kind::Receive(call, _) => {
                design.calls[call].region.is_some_and(|region| passed.contains(&region))
            }
            Kind::Output(at) => match controller.decided_by(at) {
                Some(transition) => flow.transitions[transition].from == head,
                None => flow.transfers(at as usize).any(|region| passed.contains(&region)),
            },
            _ => false,
        };
        (Scope::Head(head), head, design.top.nodes.indices().filter(is_own).collect())
    };
    flow.heads.indices().map(of_head).collect()
}

/// For each innermost loop, its stores, the ports of its calls and its decision to go round again.
fn effects_of_loops(design: &Design, controller: &Controller) -> Vec<Effects> {
    let flow = &controller.flow;
    let mut loop_of = vec![None; flow.regions.len()];
    for (id, each) in flow.loops.iter_enumerated().filter(|(id, _)| flow.is_innermost(*id)) {
        loop_of[each.regions.start.index()..each.regions.end.index()].fill(Some(id));
    }
    let mut effects = vec![Vec::new(); flow.loops.len()];
    for (id, node) in design.top.nodes.iter_enumerated() {
        let region = match node.kind {
            Kind::Store(state) => Some(controller.ports[state].region),
            Kind::Send(call, _) | Kind::Receive(call, _) => design.calls[call].region,
            Kind::Output(at) => controller
                .decided_by(at)
                .filter(|&transition| flow.transitions[transition].is_iteration)
                .and_then(|transition| flow.exits[transition]),
            _ => None,
        };
        if let Some(owner) = region.and_then(|region| loop_of[region.index()]) {
            effects[owner.index()].push(id);
        }
    }
    let with_head = |((id, each), nodes): ((LoopId, &Loop), _)| {
        Some((Scope::Iteration(id), flow.regions[each.regions.start].head?, nodes))
    };
    flow.loops.iter_enumerated().zip(effects).filter_map(with_head).collect()
}

fn heads(design: &Design, controller: &Controller) -> Vec<Heads> {
    let mut of_region = vec![Heads::Unknown; controller.flow.regions.len()];
    for transition in &controller.flow.transitions {
        for region in &transition.regions {
            of_region[region.index()] = of_region[region.index()].join(Heads::One(transition.from));
        }
    }
    let mut of_call: Vec<Heads> = design
        .calls
        .iter()
        .map(|call| call.region.map_or(Heads::Unknown, |region| of_region[region.index()]))
        .collect();
    let mut heads: Vec<Heads> = Vec::new();
    for node in &design.top.nodes {
        let of_operands = node.operands.iter().map(|id| heads[id.index()]).fold(Heads::Unknown, Heads::join);
        heads.push(match node.kind {
            Kind::Input(at) if let Some((port, _)) = controller.flow.port_of(at) => controller
                .flow
                .transfers(port)
                .map(|region| of_region[region.index()])
                .fold(Heads::Unknown, Heads::join),
            Kind::Input(at) if design.settings.contains(&at) => Heads::Unknown,
            Kind::Input(at) => Heads::One(controller.head_of(at).unwrap_or(START)),
            Kind::Load(state) | Kind::Store(state) => of_region[controller.ports[state].region.index()],
            Kind::Send(call, _) | Kind::Receive(call, _) => {
                if design.calls[call].region.is_none() {
                    of_call[call.index()] = of_call[call.index()].join(of_operands);
                }
                of_call[call.index()]
            }
            Kind::Output(at) if at <= controller.done && design.process().is_none() => {
                of_region[of_region.len() - 1]
            }
            _ => of_operands,
        });
    }
    heads
}
