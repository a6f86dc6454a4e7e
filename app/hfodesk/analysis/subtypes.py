"""HFOs by the company they keep: a spike, or an HFO of the other band."""

import numpy as np
from numpy.typing import NDArray

from hfodesk.marks import Spans
from hfodesk.marks.spans import Times


def together(ripples: Spans, fast_ripples: Spans) -> Spans:
    """The ripples that a fast ripple overlaps. One that holds several counts once."""
    return ripples.where(fast_ripples.overlaps(ripples.starts, ripples.stops))


def by_spike(events: Spans, starts: Times, on_spike: NDArray[np.float64]) -> tuple[Spans, Spans]:
    """Events on a spike and off one, from the marks that they join. One mark on a spike is enough."""
    event = np.searchsorted(events.starts, starts, "right") - 1
    on, off = (np.isin(np.arange(len(events)), event[on_spike == flag]) for flag in (1, 0))
    return events.where(on), events.where(off & ~on)
