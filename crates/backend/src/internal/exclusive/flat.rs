//! A run as one graph, with the operations of each call written out.

use gos_frontend::op::Op;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::internal::dataflow::{CallId, Design, Graph, Kind, Node, NodeId, Operands, UnitKind};

/// How many parts of a guard are looked into for further `and`s.
const MOST_CONJUNCTS: usize = 16;

/// There are no sends. A receive has what it is made from as its operands, and a write to a memory is one
/// [`Kind::Send`] of the address, the word, the enable and any lanes.
pub struct Flat {
    pub graph: Graph,
    pub homes: IndexVec<NodeId, Home>,
    /// The node of the top graph that each call sends to each input.
    pub sent: IndexVec<CallId, Vec<Option<NodeId>>>,
}

/// Where a node of a [`Flat`] is in the design.
#[derive(Clone, Copy)]
pub enum Home {
    Top(NodeId),
    /// A node of the called unit.
    Inside(CallId, NodeId),
}

/// A one-bit node of a [`Flat`], and the value that it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Literal {
    pub guard: NodeId,
    pub is_set: bool,
}

impl std::ops::Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal { is_set: !self.is_set, ..self }
    }
}

impl Flat {
    pub fn new(design: &Design) -> Self {
        let sent = design.calls.iter().map(|call| vec![None; design.units[call.unit].inputs.len()]).collect();
        let mut flat = Flat { graph: Graph::default(), homes: IndexVec::new(), sent };
        let mut moved = index_vec![NodeId::new(0); design.top.nodes.len()];
        let mut inside = FxHashMap::default();
        for (id, node) in design.top.nodes.iter_enumerated() {
            let all_sent = |flat: &Flat, call: CallId| -> Option<Operands> {
                flat.sent[call].iter().map(|value| value.map(|value| moved[value])).collect()
            };
            let operands = match node.kind {
                Kind::Send(call, input) => {
                    flat.sent[call][input as usize] = Some(node.operands[0]);
                    let unit = design.callee(call);
                    if unit.guard == Some(input) || matches!(unit.kind, UnitKind::Assertion(_)) {
                        // It steers a router or a monitor, whether or not any result is needed.
                        let sink = Node { kind: Kind::Output(input), ..node.clone() };
                        flat.push(&sink, &[moved[node.operands[0]]], Home::Top(id));
                    }
                    let writes = matches!(unit.kind, UnitKind::WritePort(_));
                    let Some(operands) = writes.then(|| all_sent(&flat, call)).flatten() else { continue };
                    operands
                }
                Kind::Receive(call, output) => match design.callee(call).kind.graph() {
                    Some(graph) => {
                        let result = output_of(graph, output);
                        Operands::from_slice(&[flat.write_out(graph, (call, result), &moved, &mut inside)])
                    }
                    None => all_sent(&flat, call).expect("a receive follows its sends"),
                },
                _ => node.operands.iter().map(|&operand| moved[operand]).collect(),
            };
            moved[id] = flat.push(node, &operands, Home::Top(id));
        }
        flat
    }

    fn push(&mut self, like: &Node, operands: &[NodeId], home: Home) -> NodeId {
        self.homes.push(home);
        self.graph.push(like.kind.clone(), operands, like.width, like.origin.clone())
    }

    /// Copies a node of a unit for one call, with what it reads.
    fn write_out(
        &mut self,
        graph: &Graph,
        (call, root): (CallId, NodeId),
        moved: &IndexVec<NodeId, NodeId>,
        copies: &mut FxHashMap<(CallId, NodeId), NodeId>,
    ) -> NodeId {
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            let (node, waiting) = (&graph[id], pending.len());
            pending.extend(node.operands.iter().filter(|&&operand| !copies.contains_key(&(call, operand))));
            if pending.len() > waiting {
                continue;
            }
            pending.pop();
            let operands: Operands = node.operands.iter().map(|&operand| copies[&(call, operand)]).collect();
            copies.entry((call, id)).or_insert_with(|| match node.kind {
                Kind::Input(at) => moved[self.sent[call][at as usize].expect("a receive follows its sends")],
                _ => self.push(node, &operands, Home::Inside(call, id)),
            });
        }
        copies[&(call, root)]
    }

    /// That a one-bit node is set, in terms of the node that it copies or inverts.
    pub fn literal(&self, guard: NodeId) -> Literal {
        let mut literal = Literal { guard, is_set: true };
        loop {
            let node = &self.graph[literal.guard];
            let is_own =
                |call| matches!(self.homes[node.operands[0]], Home::Inside(owner, _) if owner == call);
            match node.kind {
                Kind::Op(Op::Not) => literal = !literal,
                Kind::After => {}
                Kind::Receive(call, _) if node.operands.len() == 1 && is_own(call) => {}
                _ => return literal,
            }
            literal.guard = node.operands[0];
        }
    }

    /// What holds wherever a one-bit node is set.
    pub fn implied_by(&self, guard: NodeId) -> Vec<Literal> {
        let (mut implied, mut next) = (vec![self.literal(guard)], 0);
        while let Some(&Literal { guard, is_set }) = implied.get(next).filter(|_| next < MOST_CONJUNCTS) {
            if is_set && self.graph[guard].op() == Some(Op::And) {
                implied.extend(self.graph[guard].operands.iter().map(|&operand| self.literal(operand)));
            }
            next += 1;
        }
        implied
    }

    /// What must hold for a node to depend on one of its operands; `None` if it never does. A one-bit `and` reads its
    /// operands in order, and stops at the first that is clear.
    pub fn reads_if(&self, id: NodeId, position: usize) -> Option<Vec<Literal>> {
        let Node { kind, operands, width, .. } = &self.graph[id];
        Some(match (kind, position) {
            (Kind::After, 1..) => return None,
            (Kind::Op(Op::Select), 1) => self.implied_by(operands[0]),
            (Kind::Op(Op::Select), 2) => vec![!self.literal(operands[0])],
            (Kind::Op(Op::And), _) if *width == 1 => {
                operands[..position].iter().map(|&operand| self.literal(operand)).collect()
            }
            (Kind::Store(_), 0) => self.implied_by(operands[1]),
            (Kind::Send(..), 0 | 1 | 3) => self.implied_by(operands[2]),
            _ => Vec::new(),
        })
    }
}

/// The node that a unit gives at an output.
pub fn output_of(graph: &Graph, output: u32) -> NodeId {
    let sink = graph.nodes.iter().rfind(|node| node.kind == Kind::Output(output));
    sink.expect("a unit has a node for each port").operands[0]
}
