"""The signs that an estimate of R needs care, and what is said of each."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...checks import Array
from .delays import WEEK
from .initial import FEWEST_CASES
from .series import CaseSeries

_MAX_GENERATIONS_IN_A_PERIOD = 5
# R has risen if so many periods lie wholly below a later one. A single one often does by chance.
_CLEARLY_LOWER = 2

MESSAGES = {
    "too_few_cases": "R at the start needs more local cases, or more periods without a gap.",
    "long_periods": "A period spans over five generations, which hides the speed of growth.",
    "no_rise": "The data begin in mid-outbreak, so R may have been higher before they do.",
    "r_rose": "R rose during the first wave, so R at the start is a blend; read R by period.",
    "batches": "Most cases fall on one or two days of the week; add the days up into weeks.",
    "incomplete": "Late reports could be why the latest R is low; give their mean delay with "
    "--delay-days (delay_days), or 0 if the counts are complete.",
    "several_waves": "The data show several waves; R at the start is that of the first large one.",
    "missing_periods": "Periods not reported have no estimate, and are interpolated as sources.",
}


def hides_growth(period_days: ArrayLike, generation_days: float) -> bool:
    """Whether the periods are too long to show how fast cases rise or fall."""
    generations = np.median(np.asarray(period_days)) / generation_days
    return bool(generations > _MAX_GENERATIONS_IN_A_PERIOD)


def comes_in_batches(series: CaseSeries) -> bool:
    """Daily counts of which four fifths fall on two weekdays are dated by report, not by onset."""
    if (series.days != 1).any() or len(series.days) < 4 * WEEK:
        return False
    by_weekday = np.sort(np.bincount(series.edges[:-1] % WEEK, np.nan_to_num(series.cases)))
    return bool(by_weekday[-2:].sum() > 0.8 * by_weekday.sum())


def misses_the_rise(daily: Array, generation_days: float) -> bool:
    """Whether the first generation already has over a third as many cases as the largest."""
    span = round(generation_days)
    largest = np.convolve(daily, np.ones(span)).max()
    return bool(daily[:span].sum() > max(largest / 3, FEWEST_CASES))


def rises(estimates: pd.DataFrame) -> bool:
    """Whether one of these estimates of R is clearly above several earlier ones."""
    lower, upper = estimates["lower"].to_numpy(), estimates["upper"].to_numpy()
    return any((upper[:i] < lower[i]).sum() >= _CLEARLY_LOWER for i in range(len(lower)))
