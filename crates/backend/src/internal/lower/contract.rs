//! Finds the one graph that serves all calls of a shared circuit.
//!
//! An operand that is the same constant or the same operation of its own call in every call is a wire inside
//! the circuit. Any other operand is an input, and whatever is needed outside its call is an output.

use gos_frontend::internal::is_float_operator;
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::trace::{Body, Callee, CalleeId, OperatorId, Owner, Trace};
use crate::internal::dataflow::{CallId, Graph, Kind, NodeId, Origin};

/// The inside of a shared circuit.
#[derive(Clone, Default)]
pub struct UnitBody {
    pub graph: Graph,
    pub inputs: Vec<u32>,
    pub outputs: Vec<u32>,
    /// Operands with the same source in every call are one input.
    input_with_sources: FxHashMap<Vec<(CallId, NodeId)>, (u32, NodeId)>,
}

/// How one operation of a shared circuit meets the outside.
#[derive(Clone, Default)]
pub struct Operator {
    /// The input that each operand comes through, if it does.
    pub inputs: SmallVec<[Option<u32>; 4]>,
    pub output: Option<u32>,
    node: Option<NodeId>,
    /// The nodes of the trace that it stands for.
    instances: Vec<(CallId, NodeId)>,
}

pub struct Contraction {
    /// As in the trace, but without dead nodes and circuits that have a copy for every call.
    pub owners: IndexVec<NodeId, Option<Owner>>,
    pub bodies: IndexVec<CalleeId, UnitBody>,
    pub copies: IndexVec<CalleeId, u32>,
    pub operators: IndexVec<OperatorId, Operator>,
    /// Whether a node's value is needed in the top graph.
    pub exported: IndexVec<NodeId, bool>,
}

pub fn contract(trace: &Trace, live: &IndexVec<NodeId, bool>, float_turns: Option<u32>) -> Contraction {
    let owners = || trace.owners.iter_enumerated().map(|(id, owner)| owner.filter(|_| live[id]));
    let calls = count_calls(trace, owners().flatten());
    let copies = |(id, callee): (CalleeId, &Callee)| match float_turns {
        Some(turns) if is_float_operator(&callee.name) && callee.body == Body::Logic => {
            calls[id].div_ceil(turns)
        }
        _ => trace.copies(id),
    };
    let copies: IndexVec<CalleeId, u32> = trace.callees.iter_enumerated().map(copies).collect();
    let take_turns = |callee| calls[callee] > copies[callee];
    let mut contraction = Contraction {
        owners: owners().map(|owner| owner.filter(|owner| take_turns(trace.calls[owner.call].0))).collect(),
        copies,
        bodies: index_vec![UnitBody::default(); trace.callees.len()],
        operators: index_vec![Operator::default(); trace.operator_count()],
        exported: index_vec![false; live.len()],
    };
    let mut order = Vec::new();
    for (id, node) in trace.graph.nodes.iter_enumerated().filter(|&(id, _)| live[id]) {
        match contraction.owners[id] {
            Some(Owner { call, operator }) => {
                let instances = &mut contraction.operators[operator].instances;
                order.extend(instances.is_empty().then_some((trace.calls[call].0, operator)));
                instances.push((call, id));
            }
            None => node.operands.iter().for_each(|&operand| contraction.exported[operand] = true),
        }
    }
    for &(callee, operator) in &order {
        contraction.add_operation(trace, callee, operator);
    }
    for &(callee, operator) in &order {
        contraction.add_output(callee, operator);
    }
    contraction
}

fn count_calls(trace: &Trace, owners: impl Iterator<Item = Owner>) -> IndexVec<CalleeId, u32> {
    let mut calls = index_vec![0; trace.callees.len()];
    let wholes: FxHashSet<_> =
        owners.map(|owner| *trace.wholes.get(&owner.call).unwrap_or(&owner.call)).collect();
    wholes.into_iter().for_each(|call| calls[trace.calls[call].0] += 1);
    calls
}

impl Contraction {
    fn add_operation(&mut self, trace: &Trace, callee: CalleeId, operator: OperatorId) {
        let model = &trace.graph[self.operators[operator].instances[0].1];
        let mut operands = Vec::new();
        for position in 0..model.operands.len() {
            let instances = self.operators[operator].instances.iter();
            let sources = instances.map(|&(call, id)| (call, trace.graph[id].operands[position])).collect();
            let (input, operand) = self.operand(trace, callee, sources, &model.origin);
            self.operators[operator].inputs.push(input);
            operands.push(operand);
        }
        let graph = &mut self.bodies[callee].graph;
        self.operators[operator].node =
            Some(graph.push(model.kind.clone(), &operands, model.width, model.origin.clone()));
    }

    /// The node inside the circuit for an operand that has these sources, and its input if it is one.
    fn operand(
        &mut self,
        trace: &Trace,
        callee: CalleeId,
        sources: Vec<(CallId, NodeId)>,
        reader: &Origin,
    ) -> (Option<u32>, NodeId) {
        let (first_id, inside) = (sources[0].1, &mut self.bodies[callee]);
        let first = &trace.graph[first_id];
        if matches!(first.kind, Kind::Const(_)) && sources.iter().all(|&(_, source)| source == first_id) {
            return (None, inside.graph.push(first.kind.clone(), &[], first.width, first.origin.clone()));
        }
        if let Some(Owner { operator, .. }) = self.owners[first_id]
            && sources.iter().all(|&(call, source)| self.owners[source] == Some(Owner { call, operator }))
        {
            return (
                None,
                self.operators[operator].node.expect("an operand's first instance comes before its reader's"),
            );
        }
        sources.iter().for_each(|&(_, source)| self.exported[source] = true);
        let name = sources.last().and_then(|source| trace.passed_as.get(source)).cloned();
        let (input, node) = *inside.input_with_sources.entry(sources).or_insert_with(|| {
            let input = inside.inputs.len() as u32;
            inside.inputs.push(first.width);
            (
                input,
                inside.graph.push(Kind::Input(input), &[], first.width, Origin { span: reader.span, name }),
            )
        });
        (Some(input), node)
    }

    fn add_output(&mut self, callee: CalleeId, operator: OperatorId) {
        let (operator, inside) = (&mut self.operators[operator], &mut self.bodies[callee]);
        if let Some(node) =
            operator.node.filter(|_| operator.instances.iter().any(|&(_, id)| self.exported[id]))
        {
            let (output, width) = (inside.outputs.len() as u32, inside.graph[node].width);
            inside.graph.push(Kind::Output(output), &[node], width, inside.graph[node].origin.clone());
            inside.outputs.push(width);
            operator.output = Some(output);
        }
    }
}
