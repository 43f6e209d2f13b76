//! Writes each bit of the linear parts of a graph as an exclusive or of bits from outside them.

use std::rc::Rc;

use dashu_int::ops::BitTest;
use gos_frontend::op::Op;
use index_vec::{IndexVec, index_vec};

use crate::internal::dataflow::{Graph, Node, NodeId};
use crate::internal::optimise::area::{self, LUT_INPUTS};

/// Logic with fewer levels than this stays as it is.
const LEAST_DEPTH: u32 = 4;
/// The levels of logic that an operation which is not linear counts as.
const OTHER_LEVELS: u32 = 2;
/// The atoms and bits that the analysis may handle in one graph. The logic beyond that stays as it is.
const EFFORT: usize = 1 << 24;

/// One bit of a node that is not linear.
pub type Atom = (NodeId, u32);

/// One bit.
#[derive(Clone, Default)]
pub struct Form {
    /// In order.
    pub atoms: Vec<Atom>,
    pub inverted: bool,
    /// The levels of logic that compute it now.
    depth: u32,
}

/// The bits of a node, lowest first.
pub type Forms = Vec<Rc<Form>>;

/// What is known of a node without looking at its bits.
#[derive(Clone, Copy, Default)]
struct Word {
    /// The levels of logic before it.
    arrival: u32,
    /// The same for the latest of its atoms. No flat form is there before that.
    sources: u32,
    /// Whether logic that is not linear reads it, so that it is built in any case.
    is_needed: bool,
    /// How many nodes on the way to a deep one read it.
    readers: u32,
}

impl Word {
    fn is_deep(self) -> bool {
        self.is_needed && self.arrival - self.sources >= LEAST_DEPTH
    }
}

/// The linear nodes that other logic reads, where the flat form is at most half as deep, and grows by less than
/// it saves in depth beyond that.
pub fn worth_flattening(graph: &Graph) -> Vec<(NodeId, Forms)> {
    let Some(mut words) = deep_regions(graph) else { return Vec::new() };
    let mut known: IndexVec<NodeId, Option<Forms>> = index_vec![None; graph.nodes.len()];
    // The lookup tables of the linear logic behind each node, with shared logic divided among its readers.
    let (mut areas, uses): (IndexVec<NodeId, f64>, _) =
        (index_vec![0.0; graph.nodes.len()], graph.use_counts());
    let (mut roots, mut effort) = (Vec::new(), 0);
    for (id, node) in graph.nodes.iter_enumerated() {
        let word = words[id];
        if !(word.is_deep() || word.readers > 0) || effort > EFFORT {
            continue;
        }
        let mut bits = match node.op().filter(|_| is_linear(graph, node)) {
            Some(op) => {
                areas[id] = area::of(graph, node) as f64;
                let forms = |&operand: &NodeId| {
                    if is_atom_of(word, words[operand]) {
                        return atoms_of(graph, operand);
                    }
                    areas[id] += areas[operand] / f64::from(uses[operand]);
                    words[operand].readers -= 1;
                    let forms = if words[operand].readers == 0 {
                        known[operand].take()
                    } else {
                        known[operand].clone()
                    };
                    forms.expect("an operand comes first")
                };
                let operands: Vec<Forms> = node.operands.iter().map(forms).collect();
                apply(op, &Vec::from_iter(&operands), node.width as usize)
            }
            None => atoms_of(graph, id),
        };
        let atoms: usize = bits.iter().map(|form| form.atoms.len()).sum();
        effort +=
            bits.len() + if node.op().is_some_and(Op::is_wiring) && !word.is_deep() { 0 } else { atoms };
        let depth = bits.iter().map(|form| form.depth).fold(0, u32::max);
        let flat = bits.iter().map(|form| levels(form.atoms.len())).fold(0, u32::max);
        let joins: usize = bits.iter().map(|form| form.atoms.len().saturating_sub(1)).sum();
        let flat_area = joins as f64 / (LUT_INPUTS - 1) as f64;
        if word.is_deep()
            && depth >= LEAST_DEPTH.max(2 * flat)
            && flat_area * f64::from(2 * flat) <= areas[id] * f64::from(depth)
        {
            bits.iter_mut().for_each(|form| Rc::make_mut(form).depth = levels(form.atoms.len()));
            roots.push((id, bits.clone()));
        }
        known[id] = Some(bits);
    }
    roots
}

/// Looking inside an operand gains nothing if it is built anyway, and is there as soon as the reader's other atoms.
fn is_atom_of(reader: Word, operand: Word) -> bool {
    operand.is_needed && operand.sources < reader.sources && operand.arrival <= reader.sources
}

fn atoms_of(graph: &Graph, id: NodeId) -> Forms {
    (0..graph[id].width).map(|at| Rc::new(leaf(graph, (id, at)))).collect()
}

fn is_linear(graph: &Graph, node: &Node) -> bool {
    let variables =
        |from: usize| node.operands[from..].iter().filter(|&&id| graph.constant(id).is_none()).count();
    node.op().is_some_and(|op| match op {
        Op::Xor | Op::Not | Op::Parity => true,
        Op::And | Op::Or => variables(0) <= 1,
        Op::Select => variables(1) == 0,
        Op::Index => is_linear_table(graph, node),
        _ => op.is_wiring(),
    })
}

/// Whether a table is full, and each bit of its index flips the same bits of every entry, as in a CRC's.
fn is_linear_table(graph: &Graph, node: &Node) -> bool {
    let entries: Option<Vec<_>> = node.operands[1..].iter().map(|&id| graph.constant(id)).collect();
    entries.is_some_and(|entries| {
        let follows = |at: usize| {
            let lowest = 1 << at.trailing_zeros();
            entries[at] ^ entries[at - lowest] == entries[lowest] ^ entries[0]
        };
        1usize.checked_shl(graph[node.operands[0]].width) == Some(entries.len())
            && (1..entries.len()).all(follows)
    })
}

/// `None` if no node ends a long linear path. In a cipher of sums and exclusive ors none does: the exclusive ors form
/// a long chain, but each waits for a sum, so a flat form would be no sooner.
fn deep_regions(graph: &Graph) -> Option<IndexVec<NodeId, Word>> {
    let mut words: IndexVec<NodeId, Word> = IndexVec::with_capacity(graph.nodes.len());
    for node in &graph.nodes {
        let latest =
            |time: fn(Word) -> u32| node.operands.iter().map(|&id| time(words[id])).fold(0, u32::max);
        let (arrival, sources) = (latest(|word| word.arrival), latest(|word| word.sources));
        let (arrival, sources) = match node.op() {
            _ if !is_linear(graph, node) => {
                node.operands.iter().for_each(|&operand| words[operand].is_needed = true);
                let own = arrival + if node.op().is_some() { OTHER_LEVELS } else { 0 };
                (own, own)
            }
            Some(Op::Xor | Op::Parity) => (arrival + 1, sources),
            Some(Op::Index) => (arrival + graph[node.operands[0]].width, sources),
            _ => (arrival, sources),
        };
        words.push(Word { arrival, sources, ..Word::default() });
    }
    words.iter().find(|word| word.is_deep())?;
    for (id, node) in graph.nodes.iter_enumerated().rev() {
        let word = words[id];
        if (word.is_deep() || word.readers > 0) && is_linear(graph, node) {
            for &operand in &node.operands {
                words[operand].readers += u32::from(!is_atom_of(word, words[operand]));
            }
        }
    }
    Some(words)
}

/// The levels of lookup tables that join this many bits.
fn levels(bits: usize) -> u32 {
    if bits > 1 { (bits - 1).ilog(LUT_INPUTS) + 1 } else { 0 }
}

fn leaf(graph: &Graph, (id, at): Atom) -> Form {
    match graph.constant(id) {
        Some(bits) => Form { inverted: bits.bit(at as usize), ..Form::default() },
        None => Form { atoms: vec![(id, at)], ..Form::default() },
    }
}

fn apply(op: Op, operands: &[&Forms], width: usize) -> Forms {
    let lane = |at: usize| operands.iter().map(move |bits| &bits[at]);
    let first = operands[0];
    let bit = |at: usize| match op {
        Op::Xor => sum(lane(at)),
        Op::Parity => sum(first.iter()),
        Op::Not => inverse(&first[at]),
        Op::And | Op::Or => {
            let decides = lane(at).find(|form| form.atoms.is_empty() && form.inverted == (op == Op::Or));
            decides.or_else(|| lane(at).find(|form| !form.atoms.is_empty())).unwrap_or(&first[at]).clone()
        }
        Op::Select => match (operands[1][at].inverted, operands[2][at].inverted) {
            (true, false) => first[0].clone(),
            (false, true) => inverse(&first[0]),
            _ => operands[1][at].clone(),
        },
        Op::Index => {
            let flips =
                |&(bit, _): &(usize, _)| operands[1 + (1 << bit)][at].inverted != operands[1][at].inverted;
            let mut form =
                sum(first.iter().enumerate().filter(flips).map(|(_, form)| form).chain([&operands[1][at]]));
            Rc::make_mut(&mut form).depth =
                first.iter().map(|form| form.depth).fold(0, u32::max) + first.len() as u32;
            form
        }
        Op::Slice { low } => first[low as usize + at].clone(),
        Op::Extend { signed: true } => first[at.min(first.len() - 1)].clone(),
        _ => first.get(at).cloned().unwrap_or_default(),
    };
    match op {
        Op::Concat => operands.iter().copied().flatten().cloned().collect(),
        _ => (0..width).map(bit).collect(),
    }
}

fn inverse(form: &Form) -> Rc<Form> {
    Rc::new(Form { inverted: !form.inverted, ..form.clone() })
}

fn sum<'a>(forms: impl Iterator<Item = &'a Rc<Form>>) -> Rc<Form> {
    let (mut total, mut variables) = (Form::default(), 0);
    for form in forms {
        total.atoms.extend(&form.atoms);
        total.inverted ^= form.inverted;
        total.depth = total.depth.max(form.depth);
        variables += usize::from(!form.atoms.is_empty());
    }
    // The stable sort merges runs that are in order already.
    total.atoms.sort();
    let odd = total.atoms.chunk_by(Atom::eq).filter(|copies| copies.len() % 2 == 1);
    let atoms = odd.map(|copies| copies[0]).collect();
    Rc::new(Form { atoms, inverted: total.inverted, depth: total.depth + levels(variables) })
}
