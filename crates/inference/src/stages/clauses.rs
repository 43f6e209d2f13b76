//! What the stages must satisfy, as comparisons between products. Each clause carries its reason.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::problem::{PipeConstraint, Problem, Run, is_join};
use super::words::{self, Word, Words};
use crate::constraints::{BoundId, Condition};
use crate::least::Products;
use crate::smt::{Formula, Relation};
use crate::store::{self, Order};
use crate::term::{BinderId, NodeId};

/// What is compared of a stage.
#[derive(Clone, Copy, Debug)]
pub enum Measure {
    Start,
    End,
    Length,
}

/// The `index`th run of an identifier, which must choose a copy or a stage of its bound.
pub type Choice = (BinderId, usize);

#[derive(Clone, Debug)]
pub enum Atom {
    Compare((Word, Measure), Relation, (Word, Measure)),
    Picks(Choice, usize),
    Differ(Choice, Choice),
}

/// Why a clause must hold.
#[derive(Clone, Debug)]
pub enum Reason {
    /// Two runs of one identifier are first in, first out.
    Pipe(BinderId, Run, Run),
    /// The stages of a bound that several identifiers have are first in, first out.
    BoundIsPipeline(BoundId),
    /// A run is one of the stages of its identifier's bound.
    Included(BinderId, Run),
    /// Each run takes one copy, or one stage of the bound for itself.
    Choice,
    Proper(NodeId),
    Before {
        within: NodeId,
        first: NodeId,
        second: NodeId,
    },
    Store(NodeId, NodeId),
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub reason: Reason,
    /// The node that its words are relative to.
    pub home: NodeId,
    pub formula: Formula<Atom>,
    /// The runs that it takes to be in program order. The rules do not ask for that.
    pub assumes: Vec<Choice>,
}

/// The clauses, those of outer nodes first; `None` if they would hold more than about `most` atoms. The `free`
/// runs may come anywhere in their pipelines, and all others are in program order.
pub fn clauses(
    problem: &Problem,
    pipeline: bool,
    free: &BTreeSet<Choice>,
    most: usize,
) -> Option<Vec<Clause>> {
    let mut builder = ClauseBuilder { problem, free, clauses: Vec::new(), atoms_left: most };
    if pipeline {
        problem.pipe_constraints().try_for_each(|pipe| builder.pipe(pipe))?;
    }
    for bound in problem.bounds.indices().filter(|&bound| problem.has_own_stages(bound)) {
        builder.inclusions(bound, pipeline)?;
    }
    builder.side_conditions();
    builder.store_order();
    builder.clauses.sort_by_key(|clause| Reverse(clause.home));
    Some(builder.clauses)
}

fn compare(
    left: &Word,
    of_left: Measure,
    relation: Relation,
    right: &Word,
    of_right: Measure,
) -> Formula<Atom> {
    Formula::Atom(Atom::Compare((left.clone(), of_left), relation, (right.clone(), of_right)))
}

/// The starts are so related, and the ends too.
fn both_ends(left: &Word, relation: Relation, right: &Word) -> Formula<Atom> {
    Formula::All([Measure::Start, Measure::End].map(|end| compare(left, end, relation, right, end)).into())
}

fn precedes(first: &Word, second: &Word) -> Formula<Atom> {
    compare(first, Measure::End, Relation::Less, second, Measure::Start)
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|later| (0..later).map(move |earlier| (earlier, later)))
}

struct ClauseBuilder<'a> {
    problem: &'a Problem<'a>,
    free: &'a BTreeSet<Choice>,
    clauses: Vec<Clause>,
    atoms_left: usize,
}

impl ClauseBuilder<'_> {
    fn add(&mut self, reason: Reason, home: NodeId, formula: Formula<Atom>) {
        self.clauses.push(Clause { reason, home, formula, assumes: Vec::new() });
    }

    fn reserve(&mut self, rows: usize, columns: usize) -> Option<()> {
        self.atoms_left = self.atoms_left.checked_sub(rows.checked_mul(columns)?)?;
        Some(())
    }

    fn in_program_order(&self, mut uses: Vec<Run>) -> Vec<Run> {
        uses.sort_by_cached_key(|run| {
            words::value(&run.word, &self.problem.laid_out).map(|stage| stage.phase)
        });
        uses
    }

    fn frees_any(&self, name: BinderId) -> bool {
        self.free.range((name, 0)..=(name, usize::MAX)).next().is_some()
    }

    fn pipe(&mut self, PipeConstraint { name, uses, copies }: PipeConstraint) -> Option<()> {
        let home = self.problem.constrained.system.entries[name].home;
        let leads = |first: &Run, second: &Run| both_ends(&first.word, Relation::Less, &second.word);
        let on_copies = copies > 1 && self.frees_any(name);
        let (free, chain): (Vec<Run>, Vec<Run>) =
            uses.into_iter().partition(|run| on_copies || self.free.contains(&(name, run.index)));
        let chain = self.in_program_order(chain);
        for pair in chain.windows(2) {
            let reason = Reason::Pipe(name, pair[0].clone(), pair[1].clone());
            let assumes = pair.iter().map(|run| (name, run.index)).collect();
            self.clauses.push(Clause { reason, home, formula: leads(&pair[0], &pair[1]), assumes });
        }
        self.reserve(free.len(), free.len() + chain.len())?;
        for (rank, run) in free.iter().enumerate() {
            for other in free[..rank].iter().chain(&chain) {
                let apart = Formula::Atom(Atom::Differ((name, other.index), (name, run.index)));
                let ways =
                    [leads(other, run), leads(run, other)].into_iter().chain(on_copies.then_some(apart));
                self.add(Reason::Pipe(name, other.clone(), run.clone()), home, Formula::Any(ways.collect()));
            }
            if on_copies {
                // The copies are alike, so the nth use needs none beyond the nth.
                let picks = |copy| Formula::Atom(Atom::Picks((name, run.index), copy));
                self.add(
                    Reason::Choice,
                    home,
                    Formula::Any((0..copies as usize).take(rank + 1).map(picks).collect()),
                );
            }
        }
        Some(())
    }

    fn inclusions(&mut self, bound: BoundId, pipeline: bool) -> Option<()> {
        let (constrained, stages) = (self.problem.constrained, &self.problem.bounds[bound].0);
        let identifiers = constrained.fixpoint.identifiers(bound);
        if pipeline && is_join(constrained, bound) && self.problem.must_be_pipeline(bound) {
            // The stages of an open bound are alike, so any one order of them will do.
            for pair in stages.windows(2) {
                let home = constrained.system.entries[identifiers[0]].home;
                self.add(Reason::BoundIsPipeline(bound), home, both_ends(&pair[0], Relation::Less, &pair[1]));
            }
        }
        identifiers.iter().try_for_each(|&name| self.include(name, stages))
    }

    fn include(&mut self, name: BinderId, stages: &[Word]) -> Option<()> {
        let home = self.problem.constrained.system.entries[name].home;
        let uses = self.in_program_order(self.problem.uses[name].clone());
        if stages.len() > 1 && uses.len() == stages.len() && !self.frees_any(name) {
            for (run, stage) in uses.into_iter().zip(stages) {
                let (formula, assumes) =
                    (both_ends(&run.word, Relation::Equal, stage), vec![(name, run.index)]);
                self.clauses.push(Clause { reason: Reason::Included(name, run), home, formula, assumes });
            }
            return Some(());
        }
        self.reserve(uses.len(), stages.len())?;
        for (earlier, later) in pairs(uses.len()) {
            self.add(Reason::Choice, home, Formula::Atom(Atom::Differ((name, earlier), (name, later))));
        }
        for run in uses {
            let takes = |(place, stage)| {
                let picks =
                    (stages.len() > 1).then_some(Formula::Atom(Atom::Picks((name, run.index), place)));
                Formula::All(
                    picks.into_iter().chain([both_ends(&run.word, Relation::Equal, stage)]).collect(),
                )
            };
            let formula = Formula::Any(stages.iter().enumerate().map(takes).collect());
            self.add(Reason::Included(name, run), home, formula);
        }
        Some(())
    }

    fn side_conditions(&mut self) {
        let (system, bounds) = (self.problem.constrained.system, &self.problem.bounds);
        let mut products = Products::<Words>::new(system);
        for &condition in &system.conditions {
            match condition {
                Condition::Proper(operand) => {
                    let position = system.positions[operand];
                    let stage = &bounds[position.bound].0[0];
                    let shorter =
                        compare(stage, Measure::Length, Relation::Less, &Word::from([]), Measure::Length);
                    self.add(Reason::Proper(operand), position.parent.unwrap_or(operand), shorter);
                }
                Condition::Before { within, first, second } => {
                    let [earlier, later] =
                        [first, second].map(|node| products.between(bounds, within, node).0);
                    let each =
                        earlier.iter().flat_map(|first| later.iter().map(|second| precedes(first, second)));
                    self.add(Reason::Before { within, first, second }, within, Formula::All(each.collect()));
                }
                // These speak of runs, which `store_order` finds.
                Condition::StoreOrder { .. } => {}
            }
        }
    }

    fn store_order(&mut self) {
        let (constrained, bounds) = (self.problem.constrained, &self.problem.bounds);
        let runs = |parent: &Word, argument: NodeId| {
            let stages = &bounds[constrained.system.positions[argument].bound].0;
            stages.iter().map(|stage| words::product(parent, stage)).collect()
        };
        for (earlier, later, order) in
            store::program_order(constrained.term, Word::from([]), runs).conflicts()
        {
            let ends = |relation| compare(&earlier.time, Measure::End, relation, &later.time, Measure::End);
            let formula = match order {
                Order::WriteThenRead => precedes(&earlier.time, &later.time),
                Order::ReadThenWrite => ends(Relation::AtMost),
                Order::WriteThenWrite => ends(Relation::Less),
            };
            self.add(Reason::Store(earlier.node, later.node), constrained.term.root(), formula);
        }
    }
}
