"""Equiripple FIR design by least squares, reweighted until the ripples are level.

SciPy's `remez` gives much the same filter, but loading `scipy.signal` holds the interpreter for a second,
which would freeze the window.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_ROUNDS = 10
# Over 1, the ripples level out in fewer rounds; near 2, they swing instead.
_REWEIGHTING_POWER = 1.5


class Goal(NamedTuple):
    """A gain to hold within a tolerance, between two frequencies in cycles per sample."""

    low: float
    high: float
    gain: float
    tolerance: float


def equiripple(half: int, goals: Sequence[Goal]) -> Floats:
    """2 * half + 1 symmetric taps. Check their response: the goals may be out of reach."""
    orders, size = np.arange(half + 1), 1 << math.ceil(math.log2(64 * half))
    differences, sums = np.abs(orders[:, None] - orders), orders[:, None] + orders
    bands = [slice(math.floor(goal.low * size), math.ceil(goal.high * size) + 1) for goal in goals]
    gains, weights = np.zeros((2, size // 2 + 1))
    for goal, band in zip(goals, bands, strict=True):
        gains[band], weights[band] = goal.gain, goal.tolerance**-2
    for _ in range(_ROUNDS):
        # The normal equations of the cosine series, whose sums over frequency are Fourier transforms.
        moments, wanted = np.fft.irfft([weights, weights * gains])
        series = np.linalg.solve((moments[differences] + moments[sums]) / 2, wanted[: half + 1])
        error = np.abs(np.fft.rfft(series, size).real - gains)
        for goal, band in zip(goals, bands, strict=True):
            weights[band] *= _envelope(error[band] / goal.tolerance) ** _REWEIGHTING_POWER
    return np.concatenate([series[:0:-1] / 2, series[:1], series[1:] / 2])


def _envelope(error: Floats) -> Floats:
    """Straight lines from peak to peak."""
    peaks = np.flatnonzero((np.diff(error, prepend=0) >= 0) & (np.diff(error, append=0) <= 0))
    return np.interp(np.arange(len(error)), peaks, error[peaks])
