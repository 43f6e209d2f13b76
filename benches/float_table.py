"""The table of operators on floats."""

import sys

import flow
from circuits import Bench, Design, count_luts, speed
from table import Table, markdown
from two_versions import CURRENT_YOSYS

PROGRAM = flow.ROOT / "benches" / "floats.pia"
TOPS = ["f32_add", "f32_multiply"]
CLOCK_MHZ = 100


def measure(bench: Bench, design: Design) -> list[object]:
    print(f"measuring {design.name}", file=sys.stderr)
    verilog, ii, latency = bench.build(design, "--clock", str(CLOCK_MHZ))
    netlist = flow.synthesize(verilog, flow.ECP5_85K, CURRENT_YOSYS)
    cells = flow.cells(netlist)
    mhz = speed(netlist, flow.ECP5_85K, CLOCK_MHZ, bench.seeds, CURRENT_YOSYS)
    return [design.name, ii, latency, count_luts(netlist), cells["TRELLIS_FF"], cells["MULT18X18D"], mhz]


def table(bench: Bench) -> Table:
    designs = [Design(top, PROGRAM, ("--top", top)) for top in TOPS]
    rows = [measure(bench, design) for design in bench.chosen(designs)]
    placements = "one placement" if bench.seeds == 1 else f"the median of {bench.seeds} placements"
    header = ["operator", "II", "latency", "LUTs", "flip-flops", "DSPs", "MHz"]
    return Table(markdown(header, rows, f"Each speed is that of {placements}."))
