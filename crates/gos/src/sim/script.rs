//! What the test bench does, and when.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::Dut;

/// The lines that the bench plays, after a first reset.
pub(super) struct Script<'a> {
    pub dut: &'a Dut<'a>,
    pub runs: usize,
    pub resets: usize,
    pub seed: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Line {
    pub action: Action,
    /// Whether to wait first for the results of all earlier runs.
    pub drain: bool,
    /// Idle cycles before the action.
    pub gap: u32,
    /// Cycles for which the sink takes nothing.
    pub stall: u32,
    pub sink: Sink,
}

#[derive(Clone, Copy)]
pub(super) enum Action {
    Offer { run: usize },
    Reset,
    Finish,
}

/// When the sink raises `tready`. The numbers are those of the bench.
#[derive(Clone, Copy)]
pub(super) enum Sink {
    Eager = 0,
    Random = 1,
    /// Only after it has seen `tvalid`.
    Lazy = 2,
}

/// The `tlast` of a run. It has no short period, so a slip by any number of runs shows.
pub(super) fn is_last(run: usize) -> bool {
    run.count_ones() % 2 == 1
}

impl Line {
    fn at_once(action: Action) -> Self {
        Line { action, drain: false, gap: 0, stall: 0, sink: Sink::Eager }
    }
}

impl Script<'_> {
    /// This many runs come first, with no bubble or stall.
    pub fn steady(&self) -> usize {
        (self.runs / 4).max(4).min(self.runs)
    }

    /// All the runs; then, if there are `resets`, the first few that many times cut off, and once whole.
    pub fn play<E>(&self, mut take: impl FnMut(Line) -> Result<(), E>) -> Result<(), E> {
        let (&Script { dut, runs, resets, seed }, steady) = (self, self.steady());
        let (ii, latency) = pace(dut);
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let offer = |run| Line::at_once(Action::Offer { run });
        (0..steady).map(offer).try_for_each(&mut take)?;
        (steady..runs).take(1).try_for_each(|run| take(Line { drain: true, ..offer(run) }))?;
        disturbed(steady + 1..runs, dut, &mut rng).try_for_each(&mut take)?;

        // The wait lets a result that nobody asked for show.
        let settled = |action| Line { drain: true, gap: latency + ii + 4, ..Line::at_once(action) };
        if resets > 0 {
            let enough_to_fill = runs.min((latency / ii) as usize + 8);
            take(settled(Action::Reset))?;
            for _ in 0..resets {
                disturbed(0..rng.random_range(1..=enough_to_fill), dut, &mut rng).try_for_each(&mut take)?;
                take(Line { gap: rng.random_range(0..latency.max(ii)), ..Line::at_once(Action::Reset) })?;
            }
            (0..enough_to_fill).map(offer).try_for_each(&mut take)?;
        }
        take(settled(Action::Finish))
    }
}

/// The II and the latency by which bubbles, stalls and resets are timed.
fn pace(dut: &Dut) -> (u32, u32) {
    // The least figures say little of a run with variable timing, and resets should also fall deep into its loops.
    let more = if dut.is_fixed() { 0 } else { 12 };
    [dut.report.ii, dut.report.latency].map(|cycles| (cycles + more).min(1 << 24) as u32).into()
}

/// Offers `runs` with random bubbles and, where the interface allows them, stalls.
fn disturbed(runs: std::ops::Range<usize>, dut: &Dut, rng: &mut impl RngExt) -> impl Iterator<Item = Line> {
    let (ii, latency) = pace(dut);
    let mut sink = Sink::Eager;
    runs.clone().map(move |run| {
        // Long waits are rarer in deep pipelines, so that the cycles per run stay few.
        let mut rarely = || rng.random_ratio(1, 16 + latency / ii);
        let (empty, fill) = (rarely(), rarely() || run == runs.start);
        let longest_gap = if empty { latency + ii } else { 2 * ii };
        let gap = if rng.random() { rng.random_range(1..=longest_gap) } else { 0 };
        if dut.is_axis() && rng.random_ratio(1, 8) {
            sink = [Sink::Eager, Sink::Random, Sink::Lazy][rng.random_range(0..3)];
        }
        let stall = if dut.is_axis() && fill { 4 * (latency + 4 * ii) } else { 0 };
        Line { action: Action::Offer { run }, drain: false, gap, stall, sink }
    })
}
