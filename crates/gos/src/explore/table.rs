//! The trade-off as text.

use super::{Point, Sweep};

/// The width of each column of figures.
const WIDTHS: [usize; 7] = [8, 4, 8, 8, 6, 8, 10];

impl Sweep {
    /// The points as a table.
    pub fn table(&self, points: &[Point]) -> String {
        self.table_of(points, "Mruns/s", "latency")
    }

    /// The points of a network as a table.
    pub fn network_table(&self, points: &[Point]) -> String {
        self.table_of(points, "Msteps/s", "depth")
            + "II is the longest step of any process, and depth that of the deepest; `gos sim` measures each stream's rate.\n"
    }

    fn table_of(&self, points: &[Point], rate: &str, delay: &str) -> String {
        let mark = if self.synthesize { "" } else { "~" };
        let row = |point: &Point| {
            let [throughput, ns] = [point.throughput, point.latency_ns].map(|figure| format!("{figure:.1}"));
            let [ii, latency] = [point.ii, point.latency].map(|cycles| cycles.to_string());
            let [dsps, luts, registers] = [point.area.dsps, point.area.luts, point.area.registers]
                .map(|count| format!("{mark}{count}"));
            line([throughput, ii, latency, ns, dsps, luts, registers], &point.flags())
        };
        let heading =
            line([rate, "II", delay, "ns", "DSPs", "LUTs", "registers"].map(String::from), "build with");
        format!("{heading}{}{}\n", points.iter().map(row).collect::<String>(), self.provenance())
    }
}

fn line(cells: [String; WIDTHS.len()], flags: &str) -> String {
    let padded = cells.iter().zip(WIDTHS).map(|(cell, width)| format!("{cell:>width$} "));
    format!("{} {flags}\n", padded.collect::<String>())
}
