//! Runs a design, so that tests can compare it before and after a pass.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use gos_frontend::core::MemoryId;
use gos_frontend::op::ones;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::{CallId, Design, Graph, Kind, Node, NodeId, StateId, Unit, UnitKind};

/// The store of a design, from run to run.
///
/// Memory accesses happen in the order of the top graph. An extern gives the sum of its inputs, and a read
/// out of range all ones, so that a pass that changes the one or relies on the other is caught.
pub struct Evaluator {
    states: IndexVec<StateId, UBig>,
    written: FxHashMap<(MemoryId, UBig), UBig>,
}

impl Evaluator {
    /// The store at power-up.
    pub fn new(design: &Design) -> Self {
        let states = design.states.iter().map(|state| state.reset.clone()).collect();
        Evaluator { states, written: FxHashMap::default() }
    }

    /// One run: from the bits of each parameter to the bits of each integer of the result.
    pub fn run(&mut self, design: &Design, inputs: &[UBig]) -> Vec<UBig> {
        let loaded = self.states.clone();
        let mut sent: IndexVec<CallId, Vec<Option<UBig>>> =
            design.calls.iter().map(|call| vec![None; design.units[call.unit].inputs.len()]).collect();
        evaluate(&design.top, inputs, |node, operands| {
            match node.kind {
                Kind::Load(state) => return loaded[state].clone(),
                Kind::Receive(call, at) => return self.receive(design, call, at, &sent[call]),
                Kind::Store(state) if operands[1].is_one() => self.states[state] = operands[0].clone(),
                Kind::Send(call, at) => {
                    sent[call][at as usize] = Some(operands[0].clone());
                    self.write(design, design.callee(call), &sent[call]);
                }
                _ => {}
            }
            UBig::ZERO
        })
    }

    fn write(&mut self, design: &Design, unit: &Unit, sent: &[Option<UBig>]) {
        if let UnitKind::WritePort(memory) = unit.kind
            && let [Some(address), Some(word), Some(enable), lanes @ ..] = sent
            && let Some(enables) = lanes.first().map_or(Some(&UBig::ONE), Option::as_ref)
            && enable.is_one()
        {
            let whole = vec![design.memories[memory].width];
            let lanes = design.lanes.get(&memory).unwrap_or(&whole).iter().enumerate();
            let mask = lanes.rev().fold(UBig::ZERO, |above, (lane, &width)| {
                above << width as usize | if enables.bit(lane) { ones(width) } else { UBig::ZERO }
            });
            let old = self.read(design, memory, address);
            self.written.insert((memory, address.clone()), ((&old ^ word) & mask) ^ old);
        }
    }

    fn receive(&self, design: &Design, call: CallId, at: u32, sent: &[Option<UBig>]) -> UBig {
        let inputs: Vec<UBig> = sent.iter().map(|bits| bits.clone().unwrap_or_default()).collect();
        match &design.callee(call).kind {
            UnitKind::Logic(graph) => graph.evaluate(&inputs).swap_remove(at as usize),
            UnitKind::Extern(module) => inputs.iter().sum::<UBig>() & ones(module.width),
            UnitKind::ReadPort(memory) => self.read(design, *memory, &inputs[0]),
            UnitKind::WritePort(_) | UnitKind::Assertion(_) => UBig::ZERO,
        }
    }

    fn read(&self, design: &Design, id: MemoryId, address: &UBig) -> UBig {
        let memory = &design.memories[id];
        match usize::try_from(address) {
            Ok(at) if at < memory.depth as usize => {
                let written = self.written.get(&(id, address.clone()));
                written.or(memory.contents.get(at)).cloned().unwrap_or_default()
            }
            _ => ones(memory.width),
        }
    }
}

impl Graph {
    /// The outputs of a graph that has neither store nor calls.
    pub fn evaluate(&self, inputs: &[UBig]) -> Vec<UBig> {
        evaluate(self, inputs, |node, _| panic!("{:?} needs an `Evaluator`", node.kind))
    }
}

/// The outputs of a graph. `outside` does its loads, stores, sends and receives.
fn evaluate(graph: &Graph, inputs: &[UBig], mut outside: impl FnMut(&Node, &[&UBig]) -> UBig) -> Vec<UBig> {
    let mut values: IndexVec<NodeId, UBig> = IndexVec::with_capacity(graph.nodes.len());
    let mut outputs = Vec::new();
    for node in &graph.nodes {
        let value = match &node.kind {
            Kind::Const(bits) => bits.clone(),
            Kind::Input(at) => inputs[*at as usize].clone(),
            Kind::After => values[node.operands[0]].clone(),
            Kind::Output(at) => {
                outputs.push((*at, values[node.operands[0]].clone()));
                UBig::ZERO
            }
            Kind::Op(op) => {
                let operands: Vec<_> =
                    node.operands.iter().map(|&id| (&values[id], graph[id].width)).collect();
                op.apply(&operands, node.width)
            }
            _ => outside(node, &node.operands.iter().map(|&id| &values[id]).collect::<Vec<_>>()),
        };
        values.push(value);
    }
    outputs.sort();
    outputs.into_iter().map(|(_, bits)| bits).collect()
}
