"""Judge whether counts are a running total, though nobody has said so.

The new cases of a growing outbreak rise too. So only strong evidence stops the reading with a
question, and weaker evidence gives a note.
"""

import re

import numpy as np
import pandas as pd

from ..shared.request import Refusal, listing
from ..shared.vocabulary import fold, mentions, words
from ..tables.table import Table
from .new_cases import EARLY_SHARE, LARGE_FALL_TO_ZERO, Array, years_of

# Fewer counts than this may rise by chance.
_FEWEST_TO_JUDGE = 5
# And fewer than this may rise and level off by chance.
_FEWEST_TO_LEVEL_OFF = 8
# A total dips by no more than this share of its height, and by no more than this share in all.
_DEEPEST_DIP, _ALL_DIPS = 0.2, 0.25
# Counts that repeat themselves are a total's plateau if new cases would do so this rarely.
_BY_CHANCE = 0.001


def ask_about_running_totals(
    entries: pd.DataFrame, by_series: pd.DataFrame, periods: pd.DataFrame, table: Table
) -> None:
    """Stop at a series that looks like a running total, and note those that may be one."""
    chosen = [value for values in table.request.where.values() for value in values]
    title = re.sub(words("until_now"), "", fold(" ".join(table.title)))
    hinted = mentions("running_total", " ".join([title, *chosen]))
    years = years_of(periods)
    doubtful = []
    for name, positions in entries[~entries["assumed"]].groupby("series", sort=False)["position"]:
        is_written = pd.Series(by_series.index.isin(positions))
        if _judge_rise(by_series[name], is_written, years, hinted):
            doubtful.append(str(name))
    if doubtful:
        which = "" if doubtful == ["cases"] else f" of {listing(doubtful, 3)}"
        table.notes.append(
            f"The counts{which} rise with hardly a fall, but are read as new cases; if they are a "
            "running total, give --counts cumulative."
        )


def _judge_rise(
    counts: "pd.Series[float]", is_written: "pd.Series[bool]", years: Array, hinted: bool
) -> bool:
    """Raise if the counts look like a running total, and otherwise say whether they may be one.

    ``counts`` are by position. Those not written are gaps taken as zero, which would hide a
    total's rise. The file's words may have ``hinted`` at a total.
    """
    written = counts[is_written].dropna()
    known = written.to_numpy()
    # After only a few cases, a period with none is no surprise.
    is_credible = is_written | (counts.where(is_written).ffill() < LARGE_FALL_TO_ZERO)
    credible = counts[is_credible].dropna().to_numpy()
    by_year = [part.to_numpy() for _, part in written.groupby(years[written.index])]
    long_years = [part for part in by_year if len(part) >= _FEWEST_TO_JUDGE and np.ptp(part)]
    rises_each_year = bool(long_years) and all(
        _hardly_falls(part) or _comes_to_rest(part) for part in long_years
    )
    if (
        _hardly_falls(credible)
        or _comes_to_rest(credible)
        or (rises_each_year and len(long_years) > 1)
        or (hinted and _rises_with_dips(known))
    ):
        which = "" if counts.name == "cases" else f" of {counts.name!r}"
        raise Refusal(
            f"The counts{which} ({listing(known.astype(int), 6)}) look like a running total; "
            "say whether they are with --counts cumulative|new."
        )
    starts_again = rises_each_year and all(map(_only_dips, by_year))
    return _stays_near_its_height(known) or _hardly_falls(known) or starts_again


def _hardly_falls(known: Array) -> bool:
    """Whether the counts keep rising, apart from one slip in twelve."""
    steps = np.diff(known)
    if len(known) < _FEWEST_TO_JUDGE or (steps > 0).sum() < 3:
        return False
    slips = len(known) // 12
    height = np.maximum.accumulate(known)
    far_below = (known < height / 2) & (height > EARLY_SHARE * known.max())
    ends_at_the_top = known[-1] >= 0.95 * known.max()
    return bool((steps < 0).sum() <= slips and far_below.sum() <= slips and ends_at_the_top)


def _only_dips(known: Array) -> bool:
    """Whether every fall is small enough to be a revision."""
    steps = np.diff(known)
    height = np.maximum.accumulate(known)
    each_is_small = (height - known <= np.maximum(_DEEPEST_DIP * height, 1)).all()
    all_are_small = -steps[steps < 0].sum() <= _ALL_DIPS * (known.max() - known[0])
    return bool(each_is_small and all_are_small and (steps < 0).sum() <= len(known) // 4)


def _rises_with_dips(known: Array) -> bool:
    return bool((np.diff(known) > 0).sum() >= 2) and _only_dips(known)


def _stays_near_its_height(known: Array) -> bool:
    """The weakest sign: small counts may lose a case or two, which is a large share of them."""
    steps = np.diff(known)
    rises, falls = (steps > 0).sum(), (steps < 0).sum()
    if rises < 2 or known[-1] <= known[0] + falls:
        return False
    height = np.maximum.accumulate(known)
    dips_are_small = (height - known <= np.maximum(_DEEPEST_DIP * height, 2)).all()
    falls_are_slight = -steps[steps < 0].sum() <= _ALL_DIPS * np.ptp(known)
    return bool(dips_are_small and (rises > falls or falls_are_slight))


def _comes_to_rest(known: Array) -> bool:
    """Whether the counts rise and then stay, as a total does when the cases stop."""
    if not _rises_with_dips(known):
        return False
    # Two Poisson counts with mean n are equal about once in sqrt(4 pi n) times.
    repeated = known[1:][(np.diff(known) == 0) & (known[1:] > 0)]
    has_a_plateau = np.log(4 * np.pi * repeated).sum() / 2 > -np.log(_BY_CHANCE)
    # The last quarter of the periods adds under a seventh of the rise.
    last_quarter = known[-(len(known) // 4) - 1 :]
    levels_off = np.ptp(last_quarter) < np.ptp(known) / 7
    # New cases level off at their peak too, but there they fall as often as they rise.
    levels_off &= (np.diff(last_quarter) < 0).sum() <= 1 or _is_too_smooth(last_quarter)
    return bool(has_a_plateau or (levels_off and len(known) >= _FEWEST_TO_LEVEL_OFF))


def _is_too_smooth(known: Array) -> bool:
    """Whether the usual step is under half of that between two Poisson counts."""
    return bool(np.median(abs(np.diff(known))) < np.sqrt(known.mean()) / 2)
