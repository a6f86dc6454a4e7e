"""Samples as polylines."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QPointF
from PyQt6.QtGui import QPainter, QPolygonF

from hfodesk.gui.viewing.geometry import PIXELS_A_MILLIMETRE, Geometry
from hfodesk.marks import SECOND
from hfodesk.workflows.viewing.pages import Curve, Page
from hfodesk.workflows.viewing.viewport import Pane

_SAMPLES_A_PIXEL = 4
_ROWS_REACHED = 2


def polyline(x: NDArray[Any], y: NDArray[Any]) -> QPolygonF:
    line = QPolygonF()
    line.fill(QPointF(), len(x))
    if len(x):
        memory: Any = line.data()
        memory.setsize(16 * len(x))
        points = np.frombuffer(memory, np.float64).reshape(-1, 2)
        points[:, 0], points[:, 1] = x, y
    return line


def draw_lines(painter: QPainter, lines: Sequence[QPolygonF], ratio: float) -> None:
    """Hairlines side by side, to be as wide as at single scale. A wide pen is far slower."""
    whole, part = divmod(max(ratio, 1.0), 1)
    for stroke, opacity in enumerate([1.0] * int(whole) + [part] * (part > 0)):
        shift = (stroke - (ratio - 1) / 2) / ratio
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setOpacity(opacity)
        painter.translate(shift, shift)
        for line in lines:
            painter.drawPolyline(line)
        painter.restore()


def trace_lines(page: Page, pane: Pane, gain: float, geometry: Geometry) -> list[QPolygonF]:
    """Negative is up, as EEG is read."""
    lines, reach = [], _ROWS_REACHED * geometry.row_height
    for row, curves in enumerate(page.curves[pane]):
        middle = geometry.top(row) + geometry.row_height / 2
        level = np.mean([curve.samples.mean() for curve in curves]) if curves and not pane.cutoff else 0
        for curve in curves:
            step = geometry.pixels_a_microsecond * SECOND / curve.rate
            places, values = thinned(curve, 1 / step)
            # A wild channel must not black out the others.
            y = middle + ((values - level) * (PIXELS_A_MILLIMETRE / gain)).clip(-reach, reach)
            lines.append(polyline(geometry.x(pane, curve.start * SECOND) + places * step, y))
    return lines


def thinned(curve: Curve, samples_a_pixel: float) -> tuple[NDArray[Any], NDArray[Any]]:
    """Sample places and values; where they crowd, each pixel's least and greatest, so no peak is lost."""
    samples = curve.samples
    if samples_a_pixel < _SAMPLES_A_PIXEL:
        return np.arange(len(samples)), samples
    size = int(samples_a_pixel)
    # Bins are counted from the recording's start, so they do not shift with the page.
    edges = np.union1d([0], np.arange(-round(curve.start * curve.rate) % size, len(samples), size))
    low, high = np.minimum.reduceat(samples, edges), np.maximum.reduceat(samples, edges)
    falling = samples[edges] > samples[np.minimum(edges + size, len(samples)) - 1]
    values = np.column_stack([np.where(falling, high, low), np.where(falling, low, high)])
    return np.column_stack([edges, edges + size / 2]).ravel(), values.ravel()
