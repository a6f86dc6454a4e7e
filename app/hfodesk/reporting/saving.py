"""One table or picture to a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hfodesk.caveats import Caveat, in_one_cell
from hfodesk.errors import HfoDeskError
from hfodesk.exchange.cells import TABLE_FORMATS, write_table
from hfodesk.files import write_bytes
from hfodesk.reporting.figures import picture
from hfodesk.reporting.items import Figure, ResultTable
from hfodesk.workflows.results.rates import Rates

PICTURE_FORMATS = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF drawing"}
_PRINT_DPI = 600


SOURCE_HEADERS = ("Fingerprint", "Layers", "Caveats")


@dataclass(frozen=True)
class Source:
    """Where a table's numbers come from. It goes on every row, so that it survives sorting and pasting."""

    fingerprint: str
    layers: Sequence[str]
    caveats: Sequence[Caveat]

    @classmethod
    def of(cls, rates: Rates) -> "Source":
        return cls(rates.work.fingerprint, [rates.name], rates.caveats)


def formats_of(item: ResultTable | Figure) -> dict[str, str]:
    return TABLE_FORMATS if isinstance(item, ResultTable) else PICTURE_FORMATS


def save_item(item: ResultTable | Figure, path: Path, source: Source, width: str = "double") -> None:
    suffix = path.suffix.lower()
    if suffix not in formats_of(item):
        raise HfoDeskError(f"Cannot tell the format of {path.name}. Use {' or '.join(formats_of(item))}.")
    if isinstance(item, ResultTable):
        about = [source.fingerprint, "; ".join(source.layers), in_one_cell(source.caveats)]
        write_table(path, [[*item.headers, *SOURCE_HEADERS], *([*row, *about] for row in item.rows)])
    else:
        write_bytes(path, picture(item, suffix[1:], width, _PRINT_DPI))
