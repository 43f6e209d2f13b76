//! Clauses as arithmetic, in two forms.
//!
//! In the *relative* form, the paper's, the unknowns are scales and phases, and products make it non-linear. In
//! the *absolute* form they are offsets and durations, measured in one run of the parent. That is linear, but
//! it must assume that the parent's other runs last as long, or a known multiple of it.

use std::collections::BTreeMap;

use dashu_ratio::RBig;

use super::clauses::{Atom, Choice, Clause, Measure};
use super::words::{self, Assignment, Symbol, Word};
use crate::semiring::Stage;
use crate::smt::{self, Answer, Comparison, Formula, Polynomial, Relation};
use crate::term::NodeId;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Absolute,
    Relative,
}

pub enum Satisfiability {
    /// The stages of the unknowns that the clauses mention.
    Solved(Vec<(Symbol, Stage)>),
    /// These clauses cannot hold together in this form.
    Refuted(Vec<Clause>),
    Irrational,
    GaveUp,
}

pub fn solve(clauses: &[Clause], known: &Assignment, form: Form, effort: u64) -> Satisfiability {
    let mut encoder = Encoder::new(known, form);
    let goals: Vec<_> = clauses.iter().map(|clause| encoder.formula(&clause.formula, clause.home)).collect();
    match smt::reals(encoder.variables, &encoder.facts, &goals, effort) {
        Answer::Found(values) => Satisfiability::Solved(
            encoder.unknowns.iter().map(|(&symbol, unknown)| (symbol, unknown.stage(&values))).collect(),
        ),
        Answer::Impossible(core) => {
            Satisfiability::Refuted(core.into_iter().map(|goal| clauses[goal].clone()).collect())
        }
        Answer::Irrational => Satisfiability::Irrational,
        Answer::GaveUp => Satisfiability::GaveUp,
    }
}

/// Whether a clause is true of the known stages alone.
pub fn holds(clause: &Clause, known: &Assignment) -> bool {
    Encoder::new(known, Form::Relative).formula(&clause.formula, clause.home).is(true)
}

#[derive(Clone)]
struct Interval {
    start: Polynomial,
    length: Polynomial,
}

/// A stage, as an interval within a run of its parent that starts at 0 and lasts `parent`.
#[derive(Clone)]
struct Unknown {
    interval: Interval,
    parent: Polynomial,
}

impl Unknown {
    fn stage(&self, values: &[RBig]) -> Stage {
        let parent = self.parent.value(values);
        Stage {
            scale: self.interval.length.value(values) / &parent,
            phase: self.interval.start.value(values) / parent,
        }
    }
}

struct Encoder<'a> {
    known: &'a Assignment,
    form: Form,
    variables: usize,
    unknowns: BTreeMap<Symbol, Unknown>,
    /// In the absolute form, how long each node lasts that words are relative to.
    durations: BTreeMap<NodeId, Polynomial>,
    choices: BTreeMap<Choice, Polynomial>,
    /// That stages are contractive, and what the absolute form assumes.
    facts: Vec<Formula<Comparison>>,
}

fn one() -> Polynomial {
    Polynomial::constant(RBig::ONE)
}

impl<'a> Encoder<'a> {
    fn new(known: &'a Assignment, form: Form) -> Self {
        let (unknowns, durations, choices, facts) = Default::default();
        Encoder { known, form, variables: 0, unknowns, durations, choices, facts }
    }

    fn variable(&mut self) -> Polynomial {
        self.variables += 1;
        Polynomial::variable(self.variables - 1)
    }

    fn state(&mut self, left: &Polynomial, relation: Relation, right: &Polynomial) {
        self.facts.push(smt::compare(left, relation, right));
    }

    fn formula(&mut self, formula: &Formula<Atom>, home: NodeId) -> Formula<Comparison> {
        let mut each = |parts: &[_]| parts.iter().map(|part| self.formula(part, home)).collect::<Vec<_>>();
        match formula {
            Formula::All(parts) => Formula::all(each(parts)),
            Formula::Any(parts) => Formula::any(each(parts)),
            Formula::Atom(Atom::Compare(left, relation, right)) => {
                self.comparison(left, *relation, right, home)
            }
            &Formula::Atom(Atom::Picks(choice, option)) => {
                smt::compare(&self.choice(choice), Relation::Equal, &Polynomial::constant(option.into()))
            }
            &Formula::Atom(Atom::Differ(one, other)) => {
                smt::compare(&self.choice(one), Relation::Unequal, &self.choice(other))
            }
        }
    }

    fn choice(&mut self, choice: Choice) -> Polynomial {
        let variable = self.choices.get(&choice).cloned().unwrap_or_else(|| self.variable());
        self.choices.entry(choice).or_insert(variable).clone()
    }

    fn comparison(
        &mut self,
        (left, of_left): &(Word, Measure),
        relation: Relation,
        (right, of_right): &(Word, Measure),
        home: NodeId,
    ) -> Formula<Comparison> {
        let (short_left, short_right) = words::without_common_prefix(left, right);
        let is_known = short_left.iter().chain(short_right).all(|&symbol| self.known[symbol].is_some());
        let (left, right, whole) = if is_known || self.form == Form::Relative {
            (short_left, short_right, one())
        } else {
            (&left[..], &right[..], self.duration(home, left))
        };
        smt::compare(&self.measure(left, *of_left, &whole), relation, &self.measure(right, *of_right, &whole))
    }

    /// How long `home` lasts. Clauses are homogeneous, so the first home, the outermost, sets the unit of time.
    fn duration(&mut self, home: NodeId, word: &[Symbol]) -> Polynomial {
        if let Some(duration) = self.durations.get(&home) {
            return duration.clone();
        }
        let duration = match word.first().and_then(|symbol| self.unknowns.get(symbol)) {
            Some(unknown) => unknown.parent.clone(),
            None if self.durations.is_empty() => one(),
            None => {
                let duration = self.variable();
                self.state(&Polynomial::default(), Relation::Less, &duration);
                duration
            }
        };
        self.durations.entry(home).or_insert(duration).clone()
    }

    fn measure(&mut self, word: &[Symbol], measure: Measure, whole: &Polynomial) -> Polynomial {
        let mut run = Interval { start: Polynomial::default(), length: whole.clone() };
        for &symbol in word {
            let inner = self.within(symbol, &run.length);
            run = Interval { start: run.start.plus(&inner.start), length: inner.length };
        }
        match measure {
            Measure::Start => run.start,
            Measure::End => run.start.plus(&run.length),
            Measure::Length => run.length,
        }
    }

    /// Where a stage falls in a run that starts at 0 and lasts `parent`.
    fn within(&mut self, symbol: Symbol, parent: &Polynomial) -> Interval {
        if let Some(Stage { scale, phase }) = &self.known[symbol] {
            return Interval { start: parent.scaled(phase), length: parent.scaled(scale) };
        }
        let unknown = self.unknown(symbol, if self.form == Form::Absolute { parent.clone() } else { one() });
        let factor = match self.form {
            Form::Relative => parent.clone(),
            Form::Absolute => Polynomial::constant(parent.ratio(&unknown.parent).unwrap_or_else(|| {
                self.state(parent, Relation::Equal, &unknown.parent);
                RBig::ONE
            })),
        };
        Interval {
            start: factor.times(&unknown.interval.start),
            length: factor.times(&unknown.interval.length),
        }
    }

    fn unknown(&mut self, symbol: Symbol, parent: Polynomial) -> Unknown {
        if let Some(unknown) = self.unknowns.get(&symbol) {
            return unknown.clone();
        }
        let (start, length, zero) = (self.variable(), self.variable(), Polynomial::default());
        self.state(&zero, Relation::AtMost, &start);
        self.state(&zero, Relation::Less, &length);
        self.state(&start.clone().plus(&length), Relation::AtMost, &parent);
        self.unknowns
            .entry(symbol)
            .or_insert(Unknown { interval: Interval { start, length }, parent })
            .clone()
    }
}
