//! The clock's half of the checker. It reads absolute times off a derivation in exact arithmetic, and checks
//! the delays, the turns modulo II and the order of the store against the next run.
//!
//! It sees neither the constraints nor the dependence graph. With the solver it shares only the length of a tick
//! and the three helpers that find the parts of a term: `layout`, `steps` and `head_name`.

use dashu_ratio::RBig;
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::typing::{TICKS_PER_PS, Typing};
use super::{Access, Clocking, Picoseconds, head_name, layout, steps};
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

pub fn read(term: &Term, clocking: &Clocking, typing: &Typing) -> Result<Timetable, String> {
    let (uses, durations) = Default::default();
    let mut checker =
        Checker { term, clocking, typing, starts: index_vec![0; term.nodes.len()], uses, durations };
    let (run, circuits) = layout(term);
    checker.block(run, typing.duration)?;
    for (name, body) in circuits {
        let duration = *checker.durations.get(&name).ok_or("a shared circuit has no call")?;
        checker.block(body, duration)?;
        checker.turns(name)?;
    }
    checker.states()?;
    clocking.memories.iter().try_for_each(|accesses| checker.memory(accesses))?;
    Ok(Timetable { ii: typing.ii, starts: checker.starts, copies: typing.copies.clone() })
}

impl Checker<'_> {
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
        let Role::Shared { copies, .. } = self.term.binders[name].role else {
            return Err("not shared".into());
        };
        let ii = i64::from(self.typing.ii);
        let mut taken = FxHashSet::default();
        for &call in &self.uses[&name] {
            let copy =
                self.typing.copies.get(&call).filter(|&&copy| copy < copies).ok_or("a call has no copy")?;
            require(taken.insert((copy, self.cycle(call) % ii)), "two calls take one turn")?;
        }
        let forbidden = &self.clocking.reservations[&name].forbidden;
        let clash = |&(copy, residue): &(&u32, i64)| {
            forbidden.iter().any(|&latency| taken.contains(&(copy, (residue + i64::from(latency)) % ii)))
        };
        require(!taken.iter().any(clash), "two calls need one port at once")
    }

    fn states(&self) -> Result<(), String> {
        for (acceptor, binder) in self.term.binders.iter_enumerated() {
            let Some(reader) = binder.reader else { continue };
            let [load, store] = [reader, acceptor].map(|name| self.cycle(self.uses[&name][0]));
            require(load <= store, "a state is stored before it is loaded")?;
            require(
                store < load + i64::from(self.typing.ii),
                "the next run loads a state before it is stored",
            )?;
        }
        Ok(())
    }

    /// Follows the accesses of two runs. Later runs are further apart still.
    fn memory(&self, accesses: &[Access]) -> Result<(), String> {
        let (mut last_write, mut last_read) = (-1, -1);
        for offset in [0, i64::from(self.typing.ii)] {
            for access in accesses {
                let cycle = self.cycle(access.call) + offset;
                require(cycle > last_write, "an access to a memory overtakes a write")?;
                if access.writes {
                    require(cycle >= last_read, "a write to a memory overtakes a read")?;
                    last_write = cycle;
                } else {
                    last_read = last_read.max(cycle);
                }
            }
        }
        Ok(())
    }
}
