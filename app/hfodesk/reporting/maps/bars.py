"""Rates by channel, with their intervals, in as many columns as fit."""

from itertools import groupby

from hfodesk.reporting.items import MappedChannel
from hfodesk.reporting.maps.sheet import GREY, MARGIN, ZONE, Sheet, Spot

_ROW = 8.2
_GAP = 4
_LEAST_PLOT = 46
_LEAST_ROWS = 14
_HEADROOM = 1.3


def draw_bars(sheet: Sheet) -> None:
    from matplotlib.ticker import MaxNLocator

    channels = sheet.item.channels
    gutter = min(max(sheet.text_width(channel.name) for channel in channels) + 10, sheet.width / 2)
    room = sheet.width - 2 * MARGIN
    count = max(min(int(room // (gutter + _LEAST_PLOT + 8)), -(-len(channels) // _LEAST_ROWS)), 1)
    groups = [list(members) for _, members in groupby(channels, lambda channel: channel.electrode)]
    packings = (_packed(groups, rows) for rows in range(max(map(len, groups)), len(channels) + 1))
    columns = next(columns for columns in packings if len(columns) <= count)
    # The scale follows the rates. An interval that runs past it is cut.
    most = _HEADROOM * sheet.top
    ticks = [float(tick) for tick in MaxNLocator(3).tick_values(0, most) if tick <= most]
    each = room / len(columns)
    sheet.y = max(
        _column(sheet, column, MARGIN + at * each + gutter, (each - gutter - 8) / most, most, ticks)
        for at, column in enumerate(columns)
    )
    intervals = ", with 95% intervals" if any(channel.interval for channel in channels) else ""
    zone = " Blue, with ▸: onset zone." if any(channel.soz for channel in channels) else ""
    sheet.paragraph(f"{sheet.item.unit}{intervals}.{zone}")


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
        for channel in group:
            _row(sheet, channel, left, y + _ROW / 2, scale)
            y += _ROW
        y += _GAP
    sheet.line((left, right), (y - _GAP,) * 2)
    for tick in ticks:
        sheet.line([left + tick * scale] * 2, (y - _GAP, y - 1.5))
        sheet.text(left + tick * scale, y + 3, f"{tick:g}", "center")
    return y + 11


def _row(sheet: Sheet, channel: MappedChannel, left: float, y: float, scale: float) -> None:
    colour = ZONE if channel.soz else "black"
    sheet.text(left - 4, y, f"▸{channel.name}" if channel.soz else channel.name, "right", color=colour)
    sheet.spots.append(Spot(left, y, channel))
    if channel.rate is None:
        sheet.text(left + 3, y, channel.absence, color=GREY, style="italic")
        return
    x = left + channel.rate * scale
    sheet.line((left, x), (y, y), "#8db8f2" if channel.soz else "#b5b5b5", _ROW - 2.5)
    if channel.interval:
        low, high = (left + min(end, _HEADROOM * sheet.top) * scale for end in channel.interval)
        sheet.line((low, high), (y, y), colour if channel.rate else "#999999")
        if channel.interval[1] > _HEADROOM * sheet.top:
            sheet.axes.plot(high, y, ">", color=colour, markersize=2)
    sheet.axes.plot(x, y, "o", color=colour, markersize=2.2)
