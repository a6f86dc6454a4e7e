"""Slow-wave power over the whole recording. A click goes there, and a drag selects."""

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPixmap
from PyQt6.QtWidgets import QWidget

from hfodesk.gui.common import theme
from hfodesk.marks import Span
from hfodesk.workflows.browsing.browser import Browser
from hfodesk.workflows.study.times import clock_time


class SlowWaveStrip(QWidget):
    def __init__(self, browser: Browser) -> None:
        super().__init__()
        self._browser = browser
        self.power: NDArray[np.float64] | None = None
        self._pressed: int | None = None
        self._dragged = False
        self._bars = QPixmap()
        self.setAccessibleName("Slow-wave power")
        self.setFixedHeight(round(3.3 * self.fontMetrics().height()))

    @property
    def title(self) -> str:
        return "Slow-wave power, 0.5 to 4 Hz" + (": reading…" if self.power is None else "")

    def show_power(self, power: NDArray[np.float64] | None) -> None:
        self.power, self._bars = power, QPixmap()
        self.update()

    def _box(self, span: Span) -> QRectF:
        scale, top = self.width() / self._browser.study.whole.stop, self.fontMetrics().height()
        return QRectF(span.start * scale, top, max(span.length * scale, 2), self.height() - top - 1)

    def _paint_bars(self) -> None:
        self._bars = QPixmap(self.size())
        self._bars.fill(Qt.GlobalColor.transparent)
        if self.power is None or not (self.power > 0).any():
            return
        # One artifact must not flatten the night.
        shares = np.nan_to_num(self.power / np.percentile(self.power[self.power > 0], 97)).clip(0, 1)
        room, width = self.height() - self.fontMetrics().height() - 5, self.width() / len(shares)
        with QPainter(self._bars) as painter:
            for place, size in enumerate((shares * room).tolist()):
                painter.fillRect(QRectF(place * width, self.height() - size, width, size), theme.border())

    def paintEvent(self, event: QPaintEvent | None) -> None:
        study, place = self._browser.study, self._browser.place
        if self._bars.size() != self.size():
            self._paint_bars()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.paper())
            painter.drawPixmap(0, 0, self._bars)
            interval = self._box(study.interval)
            interval.setHeight(3)
            painter.fillRect(interval, theme.good())
            for each in study.exclusions:
                if each.channel is None and each.span:
                    painter.fillRect(self._box(each.span), theme.faded(theme.warning(), 80))
            if place.selection:
                painter.fillRect(self._box(place.selection), theme.faded(theme.accent(), 70))
            painter.setPen(theme.accent())
            painter.drawRect(self._box(place.span))
            painter.setPen(theme.muted())
            words = self.rect().adjusted(6, 0, -6, 0)
            painter.drawText(words, Qt.AlignmentFlag.AlignLeft, self.title)
            clock = [clock_time(study.recording.clock_start, time)[:8] for time in study.interval]
            text = f"Interval: {study.interval}" + (f" · {' to '.join(clock)}" if clock[0] else "")
            painter.drawText(words, Qt.AlignmentFlag.AlignRight, text)

    def _time(self, x: int) -> int:
        return round(min(max(x / self.width(), 0), 1) * self._browser.study.whole.stop)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() is Qt.MouseButton.LeftButton:
            self._pressed, self._dragged = event.pos().x(), False

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if (
            event
            and self._pressed is not None
            and (self._dragged or abs(event.pos().x() - self._pressed) > 3)
        ):
            self._dragged = True
            self._browser.set(
                anchor=self._time(self._pressed), cursor=self._time(event.pos().x()), channel=None
            )

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        if self._pressed is not None and not self._dragged:
            self._browser.centre(self._time(self._pressed))
        self._pressed = None
