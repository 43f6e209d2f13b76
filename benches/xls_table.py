"""The table of area against Google's XLS, at the same latency."""

import sys

import flow
from circuits import PROGRAMS, Bench, Design
from table import Table
from two_versions import HEADINGS, Comparison, area
from xls_compiler import Xls

DSLX = flow.ROOT / "benches" / "dslx"


def design_of(name: str) -> Design:
    """The same kernel in PIA: the one of the `kernels` table, or else the one beside the DSLX."""
    kernel = PROGRAMS / "kernels" / f"{name}.pia"
    return Design(name, kernel if kernel.exists() else DSLX / f"{name}.pia")


def table(bench: Bench, xls: Xls | None) -> Table | None:
    if xls is None:
        return None
    rows = {}
    for design in bench.chosen([design_of(source.stem) for source in sorted(DSLX.glob("*.x"))]):
        print(f"measuring {design.name}", file=sys.stderr)
        ours, _, latency = bench.build(design)
        theirs, _ = xls.compile((DSLX / f"{design.name}.x").read_text(), "--stages", str(latency))
        rows[design.name] = (area(ours) | {"latency": latency}, area(theirs) | {"latency": latency})
    comparison = Comparison(rows)
    headings = {column: heading for column, heading in HEADINGS.items() if column != "brams"}
    text = comparison.markdown("gos / XLS", headings, f"XLS is that of xls-python {xls.version}.")
    return Table(text, {"area of six kernels, against XLS at the same latency": comparison.area_headline()})
