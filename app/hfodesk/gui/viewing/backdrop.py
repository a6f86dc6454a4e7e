"""What lies under the traces. It is the same in every pane, so it is painted once and copied."""

from collections.abc import Sequence

from PyQt6.QtGui import QPainter, QPixmap

from hfodesk.gui.common import theme
from hfodesk.gui.viewing import frame, marks
from hfodesk.gui.viewing.geometry import Geometry


class Backdrop:
    def __init__(self) -> None:
        self._image = QPixmap()

    def paint(self, painter: QPainter, geometry: Geometry, own: Sequence[marks.Visible]) -> None:
        area, ratio = geometry.inside(geometry.panes[0]), painter.deviceTransform().m11()
        if area.isEmpty():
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
