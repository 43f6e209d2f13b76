//! The registers of `state`, and the cycle in which each is stored.
//!
//! A shift register may move in another cycle than the schedule's, since a reader finds a value in whichever register
//! holds it by then:
//!
//! | it moves | so that |
//! | --- | --- |
//! | as early as its first state | an old value is found in the next state, and needs no copy |
//! | after its last reader | a shared circuit that reads one tap in several turns needs no multiplexer |
//! | all at once, if a tap is loaded while earlier runs have yet to store | their number says where the value is |

use dashu_int::UBig;
use gos_frontend::op::Op;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::delay_lines::{Stored, Tap};
use super::netlist::Netlist;
use super::{CellId, Inputs, Kind, Place, Site};
use crate::internal::dataflow::{self, Design, NodeId, Origin, ShiftRegister, StateId, address_width};
use crate::internal::schedule::Schedule;

pub struct States {
    pub stored: IndexVec<StateId, Stored>,
    /// The state that each node is stored in by every run.
    pub always_stored: IndexVec<NodeId, Option<StateId>>,
    /// In a shift register that moves all at once, the state that each is stored from.
    previous: FxHashMap<StateId, StateId>,
    /// The counter of the runs that are after one cycle, and not after another.
    runs_between: FxHashMap<(u32, u32), CellId>,
}

impl States {
    pub fn new(net: &mut Netlist, design: &Design, schedule: &Schedule) -> Self {
        let register = |state: &dataflow::State| {
            let origin = Origin { span: state.span, name: Some(state.name.clone()) };
            let kind = Kind::Register { depth: 1, reset: Some(state.reset.clone()) };
            let register = net.circuit.add(kind, &[], state.width, &Site { place: Place::State, origin });
            Stored { register, cycle: 0 }
        };
        let mut states = States {
            stored: design.states.iter().map(register).collect(),
            always_stored: index_vec![None; design.top.nodes.len()],
            previous: FxHashMap::default(),
            runs_between: FxHashMap::default(),
        };
        net.circuit.states = states.stored.iter().map(|state| Some(state.register)).collect();
        states.shift_early(design, schedule);
        let mut registers = design.shift_registers();
        registers.retain(|register| register.shifts_in_every_run(&design.top));
        let sends = if registers.is_empty() { IndexVec::new() } else { cycles_sent(design, schedule) };
        for register in registers {
            if is_loaded_early(&register, schedule) {
                states.shift_at_once(&register);
            } else {
                states.shift_late(&register, schedule, &sends);
            }
        }
        states
    }

    /// Storing earlier is always safe: later readers of a state get a delay line.
    fn shift_early(&mut self, design: &Design, schedule: &Schedule) {
        let mut shifts = Vec::new();
        for (node, time) in design.top.nodes.iter().zip(&schedule.top) {
            let dataflow::Kind::Store(state) = node.kind else { continue };
            self.stored[state].cycle = time.cycle;
            if design.top.constant(node.operands[1]) == Some(&UBig::ONE) {
                self.always_stored[node.operands[0]] = Some(state);
                if let dataflow::Kind::Load(from) = design.top[node.operands[0]].kind {
                    shifts.push((time.cycle, from, state));
                }
            }
        }
        shifts.sort_unstable();
        for (cycle, from, state) in shifts {
            if (1..schedule.ii).contains(&cycle.saturating_sub(self.stored[from].cycle)) {
                self.stored[state].cycle = self.stored[from].cycle;
            }
        }
    }

    fn shift_late(
        &mut self,
        register: &ShiftRegister,
        schedule: &Schedule,
        sends: &IndexVec<NodeId, Option<Cycles>>,
    ) {
        let stores = || register.taps.iter().map(|tap| self.stored[tap.state].cycle);
        let read_on_both_sides = register.taps.iter().zip(stores()).filter_map(|(tap, stored)| {
            sends[tap.load].filter(|&(first, last)| first <= stored && stored < last).map(|(_, last)| last)
        });
        let Some(late) = read_on_both_sides.max().map(|last| stores().fold(last, u32::max)) else { return };
        let loads = register.taps.iter().map(|tap| schedule.top[tap.load].cycle);
        if loads.chain(stores()).all(|cycle| late < cycle + schedule.ii) {
            register.taps.iter().for_each(|tap| self.stored[tap.state].cycle = late);
        }
    }

    fn shift_at_once(&mut self, register: &ShiftRegister) {
        let first = register.taps.iter().map(|tap| self.stored[tap.state].cycle).fold(u32::MAX, u32::min);
        register.taps.iter().for_each(|tap| self.stored[tap.state].cycle = first);
        self.previous.extend(register.taps.windows(2).map(|pair| (pair[1].state, pair[0].state)));
    }

    /// Where a run finds, from `cycle` on, what the run before leaves in a state.
    pub fn load(&mut self, net: &mut Netlist, state: StateId, cycle: u32) -> Tap {
        let Stored { register, cycle: stored } = self.stored[state];
        let most_ahead = stored.saturating_sub(cycle) / net.circuit.ii;
        let places = std::iter::successors(Some(state), |state| self.previous.get(state).copied());
        let places: Inputs =
            places.take(most_ahead as usize + 1).map(|state| self.stored[state].register).collect();
        if places.len() == 1 {
            return Tap { wire: register, until: stored };
        }
        let count =
            *self.runs_between.entry((cycle, stored)).or_insert_with(|| count_runs(net, cycle, stored));
        let site = Site { place: Place::Run(cycle), origin: net.circuit[register].origin.clone() };
        let inputs = [&[count], &places[..]].concat();
        Tap { wire: net.op(Op::Index, &inputs, net.width(register), &site.suffixed("due")), until: cycle }
    }

    pub fn store(&self, net: &mut Netlist, state: StateId, operands: &[CellId], cycle: u32) {
        let register = self.stored[state].register;
        let site = Site { place: Place::State, origin: net.circuit[register].origin.clone() };
        let conditions = [net.pulse(cycle), operands[1]];
        let enable = net.all(&conditions, &site.suffixed("enable"));
        let value = self.previous.get(&state).map_or(operands[0], |&from| self.stored[from].register);
        net.circuit.connect(register, &[value, enable]);
    }
}

/// The first and the last cycle.
type Cycles = (u32, u32);

/// When each value is sent to a unit, directly or through wiring.
fn cycles_sent(design: &Design, schedule: &Schedule) -> IndexVec<NodeId, Option<Cycles>> {
    let mut sends: IndexVec<NodeId, Option<Cycles>> = index_vec![None; design.top.nodes.len()];
    for (id, node) in design.top.nodes.iter_enumerated().rev() {
        let (first, last) = match (&node.kind, sends[id]) {
            (dataflow::Kind::Send(..), _) => (schedule.top[id].cycle, schedule.top[id].cycle),
            (dataflow::Kind::Op(op), Some(cycles)) if op.is_wiring() => cycles,
            _ => continue,
        };
        for &operand in &node.operands {
            let known = sends[operand].unwrap_or((first, last));
            sends[operand] = Some((known.0.min(first), known.1.max(last)));
        }
    }
    sends
}

/// Whether the schedule relies on the distances of the taps.
fn is_loaded_early(register: &ShiftRegister, schedule: &Schedule) -> bool {
    let cycle = |id: NodeId| schedule.top[id].cycle;
    register.taps.windows(2).any(|pair| {
        cycle(pair[1].store) >= cycle(pair[1].load) + schedule.ii
            || cycle(pair[1].store) < cycle(pair[0].load)
    })
}

/// A register that counts the runs which are after cycle `after`, and not after cycle `until`.
fn count_runs(net: &mut Netlist, after: u32, until: u32) -> CellId {
    let (width, site) = (address_width((until - after) / net.circuit.ii + 2), Site::control("runs_ahead"));
    let count = net.circuit.add(Kind::Register { depth: 1, reset: Some(UBig::ZERO) }, &[], width, &site);
    let next = [(Op::Add, after), (Op::Sub, until)].into_iter().fold(count, |count, (op, cycle)| {
        let pulse = net.pulse(cycle);
        let step = net.op(Op::Extend { signed: false }, &[pulse], width, &site.suffixed("step"));
        net.op(op, &[count, step], width, &site.suffixed("next"))
    });
    net.circuit.connect(count, &[next]);
    count
}
