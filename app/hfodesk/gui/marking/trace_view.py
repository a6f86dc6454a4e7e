"""Marking on the panes, with the mouse or with a cursor moved by keys."""

import math
from dataclasses import replace
from itertools import product

from PyQt6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer
from PyQt6.QtGui import QContextMenuEvent, QMouseEvent, QPainter, QWheelEvent
from PyQt6.QtWidgets import QMenu

from hfodesk.gui.common import theme
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import guarded
from hfodesk.gui.common.signals import Signal
from hfodesk.gui.marking.drag import Drag
from hfodesk.gui.marking.flags import paint_flags
from hfodesk.gui.marking.guide import paint_guide
from hfodesk.gui.marking.new_marks import announce, mark_spike
from hfodesk.gui.viewing import marks
from hfodesk.gui.viewing.canvas import TraceCanvas
from hfodesk.gui.viewing.geometry import Geometry, Spot
from hfodesk.marks import HFO_KINDS, Kind, Mark
from hfodesk.reporting.wording import describe_drag
from hfodesk.workflows.session.activity import Activity
from hfodesk.workflows.viewing.pages import Page
from hfodesk.workflows.viewing.viewport import Pane

_GRAB_PIXELS = 5
_DRAG_PIXELS = 4
_WHEEL_STEP = 120
_NEAR_TRACE = 0.2
_PUSH_MILLISECONDS, _PUSH_PAGES = 90, 0.03
_CONTEXT = (
    "to_ripple",
    "to_fast_ripple",
    "to_spike",
    "to_artifact",
    "to_baseline",
    "unsure",
    "note",
    "delete",
    "exclude",
)


class TraceView(TraceCanvas):
    guide_changed = Signal()
    drag_changed = Signal()

    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__(context.session)
        self.drag: Drag | None = None
        self._context = context
        self._wheel = 0
        # While a drag is held beyond its pane: the direction, and what moves the page that way.
        self._beyond = 0
        self._pushing = QTimer(self)
        self._pushing.timeout.connect(self._push_page)
        self.setAccessibleName("Traces")
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.session.viewport.changed.connect(self._follow_page)
        steps = {"up": (-1, 0), "down": (1, 0), "left": (0, -1), "right": (0, 1)}
        for name, step in {**steps, "far_left": (0, -12), "far_right": (0, 12)}.items():
            context.commands.bind(f"cursor_{name}", lambda step=step: self._step_cursor(*step))  # type: ignore[misc]
        context.commands.bind("cursor_pane", self._next_pane)
        context.commands.bind("cursor_mark", self._mark_at_cursor)
        self.guiding = not (context.preferences.get("guided", False) or len(self.session.marking.layer.marks))
        context.commands.bind("guide", lambda: self.show_guide(True))
        context.commands.bind("deselect", self._cancel)

    @property
    def channel_at_cursor(self) -> str | None:
        return self.session.viewport.channels[self.spot.row] if self.spot else None

    @property
    def dragged(self) -> Mark | None:
        """The mark in the making."""
        if (drag := self.drag) is None or not drag.span.length:
            return None
        mark = drag.moving or Mark(0, drag.channel, 0, 0, self.session.kind_for(drag.pane))
        return replace(mark, start=drag.span.start, stop=drag.span.stop)

    def show_guide(self, shown: bool) -> None:
        if self.guiding and not shown:
            self._context.preferences.set("guided", True)
        self.guiding = shown
        self.guide_changed.emit()
        self.update()

    def readout(self) -> tuple[str, bool]:
        """What the drag would mark, and whether it has too few cycles."""
        if (drag := self.drag) is None:
            return "", False
        kind = drag.moving.kind if drag.moving else self.session.kind_for(drag.pane)
        return describe_drag(self.session.study.recording, Mark(0, drag.channel, *drag.span, kind))

    def paint_on_top(self, painter: QPainter, geometry: Geometry, page: Page) -> None:
        drag = self.drag
        if self.guiding and drag is None and self.session.activity is Activity.MARKING_HFOS:
            paint_guide(painter, geometry)
        if self.session.activity.is_marking:
            paint_flags(painter, geometry, page, self.session)
        if drag is None or not self._has_moved(drag):
            return
        kind = drag.moving.kind if drag.moving else self.session.kind_for(drag.pane)
        row = page.channels.index(drag.channel)
        for pane, name in product(geometry.panes, self._channels_of(drag)):
            box = geometry.box(pane, page.channels.index(name), drag.span)
            painter.fillRect(box, theme.faded(theme.kind_colour(kind), 70))
        marks.paint_bubble(
            painter, QRectF(self.rect()), geometry.box(drag.pane, row, drag.span), *self.readout()
        )

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        spot = self.layout_now().spot(event.position()) if event else None
        if event is None or spot is None or event.button() != Qt.MouseButton.LeftButton:
            return
        self.spot = spot
        self._begin(spot, self._edge_at(spot), event.position().x())

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event is None:
            return
        geometry = self.layout_now()
        if self.drag is not None and self.spot is not None:
            self._reach(self.drag, geometry, event.position(), self.spot.row)
            self._move_cursor(self.spot._replace(time=geometry.time(self.drag.pane, event.position().x())))
            return
        self._move_cursor(geometry.spot(event.position()))
        on_edge = self.spot is not None and self._edge_at(self.spot) is not None
        self.setCursor(Qt.CursorShape.SizeHorCursor if on_edge else Qt.CursorShape.ArrowCursor)

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        if event is None or self.drag is None or event.button() != Qt.MouseButton.LeftButton:
            return
        self.drag.time = self.layout_now().time(self.drag.pane, event.position().x())
        guarded(self, lambda: self._finish(event.position()))()

    def leaveEvent(self, event: QEvent | None) -> None:
        if self.drag is None and not self.findChildren(QMenu):
            self._move_cursor(None)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event is not None:
            steps, self._wheel = divmod(self._wheel + event.angleDelta().y() + _WHEEL_STEP // 2, _WHEEL_STEP)
            self._wheel -= _WHEEL_STEP // 2
            self.session.turn(-steps / 2)

    def contextMenuEvent(self, event: QContextMenuEvent | None) -> None:
        if event is None:
            return
        self.spot = self.layout_now().spot(QPointF(event.pos())) or self.spot
        under = self._marks_at(self.spot) if self.spot else []
        if self.session.selected_id not in under:
            self.session.select(under[0] if under else None)
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions([self._context.commands[name] for name in _CONTEXT])
        menu.popup(event.globalPos())

    def _begin(self, spot: Spot, edge: tuple[Mark, int] | None, pressed_at: float | None) -> None:
        page = self.page
        if self.session.activity is Activity.DISCUSSING:
            self._context.say("To change your own marks, choose Mark HFOs or Mark Spikes.")
        elif isinstance(page, Page) and page.can_show(spot.pane, spot.row):
            moving, anchor = edge or (None, spot.time)
            self.drag = Drag(spot.pane, page.channels[spot.row], anchor, spot.time, moving, pressed_at)
            self.update()

    def _reach(self, drag: Drag, geometry: Geometry, point: QPointF, row: int) -> None:
        """A drag takes in another channel only near that one's trace, so an unsteady hand marks one."""
        away = (point.y() - geometry.top(row)) / geometry.row_height - 0.5
        drag.rows = 0 if drag.moving else int(away + math.copysign(_NEAR_TRACE, away))
        area = geometry.pane_rect(drag.pane)
        self._beyond = (point.x() > area.right()) - (point.x() < area.left())
        if self._beyond and not self._pushing.isActive() and self.session.miss_check is None:
            self._pushing.start(_PUSH_MILLISECONDS)

    def _push_page(self) -> None:
        drag, viewport = self.drag, self.session.viewport
        if drag is None or self.spot is None or not self._beyond:
            self._pushing.stop()
            return
        drag.page_start = viewport.view.start if drag.page_start is None else drag.page_start
        viewport.set(
            start=viewport.view.start + round(self._beyond * _PUSH_PAGES * viewport.view.span.length)
        )
        self._move_cursor(self.spot._replace(time=viewport.view.span[self._beyond > 0]))

    def _channels_of(self, drag: Drag) -> list[str]:
        """Its own first."""
        page = self.page
        if not isinstance(page, Page):
            return [drag.channel]
        row = page.channels.index(drag.channel)
        rows = range(row, row + drag.rows + (1 if drag.rows >= 0 else -1), 1 if drag.rows >= 0 else -1)
        return [
            page.channels[each]
            for each in rows
            if 0 <= each < len(page.channels) and page.can_show(drag.pane, each)
        ]

    def _has_moved(self, drag: Drag) -> bool:
        if drag.pressed_at is None or drag.page_start is not None:
            return drag.span.length > 0
        return abs(self.layout_now().x(drag.pane, drag.time) - drag.pressed_at) >= _DRAG_PIXELS

    def _finish(self, point: QPointF | None) -> None:
        drag, (text, few) = self.drag, self.readout()
        self.drag = None
        self.update()
        if drag is None:
            return
        if drag.page_start is not None:
            # Back to where the review was, so that no part of that page is passed over.
            self.session.viewport.set(start=drag.page_start)
        if not (self._has_moved(drag) and drag.span.length):
            self._click(point)
        elif drag.moving is not None:
            self.session.editor.move(drag.moving, drag.span)
            announce(self._context, f"{text}.")
        else:
            channels, kind = self._channels_of(drag), self.session.kind_for(drag.pane)
            self.session.select(self.session.editor.add_on(channels, drag.span, kind))
            self.show_guide(False)
            several = f" Marked on {len(channels)} channels." * (len(channels) > 1)
            where = " Added to your verdicts, not to your visual marks." if self.session.validation else ""
            announce(
                self._context,
                f"{text}.{' Kept, though the criteria ask for four.' if few else ''}{several}{where}",
            )

    @property
    def _clicks_mark_spikes(self) -> bool:
        return self.session.activity is Activity.MARKING_SPIKES and self.session.tool in (None, Kind.SPIKE)

    def _click(self, point: QPointF | None) -> None:
        """Select what lies under the cursor; clicking again goes through marks that overlap."""
        if self.spot is None:
            return
        spot, geometry = self.spot, self.layout_now()
        under, selected = self._marks_at(spot), self.session.selected_id
        others = [
            (overlay, mark) for overlay, held in self.other_marks() for mark in held if mark.row == spot.row
        ]
        on_bar = [
            (overlay, mark)
            for overlay, mark in others
            if point is not None
            and marks.lane_box(geometry, spot.pane, overlay, mark).adjusted(-2, -1, 2, 1).contains(point)
        ]
        beside = [(overlay, mark) for overlay, mark in others if mark.span[0] <= spot.time <= mark.span[1]]
        for overlay, mark in (on_bar or beside)[:1]:
            self.session.overlays.pick(overlay.name, mark.id)
        if not under and point is not None and self._clicks_mark_spikes:
            mark_spike(self._context, spot)
            return
        following = (under.index(selected) + 1) % len(under) if selected in under else 0
        self.session.pick(under[following] if under else None)

    def _marks_at(self, spot: Spot) -> list[int]:
        slack = 2 / self.layout_now().pixels_a_microsecond
        under = [
            mark
            for mark in self.own_marks()
            if mark.row == spot.row and mark.span[0] - slack <= spot.time <= mark.span[1] + slack
        ]
        under.sort(key=lambda mark: (mark.kind is not spot.pane.kind, mark.span[1] - mark.span[0]))
        return [mark.id for mark in under]

    def _edge_at(self, spot: Spot) -> tuple[Mark, int] | None:
        """The selected mark and its other edge, if the spot is on one of its edges.

        A drag in the other band's pane makes a new mark instead: a fast ripple often starts with its ripple.
        """
        mark = self.session.selected
        if mark is None or mark.channel != self.session.viewport.channels[spot.row]:
            return None
        if {mark.kind, self.session.kind_for(spot.pane)} == {Kind.RIPPLE, Kind.FAST_RIPPLE}:
            return None
        if spot.pane is Pane.UNFILTERED and mark.kind in HFO_KINDS:
            return None
        near, far = sorted(mark.span, key=lambda edge: abs(edge - spot.time))
        held = abs(near - spot.time) * self.layout_now().pixels_a_microsecond <= _GRAB_PIXELS
        return (mark, far) if held else None

    def _move_cursor(self, spot: Spot | None) -> None:
        self.spot = spot
        if self.drag is not None and spot is not None:
            self.drag.time = spot.time
            self.drag_changed.emit()
        self.update()

    def _cursor(self) -> Spot:
        view = self.session.viewport.view
        return self.spot or Spot(view.panes[0], 0, view.start + view.span.length // 2)

    def _step_cursor(self, rows: int, steps: int) -> None:
        spot, span, count = (
            self._cursor(),
            self.session.viewport.view.span,
            len(self.session.viewport.channels),
        )
        row = spot.row if self.drag else min(max(spot.row + rows, 0), count - 1)
        if self.drag:
            self.drag.rows = min(max(self.drag.rows + rows, -row), count - 1 - row)
            if (
                not span.start <= spot.time + steps * span.length // 200 <= span.stop
                and self.session.miss_check is None
            ):
                self._beyond = 1 if steps > 0 else -1
                self._push_page()
                return
        time = min(max(spot.time + steps * span.length // 200, span.start), span.stop)
        self._move_cursor(Spot(spot.pane, row, time) if count else None)

    def _next_pane(self) -> None:
        spot, panes = self._cursor(), self.session.viewport.view.panes
        if self.drag is None and self.session.viewport.channels:
            self._move_cursor(spot._replace(pane=panes[(panes.index(spot.pane) + 1) % len(panes)]))

    def _mark_at_cursor(self) -> None:
        if self.drag is not None:
            self._finish(None)
        elif self.session.viewport.channels:
            self.spot = self._cursor()
            if self._clicks_mark_spikes:
                mark_spike(self._context, self.spot)
            else:
                self._begin(self.spot, None, None)

    def _cancel(self) -> None:
        if self.drag is None:
            self.session.select(None)
        self.drag = None
        self.drag_changed.emit()
        self.setFocus()
        self.show_guide(False)

    def _follow_page(self) -> None:
        """A mark in the making goes on across a page turn, but not onto other channels or panes."""
        viewport, drag, spot = self.session.viewport, self.drag, self.spot
        span = viewport.view.span
        if spot is None or spot.pane not in viewport.view.panes or spot.row >= len(viewport.channels):
            self.drag = self.spot = None
            return
        if drag is not None and viewport.channels[spot.row] != drag.channel:
            self.drag = None
        self._move_cursor(spot._replace(time=min(max(spot.time, span.start), span.stop)))
