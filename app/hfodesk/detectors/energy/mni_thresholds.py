"""The two ways in which the MNI detector sets its threshold (Zelmann et al. 2012, 2.4.3 and 2.4.4)."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors.energy.curve import Energy
from hfodesk.detectors.parameters import Settings
from hfodesk.dsp.gamma import GammaFit
from hfodesk.dsp.series import Indices, Samples, runs

# The iteration always leaves this share of the values to fit a gamma to.
_LEAST_BACKGROUND = 0.02


class Blocks:
    """The chosen samples of an epoch in blocks. Each rules from its first sample to the next block's."""

    def __init__(self, energy: Energy, chosen: list[NDArray[np.bool_]], size: int) -> None:
        self._lengths = [len(curve) for _, curve in energy.curves]
        self._curves = [curve for _, curve in energy.curves]
        self._chosen, self._before = chosen, np.cumsum([0, *self._lengths])
        starts, stops = runs(np.concatenate(chosen))
        counts = np.cumsum(stops - starts)
        # A last block under half the length joins the one before.
        firsts = size * np.arange(1, (2 * counts[-1] + size) // (2 * size))
        holders = np.searchsorted(counts, firsts, "right")
        self._edges: Indices = np.r_[0, stops[holders] - (counts[holders] - firsts), self._before[-1]]

    def __len__(self) -> int:
        return len(self._edges) - 1

    def values(self, block: int) -> list[Samples]:
        """A block's values on each piece that it reaches."""
        first, last = self._edges[block : block + 2]
        reached = range(
            int(np.searchsorted(self._before, first, "right")) - 1, int(np.searchsorted(self._before, last))
        )
        parts = {at: slice(max(first - self._before[at], 0), last - self._before[at]) for at in reached}
        return [self._curves[at][part][self._chosen[at][part]] for at, part in parts.items()]

    def fits(self) -> list[GammaFit]:
        return [GammaFit.of(np.concatenate(self.values(block))) for block in range(len(self))]

    def spread(self, levels: list[float]) -> list[Samples]:
        """Its block's level for each sample of each piece."""
        return np.split(np.repeat(np.array(levels, np.float32), np.diff(self._edges)), self._before[1:-1])


class BaselineBranch:
    """A gamma for each block of baseline."""

    track = "branch baseline"
    label = "RMS, against the baseline"

    def __init__(self, energy: Energy, baselines: list[NDArray[np.bool_]], block: int) -> None:
        self._blocks = Blocks(energy, baselines, block)
        self._fits = self._blocks.fits()

    def thresholds(self, settings: Settings) -> list[Samples]:
        """One for each sample of each piece."""
        return self._blocks.spread([fit.percentile(settings["baseline_percentile"]) for fit in self._fits])


class ContinuousBranch:
    """A gamma for each minute, fitted again without the events that it finds until it finds no more."""

    track = "branch continuous"
    label = "RMS, against continuous activity"

    def __init__(self, energy: Energy, block: int) -> None:
        self._piece = energy.curves[0][0]
        own = [np.zeros(piece.length, np.bool_) for piece, _ in energy.curves]
        for mask, (piece, _) in zip(own, energy.curves, strict=True):
            mask[piece.own] = True
        self._blocks = Blocks(energy, own, block)
        self._fits = self._blocks.fits()

    def thresholds(self, settings: Settings) -> list[Samples]:
        return self._blocks.spread([self._settled_level(at, settings) for at in range(len(self._blocks))])

    def _settled_level(self, block: int, settings: Settings) -> float:
        # A zero after each piece keeps an event from reaching across a gap.
        values = np.concatenate([np.pad(part, (0, 1)) for part in self._blocks.values(block)])
        whole = fit = self._fits[block]
        while True:
            self._piece.checkpoint()
            level = fit.percentile(settings["continuous_percentile"])
            starts, stops = runs(values > level)
            long = stops - starts > settings["min_duration_ms"] * self._piece.rate / 1000
            lengths = (stops - starts)[long]
            if not long.any() or fit.size - lengths.sum() < _LEAST_BACKGROUND * whole.size:
                return level
            found = np.repeat(stops[long] - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
            fit = fit.without(values[found])
            values[found] = 0
