"""Find what each column of the table holds. A heading is evidence, but the cells must agree."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..shared.cells import age_span, is_any_total, is_unknown_period, kind
from ..shared.request import Refusal, listing
from ..shared.stamps import stamp, unit_of
from ..shared.vocabulary import fold, mentions, plain, says
from .table import SAMPLE, Table, successive
from .time_columns import choose_time_columns

_MOST_IN_A_YEAR = {"week": 53, "fortnight": 27, "month": 12}


def find_layout(table: Table) -> None:
    """Tell the columns of periods from those of counts and of labels."""
    cells = table.cells
    for name in cells.columns:
        if mentions("age", name):
            cells[name] = cells[name].map(_mended_ages(cells[name].unique(), table.notes))
    units = _sort_columns(table)
    for name in [name for name in units if _holds_counts_after_all(cells, name, units)]:
        del units[name]
        table.numeric = [other for other in cells.columns if other in (name, *table.numeric)]
    table.down = choose_time_columns(table, units)
    table.other_times = [name for name in units if name not in table.down]
    for name in table.keys:  # A DataFrame's missing label answers to NA.
        cells[name] = cells[name].mask(cells[name] == "<NA>", "NA")
    _fill_merged_labels(table)
    table.across = _headings_in_time(table)
    if table.across:
        table.numeric = [name for name in table.numeric if name not in table.across]
        return
    table.down = table.down or _unreadable_labels(table)
    table.keys = [name for name in table.keys if name not in table.down]
    mended = _mended_ages(table.numeric, table.notes)
    table.cells, table.numeric = cells.rename(columns=mended), list(mended.values())


def _sort_columns(table: Table) -> dict[str, str]:
    """List the table's columns of numbers and of text, and return the others with their units."""
    cells, asked_for = table.cells, set(map(fold, table.request.column))
    # Under `This week`, `Confirmed` is still a count.
    qualified = {
        name
        for lower, name in table.lower_names.items()
        if name != lower and not (unit_of(lower) or stamp(name))
    }
    units = {}
    for name in cells.columns:
        values = [v for v in cells[name].unique()[:SAMPLE] if kind(v) and not is_any_total(v)]
        has_towns = not unit_of(name) and _months_are_towns(values)
        tally = Counter(map(kind, values))
        if has_towns:
            tally["text"] += tally.pop("time")
        usual = max(("count", "time", "text"), key=tally.__getitem__) if values else ""
        holds_counts = fold(name) in asked_for or says("cases", name) or stamp(name, "index")
        unit = "" if holds_counts or name in qualified else _unit(name, values, table)
        if usual == "time" or (unit and (usual == "count" or tally["time"])):
            units[name] = unit or table.request.period or ""
        elif usual == "count" or holds_counts:
            table.numeric.append(name)
        else:
            table.keys.append(name)
    return units


def _months_are_towns(labels: Iterable[str]) -> bool:
    """`Mayo` is a month only beside other months."""
    periods = [label for label in labels if kind(label) == "time"]
    return len(periods) == 1 and says("also_towns", periods[0])


def _unit(heading: str, values: list[str], table: Table) -> str:
    """The unit of time of a column's bare numbers, if it has one."""
    unit = unit_of(heading)
    is_a_year = [bool(re.fullmatch(r"\d{4}", value) and stamp(value)) for value in values]
    if heading == table.cells.columns[0] and not unit and all(is_a_year) and successive(values):
        return "year"
    if not unit or not values:
        return unit
    endings = {plain(value)[-3:] for value in values}
    if unit == "month" and (endings == {" 01"} or " 31" in endings):
        return "date"  # `Jan 24` ends in its year, but `Jan 01, Feb 01` and `Jan 31` are days.
    has_fractions = any(re.search(r"[.,]\d*[1-9]", value) for value in values)
    if has_fractions and _is_year_dot_number(heading, values, unit):
        return unit
    if has_fractions and all(stamp(value, "decimal") for value in values):
        return "decimal"
    if unit == "index" and any(is_a_year) and all(map(stamp, values)):
        return "year"
    if unit in ("index", "date") and all(len(value) == 6 for value in values):
        return table.request.period or "date"  # 201901 may be a month or a week.
    if unit != "index" and all(re.fullmatch(r"[2-6]\d{4}", value) for value in values):
        return "date"  # A spreadsheet's serial numbers.
    return unit


def _is_year_dot_number(heading: str, values: list[str], unit: str) -> bool:
    """Whether `2025.02` is the second week or month, and not a fiftieth of the year."""
    if unit not in ("week", "month"):
        return False
    if not all(re.fullmatch(r"\d{4}\.\d\d?", value) for value in values):
        return False
    numbers = sorted({int(value[5:].ljust(2, "0")) for value in values})
    if numbers[0] < 1 or numbers[-1] > _MOST_IN_A_YEAR[unit]:
        return False
    if (np.diff(numbers) == 1).sum() < len(numbers) / 2:
        raise Refusal(
            f"{values[0]!r} under {heading!r} may be a year and a {unit}, or a decimal year; "
            f"write it like {values[0].replace('.', '-')}, or rename the column 'time'."
        )
    return True


def _holds_counts_after_all(cells: pd.DataFrame, name: str, units: dict[str, str]) -> bool:
    """Beside a column of years, `SE` may be the week, or the cases of the state of Sergipe."""
    years = [other for other, unit in units.items() if unit == "year"]
    values = [v for v in cells[name].unique() if kind(v)]
    if units[name] not in _MOST_IN_A_YEAR or not years or "time" in map(kind, values):
        return False
    has_one_row_a_year = len(cells) > 2 and cells[years[0]].is_unique and cells[years[0]].all()
    has_cases_elsewhere = any(says("cases", other) for other in cells.columns)
    if len(name) <= 3 and has_one_row_a_year and not has_cases_elsewhere:
        return True
    numbers = sorted({int(value) for value in values if value.isdecimal() and len(value) < 6})
    beyond = [n for n in numbers if not 1 <= n <= _MOST_IN_A_YEAR[units[name]]]
    return len(beyond) > len(numbers) / 5 and len(set(np.diff(numbers))) > 1


def _fill_merged_labels(table: Table) -> None:
    """A place may be written once, beside its first row, as merged cells leave it."""
    cells, down, keys = table.cells, table.down, table.keys
    sparse = [name for name in keys if cells[name].iloc[0] and (cells[name] == "").mean() >= 0.5]
    if not sparse:
        return
    labels = cells[[*down, *keys]]
    is_a_total = labels.map(is_any_total).any(axis=1) | (labels == "").all(axis=1)
    filled = cells[sparse].mask(cells[sparse] == "").ffill()[~is_a_total]
    before = labels[~is_a_total]
    after = before.drop(columns=sparse).join(filled)
    tells_rows_apart = bool(down) and before.duplicated().any() and not after.duplicated().any()
    written = cells[sparse[0]][cells[sparse[0]] != ""]
    heads_groups = sparse[0] == cells.columns[0] and len(written) > 1 and written.is_unique
    # But two provinces of one country, above countries that have none, head no groups.
    others = before.drop(columns=sparse)
    is_a_part = (others == others.shift()).all(axis=1) & (before[sparse[0]] != "")
    heads_groups &= others.empty or not is_a_part.any()
    # Nor do remarks on some of the periods.
    heads_groups &= not down or bool(before.duplicated(list(down)).any())
    if tells_rows_apart or heads_groups:
        merged = sparse if tells_rows_apart else sparse[:1]
        cells.loc[filled.index, merged] = filled[merged]
        table.notes.append(f"An empty cell under {listing(merged)} repeats the label above it.")


def _unreadable_labels(table: Table) -> dict[str, str]:
    """A column that names each row unreadably. Such rows must not pass for undated ones."""
    selected_by = [table.named(name, "--where") for name in table.request.where]
    candidates = [name for name in table.keys if name not in selected_by]
    named = [name for name in candidates if unit_of(name) and table.cells[name].any()]
    unique = [
        name for name in candidates if table.cells[name].all() and table.cells[name].is_unique
    ]
    return dict.fromkeys((named + unique)[:1], "")


def _headings_in_time(table: Table) -> dict[str, str]:
    """The columns that are periods, if time runs across the table."""
    request = table.request
    cells, down, numeric = table.cells, table.down, table.numeric
    corner = "" if down else unit_of(cells.columns[0])
    unit = request.period or corner or ("index" if sum(map(str.isdecimal, numeric)) > 1 else "")
    units = {name: "" if len(name) == 4 else unit for name in numeric}  # 2019 is always a year.
    across = {name: s for name in numeric if (s := stamp(name, units[name]))}
    places = [name for name in numeric if name not in across and not is_any_total(name)]
    if not across or any(map(age_span, numeric)) or (places and _months_are_towns(across)):
        return {}
    if down:  # Both directions can be time only if one has years and the other months or weeks.
        rows = [s for name in down for cell in cells[name][:50] if (s := stamp(cell, down[name]))]
        years = [all(s.unit == "year" for s in side) for side in (rows, across.values())]
        if years[0] == years[1] or any(
            s.year and s.unit != "year" for s in [*rows, *across.values()]
        ):
            return {}
    found = [i for i, name in enumerate(numeric) if name in across]
    for i, name in enumerate(numeric):
        if i > found[0] and not (name in across or is_any_total(name) or is_unknown_period(name)):
            if i < found[-1] or "(repeated" in name:
                raise Refusal(f"The heading {name!r} is not a period of its own; mend it.")
            table.notes.append(f"Left out the column {name!r}, which names no period.")
    return {name: units[name] for name in numeric if name in across or is_unknown_period(name)}


def _mended_ages(labels: Iterable[str], notes: list[str]) -> dict[str, str]:
    """Undo a spreadsheet's reading of age groups as dates: `01-Apr` was 1-4, `Oct-14` 10-14."""
    mended = {label: label for label in labels}
    for label in mended:
        s = stamp(label) if kind(label) == "time" else None
        if s and not s.last and (s.day or (s.unit == "month" and s.year)):
            has_year = not s.day or (s.day == 1 and s.number >= 10 and s.year)
            ages = "{}-{}".format(*sorted([s.number, s.year % 100 if has_year else s.day]))
            if ages not in mended.values():
                mended[label] = ages
                notes.append(f"Read {label!r} as the age group {ages}, mistaken for a date.")
    return mended
