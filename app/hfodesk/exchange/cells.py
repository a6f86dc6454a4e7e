"""Writing tables, with their text kept from being run as a spreadsheet formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from hfodesk.errors import HfoDeskError
from hfodesk.exchange.targets import check_target
from hfodesk.files import write_bytes

Cell = str | int | float | None
Rows = Sequence[Sequence[Cell]]
TABLE_FORMATS = {".tsv": "Tab-separated table", ".xlsx": "Excel workbook", ".csv": "Comma-separated table"}
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
WORKBOOK_ROWS = 1_048_576


class Number(str):
    """A number that is already written out, to a precision that matters."""


def guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def require_plain(channels: Iterable[str], forbidden: str, format_name: str) -> None:
    """For formats that have no way to quote."""
    for name in channels:
        if found := re.search(forbidden, name):
            raise HfoDeskError(f'{format_name} cannot hold the {found[0]!r} in channel "{name}". Use .tsv.')


def write_table(path: Path, rows: Rows, more_sheets: Mapping[str, Rows] | None = None) -> None:
    """In the format of the extension. Only a workbook takes more sheets, by their titles."""
    check_target(path)
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        write_bytes(path, _workbook({"HFO Desk": rows, **(more_sheets or {})}))
        return
    text = io.StringIO()
    writer = csv.writer(text, delimiter="," if suffix == ".csv" else "\t", lineterminator="\n")
    writer.writerows(map(_text, row) for row in rows)
    # Without the mark, Excel reads a CSV in the local code page; BIDS wants none.
    write_bytes(path, text.getvalue().encode("utf-8-sig" if suffix == ".csv" else "utf-8"))


def _is_missing(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, float) and not math.isfinite(cell))


def _text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell if isinstance(cell, Number) else guarded(cell)
    return "n/a" if _is_missing(cell) else f"{cell:.9g}"


def _workbook(sheets: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if max(map(len, sheets.values())) > WORKBOOK_ROWS:
        raise HfoDeskError(f"A workbook holds {WORKBOOK_ROWS:,} rows, and these are more. Use .tsv.")
    book = Workbook(write_only=True)

    def typed(cell: Cell) -> object:
        if isinstance(cell, Number) or not isinstance(cell, str):
            return float(cell) if isinstance(cell, str) else None if _is_missing(cell) else cell
        held = WriteOnlyCell(sheet, _CONTROL.sub(" ", cell))
        held.data_type = "s"
        held.quotePrefix = bool(_FORMULA.match(cell))
        return held

    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for row in rows:
            sheet.append([typed(cell) for cell in row])
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
