"""What a study leaves out of every layer."""

from typing import NamedTuple

from hfodesk.marks.spans import Span


class Exclusion(NamedTuple):
    # None stands for every channel, and for the whole recording.
    channel: str | None
    span: Span | None

    def __str__(self) -> str:
        return ", ".join([self.channel or "all channels", *([str(self.span)] if self.span else [])])
