//! The size and the kind of the buffer on each stream.
//!
//! A buffer has room while it holds fewer items than its *threshold*, and has a further place for each item that may
//! then be on its way through the sender's pipeline. The threshold is the larger of two:
//!
//! - what `gos run` needs: the written depth, and a place for each end that waits earlier than the source does;
//! - what full rate needs: one more than the items that arrive during the stay of one. Where two paths meet again, the
//!   stay on the quicker one includes the difference of their latencies.

use gos_frontend::internal::{End, Network, PortKind, Stream};
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::DfsPostOrder;
use serde::Serialize;

use super::pace::Pace;
use crate::internal::compile::Compiled;
use crate::internal::options::Target;

/// With no more bits than this, flip-flops and a multiplexer are smaller than any RAM.
const MOST_REGISTER_BITS: u64 = 12;

/// A distributed RAM takes LUTs for every 16 words, so beyond both of these a block is better.
const MOST_DISTRIBUTED_WORDS: u32 = 32;
const MOST_DISTRIBUTED_BITS: u64 = 1024;

/// Where there is no distributed RAM, registers serve up to this many bits.
const MOST_BITS_WITHOUT_DISTRIBUTED: u64 = 128;

/// The cycles from sending an item into a block RAM until it can be received.
const BLOCK_LATENCY: u32 = 3;

/// A first-in, first-out queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Buffer {
    /// The most items that it holds.
    pub capacity: u32,
    /// It has room for a new transition while it holds fewer than this.
    pub threshold: u32,
    /// What it is made of.
    pub storage: Storage,
}

/// What a [`Buffer`] is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub enum Storage {
    /// Flip-flops.
    #[serde(rename = "registers")]
    Registers,
    /// The RAM in LUTs.
    #[serde(rename = "distributed RAM")]
    Distributed,
    /// A block RAM, and two registers after it.
    #[serde(rename = "block RAM")]
    Block,
}

impl Storage {
    fn of(items: u32, width: u64, target: Target) -> Storage {
        let bits = u64::from(items) * width;
        let ram_bits = u64::from(items).next_power_of_two() * width;
        match target {
            _ if items <= 2 || bits <= MOST_REGISTER_BITS => Storage::Registers,
            Target::Ice40 if items <= BLOCK_LATENCY + 1 || bits <= MOST_BITS_WITHOUT_DISTRIBUTED => {
                Storage::Registers
            }
            Target::Ecp5 | Target::Xilinx7
                if items <= MOST_DISTRIBUTED_WORDS || ram_bits <= MOST_DISTRIBUTED_BITS =>
            {
                Storage::Distributed
            }
            _ => Storage::Block,
        }
    }

    /// Its name in words.
    pub fn words(self) -> &'static str {
        match self {
            Storage::Registers => "registers",
            Storage::Distributed => "distributed RAM",
            Storage::Block => "block RAM",
        }
    }
}

/// A stream with the pace of each end that a process has.
struct Link<'a> {
    stream: &'a Stream,
    sender: Option<Pace>,
    receiver: Option<Pace>,
    /// The cycles from sending an item until it can be received.
    latency: u32,
}

/// The buffer of each stream. An input has none.
pub fn size(network: &Network, processes: &[Compiled], target: Target) -> Vec<Option<Buffer>> {
    let links = network.streams.iter().enumerate().map(|(at, stream)| {
        let pace = |end: Option<End>, is_sent| Pace::of(network, &processes[end?.process], at, is_sent);
        Link { stream, sender: pace(stream.sender, true), receiver: pace(stream.receiver, false), latency: 1 }
    });
    let mut links: Vec<Link> = links.collect();
    loop {
        let sized =
            links.iter().zip(slacks(&links, processes.len())).map(|(link, slack)| link.buffer(slack, target));
        let buffers: Vec<Option<Buffer>> = sized.collect();
        // A block RAM is slower, which may lengthen the stay on another path.
        let is_newly_slow = |(link, buffer): &(&mut Link, &Option<Buffer>)| {
            link.latency < BLOCK_LATENCY && buffer.is_some_and(|buffer| buffer.storage == Storage::Block)
        };
        if links
            .iter_mut()
            .zip(&buffers)
            .filter(is_newly_slow)
            .map(|(link, _)| link.latency = BLOCK_LATENCY)
            .count()
            == 0
        {
            return buffers;
        }
    }
}

impl Link<'_> {
    fn buffer(&self, slack: u32, target: Target) -> Option<Buffer> {
        let (Stream { kind, depth, ty, .. }, ends) =
            (self.stream, || self.sender.iter().chain(&self.receiver));
        if *kind == PortKind::Input {
            return None;
        }
        let for_meaning = match kind {
            PortKind::Channel => depth + ends().filter(|end| end.needs_a_place).count() as u32,
            _ => 1,
        };
        let stay = self.latency + slack + self.receiver.map_or(0, |end| end.cycle + end.poll - 1);
        // A periodic sender that never looks in the one cycle of a stay finds the buffer empty.
        let for_rate = match self.sender {
            Some(end) if end.is_periodic && stay == 1 && (end.cycle + 1) % end.gap != 0 => 1,
            _ => 1 + stay.div_ceil(ends().map(|end| end.gap).max().unwrap_or(1)),
        };
        let in_flight = self.sender.map_or(0, |end| end.cycle / end.gap);
        let least = for_meaning.max(for_rate) + in_flight;
        let storage = Storage::of(least, ty.width(), target);
        // A pointer wraps by itself.
        let capacity =
            if least <= 2 || storage == Storage::Registers { least } else { least.next_power_of_two() };
        Some(Buffer { capacity, threshold: capacity - in_flight, storage })
    }

    /// Its two processes, and the cycles from the start of a pass of the sender to that of the receiver.
    fn delay(&self) -> Option<(usize, usize, u32)> {
        let (sender, receiver) = (self.sender?, self.receiver?);
        let cycles = sender.span + sender.cycle + self.latency + receiver.poll - 1;
        Some((self.stream.sender?.process, self.stream.receiver?.process, cycles))
    }
}

/// How long the items of each stream wait for those of slower paths. A channel that leads back round a circle counts for
/// nothing, since the items in the circle set its rate.
fn slacks(links: &[Link], processes: usize) -> Vec<u32> {
    let mut graph: DiGraphMap<usize, ()> =
        links.iter().filter_map(Link::delay).map(|(from, to, _)| (from, to)).collect();
    let readers = links
        .iter()
        .filter(|link| link.stream.kind == PortKind::Input)
        .filter_map(|link| Some(link.stream.receiver?.process));
    let (mut search, mut order) = (DfsPostOrder::empty(&graph), Vec::new());
    for root in readers.chain(0..processes) {
        search.move_to(graph.add_node(root));
        order.extend(std::iter::from_fn(|| search.next(&graph)));
    }
    let rank = |process: usize| order.iter().position(|&other| other == process);
    let forward: Vec<Option<(usize, usize, u32)>> =
        links.iter().map(|link| link.delay().filter(|&(from, to, _)| rank(from) > rank(to))).collect();
    let edges = || forward.iter().flatten().copied();
    let mut starts = vec![0; processes];
    for &process in order.iter().rev() {
        starts[process] = edges()
            .filter(|&(_, to, _)| to == process)
            .map(|(from, _, cycles)| starts[from] + cycles)
            .max()
            .unwrap_or(0);
    }
    // A path that never forked can simply start later.
    for &process in &order {
        let latest = Vec::from_iter(
            edges().filter(|&(from, ..)| from == process).map(|(_, to, cycles)| starts[to] - cycles),
        );
        if latest.len() >= edges().filter(|&(_, to, _)| to == process).count() {
            starts[process] = latest.into_iter().min().unwrap_or(starts[process]);
        }
    }
    forward
        .iter()
        .map(|edge| edge.map_or(0, |(from, to, cycles)| starts[to] - starts[from] - cycles))
        .collect()
}
