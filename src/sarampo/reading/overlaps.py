"""Find series that measure different things, or that hold some of the same cases.

Each function takes a *grid* of counts, with a row for each label and a column for each period.
"""

import re
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from .cells import age_span, is_any_total
from .findings import Finding, doubt
from .hidden_sums import Grid, find_hidden_sum, find_second_breakdown
from .request import listing
from .table import SAMPLE
from .totals import NEARLY_ALL
from .vocabulary import mentions, opens_with, plain, says, words

# No table has more age groups than this.
_MOST_AGE_GROUPS = 200


def find_measures(heading: str, grid: pd.DataFrame) -> Finding | None:
    """Whether the labels are such as cases and deaths, which are not to be added."""
    labels = list(map(str, grid.index[:SAMPLE]))
    if grid.any(axis=1).sum() < 2:
        return None
    text = f"The column {heading!r} ({listing(labels, 5)}) seems to hold different measures"
    if mentions("measures", heading):
        return Finding(text)
    if mentions("places", heading):
        return None
    has_plain_cases = any(map(_names_cases_alone, labels))
    for label in labels:
        # `Host population` is a group of people, but `Population` is their number.
        is_a_group = mentions("also_groups", label) and not says("not_cases", label)
        is_no_count = mentions("not_cases", label) and (has_plain_cases or not is_a_group)
        if is_no_count or mentions("running_total", label):
            return Finding(text)
    if mentions("maybe_measures", heading):
        return Finding(text) if has_plain_cases else doubt(text)
    return None


def find_whole(grid: pd.DataFrame) -> str | None:
    """The label of a row that includes others."""
    counts = grid.to_numpy(dtype=float)
    labels = list(map(str, grid.index))
    # Beside `Imported` or `Refugee`, `National` is where people are from.
    has_outsiders = any(mentions("outsiders", label) for label in labels[:SAMPLE])
    for row, label in enumerate(labels):
        name = plain(label).partition(" (")[0]
        if says("also_towns", name):
            continue
        if says("total", label) and _holds_the_rest(counts, row):
            return label
        if says("whole_areas", name) and not has_outsiders and _holds_most_rows(counts, row):
            return label
    found = find_hidden_sum(counts)
    return None if found is None else labels[found]


def find_overlaps(heading: str, grid: pd.DataFrame) -> Iterator[Finding]:
    """Each reason why some cases may stand under two of the labels."""
    labels, counts = list(map(str, grid.index)), grid.to_numpy(dtype=float)
    yield from _parts_beside_the_whole(heading, labels, counts)
    yield from _wholes_by_name(labels, counts)
    yield from _overlapping_ages(labels, counts)
    if (found := find_second_breakdown(counts)) is not None:
        yield Finding(f"{labels[found]!r} seems to begin a second breakdown of the same cases")


def _parts_beside_the_whole(heading: str, labels: list[str], counts: Grid) -> Iterator[Finding]:
    """Labels such as `of which imported`, `hospitalised` and `suspected`."""
    text = "{!r} may overlap the others or measure something else"
    plain_cases = counts[list(map(_names_cases_alone, labels))]
    classifies = mentions("classification", heading) or says("status", heading)
    certain = [x for x in labels if mentions("overlapping", x) or _is_a_percentage(x)]
    if 0 < len(certain) < len(labels):
        yield Finding(text.format(certain[0]))
    severe = [row for row, label in enumerate(labels) if mentions("severe", label)]
    if 0 < len(severe) < len(labels):
        is_within_cases = (plain_cases >= counts[severe[0]]).all(axis=1).any()
        yield Finding(text.format(labels[severe[0]]), is_a_doubt=not is_within_cases)
    classes = [label for label in labels if mentions("classes", label)]
    if 0 < len(classes) < len(labels) and not classifies:
        yield doubt(text.format(classes[0]))


def _wholes_by_name(labels: list[str], counts: Grid) -> Iterator[Finding]:
    """`All regions` may be the whole, but `All others` and `Total South` are parts."""
    for row, label in enumerate(labels):
        may_be_a_town = opens_with("also_towns", label)
        is_a_part = mentions("remainder", label) or (is_any_total(label) and not may_be_a_town)
        sounds_whole = opens_with("total", label) or (may_be_a_town and says("whole_areas", label))
        if sounds_whole and not is_a_part and _holds_the_rest(counts, row):
            yield Finding(f"{label!r} seems to include the others", is_a_doubt=may_be_a_town)


def _overlapping_ages(labels: list[str], counts: Grid) -> Iterator[Finding]:
    """Groups overlap only in a period in which both are used, since the bands may change."""
    ages = sorted((span, row) for row, label in enumerate(labels) if (span := age_span(label)))
    for (younger, row), (older, other) in combinations(ages[:_MOST_AGE_GROUPS], 2):
        if older[0] < younger[1] and older != younger and (counts[row] * counts[other]).any():
            yield Finding(f"{labels[row]!r} overlaps {labels[other]!r}")


def _holds_the_rest(counts: Grid, row: int) -> bool:
    """Whether a row is large enough to include the others, in the periods where it has cases."""
    own = counts[row].sum()
    others = counts[:, counts[row] > 0].sum() - own
    return bool(0 < NEARLY_ALL * others <= own)


def _holds_most_rows(counts: Grid, row: int) -> bool:
    """Whether half of the others, each alone, fit within a row wherever it has cases."""
    others = np.delete(counts, row, axis=0)[:, counts[row] > 0]
    fits = (NEARLY_ALL * others <= counts[row][counts[row] > 0]).all(axis=1)
    return bool(2 * fits.sum() >= len(fits))


def _names_cases_alone(label: str) -> bool:
    """As in `Confirmed cases`, but not `Outpatient cases`."""
    word = "|".join(words(topic) for topic in ("cases", "counts", "any_cases"))
    return bool(re.fullmatch(rf"(({word})\W*)+", plain(label)[:60]))


def _is_a_percentage(label: str) -> bool:
    """As in `% positive`, but not a band such as `80-90%`."""
    return "%" in label and not re.search(r"\d ?%", label)
