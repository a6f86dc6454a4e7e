"""The MNI detector's baselines: segments without oscillation (Zelmann et al. 2012, 2.4.2)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hfodesk.detectors.engine.epochs import Piece
from hfodesk.dsp.entropy import WaveletEntropy
from hfodesk.dsp.fir import ZeroPhaseFilter
from hfodesk.dsp.series import runs


class MniPlan(NamedTuple):
    band: ZeroPhaseFilter
    entropy: WaveletEntropy


class Entropies:
    """The wavelet entropy of each of a piece's half-overlapping segments."""

    def __init__(self, piece: Piece, plan: MniPlan) -> None:
        self._piece, self._length = piece, plan.entropy.length
        length, own = self._length, piece.own
        # Segments count from the epoch's start, and those that straddle its ends draw on the context.
        starts = own.start + np.arange(-1, 2 * (own.stop - own.start) / length, dtype=int) * length // 2
        self._starts = starts[(starts >= 0) & (starts + length <= piece.length)]
        self._values = np.empty(len(self._starts), np.float32)
        for chunk in piece.chunks(0, piece.length):
            chosen = slice(*np.searchsorted(self._starts, chunk).tolist())
            if len(here := self._starts[chosen]):
                filtered = plan.band.read(piece.read, int(here[0]), int(here[-1]) + length)
                segments = sliding_window_view(filtered, length)[here - here[0]]
                self._values[chosen] = plan.entropy.least(segments)

    def baseline(self, entropy_share: float) -> NDArray[np.bool_]:
        """Which samples of the epoch lie in a segment whose entropy is over this share."""
        mask = np.zeros(self._piece.length, np.bool_)
        for begin, end in zip(*runs(self._values > entropy_share), strict=True):
            mask[self._starts[begin] : self._starts[end - 1] + self._length] = True
        mask[: self._piece.own.start] = mask[self._piece.own.stop :] = False
        return mask
