//! If-conversion: turns a trace with control flow into a kernel, one run of which makes one transition.
//!
//! Each region is built once, with a predicate that says whether the transition passes it. A value that another region
//! made is a wire where no head can lie between the two, a register where one must, and otherwise a select of both.
//!
//! ```text
//! share for i in 0..4 with t = x do t + t
//!
//! region   head    predicate           work                  stores
//! 0        start   p0 = input start                          i := 0, t := x  if p0
//! 1        loop    p1 = input loop     last = (i == 3)       i := i + 1, t := t + t  if p1
//! 2                p2 = p1 and last    the result is t
//!
//! transitions:  start → loop  if p0;   loop → loop  if p1 and not last;   loop → start  if p2
//! ```

mod registers;
mod streams;
mod values;

use std::collections::BTreeMap;

use dashu_int::UBig;
use gos_frontend::Span;
use gos_frontend::op::Op;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use self::values::{Reaching, Variable};
use super::heads::Order;
use super::trace::{Body, Cursor, Owner, Trace};
use crate::internal::dataflow::controller::{Controller, Flow, HeadId, Port, RegionId, Register, RegisterId};
use crate::internal::dataflow::{CallId, Kind, NodeId, Origin, StateId};

/// The input of a memory's write port that says whether to write.
const WRITE_ENABLE: u32 = 2;

struct Converter<'a> {
    old: &'a Trace,
    flow: &'a Flow,
    order: &'a Order,
    new: Trace,
    span: Span,
    /// What each node of the old trace is in its own region.
    copies: IndexVec<NodeId, Option<NodeId>>,
    /// The value that each region leaves in each variable that it sets, in the old trace.
    assignments: FxHashMap<StateId, BTreeMap<RegionId, NodeId>>,
    reaching: FxHashMap<(Variable, RegionId), Reaching>,
    /// Wiring and loads, which each region that needs them has for itself.
    local_wiring: FxHashMap<(NodeId, RegionId), NodeId>,
    loads: FxHashMap<(RegisterId, RegionId), NodeId>,
    edges: FxHashMap<(RegionId, RegionId), NodeId>,
    variables: IndexVec<RegisterId, Variable>,
    register_of: FxHashMap<Variable, RegisterId>,
    registers: IndexVec<RegisterId, Register>,
    ports: IndexVec<StateId, Port>,
    /// The part of each call of a shared circuit that lies in each region.
    parts: FxHashMap<(CallId, RegionId), CallId>,
    inputs: FxHashMap<u32, NodeId>,
    /// For each `receive`, whether the transition gets there and finds no item.
    stalls: BTreeMap<RegionId, NodeId>,
}

/// The kernel of `old`, whose flow has been cut. The top definition is at `span`.
pub fn convert(old: &Trace, order: &Order, span: Span) -> (Trace, Controller) {
    let mut assignments: FxHashMap<StateId, BTreeMap<RegionId, NodeId>> = FxHashMap::default();
    for (id, node) in old.graph.nodes.iter_enumerated() {
        if let Kind::Store(state) = node.kind {
            assignments.entry(state).or_default().insert(old.region_of(id), node.operands[0]);
        }
    }
    let mut converter = Converter {
        old,
        flow: &old.flow,
        order,
        new: old.without_nodes(),
        span,
        copies: index_vec![None; old.graph.nodes.len()],
        assignments,
        reaching: FxHashMap::default(),
        local_wiring: FxHashMap::default(),
        loads: FxHashMap::default(),
        edges: FxHashMap::default(),
        variables: IndexVec::new(),
        register_of: FxHashMap::default(),
        registers: IndexVec::new(),
        ports: IndexVec::new(),
        parts: FxHashMap::default(),
        inputs: FxHashMap::default(),
        stalls: BTreeMap::new(),
    };
    converter.new.predicates = index_vec![NodeId::new(0); old.flow.regions.len()];
    for &region in &order.regions {
        converter.region(region);
    }
    let results = if old.flow.process.is_some() { converter.stream_outputs() } else { converter.results() };
    let done = results.len() as u32;
    converter.decisions(done);
    converter.stores(&results);
    let Converter { new, registers, ports, .. } = converter;
    (
        new,
        Controller {
            flow: old.flow.clone(),
            first_head: old.inputs.len() as u32,
            done,
            registers,
            ports,
            results,
        },
    )
}

impl Converter<'_> {
    /// The place of the innermost loop around a region.
    fn span_of(&self, region: RegionId) -> Span {
        self.flow
            .loops
            .iter()
            .rfind(|each| each.regions.contains(&region))
            .map_or(self.span, |each| each.span)
    }

    /// A bit that no shared circuit owns.
    fn control(&mut self, region: RegionId, name: &str, kind: Kind, operands: &[NodeId]) -> NodeId {
        let origin = Origin { span: self.span_of(region), name: Some(name.into()) };
        self.new.node(&mut Cursor::top(origin), kind, operands, 1)
    }

    fn gate(&mut self, region: RegionId, name: &str, op: Op, operands: &[NodeId]) -> NodeId {
        match operands {
            &[only] if op != Op::Not => only,
            _ => self.control(region, name, Kind::Op(op), operands),
        }
    }

    /// The kernel has one node for each of its inputs.
    fn input(&mut self, at: u32, origin: Origin) -> NodeId {
        let width = self.old.inputs.get(at as usize).map_or(1, |input| input.ty.width() as u32);
        *self
            .inputs
            .entry(at)
            .or_insert_with(|| self.new.node(&mut Cursor::top(origin), Kind::Input(at), &[], width))
    }

    fn at_head(&mut self, head: HeadId) -> NodeId {
        let origin = Origin {
            span: self.span_of(self.flow.heads[head]),
            name: Some(format!("at head {}", head.index()).into()),
        };
        self.input(self.old.inputs.len() as u32 + head.raw(), origin)
    }

    fn region(&mut self, region: RegionId) {
        self.new.predicates[region] = match self.flow.regions[region].head {
            _ if self.flow.process.is_some() => self.passes_in_process(region),
            Some(head) => self.at_head(head),
            None => {
                let edges: Vec<NodeId> =
                    self.order.predecessors[region].iter().map(|&from| self.edge(from, region)).collect();
                self.gate(region, "passes", Op::Or, &edges)
            }
        };
        for id in self.old.nodes_of(region) {
            if !matches!(
                self.old.graph[id].kind,
                Kind::Const(_) | Kind::Load(_) | Kind::Store(_) | Kind::Output(_)
            ) {
                self.copies[id] = Some(self.copy(id, region));
            }
        }
    }

    /// Set if the transition goes from one region to the other.
    fn edge(&mut self, from: RegionId, to: RegionId) -> NodeId {
        if let Some(&edge) = self.edges.get(&(from, to)) {
            return edge;
        }
        let passes = self.new.predicates[from];
        let Some(mut holds) = self.guard(from) else { return passes };
        if self.flow.regions[from].successors[0] != to {
            holds = match &self.new.graph[holds] {
                negation if negation.op() == Some(Op::Not) && self.new.owners[holds].is_none() => {
                    negation.operands[0]
                }
                _ => self.gate(from, "otherwise", Op::Not, &[holds]),
            };
        }
        let name = if to <= from { "repeats" } else { "passes" };
        let edge = self.gate(from, name, Op::And, &[passes, holds]);
        self.edges.insert((from, to), edge);
        edge
    }

    fn copy(&mut self, id: NodeId, region: RegionId) -> NodeId {
        let (old, node) = (self.old, &self.old.graph[id]);
        if let Kind::Input(at) = node.kind {
            return self.input(at, node.origin.clone());
        }
        let mut operands: Vec<NodeId> =
            node.operands.iter().map(|&operand| self.value(operand, region)).collect();
        let asks_in = old.extents[region].speculated_in.unwrap_or(region);
        if let Some(call) = node.kind.call() {
            self.new.regions.insert(call, asks_in);
            let enable = match old.callees[old.calls[call].0].body {
                Body::WritePort(_) => Some(WRITE_ENABLE),
                Body::Assertion => Some(0),
                _ => None,
            };
            if asks_in != region && enable.is_some_and(|enable| node.kind == Kind::Send(call, enable)) {
                operands[0] =
                    self.gate(region, "writes", Op::And, &[operands[0], self.new.predicates[region]]);
            }
        }
        let owner = old.owners[id].map(|Owner { call, operator }| {
            let part =
                *self.parts.entry((call, asks_in)).or_insert_with(|| self.new.calls.push(old.calls[call]));
            self.new.regions.insert(part, asks_in);
            self.new.wholes.insert(part, call);
            for (&was, &is) in node.operands.iter().zip(&operands) {
                self.new
                    .passed_as
                    .extend(old.passed_as.get(&(call, was)).map(|name| ((part, is), name.clone())));
            }
            Owner { call: part, operator }
        });
        self.new.owners.push(owner);
        self.new.graph.push(node.kind.clone(), &operands, node.width, node.origin.clone())
    }

    /// Adds an output for each integer of the result that no register shows.
    fn results(&mut self) -> Vec<Option<RegisterId>> {
        let (old, last) = (self.old, self.flow.regions.last_idx());
        let outputs =
            old.nodes_of(last).map(|id| &old.graph[id]).filter(|node| matches!(node.kind, Kind::Output(_)));
        let left: FxHashMap<NodeId, StateId> = self.final_values();
        let result = |node: &crate::internal::dataflow::Node| {
            let holder = self.holder(node.operands[0], last, &left);
            if holder.is_none() {
                let value = self.value(node.operands[0], last);
                self.new.node(&mut Cursor::top(node.origin.clone()), node.kind.clone(), &[value], node.width);
            }
            holder.map(|variable| self.register(variable))
        };
        outputs.map(result).collect()
    }

    fn decisions(&mut self, done: u32) {
        let (flow, last) = (self.flow, self.flow.regions.last_idx());
        let ends = match flow.process {
            Some(_) => self.new.constant(UBig::ZERO, 1, self.span),
            None => self.new.predicates[last],
        };
        self.control(last, "done", Kind::Output(done), &[ends]);
        for id in flow.waits() {
            let (head, waits) = (flow.transitions[id].from, self.waits_at(flow.transitions[id].from));
            self.control(flow.heads[head], "waits", Kind::Output(done + 1 + id.raw()), &[waits]);
        }
        for ((id, transition), &exit) in flow.transitions.iter_enumerated().zip(&flow.exits) {
            let Some(exit) = exit else { continue };
            let mut conditions = vec![self.edge(exit, flow.heads[transition.to])];
            conditions.extend(
                (self.order.origins[exit].len() > 1)
                    .then(|| self.new.predicates[flow.heads[transition.from]]),
            );
            let is_made = self.gate(exit, "jumps", Op::And, &conditions);
            self.control(exit, "jumps", Kind::Output(done + 1 + id.raw()), &[is_made]);
        }
    }
}
