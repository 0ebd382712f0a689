"""Keep the rows and the columns that were asked for."""

import re
from collections.abc import Callable
from difflib import get_close_matches

import pandas as pd

from ..shared.cells import is_any_total, names_cases_alone
from ..shared.request import Misfit, Refusal, listing
from ..shared.vocabulary import fold, mentions, plain, says, without_footnote, words
from .numbers import read_numbers
from .table import Table
from .totals import false_totals

# In a line list, a column with more values than this may be personal, so none of them is shown.
_MOST_CATEGORIES = 20
_AGE_BAND = rf"\b\d\d?( ?(-|{words('range_links')}) ?| )\d\d?\b|(<|>|{words('under')}) ?\d|\d ?\+"


def select_rows(table: Table) -> pd.DataFrame:
    """The rows that `where` asks for. TABNET's `355030 SAO PAULO` answers to either half."""
    rows = table.cells
    for name, wanted in table.request.where.items():
        column = rows[table.named(name, "--where")]
        spellings: dict[str, list[str]] = {}
        for cell in column.unique():
            coded = re.fullmatch(r"(\d{2,}) (\D+)", plain(cell))
            for spelling in (plain(cell), *(coded.groups() if coded else ())):
                spellings.setdefault(spelling, []).append(cell)
        for value in wanted:
            if plain(value) in spellings:
                continue
            if table.request.line_list and len(spellings) > min(_MOST_CATEGORIES, len(column) / 2):
                raise Refusal(f"No row has {name} = {value!r}; check the spelling in --where.")
            near = [spellings[s][0] for s in get_close_matches(plain(value), spellings, 5, 0)]
            raise Refusal(f"No row has {name} = {value!r}; --where can take {listing(near)}.")
        rows = rows[column.isin([cell for value in wanted for cell in spellings[plain(value)]])]
    return rows


def one_spelling(labels: "pd.Series[str]", form: Callable[[str], str] = plain) -> "pd.Series[str]":
    """Labels that have the same `form` become one."""
    distinct = pd.Series(labels.unique())
    same = distinct.map(form)
    first = distinct.map(without_footnote).groupby(same).transform("first")
    names = first.where(same.duplicated(keep=False), distinct)
    return labels.map(dict(zip(distinct, names, strict=True)))


def series_labels(rows: pd.DataFrame, name: str, table: Table) -> "pd.Series[str]":
    """The labels for ``--by``. Two spellings that each have a row for one period are two things.

    So are Ipirá and Ipira, except in running totals: one that is split is counted twice.
    """
    labels = one_spelling(rows[name], plain if table.request.cumulative else _with_accents)
    written = rows[name]
    if table.request.add:  # The rows may be parts of one place, so only accents make another.
        has_other_accents = written.map(without_footnote).str.lower() != labels.str.lower()
        written = written.where(has_other_accents, labels)
    slots = rows[list(table.down)].assign(**{name: labels})
    repeated = slots.duplicated() & ~slots.assign(written=written).duplicated()
    labels = labels.mask(labels.isin(labels[repeated]), written)
    spellings = rows[name].groupby(labels).nunique()
    if len(joined := spellings.index[spellings > 1]):
        table.notes.append(f"The several spellings of {listing(joined, 5)} are taken as one.")
    distinct = pd.Series(labels.unique())
    if len(alike := distinct[distinct.map(plain).duplicated(keep=False)]):
        table.notes.append(f"{listing(alike, 6)} are kept apart, though spelled almost alike.")
    return labels


def _with_accents(label: str) -> str:
    return without_footnote(label).lower().replace("_", " ").strip(" .")


def count_columns(table: Table) -> list[str]:
    request = table.request
    if table.across:
        if request.column:
            raise Refusal("The periods run across this file; use --where or --by, not --column.")
        return list(table.across)
    taken = {fold(name) for name in [*request.where, *table.down, request.by or ""]}
    names = [name for name in table.numeric if fold(name) not in taken]
    if list(request.column) == ["*"]:
        chosen = _all_but_totals(names, table)
    elif request.column:
        chosen = list(dict.fromkeys(table.named(name, "--column") for name in request.column))
    else:
        chosen = _likely_counts(names, table)
    if not chosen:
        raise Misfit(
            f"None of {listing(table.cells)} looks like counts of cases; name one with --column."
        )
    if len(chosen) > 1 and request.by:
        raise Refusal("--by takes one column of counts; name it with --column.")
    for name in chosen:
        if not request.counts and mentions("running_total", name):
            raise Refusal(f"Say whether {name!r} is a running total: --counts cumulative|new.")
    note = f"The counts are under {listing(chosen)}"
    if others := [name for name in names if name not in chosen]:
        note += f", not {listing(others, 5)}"
    table.notes.append(f"{note}.")
    return chosen


def _all_but_totals(names: list[str], table: Table) -> list[str]:
    parts = [n for n in names if may_count_cases(n) and not mentions("running_total", n)]
    series = read_numbers(table.cells[parts], table).values.T
    is_a_place = false_totals(series, series.index.to_frame(), series[[]], table).any(axis=1)
    return [name for name in names if is_a_place.get(name) or not is_any_total(name)] or names


def may_count_cases(heading: str) -> bool:
    if mentions("cases", heading):
        return True
    return not (mentions("not_cases", heading) or numbers_are_labels(heading))


def numbers_are_labels(heading: str) -> bool:
    """As under `Age` or `Code`, but not `Age 0-4`, `Measles, all ages` or `Confirmed (by code)`."""
    if names_cases_alone(heading.partition("(")[0]):
        return False
    counts_an_age_group = re.search(_AGE_BAND, fold(heading)) or mentions("total", heading)
    return mentions("codes", heading) or (mentions("age", heading) and not counts_an_age_group)


def _likely_counts(names: list[str], table: Table) -> list[str]:
    """The column called cases, or else Total, or else the only one that may hold cases."""
    called_cases = [name for name in names if says("cases", name.partition(" (repeated")[0])]
    called_cases = [n for n in called_cases if n == without_footnote(n)] or called_cases
    called_total = [name for name in names if says("total", name)]
    possible = [name for name in names if may_count_cases(name)]
    likely = [name for name in possible if not _numbers_rows(name, table)]
    chosen = called_cases or called_total or likely or possible
    if len(chosen) > 1:
        raise Misfit(f"Choose the counts among {listing(names, 30)} with --column.")
    return chosen


def _numbers_rows(name: str, table: Table) -> bool:
    """Whether it is a first column with no heading, beside headed ones or in rising order."""
    if name != "column 1":
        return False
    numbers = pd.to_numeric(table.cells[name], errors="coerce").dropna()
    return bool(table.lower_names) or (numbers.is_monotonic_increasing and numbers.is_unique)
