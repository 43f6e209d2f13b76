"""The FuseSoC generator of gos.core. FuseSoC starts it in an empty folder, and names a file of parameters."""

import re
import subprocess
from pathlib import Path

from fusesoc.capi2.generator import Generator  # type: ignore[import-untyped]


def main() -> None:
    generator = Generator()
    parameters = dict(generator.config or {})
    source, module, flags = parameters.pop("source", None), parameters.pop("module", None), parameters.pop("flags", [])
    if parameters or not (isinstance(source, str) and isinstance(module, str) and isinstance(flags, list)):
        raise SystemExit(f"error: {generator.vlnv} must give gos a `source`, a `module` and at most a list of `flags`")
    if not re.fullmatch(r"\w+", module):
        raise SystemExit(f"error: in {generator.vlnv}, {module!r} is no name for a Verilog module")

    verilog = f"{module}.v"
    design = Path(generator.files_root, source).absolute()
    try:
        built = subprocess.run(["gos", "build", design, *map(str, flags), "--module", module, "-o", verilog], check=False)
    except FileNotFoundError:
        raise SystemExit("error: `gos` is not installed, or not on the PATH") from None
    if built.returncode != 0:
        raise SystemExit(built.returncode)
    generator.add_files([verilog], file_type="verilogSource-2005")
    generator.write()


if __name__ == "__main__":
    main()
