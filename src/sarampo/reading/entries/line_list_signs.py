"""Recognise a line list, before any message can quote its cells."""

from itertools import islice

import numpy as np
import pandas as pd

from ..shared.cells import kind, names_cases_alone
from ..shared.request import Request
from ..shared.stamps import Stamp, stamp, unit_of
from ..shared.vocabulary import mentions, says
from ..shared.window import rough_day
from ..tables.decode import Rows
from ..tables.selection import may_count_cases, numbers_are_labels
from ..tables.table import successive
from .line_list import TITLE_LINES, date_columns, line_of_headings, table_below

SUGGESTION = (
    "The file looks like a line list, with one row for each case; count the rows with --line-list, "
    "or if it has counts, name them with --column."
)
# Numbers up to this may be codes for yes and no.
_LARGEST_CODE = 2
# Fewer dates than this may fall into a regular pattern by chance.
_FEWEST_DATES_IN_A_GRID = 5
# Fewer counts than this may rise by chance.
_FEWEST_SERIAL_NUMBERS = 5


def signs_of_a_line_list(rows: Rows, request: Request) -> int:
    """0 for a table of counts, 1 for what may be a line list, and more for what surely is.

    The signs are dates, a name or number for each row, a sex and an age, and no column of counts.
    """
    sample = dict(islice(rows.items(), TITLE_LINES + 100))
    top = line_of_headings(sample)
    if top is None:
        return 0
    table = table_below(sample, top, request)
    names = list(table.cells.columns)
    cells, dates = table.cells, date_columns(table)
    numeric = [n for n in names if any(kind(cell) == "count" for cell in cells[n])]
    has_ages = any(mentions("age", n) and numbers_are_labels(n) for n in names)
    personal = has_ages + any(mentions("sex", n) for n in names)
    likely_counts = [n for n in numeric if _holds_counts(cells, n, dates, personal)]
    unique = [n for n in names if cells[n].is_unique and n not in dates + likely_counts]
    identifiers = [n for n in unique if mentions("identity", n)]
    is_named = any(n not in numeric and not mentions("places", n) for n in identifiers)
    counts = [
        n for n in names if mentions("cases", n) or mentions("counted", n) or says("total", n)
    ]
    if personal and len(cells) > 2 and counts and all(successive(cells[n]) for n in counts):
        identifiers, counts = counts, []  # As under `Cas`, which is both a case and cases.
    if not dates or any(says("cases", name) for name in counts):
        return int(is_named and personal == 2)
    by_onset = any(mentions("onset", name) for name in dates)
    if counts:
        return 1 + personal if is_named and by_onset else 0
    if likely_counts:
        return int(is_named)
    if identifiers:
        only_numbered = all(successive(cells[name]) for name in numeric)
        has_serial_numbers = is_named and _are_serial_numbers(cells, numeric, dates)
        return 1 + personal + int(has_serial_numbers or (by_onset and (is_named or only_numbered)))
    unexplained = [name for name in numeric if not unit_of(name) and name != "column 1"]
    return 0 if any(map(may_count_cases, unexplained)) else min(personal, 1)


def _are_serial_numbers(cells: pd.DataFrame, numeric: list[str], dates: list[str]) -> bool:
    """Whether the only numbers are in the first column and rise row by row, while dates repeat."""
    first = cells.columns[0]
    if numeric != [first] or len(cells) < _FEWEST_SERIAL_NUMBERS or cells[dates[0]].is_unique:
        return False
    numbers = pd.to_numeric(cells[first], errors="coerce")
    return numbers.is_unique and numbers.is_monotonic_increasing


def _holds_counts(cells: pd.DataFrame, name: str, dates: list[str], personal: int) -> bool:
    """Whether a column may hold counts, in a table that has the regular shape of one of counts."""
    numbers = pd.to_numeric(cells[name], errors="coerce")
    if not dates or numbers.max() <= _LARGEST_CODE or successive(cells[name]):
        return False
    if not may_count_cases(name) or unit_of(name) or not _is_a_grid(cells, dates):
        return False
    if cells[dates[0]].nunique() >= _FEWEST_DATES_IN_A_GRID:
        return names_cases_alone(name) or not mentions("identity", name)
    return names_cases_alone(name) and not (personal and cells[dates[0]].is_unique)


def _is_a_grid(cells: pd.DataFrame, dates: list[str]) -> bool:
    """Whether the dates are evenly spaced with a row each, or all have the same few rows."""
    if cells[dates[0]].is_unique:
        stamps = [s for cell in cells[dates[0]] if (s := stamp(cell, "date"))]
        return any(map(_are_evenly_spaced, (stamps, [s.swapped() for s in stamps])))
    labels = [n for n in cells.columns if n not in dates and kind(cells[n].iloc[0]) == "text"]
    by_date = cells[labels].groupby(cells[dates[0]], sort=False)
    first, *others = (sorted(rows.to_numpy().tolist()) for _, rows in by_date)
    # The last date's rows may be cut short, since these are only the first of the file's.
    is_regular = bool(others) and all(rows == first for rows in others[:-1] or others)
    return bool(labels) and len(first) > 1 and is_regular


def _are_evenly_spaced(stamps: list[Stamp]) -> bool:
    days = [rough_day(s._replace(year=s.year or 2001), None).toordinal() for s in stamps]
    gaps = set(abs(np.diff(days)).tolist())
    return len(gaps) == 1 or gaps <= {28, 29, 30, 31} or gaps <= {365, 366}
