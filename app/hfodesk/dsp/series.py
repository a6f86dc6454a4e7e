"""Small vectorised operations on long series of samples."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float32]
Indices = NDArray[np.intp]
# Gives the samples from `first` up to, but without, `last`.
Reader = Callable[[int, int], Samples]


def read_reflected(source: Reader, length: int, first: int, last: int) -> Samples:
    """Read past the ends of a series by point reflection, which keeps its level and slope there."""
    if first >= 0 and last <= length:
        return source(first, last)
    before, after = max(-first, 0), max(last - length, 0)
    start = max(min(first, length - 1 - after), 0)
    stop = min(max(last, before + 1), length)
    padded = np.pad(source(start, stop), (before, after), "reflect", reflect_type="odd")
    return padded[first - start + before : last - start + before]


def moving_sum(values: Samples, width: int) -> Samples:
    """The sum of each whole window. Built by doubling: a running total would drift in float32."""
    count = len(values) - width + 1
    total = np.zeros(count, np.float32)
    for bit in range(width.bit_length()):
        size = 1 << bit
        if bit:
            values = values[: -size // 2] + values[size // 2 :]
        if width & size:
            total += values[width % size :][:count]
    return total


def runs(mask: NDArray[np.bool_]) -> tuple[Indices, Indices]:
    """Where each run of true values starts, and where it has ended."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def join_runs(starts: Indices, stops: Indices, under: float) -> tuple[Indices, Indices]:
    """Join sorted runs that are less than `under` samples apart."""
    if not len(starts):
        return starts, stops
    apart = starts[1:] - stops[:-1] >= under
    return starts[np.append(True, apart)], stops[np.append(apart, True)]


def run_peaks(values: Samples, starts: Indices, stops: Indices) -> Samples:
    """The greatest value in each of some sorted runs that do not overlap."""
    if not len(starts):
        return values[:0]
    edges = np.column_stack([starts, stops]).ravel()
    return np.maximum.reduceat(values[: edges[-1]], edges[:-1])[::2]
