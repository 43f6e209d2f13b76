//! The clock's half of the checker. It reads absolute times off a derivation in exact arithmetic, and checks
//! the delays, the turns modulo II and the order of the store against the next run.
//!
//! It sees neither the constraints nor the dependence graph. With the solver it shares only the length of a tick,
//! the three helpers that find the parts of a term (`layout`, `steps` and `head_name`), and what `access` and
//! `automaton` say of one pair of accesses or one transition.

use dashu_ratio::RBig;
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::{Automaton, Index, Intervals, Transition};
use super::overlap::Overlap;
use super::typing::{TICKS_PER_PS, Typing};
use super::{Clocking, Cost, Picoseconds, head_name, layout, steps};
use crate::term::{BinderId, NodeId, Role, Term};

/// When each step happens.
#[derive(Clone, Debug)]
pub struct Timetable {
    /// Runs start at multiples of this many cycles.
    pub ii: u32,
    /// The start of each step and of each argument of a call, from the start of its run or circuit.
    pub starts: IndexVec<NodeId, Picoseconds>,
    /// The copy that serves each call.
    pub copies: FxHashMap<NodeId, u32>,
}

struct Checker<'a> {
    term: &'a Term,
    clocking: &'a Clocking,
    typing: &'a Typing,
    starts: IndexVec<NodeId, Picoseconds>,
    /// The steps with each head.
    uses: FxHashMap<BinderId, Vec<NodeId>>,
    /// The ticks of each shared name's calls.
    durations: FxHashMap<BinderId, i64>,
}

fn require(holds: bool, fault: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault.into()) }
}

/// The timetable, and for each store whether a read needs the old word in a cycle that may write it.
pub fn read(term: &Term, clocking: &Clocking, typing: &Typing) -> Result<(Timetable, Vec<bool>), String> {
    let (uses, durations) = Default::default();
    let mut checker =
        Checker { term, clocking, typing, starts: index_vec![0; term.nodes.len()], uses, durations };
    let (run, circuits) = layout(term);
    checker.block(run, typing.duration)?;
    let cycles = term.nodes.indices().map(|step| checker.cycle(step)).collect();
    let whole_run = (index_vec![Transition::whole_run()], index_vec![typing.ii]);
    let (transitions, intervals) = match &clocking.automaton {
        Some(automaton) => (&automaton.transitions, checker.intervals(automaton)?),
        None => (&whole_run.0, &whole_run.1),
    };
    let overlap = Overlap { index: Index::new(transitions), intervals, cycles: &cycles };
    for (name, body) in circuits {
        let duration = *checker.durations.get(&name).ok_or("a shared circuit has no call")?;
        checker.block(body, duration)?;
        match &clocking.automaton {
            Some(automaton) => checker.turns_in_transitions(name, automaton, &overlap)?,
            None => checker.turns(name)?,
        }
    }
    checker.states()?;
    let collisions = clocking.stores.iter().map(|store| overlap.order(store)).collect::<Result<_, _>>()?;
    Ok((Timetable { ii: typing.ii, starts: checker.starts, copies: typing.copies.clone() }, collisions))
}

impl<'a> Checker<'a> {
    /// The start and length in ticks of a node whose parent lasts `whole` ticks.
    fn ticks(&self, node: NodeId, whole: i64) -> Result<(i64, i64), String> {
        let [stage] = self.typing.derivation.arguments[node].stages() else {
            return Err("a step does not run exactly once".into());
        };
        let ticks = |fraction: &RBig| {
            let (numerator, denominator) =
                (fraction.numerator().try_into().ok()?, fraction.denominator().try_into().ok()?);
            let [numerator, denominator]: [i64; 2] = [numerator, denominator];
            (whole % denominator == 0).then(|| numerator.checked_mul(whole / denominator))?
        };
        Ok(ticks(&stage.phase).zip(ticks(&stage.scale)).ok_or("a stage is not a whole number of ticks")?)
    }

    fn cycle(&self, step: NodeId) -> i64 {
        self.starts[step] / self.clocking.period
    }

    fn block(&mut self, block: NodeId, whole: i64) -> Result<(), String> {
        let period = self.clocking.period;
        for &step in steps(self.term, block) {
            let (start, length) = self.ticks(step, whole)?;
            let (from, to) = (start / TICKS_PER_PS, (start + length + TICKS_PER_PS - 1) / TICKS_PER_PS);
            self.starts[step] = from;
            let name = head_name(self.term, step);
            name.inspect(|&name| self.uses.entry(name).or_default().push(step));
            if let Some(name) =
                name.filter(|&name| matches!(self.term.binders[name].role, Role::Shared { .. }))
            {
                self.call(step, name, start, length)?;
                continue;
            }
            let cost = self.clocking.costs[step];
            require(to - from >= cost.delay, "a step has less time than it takes")?;
            match cost.pinned {
                Some(pinned) => require(from == pinned, "a port of fixed timing has moved")?,
                None => require(from / period == (to - 1) / period, "an operation crosses a clock edge")?,
            }
        }
        Ok(())
    }

    fn call(&mut self, call: NodeId, name: BinderId, start: i64, length: i64) -> Result<(), String> {
        require(start % (self.clocking.period * TICKS_PER_PS) == 0, "a call does not start with a cycle")?;
        require(
            *self.durations.entry(name).or_insert(length) == length,
            "two calls of a circuit differ in length",
        )?;
        for &argument in &self.term.nodes[call].arguments {
            self.starts[argument] = (start + self.ticks(argument, length)?.0) / TICKS_PER_PS;
        }
        Ok(())
    }

    fn turns(&self, name: BinderId) -> Result<(), String> {
        let ii = i64::from(self.typing.ii);
        let mut taken = FxHashSet::default();
        for &call in &self.uses[&name] {
            let copy = self.copy(name, call)?;
            require(taken.insert((copy, self.cycle(call) % ii)), "two calls take one turn")?;
        }
        let forbidden = &self.clocking.reservations[&name].forbidden;
        let clash = |&(copy, residue): &(u32, i64)| {
            forbidden.iter().any(|&latency| taken.contains(&(copy, (residue + i64::from(latency)) % ii)))
        };
        require(!taken.iter().any(clash), "two calls need one port at once")
    }

    fn states(&self) -> Result<(), String> {
        for (acceptor, binder) in self.term.binders.iter_enumerated() {
            let Some(reader) = binder.reader else { continue };
            let [load, store] = [reader, acceptor].map(|name| self.cycle(self.uses[&name][0]));
            require(load <= store, "a state is stored before it is loaded")?;
            let distance = self.clocking.distances.get(&reader).copied().unwrap_or(1);
            require(
                store < load + i64::from(distance) * i64::from(self.typing.ii),
                "the next run loads a state before it is stored",
            )?;
        }
        Ok(())
    }

    /// `Pipe` for a progression is that its stride is not 0, and no transition can start before it is decided on.
    fn intervals(&self, automaton: &Automaton) -> Result<&'a Intervals, String> {
        let intervals = &self.typing.intervals;
        require(intervals.len() == automaton.transitions.len(), "a transition has no interval")?;
        for (&interval, decision) in intervals.iter().zip(&automaton.decisions) {
            require(interval > 0, "two transitions start together")?;
            let is_decided = decision.is_none_or(|step| self.cycle(step) < interval.into());
            require(is_decided, "a transition starts before it is decided on")?;
        }
        let is_last =
            |(step, cost): (NodeId, &Cost)| !cost.is_result || self.cycle(step) <= self.cycle(automaton.done);
        require(self.clocking.costs.iter_enumerated().all(is_last), "a run is done before its result")?;
        Ok(intervals)
    }

    fn turns_in_transitions(
        &self,
        name: BinderId,
        automaton: &Automaton,
        overlap: &Overlap,
    ) -> Result<(), String> {
        let (calls, forbidden) = (&self.uses[&name], &self.clocking.reservations[&name].forbidden);
        if calls.len() == 1 && forbidden.is_empty() {
            return Ok(());
        }
        let placed = |&call: &NodeId| {
            Ok((call, *automaton.regions.get(&call).ok_or("a call has no region")?, self.copy(name, call)?))
        };
        overlap.turns(&calls.iter().map(placed).collect::<Result<Vec<_>, String>>()?, forbidden)
    }

    fn copy(&self, name: BinderId, call: NodeId) -> Result<u32, String> {
        let exists = |copy: &u32| matches!(self.term.binders[name].role, Role::Shared { copies, .. } if *copy < copies);
        Ok(self.typing.copies.get(&call).copied().filter(exists).ok_or("a call has no copy")?)
    }
}
