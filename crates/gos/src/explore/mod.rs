//! The trade-off between speed and area: one design built at many IIs and clocks.

mod area;
mod network;
mod plot;
mod synthesis;
mod table;

use std::collections::BTreeSet;

use gos_backend::internal::report::Timing;
use gos_frontend::internal::PlainLoop;
use serde::Serialize;

use crate::{Compiler, Design, Diagnostic, Error};
pub use area::Area;
pub use plot::{plot, plot_network};

/// The builds to try.
#[derive(Clone, Debug)]
pub struct Sweep {
    /// The clocks, in MHz.
    pub clocks: Vec<f64>,
    /// The IIs to ask for at each clock, besides the least.
    pub iis: Vec<u32>,
    /// Whether Yosys measures each area, which is otherwise estimated.
    pub synthesize: bool,
}

/// One build. For a network, a run stands for the longest step of any process, and the latency for the depth of the
/// deepest.
#[derive(Clone, Debug, Serialize)]
pub struct Point {
    /// The `--clock` that makes it.
    pub clock_mhz: f64,
    /// The `--ii` that makes it, if it needs one.
    pub ii_asked: Option<u32>,
    /// The cycles between runs.
    pub ii: u32,
    /// Cycles.
    pub latency: u32,
    /// Nanoseconds.
    pub latency_ns: f64,
    /// Millions of runs in a second.
    pub throughput: f64,
    /// Its size.
    #[serde(flatten)]
    pub area: Area,
}

/// The IIs that suit any design, then powers of two up to the longest loop, and the length of each loop.
pub(crate) fn iis_for(loops: &[PlainLoop]) -> Vec<u32> {
    let lengths = loops.iter().filter_map(|each| u32::try_from(each.iterations).ok());
    let mut iis: BTreeSet<u32> = lengths.chain([2, 3, 4, 8, 16]).collect();
    let longest = iis.last().copied().unwrap_or(1);
    iis.extend((1..=longest.ilog2()).map(|power| 1 << power));
    iis.into_iter().collect()
}

/// Adds a point unless another beats it, and drops those that it beats. The fastest comes first.
fn admit(front: &mut Vec<Point>, point: Point) {
    if !front.iter().any(|known| known.is_as_good_as(&point)) {
        front.retain(|known| !point.is_as_good_as(known));
        front.insert(front.partition_point(|known| known.throughput >= point.throughput), point);
    }
}

impl Point {
    fn new(clock_mhz: f64, ii_asked: Option<u32>, ii: u32, latency: u32, area: Area) -> Self {
        let (latency_ns, throughput) = (f64::from(latency) * 1000.0 / clock_mhz, clock_mhz / f64::from(ii));
        Point { clock_mhz, ii_asked, ii, latency, latency_ns, throughput, area }
    }

    fn costs(&self) -> [f64; 5] {
        [
            -self.throughput,
            self.latency_ns,
            self.area.dsps as f64,
            self.area.luts as f64,
            self.area.registers as f64,
        ]
    }

    fn is_as_good_as(&self, other: &Point) -> bool {
        self.costs().into_iter().zip(other.costs()).all(|(own, others)| own <= others)
    }

    /// The flags of `gos build` that make it.
    pub fn flags(&self) -> String {
        let ii = self.ii_asked.map(|ii| format!(" --ii {ii}")).unwrap_or_default();
        format!("--clock {}{ii}", self.clock_mhz)
    }
}

fn too_slow() -> Diagnostic {
    Diagnostic::error("a run takes more than 2^32 cycles, which is too many to compare")
        .help("explore it with fewer iterations")
}

impl Sweep {
    /// How often [`Compiler::explore`] reports progress.
    pub fn builds(&self) -> usize {
        self.clocks.len() * (1 + self.iis.len())
    }

    pub(crate) fn front(
        &self,
        design: &Design,
        compiler: &Compiler,
        progress: impl Fn(),
    ) -> Result<Vec<Point>, Error> {
        if let Some(network) = design.network() {
            return self.front_of_network(network, compiler, progress);
        }
        let target = compiler.options.target;
        let mut front: Vec<Point> = Vec::new();
        for &clock_mhz in &self.clocks {
            let (mut least, mut last_verilog) = (0, String::new());
            for ii in std::iter::once(None).chain(self.iis.iter().copied().map(Some)) {
                progress();
                if ii.is_some_and(|ii| u64::from(ii) < least) {
                    continue;
                }
                let compiled = compiler.clone().clock_mhz(clock_mhz).ii(ii).build(design)?.compiled;
                let (report, is_new) = (compiled.outer_report(), compiled.verilog != last_verilog);
                // No II can be asked of a design with variable timing.
                least =
                    ii.map_or(if report.timing == Timing::Fixed { report.ii } else { u64::MAX }, |_| least);
                let [cycles_apart, latency] = [report.ii, report.latency].map(u32::try_from);
                let (cycles_apart, latency) = cycles_apart.ok().zip(latency.ok()).ok_or_else(too_slow)?;
                if !is_new || compiled.misses_clock(clock_mhz) {
                    continue;
                }
                let area = match self.synthesize {
                    true => Area::by_yosys(&compiled, target)?,
                    false => Area::of_cells(&compiled.circuit, target),
                };
                admit(&mut front, Point::new(clock_mhz, ii, cycles_apart, latency, area));
                last_verilog = compiled.verilog;
            }
        }
        Ok(front)
    }

    /// Where the figures come from.
    pub fn provenance(&self) -> &'static str {
        match self.synthesize {
            true => "DSPs, LUTs and registers are from Yosys. That each clock is met is an estimate.",
            false => "All figures but II and latency are estimates; --synth measures the area with Yosys.",
        }
    }
}
