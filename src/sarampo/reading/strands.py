"""Join the running totals of several places, called strands, into one total.

They are added before any is judged, since cases move between them: from `Unassigned` to a county,
or from probable to confirmed. A *level* is a strand's total at one bulletin.
"""

import pandas as pd

from .cells import is_unknown_period
from .request import Request, listing
from .running_totals import years_of
from .vocabulary import mentions


def one_total(entries: pd.DataFrame, periods: pd.DataFrame, request: Request) -> pd.DataFrame:
    """The ``value`` at each position that has one, and whether it ``starts_again`` there.

    ``entries`` are those of one series, each with the name of its ``strand``. The result also has a
    ``line`` and a ``label``, for messages.
    """
    entries = _one_for_each_bulletin(entries, request).dropna(subset="value")
    if entries.empty:
        return entries
    entries = entries.assign(year=years_of(periods)[entries["position"]]).sort_values("position")
    entries = _without_false_zeros(entries)
    totals = entries.drop_duplicates("position").set_index("position")
    levels = entries.pivot(index="position", columns="strand", values="value")
    starts_again = _new_years(levels, totals)
    days = periods["days"].cumsum()
    sums = [_add_up(part, days, request) for _, part in levels.groupby(starts_again.cumsum())]
    return totals[["line", "label"]].assign(value=pd.concat(sums), starts_again=starts_again)


def _one_for_each_bulletin(entries: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Rows with no label are strands of their own only if every bulletin has as many."""
    slots = entries.groupby(["position", "strand"])
    sizes = slots["line"].transform("size")
    if (sizes == 1).all():
        return entries
    is_regular = (sizes.groupby(entries["strand"]).nunique() == 1).all()
    if request.add and is_regular and entries["position"].nunique() > 1:
        return entries.assign(strand=entries["strand"] + " " + slots.cumcount().astype(str))
    _, same = next(iter(entries[sizes > 1].groupby(["position", "strand"])))
    raise ValueError(
        f"The running total has two values for {same['label'].iloc[0]!r}, on lines "
        f"{same['line'].iloc[0]} and {same['line'].iloc[1]}; delete one."
    )


def _without_false_zeros(entries: pd.DataFrame) -> pd.DataFrame:
    """A blank or a dash is a total of zero only before the first case, or a new year's first."""
    written = entries[["value", "year"]].mask(entries["assumed"]).groupby(entries["strand"])
    before, after = written.ffill(), written.bfill()
    starts_again = (entries["year"] > before["year"]) & (after["value"] < before["value"] / 2)
    return entries[~(entries["assumed"] & (before["value"] > 0) & ~starts_again)]


def _new_years(levels: pd.DataFrame, totals: pd.DataFrame) -> "pd.Series[bool]":
    """Where the count starts again from zero with a new year."""
    year = totals["year"].copy()
    # A bulletin of 30 December that has not fallen is the old year's, though its week is the new's.
    written_year = totals["stamp"].map(lambda s: s.year if s.day else 0)
    has_not_fallen = levels.sum(axis=1).diff() >= 0
    year[(written_year == year - 1) & has_not_fallen] -= 1
    is_new = year.diff() > 0
    if not is_new.any():
        return is_new
    # Compare only the strands that have a level on both sides.
    last, first = levels.groupby(year).last().shift(), levels.groupby(year).first()
    halves = first.where(last.notna()).sum(axis=1) < last.where(first.notna()).sum(axis=1) / 2
    # After a quiet year the total need not fall, so the heading or the other years must tell.
    heading = totals["column"].iloc[0]
    by_heading = mentions("year_to_date", heading) and not mentions("other_years", heading)
    is_yearly = by_heading or 2 * halves.sum() >= is_new.sum()
    return is_new & (year.map(halves) | is_yearly)


def _add_up(levels: pd.DataFrame, days: "pd.Series[int]", request: Request) -> "pd.Series[float]":
    """The sum of the strands at each bulletin, in a stretch in which none starts again."""
    levels = levels.dropna(axis=1, how="all")
    if levels.notna().all(axis=None):
        return levels.sum(axis=1)
    pools = [name for name in levels.columns if is_unknown_period(name)]
    levels[pools] = levels[pools].fillna(0)  # Cases with no place are not listed if there are none.
    filled = levels.set_axis(days[levels.index]).interpolate("index", limit_area="inside")
    filled = filled.round().set_axis(levels.index)
    if not filled.isna().equals(levels.isna()):
        request.notes.append("Where the total skips periods, its rise is spread evenly over them.")
    if handed_over := _handed_over(filled):
        filled[handed_over] = filled[handed_over].fillna(0)
        request.notes.append(
            f"The totals of {listing(handed_over, 5)} end as others begin, and are taken to go on "
            "under those new names."
        )
    if filled.iloc[-1].isna().any() or (filled.iloc[0].isna().any() and not handed_over):
        request.notes.append(
            "The totals do not all cover the same periods; each adds its first value to its first "
            "period, and nothing after its last."
        )
    return filled.ffill().sum(axis=1)


def _handed_over(levels: pd.DataFrame) -> list[str]:
    """Strands that end as new ones begin with at least their cases: renamed, split or merged."""
    before = levels.shift()
    ended, begun = before.where(levels.isna()), levels.where(before.isna())
    is_a_handover = begun.sum(axis=1) >= ended.sum(axis=1)
    return list(levels.columns[(ended[is_a_handover] > 0).any()])
