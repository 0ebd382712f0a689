"""The few plain sentences with which `sarampo rt` and `sarampo fit` begin."""

from __future__ import annotations

import math
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .printing import span_of

if TYPE_CHECKING:
    import pandas as pd

    import sarampo as sr


def selection(options: dict[str, Any]) -> str:
    """The place and the series that were chosen, or else the file's name."""
    chosen = [condition.partition("=")[2] for condition in options["where"]]
    return ", ".join([*chosen, *options["column"]]) or Path(options["file"]).name


def what_was_read(table: pd.DataFrame, name: str) -> str:
    total = table.drop(columns=["start", "days"]).sum().sum()
    periods = "1 period" if len(table) == 1 else f"{len(table):,} periods"
    return f"{name}: {total:,} cases in {periods}, {span_of(table)}."


def with_interval(estimate: float, lower: float, upper: float) -> str:
    return f"{estimate:.2f} (95 % interval {lower:.2f} to {upper:.2f})"


def pace(growth_rate: float) -> str:
    if abs(growth_rate) < math.log(2) / 365:
        return "changing less than twofold in a year"
    days = math.log(2) / abs(growth_rate)
    number = f"{days:.0f}" if days >= 3 else f"{days:.1f}"
    return f"{'doubling' if growth_rate > 0 else 'halving'} every {number} days"


def at_the_start(R: pd.Series[float], result: sr.RenewalEstimate, imports: bool = False) -> str:
    """R, and the pace that it implies if the counts can show one."""
    start = f"At the start R was {with_interval(*R)}"
    if R["lower"] <= 1 <= R["upper"] or _has_long_periods(result):
        return start
    link = "which without imports means" if imports else "with"
    return f"{start}, {link} cases {pace(result.growth_rate(R['estimate']))}"


def now(result: sr.RenewalEstimate, delay_known: bool, imports: bool = False) -> str:
    """Which way cases are going, the latest R, and what was done about late reports."""
    sentences = [_direction(result, "local cases" if imports else "cases")]
    estimate, lower, upper, day, trend = result.now
    if math.isnan(estimate):
        counts = result.periods["cases"].dropna()
        sentences.append(
            "Too few recent cases are known for a current R; the last count is "
            f"{counts.iloc[-1]:,.0f}, and the highest was {counts.max():,.0f}."
        )
    else:
        latest = f"R was {with_interval(estimate, lower, upper)} around {_day(day)}"
        if result.periods["to_come"].sum() >= 1:
            latest += ", allowing for late reports"
        if day < result.periods["refers_to"][result.periods["cases"].notna()].iloc[-1]:
            latest += "; later periods are too incomplete"
        sentences.append(f"{latest}.")
    if not delay_known:
        suspect = any(warning.code == "incomplete" for warning in result.warnings)
        doubt = "could be why it is low" if suspect else "are not allowed for"
        if trend == "falling":
            doubt = "could hide a turn in the last three weeks"
        sentences.append(f"Late reports {doubt}; give their delay with `rt --delay-days`.")
    return " ".join(sentences)


def headline(result: sr.RenewalEstimate) -> str:
    """One line for a plot's title."""
    estimate, lower, upper, day, trend = result.now
    if math.isnan(estimate):
        return f"Trend {trend}; too few recent cases for a current R"
    if any(warning.code == "incomplete" for warning in result.warnings):
        return f"Trend {trend}; R {estimate:.2f} around {_day(day)}, too low if reports are late"
    return f"Trend {trend}; R {estimate:.2f} ({lower:.2f} to {upper:.2f}) around {_day(day)}"


def _direction(result: sr.RenewalEstimate, cases: str) -> str:
    from ..inference.renewal.estimate import tested_trend

    trend = tested_trend(result)
    if not trend.days:
        return f"There are too few recent periods to test which way {cases} are going."
    first_day = result.periods.index[0]
    last_day = first_day + (
        timedelta(trend.end - 1) if hasattr(first_day, "year") else trend.end - 1
    )
    usual = result.periods["days"].median()
    span = f"{trend.days / 7:.0f} weeks" if usual <= 7 else f"{trend.days / usual:.0f} periods"
    when = f"In the {span} to {_day(last_day)}"
    if trend.direction == "unclear":
        return f"{when} the direction of {cases} is unclear."
    if _has_long_periods(result):
        return f"{when} {cases} were {trend.direction}."
    return f"{when} {cases} were {trend.direction}, {pace(trend.growth_rate)}."


def _day(day: Any) -> str:
    return f"{day:%Y-%m-%d}" if hasattr(day, "year") else f"day {day:.0f}"


def _has_long_periods(result: sr.RenewalEstimate) -> bool:
    from ..inference.renewal.cautions import hides_growth

    return hides_growth(result.periods["days"], result.generation_days)
