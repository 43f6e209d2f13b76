//! What terms touch: for purity, and to keep the two sides of a `||` apart.

use std::ops::Range;
use std::sync::Arc;

use super::Elaborator;
use super::env::{Argument, Env};
use super::failure::{Result, add_once};
use super::spine::{Access, Outcome, Spine};
use crate::core::{Action, Block};
use crate::syntax::ast::TermId;
use crate::{Diagnostic, Span};

/// When a variable or a by-name parameter was made. No two have the same timestamp.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Timestamp(u64);

/// A read or a write of some integers of a variable, or of some words of a memory.
pub struct LoggedAccess {
    variable: Timestamp,
    name: Arc<str>,
    range: Range<usize>,
    is_write: bool,
    span: Span,
}

#[derive(Default)]
pub struct Effects {
    now: Timestamp,
    /// The oldest thing touched. A term that touches only what it made itself is pure.
    oldest: Option<Timestamp>,
    /// Kept only while it has users.
    log: Vec<LoggedAccess>,
    log_users: usize,
    pub was_logged: bool,
    /// Errors that are found in the log, which is complete only if no circuit is shared.
    pub effect_errors: Vec<Diagnostic>,
}

/// The effects up to some point.
pub struct Mark(Option<Timestamp>, usize);

impl Effects {
    pub fn next_timestamp(&mut self) -> Timestamp {
        let next = Timestamp(self.now.0 + 1);
        std::mem::replace(&mut self.now, next)
    }

    pub fn touch(&mut self, created: Option<Timestamp>) {
        self.oldest = self.oldest.into_iter().chain(created).min();
    }

    pub fn access(&mut self, variable: Timestamp, name: &Arc<str>, range: Range<usize>, access: &Access) {
        if self.log_users > 0 {
            let (name, is_write) = (name.clone(), access.write.is_some());
            self.log.push(LoggedAccess { variable, name, range, is_write, span: access.span });
        }
    }

    /// Taking an item changes a stream as much as giving one does.
    pub fn transfer(&mut self, variable: Timestamp, name: &Arc<str>, span: Span) {
        if self.log_users > 0 {
            self.log.push(LoggedAccess { variable, name: name.clone(), range: 0..1, is_write: true, span });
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
    pub(super) fn tracking_effects<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Option<Timestamp>)> {
        let (before, start) = (self.effects.oldest.take(), self.effects.now);
        let result = work(self);
        let touched = self.effects.oldest.filter(|&created| created < start);
        self.effects.touch(before);
        Ok((result?, touched))
    }

    /// Does `work`, and gives the part of the log that it adds.
    fn logging_accesses<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Range<usize>)> {
        let start = self.effects.log.len();
        self.effects.was_logged = true;
        self.effects.log_users += 1;
        let result = work(self);
        self.effects.log_users -= 1;
        Ok((result?, start..self.effects.log.len()))
    }

    /// Does `work`, and gives the first write that it makes to a variable that it did not make.
    pub(super) fn finding_write<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Option<Span>)> {
        let start = self.effects.now;
        let (result, logged) = self.logging_accesses(work)?;
        let write = self.effects.log[logged].iter().find(|access| access.is_write && access.variable < start);
        Ok((result, write.map(|access| access.span)))
    }

    pub(super) fn report_effect_error(&mut self, error: Diagnostic) {
        if !self.builder.is_speculative {
            add_once(&mut self.effects.effect_errors, error);
        }
    }

    /// A command as a block of its own.
    pub(super) fn command(&mut self, command: &Argument<'a>) -> Result<Block> {
        let (block, _) = self.in_new_block(command.span, |this| this.force(command, Spine::default()))?;
        Ok(self.builder.finish(block, Vec::new()))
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
            return self.force(only, Spine::default()).map(drop);
        }
        let (front, back) = commands.split_at(commands.len() / 2);
        let mut side = |commands| {
            self.logging_accesses(|this| this.in_new_block(span, |this| this.parallel(commands, span)))
        };
        let (((first, ()), left), ((second, ()), right)) = (side(front)?, side(back)?);
        self.consume_fuel((left.len() + right.len()) as u64, span)?;
        if let Some([one, other]) = conflict([&self.effects.log[left], &self.effects.log[right]]) {
            self.report_effect_error(race(one, other, span));
        }
        let blocks = [first, second].map(|block| self.builder.finish(block, Vec::new()));
        self.emit(Action::Par(Box::new(blocks)), &[], span)
    }
}

/// An access from each side that overlap, of which at least one is a write.
fn conflict(sides: [&[LoggedAccess]; 2]) -> Option<[&LoggedAccess; 2]> {
    let mut accesses: Vec<(usize, &LoggedAccess)> =
        (0..2).flat_map(|side| sides[side].iter().map(move |access| (side, access))).collect();
    accesses.sort_by_key(|(_, access)| (access.variable, access.range.start));
    let end = |access: &LoggedAccess| (access.variable, access.range.end);
    // For each side, the read and the write that reach furthest so far.
    let mut furthest: [[Option<&LoggedAccess>; 2]; 2] = Default::default();
    for (side, access) in accesses {
        let mut others =
            furthest[1 - side].into_iter().flatten().filter(|other| other.is_write || access.is_write);
        if let Some(other) = others.find(|other| end(other) > (access.variable, access.range.start)) {
            return Some(if side == 0 { [access, other] } else { [other, access] });
        }
        let own = &mut furthest[side][usize::from(access.is_write)];
        if own.is_none_or(|own| end(own) < end(access)) {
            *own = Some(access);
        }
    }
    None
}

fn race(one: &LoggedAccess, other: &LoggedAccess, span: Span) -> Diagnostic {
    let verb = |access: &LoggedAccess| if access.is_write { "writes" } else { "reads" };
    Diagnostic::error(format!("commands that run side by side race on `{}`", one.name))
        .label(span, "")
        .label(one.span, format!("one {} it here", verb(one)))
        .label(other.span, format!("the other {} it here", verb(other)))
        .help("put them in order with `;`, which overlaps them wherever that is safe")
}
