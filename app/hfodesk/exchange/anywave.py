"""AnyWave's marker files."""

import re
from dataclasses import replace
from pathlib import Path

from hfodesk.exchange.cells import require_plain
from hfodesk.exchange.labels import label_of
from hfodesk.exchange.source_rows import IN_SECONDS, SourceRows
from hfodesk.files import write_bytes
from hfodesk.marks import MarkTable, to_seconds
from hfodesk.text_tables import Row, numbered_lines

FORMAT = "AnyWave markers"
_COLOUR = re.compile(r"#[0-9a-fA-F]{3,8}")


def read_anywave(text: str) -> SourceRows:
    rows = []
    for number, line in numbered_lines(text):
        if not line.startswith("//"):
            cells = [cell.strip() for cell in line.split("\t")]
            channels = ",".join(cell for cell in cells[4:] if cell and not _COLOUR.fullmatch(cell))
            rows.append(Row(number, [*[*cells, "", "", ""][:4], channels]))
    headers = ["label", "value", "onset", "duration", "channel"]
    return SourceRows(FORMAT, headers, rows, replace(IN_SECONDS, decimal=None))


def write_anywave(path: Path, marks: MarkTable) -> None:
    require_plain(marks.marked_channels, r"[,\x00-\x1f]|^#", FORMAT)
    lines = [
        f"{label_of(mark)}\t-1\t{to_seconds(mark.start):.6f}\t{to_seconds(mark.span.length):.6f}\t{mark.channel}"
        for mark in marks
    ]
    write_bytes(path, "\n".join(["// AnyWave Marker File", *lines, ""]).encode())
