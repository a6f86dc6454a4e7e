"""A figure laid out in points from its top left, so that type has one size at every width."""

import textwrap
from typing import Any, NamedTuple

from hfodesk.reporting.items import MappedChannel, RateMap

TYPE = 7
LINE = 9.5
MARGIN = 4
ZONE = "#0b62d6"
GREY = "#666666"
BADGE = "#a13a0b"
_COLOURS = "YlOrRd"


def badge_line(badges: tuple[str, ...]) -> str:
    """Badges as a figure shows them."""
    return "  ·  ".join(badges)


class Spot(NamedTuple):
    x: float
    y: float
    channel: MappedChannel


class Sheet:
    def __init__(self, canvas: Any, item: RateMap, width: float) -> None:
        self.canvas, self.item, self.width = canvas, item, width
        self.axes = canvas.add_axes((0, 0, 1, 1))
        self.axes.set_axis_off()
        self.y: float = MARGIN
        self.spots: list[Spot] = []
        self.top = max(channel.rate or 0 for channel in item.channels) or 1.0

    def text(self, x: float, y: float, text: str, align: str = "left", **style: Any) -> None:
        self.axes.text(x, y, text, ha=align, va="center_baseline", **{"fontsize": TYPE, **style})

    def text_width(self, text: str) -> float:
        from matplotlib.font_manager import FontProperties
        from matplotlib.textpath import text_to_path

        font = FontProperties(size=TYPE, weight="bold")
        return float(text_to_path.get_text_width_height_descent(text, font, False)[0])

    def line(self, xs: Any, ys: Any, colour: str = "black", width: float = 0.6) -> None:
        self.axes.plot(xs, ys, color=colour, linewidth=width, solid_capstyle="butt", zorder=1)

    def paragraph(self, text: str, **style: Any) -> None:
        for line in textwrap.wrap(
            text, max(int((self.width - 2 * MARGIN) / (TYPE * 0.56)), 10), break_on_hyphens=False
        ):
            self.text(MARGIN, self.y + LINE / 2, line, **style)
            self.y += LINE

    def dots(self, spots: list[Spot], size: float, grows: bool = False) -> None:
        """The busiest lie on top. What was not reviewed is a cross, and never a colour."""
        self.spots += spots
        known = sorted((s for s in spots if s.channel.rate is not None), key=lambda s: s.channel.rate or 0)

        def area(spot: Spot) -> float:
            return size**2 * (0.2 + 0.8 * (spot.channel.rate or 0) / self.top if grows else 1)

        def scatter(chosen: list[Spot], **style: Any) -> None:
            if chosen:
                self.axes.scatter([s.x for s in chosen], [s.y for s in chosen], zorder=3, **style)

        zone = [s for s in spots if s.channel.soz]
        rings = [(area(s) ** 0.5 + 2.5) ** 2 for s in zone]
        scatter(zone, s=rings, facecolors="none", edgecolors=ZONE, linewidths=1.1)
        unseen = [s for s in spots if s.channel.rate is None]
        scatter(unseen, s=size**2 / 4, marker="x", color=GREY, linewidths=0.8)
        scale = {"cmap": _COLOURS, "vmin": 0, "vmax": self.top, "edgecolors": "#333333", "linewidths": 0.4}
        scatter(known, s=list(map(area, known)), c=[s.channel.rate for s in known], **scale)

    def colour_key(self) -> None:
        left, length, y = MARGIN + 6, 80, self.y + 6
        extent = (left, left + length, y + 6, y)
        self.axes.imshow([range(128)], cmap=_COLOURS, extent=extent, aspect="auto")
        for share in (0, 0.5, 1):
            value = self.top * share
            self.text(left + length * share, y + 12, f"{value:.{0 if value >= 100 else 1}f}", "center")
        self.text(left + length + 6, y + 3, self.item.unit)
        self.y = y + 19
        channels = self.item.channels
        absences = sorted({channel.absence for channel in channels if channel.rate is None}, reverse=True)
        keys = ["Blue ring: onset zone."] if any(channel.soz for channel in channels) else []
        self.paragraph(" ".join([*keys, f"×: {' or '.join(absences)}."] if absences else keys))

    def finish(self) -> None:
        self.paragraph(" ".join(self.item.notes), color=GREY)
        self.y += MARGIN
        self.axes.set(xlim=(0, self.width), ylim=(self.y, 0))
        self.canvas.set_size_inches(self.width / 72, self.y / 72)
