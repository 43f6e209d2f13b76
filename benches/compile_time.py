"""The table of compile times and peak memory."""

import shutil
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import baselines
import flow
from table import markdown

RUNS = 3
# A child inherits its parent's peak memory, so a fresh and small interpreter starts it.
STOPWATCH = """
import os, sys, time
start = time.perf_counter()
child = os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ)
_, status, usage = os.wait4(child, 0)
print(f"\\n{time.perf_counter() - start} {usage.ru_maxrss / (1e6 if sys.platform == 'darwin' else 1e3)}")
sys.exit(status != 0)
"""


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    megabytes: float


def cost(command: list[str], source: str, suffix: str = ".pia", runs: int = RUNS) -> Cost:
    """The fastest of some runs of a command on a file with this text."""
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / f"design{suffix}").write_text(source)
        timed = [sys.executable, "-I", "-S", "-c", STOPWATCH, *command, f"design{suffix}"]
        return min(Cost(*map(float, flow.run(timed, Path(folder)).split()[-2:])) for _ in range(runs))


def chain(length: int) -> str:
    lets = "".join(f"  let x{at + 1} = x{at} {'^ z' if at % 2 else '+ y'} in\n" for at in range(length))
    return f"def main(x0: u32, y: u32, z: u32): u32 =\n{lets}  x{length}\n"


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


def table(gos: Path, with_z3: bool) -> str:
    build = [str(gos), "build", "-o", "top.v"]
    short, long = cost(build, chain(10_000)), cost(build, chain(100_000))
    check = cost([str(gos), "check"], sum_of_calls(256))
    sharing = cost(build, shared_multiplier(1024))
    sha256 = cost(build, (flow.ROOT / "examples" / "sha256.pia").read_text())

    spade, spade_source = Cost(10.3, 1600), "quoted, not measured here"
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
    lines = [[work, f"{used.seconds:.3f} s", f"{used.megabytes:.0f} MB", ratio] for work, used, ratio in rows]
    return markdown(["work", "time", "peak memory", "ratio"], lines)
