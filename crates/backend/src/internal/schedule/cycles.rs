//! How long a run of a design with loops takes, at the least. It does not depend on the number of iterations.

use std::collections::BTreeMap;
use std::ops::Range;

use gos_frontend::with_stack;
use gos_inference::internal::clocked::Intervals;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::internal::dataflow::controller::{Flow, HeadId, LoopId, RegionId, START};

/// For each head, the earliest cycle in which a transition from there can start and then reach some point.
type Starts = BTreeMap<HeadId, u64>;

/// Counts of cycles. They stop at the largest number.
pub struct Cycles {
    /// From the start of a run to that of the next.
    pub run: u64,
    /// From the start of a run to that of its last transition.
    pub last_transition: u64,
    /// From the start of one trip round each loop to that of the next.
    pub trips: IndexVec<LoopId, u64>,
}

pub fn count(flow: &Flow, intervals: &Intervals) -> Cycles {
    let transitions = flow.transitions.iter().zip(&flow.exits).zip(intervals);
    let mut walk = Walk {
        flow,
        intervals: transitions
            .filter_map(|((each, &exit), &cycles)| Some(((each.from, exit?, each.to), cycles.into())))
            .collect(),
        loop_at: flow.loops.iter_enumerated().map(|(id, each)| (each.regions.start, id)).collect(),
        known: FxHashMap::default(),
        trips: index_vec![0; flow.loops.len()],
    };
    let last = flow.regions.last_idx();
    if let Some(process) = &flow.process {
        // The first pass starts from the reset, and all later ones are alike.
        let mut pass = |starts| walk.through(RegionId::new(0)..last + 1, starts, true).0;
        let first = flow.regions[0].head.unwrap_or(HeadId::new(process.first_head));
        let second = pass(Starts::from([(first, 0)]));
        let run = earliest(&pass(second.clone())) - earliest(&second);
        return Cycles { run, last_transition: 0, trips: walk.trips };
    }
    let (_, at_end) = walk.through(RegionId::new(0)..last, Starts::from([(START, 0)]), false);
    Cycles {
        run: earliest(&walk.jump(&at_end, last, START)),
        last_transition: earliest(&at_end),
        trips: walk.trips,
    }
}

fn earliest(starts: &Starts) -> u64 {
    starts.values().copied().min().unwrap_or(0)
}

fn later(starts: &Starts, cycles: u64) -> Starts {
    starts.iter().map(|(&head, start)| (head, start.saturating_add(cycles))).collect()
}

fn merge(into: &mut Starts, more: Starts) {
    more.into_iter().for_each(|(head, start)| {
        _ = into.entry(head).and_modify(|least| *least = start.min(*least)).or_insert(start)
    });
}

struct Walk<'a> {
    flow: &'a Flow,
    intervals: FxHashMap<(HeadId, RegionId, HeadId), u64>,
    loop_at: FxHashMap<RegionId, LoopId>,
    /// The end of each loop for a start at 0. Without it a nest would take time exponential in its depth.
    known: FxHashMap<(LoopId, Starts), Starts>,
    trips: IndexVec<LoopId, u64>,
}

impl Walk<'_> {
    fn jump(&self, starts: &Starts, exit: RegionId, to: HeadId) -> Starts {
        let ends =
            starts.iter().map(|(&from, start)| start.saturating_add(self.intervals[&(from, exit, to)]));
        ends.min().map(|end| (to, end)).into_iter().collect()
    }

    /// Goes once through some regions, and gives the starts back at the first and on at the one after the last.
    fn through(&mut self, regions: Range<RegionId>, entry: Starts, is_body: bool) -> (Starts, Starts) {
        let mut arrivals = BTreeMap::from([(regions.start, entry)]);
        let mut back = Starts::new();
        while let Some((region, starts)) = arrivals.pop_first() {
            if region == regions.end {
                return (back, starts);
            }
            if let Some(&id) = self.loop_at.get(&region).filter(|_| !is_body || region != regions.start) {
                let after = with_stack(|| self.round(id, starts));
                merge(arrivals.entry(self.flow.loops[id].regions.end).or_default(), after);
                continue;
            }
            let successors = &self.flow.regions[region].successors;
            for &next in successors.iter().filter(|&&next| !self.flow.regions[next].is_siding) {
                let onward = self.flow.regions[next]
                    .head
                    .map_or_else(|| starts.clone(), |head| self.jump(&starts, region, head));
                merge(if next <= region { &mut back } else { arrivals.entry(next).or_default() }, onward);
            }
        }
        (back, Starts::new())
    }

    /// Each trip passes a head, so all after the first take equally long.
    fn round(&mut self, id: LoopId, entry: Starts) -> Starts {
        let (each, start) = (&self.flow.loops[id], earliest(&entry));
        let entry: Starts = entry.into_iter().map(|(head, cycle)| (head, cycle - start)).collect();
        if let Some(known) = self.known.get(&(id, entry.clone())) {
            return later(known, start);
        }
        let (second, after_one) = self.through(each.regions.clone(), entry.clone(), true);
        let (third, after_two) = self.through(each.regions.clone(), second.clone(), true);
        self.trips[id] = earliest(&third) - earliest(&second);
        let after = match each.trips {
            Some(trips @ 2..) => later(&after_two, self.trips[id].saturating_mul(trips - 2)),
            _ => after_one,
        };
        later(self.known.entry((id, entry)).or_insert(after), start)
    }
}
