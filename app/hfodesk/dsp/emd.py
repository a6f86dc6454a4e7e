"""Empirical mode decomposition (Huang et al. 1998) and the Hilbert spectrum, of many short rows at once."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A fixed number, so that a row's modes do not depend on the rows beside it.
SIFTS = 6


def modes(rows: NDArray[np.floating], count: int) -> Iterator[Floats]:
    """The first intrinsic modes of each row, fastest first. A row that no longer oscillates gives zeros."""
    rest = rows.astype(np.float64)
    for _ in range(count):
        mode = rest * (np.count_nonzero(_maxima(rest), axis=1) > 1)[:, None]
        for _ in range(SIFTS):
            mode = mode - (upper_envelope(mode) - upper_envelope(-mode)) / 2
        rest -= mode
        yield mode


def upper_envelope(rows: Floats) -> Floats:
    """The natural cubic spline through each row's maxima. An end is as high as the nearest, or higher."""
    from scipy.linalg import solve_banded

    length = rows.shape[1]
    is_knot = _maxima(rows)
    is_knot[:, [0, -1]] = True
    knots = np.flatnonzero(is_knot)
    heights, gaps = rows.ravel()[knots], np.diff(knots, append=rows.size)
    firsts = np.searchsorted(knots, np.arange(0, rows.size, length))
    lasts = np.append(firsts[1:], len(knots)) - 1
    heights[firsts] = np.maximum(heights[firsts], heights[firsts + 1])
    heights[lasts] = np.maximum(heights[lasts], heights[lasts - 1])
    slopes = np.diff(heights, append=0) / gaps
    # One tridiagonal system for all rows: no curvature at their ends, which also keeps them apart.
    free = np.ones(len(knots))
    free[firsts] = free[lasts] = 0
    links, before = gaps * free * np.roll(free, -1), np.roll(gaps, 1)
    bands = np.array([np.roll(links, 1), 2 * (before + gaps), links])
    bends = solve_banded((1, 1), bands, 6 * np.diff(slopes, prepend=0) * free, check_finite=False)
    after = np.roll(bends, -1)
    offsets = np.arange(rows.size, dtype=np.float64) - np.repeat(knots, gaps)
    curve = np.repeat((after - bends) / (6 * gaps), gaps)
    for coefficient in (bends / 2, slopes - gaps * (2 * bends + after) / 6, heights):
        curve *= offsets
        curve += np.repeat(coefficient, gaps)
    return np.asarray(curve.reshape(rows.shape), np.float64)


def amplitude_and_frequency(rows: Floats) -> tuple[Floats, Floats]:
    """Instantaneous, from the analytic signal. The frequency is in cycles a sample."""
    length = rows.shape[1]
    spectrum = np.fft.rfft(rows)
    spectrum[:, 1 : (length + 1) // 2] *= 2
    analytic = np.fft.ifft(spectrum, length)
    turns = np.angle(analytic[:, 1:] * analytic[:, :-1].conj()) / (2 * np.pi)
    turns = np.pad(turns, ((0, 0), (1, 1)), "edge")
    return np.abs(analytic), (turns[:, 1:] + turns[:, :-1]) / 2


def _maxima(rows: Floats) -> NDArray[np.bool_]:
    found = np.zeros(rows.shape, np.bool_)
    found[:, 1:-1] = (rows[:, 1:-1] > rows[:, :-2]) & (rows[:, 1:-1] >= rows[:, 2:])
    return found
