//! The text form of a schedule: that of its design, with the time of each node before it.
//!
//! `@2 300..1500` is a node that works in cycle 2 of its run or call, from 300 to 1500 ps.

use std::fmt::Write;

use super::{Limit, Schedule, Time};
use crate::internal::dataflow::text::{Margin, list};
use crate::internal::dataflow::{Design, NodeId, UnitId};

impl Margin for Schedule {
    fn node(&self, unit: Option<UnitId>, id: NodeId) -> String {
        let Time { cycle, start_ps, end_ps } = unit.map_or(&self.top, |unit| &self.units[unit].nodes)[id];
        format!("{:16} ", format!("@{cycle} {start_ps}..{end_ps}"))
    }
}

impl Schedule {
    /// The text form of this schedule of `design`.
    pub fn text(&self, design: &Design) -> String {
        let limit = match &self.limit {
            Limit::Nothing | Limit::Decision | Limit::InnerLoops => String::new(),
            Limit::Unit(unit) => format!(", set by u{}", unit.index()),
            Limit::Recurrence { nodes, .. } => {
                format!(", set by the recurrence {}", list(nodes.iter().map(|id| format!("v{}", id.index()))))
            }
        };
        let mut text =
            format!("latency {}, {} ps a cycle, ii {}{limit}\n", self.latency, self.budget_ps, self.ii);
        for (id, interval) in self.controller.iter().flat_map(|timing| timing.intervals.iter_enumerated()) {
            let _ = writeln!(text, "t{}: interval {interval}", id.index());
        }
        for (id, timing) in self.units.iter_enumerated() {
            let (inputs, outputs) = (list(&timing.inputs), list(&timing.outputs));
            let _ = writeln!(text, "u{}: inputs in cycles ({inputs}), outputs in ({outputs})", id.index());
        }
        for (id, placement) in self.calls.iter_enumerated() {
            let _ = writeln!(text, "c{}: cycle {}, copy {}", id.index(), placement.cycle, placement.copy);
        }
        let _ = design.write(&mut text, self);
        text
    }
}
