"""Scored bursts of one frequency each, as the time-frequency detectors find them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors.engine.epochs import Piece
from hfodesk.detectors.findings import CONFIDENCE, Events, Explanation
from hfodesk.detectors.parameters import Parameter, Settings
from hfodesk.marks import SECOND, Span

Floats = NDArray[np.float64]

MIN_CYCLES = Parameter(
    "min_cycles", "Minimum length", "cycles", "An event must last this many cycles.", float, 3.0, 0, 20
)


class Bursts(NamedTuple):
    """`starts` and `stops` count the piece's samples, and may be fractions."""

    piece: Piece
    starts: Floats
    stops: Floats
    hertz: Floats
    scores: Floats

    def where(self, keep: NDArray[np.bool_]) -> Bursts:
        return Bursts(self.piece, self.starts[keep], self.stops[keep], self.hertz[keep], self.scores[keep])

    def lasting(self, settings: Settings) -> Bursts:
        return self.where((self.stops - self.starts) / self.piece.rate * self.hertz >= settings["min_cycles"])

    def events(self, threshold: float) -> Events:
        """Those over the threshold. Overlapping ones are joined, with the numbers of the greatest."""
        piece = self.piece
        _, starts, stops, hertz, scores = self.where(
            (self.scores > threshold) & (self.stops > 0) & (self.starts < piece.length)
        )
        order = np.argsort(starts)
        starts, reach = starts[order], np.maximum.accumulate(stops[order])
        opens = starts > np.append(-np.inf, reach[:-1])
        closes = np.roll(opens, -1)
        best = order[np.lexsort((scores[order], np.cumsum(opens)))[closes]]
        extras = {CONFIDENCE: 1 - threshold / scores[best], "frequency": hertz[best]}
        first, last = np.maximum(starts[opens], 0), np.minimum(reach[closes], piece.length)
        return Events(piece.times(first), piece.times(last), extras=extras)

    def explain(self, label: str, unit: str, threshold: float, about: Span) -> list[Explanation]:
        """The greatest score at each moment, if the window's middle lies in this piece."""
        if not holds_middle(self.piece, about):
            return []
        samples = np.arange(*self.piece.indices(about))
        values = np.zeros(len(samples), np.float32)
        near = self.where((self.stops > samples[0]) & (self.starts <= samples[-1])) if len(samples) else self
        for start, stop, score in zip(near.starts, near.stops, near.scores, strict=True):
            values[(samples >= start) & (samples < stop) & (values < score)] = score
        return [Explanation(label, unit, self.piece.times(samples) / SECOND, values, threshold)]


def holds_middle(piece: Piece, about: Span) -> bool:
    return piece.span.start <= (about.start + about.stop) // 2 < piece.span.stop
