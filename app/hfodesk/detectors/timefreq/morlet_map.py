"""An epoch's Morlet power, each frequency in multiples of its own background."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors.engine.epochs import Epoch, Piece
from hfodesk.detectors.parameters import epoch_parameter
from hfodesk.dsp.fir import Band
from hfodesk.dsp.series import Samples
from hfodesk.dsp.timefreq import morlet_power, quick_size

OMEGA0 = 7.0
ROW_STEP_HZ = 5.0
# An epoch's map is held whole, so its length and its rows are bounded.
MAP_EPOCH = replace(epoch_parameter(60.0), maximum=120)
_MOST_ROWS = 100
_BLOCK_COLUMNS = 1024
_SETTLED_SDS = 5
_BACKGROUND_COLUMNS = 1000
_LEAST_POWER = 1e-12


def even_rows(band: Band, beyond: int = 0) -> NDArray[np.float64]:
    """Frequencies 5 Hz apart, or further in a very wide band, with `beyond` more on either side."""
    steps = min(round((band.high - band.low) / ROW_STEP_HZ), _MOST_ROWS)
    hz = band.low + (band.high - band.low) / steps * np.arange(-beyond, steps + beyond + 1)
    return np.maximum(hz, band.low / 2)


class MorletMap:
    """Rows are `frequencies`; column c of a piece's map lies at its sample c * `step`."""

    def __init__(self, epoch: Epoch, frequencies: NDArray[np.float64]) -> None:
        self.frequencies = frequencies
        # About a column for each cycle of the top row, whose wavelet has an SD of 1.1 cycles.
        self.step = max(int(epoch.rate / frequencies[-1]), 1)
        self.maps = [(piece, self._power(piece)) for piece in epoch.pieces]
        own = [power[:, p.own.start // self.step : -(-p.own.stop // self.step)] for p, power in self.maps]
        stride = max(sum(part.shape[1] for part in own) // _BACKGROUND_COLUMNS, 1)
        sample = np.concatenate([part[:, ::stride] for part in own], axis=1)
        # The power of noise is exponential: its median, which events hardly move, is ln 2 of its mean.
        self.background = np.maximum(np.median(sample, axis=1) / math.log(2), _LEAST_POWER)
        for _, power in self.maps:
            power /= self.background[:, None]

    def _power(self, piece: Piece) -> Samples:
        step = self.step
        margin = math.ceil(_SETTLED_SDS * OMEGA0 / (2 * math.pi * self.frequencies[0]) * piece.rate / step)
        kept = quick_size(max(_BLOCK_COLUMNS, 4 * margin)) - 2 * margin
        power = np.empty((len(self.frequencies), -(-piece.length // step)), np.float32)
        for first in range(0, power.shape[1], kept):
            samples = piece.read((first - margin) * step, (first + kept + margin) * step)
            block = morlet_power(samples, piece.rate, self.frequencies, OMEGA0, step)
            target = power[:, first : first + kept]
            target[:] = block[:, margin : margin + target.shape[1]]
        return power
