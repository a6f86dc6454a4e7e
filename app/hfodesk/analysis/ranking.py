"""How far one ranking of channels is from another (Zelmann 2009)."""

import numpy as np
from numpy.typing import ArrayLike


def ranking_distance(true: ArrayLike, tested: ArrayLike) -> float | None:
    """0 for the true order and 1 for its reverse; None if all true counts are equal."""
    counts, other = np.asarray(true, float), np.asarray(tested, float)
    ranked = np.sort(counts)[::-1]
    worst = np.abs(ranked - ranked[::-1]).sum()
    if worst == 0:
        return None
    # A channel may stand at any place that holds its tested count, and costs the mean over those.
    may_stand = other[:, None] == np.sort(other)[::-1]
    costs = np.abs(counts[:, None] - ranked) * may_stand
    return float((costs.sum(axis=1) / may_stand.sum(axis=1)).sum() / worst)
