"""Numbers as people write them, where 1.234 is never taken for a thousand, or not, on a hunch."""

import math
import re
import unicodedata
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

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


def decimal_sign(cells: Sequence[str], unit: str | None) -> str | None:
    """The sign that the cells prove to be the decimal one, if they prove one."""
    decimal, grouping, doubtful = set(), set(), set()
    # Where all are written alike, the first cell that proves the sign speaks for the rest.
    for mark in _OTHER_SIGN:
        proofs = (c for c in cells if mark in c and not (isinstance(c, Number) or _EITHER.fullmatch(c)))
        if _only_digits(cells, mark) and any(map(_SIMPLE.fullmatch, proofs)):
            return mark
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


def plain_numbers(cells: Sequence[str], decimal: str | None) -> NDArray[np.float64] | None:
    """A whole column at once, if each cell is only digits and the decimal sign."""
    if not _only_digits(cells, decimal or ""):
        return None
    try:
        texts = (cell.replace(",", ".") for cell in cells) if decimal == "," else cells
        values = np.fromiter(map(float, texts), np.float64, len(cells))
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def numbers_or_nan(cells: Sequence[str], decimal: str) -> list[float]:
    values = plain_numbers(cells, decimal)
    return [number_or_nan(cell, decimal) for cell in cells] if values is None else list(values.tolist())


def _only_digits(cells: Sequence[str], sign: str) -> bool:
    """With the sign at most once in a cell."""
    text = "\n".join(cells)
    if not re.fullmatch(f"[0-9\n{sign}]*", text):
        return False
    return not (sign and re.search(f"[{sign}][0-9]*+[{sign}]", text))


def _normal(cell: str) -> str:
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
