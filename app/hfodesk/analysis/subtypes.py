"""The types of event that are counted: HFOs by band, and by the company of a spike or the other band."""

from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from hfodesk.marks import Spans
from hfodesk.marks.spans import Times


class EventType(StrEnum):
    """One that is also a kind of mark equals that `Kind`."""

    HFO = "hfo"
    RIPPLE = "ripple"
    FAST_RIPPLE = "fast_ripple"
    RIPPLE_ON_SPIKE = "ripple_on_spike"
    RIPPLE_OFF_SPIKE = "ripple_off_spike"
    FAST_RIPPLE_ON_SPIKE = "fast_ripple_on_spike"
    FAST_RIPPLE_OFF_SPIKE = "fast_ripple_off_spike"
    TOGETHER = "ripple_with_fast_ripple"
    SPIKE = "spike"

    @property
    def plural(self) -> str:
        """Its name within a sentence, such as "ripples on spikes"."""
        words = self.replace("_", " ").replace("ripple", "ripples").replace("spike", "spikes")
        return "HFOs" if self is EventType.HFO else words

    @property
    def label(self) -> str:
        return self.plural[0].upper() + self.plural[1:]


def together(ripples: Spans, fast_ripples: Spans) -> Spans:
    """The ripples that a fast ripple overlaps. One that holds several counts once."""
    return ripples.where(fast_ripples.overlaps(ripples.starts, ripples.stops))


def by_spike(events: Spans, starts: Times, on_spike: NDArray[np.float64]) -> tuple[Spans, Spans]:
    """Events on a spike and off one, from the marks that they join. One mark on a spike is enough."""
    event = np.searchsorted(events.starts, starts, "right") - 1
    on, off = (np.isin(np.arange(len(events)), event[on_spike == flag]) for flag in (1, 0))
    return events.where(on), events.where(off & ~on)
