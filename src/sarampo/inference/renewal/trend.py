"""Are cases rising or falling? A straight line through the logarithms of the last weekly sums.

Whole weeks hide the pattern of the weekdays. The slope is judged against the sums' own scatter
about the line, so erratic reports, a holiday or a turn all make a direction harder to claim.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ...checks import Array
from .delays import SHARE_ERROR, WEEK
from .series import CaseSeries

# The line covers this many generations, which for measles is eight weeks, or else this many sums.
_GENERATIONS, _USUAL_SUMS = 5, 4
_FEWEST_SUMS = 3
# Neighbouring weeks err together, as in a long holiday, which Student's t does not allow for. So
# however many sums there are, a slope needs this many standard errors.
_FEWEST_ERRORS = 3
# A later sum casts doubt on a fall if chance would put it so high less than one time in ten,
# provided that at least this share of it has been reported.
_ONE_IN_TEN, _TELLING_SHARE = 1.28, 0.25
# When the delay is unknown, this many of the last days are suspect.
SUSPECT_DAYS = 21


class Trend(NamedTuple):
    """The ``direction``, and the daily ``growth_rate`` over the ``days`` that were tested.

    These end where day ``end`` of the series begins.
    """

    direction: str
    growth_rate: float = np.nan
    days: int = 0
    end: int = 0


def recent_trend(series: CaseSeries, share: Array, last: int, generation: float) -> Trend:
    """The trend of the local cases up to period ``last``, by a two-sided t test at 5 % or less.

    Late reports can only add cases. So a fall is not claimed if the periods after ``last``,
    incomplete as they are, already lie clearly above the line.
    """
    end = series.edges[last + 1]
    weeks_ago = (end - series.edges[1:]) // WEEK
    weeks = np.unique(weeks_ago[(weeks_ago >= 0) & (WEEK * (weeks_ago + 1) <= end)])
    weeks = weeks[: max((weeks < round(_GENERATIONS * generation / WEEK)).sum(), _USUAL_SUMS)]
    sums = _weekly_sums(series, share, [weeks_ago == week for week in weeks])
    if len(sums.cases) < _FEWEST_SUMS:
        return Trend("unclear")

    line = _Line(sums)
    direction = "rising" if line.slope > 0 else "falling"
    if abs(line.slope) <= max(stdtrit(len(sums.cases) - 2, 0.975), _FEWEST_ERRORS) * line.error:
        direction = "unclear"
    later = _weekly_sums(series, share, [weeks_ago == week for week in range(weeks_ago[-1], 0)])
    if direction == "falling" and line.lies_below(later):
        direction = "unclear"
    tested_days = int(end - series.edges[np.argmax(weeks_ago <= weeks[-1])])
    return Trend(direction, line.slope, tested_days, int(end))


class _Sums(NamedTuple):
    """Each sum's ``middle`` day, its ``cases`` and ``days``, and the ``share`` reported."""

    middle: Array
    cases: Array
    days: Array
    share: Array

    @property
    def log_rate(self) -> Array:
        return np.log(self.cases / (self.days * self.share))


def _weekly_sums(series: CaseSeries, share: Array, weeks: list[Array]) -> _Sums:
    """Each of the ``weeks`` says which periods end in it. One with no report is left out."""
    sums = []
    for in_week in weeks:
        periods = np.flatnonzero(in_week & ~np.isnan(series.cases))
        days = series.days[periods]
        if (days_covered := days @ share[periods]) > 0:
            middle = np.average(series.edges[periods] + days / 2, weights=days * share[periods])
            cases = series.local[periods].sum() + 0.5  # Half a case gives zero a logarithm.
            sums.append([middle, cases, days.sum(), days_covered / days.sum()])
    return _Sums(*np.reshape(sums, (-1, 4)).T)


class _Line:
    """The least-squares ``slope``, and its standard ``error``, which includes the shares' own."""

    def __init__(self, sums: _Sums) -> None:
        self.sums = sums
        x, y = sums.middle - sums.middle.mean(), sums.log_rate - sums.log_rate.mean()
        self.spread = x @ x
        self.slope = float(x @ y / self.spread)
        scatter = ((y - self.slope * x) ** 2).sum() / (len(x) - 2)
        self.variance = max(scatter, np.mean(1 / sums.cases))  # None is steadier than Poisson's.
        # An error in the delay moves all the shares together, and so tilts the line. Half of it is
        # counted, since it also bends the line, which adds to the variance.
        tilt = SHARE_ERROR / 2 * x @ (1 - sums.share) / self.spread
        self.error = float(np.sqrt(self.variance / self.spread + tilt**2))

    def lies_below(self, later: _Sums) -> bool:
        """Whether one of these sums is above the upper limit of the line's prediction for it."""
        x = later.middle - self.sums.middle.mean()
        excess = later.log_rate - (self.sums.log_rate.mean() + self.slope * x)
        variance = self.variance * (1 + 1 / len(self.sums.cases) + x**2 / self.spread)
        variance += 1 / later.cases + (SHARE_ERROR * (1 - later.share)) ** 2
        telling = (later.days >= WEEK) & (later.share >= _TELLING_SHARE)
        return bool(np.any(telling & (excess > _ONE_IN_TEN * np.sqrt(variance))))
