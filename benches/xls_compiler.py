"""Google's XLS, from the PyPI package xls-python. As a script, it compiles `main` of a DSLX file.

The pipeline has registered outputs and a valid bit, as one from gos has. XLS has no delay model of an FPGA, so its
stages are balanced by the one for ASAP7.
"""

import argparse
import importlib
import json
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import flow


@dataclass(frozen=True)
class Xls:
    """An interpreter that has the package, which need not be the one that runs the benchmarks."""

    python: Path
    version: str

    @staticmethod
    def find(python: Path) -> "Xls | None":
        question = "import importlib.metadata as packages; print(packages.version('xls-python'))"
        try:
            done = subprocess.run([python, "-c", question], capture_output=True, text=True, check=True)
        except (OSError, subprocess.CalledProcessError):
            return None
        return Xls(python, done.stdout.strip())

    def compile(self, dslx: str, *flags: str) -> tuple[str, float]:
        """The module `top`, and the seconds of CPU that it took, without those of loading XLS."""
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder) / "design.x"
            source.write_text(dslx)
            built = json.loads(flow.run([str(self.python), __file__, str(source), *flags], Path.cwd()))
        return built["verilog"], built["cpu_seconds"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    length = parser.add_mutually_exclusive_group(required=True)
    length.add_argument("--stages", type=int, help="the latency")
    length.add_argument("--period", type=int, metavar="PS")
    options = parser.parse_args()
    xls, c_api = importlib.import_module("xls"), importlib.import_module("xls.c_api")
    start = time.process_time()
    ir = c_api.convert_dslx_to_ir(options.file.read_text(), "design.x", "design")
    package = xls.Package.parse_ir(c_api.optimize_ir(ir, c_api.mangle_dslx_name("design", "main")))
    built = package.schedule_and_codegen(
        generator="pipeline",
        module_name="top",
        with_delay_model=True,
        delay_model="asap7",
        pipeline_stages=options.stages,
        clock_period_ps=options.period,
        flop_inputs=False,
        flop_outputs=True,
        input_valid_signal="in_valid",
        output_valid_signal="out_valid",
        reset="rst",
        reset_data_path=False,
        use_system_verilog=False,
        add_invariant_assertions=False,
    )
    print(json.dumps({"verilog": built.get_verilog_text(), "cpu_seconds": time.process_time() - start}))


if __name__ == "__main__":
    main()
