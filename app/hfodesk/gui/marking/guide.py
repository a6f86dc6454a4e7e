"""A short guide, drawn on the traces until a user's first drag."""

from PyQt6.QtCore import QLineF, QRectF, Qt
from PyQt6.QtGui import QPainter, QPen

from hfodesk.gui.common import theme
from hfodesk.gui.viewing.geometry import Geometry

# Shown above the traces, so that it hides none of a page that counts as reviewed.
GUIDE = (
    "Your first mark: press on a trace, drag along the oscillation, and let go. "
    "The left pane marks a ripple, "
    "the right a fast ripple. → turns the page, Ctrl+Z undoes, and F1 lists the keys."
)


def paint_guide(painter: QPainter, geometry: Geometry) -> None:
    span, pane = geometry.span, geometry.panes[0]
    ghost = geometry.box(
        pane, geometry.rows // 2, (span.start + span.length // 3, span.start + span.length // 2)
    )
    y = ghost.bottom() - 8
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(theme.accent(), 1.5, Qt.PenStyle.DashLine))
    painter.drawRect(ghost)
    painter.setPen(QPen(theme.accent(), 2.5))
    painter.setBrush(theme.accent())
    painter.drawEllipse(QRectF(ghost.left() - 4, y - 4, 8, 8))
    for x, rise in ((ghost.left(), 0), (ghost.right() - 8, -6), (ghost.right() - 8, 6)):
        painter.drawLine(QLineF(x, y + rise, ghost.right(), y))
    painter.drawText(round(ghost.right()) + 8, round(y) + 4, "press, drag, let go")
    painter.restore()
