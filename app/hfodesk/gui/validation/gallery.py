"""A page of candidates at once: pick out the few that differ, and judge the rest with one key."""

import time

from PyQt6.QtCore import QEvent, QPointF, QRectF, Qt
from PyQt6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QWidget

from hfodesk.gui.common import theme
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.jobs import Job
from hfodesk.gui.common.signals import Signal
from hfodesk.gui.common.widgets import keeps_arrows
from hfodesk.gui.plots.closeup import paint_closeup
from hfodesk.marks import Mark, to_seconds
from hfodesk.marks.verdicts import Verdict
from hfodesk.workflows.validation.editor import GALLERY_SIZE
from hfodesk.workflows.viewing.closeup import Closeup, closeup

_COLUMNS = 6
_HEADER = 26
_GLANCE_SECONDS = 0.4
_STEPS: dict[int, int] = {
    Qt.Key.Key_Left: -1,
    Qt.Key.Key_Right: 1,
    Qt.Key.Key_Up: -_COLUMNS,
    Qt.Key.Key_Down: _COLUMNS,
}
_GUIDE = (
    "Click the bad ones, then Y accepts the rest. Right-click the good ones, then Shift+X rejects the "
    "rest. V returns."
)


class Gallery(QWidget):
    # The mark on the tile that has the focus.
    focused = Signal(object)

    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self._context = context
        self.page: list[Mark] = []
        self._views: list[Closeup | None] = []
        self._loading: Job | None = None
        self._focus = 0
        self._shown_at = 0.0
        self.setAccessibleName("Gallery")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    @property
    def is_ready(self) -> bool:
        """Whether the page has stood long enough that a key is meant for it, and is not a double tap."""
        return bool(self.page) and time.monotonic() - self._shown_at >= _GLANCE_SECONDS

    def load(self) -> None:
        session = self._context.session
        page = session.validation.gallery_page() if session.validation else []
        self.page, self._focus = [], 0
        if self._loading is not None:
            self._loading.cancel.set()

        def show(views: list[Closeup | None]) -> None:
            self.page, self._views, self._loading = page, views, None
            self._shown_at = time.monotonic()
            if page:
                self._focus_on(0)
            self.update()

        self._loading = self._context.jobs.run(
            self, lambda _: [closeup(session.study.recording, m) for m in page], show
        )
        self.update()

    def judge_rest(self, rest: Verdict) -> None:
        if self.is_ready and (validation := self._context.session.validation):
            verdicts = [validation.tiles.get(mark.id, rest) for mark in self.page]
            validation.judge_page(self.page, rest)
            accepted, unsure = sum(verdict.is_hfo for verdict in verdicts), verdicts.count(Verdict.UNSURE)
            doubts = f", unsure of {unsure}" if unsure else ""
            rejected = len(verdicts) - accepted - unsure
            self._context.say(f"Accepted {accepted}, rejected {rejected}{doubts}. Ctrl+Z takes it back.")

    def toggle(self, verdict: Verdict) -> None:
        if self.page and (validation := self._context.session.validation):
            validation.set_tile(self.page[self._focus], verdict)
            self.update()

    def tile(self, place: int) -> QRectF:
        width, height = self.width() / _COLUMNS, (self.height() - _HEADER) / (GALLERY_SIZE // _COLUMNS)
        box = QRectF(place % _COLUMNS * width, _HEADER + place // _COLUMNS * height, width, height)
        return box.adjusted(4, 4, -4, -4)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.paper())
            painter.setPen(theme.muted())
            guide = _GUIDE if self.page or self._loading else "Every candidate here has a verdict."
            painter.drawText(QRectF(6, 0, self.width(), _HEADER), Qt.AlignmentFlag.AlignVCenter, guide)
            validation = self._context.session.validation
            tiles = validation.tiles if validation else {}
            for place, mark in enumerate(self.page):
                self._paint_tile(painter, place, mark, tiles.get(mark.id))

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        for place in range(len(self.page)):
            if event is not None and self.tile(place).contains(event.position()):
                self._focus_on(place)
                self.toggle(
                    Verdict.ACCEPT if event.button() == Qt.MouseButton.RightButton else Verdict.REJECT
                )

    def event(self, event: QEvent | None) -> bool:
        return keeps_arrows(event) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event is not None and 0 <= (place := self._focus + _STEPS.get(event.key(), 0)) < len(self.page):
            self._focus_on(place)

    def _focus_on(self, place: int) -> None:
        self._focus = place
        self.focused.emit(self.page[place])
        self.update()

    def _paint_tile(self, painter: QPainter, place: int, mark: Mark, verdict: Verdict | None) -> None:
        box, view, metrics = self.tile(place), self._views[place], painter.fontMetrics()
        title = box.adjusted(3, 0, -3, 0)
        painter.setPen(theme.kind_colour(mark.kind))
        painter.drawText(title, Qt.AlignmentFlag.AlignRight, theme.KIND_TAGS[mark.kind])
        painter.setPen(theme.ink())
        room = int(title.width()) - metrics.horizontalAdvance(theme.KIND_TAGS[mark.kind]) - 4
        text = f"{mark.channel}  {to_seconds(mark.start):.1f} s"
        painter.drawText(title, metrics.elidedText(text, Qt.TextElideMode.ElideRight, room))
        if view is not None:
            paint_closeup(painter, box.adjusted(1, metrics.height(), 0, 0), view, labelled=False)
        painter.setPen(QPen(theme.accent(), 2) if place == self._focus else QPen(theme.border(), 0))
        painter.drawRect(box)
        if verdict is None:
            return
        kept = verdict.is_hfo or verdict is Verdict.UNSURE
        painter.setPen(
            QPen(theme.good() if verdict.is_hfo else theme.muted() if kept else theme.warning(), 3)
        )
        if kept:
            painter.drawRect(box.adjusted(3, metrics.height() + 2, -3, -3))
        else:
            painter.fillRect(box, theme.faded(theme.paper(), 130))
            painter.drawLine(box.topLeft(), box.bottomRight())
            painter.drawLine(box.bottomLeft(), box.topRight())
        tag = QRectF(0, 0, metrics.horizontalAdvance(verdict.label) + 12, metrics.height() + 4)
        tag.moveCenter(QPointF(box.center().x(), box.bottom() - tag.height()))
        painter.fillRect(tag, theme.paper())
        painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, verdict.label)
