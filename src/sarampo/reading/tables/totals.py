"""Check a file's own totals, and see that no case is counted twice."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..shared.cells import is_any_total
from ..shared.request import Refusal
from ..shared.stamps import stamp
from ..shared.vocabulary import fold, mentions, says, without_footnote, words
from .numbers import read_numbers
from .table import Table

# A total has at least this share of the cases in the rows beside it.
NEARLY_ALL = 0.95
_AGREE = "The counts add up to the file's own totals."


def check_total_column(values: pd.DataFrame, table: Table) -> dict[int, str]:
    """A message for each line whose Total is not the sum of the periods or groups beside it."""
    rows = table.cells.loc[values.index]
    flaws: dict[int, str] = {}
    # A total with a footnote may differ from the sum for the reason given there.
    unmarked = [name for name in table.numeric if name == without_footnote(name)]
    for name in (name for name in unmarked if says("total", name)):
        if table.across:
            total = read_numbers(rows[[*values, name]], table).values[name]
            wrong = _mismatches(total, values.sum(axis=1, skipna=False), "mend it", table)
            _judge_total_over_time(wrong, table)
        elif list(values) == [name] and not table.request.column:
            others = [other for other in table.numeric if not is_any_total(other)]
            if all(mentions("not_cases", other) for other in others):
                continue
            parts = read_numbers(rows[others], table).values
            sums = parts.sum(axis=1, min_count=max(len(others), 1))
            flaws |= _mismatches(values[name], sums, "choose the counts with --column", table)
    return flaws


def without_totals(values: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Check the rows of totals; return the totals over places or else the parts, never both."""
    rows = table.cells.loc[values.index]
    chosen = {fold(name) for name in table.request.where}
    labels = rows[[name for name in [*table.down, *table.keys] if fold(name) not in chosen]]
    is_total = labels.map(is_any_total).astype(bool)
    keys = [name for name in table.keys if name in is_total]
    is_total[keys] &= ~false_totals(values, labels[keys], rows[list(table.down)], table)
    is_total = is_total.loc[:, ~is_total.all()]
    units = rows[[]].copy()  # The unit of each label of time, or "" where it names no period.
    for name, unit in table.down.items():
        units[name] = [s.unit if (s := stamp(cell, unit)) else "" for cell in rows[name]]
    # TABNET puts a region over its states, marked "..", and a year over its months.
    indented = rows.iloc[:, 0].str.startswith("..")
    regions = ~indented & indented.shift(-1, fill_value=False) & (rows.columns[0] in table.keys)
    years = (units == "year").all(axis=1) & bool((~units.isin(["year", ""])).any(axis=None))
    grand = is_total.any(axis=1) & ((units == "").any(axis=1) | (not table.down))
    if grand.any():
        _check_total_rows(values[grand], values[~is_total.any(axis=1) & ~regions & ~years], table)
    rows = rows[~regions & ~(grand & bool(table.down))]
    if table.down and not rows.duplicated(list(table.down)).any():
        return rows
    for name in (name for name in table.keys if name in is_total):
        whole = rows[name].map(lambda cell: says("total", cell)) & is_total[name][rows.index]
        if fold(name) != fold(table.request.by or "") and whole.any():
            table.notes.append(f"Took the rows where {name!r} is {rows[name][whole].iloc[0]!r}.")
            parts = values.loc[rows.index[~is_total[name][rows.index]]]
            groupings = [list(table.down), *([key] for key in table.keys if key != name)]
            missed = _in_no_total(rows, values.loc[rows.index[whole]], parts, groupings)
            rows = rows[whole | rows.index.isin(missed)]
        else:
            rows = rows[~is_total[name][rows.index]]
    return rows


def false_totals(
    values: pd.DataFrame, labels: pd.DataFrame, periods: pd.DataFrame, table: Table
) -> pd.DataFrame:
    """Where ``labels`` such as `Total Care` or `Suma` name a place, since they are no sum."""
    is_doubtful = labels.map(_may_be_a_place).astype(bool)
    if not is_doubtful.any(axis=None):
        return is_doubtful
    names = labels.where(is_doubtful, "").max(axis=1)[is_doubtful.any(axis=1)]
    evidence = {name: np.zeros(2) for name in names.unique()}
    is_a_part = ~labels.map(is_any_total).any(axis=1)
    for _, rows in values.groupby([periods[name] for name in periods] or np.zeros(len(values))):
        parts = rows[is_a_part[rows.index]]
        for line in rows.index.intersection(names.index):
            is_native = re.fullmatch(words("total", table.language), fold(names[line]))
            evidence[names[line]] += _cases_confirmed(rows, line, parts, labels, bool(is_native))
    places = []
    for name, (confirmed, judged) in evidence.items():
        if judged / 4 < confirmed < 3 * judged / 4:
            raise Refusal(
                f"{name!r} is the sum of other rows in some periods only; mend it, or choose the "
                "rows with --where COLUMN=VALUE, once for each value to keep."
            )
        if confirmed < judged / 2:
            places.append(name)
    return is_doubtful & labels.isin(places)


def _cases_confirmed(
    rows: pd.DataFrame, line: Hashable, parts: pd.DataFrame, labels: pd.DataFrame, is_native: bool
) -> tuple[float, float]:
    """How many of a line's cases are a sum of parts of its period, and how many can be judged."""
    own, counts = rows.loc[[line]].to_numpy()[0], parts.to_numpy()
    is_before = rows.index.get_indexer(parts.index) < rows.index.get_indexer(pd.Index([line]))
    shares_a_label = labels.loc[parts.index].to_numpy() == labels.loc[[line]].to_numpy()
    # A total stands after its parts, or before them, or shares a label with them.
    runs = [counts[is_before][::-1].cumsum(axis=0), counts[~is_before].cumsum(axis=0)]
    groups = [counts[chosen].sum(axis=0) for chosen in shares_a_label.T]
    # A sum of several may lack a few cases of unknown place.
    sums = np.vstack([runs[0][1:], runs[1][1:], *groups, counts.sum(axis=0)])
    is_close = (abs(sums - own) <= (1 - NEARLY_ALL) * own) & (len(counts) > 1)
    matches = np.vstack([is_close, runs[0][:1] == own, runs[1][:1] == own])
    # In the file's own language, `Suma` may also hold many cases that no other row does.
    holds_all = is_native & (own >= counts.sum(axis=0))
    best = matches[np.argmax(matches @ np.nan_to_num(own))] | holds_all
    return own[best].sum(), np.nansum(own[best | ~np.isnan(counts).any(axis=0)])


def _may_be_a_place(label: str) -> bool:
    is_just_the_word = says("total", label) or says("subtotal", label)
    return is_any_total(label) and (not is_just_the_word or says("also_towns", label))


def _in_no_total(
    rows: pd.DataFrame, totals: pd.DataFrame, parts: pd.DataFrame, groupings: list[list[str]]
) -> list[int]:
    """The lines of cases that the totals leave out, since only some periods or places have one."""
    lines: list[int] = []
    for names in filter(None, groupings):
        group = rows.groupby(names).ngroup()
        given, sums = totals.groupby(group).sum(), parts.groupby(group).sum()
        totals_are_of_their_groups = given.any(axis=None) and given.equals(
            sums.reindex(given.index)
        )
        if totals_are_of_their_groups:
            without = sums.index[sums.any(axis=1)].difference(given.index)
            lines += parts.index[group[parts.index].isin(without)].tolist()
    return lines


def _check_total_rows(totals: pd.DataFrame, parts: pd.DataFrame, table: Table) -> None:
    sums = parts.sum(skipna=False)
    if totals.sum().equals(sums):  # Subtotals, with no grand total after them.
        totals = totals.cumsum()
    for name in totals.columns:
        wrong = _mismatches(
            totals[name].tail(1), sums[name], "mend it, or delete the totals", table
        )
        _judge_total_over_time(wrong, table)
    table.has_totals = True


def _judge_total_over_time(wrong: dict[int, str], table: Table) -> None:
    """Such a total cannot say which period is wrong, so it may be one that was not asked for."""
    if wrong and table.request.start is None and table.request.end is None:
        raise Refusal(next(iter(wrong.values())))
    if wrong:
        finding = next(iter(wrong.values())).partition(";")[0]
        table.notes.append(f"{finding}; the error may lie within the chosen dates.")
        table.notes[:] = [note for note in table.notes if note != _AGREE]


def _mismatches(
    total: "pd.Series[float]", parts: "pd.Series[float] | float", advice: str, table: Table
) -> dict[int, str]:
    excess = (total - parts).dropna()
    wrong = excess.index[excess.abs() > 1e-6]
    if len(excess) and not len(wrong):
        table.notes.append(_AGREE)
    return {
        line: f"Line {line} gives {total[line]:,.10g} as the total under {total.name!r}, but the "
        f"parts add up to {total[line] - excess[line]:,.10g}; {advice}."
        for line in wrong
    }
