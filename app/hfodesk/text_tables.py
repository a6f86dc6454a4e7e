"""Text tables as people save them: in any common encoding, with tabs, semicolons or commas."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from hfodesk.errors import HfoDeskError, prefixed

LARGEST_BYTES = 1 << 29
# Together these keep an import to about 1 GB of memory.
LARGEST_TEXT = 100 << 20
MOST_ROWS = 1_100_000
MOST_CELLS = 8_000_000
_DELIMITERS = "\t;,|"
_SNIFFED_LINES = 200
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff\x1a]")


class Row(NamedTuple):
    """`number` counts from 1, as an editor or a spreadsheet shows it."""

    number: int
    cells: list[str]


def check_size(name: str, rows: int, cells: int) -> None:
    if rows > MOST_ROWS:
        raise HfoDeskError(f"{name} is over the limit of {MOST_ROWS:,} rows. Split it.")
    if cells > MOST_CELLS:
        raise HfoDeskError(f"{name} is over the limit of {MOST_CELLS:,} cells. Remove columns, or split it.")


def read_bytes(path: Path, largest: int = LARGEST_BYTES) -> bytes:
    try:
        if path.stat().st_size > largest:
            raise HfoDeskError(f"{path.name} is over {largest >> 20} MB, too large for a table. Split it.")
        return path.read_bytes()
    except OSError as error:
        raise HfoDeskError(f"Cannot read {path}: {error.strerror}. Check the path.") from error


def read_text(path: Path, encoding: str | None = None) -> str:
    return decoded(path, encoding)[0]


def decoded(path: Path, encoding: str | None = None, cure: str = "Save it as UTF-8.") -> tuple[str, str]:
    """The text and its encoding: by its byte-order mark, else UTF-8, else the Western Windows code page."""
    content = read_bytes(path, LARGEST_TEXT)
    encoding = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    start = content[:400]
    if encoding is None and start.count(0) > len(start) / 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    for name in [encoding] if encoding else ["utf-8", "cp1252"]:
        try:
            text = _INVISIBLE.sub("", content.decode(name)).rstrip("\0")
        except (ValueError, LookupError):
            continue
        if "\0" not in text:
            return text, name
    raise HfoDeskError(prefixed(f"{path.name} is not text in {encoding or 'a known encoding'}. ", cure))


def read_rows(path: Path, encoding: str | None = None) -> list[Row]:
    """The rows that are not empty, with their cells trimmed."""
    return split_rows(path.name, read_text(path, encoding))


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not empty."""
    check_size("The file", _line_count(text), 0)
    lines = enumerate(_lines(text), 1)
    return ((number, line.rstrip().lstrip(" ")) for number, line in lines if line.strip())


def trimmed(cell: str) -> str:
    return _INVISIBLE.sub("", cell).replace("\xa0", " ").strip()


def split_rows(name: str, text: str) -> list[Row]:
    try:
        declared = re.match(r'"?sep=([^\r\n"])"?[\r\n]', text)
        delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda each: _evenness(text, each))
        check_size(name, lines := _line_count(text), lines + text.count(delimiter))
        reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
        trim = str.strip if text.isascii() and "\x1a" not in text else trimmed
        rows = [Row(reader.line_num, list(map(trim, cells))) for cells in reader]
    except (csv.Error, ValueError) as error:
        raise HfoDeskError(
            f"{name} is not a text table ({error}). Save it as tab-separated UTF-8."
        ) from error
    for before, row in pairwise([Row(0, []), *rows]):
        spread = (cell for cell in row.cells if "\n" in cell) if row.number > before.number + 1 else ()
        if any(cell.count(delimiter) >= max(len(row.cells) - 1, 2) for cell in spread):
            raise HfoDeskError(
                f"A quotation mark in row {before.number + 1} of {name} is not closed, and hides the rows "
                "after it. Remove it."
            )
    return [row for row in rows[bool(declared) :] if any(row.cells)]


def plain(text: str) -> str:
    """For matching a heading or a label, whatever its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def _line_count(text: str) -> int:
    return max(text.count("\n"), text.count("\r"))


def _lines(text: str) -> Iterator[str]:
    """StringIO would hold four bytes for each letter."""
    return io.TextIOWrapper(io.BytesIO(text.encode(errors="surrogatepass")), "utf-8", "surrogatepass")


def _evenness(text: str, delimiter: str) -> int:
    """How many of the first lines this delimiter cuts into one and the same number of cells."""
    lines = text[: 200 * _SNIFFED_LINES].splitlines()[:_SNIFFED_LINES]
    widths = Counter(len(cells) for cells in csv.reader(lines, delimiter=delimiter) if len(cells) > 1)
    return max(widths.values(), default=0)
