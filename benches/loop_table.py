"""The table of designs with loops and memories, against reference RTL."""

import two_versions
from circuits import Bench, Design


def build(bench: Bench, design: Design, clock_mhz: int) -> tuple[str, dict[str, float]]:
    verilog, ii, latency = bench.build(design, "--clock", str(clock_mhz))
    return verilog, {"ii": ii, "latency": latency}


def table(bench: Bench) -> str:
    return two_versions.table(bench, "loops", {"ii": "II", "latency": "latency"}, build)
