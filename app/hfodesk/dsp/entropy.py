"""Wavelet entropy of a segment's autocorrelation: high for noise, low for an oscillation (Zelmann 2012)."""

from __future__ import annotations

import math

import numpy as np

from hfodesk.dsp.fir import Band
from hfodesk.dsp.series import Samples

# With the usual 6, a wavelet is so broad that continuous activity at 300 Hz passes for noise.
OMEGA0 = 6 * math.pi
SCALE_STEP_HZ = 5.0
LAG_STEP_S = 0.004
# Segments at a time: the products stay in the cache, and too small for BLAS to set every core spinning.
_BATCH = 32
_TINY = np.float32(1e-30)


class WaveletEntropy:
    """For segments of `length` samples that were filtered to `band`.

    The autocorrelation's spectrum is the segment's power, so a wavelet coefficient is a weighted sum of it.
    """

    def __init__(self, band: Band, rate: float, length: int) -> None:
        self.length = length
        self._size = 1 << math.ceil(math.log2(2 * length))
        hz = np.fft.rfftfreq(self._size, 1 / rate)
        # The segment's own edges spread a little power beyond the band.
        self._bins = slice(*np.searchsorted(hz, [0.85 * band.low, 1.12 * band.high]).tolist())
        hz = hz[self._bins]
        centres = np.arange(band.low, band.high + 1e-9, SCALE_STEP_HZ)[:, None]
        gains = np.exp(-0.5 * (OMEGA0 * (hz / centres - 1)) ** 2) * np.sqrt(band.low / centres)
        gains[gains < 1e-6] = 0  # their products would be subnormal numbers, which are slow
        phases = 2 * np.pi * np.arange(0, length / rate / 2, LAG_STEP_S)[:, None, None] * hz
        # Real or imaginary part, lag, scale, frequency.
        self._weights = np.array([gains * np.cos(phases), gains * np.sin(phases)], np.float32)

    def least(self, segments: Samples) -> Samples:
        """Each row's least entropy over the lags, as a share of the greatest possible."""
        spectra = np.fft.rfft(segments, self._size, norm="ortho")[:, self._bins]
        power = np.square(np.abs(spectra), dtype=np.float32)
        # Entropy ignores size, and float32 would not hold the fourth power of every amplitude.
        power /= np.maximum(power.max(axis=1, keepdims=True), _TINY)
        least = np.empty(len(segments), np.float32)
        for first in range(0, len(segments), _BATCH):
            parts = self._weights @ np.ascontiguousarray(power[first : first + _BATCH].T)
            np.square(parts, out=parts)
            energy = np.add(parts[0], parts[1], out=parts[0])
            energy += _TINY
            total = np.einsum("lsn->ln", energy)
            weighted = np.einsum("lsn,lsn->ln", energy, np.log(energy, out=parts[1]))
            least[first : first + _BATCH] = (np.log(total) - weighted / total).min(axis=0)
        least /= math.log(self._weights.shape[2])
        return least
