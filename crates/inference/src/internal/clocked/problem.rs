//! What there is to schedule, read off the constraints: the block of the run, and that of each resource.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::access::{Access, Effect};
use super::automaton::{Automaton, Index, RegionId, Transition, TransitionId};
use super::block::{Block, Dependence, End, ResourceId, Task, TaskId, TaskKind, Times, Value};
use super::hazards::{self, Distance, Hazard};
use super::{Clocking, Failure, Picoseconds, Reservation, head_name, layout, steps};
use crate::constraints::{Condition, System};
use crate::term::{BinderId, NodeId, Role, Term};

/// A shared name, whose calls compete for turns.
#[derive(Clone, Debug)]
pub struct Resource {
    pub name: BinderId,
    pub copies: u32,
    pub reservation: Reservation,
    pub body: Block,
    /// The step of `body` that uses each parameter.
    pub ports: Vec<TaskId>,
    /// The steps of the run that call it.
    pub calls: Vec<TaskId>,
    /// When each step of `body` starts.
    pub times: Times,
    /// By how much each input must follow an output, for the sake of the slowest client between them.
    pub waits: Vec<(u32, u32, Picoseconds)>,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub run: Block,
    pub resources: IndexVec<ResourceId, Resource>,
    pub wanted_ii: Option<u32>,
    pub effort: u64,
}

/// What the search needs besides, where the term is a kernel.
pub struct Kernel<'a> {
    pub automaton: &'a Automaton,
    pub decisions: IndexVec<TransitionId, Option<TaskId>>,
    pub regions: FxHashMap<TaskId, RegionId>,
    pub carried: Vec<Carried>,
}

/// A hazard between two transitions. It becomes a dependence once their intervals are chosen.
#[derive(Clone, Copy)]
pub struct Carried {
    pub from: TaskId,
    pub to: TaskId,
    pub hazard: Hazard,
    pub distance: Distance,
}

/// Reads the blocks of a term off its constraints.
struct Reader<'a> {
    term: &'a Term,
    system: &'a System,
    clocking: &'a Clocking,
    resource_named: FxHashMap<BinderId, ResourceId>,
    task_of: IndexVec<NodeId, Option<TaskId>>,
}

impl Problem {
    pub fn new<'a>(term: &Term, system: &System, clocking: &'a Clocking) -> (Self, Option<Kernel<'a>>) {
        let (run, resources) = layout(term);
        let resources: IndexVec<ResourceId, (BinderId, NodeId)> = resources.collect();
        let resource_named = resources.iter_enumerated().map(|(id, &(name, _))| (name, id)).collect();
        let mut reader =
            Reader { term, system, clocking, resource_named, task_of: index_vec![None; term.nodes.len()] };
        let mut problem = Problem {
            run: reader.block(run, 0),
            resources: resources.iter().map(|&(name, body)| reader.resource(name, body)).collect(),
            wanted_ii: clocking.wanted_ii,
            effort: clocking.effort,
        };
        let resource_with_body: FxHashMap<NodeId, ResourceId> =
            resources.iter_enumerated().map(|(id, &(_, body))| (body, id)).collect();
        for condition in &system.conditions {
            match *condition {
                Condition::Before { within, first, second } => {
                    let resource = resource_with_body.get(&within);
                    let block = resource.map_or(&mut problem.run, |&id| &mut problem.resources[id].body);
                    block.add(reader.flow(first, second));
                }
                Condition::StoreOrder { reader: load, acceptor: store, lasting } => {
                    let distance = clocking.distances.get(&load).copied().unwrap_or(1);
                    let [load, store] = [load, store].map(|name| reader.only_use(name));
                    problem.run.add(Dependence::order(load, store, problem.run.tasks[load].delay, 0));
                    if lasting {
                        problem.run.add(Dependence::order(
                            store,
                            load,
                            problem.run.tasks[store].delay,
                            distance,
                        ));
                    }
                }
                // Operands are registers, which are read in an instant at the start of the step.
                Condition::Proper(_) => {}
            }
        }
        let kernel = clocking.automaton.as_ref().map(|automaton| reader.kernel(automaton, &mut problem.run));
        if kernel.is_none() {
            reader.order_runs(&mut problem.run);
        }
        (problem, kernel)
    }

    /// The failure where nothing more is known than that the calls find no turns.
    pub fn tangled(&self) -> Failure {
        let calls = self.resources.iter().flat_map(|resource| resource.calls.first());
        Failure::Tangled(calls.map(|&call| self.run.tasks[call].node).collect())
    }
}

impl Reader<'_> {
    fn task(&self, step: NodeId) -> TaskId {
        self.locate(step).0
    }

    /// Runs are one II apart, so each hazard is a dependence at its distance.
    fn order_runs(&self, run: &mut Block) {
        let whole_run = index_vec![Transition::whole_run()];
        let index = Index::new(&whole_run);
        for (number, store) in self.clocking.stores.iter().enumerate() {
            if store.is_opaque() {
                let task = |access: &Access| (self.task(access.step), access.effect == Effect::Write);
                run.order_accesses(&store.accesses.iter().map(task).collect::<Vec<_>>());
                continue;
            }
            for Hazard { earlier, later, separation, distance, .. } in
                hazards::of_store(store, number, &index)
            {
                let runs =
                    |distance: Distance| distance.iterations.map_or(distance.transitions, |(_, apart)| apart);
                let order = run.in_cycles(self.task(earlier.step), self.task(later.step), separation);
                run.add(Dependence { distance: distance.map_or(0, runs), ..order });
            }
        }
    }

    fn kernel<'a>(&self, automaton: &'a Automaton, run: &mut Block) -> Kernel<'a> {
        let (stores, done) = (&self.clocking.stores, self.task(automaton.done));
        let decisions: IndexVec<TransitionId, _> =
            automaton.decisions.iter().map(|step| step.map(|step| self.task(step))).collect();
        let writes = stores.iter().filter(|store| store.is_register).flat_map(|store| &store.accesses);
        let writes =
            writes.filter(|access| access.effect == Effect::Write).map(|access| self.task(access.step));
        for task in writes.chain(decisions.iter().flatten().copied()).chain([done]) {
            run.tasks[task].kind = TaskKind::Latch;
        }
        let results: Vec<TaskId> =
            run.tasks.indices().filter(|&task| task != done && run.tasks[task].is_result).collect();
        results.into_iter().for_each(|result| run.add(Dependence::order(result, done, 0, 0)));

        let (index, mut carried) = (Index::new(&automaton.transitions), Vec::new());
        for hazard in
            stores.iter().enumerate().flat_map(|(number, store)| hazards::of_store(store, number, &index))
        {
            let (from, to) = (self.task(hazard.earlier.step), self.task(hazard.later.step));
            match hazard.distance {
                Some(distance) => carried.push(Carried { from, to, hazard, distance }),
                None => run.add(run.in_cycles(from, to, hazard.separation)),
            }
        }
        let regions = automaton.regions.iter().map(|(&call, &region)| (self.task(call), region)).collect();
        Kernel { automaton, decisions, regions, carried }
    }

    fn block(&mut self, node: NodeId, lead: Picoseconds) -> Block {
        let mut tasks = IndexVec::with_capacity(steps(self.term, node).len());
        for &step in steps(self.term, node) {
            let cost = self.clocking.costs[step];
            let kind = cost.pinned.map_or_else(|| self.kind(step), TaskKind::Pinned);
            let (incoming, outgoing) = Default::default();
            let task =
                Task { node: step, kind, delay: cost.delay, is_result: cost.is_result, incoming, outgoing };
            self.task_of[step] = Some(tasks.push(task));
        }
        Block { node, period: self.clocking.period, lead, tasks, dependences: IndexVec::new() }
    }

    fn kind(&self, step: NodeId) -> TaskKind {
        let Some(name) = head_name(self.term, step) else { return TaskKind::Logic };
        match self.term.binders[name].role {
            Role::Shared { .. } => TaskKind::Call(self.resource_named[&name]),
            Role::Reader => TaskKind::Load,
            Role::Acceptor => TaskKind::Logic,
            Role::Component(_) | Role::Parameter => TaskKind::Port,
        }
    }

    fn resource(&mut self, name: BinderId, node: NodeId) -> Resource {
        let Role::Shared { copies, .. } = self.term.binders[name].role else {
            unreachable!("`share` binds it")
        };
        Resource {
            name,
            copies,
            reservation: self.clocking.reservations[&name].clone(),
            body: self.block(node, self.clocking.lead),
            ports: self.term.nodes[node].binders.iter().map(|&port| self.only_use(port)).collect(),
            calls: self.system.entries[name].uses.iter().map(|&call| self.locate(call).0).collect(),
            times: Times::new(),
            waits: Vec::new(),
        }
    }

    fn only_use(&self, name: BinderId) -> TaskId {
        self.locate(self.system.entries[name].uses[0]).0
    }

    /// The step that a node is a part of.
    fn locate(&self, mut node: NodeId) -> (TaskId, End) {
        let mut child = node;
        let task = loop {
            if let Some(task) = self.task_of[node] {
                break task;
            }
            (child, node) = (node, self.system.positions[node].parent.expect("it is in a step"));
        };
        if child == node || !matches!(self.kind(node), TaskKind::Call(_)) {
            return (task, End { node, port: None });
        }
        let port = self.term.nodes[node].arguments.iter().position(|&argument| argument == child);
        (task, End { node: child, port: port.map(|port| port as u32) })
    }

    /// The offsets of a call's ports are filled in when its resource has been timed.
    fn flow(&self, write: NodeId, read: NodeId) -> Dependence {
        let ((from, source), (to, reader)) = (self.locate(write), self.locate(read));
        let cost = self.clocking.costs[source.node];
        Dependence {
            from,
            to,
            leave: cost.delay,
            arrive: 0,
            distance: 0,
            value: Some(Value { source, reader, bits: cost.bits }),
        }
    }
}
