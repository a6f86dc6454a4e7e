"""Times as people type them."""

import re

from hfodesk.errors import HfoDeskError
from hfodesk.marks import SECOND, to_us

_DAY = 86400 * SECOND
_CLOCK = re.compile(r"\s*([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d(?:[.,]\d*)?))?\s*")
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


def clock_time(clock_start: int | None, time: int) -> str:
    """The time of day, for the screen only: it could identify a patient. Empty if the file gives none."""
    if clock_start is None:
        return ""
    seconds, part = divmod((clock_start * SECOND + time) % _DAY, SECOND)
    text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{part // 1000:03}"
    return text.rstrip("0").rstrip(".")


def parse_clock(text: str, clock_start: int, near: int, end: int) -> int:
    """A time of day as elapsed time. Of several days in the recording, the one nearest to `near`."""
    match = _CLOCK.fullmatch(text)
    if match is None:
        raise HfoDeskError(
            f'"{text}" is not a clock time. Give hours and minutes, such as 23:40 or 23:40:15.'
        )
    wanted = int(match[1]) * 3600 + int(match[2]) * 60 + float((match[3] or "0").replace(",", "."))
    times = range(to_us(wanted - clock_start) % _DAY, end + 1, _DAY)
    if not times:
        raise HfoDeskError(
            f"The recording runs from {clock_time(clock_start, 0)} to {clock_time(clock_start, end)}."
        )
    return min(times, key=lambda time: abs(time - near))
