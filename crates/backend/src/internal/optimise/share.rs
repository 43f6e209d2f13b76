//! Spends a slack II on area: costly operations of one kind become calls of a unit with fewer copies.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use dashu_int::UBig;
use gos_frontend::op::Op;
use rustc_hash::FxHashMap;

use super::area;
use crate::internal::dataflow::{
    Builder, Call, CallId, Design, Graph, Kind, NodeId, Unit, UnitKind, rebuild,
};

/// Multipliers whose operands need as many pieces of this many bits cost about the same.
const MULTIPLIER_PIECE: u32 = 18;

/// One turn on a circuit: an operation, or the quotient and the remainder of one division.
struct Use {
    nodes: Vec<NodeId>,
    /// For a product, the wider factor is first.
    operands: [NodeId; 2],
}

/// Some uses, and the one operator that they are bound to.
struct Binding {
    uses: Vec<Use>,
    /// The operation at each output.
    ops: Vec<Op>,
    operands: [Operand; 2],
    width: u32,
}

/// One operand of a [`Binding`].
struct Operand {
    width: u32,
    /// Its bits where every use has the same constant. Otherwise it is an input.
    constant: Option<UBig>,
}

pub fn run(design: &mut Design, ii: u32) -> bool {
    // The slack of a design with loops lies between its runs, where no operation can use it.
    if ii <= 1 || design.controller.is_some() {
        return false;
    }
    let graph = &design.top;
    let bindings: Vec<Binding> =
        groups(graph, ii as usize).into_iter().map(|uses| Binding::new(graph, uses)).collect();
    if bindings.is_empty() {
        return false;
    }
    let mut served_by = FxHashMap::default();
    for binding in &bindings {
        let unit = design.units.push(binding.unit(graph, ii));
        for each in &binding.uses {
            served_by.extend(each.nodes.iter().map(|&id| (id, (unit, binding, each))));
        }
    }
    let mut calls: FxHashMap<NodeId, CallId> = FxHashMap::default();
    design.top = rebuild(graph, |builder, id, _| {
        let (&(unit, binding, each), node) = (served_by.get(&id)?, &graph[id]);
        let call = *calls.entry(each.nodes[0]).or_insert_with(|| {
            let call = design.calls.push(Call::new(unit, node.origin.span));
            for (port, (at, width)) in (0..).zip(binding.inputs()) {
                let value =
                    builder.resize(builder.moved(each.operands[at]), width, extends_sign(graph, each));
                builder.node(Kind::Send(call, port), &[value], width);
            }
            call
        });
        // An unsigned product may come from the one output of a signed multiplier.
        let port = binding.ops.iter().position(|&op| node.op() == Some(op)).unwrap_or(0);
        let result = builder.node(Kind::Receive(call, port as u32), &[], binding.width);
        Some(builder.slice(result, 0, node.width))
    });
    true
}

fn extends_sign(graph: &Graph, each: &Use) -> bool {
    graph[each.nodes[0]].op() == Some(Op::Mul { signed: true })
}

/// The uses of each new unit.
fn groups(graph: &Graph, ii: usize) -> Vec<Vec<Use>> {
    let mut groups = Vec::new();
    for mut uses in costly_uses(graph).into_values() {
        let size = |each: &Use| each.operands.map(|operand| graph[operand].width.div_ceil(MULTIPLIER_PIECE));
        uses.sort_by_key(|each| Reverse(size(each)));
        let mut rest = uses.into_iter().peekable();
        while let Some(largest) = rest.peek().map(size) {
            let mut group: Vec<Use> =
                std::iter::from_fn(|| rest.next_if(|each| size(each) == largest)).collect();
            // Smaller operations take the turns that are left over.
            let spare = group.len().next_multiple_of(ii) - group.len();
            group.extend(std::iter::from_fn(|| rest.next_if(|each| size(each)[1] <= largest[1])).take(spare));
            groups.extend((group.len() > 1).then_some(group));
        }
    }
    groups
}

/// The operations that are much larger than a multiplexer for their operands, by what can serve them.
fn costly_uses(graph: &Graph) -> BTreeMap<(Op, u32), Vec<Use>> {
    let mut kinds: BTreeMap<(Op, u32), Vec<Use>> = BTreeMap::new();
    let mut positions = FxHashMap::default();
    for (id, node) in graph.nodes.iter_enumerated() {
        let (Some(op), &[left, right]) = (node.op(), &node.operands[..]) else { continue };
        let mut operands = [left, right];
        let kind = match op {
            Op::Mul { .. } => {
                operands.sort_by_key(|&factor| Reverse(graph[factor].width));
                (Op::Mul { signed: true }, 0)
            }
            Op::Div { signed } | Op::Rem { signed } => (Op::Div { signed }, node.width),
            Op::Shl | Op::Shr { .. } => (op, node.width),
            _ => continue,
        };
        if area::of(graph, node) <= 3 * u64::from(graph[left].width + graph[right].width) {
            continue;
        }
        let uses = kinds.entry(kind).or_default();
        let division = matches!(kind.0, Op::Div { .. })
            .then(|| *positions.entry((kind, operands)).or_insert(uses.len()));
        match division.and_then(|position| uses.get_mut(position)) {
            Some(each) => each.nodes.push(id),
            None => uses.push(Use { nodes: vec![id], operands }),
        }
    }
    kinds
}

impl Binding {
    fn new(graph: &Graph, uses: Vec<Use>) -> Self {
        let nodes = || uses.iter().flat_map(|each| &each.nodes).map(|&id| &graph[id]);
        let signed = uses.iter().any(|each| extends_sign(graph, each));
        let mut ops: Vec<Op> = nodes().filter_map(|node| node.op()).collect();
        ops.retain(|&op| !signed || op != Op::Mul { signed: false });
        ops.sort_unstable();
        ops.dedup();
        let width = nodes().map(|node| node.width).fold(1, u32::max);
        let operands = [0, 1].map(|at| {
            let gains_sign = |each: &Use| signed && !extends_sign(graph, each);
            let needs = |each: &Use| match graph[each.operands[at]].width {
                bits if gains_sign(each) => width.min(bits + 1),
                bits => bits,
            };
            let first = uses[0].operands[at];
            let is_fixed = uses.iter().all(|each| each.operands[at] == first && !gains_sign(each));
            let constant = graph.constant(first).filter(|_| is_fixed).cloned();
            Operand { width: uses.iter().map(needs).fold(1, u32::max), constant }
        });
        Binding { uses, ops, operands, width }
    }

    /// For each input, which operand it is and its width.
    fn inputs(&self) -> impl Iterator<Item = (usize, u32)> {
        let varying = self.operands.iter().enumerate().filter(|(_, operand)| operand.constant.is_none());
        varying.map(|(at, operand)| (at, operand.width))
    }

    fn unit(&self, graph: &Graph, ii: u32) -> Unit {
        let span = graph[self.uses[0].nodes[0]].origin.span;
        let mut builder = Builder::default();
        builder.origin.span = span;
        let mut inputs = Vec::new();
        let operands = self.operands.each_ref().map(|Operand { width, constant }| match constant {
            Some(bits) => builder.constant(bits.clone(), *width),
            None => {
                inputs.push(*width);
                builder.node(Kind::Input(inputs.len() as u32 - 1), &[], *width)
            }
        });
        for (port, &op) in (0..).zip(&self.ops) {
            let result = builder.op(op, &operands, self.width);
            builder.node(Kind::Output(port), &[result], self.width);
        }
        let name = match self.ops[0] {
            Op::Mul { .. } => "multiplier",
            Op::Div { .. } | Op::Rem { .. } => "divider",
            _ => "shifter",
        };
        Unit {
            name: name.into(),
            span,
            kind: UnitKind::Logic(builder.finish()),
            copies: (self.uses.len() as u32).div_ceil(ii),
            inputs,
            outputs: vec![self.width; self.ops.len()],
            guard: None,
            is_accumulator: false,
        }
    }
}
