"""Any table of marks, as text or as a workbook."""

import io
import math
import warnings
import zipfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from hfodesk.errors import Advice, HfoDeskError
from hfodesk.exchange.cells import WORKBOOK_ROWS, Cell, Number, write_table
from hfodesk.exchange.headings import BIDS, matches, named_unit
from hfodesk.exchange.numbers import number_or_nan
from hfodesk.exchange.options import TIME_UNITS, ImportOptions
from hfodesk.exchange.source_rows import SourceRows, quoted
from hfodesk.marks import MarkTable, to_seconds
from hfodesk.marks.kinds import KINDS
from hfodesk.text_tables import Row, check_size, plain, read_bytes, trimmed

COLUMNS = ("onset", "duration", "channel", "trial_type")
_MOST_COLUMNS = 256
_MOST_TITLE_ROWS = 50
_LARGEST_UNPACKED = 400 << 20
_BARE_UNITS = [("", unit) for unit in TIME_UNITS]


def event_rows(marks: MarkTable) -> list[list[Cell]]:
    """A BIDS events table, with its header."""
    columns: list[list[Cell]] = [
        [Number(f"{to_seconds(start):.6f}") for start in marks.starts.tolist()],
        [Number(f"{to_seconds(length):.6f}") for length in (marks.stops - marks.starts).tolist()],
        [marks.channels[index] for index in marks.columns["channel"].tolist()],
        [KINDS[code].value for code in marks.columns["kind"].tolist()],
        *(values.tolist() for values in marks.extras.values()),
    ]
    return [[*COLUMNS, *marks.extras], *map(list, zip(*columns, strict=True))]


def write_events(path: Path, marks: MarkTable, notes: Sequence[str] = ()) -> None:
    rows = event_rows(marks)
    if any(notes):
        rows = [[*row, note or None] for row, note in zip(rows, ["note", *notes], strict=True)]
    write_table(path, rows)


def table_source(name: str, rows: list[Row], options: ImportOptions) -> SourceRows:
    """With the header found, below any title."""
    if not rows:
        raise HfoDeskError(f"{name} has no rows. Choose a table that holds marks.")
    at = _header_place(rows, options)
    if at is None:
        # Without a known heading, the header is the row above the first that holds a number.
        at = next((place for place, row in enumerate(rows) if has_number(row)), 1) - 1
    if any(rows[max(at, 0)].cells[_MOST_COLUMNS:]):
        raise HfoDeskError(
            f"{name} has too many columns: the limit is {_MOST_COLUMNS}. Remove those that are not needed."
        )
    cells = rows[max(at, 0)].cells[:_MOST_COLUMNS]
    body = [row for row in rows[at + 1 :] if at < 0 or row.cells != cells]
    if at >= 0 and body and _is_units(body[0]):
        units = zip_longest(cells, body.pop(0).cells[: len(cells)], fillvalue="")
        cells = [_with_unit(name, cell, unit) for cell, unit in units]
    seen: Counter[str] = Counter()
    headers = []
    for place, cell in enumerate(cells, 1):
        heading = cell if cell and at >= 0 else f"Column {place}"
        seen[heading] += 1
        headers.append(heading if seen[heading] == 1 else f"{heading} ({seen[heading]})")
    bids = {"onset", "duration"} <= set(headers) and ("trial_type" in headers or name.endswith("_events.tsv"))
    source = SourceRows(BIDS if bids and name.lower().endswith(".tsv") else "Table", headers, body)
    if above := [row for row in rows[: max(at, 0)] if has_number(row)]:
        source.warnings.append(f"row {above[0].number} stands above the header, and was taken for a title.")
    return source


def read_workbook(path: Path, options: ImportOptions) -> SourceRows:
    tabs = _tabs(path)
    names = ", ".join(map(quoted, tabs))
    if options.sheet:
        likely = [name for name in tabs if name.casefold() == options.sheet.casefold()]
    else:
        likely = [name for name, rows in tabs.items() if _header_place(rows, options) is not None]
        likely.sort(key=lambda name: name != "Events")
        likely = likely or [name for name, rows in tabs.items() if rows][:1] or list(tabs)[:1]
    if not likely:
        raise HfoDeskError(f"{path.name} has no sheet {quoted(options.sheet or '')}. It has {names}.")
    source = table_source(path.name, tabs[likely[0]], options)
    # No decimal comma splits a workbook's cell, so one beyond the header is only a note.
    source.rows = [Row(number, cells[: len(source.headers)]) for number, cells in source.rows]
    if likely[1:] and likely[0] != "Events":
        source.warnings.append(
            Advice(
                f"Only {quoted(likely[0])} was read of the sheets {names}. Choose another if that is wrong.",
                "sheet",
            )
        )
    return replace(source, format="Excel workbook", known=ImportOptions(sheet=likely[0]), sheets=tuple(tabs))


def _with_unit(name: str, heading: str, unit: str) -> str:
    own, below = named_unit(heading)[1], named_unit(f"in {unit}")[1]
    if own and below and own != below:
        raise HfoDeskError(
            f"Column {quoted(heading)} of {name} has the unit {quoted(unit)} below it. Remove the wrong unit."
        )
    return f"{heading} {unit}" if plain(unit) and not own else heading


def _is_units(row: Row) -> bool:
    return not has_number(row) and any(
        plain(cell) and named_unit(f"in {cell}") in _BARE_UNITS for cell in row.cells[:_MOST_COLUMNS]
    )


def has_number(row: Row) -> bool:
    return any(not math.isnan(number_or_nan(cell)) for cell in row.cells[:_MOST_COLUMNS])


def _header_place(rows: list[Row], options: ImportOptions) -> int | None:
    """The row that names the most of our columns, the onset among them."""

    def score(cells: list[str]) -> int:
        if not (matches(cells, "onset") or (options.onset and plain(options.onset) in map(plain, cells))):
            return 0
        return 1 + sum(bool(matches(cells, role)) for role in ("duration", "end", "channel", "kind"))

    scores = [score(row.cells[:_MOST_COLUMNS]) for row in rows[:_MOST_TITLE_ROWS]]
    return scores.index(max(scores)) if any(scores) else None


def _tabs(path: Path) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    content = io.BytesIO(read_bytes(path))
    tabs: dict[str, list[Row]] = {}
    row_count = cell_count = 0
    try:
        with zipfile.ZipFile(content) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _LARGEST_UNPACKED:
                raise HfoDeskError(
                    f"{path.name} is over the limit of {_LARGEST_UNPACKED >> 20} MB unpacked. Split it."
                )
        with warnings.catch_warnings(action="ignore"):
            for tab in load_workbook(content, read_only=True, data_only=True).worksheets:
                # The size that a sheet states for itself is often wrong.
                tab.reset_dimensions()
                rows = tabs[tab.title] = []
                for number, values in enumerate(tab.iter_rows(values_only=True), 1):
                    if number > WORKBOOK_ROWS:
                        raise HfoDeskError(
                            f"Sheet {quoted(tab.title)} of {path.name} goes past a workbook's limit of "
                            f"{WORKBOOK_ROWS:,} rows. Split it."
                        )
                    if any(cells := list(map(_text, values[:_MOST_COLUMNS]))):
                        if len(rows) < _MOST_TITLE_ROWS:
                            # One cell past the limit is enough for a header that wide to be refused.
                            cells += [_text(value) for value in values[_MOST_COLUMNS:] if value][:1]
                        rows.append(Row(number, cells))
                        row_count, cell_count = row_count + 1, cell_count + len(cells)
                        check_size(path.name, row_count, cell_count)
    except HfoDeskError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise.
        raise HfoDeskError(
            f"{path.name} is not a workbook that can be read: it is damaged or locked by a password. "
            "Save it again as .xlsx or .csv."
        ) from error
    return tabs


def _text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Number(value)
    return "" if value is None else trimmed(str(value))
