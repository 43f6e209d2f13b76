//! Checks the rules that every pass must keep.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use gos_frontend::Diagnostic;
use gos_frontend::op::{Op, ones};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{CallId, Design, Graph, Kind, Node, NodeId, Unit, UnitId, UnitKind};
use crate::internal::pass::{Dumps, Pass};

impl Design {
    /// Records what `pass` has made of the design, and verifies it.
    pub(crate) fn finish_pass(&self, pass: Pass, dumps: &mut Dumps) -> Result<(), Diagnostic> {
        dumps.record(pass, || self.to_string());
        self.verify().map_err(|fault| pass.broke(fault, self.span))
    }

    /// The first broken rule, if any. One is always a bug in the compiler.
    pub fn verify(&self) -> Result<(), String> {
        let mut inputs: Vec<u32> = self.inputs.iter().map(|input| input.ty.width() as u32).collect();
        let scalars = self.result.iter().flat_map(|result| result.scalars());
        let mut outputs: Vec<u32> = scalars.map(|(_, int)| int.width).collect();
        let mut required: Vec<Kind> = (0..outputs.len() as u32).map(Kind::Output).collect();
        match &self.controller {
            None => required
                .extend(self.states.indices().flat_map(|state| [Kind::Load(state), Kind::Store(state)])),
            Some(controller) => {
                let transitions = &controller.flow.transitions;
                inputs.resize(inputs.len() + controller.flow.heads.len(), 1);
                outputs.resize(outputs.len() + 1 + transitions.len(), 1);
                let shown = (0..)
                    .zip(&controller.results)
                    .filter(|(_, register)| register.is_none())
                    .map(|(at, _)| at);
                let decisions = transitions.indices().filter_map(|id| controller.decision(id));
                required = shown.chain([controller.done]).chain(decisions).map(Kind::Output).collect();
            }
        }
        let port_width = |kind: &Kind| match *kind {
            Kind::Load(state) | Kind::Store(state) => Some(self.states.get(state)?.width),
            Kind::Send(call, at) => nth(&self.units.get(self.calls.get(call)?.unit)?.inputs, at),
            Kind::Receive(call, at) => nth(&self.units.get(self.calls.get(call)?.unit)?.outputs, at),
            _ => boundary_width(kind, &inputs, &outputs),
        };
        verify_graph(&self.top, &required, port_width)?;
        for unit in &self.units {
            let Some(graph) = unit.kind.graph() else { continue };
            let required: Vec<Kind> = (0..unit.inputs.len() as u32)
                .map(Kind::Input)
                .chain((0..unit.outputs.len() as u32).map(Kind::Output))
                .collect();
            verify_graph(graph, &required, |kind| boundary_width(kind, &unit.inputs, &unit.outputs))
                .map_err(|fault| format!("in `{}`, {fault}", unit.name))?;
        }
        self.verify_lanes()?;
        self.verify_calls()
    }

    /// The lanes of a memory fill its words, and its write port has a bit for each.
    fn verify_lanes(&self) -> Result<(), String> {
        for unit in &self.units {
            let UnitKind::WritePort(memory) = unit.kind else { continue };
            let (lanes, width) = (self.lanes.get(&memory), self.memories[memory].width);
            let enables = nth(&unit.inputs, 3).filter(|_| unit.guard != Some(3));
            if enables != lanes.map(|lanes| lanes.len() as u32)
                || lanes.is_some_and(|lanes| lanes.iter().sum::<u32>() != width)
            {
                return Err(format!("the lanes of `{}` do not fit its write port", unit.name));
            }
        }
        Ok(())
    }

    /// Each receive comes after the sends that it depends on, and a write has all its sends.
    fn verify_calls(&self) -> Result<(), String> {
        let needs: IndexVec<UnitId, Vec<Ports>> = self.units.iter().map(inputs_of_each_output).collect();
        let mut sent: IndexVec<CallId, Ports> = index_vec![Ports::ZERO; self.calls.len()];
        for (id, node) in self.top.nodes.iter_enumerated() {
            match node.kind {
                Kind::Send(call, at) => sent[call].set_bit(at as usize),
                Kind::Receive(call, at) => {
                    let needed = &needs[self.calls[call].unit][at as usize];
                    if let Some(input) = (needed ^ (needed & &sent[call])).trailing_zeros() {
                        let (node, call) = (id.index(), call.index());
                        return Err(format!(
                            "node {node} receives c{call}.{at} before c{call}.{input} is sent"
                        ));
                    }
                }
                _ => {}
            }
        }
        let is_partial = |call: &CallId| {
            let unit = self.callee(*call);
            matches!(unit.kind, UnitKind::WritePort(_)) && sent[*call].count_ones() < unit.inputs.len()
        };
        let is_unguarded =
            |call: &CallId| self.callee(*call).guard.is_some_and(|guard| !sent[*call].bit(guard as usize));
        if let Some(call) = self.calls.indices().find(is_unguarded) {
            return Err(format!("c{} lacks its guard", call.index()));
        }
        let partial = self.calls.indices().find(is_partial);
        partial.map_or(Ok(()), |call| Err(format!("the write c{} lacks a send", call.index())))
    }
}

/// A set of inputs, with a bit for each.
type Ports = UBig;

fn inputs_of_each_output(unit: &Unit) -> Vec<Ports> {
    let mut needs = vec![ones(unit.inputs.len() as u32); unit.outputs.len()];
    let mut cones: IndexVec<NodeId, Ports> = IndexVec::new();
    for node in unit.kind.graph().into_iter().flat_map(|graph| &graph.nodes) {
        let mut cone = node.operands.iter().fold(Ports::ZERO, |cone, &operand| cone | &cones[operand]);
        match node.kind {
            Kind::Input(at) => cone.set_bit(at as usize),
            Kind::Output(at) => needs[at as usize] = cone.clone(),
            _ => {}
        }
        cones.push(cone);
    }
    needs
}

fn nth(widths: &[u32], at: u32) -> Option<u32> {
    widths.get(at as usize).copied()
}

fn boundary_width(kind: &Kind, inputs: &[u32], outputs: &[u32]) -> Option<u32> {
    match *kind {
        Kind::Input(at) => nth(inputs, at),
        Kind::Output(at) => nth(outputs, at),
        _ => None,
    }
}

fn verify_graph(
    graph: &Graph,
    required: &[Kind],
    port_width: impl Fn(&Kind) -> Option<u32>,
) -> Result<(), String> {
    let mut ports = FxHashSet::default();
    for (id, node) in graph.nodes.iter_enumerated() {
        let fault = |what: &str| Err(format!("node {} ({:?}) {what}", id.index(), node.kind));
        if node.operands.iter().any(|&operand| operand >= id || graph[operand].kind.is_sink()) {
            return fault("reads a later node or a sink");
        }
        let widths: SmallVec<[u32; 4]> = node.operands.iter().map(|&operand| graph[operand].width).collect();
        if node.width == 0 || !operands_fit(node, &widths) {
            return fault(&format!("cannot make {} bits from operands of {widths:?} bits", node.width));
        }
        if matches!(node.kind, Kind::Const(_) | Kind::Op(_) | Kind::After) {
            continue;
        }
        if port_width(&node.kind) != Some(node.width) {
            return fault("matches no port");
        }
        if !ports.insert(&node.kind) {
            return fault("is there twice");
        }
    }
    required
        .iter()
        .find(|kind| !ports.contains(kind))
        .map_or(Ok(()), |kind| Err(format!("{kind:?} is missing")))
}

fn operands_fit(node: &Node, widths: &[u32]) -> bool {
    let width = node.width;
    match &node.kind {
        Kind::Const(bits) => widths.is_empty() && bits.bit_len() <= width as usize,
        Kind::Op(op) => operation_fits(*op, widths, width),
        Kind::After => widths.first() == Some(&width),
        Kind::Input(_) | Kind::Load(_) | Kind::Receive(..) => widths.is_empty(),
        Kind::Output(_) | Kind::Send(..) => widths == [width],
        Kind::Store(_) => widths == [width, 1],
    }
}

/// Whether an operation can make `width` bits from operands of these widths.
pub fn operation_fits(op: Op, widths: &[u32], width: u32) -> bool {
    let as_wide = |widths: &[u32]| widths.iter().all(|&each| each == width);
    match (op, widths) {
        (Op::Add | Op::Sub, [_, _] | [_, _, 1]) => as_wide(&widths[..2]),
        (Op::Mul { .. }, &[left, right]) => left.max(right) <= width,
        (Op::Div { .. } | Op::Rem { .. }, [_, _])
        | (Op::And | Op::Or | Op::Xor, [_, _, ..])
        | (Op::Not, [_]) => as_wide(widths),
        (Op::Parity, [_]) => width == 1,
        (Op::Shl | Op::Shr { .. }, &[value, _]) => value == width,
        (Op::Eq | Op::Less { .. }, [left, right]) => left == right && width == 1,
        (Op::Select, [1, _, _]) | (Op::Index, [_, _, ..]) => as_wide(&widths[1..]),
        (Op::Slice { low }, &[whole]) => low + width <= whole,
        (Op::Concat, _) => widths.iter().sum::<u32>() == width,
        (Op::Extend { .. }, &[narrow]) => narrow <= width,
        _ => false,
    }
}
