"""What kind of thing one cell holds."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache

from .stamps import looks_like_a_number, stamp
from .vocabulary import fold, mentions, plain, says, without_footnote, words


def is_dash(cell: str) -> bool:
    return without_footnote(cell) in ("-", "–", "—", "−")


def is_blank(cell: str) -> bool:
    """An empty cell, or a DataFrame's missing value."""
    return cell in ("", "<NA>")


def is_not_reported(cell: str) -> bool:
    return fold(cell) in ("", ".", "..", "...") or says("not_reported", cell)


@lru_cache(maxsize=2**14)
def is_any_total(label: str) -> bool:
    """A total, a subtotal, or the total of something, such as `Total South`."""
    return says("total", label) or bool(re.search(rf"\b{words('subtotal')}\b", plain(label)))


def names_cases_alone(label: str) -> bool:
    """As in `Confirmed cases` or `Number`, but not `Outpatient cases`."""
    parts = re.findall(r"\w+", plain(label))
    return bool(parts) and all(says("cases", part) or says("counts", part) for part in parts)


def is_unknown_period(label: str) -> bool:
    """As in `Ign/Branco`, or TABNET's `<1975` for dates that cannot be right."""
    return mentions("unknown", label) or bool(re.match(r"<\d{4}", label))


def is_a_season(label: str) -> bool:
    found = re.fullmatch(r"(\d{4})[-/–](\d\d)", label)
    return found is not None and (int(found[1]) + 1) % 100 == int(found[2])


def holds_seasons(cells: Iterable[str]) -> bool:
    periods = [cell for cell in set(cells) if kind(cell) in ("time", "count")]
    return bool(periods) and all(map(is_a_season, periods))


def age_span(label: str) -> tuple[float, float] | None:
    """The ends of an age group in years, such as `<5`, `1-4` or `15+`."""
    text = re.sub(rf" ?{words('year')}$", "", plain(label))
    if found := re.fullmatch(rf"(?:<|{words('under')}) ?(\d\d?)(\D*)", text):
        return 0, 1 if found[2] else int(found[1])  # `<6 months` lies within the first year.
    if found := re.fullmatch(rf"(\d\d?) ?(?:-|{words('range_links')}) ?(\d\d?)", text):
        return int(found[1]), int(found[2])
    if found := re.fullmatch(r"(\d\d?) ?\+", text):
        return int(found[1]), math.inf
    return None


@lru_cache(maxsize=2**17)
def kind(cell: str) -> str:
    """Class a cell as "count", "time", "text" or, when nothing is reported, ""."""
    if cell.isdecimal():  # Most cells, quickly.
        return "count"
    if is_not_reported(cell):
        return ""
    if is_dash(cell) or looks_like_a_number(cell):
        return "count"
    return "time" if stamp(cell) or re.fullmatch(r"\d\d?/\d\d?", cell) else "text"
