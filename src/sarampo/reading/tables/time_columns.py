"""Choose the time axis, where several columns name periods."""

from collections import Counter

from ..shared.cells import holds_seasons
from ..shared.request import Refusal, listing
from ..shared.stamps import Stamp, stamp, unit_of
from ..shared.vocabulary import fold, mentions
from ..shared.window import days_in_range
from .table import SAMPLE, Table

_PARTS_OF_A_YEAR = ("week", "fortnight", "month")

# Each part of a date, such as "year", and the columns that give it.
Parts = dict[str, list[str]]


def choose_time_columns(table: Table, units: dict[str, str]) -> dict[str, str]:
    """One column of dates, or else at most one each of years, months, weeks and days."""
    if "month" in units.values():  # Beside a month, a `date` of 27 is the day.
        days = [n for n in units if units[n] == "date" and table.cells[n].str.len().max() <= 2]
        units = units | dict.fromkeys(days, "day")
    if table.request.time:
        return _named_by_the_user(table, units)
    stamps = {
        name: [s for value in table.cells[name].unique()[:SAMPLE] if (s := stamp(value, unit))]
        for name, unit in units.items()
    }
    chosen = []
    for names in _best_parts(_columns_by_part(table, stamps), stamps, table).values():
        starts = [name for name in names if not mentions("ending", name)] or names
        uncoded = [name for name in starts if not mentions("codes", name)] or starts
        plainest = [name for name in uncoded if fold(name) == units[name] != "date"] or uncoded
        if len(plainest) > 1:
            raise Refusal(f"The columns {listing(plainest)} all name periods; choose with --time.")
        chosen += plainest
    return {name: units[name] for name in chosen}


def _named_by_the_user(table: Table, units: dict[str, str]) -> dict[str, str]:
    """Under a heading in an unknown language, years show by their look, and the rest by period."""
    chosen = {}
    for name in (table.named(name, "--time") for name in table.request.time):
        found = {s.unit for cell in table.cells[name].unique() if (s := stamp(cell))}
        is_a_year = found == {"year"} and len(table.request.time) > 1
        chosen[name] = "year" if is_a_year else units.get(name) or table.request.period or "index"
    if len(set(chosen.values())) < len(chosen):
        raise Refusal(
            f"Two of {listing(chosen)} seem to give the same part of a date; head them year, "
            "month, week or day."
        )
    return chosen


def _columns_by_part(table: Table, stamps: dict[str, list[Stamp]]) -> Parts:
    """The columns of periods, by the finest part of a date that they give."""
    parts: Parts = {}
    varying = [name for name, column in stamps.items() if len(set(column)) != 1]
    for name, column in stamps.items():
        found = Counter("range" if s.last else s.unit for s in column)
        part = max(found, key=lambda part: (part != "year", found[part]), default="")
        part = "date" if part == "either" else part
        is_a_code = mentions("codes", name) and not unit_of(name) and len(stamps) > 1
        # A constant serves only as a part of each row's date, or as the one period there is.
        has_a_part_to_play = unit_of(name) and (part in _PARTS_OF_A_YEAR or not varying)
        is_idle = name not in varying and len(table.cells) > 1 and not has_a_part_to_play
        if not (is_a_code or (is_idle and part != "year" and not holds_seasons(table.cells[name]))):
            parts.setdefault(part, []).append(name)
    return parts


def _best_parts(parts: Parts, stamps: dict[str, list[Stamp]], table: Table) -> Parts:
    """Ranges, seasons and decimal years often only gloss the weeks or months beside them."""
    if "date" in parts:
        return {"date": parts["date"]}
    if any(stamps[name][0].year or "year" in parts for name in parts.get("week", [])):
        months = [name for name in parts.get("month", []) if not holds_seasons(table.cells[name])]
        parts = {part: names for part, names in (parts | {"month": months}).items() if names}
    numbered = [stamps[parts[part][0]][0] for part in _PARTS_OF_A_YEAR if part in parts]
    is_complete = any(s.year or "year" in parts for s in numbered)
    if "range" in parts:
        ranges = stamps[parts["range"][0]]
        if not _have_a_rival(parts, table) or _say_more(ranges, is_complete or "year" in parts):
            return {"range": parts["range"]}
    if "decimal" in parts and not is_complete:
        return {"decimal": parts["decimal"]}
    others = {part: parts[part] for part in parts if part not in ("index", "decimal", "range")}
    return others or parts


def _have_a_rival(parts: Parts, table: Table) -> bool:
    """Whether years, months or weeks tell apart as many periods as the ranges do."""
    names = [name for part in ("year", *_PARTS_OF_A_YEAR) for name in parts.get(part, [])]
    ranges = table.cells[parts["range"][0]].nunique()
    return bool(names) and len(table.cells[names].drop_duplicates()) >= ranges


def _say_more(ranges: list[Stamp], numbers_have_years: bool) -> bool:
    """Whether the ranges date the periods better than the numbers beside them do."""
    readings = ranges, [s.swapped() for s in ranges]
    are_weeks = any(set(map(days_in_range, reading)) == {7} for reading in readings)
    if ranges[0].year:
        return are_weeks or not numbers_have_years
    # A year from the title or from --year is that of week 1, which may begin in December.
    begins_in_december = any(reading[0].number == 12 for reading in readings)
    return are_weeks and not (numbers_have_years or begins_in_december)
