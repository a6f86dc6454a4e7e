"""Where panes, channels and times fall on the screen."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from PyQt6.QtCore import QPointF, QRect, QRectF

from hfodesk.marks import Span
from hfodesk.workflows.viewing.viewport import Pane

# At the nominal 96 dots an inch, so that a gain means the same on every screen.
PIXELS_A_MILLIMETRE = 96 / 25.4
HEADER = 24
AXIS = 20
PANE_GAP = 10


class Spot(NamedTuple):
    pane: Pane
    row: int
    time: int


@dataclass(frozen=True)
class Geometry:
    width: int
    height: int
    gutter: int
    panes: tuple[Pane, ...]
    rows: int
    span: Span

    @cached_property
    def pane_width(self) -> int:
        return max((self.width - self.gutter) // len(self.panes) - PANE_GAP, 1)

    @cached_property
    def row_height(self) -> float:
        return max(self.height - HEADER - AXIS, 1) / max(self.rows, 1)

    @cached_property
    def pixels_a_microsecond(self) -> float:
        return self.pane_width / self.span.length

    def left(self, pane: Pane) -> int:
        return self.gutter + self.panes.index(pane) * (self.pane_width + PANE_GAP)

    def pane_rect(self, pane: Pane) -> QRectF:
        return QRectF(self.left(pane), HEADER, self.pane_width, self.height - HEADER - AXIS)

    def inside(self, pane: Pane) -> QRect:
        return self.pane_rect(pane).adjusted(1, 1, 0, 0).toRect()

    def x(self, pane: Pane, time: float) -> float:
        return self.left(pane) + (time - self.span.start) * self.pixels_a_microsecond

    def top(self, row: int) -> float:
        return HEADER + row * self.row_height

    def boxes(self, pane: Pane, rows: Any, starts: Any, stops: Any) -> tuple[Any, Any, Any, int]:
        """Lefts, tops, widths and the height of spans on traces, in whole pixels, cut off just
        outside the pane.
        """
        scale, inset = self.pixels_a_microsecond, max(2.0, self.row_height / 2 - 45)
        left = np.maximum(np.rint((starts - self.span.start) * scale), -4).astype(int)
        right = np.minimum(np.rint((stops - self.span.start) * scale), self.pane_width + 4).astype(int)
        tops = np.rint(self.top(rows) + inset).astype(int)
        return self.left(pane) + left, tops, np.maximum(right - left, 1), round(self.row_height - 2 * inset)

    def box(self, pane: Pane, row: int, span: tuple[int, int]) -> QRectF:
        return QRectF(*map(float, self.boxes(pane, row, *span)))

    def time(self, pane: Pane, x: float) -> int:
        time = self.span.start + round((x - self.left(pane)) / self.pixels_a_microsecond)
        return min(max(time, self.span.start), self.span.stop)

    def row_at(self, y: float) -> int | None:
        row = int((y - HEADER) // self.row_height)
        return row if 0 <= row < self.rows else None

    def spot(self, point: QPointF) -> Spot | None:
        pane = next((pane for pane in self.panes if self.pane_rect(pane).contains(point)), None)
        row = self.row_at(point.y())
        return None if pane is None or row is None else Spot(pane, row, self.time(pane, point.x()))
