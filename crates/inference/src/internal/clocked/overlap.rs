//! The part of the checker that follows one run of the term into those after it.
//!
//! The iterations of a loop are a progression: the `n`th starts `n` intervals after the first. Only those that start
//! before the first has ended can meet it, so the checker follows that many, however long the loop is. It walks every
//! such path through the automaton, and uses neither the solver's hazards nor its shortest paths.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::access::{Access, Effect, Store};
use super::automaton::{Index, Intervals, RegionId, TransitionId};
use crate::term::NodeId;

pub struct Overlap<'a> {
    pub index: Index<'a>,
    pub intervals: &'a Intervals,
    /// The cycle of each step.
    pub cycles: &'a IndexVec<NodeId, i64>,
}

/// A transition, and how often a loop of known length must make it again.
type Position = (TransitionId, u64);

/// What has happened since an access.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Since {
    /// `None` once its loop has been left.
    iterations: Option<u32>,
    /// The writes that may have followed it into its history, up to the depth of that.
    writes: u32,
}

impl Overlap<'_> {
    fn after(&self, (id, repeats): Position) -> Vec<Position> {
        let transition = &self.index.all[id];
        match (repeats, transition.then_repeats) {
            (1.., _) => vec![(id, repeats - 1)],
            (0, Some((iteration, count @ 1..))) => vec![(iteration, count - 1)],
            _ => self.index.leaving(transition.to).iter().map(|&next| (next, 0)).collect(),
        }
    }

    /// No two `calls`, each with its region and copy, are 0 cycles or a forbidden latency apart on one copy.
    pub fn turns(&self, calls: &[(NodeId, RegionId, u32)], forbidden: &[u32]) -> Result<(), String> {
        let mut by_region: BTreeMap<RegionId, Vec<(u32, i64)>> = BTreeMap::new();
        calls.iter().for_each(|&(call, region, copy)| {
            by_region.entry(region).or_default().push((copy, self.cycles[call]))
        });
        let taken: FxHashSet<_> =
            calls.iter().map(|&(call, region, copy)| (region, copy, self.cycles[call])).collect();
        if taken.len() < calls.len() {
            return Err("two calls take one turn".into());
        }
        let reach = forbidden.iter().copied().max().map_or(0, i64::from);
        for (&region, own) in &by_region {
            let last = own.iter().map(|&(_, cycle)| cycle + reach).max().unwrap_or(0);
            let mut pending: Vec<_> = self.index.passing(region).iter().map(|&id| ((id, 0), 0)).collect();
            let mut seen = FxHashSet::default();
            while let Some((position @ (id, _), elapsed)) = pending.pop() {
                if elapsed > last || !seen.insert((position, elapsed)) {
                    continue;
                }
                for &other in self.index.all[id].regions.iter().filter(|other| by_region.contains_key(other))
                {
                    let meets = |latency: i64| {
                        own.iter()
                            .any(|&(copy, cycle)| taken.contains(&(other, copy, cycle - elapsed + latency)))
                    };
                    if (other, elapsed) != (region, 0) && meets(0) {
                        return Err("two calls take one turn".into());
                    }
                    if forbidden.iter().any(|&latency| meets(latency.into()) || meets(-i64::from(latency))) {
                        return Err("two calls need one port at once".into());
                    }
                }
                pending.extend(
                    self.after(position)
                        .into_iter()
                        .map(|next| (next, elapsed + i64::from(self.intervals[id]))),
                );
            }
        }
        Ok(())
    }

    /// The accesses keep their order, but for those that a history or their addresses excuse. The result is whether a
    /// read needs the old word in a cycle that may write it.
    pub fn order(&self, store: &Store) -> Result<bool, String> {
        let mut passed: FxHashMap<TransitionId, Vec<usize>> = FxHashMap::default();
        for (at, access) in store.accesses.iter().enumerate() {
            self.index.passing(access.region).iter().for_each(|&id| passed.entry(id).or_default().push(at));
        }
        // With one region every write is sure to happen, and then what follows it follows all that it does.
        let is_chain = self.index.all.len() == 1 && store.is_opaque();
        let mut collides = false;
        for (first, earlier) in store.accesses.iter().enumerate() {
            let start = Since { iterations: Some(0), writes: 0 };
            let mut pending: BTreeSet<(i64, Position, Since)> =
                self.index.passing(earlier.region).iter().map(|&id| (0, (id, 0), start)).collect();
            let mut seen = FxHashSet::default();
            'paths: while let Some((elapsed, position @ (id, _), mut since)) = pending.pop_first() {
                if elapsed > self.cycles[earlier.step] || !seen.insert((position, since, elapsed == 0)) {
                    continue;
                }
                let following = passed.get(&id).map_or(&[][..], Vec::as_slice);
                let from = if elapsed == 0 { following.partition_point(|&at| at <= first) } else { 0 };
                for later in following[from..].iter().map(|&at| &store.accesses[at]) {
                    let is_one_write = store.is_register && elapsed == 0 && earlier.effect == later.effect;
                    collides |= !is_one_write && self.follows(earlier, later, elapsed, since)?;
                    let depth = earlier.history.map_or(0, |history| history.depth);
                    since.writes = depth.min(since.writes + u32::from(later.may_join(earlier.history)));
                    if is_chain && later.effect == Effect::Write {
                        continue 'paths;
                    }
                }
                let goes_on = self.index.all[id].is_iteration && earlier.address.affine.is_some();
                since.iterations = since.iterations.filter(|_| goes_on).map(|count| count + 1);
                let elapsed = elapsed + i64::from(self.intervals[id]);
                pending.extend(self.after(position).into_iter().map(|next| (elapsed, next, since)));
            }
        }
        Ok(collides)
    }

    /// Checks one pair, and says whether it is a read and a write in one cycle.
    fn follows(&self, earlier: &Access, later: &Access, elapsed: i64, since: Since) -> Result<bool, String> {
        let is_excused = earlier.address.differs(&later.address, since.iterations)
            || earlier.is_forwarded_to(later, since.writes);
        let Some(separation) = earlier.separation(later).filter(|_| !is_excused) else { return Ok(false) };
        let apart = elapsed + self.cycles[later.step] - self.cycles[earlier.step];
        match earlier.effect {
            _ if apart >= separation => Ok(earlier.effect == Effect::Read && apart == 0),
            Effect::Write => Err("an access overtakes a write".into()),
            _ => Err("a write overtakes a read".into()),
        }
    }
}
