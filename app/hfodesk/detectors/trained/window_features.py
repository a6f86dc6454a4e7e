"""The six features of Chaibi et al. in a sliding 50 ms window, relative to the channel's background."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hfodesk.detectors.energy.curve import Energy
from hfodesk.detectors.engine.epochs import Epoch, Piece
from hfodesk.dsp.fir import Band, band_pass
from hfodesk.dsp.series import Indices, Samples
from hfodesk.dsp.timefreq import morlet_power, quick_size

# A row for each window, a column for each feature.
Features = NDArray[np.float32]
# Positive for the windows that hold an HFO.
Classifier = Callable[[Features], Samples]

FEATURE_COUNT = 6
WINDOW_S = 0.05
HOP_S = 0.005
# The paper's wavelet, cmor2-1.114.
_OMEGA0 = 2 * math.pi * 1.114
_ROWS_AN_OCTAVE = 6
_COLUMNS_A_HOP = 2
_SAMPLES_A_BLOCK = 30_000
# A feature counts as no less than this share of its median, so that its logarithm is finite.
_LEAST_SHARE = 1e-3
_TINY = 1e-20


@dataclass(frozen=True, eq=False)
class Windows:
    """An epoch's rectified signal and, for each of its pieces, the features of every window."""

    rectified: Energy
    features: dict[Piece, Features]


class WindowScanner:
    """Window `i` of a piece is centred on its sample `i * hop`."""

    def __init__(self, band: Band, rate: float) -> None:
        self._rate, self._filter = rate, band_pass(band, rate)
        self._column = max(round(HOP_S * rate / _COLUMNS_A_HOP), 1)
        self.hop, self.width = _COLUMNS_A_HOP * self._column, round(WINDOW_S * rate)
        rows = math.ceil(_ROWS_AN_OCTAVE * math.log2(band.high / band.low)) + 1
        self._frequencies = np.geomspace(band.low, band.high, rows)
        wavelet_s = 3 * _OMEGA0 / (2 * math.pi * band.low)
        self._margin = self.hop * math.ceil((wavelet_s + WINDOW_S / 2) * rate / self.hop)

    def scan(self, epoch: Epoch) -> Windows:
        """Features are the logarithms of their ratios to the epoch's medians, so gain and rate drop out."""
        rectified = Energy(epoch, lambda piece, a, b: np.abs(self._filter.read(piece.read, a, b)))
        features = {piece: self.raw_features(piece) for piece in epoch.pieces}
        own = [
            rows[piece.own.start // self.hop : -(-piece.own.stop // self.hop)]
            for piece, rows in features.items()
        ]
        medians = np.maximum(np.median(np.concatenate(own), axis=0), _TINY)
        for rows in features.values():
            np.log(np.maximum(rows / medians, _LEAST_SHARE), out=rows)
        return Windows(rectified, features)

    def nearest(self, piece: Piece, samples: Indices) -> Indices:
        """The windows whose centres are nearest to these samples."""
        return np.minimum((samples + self.hop // 2) // self.hop, (piece.length - 1) // self.hop)

    def raw_features(self, piece: Piece) -> Features:
        count, block = -(-piece.length // self.hop), max(_SAMPLES_A_BLOCK // self.hop, 1)
        features = np.empty((count, FEATURE_COUNT), np.float32)
        for first in range(0, count, block):
            features[first : first + block] = self._block(piece, first, min(block, count - first))
        return features

    def _block(self, piece: Piece, first: int, count: int) -> Features:
        hop, width, margin = self.hop, self.width, self._margin
        signal = self._filter.read(piece.read, first * hop - margin, (first + count) * hop + margin)

        def windows(values: NDArray[np.generic], shorter_by: int = 0) -> Samples:
            view = sliding_window_view(values[margin - width // 2 :], width - shorter_by)
            return np.asarray(view[::hop][:count], np.float32)

        plain = windows(signal)
        teager = windows(np.square(signal[1:-1]) - signal[2:] * signal[:-2], 2)
        crossings = windows(np.diff(np.signbit(signal)), 1)
        spectrum = np.abs(np.fft.rfft(plain, quick_size(width), norm="ortho"))
        columns = [
            _mean_plus_sd(plain),
            self._map_range(signal, count),
            _mean_plus_sd(teager),
            np.einsum("ij->i", crossings) / width,
            # An autocorrelation is greatest at lag 0, where it is the energy.
            np.einsum("ij,ij->i", plain, plain),
            np.square(spectrum.max(axis=1)),
        ]
        return np.stack(columns, axis=1, dtype=np.float32)

    def _map_range(self, signal: Samples, count: int) -> Samples:
        """The greatest less the least power of the wavelet map within each window."""
        power = morlet_power(signal, self._rate, self._frequencies, _OMEGA0, self._column)
        reach = self.width // 2 // self._column
        start = self._margin // self._column - reach
        most, least = (
            sliding_window_view(extreme[start:], 2 * reach + 1)[::_COLUMNS_A_HOP][:count]
            for extreme in (power.max(axis=0), power.min(axis=0))
        )
        return np.asarray(most.max(axis=1) - least.min(axis=1), np.float32)


def _mean_plus_sd(rows: Samples) -> Samples:
    mean = np.einsum("ij->i", rows) / rows.shape[1]
    # In float64: the fourth power of an amplitude can be more than float32 holds.
    square = np.einsum("ij,ij->i", rows, rows, dtype=np.float64) / rows.shape[1]
    return np.asarray(mean + np.sqrt(np.maximum(square - np.square(mean, dtype=np.float64), 0)), np.float32)
