"""Take lines of code, tables and printed results from a chapter."""

import re
import textwrap

from lxml import html

from .description import SlideError
from .lesson import Block, one_line


def code_lines(lesson: list[Block], first: str, last: str) -> tuple[int, str]:
    """The place of the cell, and its lines from the one that holds ``first`` to ``last``."""
    for place, block in enumerate(lesson):
        if block.is_code and first in block.text:
            start = block.text.index(first)
            end = block.text.find(last, start)
            if end < 0:
                raise SlideError(f"the cell with {first!r} has no later line with {last!r}")
            lines = block.text.split("\n")
            chosen = lines[block.text.count("\n", 0, start) : block.text.count("\n", 0, end) + 1]
            return place, re.sub(r"\n{3,}", "\n\n", textwrap.dedent("\n".join(chosen)))
    raise SlideError(f"no code cell on the main path holds {first!r}")


def find_table(lesson: list[Block], words: str) -> tuple[int, str | list[list[str]]]:
    """The place of the first table or output with these words, and its rows or its text."""
    words = one_line(words)
    for place, block in enumerate(lesson):
        if not block.is_code and block.text.startswith("|") and words in one_line(block.text):
            heading, _, *rows = block.text.split("\n")
            return place, [re.split(r"(?<!\\)\|", row.strip("| ")) for row in [heading, *rows]]
        for output in block.cell.get("outputs", []):
            data = output.get("data", {})
            printed = output.get("text") or data.get("text/plain", "")
            if words in one_line(printed):
                is_table = "<table" in data.get("text/html", "")
                return place, _rows(data["text/html"]) if is_table else printed.strip("\n")
    raise SlideError(f"no table or stored output on the main path holds {words!r}")


def _rows(table: str) -> list[list[str]]:
    """The cells of a pandas table. A label that spans several is written in the first."""
    rows: list[list[str]] = []
    covered = set()
    for i, row in enumerate(html.fromstring(table).iter("tr")):
        rows.append([])
        for cell in row:
            while (i, len(rows[i])) in covered:
                rows[i].append("")
            covered |= {(i + k, len(rows[i])) for k in range(1, int(cell.get("rowspan", 1)))}
            text = re.sub(r"\bR_?([e0])\b", r"$R_\1$", cell.text_content())
            rows[i] += [text] + [""] * (int(cell.get("colspan", 1)) - 1)
    # pandas gives the name of the index a row of its own.
    if len(rows) > 1 and not rows[1][-1]:
        names = rows.pop(1)
        rows[0] = [
            f"{name} ↓  {heading} →" if name and heading else name or heading
            for heading, name in zip(rows[0], names, strict=True)
        ]
    return rows
