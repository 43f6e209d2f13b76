//! Puts the adders of plans into a graph, in place of the sums that they compute.

use dashu_int::IBig;
use gos_frontend::op::{Op, wrap};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::adders::{Adder, Minus, Source, Term, ValueId, bits_of};
use super::plan::{Plan, Total};
use super::sums::Leaf;
use crate::internal::dataflow::{Builder, Graph, NodeId, rebuild};

/// The nodes of a plan's values. Each is built for the first sum that needs it, which comes after its leaves.
struct Emitter<'a> {
    old: &'a Graph,
    plan: &'a Plan,
    nodes: IndexVec<ValueId, Option<NodeId>>,
    /// The sum that is being replaced.
    root: NodeId,
}

pub fn replace<'a>(old: &'a Graph, plans: impl Iterator<Item = &'a Plan>) -> Graph {
    let (mut emitters, mut totals) = (Vec::new(), FxHashMap::default());
    for (at, plan) in plans.enumerate() {
        emitters.push(Emitter {
            old,
            plan,
            nodes: index_vec![None; plan.widths.len()],
            root: NodeId::new(0),
        });
        totals.extend(plan.totals.iter().map(|total| (total.root, (at, total))));
    }
    rebuild(old, |builder, id, _| totals.get(&id).map(|&(at, total)| emitters[at].total(builder, total)))
}

impl Emitter<'_> {
    fn total(&mut self, builder: &mut Builder, total: &Total) -> NodeId {
        self.root = total.root;
        let mut terms = total.terms.clone();
        terms.sort_by_key(|term| term.negative);
        let mut sum = builder.zero(total.width);
        for Term { value, shift, negative } in terms {
            let term = self.shifted(builder, value, shift, total.width);
            sum = builder.binary(if negative { Op::Sub } else { Op::Add }, sum, term);
        }
        sum
    }

    /// The low `width` bits of `value << shift`. It recurses once for each level of adders, of which there are few.
    fn shifted(&mut self, builder: &mut Builder, value: ValueId, shift: u32, width: u32) -> NodeId {
        if shift >= width {
            return builder.zero(width);
        }
        let node = self.nodes[value].unwrap_or_else(|| self.build(builder, value));
        self.nodes[value] = Some(node);
        let resized = builder.resize(node, width - shift, self.is_signed(value));
        builder.shift_up(resized, shift, width)
    }

    fn is_signed(&self, value: ValueId) -> bool {
        self.plan.adders.values[value].is_signed()
    }

    fn build(&mut self, builder: &mut Builder, value: ValueId) -> NodeId {
        let width = self.plan.widths[value];
        match &self.plan.adders.values[value].source {
            &Source::Leaf(Leaf { node, .. }) => match self.old[node].op() {
                // The widest of some slices may come after a sum that reads a narrower one.
                Some(Op::Slice { low }) if node > self.root => {
                    builder.slice(builder.moved(self.old[node].operands[0]), low, width)
                }
                _ => builder.slice(builder.moved(node), 0, width),
            },
            Source::Constant(number) => builder.constant(wrap(number.clone(), width), width),
            Source::Product(operand, factor) => self.product(builder, *operand, factor, width),
            &Source::Adder(adder) => self.adder(builder, adder, width),
        }
    }

    fn product(&mut self, builder: &mut Builder, operand: ValueId, factor: &IBig, width: u32) -> NodeId {
        let is_negative = *factor < IBig::ZERO;
        let signed = self.is_signed(operand) || is_negative;
        let needed = |bits: u32, has_sign: bool| (bits + u32::from(signed && !has_sign)).min(width);
        let operand_bits = needed(self.plan.adders.values[operand].bits, self.is_signed(operand));
        let factor_bits = needed(bits_of(&(factor.clone(), factor.clone())), is_negative);
        let operand = self.shifted(builder, operand, 0, operand_bits);
        let factor = builder.constant(wrap(factor.clone(), factor_bits), factor_bits);
        let signed = signed && [operand_bits, factor_bits] != [width; 2];
        builder.op(Op::Mul { signed }, &[operand, factor], width)
    }

    fn adder(&mut self, builder: &mut Builder, adder: Adder, width: u32) -> NodeId {
        let Adder { lower, upper, gap, minus } = adder;
        let (under, over) =
            (self.shifted(builder, lower, 0, width), self.shifted(builder, upper, gap, width));
        if minus == Minus::Lower {
            return builder.binary(Op::Sub, over, under);
        }
        if gap >= width {
            return under;
        }
        let [left, right] = [under, over].map(|side| builder.slice(side, gap, width - gap));
        let below_signs = self.plan.widths[lower].saturating_sub(gap).max(self.plan.widths[upper]) - 1;
        let has_one_sign =
            self.is_signed(lower) && self.is_signed(upper) && builder.sign(left) == builder.sign(right);
        let high = match minus {
            Minus::Neither if has_one_sign && (1..width - gap).contains(&below_signs) => {
                add_with_one_sign(builder, [left, right], below_signs)
            }
            Minus::Neither => builder.binary(Op::Add, left, right),
            _ => builder.binary(Op::Sub, left, right),
        };
        if gap == 0 {
            return high;
        }
        let untouched = builder.slice(under, 0, gap);
        builder.concat(&[untouched, high])
    }
}

/// Adds values whose bits from `below_signs` up are all one wire, which is then the sign of the sum too. That saves a
/// carry cell, and one with a wire on both inputs cannot be routed on an iCE40.
fn add_with_one_sign(builder: &mut Builder, sides: [NodeId; 2], below_signs: u32) -> NodeId {
    let [left, right] = sides.map(|side| {
        let low = builder.slice(side, 0, below_signs);
        builder.resize(low, below_signs + 1, false)
    });
    let parts = [builder.binary(Op::Add, left, right), builder.sign(sides[0])];
    let sum = builder.concat(&parts);
    builder.resize(sum, builder.width(sides[0]), true)
}
