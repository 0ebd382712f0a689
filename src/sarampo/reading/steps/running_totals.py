"""The path of a file with ``--counts cumulative``: from its entries to new cases by period."""

import numpy as np
import pandas as pd

from ..cumulative.by_place import one_total
from ..cumulative.new_cases import new_cases
from ..sums import adding
from ..tables.table import Table
from .tally import series_names


def without_repeats(entries: pd.DataFrame, table: Table) -> pd.DataFrame:
    """A running total that is given twice alike says nothing new, unless it is two places'."""
    if table.request.add:
        entries = adding.with_ranks(entries, table)
    rows = table.cells.loc[entries["line"].unique()]
    repeats = rows.index[rows.duplicated()]
    if repeats.empty or not table.down or "rank" in entries:
        return entries
    table.notes.append(
        f"Rows that repeat an earlier one exactly ({len(repeats):,}) are passed over, the first on "
        f"line {repeats[0]}."
    )
    return entries[~entries["line"].isin(repeats)]


def by_place(entries: pd.DataFrame, wanted: pd.Index, table: Table) -> pd.DataFrame:
    """Name each entry's ``place``. Outside the ``wanted`` periods, pass over flawed totals."""
    labels = adding.places(entries, table) if table.request.add else []
    names = [", ".join(parts) for parts in zip(*labels, strict=True)] if labels else ""
    entries = entries.assign(place=names)
    is_given_again = entries.duplicated(["position", "series", "place"], keep="last")
    is_sound = (entries["value"] >= 0) & (entries["value"] % 1 == 0) & ~is_given_again
    return entries[entries["position"].isin(wanted) | is_sound]


def tally(
    entries: pd.DataFrame, periods: pd.DataFrame, wanted: pd.Index, table: Table
) -> tuple[pd.DataFrame, int | None]:
    """The new cases in all the ``periods``, and the position of any opening backlog."""
    counts = pd.DataFrame(np.nan, periods.index, series_names(entries, len(periods)))
    backlogs = []
    for name, series in entries.groupby("series", sort=False):
        found = new_cases(one_total(series, periods, table.notes), periods, wanted, table.notes)
        table.balance.held += found.last
        table.balance.outside_dates += found.last - np.nansum(found.counts)
        if found.last < np.nansum(found.counts):
            table.notes.append(
                "A downward revision after --to is not applied; it counts as negative outside the "
                "dates."
            )
        counts[name] = found.counts
        backlogs.append(found.backlog)
    opening = entries["position"][entries["value"].notna()].min()
    if opening in wanted:
        table.notes.append("The first period holds all the cases up to its end.")
    if opening in wanted and opening in backlogs:
        table.notes.append("That backlog is counted here, but left out of estimates of R.")
        return counts, opening
    return counts, None
