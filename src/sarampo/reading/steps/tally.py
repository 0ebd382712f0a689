"""Put each count of new cases in its period."""

import numpy as np
import pandas as pd

from ..cumulative.detect import ask_about_running_totals
from ..shared.request import MAX_CELLS, Refusal
from ..tables.table import Table

_LARGEST_COUNT = 1e12


def refuse_flaws(entries: pd.DataFrame) -> None:
    """The first thing that is wrong with the entries that will be used."""
    flawed = entries[entries["flaw"] != ""]
    if len(flawed):
        raise Refusal(flawed["flaw"].iloc[0])
    value = entries["value"]
    wrong = entries[(value < 0) | (value % 1 > 0) | (value > _LARGEST_COUNT)]
    if len(wrong):
        raise Refusal(
            "Line {line}: {value:g} for {label!r} is negative, fractional or vast, so no count of "
            "cases; choose another --column, mend it, or leave that period out with --from or "
            "--to.".format(**wrong.iloc[0])
        )


def tally_new_cases(
    entries: pd.DataFrame, periods: pd.DataFrame, wanted: pd.Index, table: Table
) -> pd.DataFrame:
    """The counts in all the ``periods``, a column for each series, NaN if not reported."""
    request = table.request
    size = len(periods)
    names = series_names(entries, size)
    absent_is_zero = (
        request.absent == "zero" if request.absent else table.tabnet or request.line_list
    )
    grouped = entries.groupby(["position", "series"])["value"]
    sums, complete = grouped.sum(), grouped.count() == grouped.size()
    note_stranded(sums[~complete].sum(), "--blank zero", table)
    every = pd.MultiIndex.from_product([range(size), names])
    counts = sums.where(complete).reindex(every, fill_value=0 if absent_is_zero else np.nan)
    by_series = pd.DataFrame(counts.to_numpy().reshape(size, -1), columns=names)
    gaps = len(wanted.difference(pd.Index(entries["position"])))
    if gaps and not request.line_list:
        meaning = "zero" if absent_is_zero else "not reported; --absent zero changes that"
        table.notes.append(f"Periods that the file leaves out ({gaps}) are read as {meaning}.")
    # Nobody adds up a running total.
    if not (request.counts or request.line_list or table.has_totals or table.tabnet):
        ask_about_running_totals(entries, by_series, periods, table)
    return by_series


def note_stranded(cases: float, fix: str, table: Table) -> None:
    if cases:
        table.balance.other_rows += cases
        table.notes.append(
            f"A sum with a part not reported is not reported, which leaves out {cases:,.0f} cases; "
            f"{fix} changes that."
        )


def series_names(entries: pd.DataFrame, size: int) -> list[str]:
    names = list(entries["series"].unique())
    if size * len(names) > MAX_CELLS:
        raise Refusal(f"The series are over the limit of {MAX_CELLS:,} cells; use --where.")
    if clash := {"start", "days"}.intersection(names):
        raise Refusal(f"A series cannot be called {clash.pop()!r}; rename it in the file.")
    return names
