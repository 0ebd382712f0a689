"""Settle what the labels of the periods leave open: day or month first, and the year."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..shared.request import Refusal, listing
from ..shared.stamps import Stamp, unit_of
from ..shared.vocabulary import fold, opens_with, words
from ..shared.window import bounds, rough_day
from ..tables.table import Table
from .calendars import Calendar, Labels, dated, undated

# The position of a label that was left off the calendar, for lying outside the chosen dates.
LEFT_OFF = -2


def lay_out(labels: Labels, table: Table) -> Calendar:
    """Put the periods on one calendar. A flaw outside ``--from`` and ``--to`` is left off it."""
    labels = _in_the_right_order(labels, table)
    for near in _parts_to_try(labels, table):
        try:
            calendar = _calendar(near, table)
        except Refusal as error:
            failure = error
            continue
        position = dict(zip(near, calendar.positions, strict=True))
        return calendar._replace(positions=[position.get(s, LEFT_OFF) for s in labels])
    raise failure


def _parts_to_try(labels: Labels, table: Table) -> Iterator[Labels]:
    """All the labels, and then those within the dates, with and without their neighbours.

    A running total needs the one before, and a week that is dated by its end the one after.
    """
    yield labels
    if (table.request.start, table.request.end) == (None, None) or not all(s.year for s in labels):
        return
    first, last = bounds(table.request, table.weeks)
    days = {s: rough_day(s, table.weeks) for s in labels}
    before = max((day for day in days.values() if day < first), default=first)
    after = min((day for day in days.values() if day > last), default=last)
    for low, high in (before, after), (before, last), (first, after), (first, last):
        if part := {s: labels[s] for s in labels if low <= days[s] <= high}:
            yield part


def _in_the_right_order(labels: Labels, table: Table) -> Labels:
    """Read `01/02/2019` in the only order that is sound."""
    doubtful = [text for s, text in labels.items() if s.unit == "either" and s.day != s.number]
    if not doubtful:
        return labels
    swapped = {s.swapped(): text for s, text in labels.items()}
    readings = {"day-first": labels, "month-first": swapped}
    impossible = {order: sum(map(_has_no_such_month, found)) for order, found in readings.items()}
    orders = [order for order in readings if impossible[order] == min(impossible.values())]
    if table.request.dates or (len(orders) > 1 and impossible["day-first"]):
        orders = [table.request.dates or "day-first"]
    elif len(orders) > 1:
        orders = [o for o in orders if _leaves_no_gap(readings[o], table)]
        may_be_borrowed = table.habits["mixed_habits"] and orders == ["month-first"]
        if table.habits["day_first"] and not may_be_borrowed:
            orders = ["day-first"]
        elif may_be_borrowed and any(s.day != 1 for s in swapped):  # Only firsts of months tell.
            orders = list(readings)
    if len(orders) != 1:
        raise Refusal(f"{doubtful[0]} can be read in two ways; give --dates day-first|month-first.")
    table.notes.append(f"Dates are read {orders[0]}.")
    return readings[orders[0]]


def _has_no_such_month(s: Stamp) -> bool:
    return s.unit == "either" and (s.number > 12 or bool(s.last and s.last.number > 12))


def _leaves_no_gap(labels: Labels, table: Table) -> bool:
    request = table.request
    monthly = "month" if unit_of(table.time_headings) == "month" and not request.line_list else None
    trial = replace(request, period=request.period or monthly, counts=None)
    with suppress(Refusal):
        calendar = _calendar(labels, replace(table, notes=[], request=trial))
        return len(calendar.periods) == len(labels) > 2
    return False


def _calendar(labels: Labels, table: Table) -> Calendar:
    unit = _one_unit(labels, table)
    first = next(iter(labels))
    cycle = {"week": 53, "fortnight": 26}.get(unit, 12)
    if unit in ("day", "index") or not (first.year or all(0 < s.number <= cycle for s in labels)):
        if unit == "date" or len({s.year for s in labels}) > 1:
            raise Refusal(f"{labels[first]} is no date, week or month; see --time and --period.")
        if table.request.year:
            raise Refusal("The rows are numbered, not dated; leave out --year.")
        return undated([s.number for s in labels], labels, table)
    if not first.year:
        return _without_years(labels, unit, cycle, table)
    if table.request.year not in (None, min(s.year for s in labels)):
        raise Refusal("The file gives its own years; for --year, use --from and --to.")
    return dated(labels, table)


def _one_unit(labels: Labels, table: Table) -> str:
    first = next(iter(labels))
    unit = first.unit.replace("either", "date")
    for a, b in pairwise(labels):
        if (b.unit.replace("either", "date"), bool(b.year)) != (unit, bool(first.year)):
            raise Refusal(f"{labels[b]} is another kind of period than those above; mend it.")
        if unit == "month" and a.number == b.number and re.search(r"'\D+\d\d'$", labels[b]):
            raise Refusal(f"{labels[b]} may end in a day or a year; write the year in full.")
        if unit == "week" and a.year == b.year != 0 and a.number >= 52 and b.number == 1:
            table.notes.append(
                f"{labels[b]} is put before the weeks above it; if its year is that of a season, "
                "mend it."
            )
    ends_in_next_year = all(s.year and s.number == (s.year + 1) % 100 for s in labels)
    if unit in ("month", "week") and len(labels) > 1 and ends_in_next_year:
        raise Refusal(f"{labels[first]} seems to be a season; write only its first year.")
    return unit


def _without_years(labels: Labels, unit: str, cycle: int, table: Table) -> Calendar:
    turns = count_new_years(list(labels), cycle)
    year = _first_year(table, unit, max(turns.values()))
    # Undated months take their lengths from 2001, which is no leap year.
    full = {s._replace(year=(year or 2001) + turns[s]): text for s, text in labels.items()}
    if year:
        source = "" if table.request.year else ", by the title"
        table.notes.append(f"The first {unit} is in {year}{source}.")
        return dated(full, table)
    if unit == "date":
        example = next(iter(labels.values()))
        raise Refusal(f"{example} has no year; give that of the first date with --year.")
    table.notes.append(f"The {unit}s have no year; --year gives them one.")
    if unit in ("week", "fortnight"):
        length = max(52 if unit == "week" else cycle, *(s.number for s in labels))
        return undated([s.number + length * turns[s] for s in labels], labels, table)
    calendar = dated(full, table)
    return calendar._replace(periods=calendar.periods.assign(start=np.datetime64("NaT", "s")))


def count_new_years(stamps: list[Stamp], cycle: int) -> dict[Stamp, int]:
    """Count the New Years before each label of a run such as Nov, Dec, Jan, in either direction."""
    numbers = [(s.number, s.day) for s in stamps]
    for run in (stamps, stamps[::-1]) if numbers != sorted(numbers) else ():
        steps = [b.number - a.number for a, b in pairwise(run)]
        if all(step % cycle <= cycle // 3 for step in steps):
            return dict(zip(run, np.cumsum([0, *np.less(steps, 0)]).tolist(), strict=True))
    return dict.fromkeys(stamps, 0)


def _first_year(table: Table, unit: str, turns: int) -> int:
    """The year of the first period, from the option or the title, or else 0."""
    years = _years_in_title([fold(line) for line in table.title])
    if years and years[-1] - years[0] != turns:
        if len(years) > 1 and table.tabnet:
            raise Refusal(
                f"Each {unit} is pooled over the years {years[0]} to {years[-1]}, so this is no "
                f"time series; export one year, or years down the rows and {unit}s across."
            )
        if not table.request.year:
            raise Refusal(
                f"The title's years ({listing(years)}) do not match the run of {unit}s; unless "
                "they are pooled over years, give the year of the first with --year."
            )
    return table.request.year or (years[0] if years else 0)


def _years_in_title(title: list[str]) -> list[int]:
    # In TABNET a filter on the year ("Ano ...: 2019") narrows the "Período:" of the export.
    lines = sorted(line for line in title if opens_with("tabnet_years", line) and ":" in line)[:1]
    # A clause about the export, such as `. Source: ...`, is cut off, and a line about it left out.
    provenance = words("provenance")
    clauses = [re.split(rf"[.,;(–-] ?{provenance}\b", line)[0] for line in title]
    about_the_cases = [
        clause
        for clause in clauses
        if not re.search(rf"{provenance}\b|\d[-/.]\d\d?[-/.]\d", clause)
    ]
    text = " ".join(lines or about_the_cases)
    text = re.sub(r"\b(\d\d)(\d\d)[-/–](\d\d)\b", r"\1\2 \1\3", text)  # 2018-19
    return sorted({int(year) for year in re.findall(r"\b(?:1[6-9]|2[01])\d\d\b", text)})
