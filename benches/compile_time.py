"""The table of compile times and peak memory."""

import math
import shutil
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import baselines
import flow
from table import Table, markdown
from xls_compiler import Xls

RUNS = 3
# Three runs of a tenth of a second can all fall in one busy moment of a shared machine.
SHORT_RUNS = 20
# Each has four additions and four exclusive ors.
CIPHER_ROUNDS = 125
# A child inherits its parent's peak memory, so a fresh and small interpreter starts it.
STOPWATCH = """
import os, sys, time
start = time.perf_counter()
child = os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ)
_, status, usage = os.wait4(child, 0)
megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
print(f"\\n{time.perf_counter() - start} {megabytes} {usage.ru_utime + usage.ru_stime}")
sys.exit(status != 0)
"""


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    megabytes: float
    cpu_seconds: float


def cost(command: list[str], source: str, suffix: str = ".pia", runs: int = RUNS) -> Cost:
    """The fastest of some runs of a command on a file with this text."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / f"design{suffix}").write_text(source)
        timed = [sys.executable, "-I", "-S", "-c", STOPWATCH, *command, f"design{suffix}"]
        return min(Cost(*map(float, flow.run(timed, Path(folder)).split()[-3:])) for _ in range(runs))


def chain(length: int) -> str:
    lets = "".join(f"  let x{at + 1} = x{at} {'^ z' if at % 2 else '+ y'} in\n" for at in range(length))
    return f"def main(x0: u32, y: u32, z: u32): u32 =\n{lets}  x{length}\n"


def cipher(rounds: int) -> str:
    return f"""def rotl(x: u32, n) = x[0..32 - n] ++ x[32 - n..32]
def round(v: [u32; 4]) =
  let (a, c) = (v[0] + v[1], v[2] + v[3]) in
  let (b, d) = (rotl(v[1], 5) ^ a, rotl(v[3], 8) ^ c) in
  let (a, c) = (rotl(a, 16) + d, c + b) in
  [a, rotl(b, 7) ^ c, rotl(c, 16), rotl(d, 13) ^ a]
def main(v: [u32; 4]): [u32; 4] = for i in 0..{rounds} with v = v do round(v)
"""


def shared_multiplier(uses: int) -> str:
    return f"""def main(a: [u16; {uses}], b: [u16; {uses}]): u16 =
  share multiply = fun(x: u16, y: u16) => x * y in
  reduce(fun(x, y) => x + y, [for i in 0..{uses} => multiply(a[i], b[i])])
"""


def sum_of_calls(calls: int) -> str:
    def tree(leaves: int) -> str:
        return "f(x)" if leaves == 1 else f"({tree((leaves + 1) // 2)} + {tree(leaves // 2)})"

    reads = "; ".join(f"({scale}, {phase})" for scale, phase in baselines.READS)
    return f"def main(f: [{reads}] exp -> exp, x: exp) = {tree(calls)}\n"


def against_xls(used: Cost, dslx: str, xls: Xls | None) -> str:
    if xls is None:
        return "XLS is not installed, so not measured"
    _, seconds = xls.compile(dslx, "--period", str(baselines.XLS_PERIOD_PS))
    return f"{seconds / used.cpu_seconds:.1f}× faster than XLS in CPU time ({seconds:.1f} s, measured)"


def table(gos: Path, with_z3: bool, xls: Xls | None) -> Table:
    build = [str(gos), "build", "-o", "top.v"]
    short, long = cost(build, chain(10_000), runs=SHORT_RUNS), cost(build, chain(100_000))
    chain_ratio = against_xls(short, baselines.dslx_chain(10_000), xls)
    rounds = cost(build, cipher(CIPHER_ROUNDS), runs=SHORT_RUNS)
    cipher_ratio = against_xls(rounds, baselines.dslx_cipher(CIPHER_ROUNDS), xls)
    check = cost([str(gos), "check"], sum_of_calls(256))
    sharing = cost(build, shared_multiplier(1024))
    sha256 = cost(build, (flow.ROOT / "examples" / "sha256.pia").read_text())

    spade, spade_source = Cost(10.3, 1600, math.nan), "quoted, not measured here"
    if shutil.which("spade"):
        spade = cost(["spade", "-o", "top.v"], baselines.spade_chain(10_000), ".spade", runs=1)
        spade_source = "measured"
    z3_seconds, z3_source = 44.0, "quoted, not measured here"
    if with_z3:
        z3_seconds, z3_source = (
            cost(["z3"], baselines.stage_constraints(256), ".smt2", runs=1).seconds,
            "measured",
        )

    rows = [
        (
            "chain of 10,000 `let`s",
            short,
            (
                f"{spade.seconds / short.seconds:.0f}× faster than Spade "
                f"({spade.seconds:.1f} s and {spade.megabytes:.0f} MB, {spade_source})"
            ),
        ),
        ("the same chain", short, chain_ratio),
        ("add-rotate-xor cipher of 1,000 operations", rounds, cipher_ratio),
        (
            "chain of 100,000",
            long,
            (
                f"{long.seconds / short.seconds:.1f}× the time and "
                f"{long.megabytes / short.megabytes:.1f}× the memory of 10,000"
            ),
        ),
        (
            "`gos check` on a sum of 256 calls",
            check,
            f"{z3_seconds / check.seconds:.0f}× faster than Z3 ({z3_seconds:.0f} s, {z3_source})",
        ),
        (
            "1,024 uses of one multiplier",
            sharing,
            f"{sharing.seconds / long.seconds:.2f}× the time of 100,000",
        ),
        ("`examples/sha256.pia`", sha256, f"{sha256.seconds / long.seconds:.2f}× the time of 100,000"),
    ]
    lines = [
        [work, f"{used.seconds:.3f} s", f"{used.cpu_seconds:.3f} s", f"{used.megabytes:.0f} MB", ratio]
        for work, used, ratio in rows
    ]
    spade_time = "Spade" if spade_source == "measured" else "the time quoted for Spade 0.16"
    spade_ratio = f"{spade.seconds / short.seconds:.0f}× faster than {spade_time}"
    headlines = {
        "compiling a chain of 10,000 operations": headline(short, chain_ratio if xls else spade_ratio),
        "compiling a cipher of 1,000 operations": headline(rounds, cipher_ratio),
    }
    return Table(markdown(["work", "time", "CPU time", "peak memory", "ratio"], lines), headlines)


def headline(used: Cost, ratio: str) -> str:
    return f"{used.seconds:.2f} s and {used.megabytes:.0f} MB; {ratio}"
