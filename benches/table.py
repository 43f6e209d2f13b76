"""Markdown tables, printed and kept in docs/performance.md, and their headlines in the README."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from flow import ROOT

PAGE = ROOT / "docs" / "performance.md"
README = ROOT / "README.md"


@dataclass(frozen=True)
class Table:
    text: str
    headlines: dict[str, str] = field(default_factory=dict)
    """Rows for the README's figures: the result, by what was measured."""


def markdown(header: Sequence[str], rows: Sequence[Sequence[object]], note: str = "") -> str:
    """A table that also reads well as plain text."""
    lines = [[str(cell) for cell in row] for row in [header, *rows]]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    padded = (" | ".join(map(str.ljust, line, widths)) for line in lines)
    return "\n".join(f"| {line} |" for line in padded) + (f"\n\n{note}" if note else "")


def slot(page: Path, name: str) -> tuple[str, str, str]:
    """A page's text before, between and after its two comments of that name."""
    parts = re.split(rf"(?<=<!-- {name} -->\n)|(?=<!-- end of {name} -->)", page.read_text())
    if len(parts) != 3:
        raise SystemExit(f"{page} needs one `<!-- {name} -->` and, after some text, one `<!-- end of {name} -->`")
    return parts[0], parts[1], parts[2]


def publish(name: str, table: Table) -> None:
    """Replaces the table of that name and its headlines. A new headline goes last."""
    before, _, after = slot(PAGE, name)
    PAGE.write_text(f"{before}{table.text}\n{after}")
    before, figures, after = slot(README, "figures")
    rows = dict(re.findall(r"^\| (.*?) \| (.*) \|$", figures, re.MULTILINE)) | table.headlines
    README.write_text(before + "".join(f"| {what} | {result} |\n" for what, result in rows.items()) + after)
