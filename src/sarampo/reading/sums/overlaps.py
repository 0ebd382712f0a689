"""Find series that measure different things, or that hold some of the same cases.

Each function takes a *grid* of counts, with a row for each label and a column for each period.
"""

import re
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from ..shared.cells import age_span, is_any_total, names_cases_alone
from ..shared.request import listing
from ..shared.vocabulary import mentions, opens_with, plain, says
from ..tables.table import SAMPLE
from ..tables.totals import NEARLY_ALL
from .findings import Finding
from .hidden_sums import Grid, find_hidden_sum, find_second_breakdown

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
    other_numbers = [label for label in labels if mentions("not_cases", label)]
    # `Host population` may be a group of people, but `Population` is their number.
    groups = [x for x in other_numbers if mentions("also_groups", x) and not says("not_cases", x)]
    if other_numbers != groups or any(mentions("running_total", label) for label in labels):
        return Finding(text)
    if groups:
        has_cases = any(mentions("cases", x) or names_cases_alone(x) for x in labels)
        return Finding(text, is_a_doubt=not has_cases)
    if mentions("maybe_measures", heading):
        return Finding(text, is_a_doubt=not any(map(names_cases_alone, labels)))
    return None


def find_whole(grid: pd.DataFrame) -> str | None:
    """The label of a row that includes others."""
    counts = grid.to_numpy(dtype=float)
    labels = list(map(str, grid.index))
    # Beside only such as `Imported` or `Refugee`, `National` is where people are from.
    insiders = [label for label in labels[:SAMPLE] if not mentions("outsiders", label)]
    are_origins = len(insiders) == 1 and says("nationals", insiders[0])
    for row, label in enumerate(labels):
        name = plain(label).partition(" (")[0]
        if says("also_towns", name):
            continue
        if says("total", label) and _holds_the_rest(counts, row):
            return label
        if says("whole_areas", name) and not are_origins and _holds_most_rows(counts, row):
            return label
    found = find_hidden_sum(counts)
    return None if found is None else labels[found]


def find_overlaps(heading: str, grid: pd.DataFrame) -> Iterator[Finding]:
    """Each reason why some cases may stand under two of the labels."""
    labels, counts = list(map(str, grid.index)), grid.to_numpy(dtype=float)
    yield from _parts_beside_the_whole(heading, labels, counts)
    yield from _wholes_by_name(heading, labels, counts)
    yield from _overlapping_ages(labels, counts)
    if (found := find_second_breakdown(counts)) is not None:
        yield Finding(f"{labels[found]!r} seems to begin a second breakdown of the same cases")


def _parts_beside_the_whole(heading: str, labels: list[str], counts: Grid) -> Iterator[Finding]:
    """Labels such as `of which imported`, `hospitalised` and `suspected`."""
    text = "{!r} may overlap the others or measure something else"
    certain = [x for x in labels if mentions("overlapping", x) or _is_a_percentage(x)]
    if 0 < len(certain) < len(labels):
        yield Finding(text.format(certain[0]))
    severe = [row for row, label in enumerate(labels) if mentions("severe", label)]
    if 0 < len(severe) < len(labels):
        has_opposite = any(mentions("not_severe", label) for label in labels)
        is_too_large = (2 * counts[severe[0]] > counts.sum(axis=0)).any()
        yield Finding(text.format(labels[severe[0]]), is_a_doubt=has_opposite or bool(is_too_large))
    classes = [label for label in labels if mentions("classes", label)]
    if classes and (heading or classes != labels):  # Columns may all be of one class.
        yield Finding(text.format(classes[0]), is_a_doubt=True)


def _wholes_by_name(heading: str, labels: list[str], counts: Grid) -> Iterator[Finding]:
    """`All regions` may be the whole, but `All others` is a part."""
    for row, label in enumerate(labels):
        may_be_a_town = opens_with("also_towns", label)
        is_a_doubt = may_be_a_town and not mentions("countries", heading)
        is_named_so = is_any_total(label) or opens_with("total", label)
        is_all = is_named_so and not mentions("remainder", label) and _holds_the_rest(counts, row)
        is_an_area = may_be_a_town and says("whole_areas", label) and _holds_most_rows(counts, row)
        if is_all or is_an_area:
            yield Finding(f"{label!r} seems to include the others", is_a_doubt)
        elif is_any_total(label) and not may_be_a_town:
            text = f"{label!r} is named like a total, though it is no sum of the rows near it"
            yield Finding(text, is_a_doubt=True)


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


def _is_a_percentage(label: str) -> bool:
    """As in `% positive`, but not a band such as `80-90%`."""
    return "%" in label and not re.search(r"\d ?%", label)
