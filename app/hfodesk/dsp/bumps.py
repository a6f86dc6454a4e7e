"""Bump modelling: a map as a sum of half-ellipsoids, the highest first."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hfodesk.dsp.series import Samples

# The search moves one of the row, the column and the two radii at a time, by this share of a radius.
_MOVES = np.concatenate([np.zeros((1, 4)), np.eye(4), -np.eye(4)]).astype(np.float32)
_STEPS = (0.25, 0.12, 0.06)
_PATCH_RADII = 1.7
# Where a half-ellipsoid is at half its height, in radii.
_HALF_HEIGHT = math.sqrt(3) / 2


class Bump(NamedTuple):
    """In cells of the map. `volume` counts only the part that lies on the map."""

    row: float
    column: float
    row_radius: float
    column_radius: float
    volume: float


def fit_bumps(heights: Samples, count: int, lowest: float) -> Iterator[Bump]:
    """Up to `count` least-squares bumps, while a peak over `lowest` is left. Heights are not negative."""
    rest = heights.copy()
    for _ in range(count):
        row, column = divmod(int(rest.argmax()), rest.shape[1])
        if rest[row, column] <= lowest:
            return
        up, across = _extent(rest[:, column], row), _extent(rest[row], column)
        shape = np.array([up[0], across[0], up[1], across[1]], np.float32)
        box = _patch(*up, rest.shape[0]), _patch(*across, rest.shape[1])
        patch = rest[box]
        for step in _STEPS:
            sizes = step * shape[[2, 3, 2, 3]]
            units = _units(shape + _MOVES * sizes, box)
            explained = np.einsum("src,rc->s", units, patch) ** 2 / np.einsum("src,src->s", units, units)
            # To the top of a parabola along each axis, but no further than the step.
            here, more, less = explained[0], explained[1:5], explained[5:]
            bend = np.maximum(2 * (2 * here - more - less), np.abs(more - less) + 1e-30)
            shape += sizes * (more - less) / bend
            shape[2:] = np.maximum(shape[2:], 1)
        unit = _units(shape[None], box)[0]
        height = float((unit * patch).sum() / (unit * unit).sum())
        np.maximum(patch - height * unit, 0, out=patch)
        row_at, column_at, row_radius, column_radius = shape.tolist()
        yield Bump(row_at, column_at, row_radius, column_radius, height * float(unit.sum()))


def _extent(line: Samples, peak: int) -> tuple[float, float]:
    """A first centre and radius, from where the line has fallen to half its peak."""
    low = np.concatenate([[-1], np.flatnonzero(line < line[peak] / 2), [len(line)]])
    after = int(np.searchsorted(low, peak))
    first, last = low[after - 1 : after + 1].tolist()
    return (first + last) / 2, max((last - first - 1) / 2 / _HALF_HEIGHT, 1.5)


def _patch(centre: float, radius: float, length: int) -> slice:
    reach = _PATCH_RADII * radius
    return slice(max(math.floor(centre - reach), 0), min(math.ceil(centre + reach) + 1, length))


def _units(shapes: Samples, box: tuple[slice, slice]) -> Samples:
    """Half-ellipsoids of height 1. They never quite reach 0, so that no fit divides by it."""
    rows, columns = (
        np.square(
            (np.arange(part.start, part.stop, dtype=np.float32) - shapes[:, [at]]) / shapes[:, [at + 2]]
        )
        for at, part in enumerate(box)
    )
    squares = np.maximum((1 - rows)[:, :, None] - columns[:, None], 1e-12)
    return np.asarray(np.sqrt(squares), np.float32)
