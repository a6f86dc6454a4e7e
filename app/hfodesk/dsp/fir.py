"""Band-pass FIR filters, applied forward and backward in a single overlap-save pass."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hfodesk.dsp.equiripple import Goal, equiripple
from hfodesk.dsp.series import Reader, Samples
from hfodesk.errors import HfoDeskError

Taps = NDArray[np.float64]

TRANSITION_HZ = 10.0
STOP_GAIN = 1e-3  # 60 dB for one pass
PASS_RIPPLE = 5e-3
NARROWEST_HZ = 20.0
# A longer equiripple design would take too long to be cancelled promptly.
_LONGEST_EQUIRIPPLE = 1600


class Band(NamedTuple):
    """The edges of a pass band in Hz."""

    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.low:g}–{self.high:g} Hz"

    def at_rate(self, rate: float) -> Band:
        """This band, its top lowered if need be to leave a transition and a stop band under half the rate."""
        top = math.floor(rate / 2 - 2 * TRANSITION_HZ)
        if top - self.low < NARROWEST_HZ:
            needed = 2 * math.ceil(self.low + NARROWEST_HZ + 2 * TRANSITION_HZ)
            raise HfoDeskError(
                f"A sampling rate of {rate:g} Hz leaves nothing of the band {self}. "
                f"Use a recording sampled at {needed} Hz or more, or a lower band."
            )
        return Band(self.low, min(self.high, top))


class ZeroPhaseFilter:
    """Symmetric taps run forward and backward, which is one pass with their squared response."""

    def __init__(self, taps: Taps) -> None:
        self.taps = taps
        self.reach = len(taps) - 1
        self._size = 1 << max(10, math.ceil(math.log2(12 * len(taps))))
        self._step = self._size - 2 * self.reach
        self._gain = (np.abs(np.fft.rfft(taps, self._size)) ** 2).astype(np.complex64)

    def read(self, source: Reader, first: int, last: int) -> Samples:
        """Samples `first` to `last` of the filtered source, which must answer beyond its own ends.

        Blocks lie on a fixed grid, so a sample has the same value whichever range it is asked for in.
        """
        return self._samples(self._spectra(source, first, last), first, last)

    def envelope(self, source: Reader, first: int, last: int) -> Samples:
        """The magnitude of the analytic signal of what `read` gives.

        A band-pass leaves nothing at the two ends of the spectrum, so the same blocks serve.
        """
        spectra = self._spectra(source, first, last)
        power = np.square(self._samples(spectra, first, last))
        spectra *= np.complex64(-1j)
        power += np.square(self._samples(spectra, first, last))
        return np.sqrt(power, out=power)

    def _spectra(self, source: Reader, first: int, last: int) -> NDArray[np.complex64]:
        step = self._step
        start, stop = first // step * step, -(-last // step) * step
        blocks = sliding_window_view(source(start - self.reach, stop + self.reach), self._size)[::step]
        # NumPy keeps to float32 only when it has a scale to apply: "ortho" is three times as fast.
        spectra = np.asarray(np.fft.rfft(blocks, norm="ortho"), np.complex64)
        spectra *= self._gain
        return spectra

    def _samples(self, spectra: NDArray[np.complex64], first: int, last: int) -> Samples:
        filtered = np.asarray(np.fft.irfft(spectra, norm="ortho"), np.float32)
        joined = filtered[:, self.reach : self.reach + self._step].reshape(-1)
        return joined[first % self._step :][: last - first]


@lru_cache(maxsize=32)
def band_pass(band: Band, rate: float) -> ZeroPhaseFilter:
    """Equiripple where that design proves to meet the specification, else a Kaiser window."""
    taps = _equiripple(band, rate)
    return ZeroPhaseFilter(_kaiser(band, rate) if taps is None else taps)


def meets_specification(taps: Taps, band: Band, rate: float) -> bool:
    size = 1 << math.ceil(math.log2(32 * len(taps)))
    gain, hz = np.abs(np.fft.rfft(taps, size)), np.fft.rfftfreq(size, 1 / rate)
    passed = (hz >= band.low) & (hz <= band.high)
    stopped = (hz <= band.low - TRANSITION_HZ) | (hz >= band.high + TRANSITION_HZ)
    # The bound on the whole response catches a peak inside a transition, where the design is free.
    return bool(
        gain.max() <= 1 + PASS_RIPPLE
        and gain[passed].min() >= 1 - PASS_RIPPLE
        and gain[stopped].max() <= STOP_GAIN
    )


def _equiripple(band: Band, rate: float) -> Taps | None:
    # Kaiser's estimate of the length, which runs a little short for band-pass filters.
    estimate = (-10 * math.log10(PASS_RIPPLE * STOP_GAIN) - 13) / (14.6 * TRANSITION_HZ / rate)
    half = round(1.12 * estimate / 2)
    if 2 * half > _LONGEST_EQUIRIPPLE:
        return None
    goals = [
        Goal(0, (band.low - TRANSITION_HZ) / rate, 0, STOP_GAIN),
        Goal(band.low / rate, band.high / rate, 1, PASS_RIPPLE),
        Goal((band.high + TRANSITION_HZ) / rate, 0.5, 0, STOP_GAIN),
    ]
    taps = equiripple(half, goals)
    return taps if meets_specification(taps, band, rate) else None


def _kaiser(band: Band, rate: float) -> Taps:
    # The ripples of the band's two edges and of their mirror images add up: hence 8 dB to spare.
    decibels = 8 - 20 * math.log10(STOP_GAIN)
    half = math.ceil((decibels - 7.95) / (14.36 * TRANSITION_HZ / rate) / 2)
    lags = np.arange(-half, half + 1)
    low, high = (2 * band.low - TRANSITION_HZ) / rate, (2 * band.high + TRANSITION_HZ) / rate
    ideal = high * np.sinc(high * lags) - low * np.sinc(low * lags)
    return np.asarray(ideal * np.kaiser(len(lags), 0.1102 * (decibels - 8.7)), np.float64)
