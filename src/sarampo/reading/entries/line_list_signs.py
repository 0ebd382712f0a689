"""Recognise a line list, before any message can quote its cells."""

from itertools import islice

import pandas as pd

from ..shared.cells import kind, names_cases_alone
from ..shared.request import Request
from ..shared.stamps import unit_of
from ..shared.vocabulary import mentions, says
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
    traits = [n for n in names if mentions("age", n) and numbers_are_labels(n)][:1]
    traits += [n for n in names if mentions("sex", n)][:1]
    personal = len(traits)
    identifiers = [n for n in names if mentions("identity", n) and cells[n].is_unique]
    identifiers = [n for n in identifiers if n not in dates]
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
    # A table of counts has the same groups on each date, but the people in a list all differ.
    has_one_row_a_date = cells[dates[0]].is_unique
    rows_differ = any(cells[n].nunique() > 1 for n in traits) if has_one_row_a_date else is_named
    if is_named and by_onset:  # People fall ill at uneven intervals.
        onsets = pd.to_datetime(cells[dates[0]], format="mixed", errors="coerce", utc=True)
        rows_differ |= onsets.diff().nunique() != 1
    if not rows_differ and any(_holds_counts(cells, n, dates[0]) for n in numeric if n != names[0]):
        return int(is_named or (bool(identifiers) and by_onset and has_one_row_a_date))
    if identifiers:
        only_numbered = all(successive(cells[name]) for name in numeric)
        has_serial_numbers = is_named and numeric == names[:1]
        return 1 + personal + int(has_serial_numbers or (by_onset and (is_named or only_numbered)))
    unexplained = [name for name in numeric if not unit_of(name) and name != "column 1"]
    return 0 if any(map(may_count_cases, unexplained)) else min(personal, 1)


def _holds_counts(cells: pd.DataFrame, name: str, dates: str) -> bool:
    """Whether a column may hold counts, in a table that has as many rows for each date."""
    if pd.to_numeric(cells[name], errors="coerce").max() <= _LARGEST_CODE:
        return False
    # The last date's rows may be cut short, since these are only the first of the file's.
    sizes = cells[dates].value_counts(sort=False).iloc[:-1]
    may_count = may_count_cases(name) and not unit_of(name) and not mentions("identity", name)
    is_likely = names_cases_alone(name) or (may_count and len(sizes) + 1 >= _FEWEST_DATES_IN_A_GRID)
    return is_likely and sizes.nunique() == 1 and not successive(cells[name])
