"""The two ways in which the MNI detector sets its threshold (Zelmann et al. 2012, 2.4.3 and 2.4.4)."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors.energy.curve import Energy
from hfodesk.detectors.parameters import Settings
from hfodesk.dsp.gamma import GammaFit
from hfodesk.dsp.series import Samples, runs

# The iteration always leaves this share of the epoch to fit a gamma to.
_LEAST_BACKGROUND = 0.02


class BaselineBranch:
    """A gamma for each block of baseline, which rules from that block's start to the next one's."""

    track = "branch baseline"
    label = "RMS, against the baseline"

    def __init__(self, energy: Energy, baselines: list[NDArray[np.bool_]], block: int) -> None:
        self._lengths = [len(curve) for _, curve in energy.curves]
        places = np.flatnonzero(np.concatenate(baselines))
        values = np.concatenate([curve for _, curve in energy.curves])[places]
        # A last block under half the length joins the one before.
        firsts = range(0, max((2 * len(values) + block) // (2 * block), 1) * block, block)
        self._fits = [GammaFit.of(values[a:b]) for a, b in pairwise([*firsts, len(values)])]
        self._reigns = np.diff([0, *places[list(firsts[1:])], sum(self._lengths)])

    def thresholds(self, settings: Settings) -> list[Samples]:
        """One for each sample of each piece."""
        levels = np.array([fit.percentile(settings["baseline_percentile"]) for fit in self._fits], np.float32)
        return np.split(np.repeat(levels, self._reigns), np.cumsum(self._lengths[:-1], dtype=np.intp))


class ContinuousBranch:
    """One gamma for the epoch, fitted again without the events that it finds until it finds no more."""

    track = "branch continuous"
    label = "RMS, against continuous activity"

    def __init__(self, energy: Energy) -> None:
        self._pieces = [piece for piece, _ in energy.curves]
        # A zero after each piece keeps an event from reaching across a gap.
        own = [curve[piece.own] for piece, curve in energy.curves]
        self._values = np.concatenate([np.pad(values, (0, 1)) for values in own])
        self._fit = GammaFit.of(np.concatenate(own))

    def thresholds(self, settings: Settings) -> list[Samples]:
        level = self._settled_level(settings)
        return [np.full(piece.length, level, np.float32) for piece in self._pieces]

    def _settled_level(self, settings: Settings) -> float:
        piece, fit, values = self._pieces[0], self._fit, self._values.copy()
        while True:
            piece.checkpoint()
            level = fit.percentile(settings["continuous_percentile"])
            starts, stops = runs(values > level)
            long = stops - starts > settings["min_duration_ms"] * piece.rate / 1000
            lengths = (stops - starts)[long]
            if not long.any() or fit.size - lengths.sum() < _LEAST_BACKGROUND * self._fit.size:
                return level
            found = np.repeat(stops[long] - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
            fit = fit.without(values[found])
            values[found] = 0
