"""Lay periods on one calendar of consecutive periods."""

import re
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..shared.request import MAX_PERIODS, Misfit, Refusal, Request
from ..shared.stamps import Stamp, stamp
from ..shared.vocabulary import fold, mentions, words
from ..shared.window import days_in_range, first_day, rough_day
from ..tables.table import Table
from .spacing import DAYS, period_of_dates

Labels = Mapping[Stamp, str]  # Each period, with its line and label for messages.
NO_WEEK = -1  # The position of week 53 in a year of 52, as in any table of years by weeks.
NO_PERIODS = (
    "The table has no time axis with dates or a unit; if its rows are consecutive periods, give "
    "their length with --period day|week|fortnight|month|year."
)
_FORTNIGHTS_IN_A_YEAR = 26
# Fewer week numbers than this, all two apart, may be weeks that happen to have gaps between them.
_FEWEST_FORTNIGHTS = 6


class Calendar(NamedTuple):
    """Each label's position, and each position's ``start`` and ``days``."""

    positions: list[int]
    periods: pd.DataFrame
    uneven: bool = False


def dated(labels: Labels, table: Table) -> Calendar:
    """Lay out periods that have years."""
    unit = next(iter(labels)).unit.replace("either", "date")
    if unit == "decimal":
        return _decimal_years(labels, table)
    if unit == "fortnight" or (unit == "week" and _every_other_week(labels, table)):
        return _numbered_fortnights(labels, table)
    if unit == "week":
        _settle_weeks(next(iter(labels.values())), table)
    days = _first_days(labels, unit, table)
    if unit == "date":
        texts = {day: labels[s] for s, day in days.items()}
        unit = "week" if _are_whole_weeks(labels) else period_of_dates(texts, table.request)
        if unit == "uneven":
            return _bulletins(list(days.values()), table)
        if unit in ("week", "fortnight") and not next(iter(labels)).last:
            days = _from_first_or_last_day(days, int(DAYS[unit]), table)
    code = {"month": "M", "year": "Y"}.get(unit, "D")
    step = int(DAYS[unit]) if code == "D" else 1
    ticks = np.array(list(days.values()), dtype=f"datetime64[{code}]")
    found = dict(zip(days, ((ticks - ticks.min()).astype(int) // step).tolist(), strict=True))
    positions = [found.get(s, NO_WEEK) for s in labels]
    count = _span(positions, labels, table)
    calendar = Calendar(positions, _between(ticks.min() + step * np.arange(count + 1)))
    _check_ranges(labels, calendar)
    return calendar


def undated(numbers: list[int], labels: Labels, table: Table) -> Calendar:
    """Lay out numbered periods; months of 30 and 31 days keep step with the mean month."""
    unit = next(iter(labels)).unit
    if unit == "week" and _every_other_week(labels, table):
        numbers, unit = [(number - 1) // 2 for number in numbers], "fortnight"
    elif unit == "index":
        unit = table.request.period or unit
    if unit not in DAYS:
        raise Misfit(NO_PERIODS)
    positions = (np.array(numbers) - min(numbers)).tolist()
    edges = np.round(DAYS[unit] * np.arange(_span(positions, labels, table) + 1))
    table.notes.append(f"The periods are undated {unit}s.")
    periods = {"start": np.datetime64("NaT", "s"), "days": np.diff(edges).astype("int64")}
    return Calendar(positions, pd.DataFrame(periods))


def check_options(calendar: Calendar, request: Request) -> None:
    """Refuse a calendar that is not the one that ``--period`` and ``--weeks`` describe."""
    first, days = calendar.periods["start"].iloc[0], calendar.periods["days"].median()
    if request.period and abs(days / DAYS[request.period] - 1) > 0.2:
        raise Refusal(f"The file has {days:g}-day periods; leave out --period {request.period}.")
    limits = [stamp(str(limit)) for limit in (request.start, request.end)]
    serves_the_limits = any(s and s.unit == "week" for s in limits)
    if request.weeks and days == 7 and pd.notna(first) and not serves_the_limits:
        weekday = "Monday" if request.weeks == "iso" else "Sunday"
        if first.day_name() != weekday:
            raise Refusal(
                f"The weeks begin on a {first.day_name()}, not a {weekday}; leave out --weeks, "
                "or name the columns of years and weeks, each with --time."
            )


def _every_other_week(labels: Labels, table: Table) -> bool:
    """Whether week numbers such as 2, 4, 6 stand for fortnights."""
    if len({s.number % 2 for s in labels}) > 1 or table.tabnet or table.request.line_list:
        return False
    if table.request.period:
        return table.request.period == "fortnight"
    steps = np.diff(sorted({s.number for s in labels}))
    has_few_gaps = (steps == 2).sum() > len(steps) / 2
    return bool(len(labels) >= _FEWEST_FORTNIGHTS and has_few_gaps and not table.request.absent)


def _between(edges: Any) -> pd.DataFrame:
    days = np.asarray(edges, dtype="datetime64[D]")
    return pd.DataFrame(
        {"start": days[:-1].astype("datetime64[s]"), "days": np.diff(days).astype("int64")}
    )


def _has_iso_weeks(label: str, headings: str, title: str) -> bool:
    """The heading has the first word, and then the label's form, the title and the language."""
    if mentions("iso_weeks", headings, "english") or mentions("epidemiological_weeks", headings):
        return mentions("iso_weeks", headings, "english")
    if "-w" in label.lower():
        return True
    if re.search(rf"\b{words('epidemiological_weeks')}.?{words('week')}", title):
        return False
    is_compact = re.search(r"\d{4}w\d", label.lower())  # As DHIS2 writes them.
    in_title = re.search(rf"\biso.?{words('week')}", title)
    is_bilingual = mentions("week", headings, "english") and mentions("iso_weeks", headings)
    by_language = mentions("iso_weeks", f"{headings} {label}") and not is_bilingual
    return bool(is_compact or in_title or by_language)


def _settle_weeks(label: str, table: Table) -> None:
    iso = _has_iso_weeks(label, table.time_headings, fold(" ".join(table.title)))
    table.weeks = table.weeks or ("iso" if iso else "cdc")
    system = {"iso": "ISO weeks, from Monday", "cdc": "epidemiological weeks, from Sunday"}
    table.notes.append(f"The weeks are {system[table.weeks]}.")


def _first_days(labels: Labels, unit: str, table: Table) -> dict[Stamp, date]:
    days = {}
    for s, text in labels.items():
        if day := first_day(s, table.weeks):
            days[s] = day
        elif (unit, s.number) != ("week", 53) or all(other.number == 53 for other in labels):
            hint = ", or give --period week" if unit == "month" else ""
            if s.unit == "either" and table.request.dates:
                hint = ", or change --dates"
            raise Refusal(f"{text} is no {unit} of {s.year}; mend it{hint}.")
    return days


def _from_first_or_last_day(
    days: dict[Stamp, date], length: int, table: Table
) -> dict[Stamp, date]:
    in_title = re.search(rf"\b{words('week')} end(s|ed|ing)?\b", fold(" ".join(table.title)))
    is_last = mentions("ending", table.time_headings) or in_title
    table.notes.append(f"Each date is the {'last' if is_last else 'first'} of {length} days.")
    return {s: day - timedelta(length - 1 if is_last else 0) for s, day in days.items()}


def _are_whole_weeks(labels: Labels) -> bool:
    """Ranges of 7 days are weeks, however many are left out between them."""
    lengths = {days_in_range(s) for s in labels}
    return lengths == {7} and len({rough_day(s, None).weekday() for s in labels}) == 1


def _check_ranges(labels: Labels, calendar: Calendar) -> None:
    """A range ends on its period's last day, or on the first of the next."""
    lengths = calendar.periods["days"].tolist()
    for (s, text), position in zip(labels.items(), calendar.positions, strict=True):
        days = days_in_range(s)
        if days is not None and days - lengths[position] not in (0, 1):
            raise Refusal(
                f"{text} spans {days} days, but the first days are {lengths[position]} "
                "days apart; mend it."
            )


def _bulletins(days: list[date], table: Table) -> Calendar:
    """Each bulletin covers the days since the one before. The first is given its own day."""
    ordered = sorted(set(days))
    position = {day: i for i, day in enumerate(ordered)}
    table.notes.append("The dates are uneven; each period ends on the date of its row.")
    edges = [ordered[0], *(day + timedelta(1) for day in ordered)]
    return Calendar([position[day] for day in days], _between(edges), uneven=True)


def _numbered_fortnights(labels: Labels, table: Table) -> Calendar:
    numbers = []
    for s, text in labels.items():
        number = s.number - 1 if s.unit == "fortnight" else (s.number - 1) // 2
        if not 0 <= number < _FORTNIGHTS_IN_A_YEAR:
            raise Refusal(f"{text} is not among a year's 26 fortnights; mend it.")
        numbers.append(_FORTNIGHTS_IN_A_YEAR * s.year + number)
    positions = [number - min(numbers) for number in numbers]
    every = range(min(numbers), min(numbers) + _span(positions, labels, table) + 1)
    edges = [
        date(n // _FORTNIGHTS_IN_A_YEAR, 1, 1) + timedelta(14 * (n % _FORTNIGHTS_IN_A_YEAR))
        for n in every
    ]
    table.notes.append(
        "The periods are fortnights, 26 a year from 1 January; the last takes the odd days."
    )
    return Calendar(positions, _between(edges))


def _decimal_years(labels: Labels, table: Table) -> Calendar:
    """Times such as 1944.038, a steady step apart. Each is taken as the start of its period."""
    times = np.array([s.year + s.number / 10**6 for s in labels])
    order = times.argsort()
    gaps = np.diff(times[order])
    usual = np.median(gaps) if len(gaps) else 0
    unit = next(
        (name for name, days in DAYS.items() if abs(usual * DAYS["year"] / days - 1) < 0.15), None
    )
    if unit is None or (abs(gaps / usual - (gaps / usual).round()) > 0.3).any():
        raise Refusal(
            "The decimal years are no even run of days, weeks, fortnights, months or years; write "
            "them with more decimals, or as dates."
        )
    positions = np.zeros(len(times), dtype=int)
    positions[order[1:]] = (gaps / usual).round().cumsum()
    steps = np.arange(_span(positions.tolist(), labels, table) + 1)
    table.notes.append(f"The decimal years are read as the starts of {unit}s.")
    if unit in ("month", "year"):
        first_month = int(12 * (times.min() - 1970) + 0.25 + 12_000) - 12_000  # Allow for rounding.
        edges = (first_month + steps * (1 if unit == "month" else 12)).astype("datetime64[M]")
    else:
        first = np.datetime64(rough_day(list(labels)[order[0]], None))
        length = np.ptp(times) * DAYS["year"] / positions.max()
        edges = first + np.round(steps * (1 if unit == "day" else length)).astype(int)
    return Calendar(positions.tolist(), _between(edges))


def _span(positions: list[int], labels: Labels, table: Table) -> int:
    """Count the periods, and refuse a calendar that is mostly gaps: it was probably misread."""
    count = max(positions) + 1
    if count > MAX_PERIODS:
        raise Refusal(
            f"The file spans {count:,} periods, over the limit of {MAX_PERIODS:,}; choose some "
            "with --from and --to."
        )
    gaps_are_explained = table.request.absent or table.request.line_list or table.tabnet
    if count > (10 if table.request.cumulative else 2) * len(positions) and not gaps_are_explained:
        run = sorted(zip(positions, labels.values(), strict=True))
        _, after = run[np.diff(sorted(positions)).argmax() + 1]
        raise Misfit(
            f"{after} follows a long gap, and only {len(run)} of {count} periods have a row; "
            "mend the dates, or say what the others mean with --absent zero|missing."
        )
    return count
