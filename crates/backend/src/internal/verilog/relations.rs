//! The monitors that time an effect from its cause. They count, so their size does not grow with a run's length.

use super::names::Namespace;
use super::syntax::{Ring, list, literal, part, range, shifted, zero, zero_extend};
use crate::internal::circuit::{Delay, Relation};

/// The registers that monitors keep for themselves.
pub struct Records<'a> {
    pub scope: &'a mut Namespace,
    pub statements: &'a mut Vec<String>,
}

/// A register that counts.
struct Counter {
    name: String,
    width: u32,
}

impl Counter {
    fn number(&self, value: impl Into<u64>) -> String {
        literal(value.into(), self.width)
    }
}

impl Records<'_> {
    /// The condition that holds while the bits of the wire `seen` keep `relation`.
    pub fn check(&mut self, relation: &Relation, seen: &str) -> String {
        let [cause, effect, third] = [0, 1, 2].map(|bit| format!("{seen}[{bit}]"));
        match *relation {
            Relation::After(ref delays) => format!("{effect} == ({})", self.delayed(&cause, delays)),
            Relation::Rests(delay) => self.rests(&cause, &effect, delay),
            Relation::Answers(delay, most) => self.answers(&cause, &effect, delay, Ring(most + 1)),
            Relation::Balances { most, quiet } => {
                let (owed, low) = (self.counter("owed", u64::from(most) + 1), self.low_for(&third, quiet));
                let (Counter { name, width }, none) = (&owed, zero(owed.width));
                let [more, less] = [&cause, &effect].map(|bit| zero_extend(bit, 1, *width));
                self.step(name, &format!("{name} + {more} - {less}"));
                let (most, quiet) = (owed.number(most), low.number(quiet));
                format!("{name} <= {most} && ({name} == {none} ? !{effect} : {} != {quiet})", low.name)
            }
            Relation::Recurs(cycles) => {
                let low = self.low_for(&format!("|{seen}"), cycles);
                format!("{} != {}", low.name, low.number(cycles))
            }
        }
    }

    fn counter(&mut self, name: &str, most: u64) -> Counter {
        let (name, width) = (self.scope.numbered(&format!("monitor_{name}")), most.max(1).ilog2() + 1);
        self.statements.push(format!("reg {}{name};", range(width)));
        Counter { name, width }
    }

    fn step(&mut self, register: &str, next: &str) {
        self.statements.push(format!("always @(posedge clk) {register} <= rst ? 0 : {next};"));
    }

    /// For how many cycles `bit` has been low, up to `most`.
    fn low_for(&mut self, bit: &str, most: u32) -> Counter {
        let low = self.counter("quiet", most.into());
        let (name, [none, one, most]) = (&low.name, [0, 1, most].map(|value| low.number(value)));
        self.step(name, &format!("{bit} ? {none} : {name} == {most} ? {most} : {name} + {one}"));
        low
    }

    fn delayed(&mut self, cause: &str, delays: &[u32]) -> String {
        let (span, past) = (delays.iter().copied().max().unwrap_or(0), self.scope.numbered("monitor_past"));
        if span > 0 {
            self.statements.push(format!("reg {}{past};", range(span)));
            self.step(&past, &shifted(&past, span, cause, 1));
        }
        let tap = |&delay: &u32| if delay == 0 { cause.into() } else { part(&past, span, delay - 1, 1) };
        list(delays.iter().map(tap).chain([zero(1)]), " |")
    }

    /// The count is 1 in the cycle in which the rest ends.
    fn rests(&mut self, cause: &str, effect: &str, Delay { cycles, is_exact }: Delay) -> String {
        let left = self.counter("rest", cycles.max(2));
        let (name, [none, one, all]) = (&left.name, [0, 1, cycles].map(|value| left.number(value)));
        self.step(name, &format!("{cause} ? {all} : {name} == {none} ? {none} : {name} - {one}"));
        match is_exact {
            true => format!("{name} == {none} || {effect} == ({name} == {one})"),
            false => format!("{name} <= {one} || !{effect}"),
        }
    }

    /// The cycle in which each effect is due waits in a queue.
    fn answers(&mut self, cause: &str, effect: &str, delay: Delay, queue: Ring) -> String {
        let (now, due) = (self.counter("now", u64::MAX), self.scope.numbered("monitor_due"));
        let [oldest, newest] = ["oldest", "newest"].map(|name| self.counter(name, (queue.0 - 1).into()).name);
        let (cycles, one, now) = (now.number(delay.cycles), now.number(1u8), now.name);
        self.step(&now, &format!("{now} + {one}"));
        self.step(&oldest, &format!("{effect} ? ({}) : {oldest}", queue.next(&oldest)));
        self.step(&newest, &format!("{cause} ? ({}) : {newest}", queue.next(&newest)));
        self.statements.push(format!("reg [63:0] {due} [0:{}];", queue.0 - 1));
        self.statements
            .push(format!("always @(posedge clk) if ({cause}) {due}[{newest}] <= {now} + {cycles};"));
        match delay.is_exact {
            true => format!("{effect} == ({oldest} != {newest} && {due}[{oldest}] == {now})"),
            false => format!("!{effect} || {oldest} != {newest} && {due}[{oldest}] <= {now}"),
        }
    }
}
