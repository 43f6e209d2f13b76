//! What terms touch: for purity, and to keep the two sides of a `||` apart.

use std::ops::Range;
use std::sync::Arc;

use super::Elaborator;
use super::demand::{Access, Demand, Outcome};
use super::env::{Argument, Env};
use super::failure::{Result, add_once};
use crate::core::{Action, Block};
use crate::syntax::ast::TermId;
use crate::{Diagnostic, Span};

/// When a variable or a by-name parameter was made. No two have the same age.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Age(u64);

/// A read or a write of some integers of a variable, or of some words of a memory.
pub struct Touch {
    variable: Age,
    name: Arc<str>,
    range: Range<usize>,
    is_write: bool,
    span: Span,
}

#[derive(Default)]
pub struct Effects {
    now: Age,
    /// The oldest thing touched. A term that touches only what it made itself is pure.
    oldest: Option<Age>,
    /// Kept only while something observes it.
    log: Vec<Touch>,
    observers: usize,
    pub was_observed: bool,
    /// Errors that are found in the log, which is complete only if no circuit is shared.
    pub hazards: Vec<Diagnostic>,
}

/// The effects up to some point.
pub struct Mark(Option<Age>, usize);

impl Effects {
    pub fn birth(&mut self) -> Age {
        let next = Age(self.now.0 + 1);
        std::mem::replace(&mut self.now, next)
    }

    pub fn touch(&mut self, age: Option<Age>) {
        self.oldest = self.oldest.into_iter().chain(age).min();
    }

    pub fn access(&mut self, variable: Age, name: &Arc<str>, range: Range<usize>, access: &Access) {
        if self.observers > 0 {
            let (name, is_write) = (name.clone(), access.write.is_some());
            self.log.push(Touch { variable, name, range, is_write, span: access.span });
        }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.oldest, self.log.len())
    }

    pub fn forget(&mut self, Mark(oldest, logged): Mark) {
        self.oldest = oldest;
        self.log.truncate(logged);
    }
}

impl<'a> Elaborator<'a> {
    /// Does `work`, and gives the oldest thing that it touches and did not make.
    pub(super) fn touching<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Option<Age>)> {
        let (before, start) = (self.effects.oldest.take(), self.effects.now);
        let result = work(self);
        let touched = self.effects.oldest.filter(|&age| age < start);
        self.effects.touch(before);
        Ok((result?, touched))
    }

    /// Does `work`, and gives the part of the log that it adds.
    fn observing<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Range<usize>)> {
        let start = self.effects.log.len();
        self.effects.was_observed = true;
        self.effects.observers += 1;
        let result = work(self);
        self.effects.observers -= 1;
        Ok((result?, start..self.effects.log.len()))
    }

    /// Does `work`, and gives the first write that it makes to a variable that it did not make.
    pub(super) fn writing<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Option<Span>)> {
        let start = self.effects.now;
        let (result, logged) = self.observing(work)?;
        let write = self.effects.log[logged].iter().find(|touch| touch.is_write && touch.variable < start);
        Ok((result, write.map(|touch| touch.span)))
    }

    pub(super) fn hazard(&mut self, error: Diagnostic) {
        if !self.code.is_scratch {
            add_once(&mut self.effects.hazards, error);
        }
    }

    /// A command as a block of its own.
    pub(super) fn command(&mut self, command: &Argument<'a>) -> Result<Block> {
        let (block, _) = self.nested(command.span, |this| this.force(command, Demand::default()))?;
        Ok(self.code.finish(block, Vec::new()))
    }

    #[inline(never)]
    pub(super) fn parallel_terms(
        &mut self,
        commands: &[TermId],
        env: &Env<'a>,
        span: Span,
    ) -> Result<Outcome> {
        let commands: Vec<_> = commands.iter().map(|&command| self.argument(command, env)).collect();
        self.parallel(&commands, span).map(|()| Outcome::Done)
    }

    /// Runs commands side by side, as a balanced tree of pairs.
    pub(super) fn parallel(&mut self, commands: &[Argument<'a>], span: Span) -> Result<()> {
        if let [only] = commands {
            return self.force(only, Demand::default()).map(drop);
        }
        let (front, back) = commands.split_at(commands.len() / 2);
        let mut side =
            |commands| self.observing(|this| this.nested(span, |this| this.parallel(commands, span)));
        let (((first, ()), left), ((second, ()), right)) = (side(front)?, side(back)?);
        self.spend((left.len() + right.len()) as u64, span)?;
        if let Some([one, other]) = conflict([&self.effects.log[left], &self.effects.log[right]]) {
            self.hazard(race(one, other, span));
        }
        let blocks = [first, second].map(|block| self.code.finish(block, Vec::new()));
        self.emit(Action::Par(Box::new(blocks)), &[], span)
    }
}

/// A touch from each side that overlap, of which at least one is a write.
fn conflict(sides: [&[Touch]; 2]) -> Option<[&Touch; 2]> {
    let mut touches: Vec<(usize, &Touch)> =
        (0..2).flat_map(|side| sides[side].iter().map(move |t| (side, t))).collect();
    touches.sort_by_key(|(_, touch)| (touch.variable, touch.range.start));
    let end = |touch: &Touch| (touch.variable, touch.range.end);
    // For each side, the read and the write that reach furthest so far.
    let mut furthest: [[Option<&Touch>; 2]; 2] = Default::default();
    for (side, touch) in touches {
        let mut others =
            furthest[1 - side].into_iter().flatten().filter(|other| other.is_write || touch.is_write);
        if let Some(other) = others.find(|other| end(other) > (touch.variable, touch.range.start)) {
            return Some(if side == 0 { [touch, other] } else { [other, touch] });
        }
        let own = &mut furthest[side][usize::from(touch.is_write)];
        if own.is_none_or(|own| end(own) < end(touch)) {
            *own = Some(touch);
        }
    }
    None
}

fn race(one: &Touch, other: &Touch, span: Span) -> Diagnostic {
    let verb = |touch: &Touch| if touch.is_write { "writes" } else { "reads" };
    Diagnostic::error(format!("commands that run side by side race on `{}`", one.name))
        .label(span, "")
        .label(one.span, format!("one {} it here", verb(one)))
        .label(other.span, format!("the other {} it here", verb(other)))
        .help("put them in order with `;`, which overlaps them wherever that is safe")
}
