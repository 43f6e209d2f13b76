//! Spends a slack II on area: costly operations of one kind become calls of a unit with fewer copies.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use gos_frontend::op::Op;
use rustc_hash::FxHashMap;

use super::area;
use crate::dataflow::{
    Builder, Call, CallId, Design, Graph, Kind, NodeId, Origin, Unit, UnitId, UnitKind, rebuild,
};

/// Multipliers whose operands need as many pieces of this many bits cost about the same.
const MULTIPLIER_PIECE: u32 = 18;

/// One turn on a circuit: an operation, or the quotient and the remainder of one division.
struct Use {
    nodes: Vec<NodeId>,
    /// For a product, the wider factor is first.
    operands: [NodeId; 2],
}

/// The ports of the circuit that serves some uses.
struct Plan {
    unit: UnitId,
    /// The operation at each output.
    ops: Vec<Op>,
    /// The width of each operand that differs between the uses.
    inputs: [Option<u32>; 2],
}

/// Returns whether anything was shared.
pub fn run(design: &mut Design, ii: u32) -> bool {
    let graph = &design.top;
    let groups = groups(graph, ii as usize);
    if groups.is_empty() {
        return false;
    }
    let mut plans = Vec::new();
    let mut turns: FxHashMap<NodeId, (usize, &Use)> = FxHashMap::default();
    for uses in &groups {
        turns.extend(
            uses.iter()
                .flat_map(|turn| turn.nodes.iter().map(move |&id| (id, turn)))
                .map(|(id, turn)| (id, (plans.len(), turn))),
        );
        let (unit, ops, inputs) = circuit(graph, uses, ii);
        plans.push(Plan { unit: design.units.push(unit), ops, inputs });
    }
    let mut calls: FxHashMap<NodeId, CallId> = FxHashMap::default();
    design.top = rebuild(graph, |builder, id, _| {
        let &(plan, turn) = turns.get(&id)?;
        let (plan, node) = (&plans[plan], &graph[id]);
        let call = *calls.entry(turn.nodes[0]).or_insert_with(|| {
            let call = design.calls.push(Call { unit: plan.unit, span: node.origin.span });
            let sent =
                turn.operands.iter().zip(plan.inputs).filter_map(|(&operand, width)| Some((operand, width?)));
            for (port, (operand, width)) in (0..).zip(sent) {
                let value = builder.resize(builder.moved(operand), width, extends_sign(graph, turn));
                builder.node(Kind::Send(call, port), &[value], width);
            }
            call
        });
        let port = plan.ops.iter().position(|&op| node.op() == Some(op)).unwrap_or(0);
        let result =
            builder.node(Kind::Receive(call, port as u32), &[], design.units[plan.unit].outputs[port]);
        Some(builder.slice(result, 0, node.width))
    });
    true
}

fn extends_sign(graph: &Graph, turn: &Use) -> bool {
    graph[turn.nodes[0]].op() == Some(Op::Mul { signed: true })
}

/// The uses of each new unit.
fn groups(graph: &Graph, ii: usize) -> Vec<Vec<Use>> {
    let mut groups = Vec::new();
    for mut uses in costly_uses(graph).into_values() {
        let size = |turn: &Use| turn.operands.map(|operand| graph[operand].width.div_ceil(MULTIPLIER_PIECE));
        uses.sort_by_key(|turn| Reverse(size(turn)));
        let mut rest = uses.into_iter().peekable();
        while let Some(largest) = rest.peek().map(size) {
            let mut group: Vec<Use> =
                std::iter::from_fn(|| rest.next_if(|turn| size(turn) == largest)).collect();
            // Smaller operations take the turns that are left over.
            let spare = group.len().next_multiple_of(ii) - group.len();
            group.extend(std::iter::from_fn(|| rest.next_if(|turn| size(turn)[1] <= largest[1])).take(spare));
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
            Some(turn) => turn.nodes.push(id),
            None => uses.push(Use { nodes: vec![id], operands }),
        }
    }
    kinds
}

/// The unit for some uses, the operation at each of its outputs, and the widths of the operands it is sent.
fn circuit(graph: &Graph, uses: &[Use], ii: u32) -> (Unit, Vec<Op>, [Option<u32>; 2]) {
    let nodes = || uses.iter().flat_map(|turn| &turn.nodes).map(|&id| &graph[id]);
    let signed = uses.iter().any(|turn| extends_sign(graph, turn));
    let mut ops: Vec<Op> = nodes().filter_map(|node| node.op()).collect();
    ops.retain(|&op| !signed || op != Op::Mul { signed: false });
    ops.sort_unstable();
    ops.dedup();
    let width = nodes().map(|node| node.width).fold(1, u32::max);
    let span = graph[uses[0].nodes[0]].origin.span;

    let mut builder = Builder::default();
    builder.origin = Origin { span, name: None };
    let mut inputs = [None; 2];
    let operands = [0, 1].map(|at| {
        let needs = |turn: &Use| {
            let bits = graph[turn.operands[at]].width;
            if signed && !extends_sign(graph, turn) { width.min(bits + 1) } else { bits }
        };
        let (first, bits) = (uses[0].operands[at], uses.iter().map(needs).fold(1, u32::max));
        let same = |turn: &Use| turn.operands[at] == first && extends_sign(graph, turn) == signed;
        if let Some(constant) = graph.constant(first).filter(|_| uses.iter().all(same)) {
            return builder.constant(constant.clone(), bits);
        }
        let port = inputs.iter().flatten().count() as u32;
        inputs[at] = Some(bits);
        builder.node(Kind::Input(port), &[], bits)
    });
    for (port, &op) in (0..).zip(&ops) {
        let result = builder.op(op, &operands, width);
        builder.node(Kind::Output(port), &[result], width);
    }
    let name = match ops[0] {
        Op::Mul { .. } => "multiplier",
        Op::Div { .. } | Op::Rem { .. } => "divider",
        _ => "shifter",
    };
    let unit = Unit {
        name: name.into(),
        span,
        kind: UnitKind::Logic(builder.finish()),
        copies: (uses.len() as u32).div_ceil(ii),
        inputs: inputs.into_iter().flatten().collect(),
        outputs: vec![width; ops.len()],
    };
    (unit, ops, inputs)
}
