//! One `let` as a graph: a task for each step, and a dependence for each inequality.

use index_vec::{IndexVec, define_index_type};
use smallvec::SmallVec;

use super::Picoseconds;
use crate::term::NodeId;

define_index_type! {
    /// A step. Steps that read a value come after the one that makes it, except for calls.
    pub struct TaskId = u32;
}
define_index_type! {
    pub struct DependenceId = u32;
}
define_index_type! {
    pub struct ResourceId = u32;
}

#[derive(Clone, Debug)]
pub struct Task {
    pub node: NodeId,
    pub kind: TaskKind,
    pub delay: Picoseconds,
    pub is_result: bool,
    pub incoming: SmallVec<[DependenceId; 4]>,
    pub outgoing: SmallVec<[DependenceId; 4]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TaskKind {
    /// Logic, or the store of a state. It fits in one cycle.
    Logic,
    /// A port of the block. It fits in one cycle.
    Port,
    /// The load of a state, which starts with a cycle.
    Load,
    /// A call, which starts with a cycle.
    Call(ResourceId),
    /// A step of a kernel whose result is clocked into a register or the controller. It ends with a cycle.
    Latch,
    Pinned(Picoseconds),
}

/// `start(to) + arrive ≥ start(from) + leave − distance · II · period`.
#[derive(Clone, Debug)]
pub struct Dependence {
    pub from: TaskId,
    pub to: TaskId,
    pub leave: Picoseconds,
    pub arrive: Picoseconds,
    /// The dependence distance: how many runs later `to` is.
    pub distance: u32,
    /// `None` for a dependence that only keeps order.
    pub value: Option<Value>,
}

/// A value on its way from a step or a call's output to a step or a call's input.
#[derive(Clone, Copy, Debug)]
pub struct Value {
    pub source: End,
    pub reader: End,
    pub bits: u32,
}

/// A step, or an argument of a call.
#[derive(Clone, Copy, Debug)]
pub struct End {
    /// The numbers of these nodes are in program order.
    pub node: NodeId,
    /// Which argument of a call it is.
    pub port: Option<u32>,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub node: NodeId,
    pub period: Picoseconds,
    /// No task starts before this.
    pub lead: Picoseconds,
    pub tasks: IndexVec<TaskId, Task>,
    pub dependences: IndexVec<DependenceId, Dependence>,
}

pub type Times = IndexVec<TaskId, Picoseconds>;

impl Task {
    pub fn starts_with_a_cycle(&self) -> bool {
        matches!(self.kind, TaskKind::Load | TaskKind::Call(_))
    }
}

impl Dependence {
    pub fn order(from: TaskId, to: TaskId, leave: Picoseconds, distance: u32) -> Self {
        Dependence { from, to, leave, arrive: 0, distance, value: None }
    }

    /// The least `start(to) − start(from)` when runs start `interval` apart.
    pub fn gap(&self, interval: Picoseconds) -> Picoseconds {
        self.leave - self.arrive - Picoseconds::from(self.distance) * interval
    }
}

impl Block {
    pub fn add(&mut self, dependence: Dependence) {
        let id = self.dependences.next_idx();
        self.tasks[dependence.from].outgoing.push(id);
        self.tasks[dependence.to].incoming.push(id);
        self.dependences.push(dependence);
    }

    pub fn cycle(&self, time: Picoseconds) -> i64 {
        time.div_euclid(self.period)
    }

    /// The rank of each task in program order.
    pub fn in_order(&self) -> IndexVec<TaskId, u32> {
        self.tasks.indices().map(|task| task.raw()).collect()
    }

    /// `cycle(to) ≥ cycle(from) + cycles`, for tasks that start or end with a cycle.
    pub fn in_cycles(&self, from: TaskId, to: TaskId, cycles: i64) -> Dependence {
        let [leaves, arrives] = [from, to].map(|task| self.fit_after(task, 0));
        Dependence { arrive: -arrives, ..Dependence::order(from, to, cycles * self.period - leaves, 0) }
    }

    /// The first time from `time` on at which the task can start.
    pub fn fit_after(&self, task: TaskId, time: Picoseconds) -> Picoseconds {
        let (task, phase) = (&self.tasks[task], time.rem_euclid(self.period));
        match task.kind {
            TaskKind::Pinned(start) => start,
            TaskKind::Latch => time + (self.period - task.delay - phase).rem_euclid(self.period),
            _ if phase == 0 => time,
            TaskKind::Logic | TaskKind::Port if phase + task.delay <= self.period => time,
            _ => time - phase + self.period,
        }
    }

    /// The last time up to `time` at which the task can start.
    pub fn fit_before(&self, task: TaskId, time: Picoseconds) -> Picoseconds {
        let (task, phase) = (&self.tasks[task], time.rem_euclid(self.period));
        match task.kind {
            TaskKind::Pinned(start) => start,
            TaskKind::Logic | TaskKind::Port => time - phase + phase.min(self.period - task.delay),
            TaskKind::Load | TaskKind::Call(_) => time - phase,
            TaskKind::Latch => time - (phase + task.delay).rem_euclid(self.period),
        }
    }

    /// The accesses of one memory keep their order, within a run and against the next.
    pub(super) fn order_accesses(&mut self, accesses: &[(TaskId, bool)]) {
        let writes: Vec<usize> = (0..accesses.len()).filter(|&at| accesses[at].1).collect();
        let (Some(&first_write), Some(&last_write)) = (writes.first(), writes.last()) else { return };
        for (at, &(access, is_write)) in accesses.iter().enumerate() {
            let earlier = writes.partition_point(|&write| write < at);
            let (before, distance) = if earlier == 0 { (last_write, 1) } else { (writes[earlier - 1], 0) };
            self.add(Dependence::order(accesses[before].0, access, self.period, distance));
            if !is_write {
                let (after, distance) = writes.get(earlier).map_or((first_write, 1), |&write| (write, 0));
                self.add(Dependence::order(access, accesses[after].0, 0, distance));
            }
        }
    }
}
