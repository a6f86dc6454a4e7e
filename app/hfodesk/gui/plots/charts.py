"""Charts in the window. Importing this loads pyqtgraph, so do that only when there is one to show."""

import html

import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QWidget

from hfodesk.gui.common import theme
from hfodesk.reporting.items import Chart

_SYMBOLS = {"cross": "x", "circle": "o"}
_DASHES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashDotLine, Qt.PenStyle.DotLine)


def chart_widget(chart: Chart) -> QWidget:
    plot = pg.PlotWidget(background=theme.paper())
    plot.setAccessibleName(chart.title)
    plot.setMenuEnabled(False)
    plot.setMouseEnabled(False, False)
    plot.hideButtons()
    plot.getPlotItem().setContentsMargins(4, 6, 10, 6)
    plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    # The wheel should scroll the panel, not stop at a chart.
    plot.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
    for side, text in (("bottom", chart.x_label), ("left", chart.y_label)):
        axis = plot.getAxis(side)
        axis.enableAutoSIPrefix(False)
        axis.setLabel(html.escape(text), color=theme.ink().name())
        axis.setPen(theme.border())
        axis.setTextPen(theme.ink())
    plot.addLegend(
        offset=(-8, -8) if chart.unit_square else (-8, 4),
        labelTextColor=theme.ink(),
        brush=theme.faded(theme.paper(), 200),
        verSpacing=-6,
    )
    for series in chart.series:
        colour = theme.lane_colour(series.colour)
        x, y = [point[0] for point in series.points], [point[1] for point in series.points]
        if series.style in _SYMBOLS:
            filled = colour if series.style == "cross" else None
            plot.plot(x, y, pen=None, symbol=_SYMBOLS[series.style], symbolPen=colour, symbolBrush=filled)
        else:
            dash = _DASHES[series.colour // theme.LANE_COLOURS % len(_DASHES)]
            pen = pg.mkPen(
                colour, width=1.6, style=Qt.PenStyle.DashLine if series.style == "dashed" else dash
            )
            plot.plot(x, y, pen=pen, name=html.escape(series.label) or None, antialias=True)
    plot.getPlotItem().invertY(chart.negative_up)
    if chart.unit_square:
        plot.setRange(xRange=(0, 1), yRange=(0, 1), padding=0.04)
    widget: QWidget = plot
    return widget
