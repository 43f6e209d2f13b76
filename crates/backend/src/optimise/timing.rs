//! Estimates of when values arrive, made before there is a schedule.

use gos_frontend::core::MemoryId;
use index_vec::{IndexVec, index_vec};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use crate::dataflow::{CallId, Design, Graph, Kind, NodeId, StateId, UnitId, UnitKind};
use crate::delay::DelayModel;
use crate::options::Options;

/// What the passes assume about the time that operations and calls take.
pub struct Timing {
    pub model: DelayModel,
    /// The picoseconds of a cycle that logic may use.
    pub cycle: u64,
    pub turns: IndexVec<CallId, Turn>,
}

/// When a call is likely to run, if the calls of its unit take their turns in order.
pub struct Turn {
    pub unit: UnitId,
    /// Cycles after the unit's first call.
    pub round: u32,
    /// The memory that the unit is a port of.
    memory: Option<MemoryId>,
}

impl Timing {
    pub fn new(design: &Design, options: &Options) -> Self {
        let model = DelayModel::of(options.target);
        let mut earlier: IndexVec<UnitId, u32> = index_vec![0; design.units.len()];
        let turn = |unit: UnitId| {
            let round = earlier[unit] / design.units[unit].copies.max(1);
            earlier[unit] += 1;
            let memory = match design.units[unit].kind {
                UnitKind::ReadPort(memory) | UnitKind::WritePort(memory) => Some(memory),
                _ => None,
            };
            Turn { unit, round, memory }
        };
        let turns = design.calls.iter().map(|call| call.unit).map(turn).collect();
        Timing { cycle: model.budget(options.clock_mhz).into(), model, turns }
    }

    /// The time from a node's operands to its value. A call counts as one cycle.
    fn delay(&self, graph: &Graph, id: NodeId) -> u64 {
        match graph[id].kind {
            Kind::Receive(..) => self.cycle,
            _ => self.model.node(graph, id).into(),
        }
    }
}

/// The picoseconds from the start of a run to each value of a graph that is still growing.
pub struct Arrivals<'a> {
    timing: &'a Timing,
    times: IndexVec<NodeId, u64>,
    sent: FxHashMap<CallId, u64>,
}

impl<'a> Arrivals<'a> {
    pub fn new(timing: &'a Timing) -> Self {
        Arrivals { timing, times: IndexVec::new(), sent: FxHashMap::default() }
    }

    pub fn of(&mut self, graph: &Graph, id: NodeId) -> u64 {
        while self.times.len_idx() <= id {
            let next = self.times.len_idx();
            let mut start = graph[next].operands.iter().map(|&operand| self.times[operand]).fold(0, u64::max);
            if let Kind::Send(call, _) | Kind::Receive(call, _) = graph[next].kind {
                let turn = u64::from(self.timing.turns[call].round) * self.timing.cycle;
                let sent = self.sent.entry(call).or_insert(turn);
                *sent = start.max(*sent);
                start = *sent;
            }
            self.times.push(start + self.timing.delay(graph, next));
        }
        self.times[id]
    }
}

/// The loops that lead from one run to the next through a state or a memory.
#[derive(Default)]
pub struct Loops {
    /// For each node on a loop, the loop's number and the picoseconds from its start to the node's value.
    places: FxHashMap<NodeId, (usize, u64)>,
}

/// What carries a sink's value to the nodes that see it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Channel {
    State(StateId),
    Call(CallId),
    Memory(MemoryId),
}

impl Loops {
    pub fn new(graph: &Graph, timing: &Timing) -> Self {
        let mut loops = Loops::default();
        let has_store = graph.nodes.iter().any(|node| match node.kind {
            Kind::Store(_) => true,
            Kind::Send(call, _) => timing.turns[call].memory.is_some(),
            _ => false,
        });
        let components = if has_store { kosaraju_scc(&dependences(graph, timing)) } else { Vec::new() };
        for (number, mut members) in components.into_iter().filter(|members| members.len() > 1).enumerate() {
            members.sort_unstable();
            for id in members.iter().map(|member| NodeId::new(member.index())) {
                let Some(node) = graph.nodes.get(id) else { break };
                let on_loop = node.operands.iter().filter_map(|operand| loops.places.get(operand));
                let start = on_loop.filter(|place| place.0 == number).map(|place| place.1).fold(0, u64::max);
                loops.places.insert(id, (number, start + timing.delay(graph, id)));
            }
        }
        loops
    }

    /// How far along the loop of `reader` a value arrives; `None` if it comes from outside that loop.
    pub fn lateness(&self, value: NodeId, reader: NodeId) -> Option<u64> {
        let (&(number, time), &(readers, _)) = (self.places.get(&value)?, self.places.get(&reader)?);
        (number == readers).then_some(time)
    }
}

/// The nodes of a graph, and after them one vertex for each channel.
fn dependences(graph: &Graph, timing: &Timing) -> DiGraph<(), ()> {
    let mut channels = FxHashMap::default();
    let mut vertex = |channel: Channel| {
        let next = (graph.nodes.len() + channels.len()) as u32;
        *channels.entry(channel).or_insert(next)
    };
    let mut edges = Vec::new();
    for (id, node) in graph.nodes.iter_enumerated() {
        edges.extend(node.operands.iter().map(|operand| (operand.raw(), id.raw())));
        let channel = match node.kind {
            Kind::Load(state) | Kind::Store(state) => Channel::State(state),
            Kind::Send(call, _) | Kind::Receive(call, _) => {
                timing.turns[call].memory.map_or(Channel::Call(call), Channel::Memory)
            }
            _ => continue,
        };
        edges.push(if node.kind.is_sink() {
            (id.raw(), vertex(channel))
        } else {
            (vertex(channel), id.raw())
        });
    }
    DiGraph::from_edges(edges)
}
