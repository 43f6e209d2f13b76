//! Reads sums of constant products off a graph.
//!
//! Each linear node has a *formal value*: the integer that its expression gives if nothing wraps. Its bits are that
//! value modulo 2^width. So a reader that wraps too can always look inside the node, and one that extends it can if the
//! formal value fits.

use std::collections::BTreeMap;

use dashu_int::IBig;
use gos_frontend::op::{Op, number, wrap};
use index_vec::{IndexVec, index_vec};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::internal::dataflow::{Graph, Node, NodeId};
use crate::internal::optimise::facts::{Facts, Knowledge, Range, common_bits};
use crate::internal::optimise::timing::Recurrences;

/// Wider operations are left to `split`, since every step here would be on numbers of that size.
const WIDEST_SUM: u32 = 1024;

/// The number that a node's bits stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Leaf {
    pub node: NodeId,
    pub signed: bool,
}

/// A leaf times a constant.
pub struct Addend {
    pub leaf: Leaf,
    pub range: Range,
    pub coefficient: IBig,
    /// Whether it is written with a multiplier.
    pub is_product: bool,
    /// Whether the leaf depends on the sum in an earlier run.
    pub on_recurrence: bool,
}

/// What `root` computes, modulo 2^width.
pub struct Sum {
    pub root: NodeId,
    pub width: u32,
    pub addends: Vec<Addend>,
    pub bias: IBig,
    /// The adders and multipliers that it is written with.
    pub operations: Vec<NodeId>,
}

#[derive(Clone, Copy)]
enum Part {
    One,
    Leaf(Leaf),
    Inner(NodeId),
}

/// The formal value of a linear node.
struct Formal {
    parts: SmallVec<[(Part, IBig); 2]>,
    range: Range,
    /// The adders and multipliers inside.
    operations: u32,
    /// The leaf and the coefficient, if it is a multiple of one leaf.
    multiple: Option<(Leaf, IBig)>,
}

/// An operand, its coefficient, and whether it is extended by its sign; `None` if it is not extended.
type Edge = (NodeId, IBig, Option<bool>);

struct Reader<'a> {
    graph: &'a Graph,
    facts: Vec<&'a Facts>,
    uses: IndexVec<NodeId, u32>,
    /// The widest slice from each bit of each node. A shift cuts the top off a slice, which is still the same leaf.
    widest_slices: FxHashMap<(NodeId, u32), NodeId>,
    formals: IndexVec<NodeId, Option<Formal>>,
}

pub fn has_products(graph: &Graph) -> bool {
    graph.nodes.iter().any(|node| is_product(graph, node))
}

/// Whether a node multiplies by a constant, or adds what `simplify` makes of that: a shift or a negation.
fn is_product(graph: &Graph, node: &Node) -> bool {
    let starts_with_zero =
        |id: NodeId| graph.constant(graph[id].operands[0]).is_some_and(|bits| bits.is_zero());
    let is_scaled = |&id: &NodeId| {
        let id = if matches!(graph[id].op(), Some(Op::Extend { .. })) { graph[id].operands[0] } else { id };
        matches!(graph[id].op(), Some(Op::Concat | Op::Sub)) && starts_with_zero(id)
    };
    match node.op() {
        Some(Op::Mul { .. }) => node.operands.iter().any(|&factor| graph.constant(factor).is_some()),
        Some(Op::Add | Op::Sub) => node.operands.iter().any(is_scaled),
        _ => false,
    }
}

/// The sums that have a product, in groups with no leaf in common.
pub fn matrices(graph: &Graph, recurrences: &Recurrences) -> Vec<Vec<Sum>> {
    let mut knowledge = Knowledge::default();
    let facts = knowledge.of(graph, &Vec::from_iter(graph.nodes.indices())).into_vec();
    let (uses, widest_slices) = (graph.use_counts(), widest_slices(graph));
    let mut reader = Reader { graph, facts, uses, widest_slices, formals: IndexVec::new() };
    let mut inner_uses: IndexVec<NodeId, u32> = index_vec![0; graph.nodes.len()];
    for id in graph.nodes.indices() {
        let formal = reader.formal(id);
        for (part, _) in formal.iter().flat_map(|formal| &formal.parts) {
            if let Part::Inner(operand) = *part {
                inner_uses[operand] += 1;
            }
        }
        reader.formals.push(formal);
    }
    let is_root = |&id: &NodeId| {
        inner_uses[id] < reader.uses[id]
            && reader.formals[id].as_ref().is_some_and(|formal| formal.operations > 0)
    };
    let sums = graph.nodes.indices().filter(is_root).map(|root| reader.sum(root, recurrences));
    connected(sums.filter(|sum| sum.operations.iter().any(|&id| is_product(graph, &graph[id]))).collect())
}

fn widest_slices(graph: &Graph) -> FxHashMap<(NodeId, u32), NodeId> {
    let mut widest = FxHashMap::default();
    for (id, node) in graph.nodes.iter_enumerated() {
        if let Some(Op::Slice { low }) = node.op() {
            let known = widest.entry((node.operands[0], low)).or_insert(id);
            *known = if graph[*known].width < node.width { id } else { *known };
        }
    }
    // A node that is read whole is its own widest slice.
    let whole_readers = graph.nodes.iter().filter(|node| !matches!(node.op(), Some(Op::Slice { .. })));
    for &operand in whole_readers.flat_map(|node| &node.operands) {
        widest.entry((operand, 0)).and_modify(|known| *known = operand);
    }
    widest
}

fn connected(sums: Vec<Sum>) -> Vec<Vec<Sum>> {
    let (mut sets, mut first_readers) = (UnionFind::new(sums.len()), FxHashMap::default());
    for (at, sum) in sums.iter().enumerate() {
        for addend in &sum.addends {
            sets.union(*first_readers.entry(addend.leaf).or_insert(at), at);
        }
    }
    let mut groups: BTreeMap<usize, Vec<Sum>> = BTreeMap::new();
    for (at, sum) in sums.into_iter().enumerate() {
        groups.entry(sets.find_mut(at)).or_default().push(sum);
    }
    groups.into_values().collect()
}

/// The range of `factor` times a number in `range`.
pub fn scaled((low, high): &Range, factor: &IBig) -> Range {
    if *factor < IBig::ZERO { (high * factor, low * factor) } else { (low * factor, high * factor) }
}

/// The number nearest to zero that has the same low bits.
fn centred(value: IBig, width: u32) -> IBig {
    number((&wrap(value, width), width), true)
}

impl Reader<'_> {
    fn edges(&self, id: NodeId) -> Option<SmallVec<[Edge; 2]>> {
        let (graph, node) = (self.graph, &self.graph[id]);
        Some(match (node.op().filter(|_| node.width <= WIDEST_SUM)?, &node.operands[..]) {
            (Op::Add, &[left, right]) => smallvec![(left, IBig::ONE, None), (right, IBig::ONE, None)],
            (Op::Sub, &[left, right]) => smallvec![(left, IBig::ONE, None), (right, IBig::NEG_ONE, None)],
            (Op::Mul { signed }, &[left, right]) => {
                let (value, factor) =
                    if graph.constant(right).is_some() { (left, right) } else { (right, left) };
                let factor = number((graph.constant(factor)?, graph[factor].width), signed);
                smallvec![(value, factor, (graph[value].width < node.width).then_some(signed))]
            }
            (Op::Extend { signed }, &[value]) => smallvec![(value, IBig::ONE, Some(signed))],
            (Op::Concat, &[zeros, value]) if graph.constant(zeros)?.is_zero() => {
                smallvec![(value, IBig::ONE << graph[zeros].width as usize, None)]
            }
            (Op::Slice { low: 0 }, &[value]) if self.formals[value].is_some() => {
                smallvec![(value, IBig::ONE, None)]
            }
            (Op::Slice { low }, &[value]) => {
                let widest = self.widest_slices[&(value, low)];
                (widest != id && graph[widest].width <= WIDEST_SUM)
                    .then(|| smallvec![(widest, IBig::ONE, None)])?
            }
            _ => return None,
        })
    }

    fn formal(&self, id: NodeId) -> Option<Formal> {
        let (edges, op) = (self.edges(id)?, self.graph[id].op()?);
        let (mut parts, mut range) = (SmallVec::new(), (IBig::ZERO, IBig::ZERO));
        let mut operations = u32::from(!op.is_wiring());
        let mut multiples: SmallVec<[Option<(Leaf, IBig)>; 2]> = SmallVec::new();
        for (operand, mut coefficient, extension) in edges {
            let (part, own_range, multiple) = if let Some(bits) = self.graph.constant(operand) {
                if bits.is_zero() {
                    continue;
                }
                coefficient *= number((bits, self.graph[operand].width), extension.unwrap_or(true));
                (Part::One, (IBig::ONE, IBig::ONE), None)
            } else if let Some(inner) = self.inside(operand, op, extension) {
                operations = operations.saturating_add(inner.operations);
                (Part::Inner(operand), inner.range.clone(), inner.multiple.clone())
            } else {
                let leaf = self.leaf(operand, extension);
                (Part::Leaf(leaf), self.range(leaf), Some((leaf, IBig::ONE)))
            };
            let (low, high) = scaled(&own_range, &coefficient);
            range = (range.0 + low, range.1 + high);
            multiples.push(multiple.map(|(leaf, factor)| (leaf, factor * &coefficient)));
            parts.push((part, coefficient));
        }
        let multiple = match &multiples[..] {
            [only] => only.clone(),
            [Some((leaf, left)), Some((other, right))] if leaf == other => Some((*leaf, left + right)),
            _ => None,
        };
        let range = multiple.as_ref().map_or(range, |(leaf, factor)| scaled(&self.range(*leaf), factor));
        Some(Formal { parts, range, operations, multiple })
    }

    /// The formal value of an operand, if its reader may use that and would not repeat work by doing so.
    fn inside(&self, operand: NodeId, reader: Op, extension: Option<bool>) -> Option<&Formal> {
        let formal = self.formals.get(operand)?.as_ref()?;
        let is_one_product = formal.operations == 1 && formal.multiple.is_some();
        let is_free = formal.operations == 0
            || !matches!(reader, Op::Mul { .. }) && (self.uses[operand] == 1 || is_one_product);
        let fits = extension.is_none_or(|signed| {
            let span = IBig::ONE << self.graph[operand].width as usize;
            let least = if signed { -(&span >> 1) } else { IBig::ZERO };
            least <= formal.range.0 && formal.range.1 < least + span
        });
        (is_free && fits).then_some(formal)
    }

    fn leaf(&self, node: NodeId, extension: Option<bool>) -> Leaf {
        let facts = self.facts[node.index()];
        let signed = extension.unwrap_or_else(|| common_bits(&[facts]).1);
        Leaf { node, signed: signed && facts.range(true).0 < IBig::ZERO }
    }

    fn range(&self, leaf: Leaf) -> Range {
        self.facts[leaf.node.index()].range(leaf.signed)
    }

    fn sum(&self, root: NodeId, recurrences: &Recurrences) -> Sum {
        let width = self.graph[root].width;
        let mut coefficients: BTreeMap<Leaf, (IBig, bool)> = BTreeMap::new();
        let (mut bias, mut operations) = (IBig::ZERO, Vec::new());
        let mut pending = vec![(root, IBig::ONE, false)];
        while let Some((id, factor, is_multiplied)) = pending.pop() {
            let op = self.graph[id].op().expect("a linear node is an operation");
            operations.extend((!op.is_wiring()).then_some(id));
            let is_multiplied = is_multiplied || matches!(op, Op::Mul { .. });
            for (part, coefficient) in self.formals[id].iter().flat_map(|formal| &formal.parts) {
                let factor = centred(&factor * coefficient, width);
                match *part {
                    Part::One => bias += factor,
                    Part::Inner(inner) => pending.push((inner, factor, is_multiplied)),
                    Part::Leaf(leaf) => {
                        let (total, is_product) = coefficients.entry(leaf).or_default();
                        *total += factor;
                        *is_product |= is_multiplied;
                    }
                }
            }
        }
        let addend = |(leaf, (coefficient, is_product)): (Leaf, (IBig, bool))| Addend {
            leaf,
            range: self.range(leaf),
            coefficient: centred(coefficient, width),
            is_product,
            on_recurrence: recurrences.lateness(leaf.node, root).is_some(),
        };
        let addends = coefficients.into_iter().map(addend).filter(|addend| !addend.coefficient.is_zero());
        Sum { root, width, addends: addends.collect(), bias: centred(bias, width), operations }
    }
}
