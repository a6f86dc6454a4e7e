"""How well a value tells two groups of channels apart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_Z = 1.959964
_HALVINGS = 50


class Auc(NamedTuple):
    value: float
    low: float
    high: float


def auc(inside: Sequence[float], outside: Sequence[float]) -> Auc:
    """The share of pairs in which the inside one is greater, ties counting half, with a 95% interval."""
    value = float(np.sign(np.subtract.outer(np.array(inside), np.array(outside))).mean() + 1) / 2
    return Auc(value, *(_limit(value, end, len(inside), len(outside)) for end in (0.0, 1.0)))


def _limit(value: float, end: float, m: int, n: int) -> float:
    """A score limit: the variance is that at the limit, so an AUC of 1 still has an interval."""
    near, far = value, end
    for _ in range(_HALVINGS):
        at = (near + far) / 2
        variance = at * (1 - at) * (1 + ((m + n) / 2 - 1) * ((1 - at) / (2 - at) + at / (1 + at))) / (m * n)
        near, far = (at, far) if (at - value) ** 2 <= _Z**2 * variance else (near, at)
    return near
