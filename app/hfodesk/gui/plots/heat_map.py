"""Rates by channel and time. A click, or an arrow key, goes to the traces there."""

import math
from collections.abc import Callable

from PyQt6.QtCore import QEvent, QRectF, Qt
from PyQt6.QtGui import QBrush, QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QWidget

from hfodesk.gui.common import theme
from hfodesk.gui.common.widgets import keeps_arrows, tooltip
from hfodesk.gui.viewing.frame import ticks
from hfodesk.marks import Span
from hfodesk.reporting.items import HeatMap

_Align = Qt.AlignmentFlag
_HATCH = Qt.BrushStyle.BDiagPattern
_STEPS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Up: (-1, 0),
    Qt.Key.Key_Down: (1, 0),
    Qt.Key.Key_Left: (0, -1),
    Qt.Key.Key_Right: (0, 1),
}


class HeatMapView(QWidget):
    def __init__(self, heat: HeatMap, visit: Callable[[Span, str], object]) -> None:
        super().__init__()
        self._heat, self._visit = heat, visit
        self._span = Span(int(heat.edges[0]), int(heat.edges[-1]))
        self._line = self.fontMetrics().height()
        self._gutter = min(max(map(self.fontMetrics().horizontalAdvance, heat.channels)) + 8, 120)
        self._current = (0, 0)
        self.setAccessibleName(heat.title)
        self.setMinimumHeight((len(heat.channels) + 2) * self._line + 10)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def cell(self, row: int, place: int) -> QRectF:
        height = (self.height() - 2 * self._line - 10) / len(self._heat.channels)
        left, right = map(self._x, self._heat.edges[place : place + 2].tolist())
        return QRectF(left, row * height, right - left, height)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        heat = self._heat
        with QPainter(self) as painter:
            painter.setPen(theme.ink())
            for row, name in enumerate(heat.channels):
                first = self.cell(row, 0)
                if event is None or not event.rect().toRectF().intersects(
                    QRectF(0, first.top(), self.width(), first.height())
                ):
                    continue
                painter.drawText(
                    QRectF(0, first.top(), self._gutter - 4, first.height()),
                    _Align.AlignRight | _Align.AlignVCenter,
                    name,
                )
                for place, value in enumerate(heat.values[row].tolist()):
                    colour = theme.border() if math.isnan(value) else self._colour(value / heat.top)
                    painter.fillRect(self.cell(row, place).adjusted(0, 0, 0.6, -0.5), colour)
                    if math.isnan(value):
                        painter.fillRect(self.cell(row, place), QBrush(theme.muted(), _HATCH))
            self._paint_scales(painter, self.cell(len(heat.channels) - 1, 0).bottom())
            if self.hasFocus():
                painter.setPen(QPen(theme.warning(), 2))
                painter.drawRect(self.cell(*self._current))

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event is not None and (at := self._cell_at(event)):
            value, span = self._heat.values[at], Span(*self._heat.edges[at[1] : at[1] + 2].tolist())
            amount = "not reviewed" if math.isnan(value) else f"{value:.1f} a minute"
            self.setToolTip(tooltip(f"{self._heat.channels[at[0]]}, {span}: {amount}"))

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event is not None and (at := self._cell_at(event)):
            self._go(*at)

    def event(self, event: QEvent | None) -> bool:
        return keeps_arrows(event) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event is not None and event.key() in _STEPS:
            (rows, places), (down, across) = self._heat.values.shape, _STEPS[event.key()]
            self._go((self._current[0] + down) % rows, (self._current[1] + across) % places)
        else:
            super().keyPressEvent(event)

    def _go(self, row: int, place: int) -> None:
        self._current = row, place
        first, edge = self._heat.first_event(row, place), int(self._heat.edges[place])
        self._visit(Span(edge, edge) if first is None else Span(first, first + 1), self._heat.channels[row])
        self.update()

    def _x(self, time: int) -> float:
        return self._gutter + (time - self._span.start) / self._span.length * (self.width() - self._gutter)

    def _cell_at(self, event: QMouseEvent) -> tuple[int, int] | None:
        row = int(event.position().y() // self.cell(0, 0).height())
        places = range(len(self._heat.edges) - 1) if 0 <= row < len(self._heat.channels) else ()
        return next(
            ((row, place) for place in places if self.cell(row, place).contains(event.position())), None
        )

    def _colour(self, share: float) -> QColor:
        return QColor(*theme.MAP_COLOURS[round(min(share, 1) * 255)].tolist())

    def _paint_scales(self, painter: QPainter, top: float) -> None:
        painter.setPen(theme.muted())
        for time, text in ticks(self._span, (self.width() - self._gutter) / self._span.length):
            if self._x(time) + painter.fontMetrics().horizontalAdvance(text) < self.width():
                painter.fillRect(QRectF(self._x(time), top, 1, 5), theme.muted())
                painter.drawText(QRectF(self._x(time) + 3, top + 1, 80, self._line), text)
        top += self._line + 6
        for step in range(64):
            painter.fillRect(QRectF(self._gutter + step, top + 3, 1, self._line - 6), self._colour(step / 63))
        key = f"0 to {self._heat.top:.0f} a minute; hatched: not counted"
        painter.drawText(QRectF(self._gutter + 70, top, self.width(), self._line), key)
