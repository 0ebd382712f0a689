"""Find the calendar year of weeks that stand beside a season, such as `2018/19`."""

import pandas as pd

from ..shared.cells import holds_seasons, is_a_season
from ..shared.request import Refusal
from ..shared.stamps import Stamp, stamp
from .labels import count_new_years

_WEEKS, _MID_YEAR = 53, 27


def with_calendar_years(
    labels: pd.DataFrame, units: dict[str, str], notes: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    """The columns that name the periods, and their units, with years in place of any seasons."""
    week = next((name for name, unit in units.items() if unit == "week"), None)
    season = next((name for name in units if holds_seasons(labels[name])), None)
    if week is None or season in (None, week):
        return labels, list(units.values())
    labels[season] = labels[season].mask(labels[season] == "").ffill().fillna("")
    pairs = list(zip(labels[season], (stamp(cell, "week") for cell in labels[week]), strict=True))
    weeks: dict[str, list[Stamp]] = {}
    for label, s in dict.fromkeys(pairs):
        if s and not s.year and is_a_season(label):
            weeks.setdefault(label, []).append(s)
    years = _years(weeks)
    if years is None:
        if all(int(label[-2:]) <= 12 for label in weeks):  # Then 2000-01 is a month.
            return labels, list(units.values())
        raise Refusal(
            f"The weeks beside {season!r} do not show where a season's new year falls; write each "
            "week's calendar year, or choose one season with --where and give --time and --year."
        )
    notes.append(f"The weeks after each new year are in the second year of the {season!r}.")
    labels[season] = [str(years.get(pair, pair[0])) for pair in pairs]
    return labels, list((units | {str(season): "year"}).values())


def _years(weeks: dict[str, list[Stamp]]) -> dict[tuple[str, Stamp | None], int] | None:
    """The year of each season's weeks, or None if they may be counted from the season's start."""
    turns = {label: count_new_years(run, _WEEKS) for label, run in weeks.items()}
    whole = [turned for turned in turns.values() if any(turned.values())]
    autumn = [s.number for turned in whole for s, turn in turned.items() if not turn]
    spring_ends = min(*autumn, _MID_YEAR) if whole else 0
    years: dict[tuple[str, Stamp | None], int] = {}
    for label, turned in turns.items():
        if all(s.number < spring_ends for s in turned):
            turned = dict.fromkeys(turned, 1)
        elif turned not in whole and any(s.number < _MID_YEAR for s in turned):
            return None
        years |= {(label, s): int(label[:4]) + turn for s, turn in turned.items()}
    return years or None
