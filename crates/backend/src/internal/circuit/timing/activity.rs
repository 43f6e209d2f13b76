//! When each control wire is high, read off its cells.

use std::rc::Rc;

use dashu_int::UBig;
use gos_frontend::op::Op;
use gos_frontend::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::internal::circuit::router::most_within;
use crate::internal::circuit::{CellId, Circuit, Inputs, Kind, Router};

/// One reason for a wire to be high.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Event {
    /// The cycle modulo the II.
    phase: u32,
    /// For a pulse, the cycle of its run. A phase needs no run.
    cycle: Option<u32>,
}

/// The or of some pulses and phases.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Activity {
    ii: u32,
    /// In order.
    events: Vec<Event>,
    /// For this many cycles after a reset, a register may still hold a value that its phases do not explain.
    unsettled: u32,
}

impl Activity {
    fn new(events: impl IntoIterator<Item = Event>, ii: u32, unsettled: u32) -> Self {
        let mut events = Vec::from_iter(events);
        events.sort_unstable();
        events.dedup();
        Activity { ii, events, unsettled }
    }

    pub fn pulses(cycles: impl IntoIterator<Item = u32>, ii: u32) -> Self {
        Activity::new(cycles.into_iter().map(|cycle| Event { phase: cycle % ii, cycle: Some(cycle) }), ii, 0)
    }

    fn phase(phase: u32, ii: u32) -> Self {
        Activity::new([Event { phase, cycle: None }], ii, 0)
    }

    /// The cycle, if it is one pulse.
    pub fn only_pulse(&self) -> Option<u32> {
        if let [only] = self.events[..] { only.cycle } else { None }
    }

    /// The cycles in order, if it is nothing but pulses.
    pub fn pulse_cycles(&self) -> Option<Vec<u32>> {
        let mut cycles: Vec<u32> = self.events.iter().map(|event| event.cycle).collect::<Option<_>>()?;
        cycles.sort_unstable();
        Some(cycles)
    }

    /// Its level in a cycle of a run; `None` where that depends on other runs.
    pub fn level(&self, cycle: u32) -> Option<bool> {
        let phase = cycle % self.ii;
        let from = self.events.partition_point(|event| event.phase < phase);
        let mut events = self.events[from..].iter().take_while(|event| event.phase == phase).peekable();
        let is_low = events.peek().is_none();
        let is_high = events.any(|event| event.cycle.is_none_or(|own| own == cycle));
        (cycle >= self.unsettled && (is_low || is_high)).then_some(is_high)
    }

    /// The last cycle before this one in which it may be high, if it is then sure to be.
    pub fn last_before(&self, cycle: u32) -> Option<u32> {
        let phase = cycle % self.ii;
        let back = match self.events.partition_point(|event| event.phase < phase) {
            0 => self.ii + phase - self.events.last()?.phase,
            after => phase - self.events[after - 1].phase,
        };
        cycle.checked_sub(back).filter(|&last| self.level(last) == Some(true))
    }

    /// What comes out of `depth` registers that a reset fills with `reset`.
    fn delayed(&self, depth: u32, reset: bool) -> Self {
        let later = |event: &Event| Event {
            phase: (event.phase + depth) % self.ii,
            cycle: event.cycle.map(|cycle| cycle + depth),
        };
        let mut delayed = Activity::new(self.events.iter().map(later), self.ii, 0);
        let early_phases =
            delayed.events.iter().filter(|event| event.cycle.is_none() && event.phase < depth).count();
        if self.unsettled > 0 || early_phases != if reset { depth as usize } else { 0 } {
            delayed.unsettled = self.unsettled + depth;
        }
        delayed
    }
}

/// An enable, as the and of its parts.
pub struct Gate {
    pub activity: Rc<Activity>,
    /// The part that depends on data.
    pub condition: Option<CellId>,
    pub is_low_in_reset: bool,
}

/// The control wires of one circuit.
pub struct Control<'a> {
    circuit: &'a Circuit,
    known: FxHashMap<CellId, Option<Rc<Activity>>>,
    /// The inputs of each router, which are too many to look up for every grant.
    questions: FxHashMap<CellId, Inputs>,
}

impl<'a> Control<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        Control { circuit, known: FxHashMap::default(), questions: FxHashMap::default() }
    }

    /// `None` for a wire that carries data.
    pub fn activity(&mut self, id: CellId) -> Option<Rc<Activity>> {
        if self.circuit[id].width > 1 {
            return None;
        }
        if let Some(known) = self.known.get(&id) {
            return known.clone();
        }
        // A loop that is no ring or counter ends here.
        self.known.insert(id, None);
        let activity = with_stack(|| self.derive(id)).map(Rc::new);
        self.known.insert(id, activity.clone());
        activity
    }

    pub fn gate(&mut self, id: CellId) -> Option<Gate> {
        let is_and = self.circuit[id].kind == Kind::Op(Op::And) && self.activity(id).is_none();
        let mut parts = if is_and { self.circuit.inputs(id) } else { [id].into_iter().collect() };
        let is_low_in_reset = parts.iter().any(|&part| self.is_running(part));
        parts.retain(|part| !self.is_running(*part));
        match parts[..] {
            [] if self.circuit.ii == 1 => {
                Some(Gate { activity: Rc::new(Activity::phase(0, 1)), condition: None, is_low_in_reset })
            }
            [when] | [when, _] => Some(Gate {
                activity: self.activity(when)?,
                condition: parts.get(1).copied(),
                is_low_in_reset,
            }),
            _ => None,
        }
    }

    pub fn is_ready(&mut self, id: CellId) -> bool {
        let first = Activity::phase(0, self.circuit.ii);
        self.gate(id)
            .is_some_and(|gate| *gate.activity == first && gate.condition.is_none() && gate.is_low_in_reset)
    }

    fn is_running(&self, id: CellId) -> bool {
        self.circuit.is_negated_port(id, "rst")
    }

    fn derive(&mut self, id: CellId) -> Option<Activity> {
        let (circuit, ii) = (self.circuit, self.circuit.ii);
        match (&circuit[id].kind, &circuit.inputs(id)[..]) {
            (Kind::Op(Op::And), &[valid, ready]) => (circuit.is_port(valid, "in_valid")
                && self.is_ready(ready))
            .then(|| Activity::pulses([0], ii)),
            (Kind::Op(Op::Or), parts) => {
                let parts: Vec<_> = parts.iter().map(|&part| self.activity(part)).collect::<Option<_>>()?;
                let unsettled = parts.iter().map(|part| part.unsettled).max()?;
                Some(Activity::new(parts.iter().flat_map(|part| &part.events).copied(), ii, unsettled))
            }
            (Kind::Op(Op::Eq), &[count, value]) if self.is_counter(count) => {
                Some(Activity::phase(self.number(value).filter(|&phase| phase < ii)?, ii))
            }
            (Kind::Register { .. }, [_]) if self.starts_a_ring(id) => Some(Activity::phase(0, ii)),
            (Kind::Register { depth, reset: Some(reset) }, &[input]) => {
                Some(self.activity(input)?.delayed(*depth, reset.is_one()))
            }
            (&Kind::Grant { bit, .. }, &[router]) => {
                let Kind::Router(shape) = &circuit[router].kind else { return None };
                let questions = self.questions.entry(router).or_insert_with(|| circuit.inputs(router));
                let (question, port) = (questions[(bit % shape.clients) as usize], bit / shape.clients);
                Some(self.activity(question)?.delayed(shape.ports[port as usize], false))
            }
            _ => None,
        }
    }

    /// A router keeps its clients apart if no two can ask at once, and its queue has room for their tags.
    pub fn keeps_clients_apart(&mut self, router: CellId, shape: &Router) -> bool {
        let (ii, inputs) = (self.circuit.ii, self.circuit.inputs(router));
        let cycles: Vec<u32> =
            inputs.iter().filter_map(|&question| self.activity(question)?.only_pulse()).collect();
        let phases: FxHashSet<u32> = cycles.iter().map(|cycle| cycle % ii).collect();
        phases.len() == inputs.len()
            && shape.ports.iter().all(|port| shape.depth >= most_within(&cycles, port - 1, ii))
    }

    /// If a cell is `count := count + pulse @a − pulse @b` from 0, the cycles `a` and `b`.
    pub fn runs_between(&mut self, count: CellId) -> Option<(u32, u32)> {
        let circuit = self.circuit;
        let from_zero = circuit[count].kind == Kind::Register { depth: 1, reset: Some(UBig::ZERO) };
        let [next] = circuit.inputs(count)[..] else { return None };
        let [more, leaves] = circuit.operands(next, Op::Sub)[..] else { return None };
        let [same, enters] = circuit.operands(more, Op::Add)[..] else { return None };
        let mut cycle = |step| {
            self.activity(*circuit.operands(step, Op::Extend { signed: false }).first()?)?.only_pulse()
        };
        cycle(enters).zip(cycle(leaves)).filter(|_| from_zero && same == count)
    }

    fn number(&self, id: CellId) -> Option<u32> {
        if let Kind::Const(bits) = &self.circuit[id].kind { bits.try_into().ok() } else { None }
    }

    /// Whether a reset sets this register alone on a loop of II registers.
    fn starts_a_ring(&self, first: CellId) -> bool {
        let circuit = self.circuit;
        if circuit[first].kind != (Kind::Register { depth: 1, reset: Some(UBig::ONE) }) {
            return false;
        }
        let (mut at, mut length) = (circuit.inputs(first)[0], 1);
        while let (Kind::Register { depth, reset: Some(reset) }, &[input]) =
            (&circuit[at].kind, &circuit.inputs(at)[..])
            && reset.is_zero()
            && length < circuit.ii
        {
            (at, length) = (input, length + depth);
        }
        at == first && length == circuit.ii
    }

    /// Whether a cell is `count := if count == II − 1 then 0 else count + 1`, from 0.
    fn is_counter(&self, count: CellId) -> bool {
        let circuit = self.circuit;
        let is = |id: CellId, op: Op, number: u32| {
            let inputs = circuit.inputs(id);
            circuit[id].kind == Kind::Op(op)
                && matches!(inputs[..], [left, right] if left == count && self.number(right) == Some(number))
        };
        circuit[count].kind == Kind::Register { depth: 1, reset: Some(UBig::ZERO) }
            && matches!(circuit.inputs(count)[..], [next] if circuit[next].kind == Kind::Op(Op::Select)
                && matches!(circuit.inputs(next)[..], [wraps, zero, step]
                    if is(wraps, Op::Eq, circuit.ii - 1) && self.number(zero) == Some(0) && is(step, Op::Add, 1)))
    }
}
