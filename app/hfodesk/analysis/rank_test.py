"""Mann and Whitney's test between two sets of channels, with its p-value from permuting them.

Most rates may tie at zero, and the usual normal approximation then gives p-values that are far too small.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

# Above this many steps, permutations are drawn and not counted.
_MOST_STEPS = 2e8
_DRAWS = 20_000


def rank_test(inside: Sequence[float], outside: Sequence[float]) -> float | None:
    """The two-sided p; None without two channels on each side, or if all rates are tied."""
    smaller, larger = sorted((inside, outside), key=len)
    if len(smaller) < 2 or not np.ptp([*smaller, *larger]):
        return None
    _, places, ties = np.unique([*smaller, *larger], return_inverse=True, return_counts=True)
    # Twice the mean rank of each value, counted from 0, which is a whole number.
    doubled = 2 * np.cumsum(ties) - ties - 1
    ranks, size = doubled[places], len(smaller)
    expected = size * (len(ranks) - 1)
    distance = abs(ranks[:size].sum() - expected)
    if len(ranks) * size * 2 * expected <= _MOST_STEPS:
        ways = _ways_by_sum(ranks, size)
        return float(ways[np.abs(np.arange(len(ways)) - expected) >= distance].sum() / ways.sum())
    sums = np.random.default_rng(0).multivariate_hypergeometric(ties, size, _DRAWS) @ doubled
    return (int(np.count_nonzero(np.abs(sums - expected) >= distance)) + 1) / (_DRAWS + 1)


def _ways_by_sum(ranks: NDArray[np.intp], size: int) -> NDArray[np.float64]:
    """For each sum, in how many ways `size` of the ranks add up to it."""
    ways = np.zeros((size + 1, size * int(ranks.max()) + 1))
    ways[0, 0] = 1
    for rank in ranks.tolist():
        ways[1:, rank:] += ways[:-1, : ways.shape[1] - rank].copy()
    return np.asarray(ways[size])
