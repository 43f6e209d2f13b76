//! The multipliers of a filter that takes turns. Every term gets a turn, even one that is zero or needs only a shift,
//! since any exception to the pattern would bring back the multiplexers.

use std::ops::Range;

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use gos_frontend::Span;
use gos_frontend::op::{Op, number, wrap};

use super::Filter;
use crate::internal::dataflow::{Builder, Call, Graph, Kind, NodeId, Unit, UnitId, UnitKind};
use crate::internal::optimise::accumulate::Accumulators;

/// A product with a constant is a few nodes deep, so nothing deeper is looked at.
const DEEPEST_TERM: u32 = 8;

pub struct Multipliers {
    unit: UnitId,
    /// By age.
    coefficients: Vec<IBig>,
    is_sample_signed: bool,
}

/// Reads terms as multiples of their sample.
struct Reader<'a> {
    graph: &'a Graph,
    input: NodeId,
    /// Whether the bits of a sample stand for a signed number.
    signed: bool,
}

impl Multipliers {
    /// `None` unless every term is a constant multiple of its sample. Products get `width` bits.
    pub fn declare(
        graph: &Graph,
        filter: &Filter,
        width: u32,
        span: Span,
        design: &mut Accumulators,
    ) -> Option<Self> {
        let input = filter.register.input;
        let (coefficients, is_sample_signed) = [true, false].into_iter().find_map(|signed| {
            let (reader, mut sums) =
                (Reader { graph, input, signed }, vec![IBig::ZERO; filter.blocks.last()?.end]);
            for term in filter.depths.iter().flatten() {
                let multiple = reader.multiple(term.value, DEEPEST_TERM)?;
                sums[term.age] += if term.negative { -multiple } else { multiple };
            }
            Some((
                Vec::from_iter(sums.into_iter().map(|sum| number((&wrap(sum, width), width), true))),
                signed,
            ))
        })?;
        let signed = is_sample_signed || coefficients.iter().any(|each| *each < IBig::ZERO);
        let bits = |each: &IBig| if *each < IBig::ZERO { !each } else { each.clone() }.bit_len() as u32;
        let inputs = [
            graph[input].width + u32::from(signed && !is_sample_signed),
            coefficients.iter().map(bits).fold(1, u32::max) + u32::from(signed),
        ]
        .map(|bits| bits.min(width));
        let mut builder = Builder::default();
        builder.origin.span = span;
        let factors = [0, 1].map(|at| builder.node(Kind::Input(at), &[], inputs[at as usize]));
        let product = builder.op(Op::Mul { signed }, &factors, width);
        builder.node(Kind::Output(0), &[product], width);
        let unit = design.units.push(Unit {
            name: "multiplier".into(),
            span,
            kind: UnitKind::Logic(builder.finish()),
            copies: filter.blocks.len() as u32,
            inputs: inputs.into(),
            outputs: vec![width],
            guard: None,
            is_accumulator: false,
        });
        Some(Multipliers { unit, coefficients, is_sample_signed })
    }

    /// The product in one turn of the multiplier for `block`, whose youngest age has `sample`.
    pub fn product(
        &self,
        builder: &mut Builder,
        design: &mut Accumulators,
        (block, sample): (&Range<usize>, NodeId),
        turn: usize,
    ) -> NodeId {
        let (unit, call) =
            (&design.units[self.unit], design.calls.push(Call::new(self.unit, builder.origin.span)));
        let coefficient = self.coefficients[block.clone()].get(turn).cloned().unwrap_or_default();
        let factors = [
            builder.resize(sample, unit.inputs[0], self.is_sample_signed),
            builder.constant(wrap(coefficient, unit.inputs[1]), unit.inputs[1]),
        ];
        for (at, factor) in (0..).zip(factors) {
            builder.node(Kind::Send(call, at), &[factor], builder.width(factor));
        }
        builder.node(Kind::Receive(call, 0), &[], unit.outputs[0])
    }
}

impl Reader<'_> {
    fn is_sample(&self, id: NodeId) -> bool {
        id == self.input || matches!(self.graph[id].kind, Kind::Load(_))
    }

    /// The `c` for which the bits of a node are the low bits of `c × sample`.
    fn multiple(&self, id: NodeId, depth: u32) -> Option<IBig> {
        let (graph, node) = (self.graph, &self.graph[id]);
        if self.is_sample(id) || graph.constant(id).is_some_and(|bits| bits.is_zero()) {
            return Some(self.is_sample(id).into());
        }
        let inner = |operand| self.multiple(operand, depth.checked_sub(1)?);
        match (node.op()?, &node.operands[..]) {
            (Op::Add, &[left, right]) => Some(inner(left)? + inner(right)?),
            (Op::Sub, &[left, right]) => Some(inner(left)? - inner(right)?),
            (Op::Slice { low: 0 }, &[value]) => inner(value),
            (Op::Concat, &[zeros, value]) if graph.constant(zeros)?.is_zero() => {
                Some(inner(value)? << graph[zeros].width as usize)
            }
            (Op::Extend { signed }, &[value]) => self.exact_multiple(value, signed),
            (Op::Mul { signed }, &[value, factor]) => {
                let multiple = if graph[value].width == node.width {
                    inner(value)
                } else {
                    self.exact_multiple(value, signed)
                };
                Some(multiple? * number((graph.constant(factor)?, graph[factor].width), signed))
            }
            _ => None,
        }
    }

    /// The `c` for which a node, read as `signed` says, is `c × sample`.
    fn exact_multiple(&self, id: NodeId, signed: bool) -> Option<IBig> {
        let graph = self.graph;
        match (graph[id].op(), &graph[id].operands[..]) {
            _ if self.is_sample(id) => (signed == self.signed).then_some(IBig::ONE),
            (Some(Op::Extend { signed: by_sign }), &[value])
                if by_sign == signed || signed && graph[value].width < graph[id].width =>
            {
                self.exact_multiple(value, by_sign)
            }
            (Some(Op::Concat), &[zeros, value]) if graph.constant(zeros)?.is_zero() => {
                Some(self.exact_multiple(value, signed)? << graph[zeros].width as usize)
            }
            _ => None,
        }
    }
}
