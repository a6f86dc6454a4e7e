"""The panes, painted from a session."""

from PyQt6.QtCore import QEvent, QLineF, QRectF, Qt, QTimer
from PyQt6.QtGui import QPainter, QPaintEvent, QPen, QPolygonF, QRegion
from PyQt6.QtWidgets import QWidget

from hfodesk.errors import HfoDeskError
from hfodesk.gui.common import theme
from hfodesk.gui.viewing import frame, marks
from hfodesk.gui.viewing.backdrop import Backdrop, is_raster
from hfodesk.gui.viewing.discussion import paint_discussion
from hfodesk.gui.viewing.geometry import Geometry, Spot
from hfodesk.gui.viewing.lines import draw_lines, trace_lines
from hfodesk.marks import Span
from hfodesk.workflows.blinding.overlays import Overlay
from hfodesk.workflows.marking.visual import LOOK_SECONDS
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.viewing.pages import Page
from hfodesk.workflows.viewing.read_ahead import PAGES_AHEAD, ReadAhead, Wanted
from hfodesk.workflows.viewing.viewport import Pane, View

_WIDEST_GUTTER = 150


class TraceCanvas(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.spot: Spot | None = None
        self.reader = ReadAhead(session.study)
        self._ahead = QTimer(self)
        self._ahead.setSingleShot(True)
        self._ahead.timeout.connect(self._read_ahead)
        self._backward = False
        self._backdrop = Backdrop()
        self._loaded: tuple[object, Page | str] | None = None
        self._lines: tuple[object, dict[Pane, list[QPolygonF]]] | None = None
        self._looking_at: tuple[Page, View] | None = None
        self._look = QTimer(self)
        self._look.setSingleShot(True)
        self._look.setTimerType(Qt.TimerType.PreciseTimer)
        self._look.setInterval(round(LOOK_SECONDS * 1000))
        self._look.timeout.connect(self._count_page)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(420, 240)
        # A page stands anew for each activity.
        session.activity_changed.connect(self.stop_looking)
        for event in (
            session.viewport.changed,
            session.overlays.changed,
            session.choice_changed,
            session.activity_changed,
            session.exclusions_changed,
            session.annotations.changed,
        ):
            event.connect(self.update)
        session.edited.connect(self.update)
        session.overlays.pick_changed.connect(self.update)

    @property
    def page(self) -> Page | str:
        """The page on view, or why it cannot be read."""
        view, channels = self.session.viewport.view, self.session.viewport.channels
        settings = self.session.study.settings
        key = (view.span, view.panes, view.mains, channels, settings.units, settings.bad)
        if self._loaded is None or self._loaded[0] != key:
            try:
                page: Page | str = self.reader.page(self._wanted(view.start))
            except HfoDeskError as error:
                page = f"{error}\n\nYour marks are safe."
            self._loaded = (
                key,
                page if channels else "This montage has no channels. Choose another under File.",
            )
        return self._loaded[1]

    @property
    def is_dragging(self) -> bool:
        return getattr(self, "drag", None) is not None

    @property
    def has_stood(self) -> bool:
        """Whether the page on view has been on screen for long enough to count."""
        looking = self._looking_at
        return looking is not None and looking[1] == self.session.viewport.view and not self._look.isActive()

    def layout_now(self) -> Geometry:
        viewport = self.session.viewport
        longest = max(viewport.all_channels, key=len, default="")
        gutter = min(self.fontMetrics().horizontalAdvance(longest) + 24, _WIDEST_GUTTER)
        view = viewport.view
        return Geometry(self.width(), self.height(), gutter, view.panes, len(viewport.channels), view.span)

    def own_marks(self) -> list[marks.Visible]:
        viewport = self.session.viewport
        span = viewport.view.span
        return marks.visible_marks(
            self.session.activity.in_sight(self.session.editor.visible(span)), viewport.channels, span
        )

    def other_marks(self) -> list[tuple[Overlay, list[marks.Visible]]]:
        viewport = self.session.viewport
        return [
            (overlay, marks.visible_marks(overlay.marks, viewport.channels, viewport.view.span))
            for overlay in self.session.overlays.shown.values()
            if not (viewport.view.spike_page or self.session.discussing)
        ]

    def stop_looking(self) -> None:
        self._look.stop()
        self._looking_at = None

    def paint_on_top(self, painter: QPainter, geometry: Geometry, page: Page) -> None:
        """For what a gesture adds."""

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            page = self.page
            if isinstance(page, str):
                painter.fillRect(self.rect(), theme.paper())
                painter.setPen(theme.warning())
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(QRectF(self.rect()).adjusted(40, 0, -40, 0), flags, page)
                return
            self._paint_page(painter, page)
        view = self.session.viewport.view
        if self._looking_at is None or self._looking_at[0] is not page or self._looking_at[1] != view:
            self._backward = self._looking_at is not None and view.start < self._looking_at[1].start
            self._looking_at = page, view
            self._look.start()
            # Once this page is on screen, so that the reading does not compete with its painting.
            self._ahead.start(0)

    def hideEvent(self, event: QEvent | None) -> None:
        self.stop_looking()

    def _paint_page(self, painter: QPainter, page: Page) -> None:
        session, geometry = self.session, self.layout_now()
        gains = session.viewport.view.gains
        key = (page, geometry, gains)
        if self._lines is None or self._lines[0] != key:
            self._lines = (
                key,
                {pane: trace_lines(page, pane, gains[pane], geometry) for pane in geometry.panes},
            )
        own, others, selected = self.own_marks(), self.other_marks(), session.selected_id
        around = QRegion(self.rect())
        for pane in geometry.panes:
            around -= QRegion(geometry.inside(pane))
        painter.setClipRegion(around)
        painter.fillRect(self.rect(), theme.paper())
        painter.setClipping(False)
        self._backdrop.paint(painter, geometry, own)
        frame.paint_names(painter, geometry, page, self.spot.row if self.spot else None)
        for pane in geometry.panes:
            frame.paint_axes(painter, geometry, pane, session)
        for pane in geometry.panes:
            area = geometry.pane_rect(pane)
            painter.setClipRect(geometry.inside(pane))
            frame.paint_absences(painter, geometry, pane, page, session)
            frame.paint_annotations(painter, geometry, pane, session.annotations.within(page.span))
            paint_discussion(painter, geometry, pane, session)
            marks.paint_candidates(painter, geometry, pane, own)
            painter.setPen(QPen(theme.ink(), 0))
            draw_lines(
                painter, self._lines[1][pane], painter.deviceTransform().m11() if is_raster(painter) else 1
            )
            marks.paint_overlays(painter, geometry, pane, others, session.overlays.picked)
            for mark in own:
                if mark.id == selected:
                    marks.paint_selection(painter, geometry.box(pane, mark.row, mark.span), mark.kind)
            if session.visited and session.visited[0] in page.channels:
                marks.paint_visited(
                    painter, geometry, pane, page.channels.index(session.visited[0]), session.visited[1]
                )
            if self.spot is not None:
                x = round(geometry.x(pane, self.spot.time))
                painter.setPen(theme.faded(theme.accent(), 110))
                painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
                if pane is self.spot.pane:
                    top = geometry.top(self.spot.row)
                    painter.fillRect(QRectF(x - 1, top, 2, geometry.row_height), theme.accent())
            if self._lines[1][pane]:
                frame.paint_scale_bar(painter, area, gains[pane])
            painter.setClipping(False)
        self.paint_on_top(painter, geometry, page)

    def _wanted(self, start: int) -> Wanted:
        viewport = self.session.viewport
        span = Span(start, start + viewport.view.span.length)
        return Wanted(viewport.channels, span, viewport.view.panes, viewport.mains)

    def _read_ahead(self) -> None:
        # The page of a check or a candidate says nothing of the next one's place.
        if self.session.editor is not self.session.marking or isinstance(self.page, str):
            return
        viewport, step = self.session.viewport, -1 if self._backward else 1
        starts = [viewport.view.start]
        for _ in range(PAGES_AHEAD):
            starts.append(viewport.turned(starts[-1], step))
        self.reader.expect([self._wanted(start) for start in starts if start != starts[0]])

    def _count_page(self) -> None:
        if self._looking_at is not None and self._looking_at[1] == self.session.viewport.view:
            self.session.looked_at(*self._looking_at)
