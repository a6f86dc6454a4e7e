"""A map of rates, drawn as it is saved. A click, or an arrow key, goes to a channel's traces."""

from collections.abc import Callable

from PyQt6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer
from PyQt6.QtGui import QImage, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PyQt6.QtWidgets import QWidget

from hfodesk.gui.common import theme
from hfodesk.gui.common.widgets import keeps_arrows, tooltip
from hfodesk.marks import Span
from hfodesk.reporting.figures import screen_picture
from hfodesk.reporting.items import MappedChannel, RateMap
from hfodesk.reporting.maps.sheet import Spot

_STEPS: dict[int, int] = {Qt.Key.Key_Up: -1, Qt.Key.Key_Left: -1, Qt.Key.Key_Down: 1, Qt.Key.Key_Right: 1}
# In the figure's points.
_NARROWEST, _WIDEST, _REACH = 230, 520, 8
_PIXELS_A_POINT = 1.5
_SETTLING_MS = 120


class RateMapView(QWidget):
    def __init__(self, item: RateMap, visit: Callable[[Span, str], object]) -> None:
        super().__init__()
        self.item, self._visit = item, visit
        self.spots: list[Spot] = []
        self._image, self._points, self._drawn_for = QImage(), 1.0, 0
        self._current: MappedChannel | None = None
        # Drawing is slow, so it waits until a resize has ended.
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._draw)
        self.setAccessibleName(item.title)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def point(self, spot: Spot) -> QPointF:
        return QPointF(spot.x, spot.y) * (self.width() / self._points)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        if self.width() != self._drawn_for:
            self._timer.start(_SETTLING_MS)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        if self._image.isNull():
            return
        with QPainter(self) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.SmoothPixmapTransform | QPainter.RenderHint.Antialiasing
            )
            painter.drawImage(QRectF(0, 0, self.width(), self._height()), self._image)
            painter.setPen(QPen(theme.warning(), 2))
            for spot in self.spots:
                if spot.channel is self._current:
                    painter.drawEllipse(self.point(spot), 8, 8)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        channel = event and self._channel_at(event.position())
        self.setToolTip(tooltip(channel.description) if channel else "")

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event is not None and (channel := self._channel_at(event.position())):
            self._go(channel)

    def event(self, event: QEvent | None) -> bool:
        return keeps_arrows(event) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event is not None and event.key() in _STEPS:
            channels = self.item.channels
            at = channels.index(self._current) + _STEPS[event.key()] if self._current else 0
            self._go(channels[at % len(channels)])
        else:
            super().keyPressEvent(event)

    def _draw(self) -> None:
        self._drawn_for = self.width()
        self._points = min(max(self.width() / _PIXELS_A_POINT, _NARROWEST), _WIDEST)
        png, self.spots = screen_picture(self.item, self._points, self.width() * self.devicePixelRatioF())
        self._image = QImage.fromData(png)
        self.setFixedHeight(self._height())
        self.update()

    def _height(self) -> int:
        return round(self._image.height() * self.width() / self._image.width())

    def _go(self, channel: MappedChannel) -> None:
        self._current = channel
        self._visit(channel.place.span, channel.name)
        self.update()

    def _channel_at(self, point: QPointF) -> MappedChannel | None:
        at = point * (self._points / self.width())
        if self.item.layout == "channels":
            # A row runs from its name to the next column's names.
            lefts = sorted({spot.x for spot in self.spots})
            left = max((x for x in lefts if x - lefts[0] <= at.x()), default=None)
            near = [(abs(spot.y - at.y()), spot.channel) for spot in self.spots if spot.x == left]
        else:
            near = [(abs(complex(spot.x - at.x(), spot.y - at.y())), spot.channel) for spot in self.spots]
        distance, channel = min(near, key=lambda entry: entry[0], default=(_REACH, None))
        return channel if distance < _REACH else None
