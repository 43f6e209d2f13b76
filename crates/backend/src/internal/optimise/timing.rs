//! Estimates of when values arrive, made before there is a schedule.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::internal::dataflow::{CallId, Design, Graph, Kind, NodeId, UnitId};
use crate::internal::delay::DelayModel;
use crate::internal::options::Options;

/// What the passes assume about the time that operations and calls take.
pub struct Timing {
    pub model: DelayModel,
    /// The picoseconds of a cycle that logic may use.
    pub cycle: u64,
    pub expected: IndexVec<CallId, ExpectedTurn>,
}

/// When a call is likely to run, if the calls of its unit take their turns in order.
pub struct ExpectedTurn {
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
            ExpectedTurn { unit, round }
        };
        let expected = design.calls.iter().map(|call| call.unit).map(turn).collect();
        Timing { cycle: model.budget(options.clock_mhz).into(), model, expected }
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
                let turn = u64::from(self.timing.expected[call].round) * self.timing.cycle;
                let sent = self.sent.entry(call).or_insert(turn);
                *sent = start.max(*sent);
                start = *sent;
            }
            self.times.push(start + self.timing.delay(graph, next));
        }
        self.times[id]
    }
}

/// Where values lie on the recurrences of a design.
#[derive(Default)]
pub struct Recurrences {
    /// For each node on a recurrence, the recurrence's number and the picoseconds from its start to the node's value.
    places: FxHashMap<NodeId, (usize, u64)>,
}

impl Recurrences {
    pub fn new(design: &Design, timing: &Timing) -> Self {
        let (graph, mut recurrences) = (&design.top, Recurrences::default());
        for (number, members) in design.recurrences().into_iter().enumerate() {
            for id in members {
                let on_recurrence =
                    graph[id].operands.iter().filter_map(|operand| recurrences.places.get(operand));
                let start =
                    on_recurrence.filter(|place| place.0 == number).map(|place| place.1).fold(0, u64::max);
                recurrences.places.insert(id, (number, start + timing.delay(graph, id)));
            }
        }
        recurrences
    }

    /// How far along the recurrence of `reader` a value arrives; `None` if it comes from outside that recurrence.
    pub fn lateness(&self, value: NodeId, reader: NodeId) -> Option<u64> {
        let (&(number, time), &(readers, _)) = (self.places.get(&value)?, self.places.get(&reader)?);
        (number == readers).then_some(time)
    }
}
