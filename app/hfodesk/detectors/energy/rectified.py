"""The rectified band-passed signal and its peaks: two for each cycle of an oscillation."""

from __future__ import annotations

import numpy as np

from hfodesk.detectors.engine.epochs import Piece
from hfodesk.detectors.parameters import Parameter
from hfodesk.dsp.series import Indices, Samples

MIN_PEAKS = Parameter(
    "min_peaks", "Peaks", "", "Rectified peaks that an event needs; two make a cycle.", int, 6, 1, 100
)


def peaks_over(piece: Piece, rectified: Samples, level: float) -> Indices:
    """The local maxima over a level, in order. A flat top counts once."""
    found = []
    for first, last in piece.chunks(1, piece.length - 1):
        high = np.flatnonzero(rectified[first:last] > level) + first
        heights = rectified[high]
        found.append(high[(heights > rectified[high - 1]) & (heights >= rectified[high + 1])])
    return np.concatenate(found)
