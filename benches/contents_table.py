"""The table of what the first contents of a large RAM cost Yosys."""

import sys
import tempfile
from pathlib import Path

import flow
from compile_time import STOPWATCH, Cost
from table import Table, markdown
from two_versions import CURRENT_YOSYS

WORDS = 65_536
CONTENTS = {
    "zeros": "0",
    "one value": f"[for i in 0..{WORDS} => 255]",
    "irregular": f"[for i in 0..{WORDS} => (i * i * 2654435761 >> 11) % 256]",
}
# As far as the blocks of RAM, after which the contents cost nothing more.
SCRIPT = "read_verilog top.v; synth_ecp5 -top top -run :map_ffram"


def program(contents: str) -> str:
    return f"""memory cells: [u8; {WORDS}] = {contents}
def main(from: u16, to: u16, x: u8): u8 = let v = !cells[from] in cells[to] := x; v
"""


def synthesis(yosys: str, folder: Path) -> str:
    timed = [sys.executable, "-I", "-S", "-c", STOPWATCH, yosys, "-q", "-p", SCRIPT]
    used = Cost(*map(float, flow.run(timed, folder).split()[-3:]))
    return f"{used.cpu_seconds:.1f} s, {used.megabytes:.0f} MB"


def measure(gos: Path, name: str, flags: list[str]) -> list[object]:
    print(f"measuring {name}", *flags, file=sys.stderr)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        (folder / "design.pia").write_text(program(CONTENTS[name]))
        flow.run([str(gos), "build", "design.pia", "-o", "top.v", *flags], folder)
        size = f"{(folder / 'top.v').stat().st_size / 1e3:.1f} kB"
        costs = [synthesis(yosys, folder) for yosys in ["yosys", CURRENT_YOSYS]]
        return [name, " ".join(f"`{flag}`" for flag in flags), size, *costs]


def table(gos: Path) -> Table:
    rows = [measure(gos, name, flags) for name in CONTENTS for flags in [[], ["--memory-files"]]]
    return Table(markdown(["contents", "flag", "Verilog", "Yosys", "current Yosys"], rows))
