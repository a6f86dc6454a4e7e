"""Marks on the traces: the reviewer's as boxes, other layers as bars beneath."""

from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from PyQt6.QtCore import QLineF, QRect, QRectF, Qt
from PyQt6.QtGui import QFont, QFontMetrics, QPainter, QPen, QStaticText

from hfodesk.gui.common import theme
from hfodesk.gui.viewing.geometry import Geometry
from hfodesk.marks import REJECTED, Kind, Mark, MarkTable, Span
from hfodesk.marks.kinds import KINDS
from hfodesk.marks.verdicts import VERDICT, Verdict
from hfodesk.workflows.blinding.overlays import Overlay
from hfodesk.workflows.viewing.viewport import Pane

LANE_HEIGHT = 6
_BACK_TO_FRONT = (Kind.BASELINE, Kind.SPIKE, Kind.HFO, Kind.RIPPLE, Kind.FAST_RIPPLE, Kind.ARTIFACT)


class Visible(NamedTuple):
    id: int
    row: int
    span: tuple[int, int]
    kind: Kind
    rejected: bool
    # A candidate that waits for a verdict.
    pending: bool


def visible_marks(marks: MarkTable, channels: Sequence[str], span: Span) -> list[Visible]:
    rows = {index: channels.index(name) for index, name in enumerate(marks.channels) if name in channels}
    here = marks.take(marks.rows_in(span))
    columns = [here.columns[name].tolist() for name in ("id", "channel", "start", "stop", "kind")]
    return [
        Visible(mark_id, rows[channel], (start, stop), KINDS[kind], rejected, pending)
        for mark_id, channel, start, stop, kind, rejected, pending in zip(
            *columns,
            (here.extra(REJECTED) > 0).tolist(),
            (here.extra(VERDICT) == Verdict.PENDING).tolist(),
            strict=True,
        )
        if channel in rows
    ]


def paint_marks(
    painter: QPainter, geometry: Geometry, marks: Sequence[Visible], panes: Sequence[Pane] = ()
) -> None:
    """Laid out once for the first pane; the others show the same, shifted."""
    first, left = geometry.panes[0], geometry.left(geometry.panes[0])
    small = QFont(painter.font())
    small.setPointSizeF(small.pointSizeF() * 0.85)
    small.setBold(True)
    groups, counted = [], [mark for mark in marks if not (mark.rejected or mark.pending)]
    for kind in _BACK_TO_FRONT:
        if own := [(mark.row, *mark.span) for mark in counted if mark.kind is kind]:
            lefts, tops, widths, height = geometry.boxes(first, *np.transpose(own))
            tag = QStaticText(theme.KIND_TAGS[kind])
            width = QFontMetrics(small).horizontalAdvance(tag.text()) + 2
            places = np.clip(_tag_x(kind, lefts, widths, width), left + 2, left + geometry.pane_width - width)
            boxes = list(map(QRect, lefts.tolist(), tops.tolist(), widths.tolist(), repeat(height)))
            groups.append((kind, boxes, tag, list(zip(places.tolist(), tops.tolist(), strict=True))))
    for pane in panes or geometry.panes:
        painter.save()
        painter.setFont(small)
        painter.translate(geometry.left(pane) - left, 0)
        painter.setClipRect(geometry.inside(first))
        painter.setPen(Qt.PenStyle.NoPen)
        for kind, boxes, _, _ in groups:
            painter.setBrush(theme.kind_brush(kind))
            painter.drawRects(*boxes)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for kind, boxes, tag, places in groups:
            style = Qt.PenStyle.DashLine if kind is Kind.BASELINE else Qt.PenStyle.SolidLine
            painter.setPen(QPen(theme.kind_colour(kind), 0, style))
            painter.drawRects(*boxes)
            for x, y in places:
                painter.drawStaticText(x, y, tag)
        painter.restore()


def paint_candidates(painter: QPainter, geometry: Geometry, pane: Pane, marks: Sequence[Visible]) -> None:
    """Those that do not count, or not yet: outlined, with a question mark or a cross."""
    for mark in marks:
        if mark.pending or mark.rejected:
            box = geometry.box(pane, mark.row, mark.span)
            painter.setPen(
                QPen(theme.kind_colour(mark.kind) if mark.pending else theme.muted(), 1, Qt.PenStyle.DotLine)
            )
            painter.drawRect(box)
            tag = f"{theme.KIND_TAGS[mark.kind]}?" if mark.pending else "×"
            x = _tag_x(mark.kind, box.left(), box.width(), painter.fontMetrics().horizontalAdvance(tag) + 2)
            painter.drawText(round(x) + 1, round(box.top()) + painter.fontMetrics().ascent(), tag)


def _tag_x(kind: Kind, left: Any, width: Any, tag_width: int) -> Any:
    # A fast ripple often lies on a ripple, and both on a spike, so each tag has its own place.
    if kind is Kind.FAST_RIPPLE:
        return left + width + 2
    return left + (-tag_width if kind is Kind.SPIKE else 2)


def paint_selection(painter: QPainter, box: QRectF, kind: Kind) -> None:
    colour = theme.kind_colour(kind)
    painter.setPen(QPen(colour, 2))
    painter.drawRect(box)
    for x in (box.left(), box.right()):
        painter.fillRect(QRectF(x - 3, box.bottom() - 18, 6, 14), colour)


def paint_visited(painter: QPainter, geometry: Geometry, pane: Pane, row: int, span: Span) -> None:
    """A flag at the start of the event that a result led to. An empty span is a time without one."""
    if span.length:
        box = geometry.box(pane, row, span)
        painter.fillRect(QRectF(box.left() - 2, box.top(), 2, box.height()), theme.accent())
        painter.fillRect(QRectF(box.left(), box.top(), 10, 7), theme.accent())


def paint_overlays(
    painter: QPainter,
    geometry: Geometry,
    pane: Pane,
    overlays: Iterable[tuple[Overlay, Sequence[Visible]]],
    picked: tuple[str, Mark] | None,
) -> None:
    for overlay, marks in overlays:
        colour = theme.lane_colour(overlay.lane)
        for mark in marks:
            bar = lane_box(geometry, pane, overlay, mark)
            if picked and (picked[0], picked[1].id) == (overlay.name, mark.id):
                painter.setPen(QPen(colour, 1.5))
                painter.drawRect(geometry.box(pane, mark.row, mark.span))
            if mark.kind is Kind.BASELINE or mark.rejected:
                painter.setPen(
                    QPen(colour, 0, Qt.PenStyle.DotLine if mark.rejected else Qt.PenStyle.SolidLine)
                )
                painter.drawRect(bar.adjusted(0, 0, -1, -1))
            elif mark.kind in (Kind.SPIKE, Kind.ARTIFACT):
                painter.setPen(QPen(colour, 0))
                painter.drawLine(QLineF(bar.topLeft(), bar.bottomRight()))
                painter.drawLine(QLineF(bar.bottomLeft(), bar.topRight()))
            else:
                painter.fillRect(bar, colour)


def lane_box(geometry: Geometry, pane: Pane, overlay: Overlay, mark: Visible) -> QRectF:
    box = geometry.box(pane, mark.row, mark.span)
    return QRectF(box.left(), box.bottom() - (overlay.lane + 1) * LANE_HEIGHT, box.width(), LANE_HEIGHT - 1)


def paint_bubble(painter: QPainter, within: QRectF, anchor: QRectF, text: str, warns: bool) -> None:
    """A readout above a rectangle, or below it where there is no room."""
    metrics = painter.fontMetrics()
    box = QRectF(0, 0, metrics.horizontalAdvance(text) + 14, metrics.height() + 6)
    box.moveLeft(max(min(anchor.left(), within.right() - box.width() - 2), within.left()))
    above = anchor.top() - box.height() - 3
    box.moveTop(above if above >= within.top() else anchor.bottom() + 3)
    painter.fillRect(box, theme.paper())
    painter.setPen(theme.warning() if warns else theme.ink())
    painter.drawRect(box)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
