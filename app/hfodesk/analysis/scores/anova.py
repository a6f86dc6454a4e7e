"""Whether detectors differ over channels: one-way ANOVA, then Tukey's HSD."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np


@dataclass(frozen=True)
class Contrast:
    first: str
    second: str
    difference: float
    p: float


@dataclass(frozen=True)
class Anova:
    f: float
    p: float
    tukey: tuple[Contrast, ...]
    # The number of values in each group that was tested.
    sizes: dict[str, int]


def anova(groups: Mapping[str, Sequence[float]]) -> Anova | None:
    """None without two groups of two values, or where nothing varies within any group."""
    usable = {name: values for name, values in groups.items() if len(values) > 1}
    if len(usable) < 2 or not any(np.ptp(values) for values in usable.values()):
        return None
    from scipy import stats

    overall, pairs = stats.f_oneway(*usable.values()), stats.tukey_hsd(*usable.values())
    contrasts = [
        Contrast(first, second, float(pairs.statistic[i, j]), float(pairs.pvalue[i, j]))
        for (i, first), (j, second) in combinations(enumerate(usable), 2)
    ]
    sizes = {name: len(values) for name, values in usable.items()}
    return Anova(float(overall.statistic), float(overall.pvalue), tuple(contrasts), sizes)
