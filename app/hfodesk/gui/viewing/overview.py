"""The strip under the traces: place, coverage and marks over the study's interval."""

import numpy as np
from PyQt6.QtCore import QLineF, QRectF, Qt
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap
from PyQt6.QtWidgets import QWidget

from hfodesk.gui.common import theme
from hfodesk.gui.viewing.frame import ticks
from hfodesk.marks import HFO_KINDS, Kind, MarkTable, Span, Spans
from hfodesk.marks.spans import Times
from hfodesk.workflows.session.session import Session

_MARGIN = 10
_TOP, _BAND, _COVERAGE = 3, 30, 6


class Overview(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._drawn: tuple[object, QPixmap] | None = None
        self._held: Span | None = None
        self.setAccessibleName("Overview")
        self.setToolTip(
            "Marks on the channels in view. The green line is what you have reviewed, and a thin one "
            "passed too fast to count. Click to go there."
        )
        self.setFixedHeight(_TOP + _BAND + _COVERAGE + self.fontMetrics().height() + 4)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        for event in (
            session.viewport.changed,
            session.marking.changed,
            session.edited,
            session.exclusions_changed,
            session.annotations.changed,
            session.overlays.changed,
        ):
            event.connect(self.update)

    @property
    def span(self) -> Span:
        """The interval, or the whole recording while the page lies outside it."""
        study, page = self._session.study, self._session.viewport.view.span
        inside = page.start < study.interval.stop and page.stop > study.interval.start
        return self._held or (study.interval if inside else study.whole)

    def x_of(self, time: float) -> float:
        return _MARGIN + (time - self.span.start) * self._scale

    def paintEvent(self, event: QPaintEvent | None) -> None:
        session, viewport = self._session, self._session.viewport
        shown = tuple(session.overlays.shown.values())
        key = (
            session.editor.layer.all_marks,
            session.activity,
            shown,
            len(session.annotations.all),
            viewport.channels,
            self.span,
            self.size(),
            theme.is_dark(),
        )
        if self._drawn is None or self._drawn[0] != key:
            self._drawn = key, self._draw_marks()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._drawn[1])
            kind = Kind.SPIKE if viewport.view.spike_page else Kind.HFO
            done, excluded = session.marking.progress(viewport.channels, kind)
            self._fill(painter, done, _TOP + _BAND, _COVERAGE, theme.good())
            if excluded:
                self._fill(painter, excluded, _TOP + _BAND, _COVERAGE, theme.muted())
            if too_fast := session.marking.too_fast(viewport.channels, viewport.view):
                self._fill(painter, too_fast, _TOP + _BAND + _COVERAGE / 2, _COVERAGE / 2, theme.warning())
            page = viewport.view.span
            box = QRectF(
                self.x_of(page.start), 1, max(page.length * self._scale, 3), _TOP + _BAND + _COVERAGE
            )
            painter.fillRect(box, theme.faded(theme.accent(), 60))
            painter.setPen(QPen(theme.accent(), 1.5))
            painter.drawRect(box)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        self._held = self.span
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event is not None and self._held is not None:
            time = self.span.start + round((event.position().x() - _MARGIN) / self._scale)
            time = min(max(time, self.span.start), self.span.stop)
            self._session.viewport.centre(Span(time, time))

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        self._held = None

    @property
    def _scale(self) -> float:
        return max(self.width() - 2 * _MARGIN, 1) / self.span.length

    def _draw_marks(self) -> QPixmap:
        ratio = self.devicePixelRatioF()
        picture = QPixmap(self.size() * ratio)
        picture.setDevicePixelRatio(ratio)
        picture.fill(theme.paper())
        session = self._session
        with QPainter(picture) as painter:
            painter.setFont(self.font())
            recorded = session.study.recording.recorded
            self._fill(painter, recorded, _TOP, _BAND, theme.faded(theme.rule(), 120))
            self._fill(painter, recorded, _TOP + _BAND, _COVERAGE, theme.rule())
            marks = session.activity.in_sight(session.editor.layer.marks)
            for level, kinds in enumerate(([Kind.RIPPLE, Kind.HFO], [Kind.FAST_RIPPLE], [Kind.SPIKE])):
                self._tick(painter, marks, kinds, _TOP + 1 + 7 * level, 6, theme.kind_colour(kinds[0]))
            overlays = [] if session.viewport.view.spike_page else list(session.overlays.shown.values())
            for place, overlay in enumerate(overlays):
                height = 8 / len(overlays)
                top, colour = _TOP + 22 + place * height, theme.lane_colour(overlay.lane)
                self._tick(painter, overlay.marks.counted, list(HFO_KINDS), top, height, colour)
            self._draw_annotations(painter)
            painter.setPen(theme.muted())
            for time, text in ticks(self.span, self._scale / 1.5):
                x, y = self.x_of(time), _TOP + _BAND + _COVERAGE
                painter.drawLine(QLineF(x, y, x, y + 4))
                if x + 3 + painter.fontMetrics().horizontalAdvance(text) < self.width():
                    painter.drawText(QRectF(x + 3, y + 1, 100, self.height()), text)
        return picture

    def _draw_annotations(self, painter: QPainter) -> None:
        annotations, free = self._session.annotations, 0.0
        painter.setPen(theme.ink())
        for x, first in self._occupied(annotations.starts):
            painter.drawText(QRectF(x - 20, -3, 40, _BAND), Qt.AlignmentFlag.AlignHCenter, "▾")
            if x > free:
                text = painter.fontMetrics().elidedText(
                    annotations.all[first].text, Qt.TextElideMode.ElideRight, 110
                )
                painter.drawText(x + 2, _TOP + _BAND - 4, text)
                free = x + 10 + painter.fontMetrics().horizontalAdvance(text)

    def _occupied(self, times: Times) -> list[tuple[int, int]]:
        """The x of each pixel that holds any of these sorted times, with the index of its first."""
        places = np.searchsorted(times, np.linspace(*self.span, max(self.width() - 2 * _MARGIN, 1) + 1))
        return [(_MARGIN + x, int(places[x])) for x in np.flatnonzero(np.diff(places)).tolist()]

    def _tick(
        self,
        painter: QPainter,
        marks: MarkTable,
        kinds: list[Kind],
        top: float,
        height: float,
        colour: QColor,
    ) -> None:
        starts = marks.starts[marks.is_kind(kinds) & marks.is_on(self._session.viewport.channels)]
        for x, _ in self._occupied(starts):
            painter.fillRect(QRectF(x, top, 2, height), colour)

    def _fill(self, painter: QPainter, spans: Spans, top: float, height: float, colour: QColor) -> None:
        shown, scale = spans.clip(self.span), self._scale
        # Joined in pixels first, since there can be far more spans than pixels.
        pixels = Spans(
            (shown.starts - self.span.start) * scale, np.ceil((shown.stops - self.span.start) * scale)
        )
        for left, right in pixels:
            painter.fillRect(QRectF(_MARGIN + left, top, right - left, height), colour)
