//! The builds of a network. Its rate depends on its items, so it is compared by the steps of its slowest process.

use gos_backend::internal::Compiled;

use super::{Area, Point, Sweep, admit};
use crate::network::Network;
use crate::{Compiler, Error};

impl Sweep {
    /// Only the clocks are tried, since `--ii` changes no network.
    pub(super) fn front_of_network(
        &self,
        network: Network,
        compiler: &Compiler,
        progress: impl Fn(),
    ) -> Result<Vec<Point>, Error> {
        let (target, mut front) = (compiler.options.target, Vec::new());
        for &clock_mhz in &self.clocks {
            (0..=self.iis.len()).for_each(|_| progress());
            let compiled = compiler.clone().clock_mhz(clock_mhz).build_network(network)?.compiled;
            let (processes, report) = (&compiled.processes, &compiled.report);
            if processes.iter().any(|process| process.misses_clock(clock_mhz)) {
                continue;
            }
            let area = if self.synthesize {
                let circuits = Vec::from_iter(processes.iter().map(|process| &process.circuit));
                Area::of_module(&compiled.verilog, &report.module, &circuits, target)?
            } else {
                let cells = processes.iter().map(|process| Area::of_cells(&process.circuit, target));
                let buffers =
                    report.streams.iter().filter_map(|each| Some(Area::of_buffer(each.buffer?, each.width)));
                cells.chain(buffers).fold(Area::default(), Area::with)
            };
            let ii = processes.iter().filter_map(longest_step).max().unwrap_or(1);
            let depth = report.processes.iter().map(|process| process.depth).max().unwrap_or(0);
            admit(&mut front, Point::new(clock_mhz, None, ii, depth, area));
        }
        Ok(front)
    }
}

/// The cycles of the slowest transition that repeats.
fn longest_step(Compiled { design, schedule, .. }: &Compiled) -> Option<u32> {
    let timing = schedule.controller.as_ref()?;
    Some(timing.intervals[timing.slowest(&design.controller.as_ref()?.flow, |_| true)?])
}
