"""Markdown tables, printed and kept in docs/performance.md."""

import re
from collections.abc import Sequence

from flow import ROOT

PAGE = ROOT / "docs" / "performance.md"


def markdown(header: Sequence[str], rows: Sequence[Sequence[object]], note: str = "") -> str:
    """A table that also reads well as plain text."""
    lines = [[str(cell) for cell in row] for row in [header, *rows]]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    padded = (" | ".join(map(str.ljust, line, widths)) for line in lines)
    return "\n".join(f"| {line} |" for line in padded) + (f"\n\n{note}" if note else "")


def publish(name: str, table: str) -> None:
    """Replaces what stands between the page's two comments of that name."""
    slot = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end of {name} -->)", re.DOTALL)
    text, found = slot.subn(lambda marks: f"{marks[1]}{table}\n{marks[2]}", PAGE.read_text())
    if found != 1:
        raise SystemExit(f"{PAGE} needs one `<!-- {name} -->` and one `<!-- end of {name} -->`")
    PAGE.write_text(text)
