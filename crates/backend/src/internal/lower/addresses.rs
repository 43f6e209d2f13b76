//! What can be proved of the addresses of a trace's accesses: bits that never change, and sums in a loop's counters.

use std::collections::BTreeMap;

use gos_frontend::op::Op;
use gos_inference::internal::clocked::{Address, Affine};
use rustc_hash::FxHashMap;

use super::trace::Trace;
use crate::internal::dataflow::controller::RegionId;
use crate::internal::dataflow::{Kind, NodeId, StateId};

/// An address is followed back through this many operations.
const DEEPEST: u32 = 12;
/// No address has more bits.
const MOST_BITS: u32 = 32;

/// An unknown of a [`Sum`], as an unsigned number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Leaf {
    /// What a variable holds as the iteration starts.
    Variable(StateId),
    Node(NodeId),
}

/// A linear form that equals a value modulo `2^bits`.
#[derive(Clone)]
struct Sum {
    terms: BTreeMap<Leaf, u64>,
    offset: u64,
    bits: u32,
}

/// The regions in which two addresses can be compared.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Scope {
    regions: std::ops::Range<RegionId>,
    /// Whether they are an innermost loop, or a whole run without loops.
    repeats: bool,
}

pub struct Addresses<'a> {
    trace: &'a Trace,
    /// The value that each region leaves in each variable.
    assignments: FxHashMap<(StateId, RegionId), NodeId>,
    bases: FxHashMap<(Scope, BTreeMap<Leaf, u64>), u32>,
}

fn mask(bits: u32) -> u64 {
    (1 << bits.min(MOST_BITS)) - 1
}

impl Sum {
    fn scaled(mut self, factor: u64) -> Sum {
        self.terms.values_mut().for_each(|coefficient| *coefficient = coefficient.wrapping_mul(factor));
        Sum {
            offset: self.offset.wrapping_mul(factor),
            bits: MOST_BITS.min(self.bits + factor.trailing_zeros()),
            ..self
        }
    }

    fn plus(mut self, other: Sum) -> Sum {
        for (leaf, coefficient) in other.terms {
            self.terms
                .entry(leaf)
                .and_modify(|own| *own = own.wrapping_add(coefficient))
                .or_insert(coefficient);
        }
        Sum { offset: self.offset.wrapping_add(other.offset), bits: self.bits.min(other.bits), ..self }
    }

    fn modulo(mut self, bits: u32) -> Sum {
        self.bits = self.bits.min(bits);
        self.terms.values_mut().for_each(|coefficient| *coefficient &= mask(self.bits));
        self.terms.retain(|_, coefficient| *coefficient != 0);
        self
    }
}

impl<'a> Addresses<'a> {
    pub fn new(trace: &'a Trace) -> Self {
        let stores = trace.graph.nodes.iter_enumerated().filter_map(|(id, node)| match node.kind {
            Kind::Store(state) => Some(((state, trace.region_of(id)), node.operands[0])),
            _ => None,
        });
        Addresses { trace, assignments: stores.collect(), bases: FxHashMap::default() }
    }

    /// What is known of an address that `region` sends to a memory.
    pub fn of(&mut self, address: NodeId, region: RegionId) -> Address {
        let ((zeros, ones), scope) = (self.known_bits(address, DEEPEST), self.scope(region));
        let Sum { terms, offset, mut bits } =
            self.sum(address, &scope, DEEPEST).modulo(self.trace.width(address));
        let mut stride = Some(0u64).filter(|_| scope.repeats);
        for (&leaf, &coefficient) in &terms {
            let growth = self.growth(leaf, &scope);
            // A counter wraps at its own width.
            bits = growth
                .filter(|&(step, _)| step != 0)
                .map_or(bits, |(_, width)| bits.min(width + coefficient.trailing_zeros()));
            stride = stride
                .zip(growth)
                .map(|(stride, (step, _))| stride.wrapping_add(step.wrapping_mul(coefficient)));
        }
        let next = self.bases.len() as u32;
        let base = *self.bases.entry((scope, terms)).or_insert(next);
        Address { zeros, ones, affine: Some(Affine { base, offset, bits, stride }) }
    }

    fn scope(&self, region: RegionId) -> Scope {
        let flow = &self.trace.flow;
        match flow.loops.iter_enumerated().rfind(|(_, each)| each.regions.contains(&region)) {
            // Each region of a simple `while` is passed in every iteration that has a next.
            Some((id, each)) if flow.is_innermost(id) && each.regions.end <= each.regions.start + 2 => {
                Scope { regions: each.regions.clone(), repeats: true }
            }
            _ => Scope { regions: region..region + 1, repeats: flow.regions.len() == 1 },
        }
    }

    fn assignments_in(
        &self,
        state: StateId,
        regions: std::ops::Range<RegionId>,
    ) -> impl Iterator<Item = NodeId> {
        (regions.start.index()..regions.end.index())
            .filter_map(move |region| self.assignments.get(&(state, region.into())).copied())
    }

    /// What each iteration adds to a leaf, and modulo how many bits, if that is constant.
    fn growth(&self, leaf: Leaf, scope: &Scope) -> Option<(u64, u32)> {
        match leaf {
            Leaf::Node(id) => (self.trace.region_of(id) < scope.regions.start).then_some((0, MOST_BITS)),
            Leaf::Variable(state) => {
                match Vec::from_iter(self.assignments_in(state, scope.regions.clone()))[..] {
                    [] => Some((0, MOST_BITS)),
                    [next] => {
                        let width = self.trace.width(next).min(MOST_BITS);
                        let Sum { terms, offset, bits } = self.sum(next, scope, DEEPEST).modulo(width);
                        (bits == width && terms == BTreeMap::from([(leaf, 1)]))
                            .then_some((offset & mask(bits), bits))
                    }
                    _ => None,
                }
            }
        }
    }

    fn number(&self, id: NodeId) -> Option<u64> {
        self.trace.graph.constant(id).map(|bits| bits & mask(MOST_BITS))
    }

    /// The node as an unsigned number.
    fn sum(&self, id: NodeId, scope: &Scope, depth: u32) -> Sum {
        let (node, region) = (&self.trace.graph[id], self.trace.region_of(id));
        let leaf = |leaf| Sum { terms: BTreeMap::from([(leaf, 1)]), offset: 0, bits: MOST_BITS };
        let operand = |at: usize| self.sum(node.operands[at], scope, depth - 1);
        let constant = |at: usize| self.number(node.operands[at]);
        let wrapped = match (&node.kind, node.operands.len()) {
            (Kind::Const(_), _) => {
                return Sum { terms: BTreeMap::new(), offset: self.number(id).unwrap_or(0), bits: MOST_BITS };
            }
            (&Kind::Load(state), _)
                if scope.regions.contains(&region)
                    && self.assignments_in(state, scope.regions.start..region).next().is_none() =>
            {
                return leaf(Leaf::Variable(state));
            }
            _ if depth == 0 || region < scope.regions.start => return leaf(Leaf::Node(id)),
            (Kind::After | Kind::Op(Op::Extend { signed: false }), _) => return operand(0),
            (Kind::Op(Op::Concat), _) => {
                let lows = node
                    .operands
                    .iter()
                    .scan(0, |low, &part| Some(std::mem::replace(low, *low + self.trace.width(part))));
                let parts = lows
                    .enumerate()
                    .take_while(|&(_, low)| low < MOST_BITS)
                    .map(|(at, low)| operand(at).scaled(1 << low));
                return parts.reduce(Sum::plus).expect("the first part starts at bit 0");
            }
            (Kind::Op(Op::Add), 2) => operand(0).plus(operand(1)),
            (Kind::Op(Op::Sub), 2) => operand(0).plus(operand(1).scaled(u64::MAX)),
            (Kind::Op(Op::Slice { low: 0 }), _) => operand(0),
            (Kind::Op(Op::Extend { signed: true }), _) => {
                operand(0).modulo(self.trace.width(node.operands[0]))
            }
            (Kind::Op(Op::Shl), _) if let Some(amount) = self.small(node.operands[1]) => {
                operand(0).scaled(1 << amount)
            }
            (Kind::Op(Op::Mul { .. }), _)
                if node.operands.iter().all(|&factor| self.trace.width(factor) == node.width) =>
            {
                match (constant(0), constant(1)) {
                    (_, Some(factor)) => operand(0).scaled(factor),
                    (Some(factor), _) => operand(1).scaled(factor),
                    _ => return leaf(Leaf::Node(id)),
                }
            }
            _ => return leaf(Leaf::Node(id)),
        };
        wrapped.modulo(node.width)
    }

    /// A constant amount to shift by.
    fn small(&self, id: NodeId) -> Option<u32> {
        u32::try_from(self.trace.graph.constant(id)?).ok().filter(|&amount| amount < MOST_BITS)
    }

    /// The low bits that are always clear, and those that are always set. Those above its width are clear.
    fn known_bits(&self, id: NodeId, depth: u32) -> (u64, u64) {
        let node = &self.trace.graph[id];
        let operand = |at: usize| self.known_bits(node.operands[at], depth - 1);
        let (zeros, ones) = match (&node.kind, node.operands.len()) {
            (Kind::Const(_), _) => self.number(id).map_or((0, 0), |bits| (!bits, bits)),
            _ if depth == 0 => (0, 0),
            (Kind::After | Kind::Op(Op::Extend { signed: false }), _) => operand(0),
            (&Kind::Op(Op::Slice { low }), _) if low < MOST_BITS => {
                let (zeros, ones) = operand(0);
                (zeros >> low, ones >> low)
            }
            (Kind::Op(Op::Shl), _) if let Some(amount) = self.small(node.operands[1]) => {
                let (zeros, ones) = operand(0);
                (zeros << amount | mask(amount), ones << amount)
            }
            (Kind::Op(Op::Concat), ..=4) => {
                (0..node.operands.len()).rev().fold((0, 0), |(zeros, ones), at| {
                    let (part, width) = (operand(at), self.trace.width(node.operands[at]).min(MOST_BITS));
                    (zeros << width | part.0 & mask(width), ones << width | part.1)
                })
            }
            (&Kind::Op(op @ (Op::And | Op::Or)), 2) => match (op, operand(0), operand(1)) {
                (Op::And, left, right) => (left.0 | right.0, left.1 & right.1),
                (_, left, right) => (left.0 & right.0, left.1 | right.1),
            },
            (Kind::Op(Op::Select), _) => {
                let (set, clear) = (operand(1), operand(2));
                (set.0 & clear.0, set.1 & clear.1)
            }
            _ => (0, 0),
        };
        ((zeros | !mask(node.width)) & mask(MOST_BITS), ones & mask(node.width))
    }
}
