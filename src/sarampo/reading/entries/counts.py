"""List the chosen counts one by one, each with the period that its labels give.

The list is a DataFrame. ``line`` and ``column`` say where a count stands, ``label`` is its period
as written and ``stamp`` as understood, and ``series`` is the column of the result to which it
belongs. ``value`` is the count. ``flaw`` is a message if the entry cannot be used, and else empty.
``assumed`` marks a zero that stands for a blank or a dash.
"""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..periods.calendars import NO_PERIODS
from ..periods.seasons import with_calendar_years
from ..shared.cells import is_any_total, is_blank, is_dash, is_unknown_period
from ..shared.request import Misfit, Refusal, listing
from ..shared.stamps import Stamp, stamp, unit_of
from ..shared.vocabulary import plain
from ..shared.window import is_clearly_outside
from ..tables.numbers import Numbers, read_numbers
from ..tables.selection import count_columns, select_rows, series_labels
from ..tables.table import Table
from ..tables.totals import check_total_column, without_totals

NO_TIME_AXIS = "The table has no time axis"


def list_entries(table: Table) -> pd.DataFrame:
    if not (table.down or table.across or table.request.period):
        raise Misfit(NO_PERIODS)
    columns = count_columns(table)
    selected = select_rows(table)
    if not (table.down or table.across):
        _check_undated_rows(selected, columns, table)
    numbers = read_numbers(selected[columns], table)
    table.flaws |= check_total_column(numbers.values, table)
    rows = without_totals(numbers.values, table)
    _name_those_set_aside(selected.drop(index=rows.index), table)
    if any(map(is_dash, numbers.assumed)) and not (table.request.absent or table.tabnet):
        table.notes.append("A dash is read as zero; --absent missing changes that.")
    _note_blanks(rows[columns], numbers.values, table)

    unselected = read_numbers(table.cells[columns].drop(index=selected.index), table).values
    table.balance.other_rows = _cases_in(unselected, table)
    table.balance.totals = _cases_in(numbers.values.drop(index=rows.index), table)
    # A running total is counted once its strands are known.
    chosen = 0 if table.request.cumulative else numbers.values.loc[rows.index].sum().sum()
    table.balance.held = table.balance.other_rows + table.balance.totals + chosen

    entries = _one_for_each_count(rows, numbers, table)
    if entries["stamp"].isna().all() and not any(map(unit_of, table.down)):
        raise Misfit(
            f"{NO_TIME_AXIS}: no heading is a period, and nor is any label under "
            f"{listing(table.down)}; export cases by period, such as 2019-03-31 or Mar 2019."
        )
    entries = _set_aside_unreadable(entries, table)
    if entries.empty:
        raise Misfit("The file has no counts with a period; give a table of cases over time.")
    return _years_or_finer(entries, table)


def set_aside(entries: pd.DataFrame, table: Table) -> float:
    """The cases in entries that are not used. Those of a running total are yet to be ``held``."""
    if not table.request.cumulative:
        return float(entries["value"].sum())
    cases = float(entries.groupby("series")["value"].max().sum())
    table.balance.held += cases
    return cases


def _check_undated_rows(rows: pd.DataFrame, columns: list[str], table: Table) -> None:
    """With no time axis each row is the next period, so no two rows can be summed."""
    others = rows.drop(
        columns=[*columns, *([table.named(table.request.by, "--by")] if table.request.by else [])]
    )
    varying = [name for name in others.columns if others[name].map(plain).nunique() > 1]
    would_sum_rows = len(columns) == 1 or not set(varying).isdisjoint(table.keys)
    if table.other_times or (table.request.add and varying and would_sum_rows):
        raise Misfit(
            f"{NO_TIME_AXIS}, so nothing says which rows share a period; the other columns are "
            f"{listing(others)}."
        )


def _name_those_set_aside(rows: pd.DataFrame, table: Table) -> None:
    labels = rows[[*table.keys, *table.down]].to_numpy()
    names = [next(filter(is_any_total, row), next(filter(None, row), "")) for row in labels]
    if names:
        table.notes.append(f"Set aside, so that no case counts twice: {listing(names, 6)}.")


def _note_blanks(cells: pd.DataFrame, values: pd.DataFrame, table: Table) -> None:
    """A file that has many blanks and never writes a zero probably means zero by them."""
    request = table.request
    blanks = cells.map(is_blank).to_numpy().sum()
    are_many = blanks >= max(3, cells.size / 10)
    if are_many and not (request.blank or request.cumulative or (values == 0).any(axis=None)):
        table.notes.append(
            f"{blanks:,} counts are blank and none is 0; if blanks are zeros, give --blank zero."
        )


def _cases_in(values: pd.DataFrame, table: Table) -> float:
    """The sum of some rows, or of the highest value of each running total among them."""
    if not table.request.cumulative:
        return float(values.sum().sum())
    if table.across:
        return float(values.max(axis=1).sum())
    rows = table.cells.loc[values.index]
    names = [table.named(name, "--where") for name in table.request.where]
    for name in sorted(table.keys, key=lambda name: rows[name].nunique()):
        if table.down and rows.duplicated([*table.down, *names]).any():
            names.append(name)
    labels = [rows[name] for name in names]
    return float(values.groupby(labels or np.zeros(len(values))).max().sum().sum())


def _one_for_each_count(rows: pd.DataFrame, numbers: Numbers, table: Table) -> pd.DataFrame:
    columns = list(numbers.values.columns)
    series = pd.Series("cases", rows.index)
    if table.request.by:
        series = series_labels(rows, table.named(table.request.by, "--by"), table)
    labels, units = _row_labels(rows, series, table)
    row = np.repeat(np.arange(len(rows)), len(columns))
    entries = pd.DataFrame(
        {"line": rows.index[row], "column": np.tile(np.array(columns, dtype=object), len(rows))}
    )
    entries["value"] = numbers.values.loc[rows.index].to_numpy().ravel()
    columns_are_series = len(columns) > 1 and not table.across
    entries["series"] = entries["column"] if columns_are_series else series.to_numpy()[row]

    if table.across:
        parts = [(*labels[i], name) for i, name in zip(row, entries["column"], strict=True)]
        stamps = {p: _merge(p, [*units, table.across[p[-1]]]) for p in set(parts)}
    else:
        parts = [labels[i] for i in row]
        stamps = {p: _merge(p, units) for p in set(parts)}
    entries["label"] = [" ".join(p) for p in parts]
    entries["stamp"] = pd.Series([stamps[p] for p in parts], dtype=object)

    flaws = [table.flaws.get(line, "") for line in entries["line"]]
    cells = rows[columns].to_numpy().ravel()
    for i in np.flatnonzero(pd.Series(cells).isin(numbers.flaws)):
        line, name = rows.index[row[i]], columns[i % len(columns)]
        flaws[i] = f"Line {line}: {cells[i][:60]!r} under {name!r} {numbers.flaws[cells[i]]}."
    return entries.assign(flaw=flaws, assumed=pd.Series(cells).isin(numbers.assumed))


def _row_labels(
    rows: pd.DataFrame, series: "pd.Series[str]", table: Table
) -> tuple[list[tuple[str, ...]], list[str]]:
    """Each row's cells that name its period, and their units. Undated rows are numbered."""
    if not table.down and not table.across:
        return [(str(place + 1),) for place in rows.groupby(series).cumcount()], ["index"]
    labels, units = with_calendar_years(rows[list(table.down)].copy(), table.down, table.notes)
    if "year" in units and len(units) > 1:  # A year may be written once, beside its first row.
        name = labels.columns[units.index("year")]
        labels[name] = labels[name].mask(labels[name] == "").ffill().fillna("")
    return list(map(tuple, labels.to_numpy().tolist())), units


def _merge(labels: Sequence[str], units: Sequence[str]) -> Stamp | None:
    """Join the parts of a period, such as a year and a month from two columns."""
    found = [stamp(label, unit) for label, unit in zip(labels, units, strict=True)]
    if len(found) == 1 or None in found:
        return found[0] if all(found) else None
    parts = {part.unit: part for part in found if part}
    year = max(part.year for part in parts.values())
    if "year" in parts and not year:
        return None
    if "month" in parts and parts["month"].number > 12:  # A season, such as 2023/24.
        return None
    if "month" in parts and "day" in parts:
        return Stamp("date", year, parts["month"].number, parts["day"].number)
    order = ("date", "either", "decimal", "week", "fortnight", "month", "day", "index", "year")
    finest = next(parts[unit] for unit in order if unit in parts)
    return finest._replace(year=finest.year or year)


def _set_aside_unreadable(entries: pd.DataFrame, table: Table) -> pd.DataFrame:
    """A label that cannot be read is an error, unless it is clearly outside the dates."""
    unreadable = entries[entries["stamp"].isna()]
    unknown = unreadable["label"].map(is_unknown_period).astype(bool)
    if undated := set_aside(unreadable[unknown], table):
        table.notes.append(f"Left out {undated:,.0f} cases whose period is unknown.")
    table.balance.undated += undated
    lost = unreadable[~unknown & (unreadable["value"].notna() | (unreadable["flaw"] != ""))]
    before, after = entries["stamp"].ffill(), entries["stamp"].bfill()
    for i, line, label in zip(lost.index, lost["line"], lost["label"], strict=True):
        neighbours = [before[i], after[i]]
        years = [s for word in label.split() if (s := stamp(word)) and s.unit == "year"]
        if any(is_clearly_outside(s, table.request, table.weeks) for s in (years, neighbours)):
            continue
        if re.fullmatch(r"\d{6}", label):
            raise Refusal(
                f"Line {line}: {label!r} may be a week or a month; give --period week|month."
            )
        raise Misfit(
            f"Line {line}: cannot read {label[:60]!r} as a period; write it like "
            "2019-03-31, Mar 2019 or 2019-W13."
        )
    table.balance.outside_dates += set_aside(lost, table)
    return entries.drop(index=unreadable.index)


def _years_or_finer(entries: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Where a file has rows for years and for months or weeks, keep one kind."""
    request = table.request
    yearly = entries["stamp"].map(lambda s: s.unit == "year").astype(bool)
    if yearly.all() or not yearly.any():
        return entries
    if request.period == "year":
        table.balance.other_rows += set_aside(entries[~yearly], table)
        return entries[yearly]
    # A year also serves as a heading for the rows below it.
    heading = entries["stamp"].map(lambda s: s.year).where(yearly).ffill().fillna(0)
    stamps = [
        s._replace(year=s.year or int(y)) for s, y in zip(entries["stamp"], heading, strict=True)
    ]
    entries = entries.assign(stamp=pd.Series(stamps, entries.index, dtype=object))
    years = entries["stamp"].map(lambda s: s.year)
    alone = yearly & ~years.isin(years[~yearly]) & (entries["value"] > 0)
    wanted = [s.year for s in entries["stamp"][alone] if not is_clearly_outside([s], request, None)]
    if wanted and not request.period:
        finer = entries["stamp"][~yearly].iloc[0].unit
        finer = finer if finer in ("week", "month") else "day"
        raise Refusal(
            f"The file has yearly rows beside finer ones, and {wanted[0]} has only its yearly row; "
            f"choose with --period year|{finer}."
        )
    table.notes.append("Rows that name only a year are headings or subtotals.")
    table.balance.other_rows += set_aside(entries[alone], table)
    table.balance.totals += set_aside(entries[yearly & ~alone], table)
    return entries[~yearly]
