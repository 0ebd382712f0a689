"""Read counts as people write them."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..shared.cells import is_blank, is_dash, is_not_reported
from ..shared.vocabulary import fold, without_footnote
from .table import Table

_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?(e[-+]?\d\d?)?|[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?)")
_SWAP_MARKS = str.maketrans(",.", ".,")


class Numbers(NamedTuple):
    """``values`` has NaN where nothing was reported, and where the cell is one of the ``flaws``.

    ``flaws`` says what is wrong with each such text. It matters only if that count is wanted.
    ``assumed`` has the blanks and dashes that were taken as zero.
    """

    values: pd.DataFrame
    flaws: dict[str, str]
    assumed: list[str]


def read_numbers(cells: pd.DataFrame, table: Table) -> Numbers:
    readings = {cell: _readings(cell) for cell in pd.unique(cells.to_numpy().ravel())}
    # The caller names the decimal mark, or a cell that only one mark fits shows it.
    shown = {mark for found in readings.values() if len(found) == 1 for mark in found}
    mark = table.request.decimal or (shown.pop() if len(shown) == 1 else None)
    # Otherwise the language's own mark for thousands is trusted, unless every count ends in 000.
    trusted = any(any(r.values()) and not re.search("[.,]000$", c) for c, r in readings.items())
    values, flaws = {}, {}
    for cell, found in readings.items():
        options = sorted(set(found.values()), key=abs)
        if len(options) == 2:
            value = found[mark or table.habits["decimal_mark"]]
            if table.habits["mixed_habits"] and not mark and value != options[1]:
                value = options[1]
                table.notes.append(
                    "A comma is taken to group thousands; --decimal comma changes that."
                )
            if not (mark or (trusted and value == options[1])):
                flaws[cell] = "may be {:g} or {:g}; give --decimal point|comma".format(*options)
        elif options:
            value = options[0]
            if table.request.decimal not in (None, *found):
                flaws[cell] = f"has no decimal {table.request.decimal}; leave out --decimal"
        else:
            value, flaw = _without_digits(cell, table)
            if flaw:
                flaws[cell] = flaw
        values[cell] = np.nan if cell in flaws else value
    assumed = [cell for cell, value in values.items() if value == 0 and not readings[cell]]
    return Numbers(cells.map(values.__getitem__).astype(float), flaws, assumed)


def _readings(cell: str) -> dict[str, float]:
    """A number's value under each decimal mark that it can have."""
    text = fold(without_footnote(cell))
    texts = {"point": text, "comma": text.translate(_SWAP_MARKS)}
    return {m: float(re.sub("[, ']", "", t)) for m, t in texts.items() if _NUMBER.fullmatch(t)}


def _without_digits(cell: str, table: Table) -> tuple[float, str]:
    """The value of a cell that is no number, and its flaw if it has one."""
    if is_blank(cell) and table.request.blank == "zero":
        return 0, ""
    if is_not_reported(cell) or (is_dash(cell) and table.request.absent == "missing"):
        return np.nan, ""
    if is_dash(cell):
        if table.request.absent or table.habits["dash_is_zero"]:
            return 0, ""
        return np.nan, "may be zero or not reported; give --absent zero|missing"
    if cell.startswith("="):
        return np.nan, "is a formula with no result; save the file from a spreadsheet"
    return np.nan, "is not a count; write a whole number, or nothing if none was reported"
