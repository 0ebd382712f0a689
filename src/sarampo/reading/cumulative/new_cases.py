"""Turn a running total into new cases without losing any."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..shared.request import Refusal
from ..tables.table import Table

Array = NDArray[np.floating]
# A fall of at least this many cases, to less than half, is too large to be a revision.
_LARGE_FALL = 20
# So is a fall to zero from this many.
LARGE_FALL_TO_ZERO = 5
# But while a total is below this share of its later height, any fall may be a revision.
EARLY_SHARE = 0.01


def years_of(periods: pd.DataFrame) -> Array:
    """The year in which most of each period lies, or NaN if it is undated."""
    middles = periods["start"] + pd.to_timedelta(periods["days"] // 2, unit="D")
    return np.asarray(middles.dt.year, dtype=np.float64)


def new_cases(totals: pd.DataFrame, periods: pd.DataFrame, wanted: pd.Index, table: Table) -> Array:
    """``totals`` is as `one_total` gives it. Those after the last ``wanted`` are unused."""
    counts = np.full(len(periods), np.nan)
    years = years_of(periods)
    position, value = totals.index.to_numpy(), totals["value"].to_numpy()
    restarts = _restarts(totals, wanted, table.notes)
    # One value past the end is needed if the last wanted periods fall in a gap.
    used = min(position.searchsorted(wanted[-1]) + 1, len(value))
    days = periods["days"].to_numpy()
    for number, part in enumerate(np.split(np.arange(used), restarts[restarts < used])):
        begin = position[part[0] - 1] + 1 if number else position[0]
        begin += (years[begin : position[part[0]]] < years[position[part[0]]]).sum()
        _refuse_a_wave(value[part][position[part] >= wanted[0]])
        _fill(counts, days, begin, position[part], value[part], wanted, table.notes)
    last = value[restarts - 1].sum() + value[-1]
    table.balance.held += last
    table.balance.outside_dates += last - np.nansum(counts)
    if last < np.nansum(counts):
        table.notes.append(
            "A downward revision after --to is not applied; it counts as negative outside the "
            "dates."
        )
    return counts


def share_out(total: float, weights: NDArray[np.int64]) -> Array:
    """Whole numbers in proportion to the weights, that add up to the total."""
    so_far = np.round(total * weights.cumsum() / weights.sum())
    return np.asarray(np.diff(so_far, prepend=0))


def collapses(totals: Array) -> NDArray[np.bool_]:
    """For each total after the first, whether it has fallen too far for a revision."""
    before, after = totals[:-1], totals[1:]
    is_large = before - after >= np.where(after == 0, LARGE_FALL_TO_ZERO, _LARGE_FALL)
    return np.asarray(is_large & (after < before / 2))


def _refuse_a_wave(value: Array) -> None:
    """Counts that fall time after time, to under half their peak, are no running total."""
    if (np.diff(value) < 0).sum() >= 3 and value[-1] < value.max() / 2:
        raise Refusal(
            f"The counts fall by steps from {value.max():,.0f} to {value[-1]:,.0f}, as no running "
            "total does; if they are new cases, give --counts new."
        )


def _restarts(totals: pd.DataFrame, wanted: pd.Index, notes: list[str]) -> NDArray[np.intp]:
    """Where the total starts again from zero: at a new year, or outside the wanted periods."""
    position, value = totals.index.to_numpy(), totals["value"].to_numpy()
    new_year = totals["starts_again"].to_numpy()[1:]
    restarts = []
    for i in np.flatnonzero(new_year | collapses(value)) + 1:
        line, label = totals["line"].iloc[i], totals["label"].iloc[i]
        is_wanted = wanted[0] < position[i] <= wanted[-1]
        finding = f"the total falls from {value[i - 1]:,.0f} to {value[i]:,.0f} at {label!r}"
        if new_year[i - 1]:
            if is_wanted:
                notes.append(f"The total starts again from zero with the new year, at {label!r}.")
        elif not is_wanted:
            notes.append(f"Line {line}: {finding}, and is taken to start again there.")
        elif value[i - 1] <= EARLY_SHARE * value[i:].max():
            continue
        else:
            raise Refusal(
                f"Line {line}: {finding}, too far for a revision; mend it, or keep one side with "
                "--from or --to."
            )
        restarts.append(i)
    return np.array(restarts, dtype=np.intp)


def _fill(
    counts: Array,
    days: NDArray[np.int64],
    begin: int,
    position: Array,
    value: Array,
    wanted: pd.Index,
    notes: list[str],
) -> None:
    """Write the differences of one unbroken total into ``counts``, from position ``begin`` on."""
    revised = np.minimum.accumulate(value[::-1])[::-1]
    if (revised < value)[position >= wanted[0]].any():
        notes.append(
            "Where the total was revised downwards, the cases were taken from the periods just "
            "before, the latest first."
        )
    for end, cases in zip(position.astype(int), np.diff(revised, prepend=0), strict=True):
        counts[begin : end + 1] = cases if end == begin else share_out(cases, days[begin : end + 1])
        if end > begin and end >= wanted[0]:
            notes.append("Where the total skips periods, its rise is spread evenly over them.")
        begin = end + 1
