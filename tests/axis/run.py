"""Drives generated AXI-Stream modules with cocotbext-axi. Usage: run.py GOS"""

import subprocess
import sys
import tempfile
from pathlib import Path

from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

HERE = Path(__file__).resolve().parent

# Each has a test of the same name in streams.py.
DESIGNS = {
    "shared_filter": HERE.parents[1] / "examples/shared_filter.pia",
    "multiply_add": HERE / "multiply_add.pia",
    "strip_header": HERE / "strip_header.pia",
}


def passes(gos: Path, name: str, control: str, work: Path) -> bool:
    verilog = work / f"{name}_axis.v"
    flags = ["--interface", "axis", "--control", control, "--monitors"]
    subprocess.run([gos, "build", DESIGNS[name], "-o", verilog, *flags], check=True)
    runner = get_runner("icarus")
    sources = [verilog, HERE / "mac.v"]
    runner.build(sources=sources, hdl_toplevel=verilog.stem, build_dir=work, timescale=("1ns", "1ps"))
    log = work / "log.txt"
    results = runner.test("streams", verilog.stem, test_filter=name, log_file=log)
    tests, failures = get_results(results)
    if failures or not tests:
        print(log.read_text())
    print(f"{name} with {control} control: {tests - failures} of {tests} passed", flush=True)
    return tests > 0 and failures == 0


def main(gos: Path) -> int:
    outcomes = []
    for name in DESIGNS:
        for control in ("handshake", "static"):
            with tempfile.TemporaryDirectory() as work:
                outcomes.append(passes(gos, name, control, Path(work)))
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()) if len(sys.argv) == 2 else __doc__)
