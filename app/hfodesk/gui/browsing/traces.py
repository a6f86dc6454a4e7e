"""The traces of Browse. They are set as pixels, since a hundred polylines paint too slowly."""

from itertools import groupby

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QBrush, QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PyQt6.QtWidgets import QWidget

from hfodesk.errors import HfoDeskError
from hfodesk.gui.common import theme
from hfodesk.gui.common.signals import Signal
from hfodesk.gui.viewing.frame import paint_scale_bar
from hfodesk.gui.viewing.geometry import PIXELS_A_MILLIMETRE
from hfodesk.marks import SECOND, Span, Spans, to_seconds
from hfodesk.workflows.browsing.browser import Browser
from hfodesk.workflows.browsing.pages import Envelope
from hfodesk.workflows.study.times import clock_time
from hfodesk.workflows.viewing.groups import electrode_of

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_TICKS = (100_000, 200_000, 500_000, SECOND, 2 * SECOND, 5 * SECOND, 10 * SECOND, 30 * SECOND)
_LEAST_DRAG = 3


class BrowseTraces(QWidget):
    opened = Signal()
    page_read = Signal()

    def __init__(self, browser: Browser) -> None:
        super().__init__()
        self._browser = browser
        self.page: Envelope | None = None
        self._pressed: float | None = None
        self._wheel = 0
        self.setAccessibleName("Traces")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    @property
    def area(self) -> QRectF:
        line = self.fontMetrics().height()
        return QRectF(
            8 * line, line + 2, max(self.width() - 8 * line - 6, 1), max(self.height() - 2 * line - 6, 1)
        )

    @property
    def row_millimetres(self) -> float:
        return self._row(0).height() / PIXELS_A_MILLIMETRE

    def x_of(self, time: float) -> float:
        area, span = self.area, self._browser.place.span
        return area.left() + (time - span.start) / span.length * area.width()

    def _row(self, row: int) -> QRectF:
        area = self.area
        height = area.height() / max(len(self._browser.channels), 1)
        return QRectF(area.left(), area.top() + row * height, area.width(), height)

    def _box(self, span: Span, rows: QRectF) -> QRectF:
        left = self.x_of(span.start)
        return QRectF(left, rows.top(), self.x_of(span.stop) - left, rows.height()) & rows

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.paper())
            try:
                page = self._browser.page(round(self.area.width() * self.devicePixelRatioF()))
            except HfoDeskError as error:
                painter.drawText(
                    self.area, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, str(error)
                )
                return
            self._paint_spans(painter)
            self._paint_times(painter)
            lanes = self._paint_names(painter)
            painter.drawImage(self.area, self._image(page, lanes))
            self._paint_notes(painter)
            self._paint_place(painter)
            paint_scale_bar(painter, self.area, self._browser.place.gain)
        if page is not self.page:
            self.page = page
            self.page_read.emit()

    def _paint_spans(self, painter: QPainter) -> None:
        browser, area = self._browser, self.area
        study, place = browser.study, browser.place
        page = Spans.of([place.span])
        for span in page - Spans.of([study.interval]):
            painter.fillRect(self._box(span, area), theme.faded(theme.muted(), 35))
        for span in page - study.recording.recorded:
            painter.fillRect(self._box(span, area), theme.rule())
            painter.drawText(self._box(span, area), Qt.AlignmentFlag.AlignCenter, "Not recorded")
        hatch = QBrush(theme.faded(theme.muted(), 130), Qt.BrushStyle.BDiagPattern)
        for excluded in (study.excluded(browser.channels), browser.session.marking.layer.excluded):
            for row, name in enumerate(browser.channels):
                for span in excluded[name].clip(place.span) if len(excluded[name]) else ():
                    painter.fillRect(self._box(span, self._row(row)), hatch)
        if place.selection:
            painter.fillRect(self._box(place.selection, area), theme.faded(theme.accent(), 45))

    def _paint_times(self, painter: QPainter) -> None:
        area, span, metrics = self.area, self._browser.place.span, self.fontMetrics()
        room = metrics.horizontalAdvance("00000 s · 00:00:00.0") * span.length / area.width()
        step = next((tick for tick in _TICKS if tick >= room), _TICKS[-1])
        grid = min(step, SECOND)
        for time in range(-(-span.start // grid) * grid, span.stop, grid):
            x = round(self.x_of(time))
            painter.fillRect(QRectF(x, area.top(), 1, area.height() + 4 * (time % step == 0)), theme.rule())
            clock = clock_time(self._browser.study.recording.clock_start, time)
            text = " · ".join(filter(None, [f"{to_seconds(time):.10g} s", clock]))
            half = metrics.horizontalAdvance(text) / 2
            if time % step == 0 and x + half < self.width():
                painter.setPen(theme.muted())
                painter.drawText(QPointF(x - half, area.bottom() + metrics.ascent() + 4), text)

    def _paint_names(self, painter: QPainter) -> list[int]:
        """Gives each row's colour. Where rows are too low to be named, electrodes are."""
        browser, lanes = self._browser, list[int]()
        order = list(dict.fromkeys(map(electrode_of, browser.study.channels)))
        font, height, width = painter.font(), self._row(0).height(), self.area.left() - 10
        font.setPixelSize(int(min(max(height - 1, 9), self.fontMetrics().height() * 0.8)))
        painter.setFont(font)

        def write(text: str, middle: float, colour: QColor) -> None:
            painter.setPen(colour)
            text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, int(width))
            painter.drawText(QRectF(0, middle - 10, width, 20), _RIGHT, text)

        for electrode, members in groupby(browser.channels, electrode_of):
            names, lane = list(members), order.index(electrode) % theme.LANE_COLOURS
            top = self._row(len(lanes)).top()
            painter.fillRect(QRectF(width + 4, top + 1, 3, height * len(names) - 2), theme.lane_colour(lane))
            if height < 9 <= height * len(names):
                write(electrode, top + height * len(names) / 2, theme.lane_colour(lane))
            for name in names:
                row, fault = self._row(len(lanes)), browser.suspects.get(name)
                lanes.append(lane)
                if name == browser.place.channel:
                    painter.fillRect(row.adjusted(-row.left(), 0, 0, 0), theme.faded(theme.accent(), 35))
                if height >= 9:
                    own = f"{browser.gain(name):g} µV/mm" if name in browser.place.gains else None
                    text = " · ".join(filter(None, [fault, own, name]))
                    write(text, row.center().y(), theme.warning() if fault else theme.ink())
                elif fault:
                    painter.fillRect(QRectF(2, row.top(), 8, max(height, 2)), theme.warning())
        painter.setFont(self.font())
        return lanes

    def _image(self, page: Envelope, lanes: list[int]) -> QImage:
        """Negative is up, and a wild channel reaches only so far, as in the split screen."""
        ratio, columns, rows = self.devicePixelRatioF(), page.wanted.columns, len(lanes)
        height = max(round(self.area.height() * ratio), 1)
        pitch = height / max(rows, 1)
        gains = np.array([self._browser.gain(name) for name in page.wanted.channels], np.float32)
        scale = (PIXELS_A_MILLIMETRE * ratio / gains)[:, None]
        middles = (np.arange(rows, dtype=np.float32)[:, None] + 0.5) * pitch
        absent = np.isnan(page.low)
        top, bottom = (
            (middles + np.fmin(np.fmax(values * scale, -2 * pitch), 2 * pitch) + thicker)
            .clip(0, height - 1)
            .astype(np.int32)
            for values, thicker in ((page.low, 0), (page.high, ratio - 1))
        )
        pixels = np.zeros(height * columns, np.uint8)
        lengths = np.where(absent, 0, bottom - top + 1)
        firsts = top * columns + np.arange(columns) - (np.cumsum(lengths, 1) - lengths) * columns
        steps = np.arange(lengths.sum(1).max(initial=0)) * columns
        for row, lane in enumerate(lanes):
            places = np.repeat(firsts[row], lengths[row])
            pixels[places + steps[: len(places)]] = lane + 1
        image = QImage(pixels.tobytes(), columns, height, columns, QImage.Format.Format_Indexed8)
        image.setColorTable([0, *(theme.lane_colour(lane).rgba() for lane in range(theme.LANE_COLOURS))])
        return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)

    def _paint_place(self, painter: QPainter) -> None:
        """Says that there are more channels than those in view."""
        shown, every = self._browser.channels, self._browser.study.channels
        if shown and len(shown) < len(every) and shown[0] in every:
            first = every.index(shown[0]) + 1
            painter.setPen(theme.muted())
            text = f"{first}–{first + len(shown) - 1} of {len(every)}"
            painter.drawText(QRectF(0, 0, self.area.left() - 10, self.area.top()), _RIGHT, text)

    def _paint_notes(self, painter: QPainter) -> None:
        area, place, free = self.area, self._browser.place, 0.0
        painter.setPen(theme.ink())
        for note in self._browser.session.annotations.within(place.span):
            x = self.x_of(note.start * SECOND)
            painter.fillRect(QRectF(x, 2, 1, area.bottom() - 2), theme.muted())
            if x >= free:
                painter.drawText(QPointF(x + 4, self.fontMetrics().ascent() + 1), note.text[:60])
                free = x + self.fontMetrics().horizontalAdvance(note.text[:60]) + 8
        if place.cursor == self._browser.cursor:
            painter.fillRect(
                QRectF(self.x_of(self._browser.cursor), area.top(), 1, area.height()), theme.accent()
            )

    def _time(self, event: QMouseEvent) -> int:
        span, area = self._browser.place.span, self.area
        share = min(max((event.position().x() - area.left()) / area.width(), 0), 1)
        return min(span.start + round(share * span.length), self._browser.study.whole.stop)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() is Qt.MouseButton.LeftButton and (names := self._browser.channels):
            row = int((event.position().y() - self.area.top()) / self._row(0).height())
            self._pressed = event.position().x()
            self._browser.set(
                channel=names[min(max(row, 0), len(names) - 1)], cursor=self._time(event), anchor=None
            )

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        place = self._browser.place
        if event is None or self._pressed is None:
            return
        if place.anchor is not None:
            self._browser.set(cursor=self._time(event))
        elif abs(event.position().x() - self._pressed) >= _LEAST_DRAG:
            self._browser.set(anchor=place.cursor, cursor=self._time(event))

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        self._pressed = None

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        self.mousePressEvent(event)
        if self._pressed is not None:
            self._pressed = None
            self.opened.emit()

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event:
            self._wheel += event.angleDelta().y()
            steps = int(self._wheel / 40)
            self._wheel -= steps * 40
            self._browser.set(first=self._browser.place.first - steps)
