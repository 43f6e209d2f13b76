"""The table of networks, against reference RTL.

The cycles come from a test bench of this script's, since `gos sim` cannot run the reference.
"""

import csv
import tempfile
from pathlib import Path
from typing import Any

import flow
import two_versions
from circuits import Bench, Design, references
from table import Table

MOST_CYCLES = 10_000


def read_columns(items: Path) -> dict[str, list[int]]:
    with items.open() as file:
        return {name: [int(cell, 0) for cell in cells if cell] for name, *cells in zip(*csv.reader(file), strict=True)}


def stream_lines(stream: dict[str, Any], columns: dict[str, list[int]]) -> list[str]:
    """Offers an input's items without a pause, or takes and checks those of an output."""
    name, lines = stream["name"], []
    moves, is_input = f"aresetn && {name}_tvalid && {name}_tready", stream["kind"] == "input"
    lines += [f"integer {name}_at = 0;", f"wire {name}_tvalid, {name}_tready;"]
    for signal in stream["signals"]:
        port, top_bit = signal["port"], signal["width"] - 1
        (field,) = signal["fields"]
        items, bits = columns[name + field["path"]], field["width"]
        lines += [f"wire [{top_bit}:0] {port};", f"wire [{bits - 1}:0] {port}_items [0:{len(items) - 1}];"]
        lines += [f"assign {port}_items[{at}] = {bits}'h{item:x};" for at, item in enumerate(items)]
        due = f"{port}_items[{name}_at]"
        check = f'always @(posedge aclk) if ({moves} && {port}[{bits - 1}:0] !== {due}) $fatal(1, "wrong {port}");'
        lines.append(f"assign {port} = {due};" if is_input else check)
    lines.append(f"always @(posedge aclk) if ({moves}) {name}_at <= {name}_at + 1;")
    if is_input:
        offer = f"assign {name}_tvalid = aresetn && {name}_at < {len(items)};"
        return [*lines, offer, f'always @(posedge aclk) if ({moves} && {name}_at == 0) $display("first", cycle);']
    ends = f'always @(posedge aclk) if ({moves} && {name}_at == {len(items) - 1}) $display("last", cycle);'
    return [*lines, f"assign {name}_tready = 1;", ends]


def count_cycles(verilog: str, report: dict[str, Any], items: Path) -> int:
    """From the first item in to the last item out, when nothing stalls."""
    columns = read_columns(items)
    streams = [stream for stream in report["streams"] if stream["kind"] != "channel"]
    settings = [
        f"wire [{setting['width'] - 1}:0] {setting['port']} = {setting['width']}'h{columns[setting['name']][0]:x};"
        for setting in report["settings"]
    ]
    test_bench = [
        "module bench; reg aclk = 0; integer cycle = 0; wire aresetn = cycle > 1;",
        f"always #1 aclk = !aclk; always @(posedge aclk) if (cycle < {MOST_CYCLES}) cycle <= cycle + 1; else $finish;",
        *settings,
        *(line for stream in streams for line in stream_lines(stream, columns)),
        "top network(.*); endmodule",
    ]
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "bench.sv").write_text("\n".join([verilog, *test_bench]))
        flow.run(["iverilog", "-g2012", "-s", "bench", "-o", "bench", "bench.sv"], Path(folder))
        log = flow.run(["vvp", "-n", "bench"], Path(folder))
    events = [line.split() for line in log.splitlines()]
    firsts, lasts = ([int(event[1]) for event in events if event[0] == word] for word in ["first", "last"])
    if len(lasts) != sum(stream["kind"] == "output" for stream in streams):
        raise flow.ToolError("vvp", f"the items of {items.name} did not all come out in {MOST_CYCLES} cycles")
    return max(lasts) - min(firsts)


def build(bench: Bench, design: Design, clock_mhz: int) -> tuple[str, dict[str, float]]:
    verilog, report = bench.compile(design, "--clock", str(clock_mhz))
    return verilog, {"cycles": count_cycles(verilog, report, design.source.with_suffix(".csv"))}


def table(bench: Bench) -> Table:
    networks = references("networks.csv", flow.ROOT / "benches" / "networks")
    comparison = two_versions.compare(bench, networks, build)
    headline = f"{comparison.area_headline()}, and {comparison.mean('cycles')} the cycles"
    text = two_versions.against_reference(bench, comparison)
    return Table(text, {"area of five networks, against model-written RTL": headline})
