"""R in each period, or window of periods, by the method of Cori et al. (2013).

With a gamma prior of mean 5 and standard deviation 5, and Poisson counts of mean ``R a``, the
posterior of ``R (a + 1/5)`` is a gamma distribution of shape ``cases + 1``. Three things are added.
For long periods the polynomial of ``expectation`` stands in for ``R a``. It is multiplied by the
share of the cases that has been reported so far. And for the interval, counts that scatter more
than Poisson counts do are treated as that many times fewer.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import gammaincinv, nbdtrik

from ...checks import Array
from .delays import ABOUT_HALF, SHARE_ERROR
from .expectation import elasticity, expected_cases, family_size, r_that_gives
from .series import CaseSeries

_PRIOR_SHAPE, _PRIOR_RATE = 1, 1 / 5
# An estimate needs this many earlier cases as possible sources, or one source and this many cases.
_FEWEST_SOURCES, _FEWEST_CASES = 5, 10
# It is also left out if more than this share of the possible sources fall on days not reported.
_MOST_UNKNOWN = 0.2
# The scatter is measured over this many windows on either side.
_SCATTER_REACH = 6
_MEDIAN_OF_A_SQUARED_NORMAL = 0.455


class PeriodEstimates(NamedTuple):
    """NaN where there is no estimate. ``scatter`` is a count's variance over its mean."""

    estimate: Array
    lower: Array
    upper: Array
    scatter: Array


@np.errstate(all="ignore")
def estimate_by_period(
    series: CaseSeries, polynomials: Array, weights: Array, share: Array, window: int, plain: bool
) -> PeriodEstimates:
    """One estimate for the ``window`` of periods that ends with each. ``plain`` is Cori's own."""
    reported = ~np.isnan(series.cases)
    local, polynomials = np.where(reported, series.local, 0), polynomials * (reported * share)
    cases, pooled = _sum_over(local, window), _sum_over(polynomials, window)
    share = share_of_window(share, window)

    scatter = np.ones(len(local)) if plain else _excess_scatter(cases, pooled, window)
    if len(pooled) > 1:
        families = family_size(pooled, r_that_gives(pooled, cases + _PRIOR_SHAPE))
        scatter *= np.nan_to_num(families, nan=1, posinf=1)
    scatter += cases * (SHARE_ERROR * (1 - share)) ** 2

    known = reported & (np.arange(len(local)) >= window) & (pooled[0] >= 1)
    known &= share >= ABOUT_HALF
    if not plain:
        known &= (pooled[0] >= _FEWEST_SOURCES) | (cases >= _FEWEST_CASES)
    if not (plain and reported.all()):
        unknown = _sum_over(_unknown_sources(series, weights, not plain), window)
        known &= unknown <= _MOST_UNKNOWN * _sum_over(series.days, window)
    limits = np.full((3, len(local)), np.nan)
    limits[:, known] = _posterior(cases[known], pooled[:, known], scatter[known])
    return PeriodEstimates(limits[0], limits[1], limits[2], scatter)


@np.errstate(all="ignore")
def forecast(polynomials: Array, found: PeriodEstimates) -> tuple[Array, Array]:
    """Each period's mean and variance of local cases if R had stayed as last estimated."""
    R, lower, upper = (np.append(np.nan, values[:-1]) for values in found[:3])
    mean = expected_cases(polynomials, R)
    relative_error = (upper - lower) / (2 * 1.96 * R) * elasticity(polynomials, R)
    return mean, found.scatter * mean + (relative_error * mean) ** 2


def count_limits(mean: Array, variance: Array) -> tuple[Array, Array]:
    """The central 95 % of negative-binomial counts with this mean and variance."""
    with np.errstate(all="ignore"):
        chance = (mean / variance).clip(max=1 - 1e-6)
        size = mean * chance / (1 - chance)
        lower, upper = (np.ceil(nbdtrik(tail, size, chance) - 1e-9) for tail in (0.025, 0.975))
    return abs(lower), abs(upper)


def share_of_window(share: Array, window: int) -> Array:
    """The mean share reported in the window that ends with each period."""
    return 1 - _sum_over(1 - share, window) / window


def _posterior(cases: Array, polynomials: Array, scatter: Array) -> tuple[Array, Array, Array]:
    """The estimate and its limits.

    Scatter leaves the estimate alone. With fewer cases the prior, of mean 5, would lift it.
    """
    prior = np.zeros((len(polynomials), 1))
    prior[0] = _PRIOR_RATE
    estimate = r_that_gives(polynomials + prior, cases + _PRIOR_SHAPE)
    # Quantiles are slow, and counts repeat.
    shapes, place = np.unique(cases / scatter + _PRIOR_SHAPE, return_inverse=True)
    lower, upper = (
        r_that_gives(polynomials / scatter + prior, gammaincinv(shapes, tail)[place])
        for tail in (0.025, 0.975)
    )
    return estimate, np.minimum(lower, estimate), np.maximum(upper, estimate)


def _sum_over(values: NDArray[np.number], window: int) -> Array:
    """The sum of the window that ends with each entry, along the last axis."""
    rows = [np.convolve(row, np.ones(window)) for row in np.atleast_2d(values)]
    return np.array(rows)[:, : values.shape[-1]].reshape(values.shape)


def _either_side(values: Array, distance: int) -> Array:
    """The sum of the two entries at this distance from each, along the last axis."""
    total = np.zeros(values.shape)
    total[..., distance:] += values[..., :-distance]
    total[..., :-distance] += values[..., distance:]
    return total


def _excess_scatter(cases: Array, polynomials: Array, window: int) -> Array:
    """How many times Poisson's variance each window shows about the R of the windows beside it.

    Whole weeks are compared, so that the pattern of the weekdays does not pass for noise.
    Chance in transmission gives a factor that is the same for all counts, and erratic reporting one
    that grows with the count. Few periods cannot tell which, so it is taken to grow with the root.
    It is read from a median, so that one sharp turn in R does not pass for noise.
    """
    others, their_polynomials = _either_side(cases, window), _either_side(polynomials, window)
    R = r_that_gives(their_polynomials, others + _PRIOR_SHAPE)
    mean = expected_cases(polynomials, R)
    # The neighbours' R has an error of its own, which adds to the variance.
    variance = mean * family_size(polynomials, R) * (1 + mean / (others + _PRIOR_SHAPE))
    usable = (mean >= 1) & (their_polynomials[0] >= 1)
    usable[: 2 * window - 1] = usable[-window:] = False
    squares = pd.Series(np.where(usable, (cases - mean) ** 2 / variance / np.sqrt(mean), np.nan))
    nearby = squares.rolling(2 * _SCATTER_REACH * window + 1, min_periods=1, center=True)
    slope = nearby.median().to_numpy() / _MEDIAN_OF_A_SQUARED_NORMAL
    return np.asarray(np.fmax(slope * np.sqrt(cases + 1), 1))


def _unknown_sources(series: CaseSeries, weights: Array, before_start: bool) -> Array:
    """For each period, the sum over its days of the weight that falls on days not reported."""
    missing = np.repeat(np.isnan(series.cases), series.days)
    unknown = np.concatenate([np.full(len(weights), before_start), missing])
    share = np.convolve(unknown, weights)[len(weights) : len(unknown)]
    return np.asarray(np.add.reduceat(share, series.edges[:-1]))
