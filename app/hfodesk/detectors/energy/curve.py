"""An energy curve over an epoch, and the events in which it stays over a threshold."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors.engine.epochs import Epoch, Piece
from hfodesk.detectors.findings import CONFIDENCE, Events, Explanation
from hfodesk.detectors.parameters import Parameter, Settings
from hfodesk.dsp.series import Indices, Samples, join_runs, run_peaks, runs
from hfodesk.marks import SECOND, Span

_BIN_COUNT = 1 << 16


def duration_parameters(longer_than_ms: float, join_under_ms: float) -> tuple[Parameter, Parameter]:
    stay = "The energy must stay over the threshold for longer than this."
    join = "Events closer together than this become one."
    return (
        Parameter("min_duration_ms", "Minimum duration", "ms", stay, float, longer_than_ms, 0, 500),
        Parameter("join_ms", "Join within", "ms", join, float, join_under_ms, 0, 500),
    )


def window_parameter(label: str, milliseconds: float) -> Parameter:
    return Parameter("window_ms", label, "ms", "Length of the sliding window.", float, milliseconds, 0.5, 100)


def window_width(settings: Settings, rate: float) -> int:
    return max(round(settings["window_ms"] * rate / 1000), 1)


def sd_parameter(curve: str) -> Parameter:
    help_line = f"How far above its mean the {curve} must rise. Lower finds more events, and more false ones."
    sweep = (0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 10, 15)
    return Parameter("threshold_sd", "Threshold", "SD", help_line, float, 5.0, 0, 50, sweep)


class Energy:
    """A value for every sample of an epoch's pieces."""

    def __init__(self, epoch: Epoch, compute: Callable[[Piece, int, int], Samples]) -> None:
        self.curves = [(piece, piece.collect(partial(compute, piece))) for piece in epoch.pieces]

    def own_chunks(self) -> Iterator[Samples]:
        """The epoch's values without the context."""
        for piece, curve in self.curves:
            for first, last in piece.chunks(piece.own.start, piece.own.stop):
                yield curve[first:last]

    @cached_property
    def mean_and_sd(self) -> tuple[float, float]:
        count, total, squares = 0, 0.0, 0.0
        for chunk in self.own_chunks():
            values = chunk.astype(np.float64)
            count += len(values)
            total += float(values.sum())
            # Not a dot product: BLAS would set every core spinning.
            squares += float(np.einsum("i,i", values, values))
        mean = total / count
        return mean, math.sqrt(max(squares / count - mean**2, 0))

    def sds_over_mean(self, count: float) -> float:
        mean, sd = self.mean_and_sd
        return mean + count * sd

    def percentile(self, percent: float) -> float:
        """The least value that this share of the epoch's values does not exceed."""
        counts = self._counts_below_bin
        rank = max(math.ceil(percent * int(counts[-1]) / 100) - 1, 0)
        holder = int(np.searchsorted(counts, rank, "right")) - 1
        near = np.concatenate([chunk[_bins(chunk) == holder] for chunk in self.own_chunks()])
        place = rank - int(counts[holder])
        return float(np.partition(near, place)[place])

    @cached_property
    def _counts_below_bin(self) -> Indices:
        """With these a percentile orders one bin only: sorting the epoch costs more than filtering it."""
        counts = np.zeros(_BIN_COUNT + 1, np.intp)
        for chunk in self.own_chunks():
            counts[1:] += np.bincount(_bins(chunk), minlength=_BIN_COUNT)
        return np.cumsum(counts)

    def events(self, threshold: float, settings: Settings) -> list[Events]:
        return [events_over(piece, curve, threshold, settings) for piece, curve in self.curves]

    def explain(self, label: str, unit: str, threshold: float, about: Span) -> list[Explanation]:
        middle = (about.start + about.stop) // 2
        for piece, curve in self.curves:
            if piece.span.start <= middle < piece.span.stop:
                first, last = piece.indices(about)
                times = piece.times(np.arange(first, last)) / SECOND
                return [Explanation(label, unit, times, curve[first:last].copy(), threshold)]
        return []


def events_over(piece: Piece, curve: Samples, threshold: float, settings: Settings) -> Events:
    """Where a curve stays over the threshold long enough, near ones joined."""
    starts, stops = runs_over(piece, curve, threshold)
    long = stops - starts > settings["min_duration_ms"] * piece.rate / 1000
    starts, stops = join_runs(starts[long], stops[long], settings["join_ms"] * piece.rate / 1000)
    confidence = 1 - threshold / run_peaks(curve, starts, stops)
    return Events(piece.times(starts), piece.times(stops), extras={CONFIDENCE: confidence})


def runs_over(piece: Piece, curve: Samples, threshold: float) -> tuple[Indices, Indices]:
    parts = [np.add(runs(curve[a:b] > threshold), a) for a, b in piece.chunks(0, piece.length)]
    starts, stops = np.concatenate(parts, axis=1)
    return join_runs(starts, stops, 1)


def _bins(values: Samples) -> NDArray[np.uint32]:
    """The leading bits of a float, which rise with it if it is not negative, as no energy is."""
    return values.view(np.uint32) >> np.uint32(16)
