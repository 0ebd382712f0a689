"""Read a line list as it stood on some day, with each case's date of report."""

from dataclasses import replace
from typing import Any

import pandas as pd

from ..entries.line_list import list_cases
from ..shared.request import MAX_ROWS, Refusal, Request, Source, as_request
from ..shared.window import bounds, days_named
from ..tables.decode import Rows, decode
from ..tables.selection import select_rows
from .pipeline import on_the_calendar, read_line_list


def read_as_of(
    source: Source, reported: str, as_of: str | None, sheet: str | None = None, **options: Any
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """What `read_cases` gives for the rows reported by ``as_of``, and the cases that it counts.

    The cases, by line, have a ``date`` and a day ``reported``, which is NaT if it cannot be read.
    """
    request = as_request(**options | {"line_list": True})
    rows = decode(source, sheet, MAX_ROWS)
    by_report = replace(request, time=[reported], start=None, end=None)
    dates, reports = _days(rows, request), _days(rows, by_report)
    if dates.name == reports.name:
        raise Refusal(f"The cases too are dated by {reported!r}; name their onset with --time.")
    cases = pd.DataFrame({"date": dates, "reported": reports})
    later = cases.index[:0]
    if as_of is not None:
        _, last_day = days_named("--as-of", as_of, request.weeks)
        later = cases.index[~(cases["reported"] <= pd.Timestamp(last_day))]
        if len(later) == len(cases):
            raise Refusal(f"No case was reported by {last_day}; give a later --as-of.")
    table = read_line_list({n: row for n, row in rows.items() if n not in later}, request)
    if len(later):
        note = f"Rows not reported by {as_of} ({len(later):,}) are left out."
        table.attrs["notes"].insert(0, note)
        table.attrs["balance"]["held"] += len(later)
        table.attrs["balance"]["other_rows"] += len(later)
    cases = cases.drop(index=later).dropna(subset="date")
    return table, cases[cases["date"].dt.date.between(*bounds(request, request.weeks))]


def _days(rows: Rows, request: Request) -> "pd.Series[Any]":
    """The day of each chosen row, in the column that the request counts by."""
    table, entries = list_cases(rows, request)
    [column] = table.down
    entries, calendar = on_the_calendar(entries, table)
    dated = entries.join(calendar.periods, on="position").drop_duplicates("label")
    if (dated["days"] != 1).any():
        raise Refusal(f"A delay needs single days under {column!r}; name a column of dates.")
    return select_rows(table)[column].map(dated.set_index("label")["start"])
