//! The trade-off as text.

use super::{Point, Sweep};

/// The heading and the width of each column of figures.
const COLUMNS: [(&str, usize); 7] =
    [("Mruns/s", 8), ("II", 4), ("latency", 8), ("ns", 8), ("DSPs", 6), ("LUTs", 8), ("registers", 10)];

impl Sweep {
    /// The points as a table.
    pub fn table(&self, points: &[Point]) -> String {
        let mark = if self.synthesize { "" } else { "~" };
        let row = |point: &Point| {
            let [throughput, ns] = [point.throughput, point.latency_ns].map(|figure| format!("{figure:.1}"));
            let [ii, latency] = [point.ii, point.latency].map(|cycles| cycles.to_string());
            let [dsps, luts, registers] = [point.area.dsps, point.area.luts, point.area.registers]
                .map(|count| format!("{mark}{count}"));
            line([throughput, ii, latency, ns, dsps, luts, registers], &point.flags())
        };
        let heading = line(COLUMNS.map(|(heading, _)| heading.into()), "build with");
        format!("{heading}{}{}\n", points.iter().map(row).collect::<String>(), self.provenance())
    }
}

fn line(cells: [String; COLUMNS.len()], flags: &str) -> String {
    let padded = cells.iter().zip(COLUMNS).map(|(cell, (_, width))| format!("{cell:>width$} "));
    format!("{} {flags}\n", padded.collect::<String>())
}
