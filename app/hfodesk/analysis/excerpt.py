"""A mark's gap-free surroundings, ready to be filtered."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfodesk.dsp.cycles import Analytic, band_gain, between
from hfodesk.dsp.fir import Band
from hfodesk.dsp.series import Indices
from hfodesk.dsp.timefreq import quick_size
from hfodesk.marks import Mark, to_seconds
from hfodesk.recording import Recording
from hfodesk.recording.recording import Stretch

Floats = NDArray[np.float64]
LONGEST_S = 1.0
TOP_SHARE_OF_RATE = 0.45
_PADDING_S = 0.08
# A filter falls to nothing between its band's edge and this factor beyond.
_SKIRT = 1.25


class Excerpt:
    """`padded[real]` was recorded and `padded[marked]` lies in the mark; the rest is reflected."""

    def __init__(self, samples: Floats, rate: float, first: int, last: int, start: float = 0.0) -> None:
        before = math.ceil(_PADDING_S * rate)
        after = quick_size(len(samples) + 2 * before) - len(samples) - before
        if after < len(samples):
            # The same as below, at a fraction of the cost.
            head, tail = samples[before:0:-1], samples[-2 : -after - 2 : -1]
            padded = np.concatenate([2 * samples[0] - head, samples, 2 * samples[-1] - tail])
        else:
            padded = np.pad(samples, (before, after), "reflect", reflect_type="odd")
        self.rate = rate
        # The time of the first padded sample, in seconds.
        self.start = start - before / rate
        # With its ends level, the signal wraps around without a step.
        slope = (padded[-1] - padded[0]) / (len(padded) - 1)
        self.padded = padded - (np.arange(len(padded), dtype=float) * slope + padded[0])
        self.real = slice(before, before + len(samples))
        self.marked = slice(before + first, before + last)
        self.unfiltered_mark = samples[first:last]

    def usable(self, band: Band) -> Band | None:
        """What the sampling rate leaves of a band."""
        top = min(band.high, TOP_SHARE_OF_RATE * self.rate)
        return Band(band.low, top) if top >= 1.2 * band.low else None

    def filtered(self, band: Band) -> Floats:
        return np.asarray(Batch([self]).filtered(band)[0])


class Batch:
    """Excerpts of one rate and padded length, one in each row, to be worked on all at once."""

    def __init__(self, excerpts: Sequence[Excerpt]) -> None:
        self.rate, self.size, self.usable = excerpts[0].rate, len(excerpts[0].padded), excerpts[0].usable
        # Each mark's first sample, and the one after its last.
        self.first, self.last = np.transpose([(each.marked.start, each.marked.stop) for each in excerpts])
        starts, stops = np.transpose([(each.real.start, each.real.stop) for each in excerpts])
        self.marked, self.real = between(self.first, self.last, self.size), between(starts, stops, self.size)
        self._spectrum = np.fft.rfft([each.padded for each in excerpts])

    def filtered(self, band: Band, finer: int = 1) -> Floats:
        """With `finer` values for each sample."""
        return np.fft.irfft(self._spectrum * (finer * _gain(self.size, self.rate, band)), self.size * finer)

    def analytic(self, fast: bool) -> Analytic:
        """As the split screen shows ripples or fast ripples, with its envelope and phase."""
        return np.fft.ifft(self._spectrum * _screen_gain(self.size, self.rate, fast), self.size)


def read_excerpt(recording: Recording, mark: Mark, context: float) -> Excerpt | None:
    """At most the mark's middle second, and `context` seconds a side. None where nothing was recorded."""
    start, stop = to_seconds(mark.start), to_seconds(mark.stop)
    excess = max(stop - start - LONGEST_S, 0) / 2
    start, stop = start + excess, stop - excess

    def inside(stretch: Stretch) -> range:
        first, last = (round((time - stretch.start) * stretch.rate) for time in (start, stop))
        return range(max(first, 0), min(max(last, first + 1), stretch.length))

    stretches = recording.stretches(mark.channel, start - context, stop + context)
    stretch = max(stretches, key=lambda each: len(inside(each)), default=None)
    if stretch is None or not (marked := inside(stretch)):
        return None
    samples = stretch.read(0, stretch.length).astype(np.float64)
    finite = np.isfinite(samples).all()
    return Excerpt(samples, stretch.rate, marked.start, marked.stop, stretch.start) if finite else None


def cut(rows: NDArray[Any], first: Indices, last: Indices) -> NDArray[Any]:
    """Each row from its `first` up to its `last`. A shorter one repeats its last value to the end."""
    places = np.minimum(first[:, None] + np.arange((last - first).max()), last[:, None] - 1)
    return np.take_along_axis(rows, places, axis=1)


def middle_value(values: NDArray[np.floating]) -> Floats:
    """The upper median along the last axis, at a fraction of np.median's cost."""
    half = values.shape[-1] // 2
    return np.asarray(np.partition(values, half)[..., half], np.float64)


def smooth_background(frequencies: Floats, power: Floats, degree: int) -> Floats:
    """A polynomial in log-log axes: dividing by the raw estimate would carve false peaks into a spike."""
    terms = np.vander(np.log(frequencies / frequencies[0]), degree + 1)
    logs = np.log(np.maximum(power, 1e-12))
    return np.asarray(np.exp(terms @ np.linalg.solve(terms.T @ terms, terms.T @ logs)))


@lru_cache(maxsize=128)
def _gain(size: int, rate: float, band: Band) -> Floats:
    hz = np.fft.rfftfreq(size, 1 / rate)
    ramp = np.interp(hz, [band.low / _SKIRT, band.low, band.high, band.high * _SKIRT], [0, 1, 1, 0])
    return np.asarray(np.sin(np.pi / 2 * ramp) ** 2)


@lru_cache(maxsize=128)
def _screen_gain(size: int, rate: float, fast: bool) -> Floats:
    return np.asarray(2 * band_gain(np.fft.rfftfreq(size, 1 / rate), fast))
