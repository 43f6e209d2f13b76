//! Delay lines: the registers in which a value waits for its readers.

use smallvec::{SmallVec, smallvec};

use super::netlist::Netlist;
use super::{CellId, Inputs, Kind, Place, Site};
use crate::internal::dataflow::Origin;

/// Tools refuse much longer vectors than this, so a line of more bits is cut.
const MAX_LINE_BITS: u32 = 1 << 16;

/// In a kernel, the results of a shared circuit wait this long without an enable, so that their adders are shared too.
const PLAIN_CYCLES_IN_KERNEL: u32 = 2;

/// A wire that holds a value up to and including a cycle.
#[derive(Clone, Copy)]
pub struct Tap {
    pub wire: CellId,
    pub until: u32,
}

/// A state register that is loaded with a value in every run, at the end of a cycle.
#[derive(Clone, Copy)]
pub struct Stored {
    pub register: CellId,
    pub cycle: u32,
}

/// The taps of one value, earliest first.
#[derive(Clone, Default)]
pub struct DelayLine(SmallVec<[Tap; 2]>);

impl DelayLine {
    /// Where the value is in one of the cycles that the line was built for.
    pub fn at(&self, cycle: u32) -> Tap {
        self.0[self.0.partition_point(|tap| tap.until < cycle)]
    }
}

/// The times at which one graph is started, which decide how long its registers can hold a value.
pub struct Activations {
    /// The cycles of a run in which the graph starts.
    starts: Vec<u32>,
    /// The least time between two starts, and so the longest that a register can hold a value.
    gap: u32,
    /// The copy of a unit that the graph is inside.
    instance: Option<usize>,
    /// A kernel has no phase.
    is_kernel: bool,
}

impl Activations {
    pub fn new(starts: Vec<u32>, ii: u32, instance: Option<usize>) -> Self {
        let mut phases: Vec<u32> = starts.iter().map(|start| start % ii).collect();
        phases.sort_unstable();
        phases.push(phases[0] + ii);
        let gap = phases.windows(2).map(|pair| pair[1] - pair[0]).fold(ii, u32::min).max(1);
        Activations { starts, gap, instance, is_kernel: false }
    }

    /// For a kernel whose transitions start at least `gap` cycles apart.
    pub fn of_kernel(gap: u32) -> Self {
        Activations { starts: vec![0], gap, instance: None, is_kernel: true }
    }

    pub fn site(&self, cycle: u32, origin: &Origin) -> Site {
        let place = self.instance.map_or(Place::Run(cycle), |instance| Place::Unit { instance, cycle });
        Site { place, origin: origin.clone() }
    }

    /// Builds the line that carries a value from `source` to each of the sorted cycles in `reads`.
    pub fn line(
        &self,
        net: &mut Netlist,
        source: Tap,
        reads: &[u32],
        stored: Option<Stored>,
        origin: &Origin,
    ) -> DelayLine {
        let mut taps: SmallVec<[Tap; 2]> = smallvec![source];
        let mut held = source;
        for &cycle in reads {
            if cycle <= held.until {
                continue;
            }
            if let Some(stored) =
                stored.filter(|stored| stored.cycle < cycle && held.until < stored.cycle + self.gap)
            {
                held = Tap { wire: stored.register, until: stored.cycle + self.gap };
            }
            while held.until < cycle {
                held = self.extend(net, held, cycle, reads[reads.len() - 1], origin);
            }
            taps.push(held);
        }
        DelayLine(taps)
    }

    /// Adds registers that take a value toward `cycle`. Nothing reads it after `last`.
    fn extend(&self, net: &mut Netlist, held: Tap, cycle: u32, last: u32, origin: &Origin) -> Tap {
        let width = net.width(held.wire);
        // A register with no enable serves every value that passes over its wire, so it is built once for them all.
        let is_variable = matches!(net.circuit[held.wire].kind, Kind::Variable { .. });
        let plain_cycles = if self.is_kernel && !is_variable { PLAIN_CYCLES_IN_KERNEL } else { 1 };
        let hold = if last <= held.until + plain_cycles { 1 } else { self.gap };
        let wanted = (cycle - held.until).div_ceil(hold).min((MAX_LINE_BITS / width).max(1));
        let mut inputs: Inputs = smallvec![held.wire];
        let depth = match self.starts[..] {
            _ if hold == 1 => wanted,
            _ if self.is_kernel => {
                inputs.push(net.pulse(held.until));
                1
            }
            // The stages of a line are an II apart, so they all load in one phase.
            [start] if wanted > 1 => {
                inputs.push(net.phase(start + held.until));
                wanted
            }
            _ => {
                let site = self.site(held.until, origin).named("load");
                inputs.push(net.strobes(self.starts.iter().map(|start| start + held.until), &site));
                1
            }
        };
        let until = held.until + depth * hold;
        let site = self.site(until - hold + 1, origin);
        Tap { wire: net.cell(Kind::Register { depth, reset: None }, &inputs, width, &site), until }
    }
}
