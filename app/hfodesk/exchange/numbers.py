"""Numbers as people write them, where 1.234 is never taken for a thousand, or not, on a hunch."""

import math
import re
import unicodedata
from collections.abc import Iterable

from hfodesk.errors import Advice
from hfodesk.exchange.cells import Number
from hfodesk.exchange.source_rows import quoted

_MISSING = frozenset(("", "n/a", "na", "nan", "none", "null", "-", "#n/a"))
_SIMPLE = re.compile(r"[+-]?(?:[0-9]+(?:([.,])[0-9]*)?|([.,])[0-9]+)(?:[eE][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([., '\u2019])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]+)?")
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_OTHER_SIGN = {".": ",", ",": "."}


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def decimal_sign(cells: Iterable[str], unit: str | None) -> str | None:
    """The sign that the cells prove to be the decimal one, if they prove one."""
    decimal, grouping, doubtful = set(), set(), set()
    for cell in map(_normal, cells):
        if isinstance(cell, Number):
            continue
        if found := _EITHER.fullmatch(cell):
            doubtful.add(found[1])
        elif found := _SIMPLE.fullmatch(cell):
            decimal.add(found[1] or found[2])
        elif found := _GROUPED.fullmatch(cell):
            grouping.add(found[1])
            decimal.add(found[2] or _OTHER_SIGN.get(found[1]))
    decimal.discard(None)
    if len(decimal) == 1:
        sign = decimal.pop()
        # 1.234 among decimal commas may be a slip, unless other cells group their thousands too.
        return sign if doubtful <= {sign, *grouping} else None
    if decimal or len(doubtful) != 1:
        return None
    if unit == "samples":
        return _OTHER_SIGN[doubtful.pop()]
    return "." if unit == "s" and doubtful == {"."} else None


def parse_number(cell: str, decimal: str | None = ".") -> float:
    """Raises ValueError, with a message for the user."""
    text = _normal(cell)
    if not isinstance(cell, Number) and (either := _EITHER.fullmatch(text)):
        if decimal is None:
            raise ValueError(
                Advice(f"{quoted(cell)} could be thousands or a fraction; state the decimal sign", "decimal")
            )
        text = text if either[1] == decimal else text.replace(either[1], "")
    elif not _SIMPLE.fullmatch(text):
        if not (grouped := _GROUPED.fullmatch(text)):
            raise ValueError(f"{quoted(cell)} is not a number")
        text = text.replace(grouped[1], "")
    if not math.isfinite(value := float(text.replace(",", "."))):
        raise ValueError(f"{quoted(cell)} is too large")
    return value


def number_or_nan(cell: str, decimal: str | None = ".") -> float:
    try:
        return parse_number(cell, decimal)
    except ValueError:
        return math.nan


def _normal(cell: str) -> str:
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
