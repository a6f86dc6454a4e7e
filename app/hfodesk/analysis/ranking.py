"""Which channels can be ranked, and how far one ranking is from another (Zelmann 2009)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def long_enough(times: ArrayLike) -> NDArray[np.bool_]:
    """Which channels were covered for at least a quarter as long as the best-covered one.

    A moment's rate can be anything, so the others are not ranked, tested or drawn.
    """
    lengths = np.asarray(times, float)
    return np.asarray((lengths > 0) & (4 * lengths >= lengths.max(initial=0)))


def ranking_distance(true: ArrayLike, tested: ArrayLike) -> float | None:
    """0 for the true order and 1 for its reverse; None if all true counts are equal."""
    counts, other = np.asarray(true, float), np.asarray(tested, float)
    ranked, others_ranked = np.sort(counts), np.sort(other)
    worst = np.abs(ranked - ranked[::-1]).sum()
    if worst == 0:
        return None
    # A channel may stand at any place that holds its tested count, and costs the mean over those.
    first, last = (
        np.searchsorted(others_ranked, other, "left"),
        np.searchsorted(others_ranked, other, "right"),
    )
    split = np.clip(np.searchsorted(ranked, counts), first, last)
    sums = np.append(0, np.cumsum(ranked))
    below = counts * (split - first) - (sums[split] - sums[first])
    above = (sums[last] - sums[split]) - counts * (last - split)
    return max(float(((below + above) / (last - first)).sum() / worst), 0.0)
