"""Rates by channel, with their intervals, in as many columns as fit."""

from itertools import groupby

from hfodesk.reporting.items import MappedChannel
from hfodesk.reporting.maps.sheet import GREY, MARGIN, ZONE, Sheet, Spot

_ROW = 8.2
_GAP = 4
_LEAST_PLOT = 46
_LEAST_ROWS = 14


def draw_bars(sheet: Sheet) -> None:
    from matplotlib.ticker import MaxNLocator

    channels = sheet.item.channels
    gutter = min(max(sheet.text_width(own.name) for own in channels) + 10, sheet.width / 2)
    room = sheet.width - 2 * MARGIN
    count = max(min(int(room // (gutter + _LEAST_PLOT + 8)), -(-len(channels) // _LEAST_ROWS)), 1)
    groups = [list(members) for _, members in groupby(channels, lambda own: own.electrode)]
    packings = (_packed(groups, rows) for rows in range(max(map(len, groups)), len(channels) + 1))
    columns = next(columns for columns in packings if len(columns) <= count)
    most = max(own.interval[1] for own in channels) or 1.0
    ticks = [float(tick) for tick in MaxNLocator(3).tick_values(0, most) if tick <= most]
    each = room / len(columns)
    sheet.y = max(
        _column(sheet, column, MARGIN + at * each + gutter, (each - gutter - 8) / most, most, ticks)
        for at, column in enumerate(columns)
    )
    zone = " Blue, with ▸: onset zone." * any(own.soz for own in channels)
    sheet.paragraph(f"{sheet.item.unit}, with 95% intervals.{zone}")


def _packed(groups: list[list[MappedChannel]], rows: int) -> list[list[list[MappedChannel]]]:
    """Columns of at most so many rows, with no electrode split."""
    columns: list[list[list[MappedChannel]]] = [[]]
    for group in groups:
        if sum(map(len, columns[-1])) + len(group) > rows:
            columns.append([])
        columns[-1].append(group)
    return columns


def _column(
    sheet: Sheet,
    groups: list[list[MappedChannel]],
    left: float,
    scale: float,
    most: float,
    ticks: list[float],
) -> float:
    y, right = sheet.y + 2, left + most * scale
    for group in groups:
        top, bottom = y, y + _ROW * len(group)
        sheet.axes.fill_between((left, right), top, bottom, color="#f3f3f3", linewidth=0, zorder=0)
        for tick in ticks:
            sheet.line([left + tick * scale] * 2, (top, bottom), "#d4d4d4", 0.4)
        for own in group:
            _row(sheet, own, left, y + _ROW / 2, scale)
            y += _ROW
        y += _GAP
    sheet.line((left, right), (y - _GAP,) * 2)
    for tick in ticks:
        sheet.line([left + tick * scale] * 2, (y - _GAP, y - 1.5))
        sheet.text(left + tick * scale, y + 3, f"{tick:g}", "center")
    return y + 11


def _row(sheet: Sheet, own: MappedChannel, left: float, y: float, scale: float) -> None:
    colour = ZONE if own.soz else "black"
    sheet.text(left - 4, y, "▸" * own.soz + own.name, "right", color=colour)
    sheet.spots.append(Spot(left, y, own))
    if own.rate is None:
        sheet.text(left + 3, y, own.absence, color=GREY, style="italic")
        return
    x = left + own.rate * scale
    sheet.line((left, x), (y, y), "#8db8f2" if own.soz else "#b5b5b5", _ROW - 2.5)
    sheet.line([left + end * scale for end in own.interval], (y, y), colour if own.rate else "#999999")
    sheet.axes.plot(x, y, "o", color=colour, markersize=2.2)
