//! Writes each bit of the linear parts of a graph as an exclusive or of bits from outside them.

use std::rc::Rc;

use dashu_int::ops::BitTest;
use gos_frontend::op::Op;
use index_vec::{IndexVec, index_vec};

use crate::internal::dataflow::{Graph, Node, NodeId};
use crate::internal::optimise::area::LUT_INPUTS;

/// Logic with fewer levels than this stays as it is.
const LEAST_DEPTH: u32 = 4;
/// How many atoms a flat bit may have, on average, for each level of logic that it replaces.
const ATOMS_PER_LEVEL: usize = 8;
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

/// The linear nodes that other logic reads, where the flat form is at most half as deep.
pub fn worth_flattening(graph: &Graph) -> Vec<(NodeId, Forms)> {
    let (is_root, mut readers) = deep_regions(graph);
    let mut known: IndexVec<NodeId, Option<Forms>> = index_vec![None; graph.nodes.len()];
    let (mut roots, mut effort) = (Vec::new(), 0);
    for (id, node) in graph.nodes.iter_enumerated() {
        if !(is_root[id] || readers[id] > 0) || effort > EFFORT {
            continue;
        }
        let mut bits = match node.op().filter(|_| is_linear(graph, node)) {
            Some(op) => {
                let operands: Vec<&Forms> =
                    node.operands.iter().filter_map(|&id| known[id].as_ref()).collect();
                let bits = apply(op, &operands, node.width as usize);
                for &operand in &node.operands {
                    readers[operand] -= 1;
                    known[operand].take_if(|_| readers[operand] == 0);
                }
                bits
            }
            None => (0..node.width).map(|at| Rc::new(leaf(graph, (id, at)))).collect(),
        };
        let atoms: usize = bits.iter().map(|form| form.atoms.len()).sum();
        effort += bits.len() + if node.op().is_some_and(Op::is_wiring) && !is_root[id] { 0 } else { atoms };
        let depth = bits.iter().map(|form| form.depth).fold(0, u32::max);
        let flat = bits.iter().map(|form| levels(form.atoms.len())).fold(0, u32::max);
        if is_root[id]
            && depth >= LEAST_DEPTH.max(2 * flat)
            && atoms <= ATOMS_PER_LEVEL * bits.len() * depth as usize
        {
            bits.iter_mut().for_each(|form| Rc::make_mut(form).depth = levels(form.atoms.len()));
            roots.push((id, bits.clone()));
        }
        known[id] = Some(bits);
    }
    roots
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

/// Which nodes end a long linear path, and for each node how many nodes on the way to such an end read it.
fn deep_regions(graph: &Graph) -> (IndexVec<NodeId, bool>, IndexVec<NodeId, u32>) {
    let mut depths: IndexVec<NodeId, u32> = index_vec![0; graph.nodes.len()];
    let mut is_root = index_vec![false; graph.nodes.len()];
    for (id, node) in graph.nodes.iter_enumerated() {
        if is_linear(graph, node) {
            let own = match node.op() {
                Some(Op::Xor | Op::Parity) => 1,
                Some(Op::Index) => graph[node.operands[0]].width,
                _ => 0,
            };
            depths[id] = own + node.operands.iter().map(|&operand| depths[operand]).fold(0, u32::max);
        } else {
            node.operands.iter().for_each(|&operand| is_root[operand] = depths[operand] >= LEAST_DEPTH);
        }
    }
    let mut readers = index_vec![0; graph.nodes.len()];
    for (id, node) in graph.nodes.iter_enumerated().rev() {
        if (is_root[id] || readers[id] > 0) && is_linear(graph, node) {
            node.operands.iter().for_each(|&operand| readers[operand] += 1);
        }
    }
    (is_root, readers)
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
