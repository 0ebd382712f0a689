"""The dates that ``--from`` and ``--to`` ask for."""

from calendar import monthrange
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta

import pandas as pd
from epiweeks import Week

from .request import Refusal, Request
from .stamps import Stamp, stamp

_DAYS_IN = {"week": 7, "fortnight": 14, "month": 30.4}


def first_day(s: Stamp, weeks: str | None) -> date | None:
    """The day on which a year, month, week or date begins, if there is such a period."""
    with suppress(ValueError):
        if s.unit == "week":
            return Week(s.year, s.number, weeks or "cdc").startdate()
        if s.unit in ("date", "either"):
            return date(s.year, s.number, s.day)
        return date(s.year, s.number if s.unit == "month" else 1, 1)
    return None


def rough_day(s: Stamp, weeks: str | None) -> date:
    """About when a period begins, even if it is one such as 30 February."""
    if s.unit == "decimal":
        return date(s.year, 1, 1) + timedelta(s.number * 365 // 10**6)
    if s.unit != "fortnight" and (day := first_day(s, weeks)):
        return day
    days = (s.number - 1) * _DAYS_IN.get(s.unit, _DAYS_IN["month"]) + s.day
    return date(s.year, 1, 1) + timedelta(min(max(days, 0), 364))


def days_in_range(s: Stamp) -> int | None:
    """The days from the first date of a range to its second, both included."""
    if s.last is None:
        return None
    year = s.year or 2001  # Which is no leap year.
    first, last = (rough_day(end._replace(year=end.year or year), None) for end in (s, s.last))
    days = (last - first).days + 1
    return days + 365 if days < 0 and not s.last.year else days


def bounds(request: Request, weeks: str | None) -> tuple[date, date]:
    """The first and last day on which a period may begin."""
    first = date.min if request.start is None else days_named("--from", request.start, weeks)[0]
    last = date.max if request.end is None else days_named("--to", request.end, weeks)[1]
    return first, last


def is_clearly_outside(stamps: Iterable[object], request: Request, weeks: str | None) -> bool:
    """Whether these periods, and so all between them, lie on one side of the chosen dates."""
    dated = [s for s in stamps if isinstance(s, Stamp)]
    if not dated or not all(s.year for s in dated) or (request.start, request.end) == (None, None):
        return False
    first, last = bounds(request, weeks)
    readings = dated + [s.swapped() for s in dated if s.day <= 12]
    days = [rough_day(s, weeks) for s in readings if s.unit != "either" or s.number <= 12]
    ends = [date(s.year, 12, 31) for s in dated if s.unit == "year"]
    return bool(days) and (max(days + ends) < first or min(days) > last)


def within_window(periods: pd.DataFrame, request: Request, weeks: str | None) -> pd.DataFrame:
    """The periods that begin between ``--from`` and ``--to``."""
    if periods["start"].isna().all():
        at = pd.Series(periods.index + 1, periods.index)
        keep = at.between(
            _position("--from", request.start, 1), _position("--to", request.end, len(at))
        )
    else:
        at, (first, last) = periods["start"].dt.date, bounds(request, weeks)
        keep = (at >= first) & (at <= last)
    if not keep.any():
        raise Refusal(
            f"No period begins between --from and --to; they begin from {at.min()} to {at.max()}."
        )
    return periods[keep]


def touching_window(periods: pd.DataFrame, request: Request, weeks: str | None) -> pd.DataFrame:
    """The dated periods that have a day between ``--from`` and ``--to``."""
    first, last = bounds(request, weeks)
    ends = periods["start"] + pd.to_timedelta(periods["days"] - 1, unit="D")
    touching = periods[(ends.dt.date >= first) & (periods["start"].dt.date <= last)]
    return touching if len(touching) else within_window(periods, request, weeks)


def _position(flag: str, value: object, default: int) -> int:
    if value is None:
        return default
    if not str(value).isdecimal():
        raise Refusal(f"{flag} is {value!r}; write it like 5, for the fifth undated period.")
    return int(str(value))


def days_named(flag: str, value: object, weeks: str | None) -> tuple[date, date]:
    """The first and last day of a year, month, week or date."""
    s = stamp(str(value))
    if s is None or not s.year or not (first := first_day(s, weeks)):
        raise Refusal(f"{flag} is {value!r}; write it like 2019-03 or 2019-03-31.")
    if s.unit == "either" and s.number != s.day <= 12:
        raise Refusal(
            f"{flag} is {value!r}, which can be read in two ways; write it like 2019-03-31."
        )
    if s.unit == "year":
        return first, date(s.year, 12, 31)
    days = {"week": 7, "month": monthrange(first.year, first.month)[1]}.get(s.unit, 1)
    return first, first + timedelta(days - 1)
