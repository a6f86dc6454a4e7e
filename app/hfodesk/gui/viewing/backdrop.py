"""What lies under the traces. It is the same in every pane, so it is painted once and copied."""

from collections.abc import Sequence

from PyQt6.QtGui import QPaintEngine, QPainter, QPixmap

from hfodesk.gui.common import theme
from hfodesk.gui.viewing import frame, marks
from hfodesk.gui.viewing.geometry import Geometry

# Fewer marks than this are quicker to paint again.
_WORTH_COPYING = 30


def is_raster(painter: QPainter) -> bool:
    engine = painter.paintEngine()
    return engine is not None and engine.type() == QPaintEngine.Type.Raster


class Backdrop:
    def __init__(self) -> None:
        self._image = QPixmap()

    def paint(self, painter: QPainter, geometry: Geometry, own: Sequence[marks.Visible]) -> None:
        area, ratio = geometry.inside(geometry.panes[0]), painter.deviceTransform().m11()
        if area.isEmpty():
            return
        if len(own) < _WORTH_COPYING or not is_raster(painter):
            # In a saved drawing, marks stay shapes that can be edited.
            for pane in geometry.panes:
                painter.fillRect(geometry.inside(pane), theme.paper())
                frame.paint_grid(painter, geometry, pane)
            marks.paint_marks(painter, geometry, own)
            return
        if self._image.size() != area.size() * ratio:
            self._image = QPixmap(area.size() * ratio)
        self._image.setDevicePixelRatio(ratio)
        self._image.fill(theme.paper())
        with QPainter(self._image) as once:
            once.setFont(painter.font())
            once.translate(-area.topLeft())
            frame.paint_grid(once, geometry, geometry.panes[0])
            marks.paint_marks(once, geometry, own, geometry.panes[:1])
        for pane in geometry.panes:
            painter.drawPixmap(geometry.inside(pane).topLeft(), self._image)
