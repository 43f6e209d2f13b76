"""The table of designs with loops and memories, against reference RTL."""

import flow
import two_versions
from circuits import Bench, references
from table import Table


def table(bench: Bench) -> Table:
    loops = references("loops.csv", flow.ROOT / "benches" / "loops")
    comparison = two_versions.compare(bench, loops, two_versions.build_pipeline)
    headlines = {"area of five designs with loops, against model-written RTL": comparison.area_headline()}
    return Table(two_versions.against_reference(bench, comparison), headlines)
