"""Charts, maps and events as pictures, without Qt."""

import io
import textwrap
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from hfodesk.marks import SECOND
from hfodesk.reporting.items import SERIES_COLOURS, Chart, Examples, Figure, HeatMap, RateMap
from hfodesk.reporting.maps.drawing import draw_map
from hfodesk.reporting.maps.sheet import BADGE, Spot, badge_line
from hfodesk.workflows.viewing.closeup import Closeup

# A journal's columns, in millimetres.
WIDTHS = {"single": 85, "double": 178}
_WIDTH_INCHES = 7.0
_MOST_NAMED_ROWS = 64
_MARKERS = {"cross": "x", "circle": "o"}
_DASHES = ("-", "-.", ":")
# Names are text: a dollar sign must not start a formula.
_STYLE: Any = {"text.parse_math": False, "font.size": 9, "svg.fonttype": "none", "svg.hashsalt": "hfodesk"}
# Journals refuse Type 3 fonts.
_STYLE["pdf.fonttype"] = 42
# The style is global, and both the window and its jobs draw.
_DRAWING = threading.Lock()


@contextmanager
def _canvas() -> Iterator[Any]:
    import matplotlib
    from matplotlib.figure import Figure as Canvas

    with _DRAWING, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Canvas()


def picture(item: Figure, extension: str, width: str = "double", dpi: int = 150) -> bytes:
    """As png, svg or pdf, at one of `WIDTHS`."""
    inches, out = WIDTHS[width] / 25.4, io.BytesIO()
    with _canvas() as canvas:
        if isinstance(item, RateMap):
            draw_map(canvas, item, inches * 72)
        else:
            canvas.set_layout_engine("constrained")
            if isinstance(item, Chart):
                _chart(canvas, item)
            elif isinstance(item, HeatMap):
                _heat_map(canvas, item)
            else:
                _examples(canvas, item)
            size = 10 if width == "double" else 8
            canvas.suptitle(item.title, fontweight="bold", fontsize=size)
            if item.badges:
                words = textwrap.fill(badge_line(item.badges), round(inches * 15), break_on_hyphens=False)
                canvas.supxlabel(words, color=BADGE, fontweight="bold", fontsize=size - 2)
            if width != "double":
                canvas.set_figwidth(inches)
        canvas.savefig(out, format=extension, dpi=dpi)
    return out.getvalue()


def screen_picture(item: RateMap, points: float, pixels: float) -> tuple[bytes, list[Spot]]:
    """A PNG without the title, and where its channels lie, in points."""
    out = io.BytesIO()
    with _canvas() as canvas:
        spots = draw_map(canvas, item, points, titled=False)
        canvas.savefig(out, format="png", dpi=72 * pixels / points)
    return out.getvalue(), spots


def named_rows(heat: HeatMap) -> list[int]:
    """As many as fit, the hottest first."""
    every = -(-len(heat.channels) // _MOST_NAMED_ROWS)
    values = np.nan_to_num(heat.values)
    named: list[int] = []
    for row in [int(values.max(axis=1).argmax()), *np.argsort(-values.sum(axis=1), kind="stable").tolist()]:
        if all(abs(row - other) >= every for other in named):
            named.append(row)
    return sorted(named)


def _chart(canvas: Any, chart: Chart) -> None:
    canvas.set_size_inches(_WIDTH_INCHES, 3.6 if chart.unit_square else 2.3)
    axes, named = canvas.subplots(), []
    for series in chart.series:
        colour = SERIES_COLOURS[series.colour % len(SERIES_COLOURS)]
        dash = _DASHES[series.colour // len(SERIES_COLOURS) % len(_DASHES)]
        style = _MARKERS.get(series.style) or ("--" if series.style == "dashed" else dash)
        points = np.reshape(series.points, (-1, 2))
        (line,) = axes.plot(points[:, 0], points[:, 1], style, color=colour, markerfacecolor="none")
        named += [(line, series.label)] if series.label else []
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
    axes.spines[["top", "right"]].set_visible(False)
    axes.yaxis.set_inverted(chart.negative_up)
    if chart.unit_square:
        axes.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02))
    if named:
        axes.legend(*zip(*named, strict=True), frameon=False, loc="upper left", bbox_to_anchor=(1, 1))


def _heat_map(canvas: Any, heat: HeatMap) -> None:
    count = len(heat.channels)
    canvas.set_size_inches(_WIDTH_INCHES, 1.3 + 0.125 * min(max(count, 8), _MOST_NAMED_ROWS))
    axes = canvas.subplots()
    mesh = axes.pcolormesh(
        heat.edges / SECOND, np.arange(count + 1) - 0.5, heat.values, vmin=0, vmax=heat.top
    )
    rows = named_rows(heat)
    axes.set_yticks(rows, [heat.channels[row] for row in rows], fontsize=8)
    axes.set(
        xlabel="Time (s); hatched is excluded or not reviewed", facecolor="#cccccc", ylim=(count - 0.5, -0.5)
    )
    axes.patch.set(hatch="////", edgecolor="white")
    canvas.colorbar(mesh, label="a minute")


def _examples(canvas: Any, examples: Examples) -> None:
    across = 3
    down = -(-len(examples.events) // across)
    canvas.set_size_inches(_WIDTH_INCHES, 0.3 + 2.5 * down)
    for part, view in zip(np.ravel(canvas.subfigures(down, across)), examples.events, strict=False):
        _event(part, view)


def _event(part: Any, view: Closeup) -> None:
    raw, band, below = part.subplots(3, 1, sharex=True, height_ratios=(1, 1, 1.6))
    start, stop = view.mark.span.seconds
    for axes, curve, name in (
        (raw, view.unfiltered, "raw"),
        (band, view.filtered, f">{view.pane.cutoff:g} Hz"),
    ):
        times = (curve.start + np.arange(len(curve.samples)) / curve.rate - start) * 1000
        axes.plot(times, curve.samples, color="black", linewidth=0.6)
        axes.axvspan(0, (stop - start) * 1000, color="#1f6feb", alpha=0.15, linewidth=0)
        axes.invert_yaxis()
        axes.set_ylabel(f"{name}\nµV", fontsize=7)
    below.pcolormesh(
        np.linspace(times[0], times[-1], view.levels.shape[1]),
        view.frequencies,
        view.levels,
        vmin=0,
        vmax=1,
        rasterized=True,
    )
    below.set_ylabel("Hz", fontsize=7)
    below.set_xlabel("ms", fontsize=7)
    raw.set_title(f"{view.mark.kind.label}, {view.mark.channel}, {start:.2f} s", fontsize=8)
    for axes in (raw, band, below):
        axes.tick_params(labelsize=6)
