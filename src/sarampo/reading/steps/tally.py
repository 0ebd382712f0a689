"""Put each count of new cases in its period."""

import re

import numpy as np
import pandas as pd

from ..cumulative.detect import judge_rise, note_rise
from ..cumulative.new_cases import years_of
from ..shared.request import MAX_CELLS, Refusal
from ..shared.vocabulary import fold, mentions, words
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
    if stranded := sums[~complete].sum():  # A sum with a blank in it is unknown.
        table.balance.other_rows += stranded
        table.notes.append(
            f"Periods with a blank row are not reported, which leaves out {stranded:,.0f} "
            "cases; --blank zero changes that."
        )
    every = pd.MultiIndex.from_product([range(size), names])
    counts = sums.where(complete).reindex(every, fill_value=0 if absent_is_zero else np.nan)
    by_series = pd.DataFrame(counts.to_numpy().reshape(size, -1), columns=names)
    gaps = len(wanted.difference(pd.Index(entries["position"])))
    if gaps and not request.line_list:
        meaning = "zero" if absent_is_zero else "not reported; --absent zero changes that"
        table.notes.append(f"Periods that the file leaves out ({gaps}) are read as {meaning}.")
    # Nobody adds up a running total.
    if not (request.counts or request.line_list or table.has_totals or table.tabnet):
        _ask_about_running_totals(entries, by_series, periods, table)
    return by_series


def _ask_about_running_totals(
    entries: pd.DataFrame, by_series: pd.DataFrame, periods: pd.DataFrame, table: Table
) -> None:
    chosen = [value for values in table.request.where.values() for value in values]
    title = re.sub(words("until_now"), "", fold(" ".join(table.title)))
    hinted = mentions("running_total", " ".join([title, *chosen]))
    years = years_of(periods)
    doubtful = []
    for name, positions in entries[~entries["assumed"]].groupby("series", sort=False)["position"]:
        is_written = pd.Series(by_series.index.isin(positions))
        if judge_rise(by_series[name], is_written, years, hinted):
            doubtful.append(str(name))
    if doubtful:
        note_rise(doubtful, table.notes)


def series_names(entries: pd.DataFrame, size: int) -> list[str]:
    names = list(entries["series"].unique())
    if size * len(names) > MAX_CELLS:
        raise Refusal(f"The series are over the limit of {MAX_CELLS:,} cells; use --where.")
    if clash := {"start", "days"}.intersection(names):
        raise Refusal(f"A series cannot be called {clash.pop()!r}; rename it in the file.")
    return names
