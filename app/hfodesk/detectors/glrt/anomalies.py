"""The anomalies in a piece of signal, and the sinusoid about each."""

from __future__ import annotations

import numpy as np

from hfodesk.detectors.engine.epochs import Piece
from hfodesk.detectors.glrt.stages import BLOCK, Sinusoids, Stages
from hfodesk.detectors.glrt.statistics import local_peaks
from hfodesk.dsp.series import Indices


class Anomalies:
    """A peak's sinusoid is sought when a threshold first lets the peak through, and never again."""

    def __init__(self, piece: Piece, stages: Stages) -> None:
        self.piece, self._stages, half = piece, stages, stages.half
        self._filtered = piece.collect(lambda first, last: stages.high_pass.read(piece.read, first, last))
        # Zero where a window about the sample would reach beyond the piece.
        self.curve = np.zeros(piece.length, np.float32)
        step = max(BLOCK, 8 * half)
        for first in range(0, piece.length - 2 * half + 1, step):
            piece.checkpoint()
            values = stages.anomaly(self._filtered[first : first + step + 2 * half - 1])
            self.curve[first + half : first + half + len(values)] = values
        self._peaks = local_peaks(self.curve, half)
        self._found = np.full((len(Sinusoids._fields), len(self._peaks)), np.nan)

    def over(self, threshold: float) -> tuple[Indices, Sinusoids]:
        """The peaks over a threshold, and their sinusoids."""
        chosen = np.flatnonzero(self.curve[self._peaks] > threshold)
        new = chosen[np.isnan(self._found[0, chosen])]
        for at in range(0, len(new), self._stages.batch):
            batch = new[at : at + self._stages.batch]
            self._found[:, batch] = self._sinusoids(self._peaks[batch])
        return self._peaks[chosen], Sinusoids(*self._found[:, chosen])

    def _sinusoids(self, peaks: Indices) -> Sinusoids:
        width = 2 * self._stages.half
        starts, before = self._stages.window_starts(peaks, self.piece.length)
        raw = np.array([self.piece.read(start, start + width) for start in starts.tolist()], np.float64)
        event, background = (
            self._filtered[firsts[:, None] + np.arange(width)].astype(np.float64)
            for firsts in (starts, before)
        )
        return self._stages.sinusoids(raw, event, background, starts)
