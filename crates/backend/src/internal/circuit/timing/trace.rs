//! What a wire carries in a cycle of a run, found by following it back through registers and multiplexers.

use std::ops::Range;
use std::rc::Rc;

use dashu_int::UBig;
use gos_frontend::op::Op;
use gos_frontend::with_stack;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::activity::Control;
use super::expected::{Leaf, Value};
use crate::internal::circuit::{CellId, Circuit, Kind, Place};
use crate::internal::dataflow::{CallId, Design, StateId};
use crate::internal::schedule::Schedule;

/// The cycles of some stores, and their condition.
type Stores = (Rc<[u32]>, Option<CellId>);

pub struct Tracer<'a> {
    pub control: Control<'a>,
    circuit: &'a Circuit,
    states: FxHashMap<CellId, StateId>,
    /// The number of each input, and the cycle in which it is there.
    ports: FxHashMap<&'a str, (u32, u32)>,
    settings: Range<u32>,
    /// The call that each instance starts in a cycle.
    calls: FxHashMap<(usize, u32), CallId>,
    /// By the enable.
    stores: FxHashMap<CellId, Option<Stores>>,
    known: FxHashMap<(CellId, u32), Option<Value>>,
}

impl<'a> Tracer<'a> {
    pub fn new(circuit: &'a Circuit, design: &Design, schedule: &Schedule) -> Self {
        let calls = circuit.instances.iter().enumerate().flat_map(|(at, instance)| {
            instance.calls.iter().map(move |&call| ((at, schedule.calls[call].cycle), call))
        });
        Tracer {
            control: Control::new(circuit),
            circuit,
            states: circuit
                .states
                .iter_enumerated()
                .filter_map(|(state, &register)| Some((register?, state)))
                .collect(),
            ports: circuit
                .ports
                .inputs
                .iter()
                .map(|input| &*input.port)
                .zip((0..).zip(schedule.input_cycles(design)))
                .collect(),
            settings: design.settings.clone(),
            calls: calls.collect(),
            stores: FxHashMap::default(),
            known: FxHashMap::default(),
        }
    }

    /// `None` where that is nothing of this run's, or depends on other runs.
    pub fn value(&mut self, id: CellId, cycle: u32) -> Option<Value> {
        if let Kind::Const(bits) = &self.circuit[id].kind {
            return Some(Value::of(Leaf::Const(bits, self.circuit[id].width)));
        }
        if let Some(&known) = self.known.get(&(id, cycle)) {
            return known;
        }
        let value = with_stack(|| self.follow(id, cycle));
        self.known.insert((id, cycle), value);
        value
    }

    /// The value of the part of an enable that depends on data, which is 1 where there is none.
    pub fn condition(&mut self, condition: Option<CellId>, cycle: u32) -> Option<Value> {
        condition.map_or(Some(Value::of(Leaf::Const(&UBig::ONE, 1))), |wire| self.value(wire, cycle))
    }

    /// The cycles at whose ends the register of a state is stored, and under what condition. They lie within one II,
    /// and there are several only for a partial sum.
    pub fn stores_of(&mut self, register: CellId) -> Option<Stores> {
        let (enable, ii, control) =
            (*self.circuit.inputs(register).get(1)?, self.circuit.ii, &mut self.control);
        let read = || {
            let gate = control.gate(enable)?;
            let cycles = gate.activity.pulse_cycles()?;
            (cycles.last()? - cycles[0] < ii && (cycles.len() == 1 || gate.condition.is_none()))
                .then_some((cycles.into(), gate.condition))
        };
        self.stores.entry(enable).or_insert_with(read).clone()
    }

    fn follow(&mut self, id: CellId, cycle: u32) -> Option<Value> {
        let (circuit, inputs) = (self.circuit, self.circuit.inputs(id));
        if let Some(&state) = self.states.get(&id) {
            return self.state(state, id, cycle);
        }
        match (&circuit[id].kind, &inputs[..]) {
            (Kind::Input(port), _) => self
                .ports
                .get(&**port)
                .filter(|&&(at, read)| read == cycle || self.settings.contains(&at))
                .map(|&(at, _)| Value::of(Leaf::Input(at))),
            (&Kind::Register { depth, reset: None }, &[data]) => self.value(data, cycle.checked_sub(depth)?),
            (&Kind::Register { depth, reset: None }, &[data, enable]) => {
                let loads = self.control.activity(enable)?;
                self.value(data, (0..depth).try_fold(cycle, |cycle, _| loads.last_before(cycle))?)
            }
            (Kind::Ram(_), _) => self.answer(id, cycle.checked_sub(1)?),
            (&Kind::Extern(module), _) => {
                self.answer(id, cycle.checked_sub(circuit.externs[module].latency)?)
            }
            (Kind::Op(Op::Slice { low: 0 }), &[all]) if circuit.is_out_of(all, circuit[id].width) => {
                self.value(all, cycle)
            }
            (Kind::Mux4, [low, high, candidates @ ..]) => self.steered(&[*low, *high], candidates, cycle),
            (Kind::Op(Op::Select), &[guard, set, clear]) if self.control.activity(guard).is_some() => {
                self.steered(&[guard], &[clear, set], cycle)
            }
            (Kind::Op(Op::Index), [index, candidates @ ..]) if self.is_select(*index) => {
                self.steered(&circuit.inputs(*index), candidates, cycle)
            }
            (Kind::Op(Op::Index), [count, places @ ..]) if self.control.runs_between(*count).is_some() => {
                self.due(*count, places, cycle)
            }
            (&Kind::Op(op), operands) => {
                let operands: SmallVec<[_; 4]> =
                    operands.iter().map(|&operand| self.value(operand, cycle)).collect();
                Value::operation(op, circuit[id].width, cycle, &operands)
            }
            _ => None,
        }
    }

    /// A state has what the run before left from that run's last store up to this one's first, and then what it was given.
    fn state(&mut self, mut state: StateId, register: CellId, cycle: u32) -> Option<Value> {
        let ((stores, condition), circuit) = (self.stores_of(register)?, self.circuit);
        let mut done = stores.partition_point(|&stored| stored < cycle);
        if done == 0 {
            return (stores[stores.len() - 1] - cycle < circuit.ii).then(|| Value::of(Leaf::Load(state)));
        }
        let mut inputs = circuit.inputs(register);
        if condition.is_some() || cycle - stores[0] > circuit.ii {
            return None;
        }
        // Along a line that steps as one, nothing need be remembered of each register in each cycle.
        while let Some(&earlier) = self.states.get(&inputs[0])
            && let further = circuit.inputs(inputs[0])
            && further.get(1) == inputs.get(1)
        {
            (state, inputs, done) = (earlier, further, done - 1);
            if done == 0 {
                return Some(Value::of(Leaf::Load(state)));
            }
        }
        self.value(inputs[0], stores[done - 1])
    }

    /// With `n` runs yet to shift a register, what they will leave in one state is now `n` states before it.
    fn due(&mut self, count: CellId, places: &[CellId], cycle: u32) -> Option<Value> {
        let (circuit, (after, stored)) = (self.circuit, self.control.runs_between(count)?);
        let most = stored.checked_sub(after)? / circuit.ii;
        let mut shifts = |place| {
            self.states.contains_key(&place) && self.stores_of(place) == Some(([stored].into(), None))
        };
        let holds = after == cycle
            && places.len() == most as usize + 1
            && u64::from(most) >> circuit[count].width == 0
            && places.iter().all(|&place| shifts(place))
            && places.windows(2).all(|pair| circuit.inputs(pair[0])[0] == pair[1]);
        holds.then(|| Value::of(Leaf::Load(self.states[&places[0]])))
    }

    fn answer(&self, id: CellId, start: u32) -> Option<Value> {
        let Place::Unit { instance, .. } = self.circuit[id].place else { return None };
        self.calls.get(&(instance, start)).map(|&call| Value::of(Leaf::Answer(call)))
    }

    /// Whether a wire is several control wires side by side.
    fn is_select(&mut self, id: CellId) -> bool {
        self.circuit[id].kind == Kind::Op(Op::Concat)
            && self.control.activity(self.circuit.inputs(id)[0]).is_some()
    }

    /// The candidate whose number is on the control wires `select`, lowest bit first.
    fn steered(&mut self, select: &[CellId], candidates: &[CellId], cycle: u32) -> Option<Value> {
        let mut number = 0;
        for &bit in select.iter().rev() {
            number = number << 1 | usize::from(self.control.activity(bit)?.level(cycle)?);
        }
        self.value(*candidates.get(number)?, cycle)
    }
}
