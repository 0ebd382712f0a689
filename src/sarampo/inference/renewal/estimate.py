"""`estimate_r` and its result."""

from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ... import checks as check
from ...checks import Array
from ..diagnostics import Caution
from . import cautions, delays, generation
from .by_period import count_limits, estimate_by_period, forecast, share_of_window
from .delays import ABOUT_HALF, WEEK, Delay
from .expectation import coefficients, expected_cases
from .initial import Wave, estimate_initial, find_first_wave
from .series import CaseSeries, imports_by_day, read_series, spread_over_days
from .trend import SUSPECT_DAYS, Trend, recent_trend

_COLUMNS = ["estimate", "lower", "upper"]


def estimate_r(
    cases: "pd.Series[Any] | pd.DataFrame",
    *,
    generation_days: float | None = None,
    generation_sd: float | None = None,
    generation_weights: ArrayLike | None = None,
    imported: Any = None,
    window: int | None = None,
    delay_days: float | None = None,
) -> "RenewalEstimate":
    """Estimate the effective reproduction number now, at the start, and period by period.

    Each count is explained by the counts before it, through the renewal equation. Unlike
    :func:`fit_outbreak`, this does not assume that a lack of susceptibles ends the outbreak. It
    does assume that the share of cases reported stays the same.

    Parameters
    ----------
    cases
        A table from :func:`read_cases`, or counts indexed by a ``PeriodIndex``. Periods may be
        days, weeks, fortnights or months, and some may be missing. A line list's last week or
        month is taken to end with its last case.
    generation_days, generation_sd
        The mean and standard deviation of a gamma generation interval. The default is for measles:
        a mean of 11.7 days (Vink, Bootsma and Wallinga 2014), and a deviation of 3 days, which is
        the same share of the mean as at Hagelloch in 1861 (Groendyke, Welch and Hunter 2011).
    generation_weights
        Instead, the shares of intervals that last 0, 1, 2, ... days. The first must be 0.
    imported
        For each period, how many of its ``cases`` were infected elsewhere. They cause cases, but
        are not blamed on earlier ones, and the first wave is then that of the local cases. Give a
        list in the order of ``cases``, or a series or table with the same periods.
    window
        Pool this many periods, and take the counts as Poisson: on daily counts that is the method
        of Cori et al. (2013) and EpiEstim, which gives an estimate from as little as one source.
        By default an estimate pools a week, or one period if
        that is longer, and its interval widens if the counts scatter more than Poisson counts do.
    delay_days
        The mean delay from a case's date to its report, for counts as they stood on their last
        day. The delay is taken to be gamma distributed, with shape 2, and the latest counts are
        corrected for it. 0 says that the counts are complete. By default nobody knows: nothing is
        corrected, and cases are said to fall only if they do so without the last three weeks.

    Examples
    --------
    >>> result = sr.estimate_r(sr.load_table("sao_paulo_cases"))
    >>> result.by_period["estimate"].loc["2019-07":"2019-10"].round(1).tolist()
    [1.6, 1.1, 0.8, 0.8]
    """
    weights = generation.generation_weights(
        generation_days, generation_sd, generation_weights, plain=window is not None
    )
    series = read_series(cases, imported)
    if window is not None:
        window = check.count("window", window, max(len(series.cases) - 1, 1))
    delay = None if delay_days is None else delays.from_mean(delay_days)
    return RenewalEstimate(series, weights, window, delay)


class RenewalEstimate:
    """What :func:`estimate_r` returns. Intervals are at 95 %; read ``warnings`` first.

    An estimate is the R that gave rise to the cases *dated* in its window. If those are dates of
    onset, the infections happened one incubation period earlier: for measles, about two weeks.

    Attributes
    ----------
    by_period : DataFrame
        ``estimate``, ``lower`` and ``upper`` for the window that ends with each period, by that
        period's first day. They are NaN where there are fewer than ten cases and fewer than five
        that could have caused them, where too many possible sources were not reported, or where
        less than about half of the window's reports are in.
    generation_days, generation_sd : float
        The mean and standard deviation of the generation interval that was used.

    Examples
    --------
    >>> result = sr.estimate_r(sr.load_table("sao_paulo_cases"))
    >>> bool(result.initial["lower"] > 1)
    True
    """

    def __init__(
        self, series: CaseSeries, weights: Array, window: int | None, delay: Delay | None = None
    ) -> None:
        self._series, self._weights, self._delay = series, weights, delay
        self._window = window or max(round(WEEK / float(np.median(series.days))), 1)
        self.generation_days = generation.mean_days(weights)
        self.generation_sd = generation.sd_days(weights)
        self._share = delays.share_reported(series, delay)
        nowcast = delays.scaled_up(series, self._share)
        self._daily = spread_over_days(series.edges, nowcast.cases)
        self._imports = imports_by_day(nowcast, self._daily)
        self._local = self._daily - self._imports
        self._polynomials = coefficients(series.edges, self._daily, self._imports, weights)
        self._found = estimate_by_period(
            series, self._polynomials, weights, self._share, self._window, plain=window is not None
        )
        index = pd.Index(self._dates(series.edges[:-1]), name="start")
        self.by_period = pd.DataFrame(np.column_stack(self._found[:3]), index, _COLUMNS)

    @cached_property
    def now(self) -> "pd.Series[Any]":
        """R in the latest period that is about half reported, and which way cases are going.

        ``estimate``, ``lower`` and ``upper`` are that period's row of ``by_period``, and
        ``refers_to`` is the middle day of its window. All four are missing if it has no estimate.

        ``trend`` is ``"rising"``, ``"falling"`` or ``"unclear"``. It tests the slope of the
        logarithm of the weekly sums of local cases, over the five generations up to that period,
        or over four periods if that is longer. It is unclear if R lies a standard error on the
        other side of 1, or if a fall is belied by the incomplete periods that follow. A turn shows
        first in R, and only some weeks later in the trend.
        """
        found: dict[str, Any] = dict.fromkeys(_COLUMNS, np.nan) | {"refers_to": pd.NaT}
        if self._latest is not None and not np.isnan(self._found.estimate[self._latest]):
            found = dict(zip(_COLUMNS, self.by_period.iloc[self._latest], strict=True))
            found["refers_to"] = self._refers_to[self._latest]
        return pd.Series(found | {"trend": self._trend.direction}, name="now")

    @cached_property
    def initial(self) -> "pd.Series[float]":
        """R as the first wave began, before depletion or control, with its interval.

        The entries are ``estimate``, ``lower`` and ``upper``, and the name is the wave's first day.
        They are NaN if the wave has fewer than twenty cases or three periods after its first.

        The wave is fitted until its cases fall to 15 % of their peak, or into a trough before the
        next wave. R may fall by depletion and in one smooth step, which are weighed by informative
        priors, and it cannot rise. So the
        estimate is a blend if R did rise, and it can run high if a deep fall in transmission passes
        for depletion. Set it beside ``by_period``, which assumes nothing about how R changes.

        It comes from a fixed random sample. The estimate's sampling error is about 1 % on most
        series, and up to 5 % after a very sharp turn. That of the limits is often larger.
        """
        usable = np.where(self._share >= ABOUT_HALF, self._series.cases, np.nan)
        found = estimate_initial(
            self._series._replace(cases=usable),
            self._daily,
            self._imports,
            self._weights,
            self._wave,
        )
        return pd.Series(found or np.nan, _COLUMNS, name=self._dates(self._wave.edges[:1])[0])

    @cached_property
    def periods(self) -> pd.DataFrame:
        """More about each row of ``by_period``.

        The columns are ``days`` and ``cases``; ``refers_to``, the middle day of the window;
        ``growth_rate``, the daily rate that the estimate implies; and ``expected``,
        ``expected_lower`` and ``expected_upper``, the count that the earlier periods predict, with
        the period's own imports taken as known. ``to_come`` is the number of the period's cases
        that have probably not been reported yet.
        """
        series = self._series
        mean, variance = forecast(self._polynomials * self._share, self._found)
        lower, upper = count_limits(mean, variance)
        columns = {
            "days": series.days,
            "cases": series.cases,
            "refers_to": self._refers_to,
            "growth_rate": [self.growth_rate(R) for R in self._found.estimate],
            "expected": mean + series.imported,
            "expected_lower": lower + series.imported,
            "expected_upper": upper + series.imported,
            "to_come": self._to_come(),
        }
        return pd.DataFrame(columns, self.by_period.index)

    @cached_property
    def warnings(self) -> tuple[Caution, ...]:
        """Reasons for care, each with a ``message`` and a ``code``, the gravest first.

        The codes are ``long_periods``, ``too_few_cases``, ``no_rise``, ``r_rose``, ``batches``,
        ``incomplete``, ``several_waves`` and ``missing_periods``.
        """
        series, wave = self._series, self._wave
        applies = {
            "long_periods": cautions.hides_growth(series.days, self.generation_days),
            "too_few_cases": self.initial.isna().any(),
            "no_rise": wave.edges[0] == 0
            and cautions.misses_the_rise(self._local, self.generation_days),
            "r_rose": self.initial.notna().all() and self._rose_in_first_wave(),
            "batches": cautions.comes_in_batches(series),
            "incomplete": self._may_be_late(),
            "several_waves": wave.among_others,
            "missing_periods": np.isnan(series.cases).any(),
        }
        codes = [code for code, found in applies.items() if found]
        return tuple(Caution(code, cautions.MESSAGES[code]) for code in codes)

    def growth_rate(self, R: float) -> float:
        """The daily rate of growth at this R. Cases double or halve in log(2) over it."""
        if np.isnan(R):
            return np.nan
        return generation.growth_rate(float(check.positive("R", R, ())), self._weights)

    def __repr__(self) -> str:
        if self.initial.isna().any():
            heading = "R at the start: no estimate"
        else:
            heading = "R at the start: {:.2f} (95 % interval {:.2f} to {:.2f})".format(
                *self.initial
            )
        now = "no estimate"
        if not np.isnan(self.now["estimate"]):
            now = "{estimate:.2f} (95 % interval {lower:.2f} to {upper:.2f})".format(**self.now)
        table = self.by_period.dropna()
        lines = [f"R now: {now}; trend: {self.now['trend']}", heading]
        if table.empty:
            lines.append("No period has enough cases for an estimate of its own.")
        else:
            lines.append(table.to_string(float_format="{:.2f}".format, max_rows=40))
        return "\n".join([*lines, *(f"Warning: {warning.message}" for warning in self.warnings)])

    @cached_property
    def _refers_to(self) -> Any:
        edges = self._series.edges
        window_start = edges[(np.arange(len(edges) - 1) - self._window + 1).clip(0)]
        return self._dates((window_start + edges[1:] - 1) // 2)

    @cached_property
    def _latest(self) -> int | None:
        """The last period that has a count, and whose window is about half reported."""
        half_in = share_of_window(self._share, self._window) >= ABOUT_HALF
        half_in[-1] &= not self._series.ends_early(ABOUT_HALF)  # One Sunday is not a week.
        usable = np.flatnonzero(half_in & ~np.isnan(self._series.cases))
        return int(usable[-1]) if len(usable) else None

    @cached_property
    def _before_suspect_days(self) -> int:
        """The last period that late reports should hardly touch, or -1."""
        ends = self._series.edges[1:]
        return int(ends.searchsorted(ends[self._latest] - SUSPECT_DAYS, "right")) - 1

    @cached_property
    def _trend(self) -> Trend:
        if self._latest is None:
            return Trend("unclear")
        up_to = partial(recent_trend, self._series, self._share, generation=self.generation_days)
        trend = up_to(self._latest)
        # R * upper is below 1 if R is below 1 by about one standard error, or more.
        R, lower, upper = self.by_period.iloc[self._latest]
        doubted = R * upper < 1 if trend.direction == "rising" else R * lower > 1
        if trend.direction == "falling" and self._delay is None and not doubted:
            # The fall is then dated, and its pace measured, without the suspect days.
            earlier = up_to(self._before_suspect_days)
            if earlier.direction == "falling":
                return earlier
            doubted = True
        return trend._replace(direction="unclear") if doubted else trend

    def _may_be_late(self) -> bool:
        """Whether the counts end in a slowing or a fall that late reports could explain."""
        if self._delay is not None or self._trend.direction == "falling":
            return False
        earlier_lower = self._found.lower[max(self._before_suspect_days, 0)]
        return bool(self.now["estimate"] < np.fmax(earlier_lower, 1))

    def _to_come(self) -> Array:
        """A count that is far from complete says little, so R now stands in for it."""
        with np.errstate(all="ignore"):
            in_the_end = np.where(
                self._share >= ABOUT_HALF,
                self._series.cases / self._share,
                expected_cases(self._polynomials, np.array(self.now["estimate"])),
            )
        return np.asarray(in_the_end * (1 - self._share))

    @cached_property
    def _wave(self) -> Wave:
        return find_first_wave(self._series, self._daily, self._imports, self.generation_days)

    def _rose_in_first_wave(self) -> bool:
        """Whether a period's R, on the way to the peak, is clearly above several earlier ones."""
        first_day, last_day = self._wave.edges[[0, -1]]
        peak_day = first_day + self._local[first_day:last_day].argmax()
        starts = self._series.edges[:-1]
        rise = self.by_period[(starts >= first_day) & (starts <= peak_day)].dropna()
        # Windows that overlap would count the same cases again.
        return cautions.rises(rise.iloc[:: self._window])

    def _dates(self, days: Any) -> Any:
        """Dates, or for undated counts the numbers of the days."""
        if self._series.first_day is None:
            return days
        return pd.DatetimeIndex(self._series.first_day + days.astype("timedelta64[D]"))


def tested_trend(result: RenewalEstimate) -> Trend:
    """What lies behind ``now["trend"]``, for the command's summary."""
    return result._trend  # noqa: SLF001
