"""Find time in a column of labels, where a sum would pool several periods into one."""

import re
from collections.abc import Iterator

import pandas as pd

from ..shared.cells import kind
from ..shared.request import listing
from ..shared.stamps import stamp, unit_of
from ..shared.vocabulary import mentions
from ..shared.window import rough_day
from ..tables.table import SAMPLE, Table, successive
from .findings import SLOT, Finding

# A year, a day and month, or a quarter; an age group such as 1-4 is none of them.
_TIME_IN_A_LABEL = re.compile(r"(?<!\d)(1[6-9]|20)\d\d(?!\d)|\d/\d|^[QT][1-4]$")
# Under any heading, this many numbers from 1 in each year may be its quarters, months or weeks.
_FEWEST_PARTS_OF_A_YEAR = 4
# New cases seldom rise so many times, and never fall.
_FEWEST_RISES = 6


def find_time(
    name: str, entries: pd.DataFrame, labels: pd.DataFrame, table: Table
) -> Finding | None:
    """Whether the column ``name``, one of the entries' ``labels``, holds periods."""
    values = [value for value in table.cells[name][entries["line"]].unique()[:SAMPLE] if value]
    has_periods = name in table.other_times and any(stamp(v, unit_of(name)) for v in values)
    if mentions("birth", name) or not (has_periods or _looks_like_time(name, values, table)):
        return None
    others = pd.concat([entries[SLOT], labels.drop(columns=name).add_prefix(" ")], axis=1)
    if name not in table.numeric and not others.duplicated().any():
        return None  # Other labels tell the rows apart, and this is a remark on each.
    text = f"The column {name!r} ({listing(values, 3)}) looks like time"
    if has_periods:
        return Finding(f"{text} (--time can make it the axis)")
    has_numbers = any(re.search(r"\d|\b[IV]+\b", value) for value in values)
    may_divide_years = set(table.down.values()) == {"year"} and unit_of(name) != "year"
    if may_divide_years and _are_parts_of_a_year(name, values):
        return Finding(f"{text} (--time with the column of years sums each year)")
    # Beside dates of its own, `2019-A` or `Year 7` is more likely a group.
    is_a_doubt = entries["start"].notna().all() and not (may_divide_years and has_numbers)
    return Finding(text, bool(is_a_doubt))


def find_constant_year(summed: list[str], table: Table) -> Iterator[Finding]:
    """A constant year is no time axis: the months beside it may be in an unknown language."""
    year, has_years_only = table.time_headings, list(table.down.values()) == ["year"]
    is_constant = has_years_only and not table.across and len(set(table.cells[year]) - {""}) == 1
    are_groups = all(any(mentions(t, name) for t in ("places", "age", "sex")) for name in summed)
    if is_constant and not (are_groups or table.request.time or table.request.start):
        yield Finding(
            f"Every row has the same {year!r} (name the columns of periods, each with --time, "
            "or that one alone to sum the whole year)"
        )


def divides_the_periods(name: str, entries: pd.DataFrame, table: Table) -> bool:
    """Whether the column only says when, within its period, each row's new cases fell."""
    is_a_snapshot = table.request.cumulative or mentions("provenance", name)
    if is_a_snapshot or entries["start"].isna().any():
        return False
    cells = table.cells[name][entries["line"]].set_axis(entries.index)
    stamps = {cell: stamp(cell, unit_of(name)) for cell in cells.unique()}
    dates = {cell: s for cell, s in stamps.items() if s and s.year and s.day}
    if len(dates) == len(stamps):
        for reading in dates, {cell: s.swapped() for cell, s in dates.items()}:
            days = pd.to_datetime(cells.map({c: rough_day(s, None) for c, s in reading.items()}))
            if (days - entries["start"]).dt.days.between(0, entries["days"] - 1).all():
                return True
    # Months, weeks and quarters are summed into years only for someone who has asked for years.
    years_are_asked_for = bool(table.request.time) and (entries["days"] >= 365).all()
    return bool(years_are_asked_for and _are_parts_of_a_year(name, list(stamps)))


def find_running_total(name: str, grid: pd.DataFrame) -> Iterator[Finding]:
    """A running total down the rows of ``grid``, which are the periods' parts."""
    steps = grid.mask(grid == 0).ffill().diff()
    if not (steps < 0).any(axis=None) and (steps > 0).sum().sum() >= _FEWEST_RISES:
        yield Finding(
            f"The counts only rise with {name!r}, like a running total (--counts new denies that)"
        )


def _looks_like_time(name: str, values: list[str], table: Table) -> bool:
    if any(mentions(topic, name) for topic in ("age", "sex", "codes", "places")):
        return False
    if name in table.numeric and set(table.down.values()) == {"year"}:
        return _are_parts_of_a_year(name, values)
    has_digits = any(re.search(r"\d", value) for value in values)
    if unit_of(name) == "date" and not has_digits:  # `Data` is also English.
        return False
    divides_years = mentions("quarter", name) and set(table.down.values()) <= {"year"}
    timely = sum(kind(v) == "time" or bool(_TIME_IN_A_LABEL.search(v)) for v in values)
    return unit_of(name) not in ("", "index") or divides_years or timely > len(values) / 2


def _are_parts_of_a_year(name: str, values: list[str]) -> bool:
    """Whether every label is a quarter, a month or a week."""
    if all(value.isdecimal() for value in values):
        topics = ("quarter", "month", "fortnight", "week", "epidemiological_weeks")
        by_heading = any(mentions(topic, name) for topic in topics) and not mentions("age", name)
        numbers = sorted(values, key=int)
        is_a_run = successive(numbers) and numbers[0] != "0"
        return by_heading or (is_a_run and len(values) >= _FEWEST_PARTS_OF_A_YEAR)
    stamps = [stamp(value) for value in values]
    are_quarters = all(re.fullmatch(r"[QT][1-4]|I{1,3}|IV", value) for value in values)
    return are_quarters or all(s and s.unit in ("month", "week") and not s.year for s in stamps)
