"""Every channel's estimated rate and range, as the verdicts of a sample come."""

from typing import NamedTuple

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QWidget

from hfodesk.gui.common import theme
from hfodesk.workflows.results.rates import Rates


class ChannelEstimate(NamedTuple):
    """One row of the view, in events a minute."""

    channel: str
    rate: float
    low: float
    high: float


class EstimatesView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.estimates: list[ChannelEstimate] = []
        self.setAccessibleName("Estimated rates")

    def show_rates(self, rates: Rates | None) -> None:
        self.estimates = estimates = [
            ChannelEstimate(name, rate.per_minute, *rate.range_of_estimate)
            for name, rate in (rates.comparable if rates else {}).items()
        ]
        self.setFixedHeight(len(estimates) * self.fontMetrics().height())
        self.setAccessibleDescription("; ".join(f"{each.channel} {_text(each)}" for each in estimates[:10]))
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        if event is None or not self.estimates:
            return
        metrics, top = self.fontMetrics(), max(max(each.high for each in self.estimates), 1)
        line, left = metrics.height(), self.width() * 0.27
        room = (
            self.width()
            - left
            - metrics.horizontalAdvance(_text(ChannelEstimate("", top, top, top + 1)))
            - 12
        )
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for place in range(
                event.rect().top() // line, min(event.rect().bottom() // line + 1, len(self.estimates))
            ):
                each, box = self.estimates[place], QRectF(0, place * line, self.width(), line)
                painter.setPen(theme.ink())
                painter.drawText(
                    box, metrics.elidedText(each.channel, Qt.TextElideMode.ElideRight, int(left) - 6)
                )
                painter.drawText(box, Qt.AlignmentFlag.AlignRight, _text(each))
                rate, low, high = (QPointF(left + room * value / top, box.center().y()) for value in each[1:])
                painter.setPen(QPen(theme.faded(theme.accent(), 90), 5, cap=Qt.PenCapStyle.FlatCap))
                painter.drawLine(low, high)
                painter.setPen(QPen(theme.accent(), 6, cap=Qt.PenCapStyle.RoundCap))
                painter.drawPoint(rate)


def _text(each: ChannelEstimate) -> str:
    return f"{each.rate:.1f}" + (f" ({each.low:.1f}–{each.high:.1f})" if each.high > each.low else "")
