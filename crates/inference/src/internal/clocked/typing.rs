//! From start times back to a typing in ℕ[Aff]: a stage is one interval divided by another.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::automaton::Intervals;
use super::block::{Block, TaskKind, Times};
use super::problem::Problem;
use super::search::Found;
use crate::constraints::{BoundId, Extent, System};
use crate::derivation::Derivation;
use crate::semiring::{Schedule, Semiring, Stage};
use crate::term::{NodeId, Term};

/// Time is cut finer than picoseconds, to leave room for the readers inside a step and a gap between steps.
pub const TICKS_PER_PS: i64 = 8;

/// A derivation, and what ties its relative times to a clock.
#[derive(Clone, Debug)]
pub struct Typing {
    /// The stages.
    pub derivation: Derivation<Schedule>,
    /// The ticks of the whole term.
    pub duration: i64,
    /// Runs start at multiples of this many cycles.
    pub ii: u32,
    /// For a kernel, these take the place of the II.
    pub intervals: Intervals,
    /// The copy that serves each call.
    pub copies: FxHashMap<NodeId, u32>,
}

/// In ticks from the start of the run, or of the circuit that the node is in.
#[derive(Clone, Copy, Default)]
struct Interval {
    start: i64,
    end: i64,
}

impl Interval {
    fn of(start_ps: i64, delay_ps: i64) -> Self {
        Interval { start: start_ps * TICKS_PER_PS, end: (start_ps + delay_ps) * TICKS_PER_PS }
    }

    fn inside(self) -> Self {
        Interval { start: self.start + 1, end: self.end - 1 }
    }

    /// Few fractions differ, and reducing one is slow, so `reduced` keeps them.
    fn stage_in(self, whole: Interval, reduced: &mut FxHashMap<(i64, i64), RBig>) -> Stage {
        let length = whole.end - whole.start;
        let mut fraction = |ticks: i64| {
            let reduce = || RBig::from_parts(IBig::from(ticks), UBig::from(length as u64));
            reduced.entry((ticks, length)).or_insert_with(reduce).clone()
        };
        Stage { scale: fraction(self.end - self.start), phase: fraction(self.start - whole.start) }
    }
}

pub fn derive(term: &Term, system: &System, found: &Found) -> Typing {
    let (problem, times) = (&found.problem, &found.schedule.times);
    let end = problem.run.tasks.iter().zip(times).map(|(task, start)| start + task.delay).max().unwrap_or(1);
    let mut spread = Spread { term, problem, intervals: index_vec![Interval::of(0, end); term.nodes.len()] };
    for resource in &problem.resources {
        spread.block(&resource.body, &resource.times, resource.duration());
    }
    spread.block(&problem.run, times, end);
    let (intervals, reduced) = (spread.intervals, &mut FxHashMap::default());

    let mut model: IndexVec<BoundId, Schedule> = index_vec![Schedule::default(); system.bounds.len()];
    for (node, position) in system.positions.iter_enumerated() {
        let is_whole = matches!(system.bounds[position.bound].extent, Extent::Whole);
        let parent = position.parent.filter(|_| !is_whole).unwrap_or(node);
        model[position.bound] = Schedule::at(intervals[node].stage_in(intervals[parent], reduced));
    }
    for entry in system.entries.iter().filter(|entry| !entry.uses.is_empty()) {
        let stages = entry.uses.iter().map(|&node| intervals[node].stage_in(intervals[entry.home], reduced));
        model[entry.ty.bound] = stages.collect();
    }
    let turns = found.schedule.turns.iter();
    Typing {
        derivation: Derivation::new(system, &model),
        duration: end * TICKS_PER_PS,
        ii: found.schedule.ii,
        intervals: found.schedule.intervals.clone(),
        copies: turns.map(|(&call, turn)| (problem.run.tasks[call].node, turn.copy)).collect(),
    }
}

/// Gives every node an interval.
struct Spread<'a> {
    term: &'a Term,
    problem: &'a Problem,
    intervals: IndexVec<NodeId, Interval>,
}

impl Spread<'_> {
    fn block(&mut self, block: &Block, times: &Times, duration: i64) {
        let node = &self.term.nodes[block.node];
        self.intervals[block.node] = Interval::of(0, duration);
        self.intervals[node.arguments[node.arguments.len() - 1]] = Interval::of(0, duration);
        for (task, &start) in block.tasks.iter().zip(times) {
            let TaskKind::Call(resource) = task.kind else {
                self.step(task.node, Interval::of(start, task.delay).inside());
                continue;
            };
            self.intervals[task.node] = Interval::of(start, task.delay);
            for (port, &argument) in (0..).zip(&self.term.nodes[task.node].arguments) {
                let (from, to) = self.problem.resources[resource].port_times(port);
                self.step(argument, Interval::of(start + from, to - from).inside());
            }
        }
    }

    /// The operands of a step start with it, and end a little sooner.
    fn step(&mut self, node: NodeId, interval: Interval) {
        self.intervals[node] = interval;
        for &operand in &self.term.nodes[node].arguments {
            self.step(operand, Interval { end: interval.end - 1, ..interval });
        }
    }
}
