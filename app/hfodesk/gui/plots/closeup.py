"""Painting one event's traces over its time-frequency map."""

import numpy as np
from PyQt6.QtCore import QLineF, QRectF, Qt
from PyQt6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QWidget

from hfodesk.gui.common import theme
from hfodesk.gui.viewing.lines import polyline
from hfodesk.marks import SECOND
from hfodesk.workflows.viewing.closeup import Closeup
from hfodesk.workflows.viewing.pages import Curve

_TICKS = (80, 150, 250, 500)
_ON_MAP = (QColor("white"), QColor(12, 10, 45, 170))


def paint_closeup(painter: QPainter, area: QRectF, view: Closeup, labelled: bool) -> None:
    def x_of(seconds: float) -> float:
        return area.left() + (seconds * SECOND - view.span.start) / view.span.length * area.width()

    painter.save()
    painter.setClipRect(area)
    edges = [x_of(time) for time in view.mark.span.seconds]
    band = area.height() * (0.3 if labelled else 0.27)
    painter.fillRect(
        QRectF(edges[0], area.top(), edges[1] - edges[0], 2 * band), theme.faded(theme.accent(), 30)
    )
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for place, (curve, title) in enumerate(
        ((view.unfiltered, "Unfiltered"), (view.filtered, view.pane.label))
    ):
        box = QRectF(area.left(), area.top() + place * band, area.width(), band)
        under_label = box.adjusted(0, painter.fontMetrics().height() - 3 if labelled else 0, 0, 0)
        size = _paint_curve(painter, under_label, curve, x_of(curve.start), x_of(_end(curve)))
        if labelled:
            painter.setPen(theme.muted())
            painter.drawText(box.adjusted(3, 0, -3, 0), Qt.AlignmentFlag.AlignLeft, title)
            painter.drawText(box.adjusted(3, 0, -3, 0), Qt.AlignmentFlag.AlignRight, f"{size:.0f} µV range")
        else:
            _paint_scale(painter, box, size)
    painter.setPen(QPen(theme.kind_colour(view.mark.kind), 2))
    for time in view.cycles:
        painter.drawLine(QLineF(x_of(time), area.top() + 2 * band - 6, x_of(time), area.top() + 2 * band - 1))
    left, right = x_of(view.unfiltered.start), x_of(_end(view.unfiltered))
    box = QRectF(left, area.top() + 2 * band, right - left, area.height() - 2 * band)
    pixels = np.ascontiguousarray(theme.MAP_COLOURS[(view.levels[::-1] * 255).astype(np.uint8)])
    height, width, _ = pixels.shape
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    painter.drawImage(
        box, QImage(pixels.tobytes(), width, height, 3 * width, QImage.Format.Format_RGB888).copy()
    )
    painter.setPen(QPen(QColor(255, 255, 255, 170), 0))
    for line in view.contours:
        painter.drawPolyline(
            polyline(left + line[:, 0] * box.width(), box.bottom() - line[:, 1] * box.height())
        )
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    for hertz in (hertz for hertz in _TICKS if hertz < view.frequencies[-1]):
        share = (float(np.interp(hertz, view.frequencies, range(height))) + 0.5) / height
        y = box.bottom() - share * box.height()
        painter.drawLine(QLineF(left, y, left + 5, y))
        if labelled:
            beside = QRectF(left + 7, y - 20, box.width(), 40)
            _paint_tag(painter, beside, Qt.AlignmentFlag.AlignVCenter, f"{hertz} Hz", _ON_MAP)
    if labelled:
        corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
        _paint_tag(
            painter, box.adjusted(0, 0, -4, -2), corner, f"{view.span.length // 1000} ms wide", _ON_MAP
        )
    painter.restore()


def _paint_scale(painter: QPainter, box: QRectF, size: float) -> None:
    """Each trace fills its box, so only this tells a large event from a small one."""
    text, colours = f"↕{size:.{int(size < 10)}f} µV", (theme.muted(), theme.faded(theme.paper(), 210))
    _paint_tag(painter, box.adjusted(0, 0, -3, 0), Qt.AlignmentFlag.AlignRight, text, colours)


def _paint_tag(
    painter: QPainter, box: QRectF, where: Qt.AlignmentFlag, text: str, colours: tuple[QColor, QColor]
) -> None:
    """Small text on a ground of its own, so that it reads over a trace or a map."""
    painter.save()
    small = painter.font()
    small.setPointSizeF(small.pointSizeF() * 0.8)
    painter.setFont(small)
    place = painter.boundingRect(box, where, text)
    painter.fillRect(place.adjusted(-1, 1, 1, -1), colours[1])
    painter.setPen(colours[0])
    painter.drawText(place, text)
    painter.restore()


def _end(curve: Curve) -> float:
    return curve.start + len(curve.samples) / curve.rate


def _paint_curve(painter: QPainter, box: QRectF, curve: Curve, left: float, right: float) -> float:
    """Scaled to fill the box, negative up. Gives its range."""
    low, size = float(curve.samples.min()), float(np.ptp(curve.samples))
    y = box.top() + 3 + (curve.samples - low) / (size or 1) * (box.height() - 6)
    painter.setPen(QPen(theme.ink(), 0))
    painter.drawPolyline(polyline(np.linspace(left, right, len(y), endpoint=False), y))
    return size


class CloseupView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.view: Closeup | None = None
        self.setAccessibleName("Close-up")
        self.setMinimumHeight(220)
        self.setMaximumHeight(480)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def show_closeup(self, view: Closeup | None) -> None:
        self.view = view
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.paper())
            if self.view is not None:
                paint_closeup(painter, QRectF(self.rect()), self.view, labelled=True)
