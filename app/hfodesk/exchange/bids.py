"""Marks as a BIDS events table."""

import csv
import io
import math
from collections.abc import Callable
from pathlib import Path

from hfodesk.errors import HfoDeskError
from hfodesk.exchange.cells import Cell, Number, unguarded, write_table
from hfodesk.marks import Kind, MarkTable, Origin, to_seconds, to_us
from hfodesk.marks.kinds import KINDS

COLUMNS = ("onset", "duration", "channel", "trial_type")
_MOST_LISTED = 10


def write_events(path: Path, marks: MarkTable) -> None:
    columns: list[list[Cell]] = [
        [Number(f"{to_seconds(start):.6f}") for start in marks.starts.tolist()],
        [Number(f"{to_seconds(length):.6f}") for length in (marks.stops - marks.starts).tolist()],
        [marks.channels[index] for index in marks.columns["channel"].tolist()],
        [KINDS[code].value for code in marks.columns["kind"].tolist()],
        *(values.tolist() for values in marks.extras.values()),
    ]
    write_table(path, [(*COLUMNS, *marks.extras), *zip(*columns, strict=True)])


def read_events(path: Path, has_channel: Callable[[str], bool], duration: int) -> MarkTable:
    """Every row, or an error that lists the rows that cannot be placed."""
    try:
        content = path.read_bytes()
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        lines = enumerate(csv.reader(io.StringIO(text, newline=""), delimiter="\t"), 1)
        rows = [(number, [cell.strip() for cell in row]) for number, row in lines if "".join(row).strip()]
    except OSError as error:
        raise HfoDeskError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    except (UnicodeError, csv.Error) as error:
        raise HfoDeskError(f"{path.name} is not a text table. Save it as tab-separated UTF-8.") from error
    header = [cell.lower() for cell in rows[0][1]] if rows else []
    if missing := [name for name in COLUMNS if name not in header]:
        raise HfoDeskError(
            f"{path.name} has no column {', '.join(missing)}. Its first row must name the tab-separated "
            f"columns {', '.join(COLUMNS)}."
        )
    parsed, problems = [], []
    for number, row in rows[1:]:
        cells = dict(zip(header, row, strict=False))
        try:
            parsed.append(_parse([cells.get(name, "") for name in COLUMNS], has_channel, duration))
        except ValueError as error:
            problems.append(f"row {number}: {error}")
    if problems:
        more = [f"and {len(problems) - _MOST_LISTED} more"] if len(problems) > _MOST_LISTED else []
        listed = "\n".join([*problems[:_MOST_LISTED], *more])
        raise HfoDeskError(f"Nothing was imported from {path.name}. Correct these rows:\n{listed}")
    channels, starts, stops, kinds = zip(*parsed, strict=True) if parsed else ((), (), (), ())
    return MarkTable.build(channels, starts, stops, kinds, Origin.IMPORTED)


def _parse(cells: list[str], has_channel: Callable[[str], bool], duration: int) -> tuple[str, int, int, Kind]:
    onset, length, channel, kind = float(cells[0]), float(cells[1]), unguarded(cells[2]), cells[3].lower()
    if not (math.isfinite(onset + length) and 0 <= to_us(onset) < to_us(onset) + to_us(length) <= duration):
        raise ValueError(f"{cells[0]} s for {cells[1]} s is not a span of the recording")
    if not has_channel(channel):
        raise ValueError(f'the recording has no channel "{channel}"')
    if kind not in KINDS:
        raise ValueError(f'"{cells[3]}" is none of {", ".join(KINDS)}')
    return channel, to_us(onset), to_us(onset) + to_us(length), Kind(kind)
