"""The table of how `gos run` and `gos sim` grow with their rows and with the design."""

from dataclasses import dataclass
from pathlib import Path

import flow
from compile_time import cost
from table import Table, markdown

WIDE = "def main(a: u4096, b: u4096): u4096 = a ^ b"

SWAP = """const N = 1
state a: [u16; N] = 0
def main(i: u16, x: u16): u16 = let old = !a[i % N] in a[i % N] := x; old
"""

EACH = """const N = 1
def main(a: [u16; N]): [u16; N] = map(fun(x) => x + 3, a)
"""

FILTER = """const N = 2
const TAPS: [s16; N] = [for i in 0..N => (i * 7919) % 30011 - 15000]
state past: [s16; N - 1] = 0
def main(x: s16): s32 =
  let window = [x] ++ !past in
  past := window[0..N - 1];
  reduce(fun(a, b) => a + b, [for i in 0..N => (window[i] as s32) * (TAPS[i] as s32)])
"""


@dataclass(frozen=True)
class Work:
    name: str
    source: str
    arguments: str
    """With `{n}` for the size."""
    sizes: tuple[int, int]


def table(gos: Path) -> Table:
    sort = (flow.ROOT / "examples" / "sort.pia").read_text()
    works = [
        Work("`run`, n rows of 8,192 bits", WIDE, "run --raw --random {n}", (10_000, 100_000)),
        Work("`run`, a `state` array of n", SWAP, "run --random 500000 --set N={n}", (400, 4_000)),
        Work("`sim`, n rows of 8,192 bits", WIDE, "sim --random {n}", (1_000, 10_000)),
        Work("`sim`, ports of n elements", EACH, "sim --random 200 --set N={n}", (128, 1_280)),
        Work("`sim`, `sort.pia` with n levels", sort, "sim --random 10 --set LEVELS={n}", (4, 7)),
        Work("`sim`, n taps at `--ii` n", FILTER, "sim --random 2 --set N={n} --ii {n}", (128, 1_280)),
    ]
    rows = []
    for work in works:
        small, large = (cost([str(gos), *work.arguments.format(n=n).split()], work.source) for n in work.sizes)
        rows.append(
            [
                work.name,
                " and ".join(f"{n:,}" for n in work.sizes),
                f"{small.cpu_seconds:.2f} and {large.cpu_seconds:.2f} s",
                f"{large.cpu_seconds / small.cpu_seconds:.1f}×",
                f"{small.megabytes:.0f} and {large.megabytes:.0f} MB",
            ]
        )
    return Table(markdown(["work", "n", "CPU time", "ratio", "peak memory"], rows))
