"""Both reviewers' marks at full size, with the consensus and the disputed event."""

from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtGui import QPainter, QPen

from hfodesk.gui.common import theme
from hfodesk.gui.viewing.geometry import Geometry
from hfodesk.gui.viewing.marks import visible_marks
from hfodesk.marks import Kind
from hfodesk.marks.table import UNSURE
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.viewing.viewport import Pane

_WIDEST_NAME, _WIDEST_NOTE = 70, 160


def paint_discussion(painter: QPainter, geometry: Geometry, pane: Pane, session: Session) -> None:
    if (discussion := session.discussing) is None:
        return
    channels, span = session.viewport.channels, geometry.span
    painter.save()
    font = painter.font()
    font.setPointSizeF(font.pointSizeF() * 0.85)
    font.setBold(True)
    painter.setFont(font)
    metrics = painter.fontMetrics()
    for mark in visible_marks(discussion.layer.marks, channels, span):
        painter.fillRect(geometry.box(pane, mark.row, mark.span), theme.kind_brush(mark.kind))
    if (dispute := discussion.current) and dispute.channel in channels:
        box = geometry.box(pane, channels.index(dispute.channel), dispute.span)
        if dispute.span.start < span.stop and dispute.span.stop > span.start:
            painter.setPen(QPen(theme.ink(), 2.5))
            painter.drawRoundedRect(box.adjusted(-6, -3, 6, 3), 4, 4)
    for lane, layer in enumerate(discussion.pairing.layers):
        name = metrics.elidedText(layer.name, Qt.TextElideMode.ElideMiddle, _WIDEST_NAME)
        for mark in visible_marks(layer.marks, channels, span):
            box, text = geometry.box(pane, mark.row, mark.span), f"{name}: {theme.KIND_TAGS[mark.kind]}"
            own = layer.marks[layer.marks.row_of(mark.id) or 0]
            note = (layer.as_visual.mark_notes or {}).get(str(mark.id), "")
            text += "?" * bool(own.extras.get(UNSURE))
            text += f" {metrics.elidedText(note, Qt.TextElideMode.ElideRight, _WIDEST_NOTE)}" * bool(note)
            style = Qt.PenStyle.DashLine if lane else Qt.PenStyle.SolidLine
            painter.setPen(QPen(theme.lane_colour(lane), 1.5, style))
            painter.drawRect(box)
            # A fast ripple often lies on a ripple, so each is named only in its own pane.
            if {mark.kind, pane.kind} == {Kind.RIPPLE, Kind.FAST_RIPPLE}:
                continue
            y = box.bottom() - metrics.descent() if lane else box.top() + metrics.ascent()
            width = metrics.horizontalAdvance(text)
            # Beside the box, so that it hides nothing of the event.
            fits_right = box.right() + 9 + width < geometry.left(pane) + geometry.pane_width
            x = box.right() + 9 if fits_right and mark.kind is not Kind.SPIKE else box.left() - width - 9
            at = QPointF(max(x, geometry.left(pane) + 2), y - 1 if lane else y + 1)
            painter.fillRect(
                metrics.boundingRect(text).translated(at.toPoint()), theme.faded(theme.paper(), 215)
            )
            painter.drawText(at, text)
    painter.restore()
