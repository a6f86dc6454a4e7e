"""How far a window's rates and ranking are from those of the whole (Zelmann 2009, 2.4)."""

import numpy as np
from numpy.typing import NDArray

from hfodesk.analysis.concordance import KAPPA_BIN
from hfodesk.marks import SECOND
from hfodesk.marks.spans import Times

Values = NDArray[np.float64]
# Each event's first epoch and the one after its last, in order.
Epochs = tuple[Times, Times]
# The paper takes its thresholds at this length, in epochs.
REFERENCE = 120 * SECOND // KAPPA_BIN


def js_distance(first: Values, second: Values) -> Values:
    """The root of the Jensen-Shannon divergence in bits, between shares along the last axis."""
    middle = (first + second) / 2
    terms = (
        own * np.log2(np.divide(own, middle, out=np.ones_like(middle), where=own > 0))
        for own in (first, second)
    )
    return np.asarray(np.sqrt(np.maximum(sum(term.sum(axis=-1) for term in terms) / 2, 0)))


def ranking_distances(true: Times, tested: Times) -> Values:
    """`ranking_distance` for many windows at once. Channels lie along the last axis, and `true` varies."""
    ranked, rows = np.sort(true), tested.reshape(-1, len(true))
    # With each window's counts lifted above the one before, one search places them all.
    window = np.arange(len(rows))[:, None]
    lifted = rows + window * (rows.max() + 1)
    in_order = np.sort(lifted).ravel()
    first, last = (
        np.searchsorted(in_order, lifted, "left") - window * len(true),
        np.searchsorted(in_order, lifted, "right") - window * len(true),
    )
    costs = np.pad(np.abs(true[:, None] - ranked).cumsum(axis=1), ((0, 0), (1, 0)))
    channel = np.arange(len(true))
    cost = ((costs[channel, last] - costs[channel, first]) / (last - first)).sum(axis=1)
    return np.asarray(cost / np.abs(ranked - ranked[::-1]).sum()).reshape(tested.shape[:-1])
