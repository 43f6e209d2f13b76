//! Retimes a sum across a shift register, which gives a filter its transposed form.
//!
//! # Notation
//!
//! `x[a]` is what entered a shift register `a` shifts ago, so `x[0]` is its input. A *term* `f(x[a])` of a sum depends
//! on that one value and on constants. It can as well be worked out `d ≤ a` shifts early, as `f(x[a − d])`, and wait
//! in *partial sums*, which are new states that are stored when the register shifts:
//!
//! ```text
//! t[d]  = the sum of f(x[a − d]) over the terms of depth d
//! s[d] := s[d + 1] + t[d]          for d ≥ 1
//! sum   = s[1] + t[0]
//! ```
//!
//! A reset leaves in `s[d]` what the terms of depth `d` and more give for the register's own reset values.
//!
//! At II 1, `d = a`: every term reads the input, and the shift register goes. With `--ii`, the terms are cut into as
//! many blocks as there will be multipliers, and `d` counts within a block. Each multiplier then reads one value in
//! all its turns, and needs no multiplexer. `t[d]` is the work of turn `d`, and one accumulator makes every `s[d]`.
//!
//! # Example
//!
//! For `3·x[0] + 5·x[1] + 9·x[2] + 11·x[3]`:
//!
//! ```text
//! II 1     sum = s1 + 3·x[0]                 s1 := s2 + 5·x[0]     s2 := s3 + 9·x[0]     s3 := 11·x[0]
//! II 2     sum = s1 + 3·x[0] + 9·x[2]        s1 := 5·x[0] + 11·x[2]
//! ```
//!
//! Partial sums are wider than samples, so `plan` builds both forms, and keeps this one only where it is smaller.

mod multipliers;

use std::ops::Range;

use dashu_int::UBig;
use gos_frontend::op::Op;
use gos_frontend::with_stack;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use self::multipliers::Multipliers;
use super::accumulate::{Accumulators, accumulator_fits, signed_sum};
use super::facts::{Knowledge, common_bits};
use super::timing::Timing;
use super::trees::{family, inner_nodes, leaves};
use crate::internal::dataflow::{
    Builder, Design, Graph, Kind, NodeId, Operands, ShiftRegister, State, StateId, UnitId, rebuild,
};
use crate::internal::options::Options;
use crate::internal::pass::Pass;

/// With fewer terms to move, there is no adder to save time on.
const FEWEST_MOVED: usize = 2;

/// What a value depends on.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    Constants,
    /// Besides constants, only `x[age]` of this shift register.
    Sample {
        register: usize,
        age: usize,
    },
    More,
}

/// A term of a sum.
#[derive(Clone, Copy)]
struct Term {
    value: NodeId,
    negative: bool,
    age: usize,
}

/// A sum with terms to move.
struct Filter<'a> {
    register: &'a ShiftRegister,
    /// The ages that each multiplier serves.
    blocks: Vec<Range<usize>>,
    /// The terms of each depth.
    depths: Vec<Vec<Term>>,
    /// What else is in the sum.
    others: Vec<(NodeId, bool)>,
}

/// The partial sums of a filter, the first at index 0.
struct PartialSums {
    states: Vec<StateId>,
    /// The value of each, as wide as the sum.
    loads: Vec<NodeId>,
    accumulator: Option<UnitId>,
    multipliers: Option<Multipliers>,
    is_signed: bool,
}

struct Transposer<'a> {
    graph: &'a Graph,
    sources: &'a IndexVec<NodeId, Source>,
    states: &'a mut IndexVec<StateId, State>,
    accumulators: Accumulators<'a>,
    knowledge: Knowledge,
    timing: Timing,
    takes_turns: bool,
    may_share_products: bool,
}

pub fn run(design: &mut Design, options: &Options) -> bool {
    let registers = if options.transposes { design.shift_registers() } else { Vec::new() };
    if registers.is_empty() {
        return false;
    }
    let (timing, graph, turns) = (Timing::new(design, options), &design.top, options.ii.unwrap_or(1));
    let (sources, inner) = (sources(graph, &registers), inner_nodes(graph));
    let roots = graph.nodes.indices().filter(|&id| !inner[id] && family(&graph[id]) == Some(Op::Add));
    let filter =
        |id| Some((id, Filter::new(leaves(graph, &inner, id), &sources, &registers, turns as usize)?));
    let filters: FxHashMap<NodeId, Filter> = roots.filter_map(filter).collect();
    if filters.is_empty() {
        return false;
    }
    let mut transposer = Transposer {
        graph,
        sources: &sources,
        states: &mut design.states,
        accumulators: Accumulators { units: &mut design.units, calls: &mut design.calls },
        knowledge: Knowledge::default(),
        timing,
        takes_turns: turns > 1,
        may_share_products: options.runs(Pass::SHARE),
    };
    // The stores wait for the register's input and enable, which may depend on the sum.
    let mut waiting: FxHashMap<NodeId, Vec<(&Filter, PartialSums)>> = FxHashMap::default();
    design.top = rebuild(graph, |builder, id, _| {
        let sum = filters.get(&id).map(|filter| {
            let (sum, partial) = transposer.sum(builder, filter, id);
            let (register, store) = (filter.register, filter.register.taps[0].store);
            let is_ready = register.input.max(register.enable) < id;
            waiting.entry(if is_ready { id } else { store }).or_default().push((filter, partial));
            sum
        });
        for (filter, partial) in waiting.remove(&id).into_iter().flatten() {
            transposer.store(builder, filter, &partial);
        }
        sum
    });
    true
}

fn sources(graph: &Graph, registers: &[ShiftRegister]) -> IndexVec<NodeId, Source> {
    let mut sources = index_vec![Source::Constants; graph.nodes.len()];
    for (register, each) in
        registers.iter().enumerate().filter(|(_, each)| graph.constant(each.input).is_none())
    {
        sources[each.input] = Source::Sample { register, age: 0 };
    }
    for (register, each) in registers.iter().enumerate() {
        (1..).zip(&each.taps).for_each(|(age, tap)| sources[tap.load] = Source::Sample { register, age });
    }
    for (id, node) in graph.nodes.iter_enumerated() {
        let both = |one, &operand: &NodeId| match (one, sources[operand]) {
            (Source::Constants, other) | (other, Source::Constants) => other,
            (one, other) if one == other => one,
            _ => Source::More,
        };
        sources[id] = match node.kind {
            _ if sources[id] != Source::Constants => continue,
            Kind::Const(_) | Kind::Op(_) => node.operands.iter().fold(Source::Constants, both),
            _ => Source::More,
        };
    }
    sources
}

impl<'a> Filter<'a> {
    /// Takes the terms on the shift register of the oldest sample.
    fn new(
        leaves: Vec<(NodeId, bool)>,
        sources: &IndexVec<NodeId, Source>,
        registers: &'a [ShiftRegister],
        turns: usize,
    ) -> Option<Self> {
        let sample = |leaf: NodeId| match sources[leaf] {
            Source::Sample { register, age } => Some((age, register)),
            _ => None,
        };
        let (oldest, register) = leaves.iter().filter_map(|leaf| sample(leaf.0)).max()?;
        let (mut terms, mut others) = (Vec::new(), Vec::new());
        for (value, negative) in leaves {
            match sample(value).filter(|sample| sample.1 == register) {
                Some((age, _)) => terms.push(Term { value, negative, age }),
                None => others.push((value, negative)),
            }
        }
        terms.sort_by_key(|term| (term.age, term.value));
        let youngest = if turns > 1 { terms[0].age } else { 0 };
        let blocks = blocks(youngest..oldest + 1, turns);
        let depth_of = Vec::from_iter(blocks.iter().flat_map(|block| 0..block.len()));
        let mut depths = vec![Vec::new(); depth_of.iter().max()? + 1];
        terms.into_iter().for_each(|term| depths[depth_of[term.age - youngest]].push(term));
        let moved: usize = depths[1..].iter().map(Vec::len).sum();
        // A partial sum for each gap between taps would be larger than the samples that wait there now.
        let is_dense = 2 * moved >= depths.len();
        (moved >= FEWEST_MOVED && is_dense).then(|| Filter {
            register: &registers[register],
            blocks,
            depths,
            others,
        })
    }
}

/// Cuts `ages` so that only the last turn has idle multipliers.
fn blocks(ages: Range<usize>, turns: usize) -> Vec<Range<usize>> {
    let (count, mut end) = (if turns > 1 { ages.len().div_ceil(turns) } else { 1 }, ages.start);
    let block = |at: usize| {
        let start = end;
        end += (ages.len() - at).div_ceil(count);
        start..end
    };
    (0..count).map(block).collect()
}

impl Transposer<'_> {
    /// Declares the partial sums, and builds the sum `root` from the first.
    fn sum(&mut self, builder: &mut Builder, filter: &Filter, root: NodeId) -> (NodeId, PartialSums) {
        let (width, span) = (self.graph[root].width, self.graph[root].origin.span);
        // The old terms, unlike the new ones, allow for reset values that the input never has.
        let mut total = builder.zero(width);
        let mut totals = Vec::from_iter(filter.depths.iter().rev().map(|terms| {
            let terms = terms.iter().map(|term| (builder.moved(term.value), term.negative));
            total = signed_sum(builder, &Vec::from_iter(terms.chain([(total, false)])), width);
            total
        }));
        totals.reverse();
        let facts = self.knowledge.of(builder.graph(), &totals);
        let (widest, is_signed) = common_bits(&facts);
        let shares_adder = self.takes_turns && accumulator_fits(&self.timing, widest);
        let shape = |at: usize| if shares_adder { (widest, is_signed) } else { common_bits(&facts[at..=at]) };
        let shapes: Vec<(u32, bool)> = (1..totals.len()).map(shape).collect();
        drop(facts);

        let name = self.states[filter.register.taps[0].state].source_name().to_string();
        let name = name.split('[').next().unwrap_or_default();
        let accumulator = shares_adder.then(|| self.accumulators.declare(widest, span));
        let multipliers = (shares_adder && self.may_share_products)
            .then(|| Multipliers::declare(self.graph, filter, widest, span, &mut self.accumulators))
            .flatten();
        let mut partial =
            PartialSums { states: Vec::new(), loads: Vec::new(), accumulator, multipliers, is_signed };
        for (depth, (bits, signed)) in (1..).zip(shapes) {
            let (name, reset) =
                (format!("{name} sum{depth}").into(), self.reset(builder, filter, depth, bits));
            let state = self.states.push(State { name, span, width: bits, reset });
            let load = builder.node(Kind::Load(state), &[], bits);
            builder.name(load, Some(&self.states[state].name));
            partial.states.push(state);
            partial.loads.push(builder.resize(load, width, signed));
        }
        let sum = self.partial_sum(builder, filter, &partial, 0);
        let others = filter.others.iter().map(|&(other, negative)| (builder.moved(other), negative));
        let terms = Vec::from_iter(others.chain([(sum, false)]));
        (signed_sum(builder, &terms, width), partial)
    }

    fn store(&mut self, builder: &mut Builder, filter: &Filter, partial: &PartialSums) {
        for (depth, &state) in (1..).zip(&partial.states) {
            let (sum, bits) = (self.partial_sum(builder, filter, partial, depth), self.states[state].width);
            let operands = [builder.slice(sum, 0, bits), builder.moved(filter.register.enable)];
            builder.node(Kind::Store(state), &operands, bits);
        }
    }

    /// `s[depth + 1] + t[depth]`.
    fn partial_sum(
        &mut self,
        builder: &mut Builder,
        filter: &Filter,
        partial: &PartialSums,
        depth: usize,
    ) -> NodeId {
        let (width, mut terms) = (builder.width(partial.loads[0]), Vec::new());
        if let Some(multipliers) = &partial.multipliers {
            for block in &filter.blocks {
                let sample = self.sample(builder, filter.register, block.start);
                terms.push((
                    multipliers.product(builder, &mut self.accumulators, (block, sample), depth),
                    false,
                ));
            }
        } else {
            for term in &filter.depths[depth] {
                let value = if depth == 0 {
                    builder.moved(term.value)
                } else {
                    let sample = self.sample(builder, filter.register, term.age - depth);
                    self.with_sample(builder, term.value, sample, &mut FxHashMap::default())
                };
                terms.push((value, term.negative));
            }
        }
        let term = signed_sum(builder, &terms, terms.first().map_or(width, |term| builder.width(term.0)));
        let later = partial.loads.get(depth).copied().unwrap_or_else(|| builder.zero(width));
        let Some(unit) = partial.accumulator else { return builder.binary(Op::Add, later, term) };
        let later = builder.slice(later, 0, self.accumulators.units[unit].inputs[0]);
        let sum = self.accumulators.add(builder, unit, later, term);
        builder.resize(sum, width, partial.is_signed)
    }

    /// `x[age]`.
    fn sample(&self, builder: &mut Builder, register: &ShiftRegister, age: usize) -> NodeId {
        let Some(tap) = age.checked_sub(1).map(|at| register.taps[at]) else {
            return builder.moved(register.input);
        };
        builder.node(Kind::Load(tap.state), &[], self.graph[tap.load].width)
    }

    /// What a reset leaves in `s[depth]`.
    fn reset(&self, builder: &mut Builder, filter: &Filter, depth: usize, bits: u32) -> UBig {
        let terms = filter.depths[depth..].iter().flatten().map(|term| {
            let state = &self.states[filter.register.taps[term.age - depth].state];
            let sample = builder.constant(state.reset.clone(), state.width);
            let value = self.with_sample(builder, term.value, sample, &mut FxHashMap::default());
            (builder.slice(value, 0, bits), term.negative)
        });
        let terms: Vec<_> = terms.collect();
        let sum = signed_sum(builder, &terms, bits);
        builder.graph().constant(sum).expect("operations on constants fold").clone()
    }

    /// The old node `id` of a term, for another sample than its own.
    fn with_sample(
        &self,
        builder: &mut Builder,
        id: NodeId,
        sample: NodeId,
        done: &mut FxHashMap<NodeId, NodeId>,
    ) -> NodeId {
        let node = &self.graph[id];
        match (self.sources[id], done.get(&id)) {
            (Source::Constants, _) => return builder.moved(id),
            (_, Some(&known)) => return known,
            _ if matches!(node.kind, Kind::Load(_)) => return sample,
            _ => {}
        }
        let operand = |&operand: &NodeId| with_stack(|| self.with_sample(builder, operand, sample, done));
        let operands: Operands = node.operands.iter().map(operand).collect();
        builder.origin.span = node.origin.span;
        let new = builder.node(node.kind.clone(), &operands, node.width);
        done.insert(id, new);
        new
    }
}
