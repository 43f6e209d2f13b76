//! What a network did at full rate.

use std::fmt;

use gos_backend::internal::network::{ProcessFigures, StreamFigures};
use gos_frontend::Diagnostic;
use serde::Serialize;

/// A simulation of a network that passed. The figures are those of its trial at full rate.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct NetworkSummary {
    /// The cycles from the reset to the last item that came in or went out.
    pub cycles: u64,
    /// Each input and output, and with monitors each channel.
    pub streams: Vec<StreamRate>,
    /// With monitors, each process.
    pub processes: Vec<ProcessLoad>,
    /// The process that waited least.
    pub bottleneck: Option<String>,
    /// The interpreter's warnings, which point into the sources of the design.
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

/// The traffic on one stream.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StreamRate {
    /// Its name.
    pub name: String,
    /// `input`, `output` or `channel`.
    pub kind: &'static str,
    /// How many items it carried.
    pub items: u64,
    /// Items in a cycle.
    pub rate: f64,
    /// For a channel, the most items that it held at once, and the most that it can.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fill: Option<[u64; 2]>,
}

/// How busy one process was.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ProcessLoad {
    /// Its name.
    pub name: String,
    /// The part of the cycles in which it did not wait.
    pub busy: f64,
}

impl NetworkSummary {
    pub(super) fn add_stream(&mut self, stream: &StreamFigures, cycles: u64, items: u64, fill: u64) {
        let capacity =
            stream.buffer.filter(|_| stream.signals.is_empty()).map(|buffer| buffer.capacity.into());
        let rate = (items as f64 / cycles.max(1) as f64).min(1.0);
        self.streams.push(StreamRate {
            name: stream.name.clone(),
            kind: stream.kind,
            items,
            rate,
            fill: capacity.map(|capacity| [fill, capacity]),
        });
    }

    pub(super) fn add_process(&mut self, process: &ProcessFigures, cycles: u64, waited: u64) {
        let busy = cycles.saturating_sub(waited) as f64 / cycles.max(1) as f64;
        if self.processes.iter().all(|other| other.busy < busy) {
            self.bottleneck = Some(process.name.clone());
        }
        self.processes.push(ProcessLoad { name: process.name.clone(), busy });
    }
}

/// A line for each stream and each process.
impl fmt::Display for NetworkSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self
            .streams
            .iter()
            .map(|stream| &stream.name)
            .chain(self.processes.iter().map(|process| &process.name));
        let width = names.map(String::len).max().unwrap_or(0);
        write!(f, "every stream agrees with the interpreter; at full rate, in {} cycles:", self.cycles)?;
        for StreamRate { name, kind, items, rate, fill } in &self.streams {
            write!(f, "\n  {kind:7} {name:width$}  {rate:.3} items a cycle, {items} in all")?;
            fill.iter().try_for_each(|[fill, capacity]| write!(f, "; held at most {fill} of {capacity}"))?;
        }
        for ProcessLoad { name, busy } in &self.processes {
            let remark = if self.bottleneck.as_ref() == Some(name) { ", the bottleneck" } else { "" };
            write!(f, "\n  process {name:width$}  busy {:.0}% of the time{remark}", 100.0 * busy)?;
        }
        Ok(())
    }
}
