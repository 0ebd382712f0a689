"""Reasons not to add up rows or columns: they are times, other measures, or the same cases."""

from collections.abc import Iterator

import pandas as pd

from ..shared.cells import is_any_total
from ..shared.request import Refusal, listing
from ..shared.vocabulary import mentions, says
from ..tables.numbers import read_numbers
from ..tables.selection import may_count_cases
from ..tables.table import Table
from .findings import Finding
from .hidden_times import divides_the_periods, find_constant_year, find_running_total, find_time
from .overlaps import find_measures, find_overlaps, find_whole


def against_rows(
    entries: pd.DataFrame, labels: pd.DataFrame, summed: list[str], table: Table
) -> Iterator[Finding]:
    """What stands against adding up these rows, over the columns in ``summed``."""
    named_one_by_one = {table.named(name, "--where") for name in table.request.where}
    for name in summed:
        grid = _by_label(entries, labels[name], table.cells[name][entries["line"]])
        are_parts = divides_the_periods(name, entries, table)
        is_trusted = are_parts or name in named_one_by_one
        if not is_trusted:
            found = find_time(name, entries, labels, table), find_measures(name, grid)
            yield from filter(None, found)
        if (whole := find_whole(grid)) is not None:
            yield Finding(f"{whole!r} includes other rows of {name!r}, which would count twice")
        if are_parts and not table.request.counts:
            yield from find_running_total(name, grid)
        for overlap in () if is_trusted else find_overlaps(name, grid):
            yield overlap._replace(text=f"In the column {name!r}, {overlap.text}")
    yield from find_constant_year(summed, table)


def against_columns(counts: pd.DataFrame, named: bool) -> Iterator[Finding]:
    """The same for columns. Those that were ``named`` one by one are trusted not to overlap."""
    names = list(map(str, counts.columns))
    for name in names:
        if not may_count_cases(name) and not mentions("age", name):
            yield Finding(f"{name!r} does not look like a count of cases")
        is_a_whole = says("total", name) or says("whole_areas", name)
        if is_a_whole and not says("also_towns", name):
            yield Finding(f"{name!r} seems to include other columns")
    if len({mentions("running_total", name) for name in names}) > 1:
        yield Finding(f"Only some of {listing(names)} are running totals")
    grid = counts.fillna(0).T
    if (whole := find_whole(grid)) is not None:
        yield Finding(f"{whole!r} is the sum of other columns")
    if not named:
        yield from find_overlaps("", grid)


def check_columns(counts: pd.DataFrame, entries: pd.DataFrame, table: Table) -> None:
    """Refuse to sum columns against any finding. A doubt is settled by naming them."""
    named = list(table.request.column) != ["*"]
    fix = "choose others" if named else "name each one to sum"
    advice = f"so --add will not sum the columns; {fix} with --column."
    if finding := next(against_columns(counts, named), None):
        raise Refusal(f"{finding.text}, {advice}")
    chosen = set(entries["column"])
    totals = [name for name in table.numeric if is_any_total(name) and name not in chosen]
    if len(totals) == 1 and not table.request.cumulative:
        total = read_numbers(table.cells.loc[entries["line"].unique(), totals], table).values
        if counts.sum().sum() > 1.01 * total.sum().sum():
            raise Refusal(f"The columns add up to more than {totals[0]!r}, {advice}")


def note_overlapping_series(counts: pd.DataFrame, table: Table) -> None:
    """Series that are kept apart are still added up in the balance, and by `sarampo cases`."""
    if any(not finding.is_a_doubt for finding in against_columns(counts, named=False)):
        table.notes.append(
            "Some series seem to include others, or to measure other things, so their sum is not "
            "the number of cases."
        )


def _by_label(
    entries: pd.DataFrame, labels: "pd.Series[str]", spelled: "pd.Series[str]"
) -> pd.DataFrame:
    """The counts with a row for each label, in the file's order, and a column for each period."""
    spelling = dict(zip(labels, spelled, strict=True))
    grid = entries["value"].groupby([labels, entries["position"]], sort=False).sum()
    return grid.unstack(fill_value=0).reindex(list(spelling)).rename(index=spelling)
