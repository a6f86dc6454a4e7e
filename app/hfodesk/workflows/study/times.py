"""Times as people type them."""

import re

from hfodesk.errors import HfoDeskError
from hfodesk.marks import to_us

_TIME = re.compile(r"\s*((?:\d{1,9}:){0,2})(\d{1,9}(?:[.,]\d*)?|[.,]\d+)\s*s?\s*")


def parse_time(text: str) -> int:
    """Seconds, minutes:seconds or hours:minutes:seconds, as microseconds."""
    match = _TIME.fullmatch(text)
    if match is None:
        raise HfoDeskError(
            f'"{text}" is not a time. Give seconds, such as 95.5, or minutes:seconds, such as 1:35.5.'
        )
    seconds = 0.0
    for part in (*match[1].split(":")[:-1], match[2].replace(",", ".")):
        seconds = seconds * 60 + float(part)
    return to_us(seconds)
