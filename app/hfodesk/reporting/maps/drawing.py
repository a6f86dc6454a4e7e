"""A map of rates on a canvas, in the layout that it names."""

from typing import Any

from hfodesk.reporting.items import RateMap
from hfodesk.reporting.maps.bars import draw_bars
from hfodesk.reporting.maps.brain import draw_brain
from hfodesk.reporting.maps.schematic import draw_schematic
from hfodesk.reporting.maps.sheet import BADGE, Sheet, Spot, badge_line

_LAYOUTS = {"channels": draw_bars, "schematic": draw_schematic, "brain": draw_brain}


def draw_map(canvas: Any, item: RateMap, points: float, titled: bool = True) -> list[Spot]:
    """Size the canvas, and say where each channel lies on it."""
    sheet = Sheet(canvas, item, points)
    if titled:
        sheet.paragraph(item.title, fontweight="bold")
        sheet.paragraph(badge_line(item.badges), color=BADGE, fontweight="bold")
        sheet.y += 3
    _LAYOUTS[item.layout](sheet)
    sheet.finish()
    return sheet.spots
