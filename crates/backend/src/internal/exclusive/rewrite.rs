//! Builds the design in which each turn is one call.

use gos_frontend::op::Op;
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::dependences::Vertex;
use super::flat::Flat;
use super::turns::Turns;
use crate::internal::dataflow::{CallId, Design, Graph, Kind, NodeId, Operands, Origin, Unit, UnitKind};

struct Rewriter<'a> {
    old: &'a Design,
    flat: &'a Flat,
    turns: &'a Turns,
    new: Design,
    values: FxHashMap<Vertex, NodeId>,
    /// The new call of each leader. They are numbered as they are built, which keeps accesses in program order.
    calls: IndexVec<CallId, Option<CallId>>,
    sent: FxHashSet<(CallId, u32)>,
}

/// The new design, and the call there that serves each old one.
pub fn rewrite(
    old: &Design,
    flat: &Flat,
    turns: &Turns,
    order: &[Vertex],
) -> (Design, IndexVec<CallId, Option<CallId>>) {
    let mut rewriter = Rewriter {
        old,
        flat,
        turns,
        new: Design { top: Graph::default(), calls: IndexVec::new(), ..old.clone() },
        values: FxHashMap::default(),
        calls: index_vec![None; old.calls.len()],
        sent: FxHashSet::default(),
    };
    order.iter().for_each(|&vertex| rewriter.build(vertex));
    for (id, node) in
        old.top.nodes.iter_enumerated().filter(|(_, node)| matches!(node.kind, Kind::Receive(..)))
    {
        let value = rewriter.value(id);
        let name = &mut rewriter.new.top.nodes[value].origin.name;
        *name = name.take().or_else(|| node.origin.name.clone());
    }
    (rewriter.new, turns.leaders.iter().map(|&leader| rewriter.calls[leader]).collect())
}

impl Rewriter<'_> {
    fn value(&self, old: NodeId) -> NodeId {
        self.values[&Vertex::of(self.old, self.turns, old)]
    }

    fn build(&mut self, vertex: Vertex) {
        if let Vertex::Node(id) = vertex {
            let node = &self.old.top[id];
            let operands: Operands = node.operands.iter().map(|&operand| self.value(operand)).collect();
            let copy = self.new.top.push(node.kind.clone(), &operands, node.width, node.origin.clone());
            self.values.insert(vertex, copy);
        }
        let Some((leader, inputs)) = vertex.inputs(self.old) else { return };
        let model = &self.old.calls[leader];
        let call = *self.calls[leader].get_or_insert_with(|| self.new.calls.push(model.clone()));
        let origin = Origin { span: model.span, name: None };
        let unsent: Vec<u32> = inputs.into_iter().filter(|&input| self.sent.insert((call, input))).collect();
        let values: Vec<NodeId> = unsent.iter().map(|&input| self.argument(leader, input, &origin)).collect();
        for (input, value) in unsent.into_iter().zip(values) {
            self.new.top.push(Kind::Send(call, input), &[value], self.new.top[value].width, origin.clone());
        }
        let unit = &mut self.new.units[model.unit];
        let output = if let Vertex::Inside(_, node) = vertex { output_for(unit, node) } else { 0 };
        if let Some(&width) = unit.outputs.get(output as usize) {
            self.values.insert(vertex, self.new.top.push(Kind::Receive(call, output), &[], width, origin));
        }
    }

    /// What the call that is needed sends to an input.
    fn argument(&mut self, leader: CallId, input: u32, origin: &Origin) -> NodeId {
        let sent = |call: CallId| Some((call, self.value(self.flat.sent[call][input as usize]?)));
        let mut values: FxHashMap<CallId, NodeId> =
            self.turns.members(leader).into_iter().filter_map(sent).collect();
        for merge in self.turns.merges_of(leader) {
            let Some(clear) = values.remove(&merge.clear) else { continue };
            let set = *values.entry(merge.set).or_insert(clear);
            if set != clear {
                let guard =
                    self.values[&Vertex::of_guard(self.old, self.turns, self.flat.homes[merge.guard])];
                let (top, operands) = (&mut self.new.top, [guard, set, clear]);
                values.insert(
                    merge.set,
                    top.push(Kind::Op(Op::Select), &operands, top[set].width, origin.clone()),
                );
            }
        }
        values[&leader]
    }
}

/// The output of a logic unit that gives a node. A guard may need a new one.
fn output_for(unit: &mut Unit, id: NodeId) -> u32 {
    let UnitKind::Logic(graph) = &mut unit.kind else { unreachable!("only logic has nodes") };
    let known = graph.nodes.iter().rev().find_map(|node| match node.kind {
        Kind::Output(output) if node.operands[0] == id => Some(output),
        _ => None,
    });
    known.unwrap_or_else(|| {
        let (output, width) = (unit.outputs.len() as u32, graph[id].width);
        graph.push(Kind::Output(output), &[id], width, graph[id].origin.clone());
        unit.outputs.push(width);
        output
    })
}
