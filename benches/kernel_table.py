"""The table of pipelines without loops, against reference RTL."""

import two_versions
from circuits import Bench, kernels
from table import Table


def table(bench: Bench) -> Table:
    comparison = two_versions.compare(bench, kernels(), two_versions.build_pipeline)
    speeds = [int(ours["fmax_mhz"]) for ours, _ in comparison.rows.values()]
    latency = " cycles against ".join(comparison.totals("latency"))
    headlines = {
        "area on ECP5, against eight model-written RTL designs": comparison.area_headline(),
        "their routed speed, asked for 100 MHz": (
            f"{min(speeds)} to {max(speeds)} MHz, with a total latency of {latency}"
        ),
    }
    return Table(two_versions.against_reference(bench, comparison), headlines)
