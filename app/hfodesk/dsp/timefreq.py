"""Time-frequency maps of short stretches, and their contours."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray


def morlet_power(
    samples: ArrayLike, rate: float, frequencies: ArrayLike, omega0: float = 7.0, step: int = 1
) -> NDArray[np.float32]:
    """Power at each frequency (rows) and every `step`-th sample (columns).

    A sinusoid of amplitude A reads A squared at its own frequency. The ends wrap around, so the caller
    pads by 3 * omega0 / (2 pi f) seconds for the lowest f. Samples that are not finite count as the mean.
    """
    signal = np.asarray(samples, np.float64)
    rows = tuple(np.asarray(frequencies, np.float64).tolist())
    columns = -(-len(signal) // step)
    finite = np.isfinite(signal)
    if not finite.any() or not rows:
        return np.zeros((len(rows), columns), np.float32)
    width = quick_size(columns)
    spectrum = np.fft.rfft(np.where(finite, signal - signal[finite].mean(), 0), width * step)
    kernels = _kernels(width * step, rate, rows, omega0)
    # Folding the spectrum gives every step-th sample exactly, from a transform that is step times shorter.
    folded = np.zeros((len(rows), width), np.complex64)
    scaled = (spectrum / step).astype(np.complex64)
    for first in range(0, len(scaled), width):
        part = kernels[:, first : first + width] * scaled[first : first + width]
        folded[:, : part.shape[1]] += part
    waves = np.fft.ifft(folded)[:, :columns]
    return np.asarray(waves.real**2 + waves.imag**2, np.float32)


def contour_lines(values: ArrayLike, levels: Iterable[float]) -> list[NDArray[np.float64]]:
    """Lines of (column, row) points, level by level. A closed line ends on its first point."""
    from contourpy import contour_generator

    grid = np.asarray(values, np.float64)
    if min(grid.shape) < 2:
        return []
    generator = contour_generator(z=grid, line_type="Separate")
    return [line for level in levels for line in cast("list[Any]", generator.lines(float(level)))]


def quick_size(least: int) -> int:
    """A transform length with small factors, from few enough that cached kernels are met again."""
    unit = 1 << max(least.bit_length() - 4, 0)
    return next(factor * unit for factor in (8, 9, 10, 12, 15, 16) if factor * unit >= least)


@lru_cache(maxsize=32)
def _kernels(size: int, rate: float, frequencies: tuple[float, ...], omega0: float) -> NDArray[np.float32]:
    offsets = omega0 * (np.fft.rfftfreq(size, 1 / rate) / np.array(frequencies)[:, None] - 1)
    # Cut at 6 SD: the subnormal numbers beyond would slow every product.
    return np.where(np.abs(offsets) < 6, 2 * np.exp(-(offsets**2) / 2), 0).astype(np.float32)
