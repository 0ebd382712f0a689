"""Check the time axis against the other columns that tell the same time.

A date may be that of an export, or the last day of the week that is numbered beside it. Only the
user can say which column is right.
"""

from datetime import date, timedelta

import pandas as pd
from epiweeks import Week

from ..shared.request import Refusal, listing
from ..shared.stamps import Stamp, stamp, unit_of
from ..shared.vocabulary import mentions
from ..shared.window import rough_day
from ..tables.table import Table

# A week may be given to the month or the year of any of its days.
_SLACK = 6
_SHORTEST_MONTH = 28


def check_agreement(entries: pd.DataFrame, table: Table) -> None:
    """``entries`` come with the ``start`` and ``days`` of their periods."""
    if table.across or not table.down:
        return
    _check_last_days(entries, table)
    rivals = [] if table.request.time else table.other_times
    # Where several columns make up the axis, only the finest has dated the periods.
    parts = list(table.down) if len(table.down) > 1 else []
    for name in (name for name in rivals + parts if _tells_the_calendars_time(name, table)):
        cells = entries.assign(cell=table.cells[name][entries["line"]].to_numpy())
        for row in cells.drop_duplicates(["cell", "position"]).to_dict("records"):
            told = stamp(row["cell"], unit_of(name))
            if told and not _agrees(told, row["stamp"], row["start"], row["days"], table):
                raise Refusal(
                    f"Line {row['line']}: {row['cell']!r} under {name!r} does not fit the period "
                    f"{row['label']!r}; mend it, or name only the right ones of "
                    f"{listing([*table.down, *rivals])}, each with --time."
                )


def _tells_the_calendars_time(name: str, table: Table) -> bool:
    """Not so a code, a fiscal year, a day of the week, or the weeks of an outbreak."""
    if any(mentions(topic, name) for topic in ("birth", "codes", "provenance", "other_years")):
        return False
    has_years = "year" in map(unit_of, table.cells.columns)
    if unit_of(name) == "week" and not has_years and "1" in set(table.cells[name].iloc[[0, -1]]):
        return False
    return sum(mentions(unit, name) for unit in ("day", "week", "month")) < 2


def _agrees(told: Stamp, axis: Stamp, start: pd.Timestamp, days: int, table: Table) -> bool:
    """Whether a year, month or week fits a period. Another date may be of something else."""
    if pd.isna(start) and (axis.unit, told.unit) != ("week", "month"):
        return True
    first = rough_day(axis._replace(year=2001), None) if pd.isna(start) else start.date()
    if told.unit == "week" and days == 7:
        near = [first + timedelta(3), first + timedelta(10)]  # Spreadsheets may count one ahead.
        if mentions("beginning", table.time_headings):  # Else one behind suggests a last day.
            near.append(first - timedelta(4))  # As strftime counts, from a week 0.
    else:
        slack = _SLACK if days < _SHORTEST_MONTH and (days > 1 or told.unit != "month") else 0
        near = [first + timedelta(n) for n in range(-slack, days + slack)]
    return any(_falls_in(day, told, table.weeks) for day in near)


def _falls_in(day: date, told: Stamp, weeks: str | None) -> bool:
    if told.unit == "week" and told.number == 0:
        return day.month == 1
    if told.unit == "week":
        systems = [weeks] if weeks else ["cdc", "iso"]
        found = [Week.fromdate(day, system) for system in systems]
        return any(week.week == told.number and told.year in (0, week.year) for week in found)
    if told.unit == "month" and told.number <= 12:
        return day.month == told.number
    return told.unit != "year" or told.year in (0, day.year)


def _check_last_days(entries: pd.DataFrame, table: Table) -> None:
    """Refuse a column of last days that contradicts the length of the periods."""
    for name in (name for name in table.cells.columns if mentions("ending", name)):
        cells = table.cells[name][entries["line"]].to_numpy()
        ends = pd.to_datetime(cells, format="%Y-%m-%d", errors="coerce").to_numpy()
        excess = (ends - entries["start"]).dt.days - entries["days"]  # -1 for the last day.
        if len(wrong := entries[(excess < -1) | (excess > 0)]):
            line, days = wrong[["line", "days"]].iloc[0]
            raise Refusal(
                f"Line {line}: the period ends on {table.cells[name][line]!r}, but the first days "
                f"are {days} days apart; mend the dates, or delete the column {name!r}."
            )
