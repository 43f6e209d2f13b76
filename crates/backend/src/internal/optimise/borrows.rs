//! Makes one carry chain of a comparison and a subtraction of the same values: `a < b` is the borrow of `a - b`.

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use gos_frontend::op::{Op, number, wrap};
use rustc_hash::FxHashMap;

use super::area::LUT_INPUTS;
use super::facts::Knowledge;
use super::timing::Recurrences;
use crate::internal::dataflow::{Builder, Graph, NodeId, rebuild};

/// What a comparison takes one of its operands to be.
#[derive(Clone, PartialEq)]
enum Number {
    Constant(IBig),
    /// A value without the extension that only makes it as wide as the other.
    Value {
        id: NodeId,
        signed: bool,
    },
}

/// `sides[0] - sides[1]`, exactly.
#[derive(Clone)]
struct Difference {
    sides: [Number; 2],
    /// That of the comparison. The difference has one bit more.
    width: u32,
}

/// What a node becomes.
#[derive(Clone, Copy)]
enum Reading {
    Value,
    Negative,
    NotNegative,
    Positive,
}

pub fn run(graph: &Graph, recurrences: impl Fn() -> Recurrences) -> Option<Graph> {
    let readings = pair_up(graph, recurrences);
    let mut knowledge = Knowledge::default();
    (!readings.is_empty()).then(|| {
        rebuild(graph, |builder, id, operands| {
            let guard = graph[id].operands.first().filter(|_| graph[id].op() == Some(Op::Select));
            // `if a > b then a - b else 0` may as well test `a >= b`.
            if let Some((difference, Reading::Positive)) = guard.and_then(|guard| readings.get(guard))
                && builder.is_zero(operands[2])
                && difference.is(graph, graph[id].operands[1])
            {
                let (_, exact) = difference.build(builder, &mut knowledge);
                let negative = builder.sign(exact);
                return Some(builder.select(negative, operands[2], operands[1]));
            }
            let (difference, reading) = readings.get(&id)?;
            let (sides, exact) = difference.build(builder, &mut knowledge);
            let negative = builder.sign(exact);
            Some(match reading {
                Reading::Value => builder.resize(exact, graph[id].width, true),
                Reading::Negative => negative,
                Reading::NotNegative => builder.not(negative),
                Reading::Positive => {
                    let equal = builder.op(Op::Eq, &sides, 1);
                    let at_most = builder.binary(Op::Or, negative, equal);
                    builder.not(at_most)
                }
            })
        })
    })
}

/// The comparisons that have a subtraction, and those subtractions.
fn pair_up(graph: &Graph, recurrences: impl Fn() -> Recurrences) -> FxHashMap<NodeId, (Difference, Reading)> {
    let source = |id: NodeId| graph.constant(id).is_none().then(|| unextended(graph, id).0);
    let mut subtractions: FxHashMap<_, Vec<NodeId>> = FxHashMap::default();
    for (id, node) in graph.nodes.iter_enumerated() {
        if let (Some(Op::Sub), &[left, right]) = (node.op(), &node.operands[..]) {
            subtractions.entry([source(left), source(right)]).or_default().push(id);
        }
    }
    let (mut readings, mut known) = (FxHashMap::default(), None);
    for (id, node) in graph.nodes.iter_enumerated().filter(|_| !subtractions.is_empty()) {
        let (Some(Op::Less { signed }), &[left, right]) = (node.op(), &node.operands[..]) else { continue };
        let [low, high] = [left, right].map(|side| Number::of(graph, side, signed));
        let reversed = match &low {
            Number::Constant(bound) => ([high.clone(), Number::Constant(bound + 1)], Reading::NotNegative),
            Number::Value { .. } => ([high.clone(), low.clone()], Reading::Positive),
        };
        let ways = [([low, high], Reading::Negative, [left, right]), (reversed.0, reversed.1, [right, left])];
        for (sides, reading, operands) in ways {
            let difference = Difference { sides, width: graph[left].width };
            let candidates = subtractions.get(&operands.map(source)).into_iter().flatten().copied();
            let same: Vec<NodeId> = candidates.filter(|&candidate| difference.is(graph, candidate)).collect();
            // The test for equality adds a level of logic, for which a recurrence may have no time.
            if same.is_empty()
                || difference.is_cheaply_compared()
                || matches!(reading, Reading::Positive)
                    && known.get_or_insert_with(&recurrences).lateness(id, id).is_some()
            {
                continue;
            }
            for subtraction in same {
                readings.entry(subtraction).or_insert((difference.clone(), Reading::Value));
            }
            readings.insert(id, (difference, reading));
            break;
        }
    }
    readings
}

/// The value inside an extension, and whether that is by the sign.
fn unextended(graph: &Graph, id: NodeId) -> (NodeId, Option<bool>) {
    match graph[id].op() {
        Some(Op::Extend { signed }) if graph[graph[id].operands[0]].width < graph[id].width => {
            (graph[id].operands[0], Some(signed))
        }
        _ => (id, None),
    }
}

impl Number {
    fn of(graph: &Graph, id: NodeId, signed: bool) -> Self {
        match (graph.constant(id), unextended(graph, id)) {
            (Some(bits), _) => Number::Constant(number((bits, graph[id].width), signed)),
            (_, (inner, Some(by_sign))) if signed || !by_sign => Number::Value { id: inner, signed: by_sign },
            _ => Number::Value { id, signed },
        }
    }

    /// Whether a node is this number, as far as its bits go.
    fn is(&self, graph: &Graph, other: NodeId) -> bool {
        match *self {
            Number::Constant(ref value) => {
                graph.constant(other) == Some(&wrap(value.clone(), graph[other].width))
            }
            Number::Value { id, signed } => other == id || unextended(graph, other) == (id, Some(signed)),
        }
    }
}

impl Difference {
    fn is(&self, graph: &Graph, id: NodeId) -> bool {
        let node = &graph[id];
        node.op() == Some(Op::Sub)
            && node.operands.len() == 2
            && self.sides.iter().zip(&node.operands).all(|(side, &operand)| side.is(graph, operand))
    }

    /// Against a power of two, a comparison only tests the high bits for zero. With very few of those, one chain is
    /// still better, since `tables` can then take it whole.
    fn is_cheaply_compared(&self) -> bool {
        let Number::Constant(bound) = &self.sides[1] else { return false };
        (bound & (bound - IBig::ONE)).is_zero() && self.width as usize >= bound.bit_len() + LUT_INPUTS
    }

    /// The two sides and the difference. The bits below the lowest that is subtracted stay off the chain.
    fn build(&self, builder: &mut Builder, knowledge: &mut Knowledge) -> ([NodeId; 2], NodeId) {
        let width = self.width + 1;
        let sides = self.sides.each_ref().map(|side| match *side {
            Number::Constant(ref value) => builder.constant(wrap(value.clone(), width), width),
            Number::Value { id, signed } => builder.resize(builder.moved(id), width, signed),
        });
        let start = knowledge.of(builder.graph(), &sides[1..])[0].low_zeros().min(self.width - 1);
        let [left, right] = sides.map(|side| builder.slice(side, start, width - start));
        let mut parts = Vec::from_iter((start > 0).then(|| builder.slice(sides[0], 0, start)));
        parts.push(builder.binary(Op::Sub, left, right));
        (sides, builder.concat(&parts))
    }
}
