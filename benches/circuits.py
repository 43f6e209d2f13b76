"""The tables about the circuits that gos builds: area, speed and latency."""

import csv
import json
import math
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import flow
from table import Table, markdown

PROGRAMS = flow.ROOT / "tests" / "programs"
REFERENCE = flow.ROOT / "benches" / "reference"
# A carry cell fills two LUTs of a slice, and a 16 × 4 distributed RAM six.
LUTS_IN_CELL = {"LUT4": 1, "CCU2C": 2, "TRELLIS_DPR16X4": 6}
COUNTS = ["ii", "latency", "luts", "ffs", "dsps"]
CLOCKS = [(flow.ECP5_85K, 50), (flow.ECP5_85K, 100), (flow.ECP5_85K, 150), (flow.ICE40_HX8K, 50)]
# nextpnr's router does not stop by itself when it cannot finish.
ROUTE_SECONDS = 150
SHARING = [
    PROGRAMS / "stream" / "shared_filter.pia",
    PROGRAMS / "sharing" / "paper_convolution.pia",
    *sorted((flow.ROOT / "benches" / "programs").glob("*.pia")),
]


@dataclass(frozen=True)
class Design:
    """A program, with its flags."""

    name: str
    source: Path
    flags: tuple[str, ...] = ()


@dataclass(frozen=True)
class Figures:
    """The measures of one circuit. Only those of an ECP5 have an area."""

    ii: int
    latency: int
    luts: int
    ffs: int
    dsps: int
    mhz: float


def references(figures: str, programs: Path) -> dict[Design, dict[str, str]]:
    """The rows of a file of reference figures, by the design that gos builds for each."""
    with (REFERENCE / figures).open() as file:
        rows = list(csv.DictReader(file))

    def design(row: dict[str, str]) -> Design:
        source = programs / f"{row.get('case', row['name'])}.pia"
        return Design(row["name"], source, tuple(row.get("flags", "").split()))

    return {design(row): row for row in rows}


def kernels() -> dict[Design, dict[str, str]]:
    return references("figures.csv", PROGRAMS / "kernels")


def count_luts(netlist: Path) -> int:
    cells = flow.cells(netlist)
    return sum(cells[cell] * size for cell, size in LUTS_IN_CELL.items())


def speed(netlist: Path, device: flow.Device, clock_mhz: int, seeds: int, yosys: str = "yosys") -> float:
    """The median megahertz of some placements."""
    reports = [flow.route(netlist, device, clock_mhz, seed + 1, ROUTE_SECONDS, yosys) for seed in range(seeds)]
    return math.floor(10 * statistics.median(min(flow.fmax(report).values()) for report in reports)) / 10


def mean_ratio(pairs: list[tuple[Figures, Figures]], field: str) -> str:
    ratios = (getattr(first, field) / getattr(second, field) for first, second in pairs)
    return f"{statistics.geometric_mean(ratios):.2f}×"


def comparison(title: str, rows: dict[str, tuple[Figures, Figures]]) -> str:
    """Two circuits side by side in each cell, then totals and geometric means of their ratios."""
    fields = [*COUNTS, "mhz"]
    lines = [
        [name, *(" / ".join(f"{getattr(side, field):g}" for side in pair) for field in fields)]
        for name, pair in rows.items()
    ]
    pairs = list(rows.values())

    def total(field: str) -> str:
        return " / ".join(str(sum(getattr(figures, field) for figures in side)) for side in zip(*pairs))

    means = {field: mean_ratio(pairs, field) for field in ["luts", "ffs", "mhz"]}
    lines.append(["total", "", total("latency"), "", "", total("dsps"), ""])
    lines.append(["geometric mean", *(means.get(field, "") for field in fields)])
    header = [title, "II", "latency", "LUTs", "flip-flops", "DSPs", "MHz"]
    return markdown(header, lines, "Each speed of a circuit from `gos` is that of one placement.")


@dataclass(frozen=True)
class Bench:
    """Which compiler to measure, on which designs, with how many placements of each reference row."""

    gos: Path
    only: list[str]
    seeds: int

    def chosen(self, designs: Collection[Design]) -> list[Design]:
        wanted = [design for design in designs if not self.only or design.name in self.only]
        if not wanted:
            sys.exit(f"--only names no row of this table: {', '.join(design.name for design in designs)}")
        return wanted

    def compile(self, design: Design, *flags: str) -> tuple[str, dict[str, Any]]:
        """The Verilog and the report."""
        with tempfile.TemporaryDirectory() as folder:
            verilog, report = Path(folder) / "top.v", Path(folder) / "top.json"
            command = [str(self.gos), "build", design.source.name, *design.flags, *flags]
            flow.run([*command, "-o", str(verilog), "--report", str(report)], design.source.parent)
            return verilog.read_text(), json.loads(report.read_text())

    def build(self, design: Design, *flags: str) -> tuple[str, int, int]:
        """The Verilog, the II and the latency."""
        verilog, report = self.compile(design, *flags)
        return verilog, report["ii"], report["latency"]

    def measure(
        self,
        design: Design,
        *flags: str,
        device: flow.Device = flow.ECP5_85K,
        clock_mhz: int = 100,
    ) -> Figures:
        flags = (*flags, "--target", device.family, "--clock", str(clock_mhz))
        print(f"measuring {design.name} {' '.join(flags)}", file=sys.stderr)
        verilog, ii, latency = self.build(design, *flags)
        netlist = flow.synthesize(verilog, device)
        cells = flow.cells(netlist)
        mhz = speed(netlist, device, clock_mhz, seeds=1)
        return Figures(ii, latency, count_luts(netlist), cells["TRELLIS_FF"], cells["MULT18X18D"], mhz)

    def control(self) -> Table:
        shared = [Design(source.stem, source) for source in SHARING]
        rows = {
            design.name: (self.measure(design, "--control", "static"), self.measure(design))
            for design in self.chosen(shared)
        }
        return Table(comparison("static / handshake", rows))

    def clocks(self) -> Table:
        rows, verdicts = [], []
        for design in self.chosen(kernels()):
            row = [design.name]
            for device, clock_mhz in CLOCKS:
                cell, met = self.try_clock(design, device, clock_mhz)
                row.append(cell)
                verdicts += [] if met is None else [met]
            rows.append(row)
        header = [
            "MHz reached (latency)",
            *(f"{device.family} at {clock_mhz}" for device, clock_mhz in CLOCKS),
        ]
        share = f"met in {sum(verdicts)} of {len(verdicts)} placements"
        text = markdown(header, rows, f"The clock asked for is {share} ({statistics.mean(verdicts):.0%}).")
        return Table(text, {"the clock asked for, from 50 to 150 MHz": share})

    def try_clock(self, design: Design, device: flow.Device, clock_mhz: int) -> tuple[str, bool | None]:
        """A cell of the sweep, and whether the clock is met; `None` where the chip is too small."""
        try:
            figures = self.measure(design, device=device, clock_mhz=clock_mhz)
        except subprocess.TimeoutExpired:
            return "not routed", False
        except flow.ToolError as error:
            if "no BELs remaining" in str(error) or "Failed to expand region" in str(error):
                return "too large", None
            if error.tool == str(self.gos):
                return "refused", False
            raise
        met = figures.mhz >= clock_mhz
        return f"{figures.mhz:g} ({figures.latency}){'' if met else ' missed'}", met
