"""The signs on marks that are unsure, or carry a note."""

import numpy as np
from PyQt6.QtCore import QPointF
from PyQt6.QtGui import QPainter

from hfodesk.gui.common import theme
from hfodesk.gui.viewing.geometry import Geometry
from hfodesk.marks.table import UNSURE
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.viewing.pages import Page


def paint_flags(painter: QPainter, geometry: Geometry, page: Page, session: Session) -> None:
    layer = session.marking.layer
    notes = layer.as_visual.mark_notes or {}
    if not notes and UNSURE not in layer.all_marks.extras:
        return
    marks = session.activity.in_sight(session.marking.visible(page.span))
    flagged = (marks.extra(UNSURE) > 0) | np.array([str(key) in notes for key in marks.ids.tolist()], bool)
    for mark in marks.take(flagged & marks.is_on(page.channels)):
        painter.setPen(theme.kind_colour(mark.kind))
        signs = ["?"] * bool(mark.extras.get(UNSURE)) + ["note"] * (str(mark.id) in notes)
        for pane in geometry.panes:
            corner = geometry.box(pane, page.channels.index(mark.channel), mark.span).bottomRight()
            if geometry.pane_rect(pane).contains(corner):
                painter.drawText(corner + QPointF(5, -2), " ".join(signs))
