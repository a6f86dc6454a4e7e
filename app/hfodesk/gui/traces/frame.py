"""What surrounds the traces: titles, channel names, time axis, scale bars, and time without signal."""

import math

from PyQt6.QtCore import QLineF, QRectF, Qt
from PyQt6.QtGui import QBrush, QFont, QPainter, QPen

from hfodesk.gui import theme
from hfodesk.gui.traces.geometry import AXIS, HEADER, PIXELS_A_MILLIMETRE, Geometry
from hfodesk.marks import SECOND, Span, Spans
from hfodesk.workflows.pages import Page
from hfodesk.workflows.session import Session
from hfodesk.workflows.viewport import Pane

_Align = Qt.AlignmentFlag
_TICK_SPACING = 70
_SCALE_BAR = 56


def round_step(at_least: float) -> float:
    """The first of 1, 2, 5, 10, 20 and so on that reaches a size."""
    power = 10.0 ** math.floor(math.log10(at_least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= at_least)


def ticks(span: Span, pixels_a_microsecond: float) -> list[tuple[int, str]]:
    step = max(int(round_step(_TICK_SPACING / pixels_a_microsecond)), 1)
    decimals = max(6 - int(math.log10(step)), 0)
    first = -(-span.start // step) * step
    return [(time, f"{time / SECOND:.{decimals}f} s") for time in range(first, span.stop + 1, step)]


def paint_names(painter: QPainter, geometry: Geometry, page: Page, current: int | None) -> None:
    metrics = painter.fontMetrics()
    for row, name in enumerate(page.channels):
        painter.setPen(theme.accent() if row == current else theme.ink())
        box = QRectF(0, geometry.top(row), geometry.gutter - 8, geometry.row_height)
        text = metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, geometry.gutter - 12)
        painter.drawText(box, _Align.AlignRight | _Align.AlignVCenter, text)


def paint_axes(painter: QPainter, geometry: Geometry, pane: Pane, session: Session) -> None:
    area, view = geometry.pane_rect(pane), session.viewport.view
    marks = [
        (round(geometry.x(pane, time)), text)
        for time, text in ticks(view.span, geometry.pixels_a_microsecond)
    ]
    grid = theme.rule()
    for x, _ in marks:
        painter.fillRect(QRectF(x, area.top(), 1, area.height()), grid)
    painter.setPen(theme.faded(theme.muted(), 130))
    painter.drawRect(area)
    painter.setPen(theme.muted())
    for x, text in marks:
        half = painter.fontMetrics().horizontalAdvance(text) / 2
        if area.left() - 4 <= x - half and x + half <= area.right() + 4:
            painter.drawText(QRectF(x - 50, area.bottom(), 100, AXIS), _Align.AlignCenter, text)
    header = QRectF(area.left(), 0, area.width(), HEADER)
    title = pane.label + (f", {view.mains} Hz notch" if view.mains else "")
    hint = f"drag: {session.kind_for(pane).label.lower()}"
    if painter.fontMetrics().horizontalAdvance(title + hint) * 1.25 < area.width():
        painter.setPen(theme.kind_colour(session.kind_for(pane)))
        painter.drawText(header, _Align.AlignRight | _Align.AlignVCenter, hint)
    painter.save()
    bold = QFont(painter.font())
    bold.setBold(True)
    painter.setFont(bold)
    painter.setPen(theme.ink())
    painter.drawText(header, _Align.AlignLeft | _Align.AlignVCenter, title)
    painter.restore()


def paint_absences(painter: QPainter, geometry: Geometry, pane: Pane, page: Page, session: Session) -> None:
    """Gaps, time outside the study's interval, exclusions, and rates too low for the pane."""
    area, study, shown = geometry.pane_rect(pane), session.study, Spans.of([page.span])

    def shade(box: QRectF, text: str, style: Qt.BrushStyle, align: Qt.AlignmentFlag) -> None:
        solid = style == Qt.BrushStyle.SolidPattern
        painter.fillRect(box, QBrush(theme.faded(theme.muted(), 28 if solid else 80), style))
        painter.setPen(theme.muted())
        if painter.fontMetrics().horizontalAdvance(text) < box.width():
            painter.drawText(box, align, text)

    above = _Align.AlignHCenter | _Align.AlignTop
    for spans, text, align in (
        (shown - study.recording.recorded, "Not recorded", _Align.AlignCenter),
        (shown.clip(study.whole) - Spans.of([study.interval]), "Outside the study's interval", above),
    ):
        for span in spans:
            box = geometry.box(pane, 0, span)
            shade(
                QRectF(box.left(), area.top(), box.width(), area.height()),
                text,
                Qt.BrushStyle.SolidPattern,
                align,
            )
    for row, name in enumerate(page.channels):
        excluded = session.review.layer.excluded[name]
        for span in excluded.clip(page.span) if excluded else ():
            shade(geometry.box(pane, row, span), "Excluded", Qt.BrushStyle.BDiagPattern, above)
    too_slow = [row for row in range(len(page.channels)) if not page.can_show(pane, row)]
    together = len(too_slow) == len(page.channels) and len(set(page.rates)) == 1
    painter.setPen(theme.warning())
    for row in too_slow[:1] if together else too_slow:
        box = area if together else geometry.box(pane, row, page.span)
        text = f"Sampled at {page.rates[row]:g} Hz: too low for the {pane.label}"
        painter.drawText(box, _Align.AlignCenter | Qt.TextFlag.TextWordWrap, text)


def paint_scale_bar(painter: QPainter, geometry: Geometry, pane: Pane, gain: float) -> None:
    area = geometry.pane_rect(pane)
    microvolts = round_step(_SCALE_BAR / 2.5 * gain / PIXELS_A_MILLIMETRE)
    height = microvolts / gain * PIXELS_A_MILLIMETRE
    x, bottom = area.right() - 8, area.bottom() - 5
    text = f"{microvolts:g} µV"
    width, line = painter.fontMetrics().horizontalAdvance(text) + 6, painter.fontMetrics().height()
    box = QRectF(x - 4 - width, bottom - line, width, line)
    painter.fillRect(box, theme.faded(theme.paper(), 215))
    painter.setPen(QPen(theme.accent(), 2))
    for stroke in (
        (x, bottom, x, bottom - height),
        *((x - 3, y, x + 3, y) for y in (bottom, bottom - height)),
    ):
        painter.drawLine(QLineF(*stroke))
    painter.drawText(box, _Align.AlignCenter, text)
