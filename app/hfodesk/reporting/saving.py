"""One table or picture to a file."""

from pathlib import Path

from hfodesk.errors import HfoDeskError
from hfodesk.exchange.cells import TABLE_FORMATS, write_table
from hfodesk.files import write_bytes
from hfodesk.reporting.figures import picture
from hfodesk.reporting.items import Figure, ResultTable

PICTURE_FORMATS = {".png": "PNG picture", ".svg": "SVG drawing"}


def formats_of(item: ResultTable | Figure) -> dict[str, str]:
    return TABLE_FORMATS if isinstance(item, ResultTable) else PICTURE_FORMATS


def save_item(item: ResultTable | Figure, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix not in formats_of(item):
        raise HfoDeskError(f"Cannot tell the format of {path.name}. Use {' or '.join(formats_of(item))}.")
    if isinstance(item, ResultTable):
        write_table(path, [item.headers, *item.rows])
    else:
        write_bytes(path, picture(item, suffix[1:]))
