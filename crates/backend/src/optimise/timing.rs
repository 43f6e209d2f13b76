//! Estimates of when values arrive, made before there is a schedule.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::dataflow::{CallId, Design, Graph, Kind, NodeId, UnitId};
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
}

impl Timing {
    pub fn new(design: &Design, options: &Options) -> Self {
        let model = DelayModel::of(options.target);
        let mut earlier: IndexVec<UnitId, u32> = index_vec![0; design.units.len()];
        let turn = |unit: UnitId| {
            let round = earlier[unit] / design.units[unit].copies.max(1);
            earlier[unit] += 1;
            Turn { unit, round }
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
            if let Some(call) = graph[next].kind.call() {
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

/// Where values lie on the loops of a design.
#[derive(Default)]
pub struct Loops {
    /// For each node on a loop, the loop's number and the picoseconds from its start to the node's value.
    places: FxHashMap<NodeId, (usize, u64)>,
}

impl Loops {
    pub fn new(design: &Design, timing: &Timing) -> Self {
        let (graph, mut loops) = (&design.top, Loops::default());
        for (number, members) in design.loops().into_iter().enumerate() {
            for id in members {
                let on_loop = graph[id].operands.iter().filter_map(|operand| loops.places.get(operand));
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
