"""A short guide, drawn on the traces until a user's first drag."""

from PyQt6.QtCore import QLineF, QRectF, Qt
from PyQt6.QtGui import QPainter, QPen

from hfodesk.gui import theme
from hfodesk.gui.traces.geometry import Geometry

_TEXT = (
    "Your first mark: press on a trace, drag along the oscillation, and let go.\n"
    "The left pane marks a ripple, the right a fast ripple.\n"
    "→ turns the page, Ctrl+Z undoes, F1 lists the keys. Esc hides this."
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
    words = painter.boundingRect(QRectF(0, 0, geometry.width, 200), _TEXT)
    card = words.adjusted(-12, -9, 12, 9)
    card.moveTo(max(min(ghost.left() - 30, geometry.width - card.width() - 4), 4), ghost.bottom() + 8)
    painter.drawRoundedRect(card, 6, 6)
    painter.setPen(theme.paper())
    painter.drawText(card.adjusted(12, 9, 0, 0), _TEXT)
    painter.restore()
