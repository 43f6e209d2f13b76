//! The pairs of accesses that must keep their order, and the time that passes between two transitions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::access::{Access, Effect, Store};
use super::automaton::{Index, Intervals, RegionId, TransitionId};

/// Addresses that differ for this many iterations are taken to meet in the next.
const FARTHEST_DISTANCE: u32 = 256;

/// Two accesses, of which `later` must come at least `separation` cycles after `earlier`.
#[derive(Clone, Copy, Debug)]
pub struct Hazard {
    pub earlier: Access,
    pub later: Access,
    pub separation: i64,
    /// The number of its store.
    pub store: usize,
    /// `None` within one transition.
    pub distance: Option<Distance>,
}

/// The nearest transitions in which two accesses can conflict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Distance {
    /// The fewest transitions apart. Nearer than that, the write is forwarded.
    pub transitions: u32,
    /// The fewest iterations of this innermost loop apart, where its addresses allow more than that.
    pub iterations: Option<(TransitionId, u32)>,
}

pub fn of_store(store: &Store, number: usize, index: &Index) -> Vec<Hazard> {
    let (accesses, mut hazards) = (&store.accesses, Vec::new());
    for (first, &earlier) in accesses.iter().enumerate() {
        let writes = Writes { accesses, index, write: first };
        for (second, &later) in accesses.iter().enumerate() {
            let conflict =
                earlier.separation(&later).filter(|_| !earlier.address.differs(&later.address, None));
            let Some(separation) = conflict else { continue };
            let hazard = |distance| Hazard { earlier, later, separation, store: number, distance };
            let is_one_write = store.is_register && earlier.effect == later.effect;
            if first < second
                && !is_one_write
                && index.are_together(earlier.region, later.region)
                && !earlier.address.differs(&later.address, Some(0))
                && !writes.forward(second, 0)
            {
                hazards.push(hazard(None));
            }
            let transitions = (1..FARTHEST_DISTANCE)
                .find(|&apart| !writes.forward(second, apart))
                .unwrap_or(FARTHEST_DISTANCE);
            let may_meet = |apart: &u32| !earlier.address.differs(&later.address, Some(*apart));
            let apart = (transitions..FARTHEST_DISTANCE).find(may_meet).unwrap_or(FARTHEST_DISTANCE);
            let iteration = index.passing(earlier.region).iter().find(|&&id| index.all[id].is_iteration);
            let iterations = iteration.filter(|_| apart > transitions).map(|&id| (id, apart));
            hazards.push(hazard(Some(Distance { transitions, iterations })));
        }
    }
    hazards
}

/// Counts the writes that may follow one into its history.
struct Writes<'a> {
    accesses: &'a [Access],
    index: &'a Index<'a>,
    write: usize,
}

impl Writes<'_> {
    /// Whether the write is still in the history at this access, so many transitions later.
    fn forward(&self, read: usize, apart: u32) -> bool {
        let (write, read_at, all) = (&self.accesses[self.write], &self.accesses[read], self.accesses.len());
        if !write.is_forwarded_to(read_at, 0) {
            return false;
        }
        let [around_write, around_read] =
            [write, read_at].map(|access| self.index.passing(access.region).iter().copied());
        let between = match apart {
            0 => self.most(around_write, self.write + 1..read),
            _ => {
                self.most(around_write, self.write + 1..all)
                    + (apart - 1) * self.most(self.index.all.indices(), 0..all)
                    + self.most(around_read, 0..read)
            }
        };
        write.is_forwarded_to(read_at, between)
    }

    fn most(&self, transitions: impl Iterator<Item = TransitionId>, among: std::ops::Range<usize>) -> u32 {
        let (accesses, history) = (&self.accesses[among], self.accesses[self.write].history);
        let writes =
            || accesses.iter().filter(|access| access.effect == Effect::Write && access.may_join(history));
        transitions
            .map(|id| writes().filter(|access| self.index.all[id].passes(access.region)).count() as u32)
            .max()
            .unwrap_or(0)
    }
}

/// The least time between transitions, as shortest paths through the automaton.
pub struct Elapsed<'a> {
    index: &'a Index<'a>,
    intervals: &'a Intervals,
    /// Times from this on do not matter.
    horizon: i64,
    known: FxHashMap<(RegionId, u32, Option<TransitionId>), FxHashMap<RegionId, i64>>,
}

impl<'a> Elapsed<'a> {
    pub fn new(index: &'a Index<'a>, intervals: &'a Intervals, horizon: i64) -> Self {
        Elapsed { index, intervals, horizon, known: FxHashMap::default() }
    }

    /// The fewest cycles from the start of a transition that passes `from` to that of a later one that passes `to`.
    pub fn between(&mut self, from: RegionId, to: RegionId, distance: Distance) -> Option<i64> {
        // Once their loop has been left, nothing is known of two addresses.
        let key = match distance.iterations {
            Some((iteration, _)) => (from, 1, Some(iteration)),
            None => (from, distance.transitions, None),
        };
        if !self.known.contains_key(&key) {
            self.known.insert(key, self.first_times(key));
        }
        let within_loop =
            distance.iterations.map(|(id, apart)| i64::from(self.intervals[id]) * i64::from(apart));
        self.known[&key]
            .get(&to)
            .copied()
            .into_iter()
            .chain(within_loop)
            .min()
            .filter(|&time| time < self.horizon)
    }

    /// When each region can first be passed, at least `apart` transitions after one, other than `except`, that passes `from`.
    fn first_times(
        &self,
        (from, apart, except): (RegionId, u32, Option<TransitionId>),
    ) -> FxHashMap<RegionId, i64> {
        let (index, interval) = (self.index, |id: TransitionId| i64::from(self.intervals[id]));
        let first = index.passing(from).iter().filter(|&&id| Some(id) != except);
        // Each transition with the time at which it ends.
        let mut made: Vec<(TransitionId, i64)> = first.map(|&id| (id, interval(id))).collect();
        for _ in 1..apart {
            let next = made.iter().flat_map(|&(id, end)| {
                index.leaving(index.all[id].to).iter().map(move |&next| (next, end + interval(next)))
            });
            made = next.filter(|&(_, end)| end < self.horizon).collect();
            made.sort_unstable();
            made.dedup_by_key(|&mut (id, _)| id);
        }
        let mut queue: BinaryHeap<_> = made.into_iter().map(|(id, end)| Reverse((end, id))).collect();
        let (mut times, mut followed) = (FxHashMap::default(), rustc_hash::FxHashSet::default());
        let mut pass = |id: TransitionId, start: i64| {
            for &region in &index.all[id].regions {
                times.entry(region).and_modify(|least: &mut i64| *least = start.min(*least)).or_insert(start);
            }
        };
        while let Some(Reverse((mut end, id))) = queue.pop().filter(|&Reverse((end, _))| end < self.horizon) {
            if !followed.insert(id) {
                continue;
            }
            if let Some((iteration, count)) = index.all[id].then_repeats {
                pass(iteration, end);
                end += interval(iteration) * count.min(self.horizon as u64) as i64;
            }
            for &next in index.leaving(index.all[id].to) {
                pass(next, end);
                queue.push(Reverse((end + interval(next), next)));
            }
        }
        times
    }
}
