//! Decides which products of a matrix have DSP blocks.

use std::collections::BTreeMap;

use dashu_int::IBig;
use dashu_int::ops::Abs;
use gos_frontend::op::Op;
use rustc_hash::FxHashMap;

use super::adders::bits_of;
use super::digits::{self, Recoding};
use super::plan::Plan;
use super::sums::{Addend, Sum};
use crate::internal::dataflow::{Graph, Kind, NodeId};
use crate::internal::delay::DelayModel;
use crate::internal::optimise::area;
use crate::internal::optimise::facts::Range;
use crate::internal::split::tiles;

/// The exchange rate. A chip has far more LUTs for each block, but a block that is left idle saves nothing.
const LUTS_PER_DSP: u64 = 20;

/// With at most this many digits a product is one adder, and never has a DSP block.
const DIGITS_OF_ONE_ADDER: usize = 2;

/// Two levels of adders are about as fast as a DSP block.
const MOST_DIGITS_ON_RECURRENCE: usize = 4;

/// A larger matrix is tried with one recoding only.
const MOST_DIGITS_RECODED: usize = 2048;

pub struct Matrix {
    pub sums: Vec<Sum>,
    pub products: Vec<Product>,
    /// The DSP blocks and the adders that it is written with.
    pub written_tiles: u64,
    written_adders: usize,
    /// For each addend of each sum, whether it gains nothing from sharing, and so is left for `trees` to place.
    pub is_plain: Vec<Vec<bool>>,
    /// How many products can take turns on a multiplier.
    turns: u32,
    /// If not, a multiplier is made of logic, and can pay only by taking turns.
    has_dsps: bool,
}

/// What one multiplier could compute: `factor` times some leaves that are added or subtracted.
pub struct Product {
    pub factor: IBig,
    pub uses: Vec<Use>,
    pub tiles: u64,
    /// The bits of the other factor.
    bits: u32,
    /// What it takes as adders that it shares with nothing.
    luts: u64,
    /// Whether adders would lengthen a recurrence.
    is_urgent: bool,
}

/// Some addends of a sum that together are `±(product << shift)`.
pub struct Use {
    pub sum: usize,
    /// The place of each in the sum, and whether it is subtracted from the first.
    pub addends: Vec<(usize, bool)>,
    pub shift: u32,
    pub negative: bool,
}

impl Product {
    fn luts_of_multiplier(&self) -> u64 {
        let factor_bits = bits_of(&(self.factor.clone(), self.factor.clone()));
        area::luts(Op::Mul { signed: true }, &[self.bits, factor_bits], self.bits + factor_bits)
    }

    /// How much it needs each of its DSP blocks.
    pub fn need(&self) -> (bool, u64) {
        (self.is_urgent, self.luts / self.tiles.max(1))
    }
}

impl Matrix {
    pub fn new(graph: &Graph, sums: Vec<Sum>, model: &DelayModel, turns: u32, has_dsps: bool) -> Matrix {
        let mut written: Vec<NodeId> = sums.iter().flat_map(|sum| sum.operations.iter().copied()).collect();
        written.sort_unstable();
        written.dedup();
        let written_tiles = written.iter().map(|&id| tiles::of_node(graph, id, model)).sum();
        let written_adders =
            written.iter().filter(|&&id| !matches!(graph[id].op(), Some(Op::Mul { .. }))).count();
        let mut readers: FxHashMap<_, u32> = FxHashMap::default();
        sums.iter()
            .flat_map(|sum| &sum.addends)
            .for_each(|addend| *readers.entry(addend.leaf).or_default() += 1);
        let is_plain = |addend: &Addend| {
            let takes_turns = matches!(graph[addend.leaf.node].kind, Kind::Receive(..));
            (&addend.coefficient).abs() == IBig::ONE
                && (readers[&addend.leaf] == 1 || addend.on_recurrence || takes_turns)
        };
        let is_plain = sums.iter().map(|sum| sum.addends.iter().map(is_plain).collect()).collect();
        let products = products(&sums, model, turns);
        Matrix { sums, products, written_tiles, written_adders, is_plain, turns, has_dsps }
    }

    pub fn digits(&self) -> usize {
        let of_sum = |sum: &Sum| {
            sum.addends.iter().map(|addend| digits::count(&addend.coefficient, sum.width)).sum::<usize>()
        };
        self.sums.iter().map(of_sum).sum()
    }

    /// Tries DSP blocks for all the `allowed` products, for those that are dear by themselves, and for none.
    pub fn cheapest(&self, allowed: &[bool]) -> Plan {
        let is_dear = |product: &Product| product.is_urgent || product.luts > product.tiles * LUTS_PER_DSP;
        // Adders are no slower than a multiplier of logic, so without DSP blocks nothing is urgent.
        let ways: &[fn(&Product) -> bool] = match (self.has_dsps, self.turns) {
            (true, _) => &[|_| true, is_dear, |product| product.is_urgent],
            (false, 1) => &[|_| false],
            (false, _) => &[|_| false, |_| true],
        };
        let kept = |way: &fn(&Product) -> bool| {
            Vec::from_iter(
                self.products.iter().zip(allowed).map(|(product, &allowed)| allowed && way(product)),
            )
        };
        let mut ways = Vec::from_iter(ways.iter().map(kept));
        ways.dedup();
        let recodings =
            &Recoding::ALL[..if self.digits() <= MOST_DIGITS_RECODED { Recoding::ALL.len() } else { 1 }];
        let plans = ways
            .iter()
            .flat_map(|kept| recodings.iter().map(|&recoding| Plan::new(self, kept.clone(), recoding)));
        plans.min_by_key(|plan| self.price(plan)).expect("there is a way")
    }

    fn kept<'a>(&'a self, plan: &'a Plan) -> impl Iterator<Item = &'a Product> {
        self.products.iter().zip(&plan.kept).filter(|(_, kept)| **kept).map(|(product, _)| product)
    }

    fn tiles(&self, plan: &Plan) -> u64 {
        self.kept(plan).map(|product| product.tiles).sum()
    }

    /// In LUTs. Products that take turns need multiplexers, and about half the adders for their results.
    fn price(&self, plan: &Plan) -> u64 {
        let count = self.kept(plan).count() as u64;
        let turns = u64::from(self.turns).min(count).max(1);
        let multipliers = if self.has_dsps {
            self.tiles(plan).div_ceil(turns) * LUTS_PER_DSP
        } else {
            count.div_ceil(turns) * self.kept(plan).map(Product::luts_of_multiplier).max().unwrap_or(0)
        };
        let multiplexers: u64 = self.kept(plan).map(|product| u64::from(product.bits / 2)).sum();
        let around = if turns > 1 { plan.outer_luts / 2 + multiplexers } else { plan.outer_luts };
        plan.shared_luts + multipliers + around
    }

    /// If it is not, the sums stay as they are written.
    pub fn is_improved_by(&self, plan: &Plan) -> bool {
        (self.tiles(plan), plan.adder_count) < (self.written_tiles, self.written_adders)
    }
}

/// Coefficients of one size in a sum have one product between them, and so do those of a leaf that differ by a shift.
fn products(sums: &[Sum], model: &DelayModel, turns: u32) -> Vec<Product> {
    let (mut products, mut places) = (Vec::<Product>::new(), FxHashMap::default());
    for (at, sum) in sums.iter().enumerate() {
        for (addends, range) in groups(sum, model) {
            let first = &sum.addends[addends[0].0];
            // `trees` groups the results of a shared multiplier only if they are not shifted.
            let shift = if turns > 1 { 0 } else { first.coefficient.trailing_zeros().unwrap_or(0) as u32 };
            let (factor, width) = (&first.coefficient >> shift as usize, sum.width - shift);
            let leaves = Vec::from_iter(addends.iter().map(|&(each, minus)| (sum.addends[each].leaf, minus)));
            let place = *places.entry((leaves, (&factor).abs())).or_insert(products.len());
            if place == products.len() {
                let (factor, bits) = (factor.clone(), bits_of(&range).min(width));
                products.push(Product {
                    factor,
                    uses: Vec::new(),
                    tiles: 0,
                    bits,
                    luts: 0,
                    is_urgent: false,
                });
            }
            let (product, digits) = (&mut products[place], digits::count(&factor, width));
            product.tiles = product.tiles.max(tiles_of(&range, &product.factor, width, model));
            product.luts = product.luts.max((digits as u64 - 1) * u64::from(product.bits + 1));
            product.is_urgent |= first.on_recurrence && digits > MOST_DIGITS_ON_RECURRENCE;
            product.uses.push(Use { sum: at, addends, shift, negative: product.factor != factor });
        }
    }
    products
}

/// The addends that can be added before they are multiplied, as in [`Use`], with the range of their sum.
fn groups(sum: &Sum, model: &DelayModel) -> Vec<(Vec<(usize, bool)>, Range)> {
    let mut groups: Vec<(Vec<(usize, bool)>, Range)> = Vec::new();
    let mut open: BTreeMap<IBig, usize> = BTreeMap::new();
    for (at, addend) in sum.addends.iter().enumerate() {
        if !addend.is_product || digits::count(&addend.coefficient, sum.width) <= DIGITS_OF_ONE_ADDER {
            continue;
        }
        let size = (&addend.coefficient).abs();
        if let Some(&group) = open.get(&size).filter(|_| !addend.on_recurrence) {
            let (addends, range) = &mut groups[group];
            let (coefficient, (low, high)) = (&sum.addends[addends[0].0].coefficient, &addend.range);
            let minus = *coefficient != addend.coefficient;
            let wider =
                if minus { (&range.0 - high, &range.1 - low) } else { (&range.0 + low, &range.1 + high) };
            if tiles_of(&wider, coefficient, sum.width, model)
                <= tiles_of(range, coefficient, sum.width, model)
            {
                addends.push((at, minus));
                *range = wider;
                continue;
            }
        }
        if !addend.on_recurrence {
            open.insert(size, groups.len());
        }
        groups.push((vec![(at, false)], addend.range.clone()));
    }
    groups
}

fn tiles_of(range: &Range, factor: &IBig, width: u32, model: &DelayModel) -> u64 {
    let signed = range.0 < IBig::ZERO || *factor < IBig::ZERO;
    let bits = |range: &Range| (bits_of(range) + u32::from(signed && range.0 >= IBig::ZERO)).min(width);
    let factors = [bits(range), bits(&(factor.clone(), factor.clone()))];
    // A factor as wide as the product needs no sign.
    tiles::count(factors, signed && factors != [width; 2], width, model)
}
