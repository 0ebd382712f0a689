"""Find a row that is the sum of some others though nothing says so, such as a region."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.typing import NDArray

Grid = NDArray[np.float64]
# A published total may miss its parts in some periods, or slightly in all.
_SHARE_OF_PERIODS, _SLIGHTLY = 0.8, 0.03
# A match counts if it is this unlikely by chance, among all the sets of rows that were tried.
_BY_CHANCE = 0.01
_MOST_TO_COMBINE = 12
_MOST_ROWS_SEARCHED = 100
_MOST_IN_BREAKDOWNS = 40


def find_hidden_sum(counts: Grid) -> int | None:
    """The position of such a row in ``counts`` (rows, periods), if there is one."""
    sizes = counts.sum(axis=1)
    if (sizes > 0).sum() < 3:
        return None
    largest = int(sizes.argmax())
    missed = abs(counts.sum(axis=0) - 2 * counts[largest]).sum()  # By the sum of all the others.
    is_exact = missed == 0 and sizes[largest] >= len(counts)
    is_close = len(counts) > 4 and sizes[largest] >= 100 and missed <= _SLIGHTLY * sizes[largest]
    if is_exact or is_close:
        return largest
    for row in np.argsort(-sizes)[:_MOST_ROWS_SEARCHED]:
        if sizes[row] and any(_matches(counts[row], sums) for sums in _sums_of_others(counts, row)):
            return int(row)
    return None


def find_second_breakdown(counts: Grid) -> int | None:
    """The row at which the same cases are divided again, as by sex and then by age."""
    for row in range(2, min(len(counts), _MOST_IN_BREAKDOWNS) - 1):
        if _matches(counts[:row].sum(axis=0), counts[row:_MOST_IN_BREAKDOWNS].cumsum(axis=0)[1:]):
            return row
    return None


def _sums_of_others(counts: Grid, row: int) -> Iterator[Grid]:
    """Tables of sums of two or more other rows, the likeliest first."""
    for neighbours in counts[row + 1 :], counts[:row][::-1]:  # A region stands next to its parts.
        neighbours = neighbours[neighbours.any(axis=1)]
        yield neighbours.cumsum(axis=0)[1:]
    smaller = counts[
        (counts <= counts[row]).all(axis=1)
        & (counts != counts[row]).any(axis=1)
        & counts.any(axis=1)
    ]
    if 2 <= len(smaller) <= _MOST_TO_COMBINE:
        yield np.array(list(product([0, 1], repeat=len(smaller)))) @ smaller
    elif 2 <= len(smaller) < np.count_nonzero(counts[row]):
        chosen = np.linalg.lstsq(smaller.T, counts[row])[0].round().clip(0, 1)
        yield chosen[None] @ smaller


def _matches(row: Grid, sums: Grid) -> bool:
    in_use = row > 0
    equal = (sums == row) & in_use
    agrees = equal.sum(axis=1) >= _SHARE_OF_PERIODS * (in_use | (sums > 0)).sum(axis=1)
    # A count of n is hit by chance about once in n. A single case, which any other row with a case
    # that day can supply, is no evidence.
    evidence = equal[agrees] @ np.log(row.clip(1))
    return bool((evidence > np.log(max(len(sums), 1) / _BY_CHANCE)).any())
