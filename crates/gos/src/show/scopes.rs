//! What the cycles of each node count from.
//!
//! A kernel has one schedule for all its transitions, and its operations do not say where in the program they are.
//! Its ports do, so an iteration is taken to be all that its stores, its calls and its decision need.

use gos_backend::internal::dataflow::controller::{Controller, HeadId, LoopId, START};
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
        for (id, mut pending) in controller.flow.loops.indices().zip(effects(design, controller)) {
            let Some(head) = controller.flow.regions[controller.flow.loops[id].regions.start].head else {
                continue;
            };
            while let Some(node) = pending.pop() {
                let is_foreign = matches!(heads[node.index()], Heads::One(other) if other != head);
                if is_foreign || scopes[node.index()].last() == Some(&Scope::Iteration(id)) {
                    continue;
                }
                scopes[node.index()].push(Scope::Iteration(id));
                pending.extend(&design.top[node].operands);
                if let Kind::Send(call, _) | Kind::Receive(call, _) = design.top[node].kind {
                    pending.extend(&of_call[call.index()]);
                }
            }
        }
        for (scopes, heads) in scopes.iter_mut().zip(heads).filter(|(scopes, _)| scopes.is_empty()) {
            scopes.push(if heads == Heads::One(START) { Scope::Run } else { Scope::Transition });
        }
        Scopes(scopes)
    }

    pub fn of(&self, node: NodeId) -> &[Scope] {
        &self.0[node.index()]
    }
}

/// For each loop, if it is innermost, its stores, the ports of its calls and its decision to go round again.
fn effects(design: &Design, controller: &Controller) -> Vec<Vec<NodeId>> {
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
    effects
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
            Kind::Input(at) => Heads::One(controller.head_of(at).unwrap_or(START)),
            Kind::Load(state) | Kind::Store(state) => of_region[controller.ports[state].region.index()],
            Kind::Send(call, _) | Kind::Receive(call, _) => {
                if design.calls[call].region.is_none() {
                    of_call[call.index()] = of_call[call.index()].join(of_operands);
                }
                of_call[call.index()]
            }
            Kind::Output(at) if at <= controller.done => of_region[of_region.len() - 1],
            _ => of_operands,
        });
    }
    heads
}
