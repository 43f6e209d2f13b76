//! The linear form where it is difference-like: every use in a time of its own, in program order.
//!
//! In absolute ticks the constraints say only that each argument starts after the one before it, so running
//! sums solve them. Uses that do not overlap are a pipeline whatever their durations, and keep the order of
//! the store. What this leaves to chance is where written stages fall, and whether different arguments of one
//! function agree on its type.

use dashu_ratio::RBig;
use index_vec::{IndexVec, index_vec};

use crate::constraints::{BoundId, Bounded, Extent, System};
use crate::semiring::Stage;
use crate::term::{Constant, Head, Node, NodeId, Role, Term};

/// The `index`th of `parts` equal parts of the unit interval.
pub fn part(index: usize, parts: usize) -> Stage {
    ticks_of(index as u64, 1, parts as u64)
}

fn ticks_of(start: u64, length: u64, whole: u64) -> Stage {
    let fraction = |ticks: u64| RBig::from_parts(ticks.into(), whole.into());
    Stage { scale: fraction(length), phase: fraction(start) }
}

/// A stage for each bound that is one unknown use. The others hold the identity.
pub fn in_program_order(term: &Term, system: &System) -> IndexVec<BoundId, Stage> {
    let mut stages = index_vec![Stage::WHOLE; system.bounds.len()];
    let mut intervals: IndexVec<NodeId, Interval> = IndexVec::with_capacity(term.nodes.len());
    for node in &term.nodes {
        let needs = lay_out(term, node, &mut intervals);
        intervals.push(Interval { needs, start: 0, length: needs, padding: 0 });
    }
    for (id, position) in system.positions.iter_enumerated().rev() {
        let Some(parent) = position.parent.map(|parent| intervals[parent]) else { continue };
        match system.bounds[position.bound].extent {
            Extent::Whole => intervals[id] = parent,
            Extent::Once => {
                stages[position.bound] =
                    ticks_of(parent.padding + intervals[id].start, intervals[id].length, parent.length)
            }
            _ => {}
        }
    }
    let components = term.nodes[term.root()].binders.iter();
    spread_arguments(system, components.map(|&name| &system.entries[name].ty).collect(), &mut stages);
    stages
}

/// In ticks.
#[derive(Clone, Copy)]
struct Interval {
    /// What the node's own arguments take.
    needs: u64,
    /// From the start of its parent's first argument.
    start: u64,
    /// More than it needs where it shares a stage with another.
    length: u64,
    /// From its start to that of its first argument.
    padding: u64,
}

/// Places the arguments of a node one after another, and gives the ticks that they take.
fn lay_out(term: &Term, node: &Node, intervals: &mut IndexVec<NodeId, Interval>) -> u64 {
    let (gap, tail) = match &node.head {
        Head::Name(name) if matches!(term.binders[*name].role, Role::Acceptor) => (0, 1),
        Head::Name(_) => return 1,
        Head::Constant(Constant::New | Constant::State | Constant::Share) => {
            return node.arguments.last().map_or(1, |&body| intervals[body].needs);
        }
        Head::Constant(Constant::Op | Constant::Literal(_)) => (0, u64::from(node.arguments.len() < 2)),
        Head::Constant(_) => (1, 0),
    };
    let mut clock = 0;
    for (index, &argument) in node.arguments.iter().enumerate() {
        intervals[argument].start = if index == 0 { 0 } else { clock + gap };
        clock = intervals[argument].start + intervals[argument].needs;
    }
    if let (Head::Constant(Constant::Par | Constant::If), &[.., left, right]) =
        (&node.head, &node.arguments[..])
    {
        // The two share a stage. What is inside the one comes before what is inside the other.
        let start = intervals[left].start;
        intervals[left].length = clock - start;
        intervals[right] = Interval {
            start,
            length: clock - start,
            padding: intervals[right].start - start,
            ..intervals[right]
        };
    }
    clock + tail
}

/// A component whose timing is not written uses its arguments in turn, and then takes as long again to answer.
fn spread_arguments(system: &System, mut types: Vec<&Bounded>, stages: &mut IndexVec<BoundId, Stage>) {
    while let Some(ty) = types.pop() {
        for (index, parameter) in ty.parameters().iter().enumerate() {
            if matches!(system.bounds[parameter.bound].extent, Extent::AtLeastOnce) {
                stages[parameter.bound] = part(index, ty.parameters().len() + 1);
            }
            types.push(parameter);
        }
    }
}
