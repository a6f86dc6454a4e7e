"""Colours and type. Light or dark follows the system's palette."""

from functools import cache
from string import Template

import numpy as np
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QBrush, QColor, QPalette
from PyQt6.QtWidgets import QApplication

from hfodesk.files import resource_path
from hfodesk.marks import Kind
from hfodesk.reporting.items import SERIES_COLOURS

# Okabe and Ito's palette, which colour-blind readers can tell apart; the tags do the rest.
_KIND_COLOURS = {
    Kind.RIPPLE: ("#0072b2", "#56b4e9"),
    Kind.FAST_RIPPLE: ("#d55e00", "#ff9a4d"),
    Kind.HFO: ("#6a4fc2", "#b29df5"),
    Kind.SPIKE: ("#b5458a", "#e896c5"),
    Kind.BASELINE: ("#00855f", "#3fcf9f"),
    Kind.ARTIFACT: ("#666666", "#aaaaaa"),
}
KIND_TAGS = {
    Kind.RIPPLE: "R",
    Kind.FAST_RIPPLE: "FR",
    Kind.HFO: "HFO",
    Kind.SPIKE: "Sp",
    Kind.BASELINE: "B",
    Kind.ARTIFACT: "Art",
}
_DARK_LANES = ("#f0c14b", "#c79bf2", "#4fd6d2", "#ff8fb1", "#a3d95b", "#91a7ff")
_LANE_COLOURS = tuple(zip(SERIES_COLOURS, _DARK_LANES, strict=True))
LANE_COLOURS = len(_LANE_COLOURS)
# For maps: 256 steps from dark to light, so that they read in grey too.
_MAP_STOPS = np.array([(12, 10, 45), (50, 60, 135), (30, 145, 145), (130, 210, 90), (255, 240, 110)])
MAP_COLOURS = np.column_stack(
    [np.interp(np.linspace(0, 4, 256), range(5), part) for part in _MAP_STOPS.T]
).astype(np.uint8)


@cache
def is_dark() -> bool:
    return QApplication.palette().color(QPalette.ColorRole.Window).lightness() < 128


def _either(light: str, dark: str) -> QColor:
    return _colour(dark if is_dark() else light)


@cache
def _colour(code: str) -> QColor:
    return QColor(code)


def paper() -> QColor:
    return _either("#ffffff", "#16181c")


def ink() -> QColor:
    return _either("#14181f", "#dfe3ea")


def muted() -> QColor:
    return _either("#5b6472", "#9aa3b2")


def rule() -> QColor:
    return _either("#e4e7ec", "#2c3038")


def border() -> QColor:
    return _either("#aab0b9", "#565d68")


def accent() -> QColor:
    return _either("#1f6feb", "#6cb0ff")


def warning() -> QColor:
    return _either("#b3420e", "#ffab70")


def good() -> QColor:
    return kind_colour(Kind.BASELINE)


def kind_colour(kind: Kind) -> QColor:
    return _either(*_KIND_COLOURS[kind])


def kind_brush(kind: Kind) -> QBrush:
    if kind is Kind.ARTIFACT:
        return QBrush(faded(kind_colour(kind), 110), Qt.BrushStyle.DiagCrossPattern)
    # Mixed with the paper here, since opaque fills paint several times faster.
    share, colour, under = 0.1 if kind is Kind.BASELINE else 0.19, kind_colour(kind), paper()
    channels = zip(colour.getRgb()[:3], under.getRgb()[:3], strict=True)
    return QBrush(QColor(*(round(share * (a or 0) + (1 - share) * (b or 0)) for a, b in channels)))


def lane_colour(lane: int) -> QColor:
    return _either(*_LANE_COLOURS[lane % len(_LANE_COLOURS)])


def faded(colour: QColor, alpha: int) -> QColor:
    return QColor(colour.red(), colour.green(), colour.blue(), alpha)


def restyle() -> None:
    """Set the style sheet for the palette that is now in force."""
    is_dark.cache_clear()
    colours = {"muted": muted(), "warning": warning(), "accent": accent(), "good": good(), "paper": paper()}
    colours["notice"] = _either("#fff3d6", "#4a3a16")
    template = Template(resource_path("style.qss").read_text("utf-8"))
    sheet = template.substitute({name: colour.name() for name, colour in colours.items()})
    app: object = QApplication.instance()
    if isinstance(app, QApplication) and app.styleSheet() != sheet:
        app.setStyleSheet(sheet)
