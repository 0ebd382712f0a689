"""Tell from a run of dates how long the periods are."""

from collections.abc import Mapping
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from ..shared.request import Misfit, Refusal, Request

DAYS = {"day": 1, "week": 7, "fortnight": 14, "month": 365.25 / 12, "year": 365.25}


def period_of_dates(labels: Mapping[date, str], request: Request) -> str:
    """One of ``DAYS``, or "uneven" for bulletins that each cover the days since the one before."""
    dates = sorted(labels)
    period = request.period or ("day" if request.line_list else None)
    if len(dates) == 1:
        if not period:
            raise Refusal("There is only one date; say how long its period is with --period.")
        return period
    if calendar_period := _months_or_years(dates, period):
        return calendar_period
    gaps = [(b - a).days for a, b in pairwise(dates)]
    step = DAYS[period] if period else np.bincount(gaps).argmax()
    misfits = [i for i, gap in enumerate(gaps) if step not in (1, 7, 14) or gap % step]
    if not misfits:
        return next(name for name, days in DAYS.items() if days == step)
    if step == 14 and not period and not any(gap % 7 for gap in gaps):
        return "week"
    if not period and (request.cumulative or (request.counts and request.group)):
        return "uneven"
    if not period and request.absent and request.group:
        return "day"
    label, gap = labels[dates[misfits[0] + 1]], gaps[misfits[0]]
    finding = f"{label} comes {gap} {'day' if gap == 1 else 'days'} after the date before"
    if period:
        raise Misfit(
            f"{finding}, which fits no even run of {period}s; mend it, or leave out --period, "
            "which adds no rows up (--group does)."
        )
    raise Misfit(
        f"{finding}, which fits no even run of days, weeks, fortnights, months or years; mend it. "
        "For a running total in uneven bulletins give --counts cumulative, and for single days "
        "with others between them --period day."
    )


def _months_or_years(dates: list[date], period: str | None) -> str | None:
    months = np.diff([12 * day.year + day.month for day in dates])
    marks = {0 if (day + timedelta(1)).day == 1 else day.day for day in dates}  # 0: a month's end.
    if months.all() and (period or marks in ({0}, {1}, {15})):
        if period in (None, "month") and 1 in months:
            return "month"
        if period in (None, "year") and not (months % 12).any():
            return "year"
    return None
