"""The path of a file with ``--counts cumulative``: from its entries to new cases by period."""

import numpy as np
import pandas as pd

from ..cumulative.by_place import one_total
from ..cumulative.new_cases import new_cases
from ..shared.vocabulary import mentions
from ..sums.adding import row_labels
from ..sums.findings import SLOT
from ..tables.table import Table
from .tally import series_names


def by_place(entries: pd.DataFrame, wanted: pd.Index, table: Table) -> pd.DataFrame:
    """Name each entry's ``place``. Pass over repeated rows, and flaws in periods not ``wanted``."""
    entries = entries.assign(place=_places(entries, table) if table.request.add else "")
    if table.request.add and _run_side_by_side(entries):
        table.notes.append("Rows with the same period and labels are taken as separate totals.")
        ranks = entries.groupby([*SLOT, "place"])["value"].rank(method="first")
        entries["place"] += ", " + ranks.astype(str)
    else:
        rows = table.cells.loc[entries["line"].unique()]
        repeats = rows.index[rows.duplicated() & bool(table.down)]
        table.note_repeats(repeats, "passed over")
        entries = entries[~entries["line"].isin(repeats)]
        entries = entries.assign(place=_places(entries, table) if table.request.add else "")
    is_given_again = entries.duplicated([*SLOT, "place"], keep="last")
    is_sound = (entries["value"] >= 0) & (entries["value"] % 1 == 0) & ~is_given_again
    return entries[entries["position"].isin(wanted) | is_sound]


def _run_side_by_side(entries: pd.DataFrame) -> bool:
    """Whether there are rows alike in period and labels, and all such are separate totals.

    Two bulletins a day never go back, but the smaller of two places stays behind the larger.
    """
    repeats = entries[entries.duplicated([*SLOT, "place"])]
    for _, rows in entries[entries["place"].isin(repeats["place"])].groupby(["series", "place"]):
        periods = rows.groupby("position")["value"].agg(["size", "count", "nunique", "min", "max"])
        goes_back = (periods["min"] < periods["max"].shift()).iloc[1:]
        are_distinct = periods["nunique"] == periods["size"]
        is_regular = len(periods) > 2 and (periods["count"] == periods["size"].max()).all()
        are_separate = is_regular and goes_back.mean() > 0.5 and are_distinct.mean() > 0.5
        if len(rows) > len(periods) and not are_separate:
            return False
    return not repeats.empty


def _places(entries: pd.DataFrame, table: Table) -> list[str]:
    """Names from the fewest labels that tell apart the running totals which share a series."""
    labels = row_labels(entries, table)
    needed = sorted(labels.columns, key=lambda name: -labels[name].nunique())

    def distinct(names: list[str]) -> int:
        return entries.groupby([*(entries[n] for n in SLOT), *(labels[n] for n in names)]).ngroups

    for name in list(needed):  # A bulletin's address differs from row to row, but names no place.
        rest = [other for other in needed if other != name]
        if distinct(rest) == distinct(needed):
            needed = rest
    named = [name for name in labels.columns if mentions("places", name) and name not in needed]
    return [", ".join(parts) for parts in labels[needed + named].to_numpy()]


def tally(
    entries: pd.DataFrame, periods: pd.DataFrame, wanted: pd.Index, table: Table
) -> tuple[pd.DataFrame, int | None]:
    """The new cases in all the ``periods``, and the position of any opening backlog."""
    counts = pd.DataFrame(np.nan, periods.index, series_names(entries, len(periods)))
    reported = entries.dropna(subset="value")
    for name, series in reported.groupby("series", sort=False):
        counts[name] = new_cases(one_total(series, periods, table.notes), periods, wanted, table)
    opening = reported["position"].min()
    if opening not in wanted:
        return counts, None
    table.notes.append("The first period holds all the cases up to its end.")
    daily = counts.div(periods["days"], axis=0)
    if not (daily > daily.shift(-1)).loc[opening].any():
        return counts, None
    table.notes.append("That backlog is counted here, but left out of estimates of R.")
    return counts, opening
