"""Channels in three views of nilearn's glass brain. The patient's left is on the left."""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from hfodesk.errors import HfoDeskError
from hfodesk.reporting.maps.sheet import GREY, MARGIN, Sheet, Spot


class View(NamedTuple):
    file: str
    title: str
    # Which of x, y and z run to the right and upwards, and the letters at the two sides.
    axes: tuple[int, int]
    sides: str
    # From nilearn's drawing to millimetres: the two scales, then the two offsets.
    affine: tuple[float, float, float, float]
    # Left, right, bottom and top, in millimetres.
    box: tuple[int, int, int, int]


VIEWS = (
    View("back", "From behind", (0, 2), "LR", (0.39, 0.39, -73, -73), (-85, 85, -80, 92)),
    View("top", "From above", (0, 1), "LR", (0.36, 0.37, -71, -107), (-85, 85, -112, 80)),
    View("side", "From the right, both sides", (1, 2), "PA", (0.38, 0.38, -108, -70), (-118, 88, -80, 92)),
)
_ONE_ROW = 360


@cache
def outlines(view: View) -> list[tuple[Any, str, float]]:
    """Paths in millimetres. Only nilearn's files are read: importing it takes seconds, and needs pandas."""
    from matplotlib.path import Path as Outline
    from matplotlib.transforms import Affine2D

    spec = find_spec("nilearn")
    try:
        folder = Path(next(iter((spec and spec.submodule_search_locations) or ())))
        file = folder / "plotting" / "glass_brain_files" / f"brain_schematics_{view.file}.json"
        paths = json.loads(file.read_bytes())["paths"]
    except (StopIteration, OSError) as error:
        raise HfoDeskError("The brain's outlines are missing. Install nilearn again.") from error
    to_mm = Affine2D().scale(*view.affine[:2]).translate(*view.affine[2:])
    codes = {2: Outline.LINETO, 3: Outline.CURVE3, 4: Outline.CURVE4}
    found = []
    for path in paths:
        pieces = [piece["pts"] for piece in path["items"]]
        steps = [
            code for piece in pieces for code in (Outline.MOVETO, *[codes[len(piece)]] * (len(piece) - 1))
        ]
        outline = Outline([point for piece in pieces for point in piece], steps)
        found.append((outline.transformed(to_mm), path["edgecolor"], path["linewidth"]))
    return found


def draw_brain(sheet: Sheet) -> None:
    rows = [VIEWS] if sheet.width >= _ONE_ROW else [VIEWS[:2], VIEWS[2:]]
    scale = (sheet.width - 2 * MARGIN) / sum(view.box[1] - view.box[0] for view in rows[0])
    for row in rows:
        left = (sheet.width - scale * sum(view.box[1] - view.box[0] for view in row)) / 2
        for view in row:
            _view(sheet, view, left, scale)
            left += scale * (view.box[1] - view.box[0])
        sheet.y += scale * max(view.box[3] - view.box[2] for view in row) + 12
    sheet.colour_key()
    sheet.paragraph("L, R: the patient's left and right. A, P: anterior, posterior.")


def _view(sheet: Sheet, view: View, left: float, scale: float) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.transforms import Affine2D

    west, east, _, north = view.box
    right = left + (east - west) * scale
    to_sheet = Affine2D().translate(-west, -north).scale(scale, -scale).translate(left, sheet.y + 12)
    for outline, colour, width in outlines(view):
        drawn = outline.transformed(to_sheet)
        sheet.axes.add_artist(PathPatch(drawn, fill=False, edgecolor=colour, lw=width * 0.3, alpha=0.7))
    sheet.text((left + right) / 2, sheet.y + 7, view.title, "center", color=GREY)
    for x, letter in zip((left + 10, right - 10), view.sides, strict=True):
        sheet.text(x, sheet.y + 22, letter, "center", fontweight="bold", fontsize=8)
    spots = []
    for channel in sheet.item.channels:
        x, y = to_sheet.transform([channel.position[axis] for axis in view.axes]).tolist()
        spots.append(Spot(x, y, channel))
    sheet.dots(spots, 9 * scale, grows=True)
