//! A design as a term of the paper's calculus.
//!
//! Each graph is one flat `let`. A unit is a shared name that takes an `exp` for each input and an acceptor for
//! each output, and a call passes it readers of the registers that it needs and acceptors of those it fills.

use std::sync::Arc;

use gos_frontend::Span;
use gos_frontend::core::{Ground, MemoryId, ParameterType, Signature};
use gos_inference::internal::clocked::{Access, Clocking, Cost, Effect, Store};
use gos_inference::term::{self, BinderId, Constant, Register, Role, Source, Term};
use index_vec::{IndexVec, index_vec};

use super::costs::{Costs, WIRING_PS, reservation};
use super::kernel;
use crate::internal::dataflow::{
    Call, CallId, Design, Graph, Kind, NodeId, Origin, State, StateId, Unit, UnitId, UnitKind,
};

/// The step of each node of a graph; for a send or receive, the argument of its call.
pub type Steps = IndexVec<NodeId, Option<term::NodeId>>;

/// The term, and where each part of the design went.
pub struct Translation {
    pub term: Term,
    pub clocking: Clocking,
    pub top: Steps,
    pub calls: IndexVec<CallId, term::NodeId>,
    /// `None` for a unit that nothing calls.
    pub units: IndexVec<UnitId, Option<SharedName>>,
}

/// A unit in the term.
pub struct SharedName {
    pub name: BinderId,
    pub steps: Steps,
    /// The step on each input, and then on each output.
    pub ports: Vec<term::NodeId>,
}

struct Translator<'a> {
    design: &'a Design,
    costs: &'a Costs,
    term: Term,
    clocking: Clocking,
    unnamed: Arc<str>,
}

/// A `let` that is being written.
struct Let {
    steps: Vec<term::NodeId>,
    registers: Vec<Register>,
    /// The reader of each node's value.
    readers: IndexVec<NodeId, Option<BinderId>>,
    of_node: Steps,
}

impl Let {
    fn new(nodes: usize) -> Self {
        Let {
            steps: Vec::new(),
            registers: Vec::new(),
            readers: index_vec![None; nodes],
            of_node: index_vec![None; nodes],
        }
    }
}

/// A call whose arguments are being collected.
#[derive(Clone)]
struct OpenCall {
    arguments: Vec<Option<term::NodeId>>,
    /// Its place among the steps.
    step: Option<usize>,
}

pub fn translate(design: &Design, costs: &Costs) -> Translation {
    let clocking = Clocking { period: costs.period(), lead: WIRING_PS, ..Clocking::default() };
    let mut translator = Translator { design, costs, term: Term::default(), clocking, unnamed: "_".into() };
    // A step and its two operands for each node.
    translator.term.nodes.raw.reserve(3 * design.top.nodes.len() + 8);
    let mut called = index_vec![false; design.units.len()];
    design.calls.iter().for_each(|call| called[call.unit] = true);
    let (mut arguments, mut units) = (Vec::new(), IndexVec::new());
    for (id, unit) in design.units.iter_enumerated() {
        let (body, circuit) = called[id].then(|| translator.circuit(id, unit)).unzip();
        arguments.extend(body);
        units.push(circuit);
    }
    // The order of a register's many ports is left to the automaton, so there the two halves are not one variable.
    let halves = |state: &State| match design.controller {
        None => translator.term.variable(&state.name, state.span),
        Some(_) => [Role::Reader, Role::Acceptor]
            .map(|role| translator.term.binder(state.name.clone(), state.span, role)),
    };
    let states: IndexVec<StateId, [BinderId; 2]> = design.states.iter().map(halves).collect();
    translator.clocking.distances =
        costs.distances.iter().map(|(&state, tap)| (states[state][0], tap.runs)).collect();
    let mut ports = Vec::new();
    let (run, top, calls) = translator.run(&units, &states, &mut ports);
    translator.order_memories(&calls);

    let Translator { mut term, mut clocking, .. } = translator;
    clocking.automaton = design
        .controller
        .as_ref()
        .map(|controller| kernel::automaton(design, controller, &top, &calls, &mut clocking.stores));
    arguments.push(term.lambda(units.iter().flatten().map(|circuit| circuit.name).collect(), run));
    let share = term.constant(Constant::Share, &arguments, design.span);
    let share = term.lambda(states.raw.concat(), share);
    let root = term.constant(Constant::State, &[share], design.span);
    term.lambda(ports, root);
    clocking.costs.resize(term.nodes.len(), Cost::default());
    Translation { term, clocking, top, calls, units }
}

impl Translator<'_> {
    fn binder(&mut self, span: Span, role: Role) -> BinderId {
        self.term.binder(self.unnamed.clone(), span, role)
    }

    fn named(&mut self, origin: &Origin, role: Role) -> BinderId {
        self.term.binder(origin.name.as_ref().unwrap_or(&self.unnamed).clone(), origin.span, role)
    }

    fn costing(&mut self, node: term::NodeId, cost: Cost) -> term::NodeId {
        self.clocking.costs.resize(self.term.nodes.len(), Cost::default());
        self.clocking.costs[node] = cost;
        node
    }

    fn literal(&mut self, ground: Ground, span: Span) -> term::NodeId {
        self.term.constant(Constant::Literal(ground), &[], span)
    }

    /// An `exp` that needs the operands of a node. Constants need no register.
    fn operands(&mut self, block: &Let, graph: &Graph, id: NodeId) -> term::NodeId {
        let (node, span) = (&graph[id], graph[id].origin.span);
        let readers = node.operands.iter().filter_map(|&operand| block.readers[operand]);
        let reads: Vec<term::NodeId> = readers.map(|reader| self.term.name(reader, &[], span)).collect();
        match reads[..] {
            [] => self.literal(Ground::Exp, span),
            [only] if node.kind.is_sink() => only,
            _ => self.term.constant(Constant::Op, &reads, span),
        }
    }

    /// Adds the step for a node. `name` is the port or the half of a state that it uses.
    fn step(
        &mut self,
        block: &mut Let,
        graph: &Graph,
        unit: Option<UnitId>,
        id: NodeId,
        name: Option<BinderId>,
    ) {
        let (is_sink, span) = (graph[id].kind.is_sink(), graph[id].origin.span);
        let step = match name {
            None => self.operands(block, graph, id),
            Some(name) if is_sink => {
                let value = self.operands(block, graph, id);
                self.term.name(name, &[value], span)
            }
            Some(name) => self.term.name(name, &[], span),
        };
        if !is_sink {
            self.register(block, id, &graph[id].origin, Source::Argument(block.steps.len() as u32));
        }
        block.steps.push(self.costing(step, self.costs.step(graph, unit, id)));
        block.of_node[id] = Some(step);
    }

    fn register(&mut self, block: &mut Let, id: NodeId, origin: &Origin, source: Source) {
        let reader = self.named(origin, Role::Reader);
        block.registers.push(Register { reader, source });
        block.readers[id] = Some(reader);
    }

    fn close(&mut self, mut block: Let, span: Span) -> (term::NodeId, Steps) {
        block.steps.push(self.literal(Ground::Com, span));
        (self.term.constant(Constant::Let(block.registers.into()), &block.steps, span), block.of_node)
    }

    fn circuit(&mut self, id: UnitId, unit: &Unit) -> (term::NodeId, SharedName) {
        let types = unit
            .inputs
            .iter()
            .map(|_| ParameterType::exp())
            .chain(unit.outputs.iter().map(|_| ParameterType::acceptor()));
        let signature = Box::new(Signature { parameters: types.collect(), result: Ground::Com });
        let parameters: Vec<BinderId> =
            signature.parameters.iter().map(|_| self.binder(unit.span, Role::Parameter)).collect();
        let name =
            self.term.binder(unit.name.clone(), unit.span, Role::Shared { signature, copies: unit.copies });
        self.clocking.reservations.insert(name, reservation(unit));
        let (block, ports) = match &unit.kind {
            UnitKind::Logic(graph) => self.logic(id, graph, &parameters),
            _ => self.black_box(id, &parameters),
        };
        let (body, steps) = self.close(block, unit.span);
        (self.term.lambda(parameters, body), SharedName { name, steps, ports })
    }

    fn logic(&mut self, unit: UnitId, graph: &Graph, parameters: &[BinderId]) -> (Let, Vec<term::NodeId>) {
        let mut block = Let::new(graph.nodes.len());
        let mut ports = vec![None; parameters.len()];
        for (id, node) in graph.nodes.iter_enumerated().filter(|&(id, _)| graph.constant(id).is_none()) {
            let port = match node.kind {
                Kind::Input(input) => Some(input as usize),
                Kind::Output(output) => Some(self.design.units[unit].inputs.len() + output as usize),
                _ => None,
            };
            self.step(&mut block, graph, Some(unit), id, port.map(|port| parameters[port]));
            port.inspect(|&port| ports[port] = block.of_node[id]);
        }
        (block, ports.into_iter().map(|port| port.expect("a unit has a node for each port")).collect())
    }

    /// Of an extern or a memory, only the times of the ports are known.
    fn black_box(&mut self, id: UnitId, parameters: &[BinderId]) -> (Let, Vec<term::NodeId>) {
        let unit = &self.design.units[id];
        let fixed = self.costs.fixed_ports(id, unit);
        let mut block = Let::new(0);
        for (port, cost) in fixed.inputs.into_iter().chain(fixed.outputs).enumerate() {
            let result = (port >= unit.inputs.len()).then(|| self.literal(Ground::Exp, unit.span));
            let step = self.term.name(parameters[port], result.as_slice(), unit.span);
            block.steps.push(self.costing(step, cost));
        }
        let ports = block.steps.clone();
        (block, ports)
    }

    fn run(
        &mut self,
        units: &IndexVec<UnitId, Option<SharedName>>,
        states: &IndexVec<StateId, [BinderId; 2]>,
        ports: &mut Vec<BinderId>,
    ) -> (term::NodeId, Steps, IndexVec<CallId, term::NodeId>) {
        let (design, graph) = (self.design, &self.design.top);
        let mut block = Let::new(graph.nodes.len());
        let open = |unit: &Unit| OpenCall {
            arguments: vec![None; unit.inputs.len() + unit.outputs.len()],
            step: None,
        };
        let mut calls: IndexVec<CallId, OpenCall> =
            design.calls.iter().map(|call| open(&design.units[call.unit])).collect();
        let mut distant_stores = Vec::new();
        for (id, node) in graph.nodes.iter_enumerated() {
            let mut port = |ty| {
                ports.push(self.named(&node.origin, Role::Component(Box::new(ty))));
                ports.last().copied()
            };
            let name = match node.kind {
                Kind::Const(_) => continue,
                Kind::Send(call, _) | Kind::Receive(call, _) => {
                    self.argument(&mut block, id, &mut calls[call]);
                    continue;
                }
                Kind::Op(_) | Kind::After => None,
                Kind::Input(_) => port(ParameterType::exp()),
                Kind::Output(_) => port(ParameterType::acceptor()),
                Kind::Load(state) => Some(states[state][0]),
                Kind::Store(state) if let Some(tap) = self.costs.distances.get(&state) => {
                    distant_stores.push((id, states[state][1], tap.input));
                    continue;
                }
                Kind::Store(state) => Some(states[state][1]),
            };
            self.step(&mut block, graph, None, id, name);
        }
        for (id, acceptor, input) in distant_stores {
            let (reader, span) =
                (block.readers[input].expect("it is on a recurrence"), graph[id].origin.span);
            let value = self.term.name(reader, &[], span);
            let step = self.term.name(acceptor, &[value], span);
            block.steps.push(self.costing(step, self.costs.step(graph, None, id)));
            block.of_node[id] = Some(step);
        }
        let name = |call: CallId| units[design.calls[call].unit].as_ref().expect("it is called").name;
        let calls = calls
            .into_iter_enumerated()
            .map(|(id, call)| self.call(&mut block, id, name(id), call))
            .collect();
        let (run, steps) = self.close(block, design.span);
        (run, steps, calls)
    }

    /// Makes the argument for a send or a receive. A call stands where its first output is needed.
    fn argument(&mut self, block: &mut Let, id: NodeId, call: &mut OpenCall) {
        let (design, node) = (self.design, &self.design.top[id]);
        let (port, argument) = match node.kind {
            Kind::Send(_, input) => (input as usize, self.operands(block, &design.top, id)),
            Kind::Receive(called, output) => {
                let span = node.origin.span;
                let (value, acceptor) =
                    (self.binder(span, Role::Parameter), self.binder(span, Role::Acceptor));
                self.register(block, id, &node.origin, Source::Acceptor(acceptor));
                let read = self.term.name(value, &[], span);
                let write = self.term.name(acceptor, &[read], span);
                call.step.get_or_insert_with(|| {
                    block.steps.push(write);
                    block.steps.len() - 1
                });
                let inputs = design.callee(called).inputs.len();
                (inputs + output as usize, self.term.lambda(vec![value], write))
            }
            _ => unreachable!("only sends and receives are arguments"),
        };
        call.arguments[port] = Some(self.costing(argument, Cost { bits: node.width, ..Cost::default() }));
        block.of_node[id] = Some(argument);
    }

    fn call(&mut self, block: &mut Let, id: CallId, name: BinderId, call: OpenCall) -> term::NodeId {
        let (unit, span) = (self.design.callee(id), self.design.calls[id].span);
        let mut left_out = |port: usize| {
            if port < unit.inputs.len() {
                return self.literal(Ground::Exp, span);
            }
            let (ignored, skip) = (self.binder(span, Role::Parameter), self.literal(Ground::Com, span));
            self.term.lambda(vec![ignored], skip)
        };
        let given = call.arguments.iter().enumerate();
        let arguments: Vec<term::NodeId> =
            given.map(|(port, given)| given.unwrap_or_else(|| left_out(port))).collect();
        let step = self.term.name(name, &arguments, span);
        match call.step {
            Some(place) => block.steps[place] = step,
            None => block.steps.push(step),
        }
        // A reset after a run's result must not lose what that run wrote to a memory. A kernel awaits that as an access.
        let is_result = matches!(unit.kind, UnitKind::WritePort(_)) && self.design.controller.is_none();
        self.costing(step, Cost { is_result, ..Cost::default() })
    }

    fn order_memories(&mut self, calls: &IndexVec<CallId, term::NodeId>) {
        let mut stores: IndexVec<MemoryId, Store> = index_vec![Store::default(); self.design.memories.len()];
        for (id, &Call { unit, region, address, history, .. }) in self.design.calls.iter_enumerated() {
            let (memory, effect) = match self.design.units[unit].kind {
                UnitKind::ReadPort(memory) => (memory, Effect::Read),
                UnitKind::WritePort(memory) => (memory, Effect::Write),
                _ => continue,
            };
            let plain = Access::new(calls[id], effect);
            stores[memory].accesses.push(Access {
                region: region.unwrap_or(plain.region),
                address,
                history,
                ..plain
            });
        }
        self.clocking.stores = stores.raw;
    }
}
