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
_COUNTS_AT_ONCE = 50_000


def js_distance(first: Values, second: Values) -> Values:
    """The root of the Jensen-Shannon divergence in bits, between shares along the last axis."""
    middle = (first + second) / 2
    terms = (
        shares * np.log2(np.divide(shares, middle, out=np.ones_like(middle), where=shares > 0))
        for shares in (first, second)
    )
    return np.asarray(np.sqrt(np.maximum(sum(term.sum(axis=-1) for term in terms) / 2, 0)))


def ranking_distances(true: Times, tested: Times) -> Values:
    """`ranking_distance` for many windows at once. Channels lie along the last axis, and `true` varies."""
    channels, ranked = len(true), np.sort(true)
    costs = np.pad(np.abs(true[:, None] - ranked).cumsum(axis=1), ((0, 0), (1, 0)))
    found = []
    for rows in np.array_split(tested.reshape(-1, channels), -(-tested.size // _COUNTS_AT_ONCE)):
        # With its channel in its lowest digits, a count takes the channel along through the sort.
        counts, channel = np.divmod(np.sort(rows * np.int64(channels) + np.arange(channels)), channels)
        # Channels with the same count share the places from `first` up to `last`.
        ties = np.flatnonzero(np.diff(counts, prepend=-1))
        tied = np.diff(ties, append=counts.size)
        first = np.repeat(ties % channels, tied).reshape(rows.shape)
        last = first + np.repeat(tied, tied).reshape(rows.shape)
        found.append(((costs[channel, last] - costs[channel, first]) / (last - first)).sum(axis=1))
    return np.asarray(np.concatenate(found) / np.abs(ranked - ranked[::-1]).sum()).reshape(tested.shape[:-1])
