"""A detector's sensitivity from randomly drawn pages."""

from collections.abc import Sequence

import numpy as np


def sensitivity_interval(found: Sequence[int], marked: Sequence[int]) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval, for as many independent events as the pages are worth.

    One count of each for every page; at least two pages hold a mark.
    """
    from scipy import stats

    hits, sizes = np.array([pair for pair in zip(found, marked, strict=True) if pair[1]], float).T
    pages, total = len(sizes), sizes.sum()
    share = hits.sum() / total
    variance = pages / (pages - 1) * np.sum((hits - share * sizes) ** 2) / total**2
    if variance > 0:
        worth = share * (1 - share) / variance * (stats.norm.ppf(0.975) / stats.t.ppf(0.975, pages - 1)) ** 2
    else:
        # Nothing shows how alike a page's events are, so each page's count as one.
        worth = total**2 / np.sum(sizes**2)
    count = min(worth, total)
    low = stats.beta.ppf(0.025, share * count, (1 - share) * count + 1) if share > 0 else 0
    high = stats.beta.ppf(0.975, share * count + 1, (1 - share) * count) if share < 1 else 1
    return float(low), float(high)
