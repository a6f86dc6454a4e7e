"""The GLRT detector's two stages at one sampling rate, and their thresholds by simulation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from hfodesk.detectors.glrt.statistics import anomaly, best_sinusoids, peak_frequencies
from hfodesk.dsp.autoregression import Floats, modified_covariance, whiten
from hfodesk.dsp.fir import Band, ZeroPhaseFilter
from hfodesk.dsp.series import Indices, Samples, read_reflected
from hfodesk.simulate.background import RHYTHMS, Background

# Samples worked on at a time, so that the many temporary arrays stay in the processor's cache.
BLOCK = 1 << 13
_BATCH_SAMPLES = 1 << 15
# A short filter: a steep one would ring after a spike for more cycles than an HFO needs.
_FILTER_CYCLES = 2
_CUTOFF_SHARE = 0.875
# Frequencies are sought from under the band, so that a slower burst is not taken for one at its edge.
_LOWEST_SHARE = 0.5
# The simulation cannot be cancelled, so a high rate gets fewer trials.
_SIMULATED_SAMPLES = 600_000
_FEWEST_TRIALS, _MOST_TRIALS = 40, 1000
_SEED = 2018


class Sinusoids(NamedTuple):
    """The best sinusoid about each anomaly. Times are in samples."""

    ratios: Floats
    starts: Floats
    stops: Floats
    hertz: Floats
    cycles: Floats


@dataclass(frozen=True)
class Stages:
    """With the whitening filter taken from the high-passed background just before each anomaly."""

    rate: float
    band: Band
    order: int
    half: int

    @cached_property
    def high_pass(self) -> ZeroPhaseFilter:
        reach = round(_FILTER_CYCLES * self.rate / self.band.low / 2)
        lags = np.arange(-reach, reach + 1)
        slow = np.sinc(2 * _CUTOFF_SHARE * self.band.low / self.rate * lags) * np.hanning(len(lags))
        return ZeroPhaseFilter((lags == 0) - slow / slow.sum())

    @property
    def batch(self) -> int:
        return max(_BATCH_SAMPLES // (2 * self.half), 1)

    def anomaly(self, filtered: Samples) -> Floats:
        return anomaly(filtered.astype(np.float64), self.order, self.half)

    def window_starts(self, centres: Indices, length: int) -> tuple[Indices, Indices]:
        """Of each anomaly's window, and of its background: the window before, or else the one after."""
        starts, width = centres - self.half, 2 * self.half
        return starts, np.where(starts >= width, starts - width, np.minimum(starts + width, length - width))

    def sinusoids(self, raw: Floats, filtered: Floats, background: Floats, starts: Indices) -> Sinusoids:
        """The second stage, on a row for each window. A sinusoid under the band scores nothing."""
        errors, models, frequencies = self.whitened(raw, filtered, background)
        ratios, onsets, durations = best_sinusoids(errors, models, frequencies, self.half)
        ratios *= frequencies * self.rate > self.band.low
        first = (starts + onsets).astype(np.float64)
        return Sinusoids(ratios, first, first + durations, frequencies * self.rate, frequencies * durations)

    def whitened(self, raw: Floats, filtered: Floats, background: Floats) -> tuple[Floats, Floats, Floats]:
        """Prediction errors of unit variance, the models that gave them, and the frequencies to try."""
        models, variances = modified_covariance(background, self.order)
        errors = whiten(filtered, models) / np.sqrt(variances)[:, None]
        low, high = _LOWEST_SHARE * self.band.low / self.rate, self.band.high / self.rate
        return errors, models, peak_frequencies(errors, self.half, low, high)

    def trials(self, rows: Samples) -> tuple[Floats, Sinusoids]:
        """Each row's highest anomaly, and the best sinusoid about it."""
        batches = [self._trials(rows[at : at + self.batch]) for at in range(0, len(rows), self.batch)]
        heights, found = zip(*batches, strict=True)
        return np.concatenate(heights), Sinusoids(*np.concatenate(found, axis=1))

    def _trials(self, rows: Samples) -> tuple[Floats, Sinusoids]:
        length, step = rows.shape[1], max(BLOCK // rows.shape[1], 1)
        filtered = np.array([self._filtered(row) for row in rows])
        curves = np.concatenate([self.anomaly(filtered[at : at + step]) for at in range(0, len(rows), step)])
        starts, before = self.window_starts(curves.argmax(axis=1) + self.half, length)
        raw, event, background = (
            np.take_along_axis(source, firsts[:, None] + np.arange(2 * self.half), 1).astype(np.float64)
            for source, firsts in ((rows, starts), (filtered, starts), (filtered, before))
        )
        return curves.max(axis=1), self.sinusoids(raw, event, background, starts)

    def _filtered(self, row: Samples) -> Samples:
        return self.high_pass.read(partial(read_reflected, lambda a, b: row[a:b], len(row)), 0, len(row))


@lru_cache(maxsize=16)
def simulated_thresholds(stages: Stages, percent: float) -> tuple[float, float]:
    """The value of each stage's statistic that this share of event-free one-second trials exceeds."""
    length = round(stages.rate)
    count = min(max(_SIMULATED_SAMPLES // length, _FEWEST_TRIALS), _MOST_TRIALS)
    background = Background(RHYTHMS, stages.rate).generate(count * length, np.random.default_rng(_SEED))
    heights, found = stages.trials(background.astype(np.float32).reshape(count, length))
    return float(np.percentile(heights, 100 - percent)), float(np.percentile(found.ratios, 100 - percent))
