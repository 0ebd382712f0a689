"""Join the running totals of several places into one total.

They are added before any is judged, since cases move between them: from `Unassigned` to a county,
or from probable to confirmed. A *level* is a place's total at one bulletin.
"""

import pandas as pd

from ..shared.request import listing
from ..shared.vocabulary import mentions
from .new_cases import LARGE_FALL_TO_ZERO, collapses, years_of

# A new place seldom begins with this many cases just as another with as many stops reporting.
_BEYOND_CHANCE = 10


def one_total(entries: pd.DataFrame, periods: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The ``value`` at each position that has one, and whether it ``starts_again`` there.

    ``entries`` are those reported in one series, each with its ``place``. The result also has a
    ``line`` and a ``label``, for messages.
    """
    entries = entries.sort_values("position")
    entries = entries.assign(year=years_of(periods)[entries["position"]])
    if entries["assumed"].any():
        entries = _without_false_zeros(entries)
    totals = entries.drop_duplicates("position").set_index("position")
    if entries["place"].nunique() == 1:
        return totals.assign(starts_again=_new_years(totals[["value"]], totals))
    levels = entries.pivot(index="position", columns="place", values="value")
    starts_again = _new_years(levels, totals)
    days = periods["days"].cumsum()
    sums = [
        _add_up(_unbroken(part, totals["year"], notes), days, notes)
        for _, part in levels.groupby(starts_again.cumsum())
    ]
    return totals.assign(value=pd.concat(sums), starts_again=starts_again)


def _without_false_zeros(entries: pd.DataFrame) -> pd.DataFrame:
    """A blank or a dash is a total of zero only before the first case, or a new year's first."""
    written = entries[["value", "year"]].mask(entries["assumed"]).groupby(entries["place"])
    before, after = written.ffill(), written.bfill()
    starts_again = (entries["year"] > before["year"]) & (after["value"] < before["value"] / 2)
    return entries[~(entries["assumed"] & (before["value"] > 0) & ~starts_again)]


def _new_years(levels: pd.DataFrame, totals: pd.DataFrame) -> "pd.Series[bool]":
    """Where the count starts again from zero with a new year."""
    if totals["year"].nunique() < 2:
        return pd.Series(False, totals.index)
    year = _years_counted(levels.sum(axis=1), totals)
    is_new = year.diff() > 0
    # Compare only the places that have a level on both sides.
    last, first = levels.groupby(year).last().shift(), levels.groupby(year).first()
    halves = first.where(last.notna()).sum(axis=1) < last.where(first.notna()).sum(axis=1) / 2
    # After a quiet year the total need not fall, so the heading or the other years must tell.
    heading = totals["column"].iloc[0]
    by_heading = mentions("year_to_date", heading) and not mentions("other_years", heading)
    is_yearly = by_heading or 2 * halves.sum() >= is_new.sum()
    return is_new & (year.map(halves) | is_yearly)


def _years_counted(sums: "pd.Series[float]", totals: pd.DataFrame) -> "pd.Series[float]":
    """The week of 30 December is the new year's, unless the total falls only after it."""
    written_year = totals["stamp"].map(lambda s: s.year if s.day else 0)
    before, after = sums.shift(), sums.shift(-1)
    falls_later = (after < sums) | (after.isna() & (before >= LARGE_FALL_TO_ZERO))
    return totals["year"] - ((written_year == totals["year"] - 1) & (sums >= before) & falls_later)


def _unbroken(levels: pd.DataFrame, years: "pd.Series[float]", notes: list[str]) -> pd.DataFrame:
    """Carry on any place that alone starts again with a new year, and point out large falls."""
    levels = levels.dropna(axis=1, how="all")
    pools = [name for name in levels.columns if mentions("unassigned", name)]
    places = levels.drop(columns=pools)
    year = places.notna().mul(years[levels.index], axis=0).where(places.notna())
    before = places.ffill().shift()
    restarts = (year > year.ffill().shift()) & (places < before / 2)
    if restarts.any(axis=None):
        places = places + before.where(restarts, 0).cumsum()
        names = listing(places.columns[restarts.any()], 5)
        notes.append(f"Only the totals of {names} start again with the new year.")
    known = places.ffill()
    dwindles = (known.diff().lt(0).sum() >= 3) & (known.iloc[-1] < known.max() / 2)
    has_collapsed = pd.DataFrame(collapses(known.to_numpy()), columns=places.columns).any()
    if len(fallen := places.columns[dwindles | has_collapsed]):
        notes.append(
            f"The totals of {listing(fallen, 5)} fall to less than half; those cases are taken to "
            "have moved to other rows, or to have been withdrawn."
        )
    return places.join(levels[pools].fillna(0))


def _add_up(levels: pd.DataFrame, days: "pd.Series[int]", notes: list[str]) -> "pd.Series[float]":
    """The sum of the places at each bulletin, in a stretch in which none starts again."""
    filled = levels.set_axis(days[levels.index]).interpolate("index", limit_area="inside")
    filled = filled.round().set_axis(levels.index)
    if not filled.isna().equals(levels.isna()):
        notes.append("Where the total skips periods, its rise is spread evenly over them.")
    if handed_over := _handed_over(filled):
        filled[handed_over] = filled[handed_over].fillna(0)
        notes.append(
            f"The totals of {listing(handed_over, 5)} end as others begin, and are taken to go on "
            "under those new names."
        )
    if filled.iloc[-1].isna().any() or (filled.iloc[0].isna().any() and not handed_over):
        notes.append(
            "The totals do not all cover the same periods; each adds its first value to its first "
            "period, and nothing after its last."
        )
    return filled.ffill().sum(axis=1)


def _handed_over(levels: pd.DataFrame) -> list[str]:
    """Strands that end as new ones begin with at least their cases: renamed, split or merged."""
    before = levels.shift()
    ended, begun = before.where(levels.isna()), levels.where(before.isna())
    names = []
    for position in levels.index[ended.sum(axis=1).between(1, begun.sum(axis=1))]:
        old, new = ended.loc[position].dropna(), begun.loc[position].dropna()
        share_a_word = set(" ".join(old.index).split()) & set(" ".join(new.index).split())
        if share_a_word or old.sum() >= _BEYOND_CHANCE:
            names += list(old.index)
    return names
