#!/usr/bin/env python3
"""Measures gos, and prints the tables of docs/performance.md."""

import argparse
import sys
import time
from collections.abc import Callable
from pathlib import Path

import compile_time
import contents_table
import float_table
import flow
import kernel_table
import loop_table
import network_table
import simulation_time
import xls_table
from circuits import Bench
from table import Table, publish
from xls_compiler import Xls

TABLES = ["compile", "kernels", "xls", "loops", "networks", "floats", "control", "clocks", "simulation", "contents"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "tables", nargs="*", metavar="TABLE", help=f"any of {', '.join(TABLES)}; all by default"
    )
    parser.add_argument("--gos", type=Path, default=flow.ROOT / "target/release/gos", help="the compiler")
    parser.add_argument("--only", action="append", default=[], metavar="ROW", help="measure just this design")
    parser.add_argument(
        "--seeds",
        type=int,
        default=3,
        choices=range(1, 10),
        metavar="N",
        help="placements of each kernel (default: 3)",
    )
    parser.add_argument("--z3", action="store_true", help="run the Z3 baseline, which needs the `z3` command")
    parser.add_argument(
        "--xls", type=Path, metavar="PYTHON", help="a Python that has the package xls-python (default: this one)"
    )
    parser.add_argument(
        "--write", action="store_true", help="put the tables into docs/performance.md, and the README's figures"
    )
    options = parser.parse_args()
    if unknown := set(options.tables) - set(TABLES):
        parser.error(f"there is no table {min(unknown)}; choose from {', '.join(TABLES)}")
    if options.write and options.only:
        parser.error("--write takes whole tables, so it does not go with --only")
    xls = Xls.find(options.xls or Path(sys.executable))
    if options.xls and not xls:
        parser.error(f"{options.xls} is not a Python that has the package xls-python")

    bench = Bench(options.gos.resolve(), options.only, options.seeds)
    makers: dict[str, Callable[[], Table | None]] = {
        "compile": lambda: compile_time.table(bench.gos, options.z3, xls),
        "kernels": lambda: kernel_table.table(bench),
        "xls": lambda: xls_table.table(bench, xls),
        "loops": lambda: loop_table.table(bench),
        "networks": lambda: network_table.table(bench),
        "floats": lambda: float_table.table(bench),
        "control": bench.control,
        "clocks": bench.clocks,
        "simulation": lambda: simulation_time.table(bench.gos),
        "contents": lambda: contents_table.table(bench.gos),
    }
    for name in options.tables or TABLES:
        start = time.monotonic()
        table = makers[name]()
        if table is None:
            print(f"\n## {name}\n\nLeft out, since XLS is not installed; see --xls.\n", flush=True)
            continue
        print(f"\n## {name} ({time.monotonic() - start:.0f} s)\n\n{table.text}\n", flush=True)
        if options.write:
            publish(name, table)


if __name__ == "__main__":
    try:
        main()
    except flow.ToolError as error:
        sys.exit(str(error))
