//! Branch and bound over the turns of calls that lie on recurrences.
//!
//! A recurrence can be moved by a whole II without changing any turn. So one of its tasks, the
//! anchor, may be taken to start within the first II, and then each of the others has a window of cycles.

use index_vec::IndexVec;

use super::block::ResourceId;
use super::modulo::{ReservationTable, Turn};

/// A strongly connected set of tasks, and how far apart they must be.
pub struct Recurrence {
    /// The resource of each task that needs a turn.
    pub resources: Vec<Option<ResourceId>>,
    /// `separations[a][b]` is the least `cycle(b) − cycle(a)`.
    pub separations: Vec<Vec<i64>>,
}

/// The effort ran out.
pub struct GaveUp;

pub struct Search<'a> {
    pub recurrences: &'a [Recurrence],
    pub ii: i64,
    pub tables: IndexVec<ResourceId, ReservationTable>,
    /// Each step of the search takes some.
    pub effort: &'a mut u64,
    /// The turn of each task of each recurrence, as far as they are chosen.
    pub turns: Vec<Vec<Option<Turn>>>,
}

/// The first and last cycle left for each task of a recurrence.
type Windows = Vec<(i64, i64)>;

pub fn spend(effort: &mut u64, steps: usize) -> Result<(), GaveUp> {
    *effort = effort.saturating_sub(steps as u64);
    if *effort == 0 { Err(GaveUp) } else { Ok(()) }
}

impl Search<'_> {
    /// Whether this recurrence and those after it have turns. If so, they are in `turns`.
    pub fn place_from(&mut self, at: usize) -> Result<bool, GaveUp> {
        let Some(Recurrence { separations, .. }) = self.recurrences.get(at) else { return Ok(true) };
        let tasks = 0..separations.len();
        let tightness = |&task: &usize| {
            tasks.clone().map(|other| separations[task][other] + separations[other][task]).sum::<i64>()
        };
        let anchor = tasks.clone().max_by_key(tightness).unwrap_or(0);
        // Turning every turn by the same amount changes nothing, so the first anchor need not try more than one.
        for start in 0..if at == 0 { 1 } else { self.ii } {
            let windows = tasks
                .clone()
                .map(|task| (start + separations[anchor][task], start - separations[task][anchor]));
            if self.branch(at, windows.collect())? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn branch(&mut self, at: usize, mut windows: Windows) -> Result<bool, GaveUp> {
        let recurrence = &self.recurrences[at];
        spend(self.effort, windows.len() * windows.len())?;
        if !self.narrow(at, &mut windows)? || self.is_overfull(recurrence, &windows) {
            return Ok(false);
        }
        let open = (0..windows.len()).filter(|&task| self.turns[at][task].is_none());
        let open = open
            .filter_map(|task| Some((windows[task].1 - windows[task].0, task, recurrence.resources[task]?)));
        let Some((slack, task, resource)) = open.min() else { return self.place_from(at + 1) };
        for cycle in (windows[task].0..).take((slack + 1).min(self.ii) as usize) {
            spend(self.effort, 1)?;
            for turn in self.tables[resource].distinct_turns(cycle.rem_euclid(self.ii) as u32) {
                self.turns[at][task] = Some(turn);
                self.tables[resource].mark(turn, 1);
                if self.branch(at, windows.clone())? {
                    return Ok(true);
                }
                self.tables[resource].mark(turn, -1);
                self.turns[at][task] = None;
            }
        }
        Ok(false)
    }

    /// Shrinks the windows to the turns chosen so far. False if one is left empty.
    fn narrow(&mut self, at: usize, windows: &mut Windows) -> Result<bool, GaveUp> {
        let separations = &self.recurrences[at].separations;
        loop {
            let off_turn = self.turns[at].iter().zip(windows.iter()).enumerate().find_map(
                |(task, (turn, &(first, last)))| {
                    let residue = i64::from(turn.as_ref()?.residue);
                    let on_turn = (
                        first + (residue - first).rem_euclid(self.ii),
                        last - (last - residue).rem_euclid(self.ii),
                    );
                    (on_turn != (first, last)).then_some((task, on_turn))
                },
            );
            let Some((task, (first, last))) = off_turn else { return Ok(true) };
            spend(self.effort, windows.len())?;
            for (other, window) in windows.iter_mut().enumerate() {
                *window = (
                    window.0.max(first + separations[task][other]),
                    window.1.min(last - separations[other][task]),
                );
            }
            if windows.iter().any(|(first, last)| first > last) {
                return Ok(false);
            }
        }
    }

    /// Whether more calls of one resource must start in some span of cycles than it has turns there.
    fn is_overfull(&self, recurrence: &Recurrence, windows: &Windows) -> bool {
        let mut calls: Vec<(ResourceId, i64, i64)> = recurrence
            .resources
            .iter()
            .zip(windows)
            .filter_map(|(resource, &(first, last))| Some(((*resource)?, last, first)))
            .collect();
        calls.sort_unstable();
        calls.chunk_by(|a, b| a.0 == b.0).any(|calls| {
            let copies = self.tables[calls[0].0].copies() as i64;
            calls.iter().any(|&(_, _, from)| {
                let mut within = calls.iter().filter(|call| call.2 >= from).zip(1..);
                within.any(|(&(_, until, _), count)| count > (until - from + 1) * copies)
            })
        })
    }
}
