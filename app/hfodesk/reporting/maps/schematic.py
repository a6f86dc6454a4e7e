"""Shafts as rows of contacts and grids as several rows, from the channels' names alone."""

import re
from itertools import groupby

from hfodesk.reporting.items import MappedChannel
from hfodesk.reporting.maps.sheet import GREY, LINE, MARGIN, Sheet, Spot

_LONGEST_SHAFT = 18
_GRID_WIDTH = 8
_ROW = 20


def draw_schematic(sheet: Sheet) -> None:
    groups = {
        name: list(members)
        for name, members in groupby(sheet.item.channels, lambda channel: channel.electrode)
    }
    ends = {
        name: max(max(channel.contacts, default=0) for channel in group) for name, group in groups.items()
    }
    grids = {n for n, end in ends.items() if end > _LONGEST_SHAFT or re.match(r"g$|grid", n, re.I)}
    # Midway between distant contacts of a shaft, a dot would seem to belong to the contacts there.
    loose = [
        channel
        for channel in sheet.item.channels
        if not channel.contacts
        or (channel.electrode not in grids and max(channel.contacts) - min(channel.contacts) > 1)
    ]
    ends = {name: end for name, end in ends.items() if any(channel not in loose for channel in groups[name])}
    grids &= set(ends)
    longest = max([_GRID_WIDTH, *(end for name, end in ends.items() if name not in grids)])
    gutter = min(max(map(sheet.text_width, groups)) + 10, sheet.width / 3)
    room = sheet.width - 2 * MARGIN
    count = max(min(int(room // (gutter + 12 * longest)), len(ends)), 1)
    step = min((room / count - gutter) / longest, 22)
    bottoms = [sheet.y + 2] * count
    spots: list[Spot] = []
    for name in ends:
        at = bottoms.index(min(bottoms))
        left = MARGIN + at * room / count
        sheet.text(left, bottoms[at] + 7, name, fontweight="bold")
        group = [channel for channel in groups[name] if channel not in loose]
        across = _GRID_WIDTH if name in grids else longest + 1
        bottoms[at] = _electrode(sheet, spots, group, left + gutter, bottoms[at] + 7, step, across)
    sheet.y = max(bottoms)
    for channel in loose:
        spots.append(Spot(MARGIN + 6, sheet.y + 6, channel))
        sheet.text(MARGIN + 16, sheet.y + 6, channel.name)
        sheet.y += LINE + 3
    sheet.dots(spots, min(step - 3, 9))
    sheet.colour_key()
    sheet.paragraph(f"Numbers are contacts. Not to scale.{' Grids are drawn 8 wide.' if grids else ''}")


def _electrode(
    sheet: Sheet,
    spots: list[Spot],
    group: list[MappedChannel],
    left: float,
    y: float,
    step: float,
    across: int,
) -> float:
    numbers = sorted({number for channel in group for number in channel.contacts})
    first = min(numbers[0], 1)
    # Empty rows are left out, so that numbering from 101 makes no blank page.
    rows = sorted({(number - first) // across for number in numbers})

    def place(number: int) -> tuple[float, float]:
        row, column = divmod(number - first, across)
        return left + column * step, y + rows.index(row) * _ROW

    for level, members in groupby(map(place, numbers), lambda point: point[1]):
        xs = [x for x, _ in members]
        sheet.line((xs[0] - 3, xs[-1] + 3), (level, level), "#d9d9d9", 3)
    for number in numbers:
        x, level = place(number)
        sheet.line((x, x), (level - 2.5, level + 2.5), GREY, 0.8)
        sheet.text(x, level + 9, str(number), "center", fontsize=5.5, color=GREY)
    for channel in group:
        (x1, y1), (x2, y2) = place(min(channel.contacts)), place(max(channel.contacts))
        # A pair that runs on into the next row sits past the end of its own.
        wraps = y1 != y2 and x1 != x2
        spots.append(
            Spot(x1 + step / 2, y1, channel) if wraps else Spot((x1 + x2) / 2, (y1 + y2) / 2, channel)
        )
    return y + len(rows) * _ROW - 4
