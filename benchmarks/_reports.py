"""Series of reports with a known direction, made without the package.

Cases follow the renewal equation, with a gamma generation interval of mean 11.7 days and standard
deviation 3. The reports of each day are negative binomial about them, and those of a whole week or
month may share one more gamma factor. Each report may then be late.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

WEIGHTS = stats.gamma.pdf(np.arange(40), (11.7 / 3) ** 2, scale=9 / 11.7)
WEIGHTS /= WEIGHTS.sum()
FIRST_DAY = pd.Timestamp("2024-01-01")  # A Monday.
WEEKDAYS = np.array([1.7, 1.3, 1.2, 1.1, 1.1, 0.4, 0.2])


@dataclass(frozen=True)
class Setting:
    """``weekly_cases`` is the lowest mean of the last seven weeks."""

    name: str
    R: float
    period: str = "W"
    weekly_cases: float = 200
    days: int = 140
    # Negative-binomial sizes: of a day's reports, and of the factor that a week or a month shares.
    daily_size: float = 10
    shared_size: float = 100
    weekdays: bool = False
    # For so many days, somewhere in the last eight weeks, this share of the usual reports is made.
    holiday: int = 0
    holiday_share: float = 0.6
    # Chance in transmission too, so that a level series wanders.
    branching: bool = False
    # R was ``earlier_r`` until so many days before the end.
    earlier_r: float = 1
    turned: int | None = None
    # The mean and shape of a gamma delay, and what the estimator is told of it: its "mean",
    # "half" of that, the whole line "list", or nothing ("no").
    delay: float = 0
    shape: float = 2
    told: str = "mean"
    # The mean delay of the last case over that of the first.
    drift: float = 1
    closed_at_weekends: bool = False


class Reports(NamedTuple):
    """The ``counts`` known on the last day, and each known case's age and delay in days."""

    counts: pd.Series
    ages: np.ndarray
    delays: np.ndarray


def _cases(setting: Setting, days: int, rng: np.random.Generator) -> np.ndarray:
    R = np.full(days + 60, float(setting.R))  # Sixty days to settle into steady growth.
    if setting.turned is not None:
        R[: -setting.turned] = setting.earlier_r
    x = np.full(len(WEIGHTS) + len(R), setting.weekly_cases / 7)
    for t, R_today in enumerate(R, len(WEIGHTS)):
        mean = R_today * WEIGHTS[1:] @ x[t - 1 : t - len(WEIGHTS) : -1]
        x[t] = rng.poisson(mean) if setting.branching else mean
    return x[-days:] * (1 if setting.branching else setting.weekly_cases / 7 / x[-49:].min())


def simulate(setting: Setting, rng: np.random.Generator) -> Reports:
    """Daily series end on any weekday, and the others with a whole period."""
    days = setting.days + (rng.integers(7) if setting.period == "D" else 0)
    calendar = pd.period_range(FIRST_DAY, periods=days, freq="D")
    mean = _cases(setting, days, rng)
    if setting.weekdays:
        mean *= np.resize(WEEKDAYS, days)
    if setting.holiday:
        first = days - rng.integers(setting.holiday, 57)
        mean[first : first + setting.holiday] *= setting.holiday_share
    blocks, _ = calendar.asfreq("M" if setting.period == "M" else "W").factorize()
    mean *= rng.gamma(setting.shared_size, 1 / setting.shared_size, blocks.max() + 1)[blocks]
    counts = rng.poisson(mean * rng.gamma(setting.daily_size, 1 / setting.daily_size, days))

    dates = reports = np.repeat(np.arange(days), counts)
    if setting.delay:
        mean_delay = setting.delay * setting.drift ** (dates / days - 1)
        waits = rng.gamma(setting.shape, mean_delay / setting.shape)
        reports = dates + np.round(waits).astype(int)
    if setting.closed_at_weekends:
        reports = np.where(reports % 7 >= 5, reports + 7 - reports % 7, reports)
    dates, reports = dates[reports < days], reports[reports < days]
    daily = pd.Series(np.bincount(dates, minlength=days), calendar)
    by_period = daily.groupby(calendar.asfreq(setting.period)).sum()
    return Reports(by_period, days - 1 - dates, reports - dates)
