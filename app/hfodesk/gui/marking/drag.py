"""A mark in the making."""

from dataclasses import dataclass

from hfodesk.marks import Mark, Span
from hfodesk.workflows.viewing.viewport import Pane


@dataclass
class Drag:
    pane: Pane
    channel: str
    anchor: int
    time: int
    # The mark whose edge is held, if any.
    moving: Mark | None = None
    pressed_at: float | None = None
    # How many rows below its own channel it reaches; negative for above.
    rows: int = 0
    # The start of the page that it began on, once it has pushed the page along.
    page_start: int | None = None

    @property
    def span(self) -> Span:
        return Span(min(self.anchor, self.time), max(self.anchor, self.time))
