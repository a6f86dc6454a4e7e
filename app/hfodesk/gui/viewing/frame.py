"""What surrounds the traces: titles, channel names, time axis, scale bars, and time without signal."""

import math
from collections.abc import Sequence
from functools import lru_cache

from PyQt6.QtCore import QLineF, QRectF, Qt
from PyQt6.QtGui import QBrush, QFont, QPainter, QStaticText

from hfodesk.gui.common import theme
from hfodesk.gui.viewing.geometry import AXIS, HEADER, PIXELS_A_MILLIMETRE, Geometry
from hfodesk.marks import SECOND, Kind, Span, Spans
from hfodesk.recording import Annotation
from hfodesk.workflows.session.activity import Activity
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.viewing.pages import Page
from hfodesk.workflows.viewing.viewport import Pane

_Align = Qt.AlignmentFlag
_TICK_SPACING = 70
_SCALE_BAR = 56
_MOST_ANNOTATIONS = 50


def round_step(at_least: float) -> float:
    """The first of 1, 2, 5, 10, 20 and so on that reaches a size."""
    power = 10.0 ** math.floor(math.log10(at_least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= at_least)


def ticks(span: Span, pixels_a_microsecond: float) -> list[tuple[int, str]]:
    step = max(int(round_step(_TICK_SPACING / pixels_a_microsecond)), 1)
    decimals = max(6 - int(math.log10(step)), 0)
    first = -(-span.start // step) * step
    return [(time, f"{time / SECOND:.{decimals}f} s") for time in range(first, span.stop + 1, step)]


@lru_cache(maxsize=1024)
def _laid_out(text: str, font_description: str) -> QStaticText:
    font = QFont()
    font.fromString(font_description)
    made = QStaticText(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.prepare(font=font)
    return made


def laid_out(painter: QPainter, text: str) -> tuple[QStaticText, float]:
    """A text and its width. Labels recur from page to page, and laying them out is most of their cost."""
    made = _laid_out(text, painter.font().toString())
    return made, made.size().width()


def paint_names(painter: QPainter, geometry: Geometry, page: Page, current: int | None) -> None:
    metrics = painter.fontMetrics()
    for row, name in enumerate(page.channels):
        text, width = laid_out(painter, name)
        if width > geometry.gutter - 12:
            text, width = laid_out(
                painter, metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, geometry.gutter - 12)
            )
        painter.setPen(theme.accent() if row == current else theme.ink())
        top = geometry.top(row) + (geometry.row_height - metrics.height()) / 2
        painter.drawStaticText(round(geometry.gutter - 8 - width), round(top), text)


def paint_grid(painter: QPainter, geometry: Geometry, pane: Pane) -> None:
    area, colour = geometry.pane_rect(pane).toRect(), theme.rule()
    for time, _ in ticks(geometry.span, geometry.pixels_a_microsecond):
        painter.fillRect(round(geometry.x(pane, time)), area.top(), 1, area.height(), colour)


def paint_axes(painter: QPainter, geometry: Geometry, pane: Pane, session: Session) -> None:
    area, view = geometry.pane_rect(pane).toRect(), session.viewport.view
    left, right, line = area.left(), area.left() + area.width(), painter.fontMetrics().height()
    painter.setPen(theme.muted())
    for time, label in ticks(view.span, geometry.pixels_a_microsecond):
        x = round(geometry.x(pane, time))
        text, width = laid_out(painter, label)
        if left - 4 <= x - width / 2 and x + width / 2 <= right + 4:
            painter.drawStaticText(round(x - width / 2), area.bottom() + 1 + (AXIS - line) // 2, text)
    painter.setPen(theme.border())
    painter.drawRect(area)
    hint, hint_width = laid_out(painter, _hint(session, pane))
    painter.save()
    bold = QFont(painter.font())
    bold.setBold(True)
    painter.setFont(bold)
    painter.setPen(theme.ink())
    hum = session.viewport.hum_label
    title, width = laid_out(painter, f"{pane.label}, {hum}" if hum else pane.label)
    if hum and width > area.width():
        short = f"{pane.cutoff:g} Hz" if pane.cutoff else "Raw"
        fitting = painter.fontMetrics().elidedText(
            f"{short}, {hum}", Qt.TextElideMode.ElideRight, area.width()
        )
        title, width = laid_out(painter, fitting)
    painter.drawStaticText(left, (HEADER - line) // 2, title)
    painter.restore()
    if width + hint_width + 16 < area.width():
        painter.setPen(theme.kind_colour(session.kind_for(pane)))
        painter.drawStaticText(round(right - hint_width), (HEADER - line) // 2, hint)


def _hint(session: Session, pane: Pane) -> str:
    if session.activity is Activity.DISCUSSING:
        return ""
    kind = session.kind_for(pane)
    clicks = kind is Kind.SPIKE and session.activity is Activity.MARKING_SPIKES
    return f"{'click' if clicks else 'drag'}: {kind.label.lower()}"


@lru_cache(maxsize=4)
def _as_set(span: Span) -> Spans:
    return Spans.of([span])


def paint_absences(painter: QPainter, geometry: Geometry, pane: Pane, page: Page, session: Session) -> None:
    """Gaps, time outside the study's interval, exclusions, and rates too low for the pane."""
    area, study = geometry.pane_rect(pane), session.study

    def shade(box: QRectF, text: str, style: Qt.BrushStyle, align: Qt.AlignmentFlag) -> None:
        solid = style == Qt.BrushStyle.SolidPattern
        painter.fillRect(box, QBrush(theme.faded(theme.muted(), 28 if solid else 80), style))
        painter.setPen(theme.muted())
        if painter.fontMetrics().horizontalAdvance(text) < box.width():
            painter.drawText(box, align, text)

    above = _Align.AlignHCenter | _Align.AlignTop
    for within, spans, text, align in (
        (page.span, study.recording.recorded, "Not recorded", _Align.AlignCenter),
        (study.whole, _as_set(study.interval), "Outside the study's interval", above),
    ):
        for span in () if spans.contains(*page.span) else _as_set(page.span).clip(within) - spans:
            box = geometry.box(pane, 0, span)
            shade(
                QRectF(box.left(), area.top(), box.width(), area.height()),
                text,
                Qt.BrushStyle.SolidPattern,
                align,
            )
    excluded = session.marking.excluded(page.channels)
    for row, name in enumerate(page.channels):
        for span in excluded[name].clip(page.span) if excluded[name] else ():
            shade(geometry.box(pane, row, span), "Excluded", Qt.BrushStyle.BDiagPattern, above)
    too_slow = [row for row in range(len(page.channels)) if not page.can_show(pane, row)]
    together = len(too_slow) == len(page.channels) and len(set(page.rates)) == 1
    painter.setPen(theme.warning())
    for row in too_slow[:1] if together else too_slow:
        box = area if together else geometry.box(pane, row, page.span)
        text = f"Sampled at {page.rates[row]:g} Hz: too low for the {pane.label}"
        painter.drawText(box, _Align.AlignCenter | Qt.TextFlag.TextWordWrap, text)


def paint_annotations(
    painter: QPainter, geometry: Geometry, pane: Pane, annotations: Sequence[Annotation]
) -> None:
    area, free = geometry.pane_rect(pane), 0.0
    for annotation in annotations[:_MOST_ANNOTATIONS]:
        x = round(geometry.x(pane, annotation.start * SECOND))
        # Only a stub: a line through the traces would steer a reviewer's eye.
        painter.setPen(theme.muted())
        painter.drawLine(QLineF(x, area.bottom() - painter.fontMetrics().height(), x, area.bottom()))
        if x > free:
            text = painter.fontMetrics().elidedText(annotation.text, Qt.TextElideMode.ElideRight, 200)
            painter.drawText(x + 3, round(area.bottom()) - 4, text)
            free = x + 6 + painter.fontMetrics().horizontalAdvance(text)


def paint_scale_bar(painter: QPainter, area: QRectF, gain: float) -> None:
    microvolts = round_step(_SCALE_BAR / 2.5 * gain / PIXELS_A_MILLIMETRE)
    height = microvolts / gain * PIXELS_A_MILLIMETRE
    x, bottom = area.right() - 8, area.bottom() - 5
    (text, width), line = laid_out(painter, f"{microvolts:g} µV"), painter.fontMetrics().height()
    box = QRectF(x - 10 - width, bottom - line, width + 6, line)
    painter.fillRect(box, theme.faded(theme.paper(), 215))
    for stroke in (
        (x - 1, bottom - height, 2, height),
        *((x - 4, y - 1, 8, 2) for y in (bottom, bottom - height)),
    ):
        painter.fillRect(QRectF(*stroke), theme.accent())
    painter.setPen(theme.accent())
    painter.drawStaticText(round(box.left()) + 3, round(box.top()), text)
