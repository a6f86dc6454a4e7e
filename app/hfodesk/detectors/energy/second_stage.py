"""What the detectors share that put each event of an energy curve to a second test."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors.engine.epochs import Piece
from hfodesk.detectors.findings import Events
from hfodesk.dsp.series import Indices
from hfodesk.marks import SECOND


def sample_ranges(piece: Piece, events: Events) -> tuple[Indices, Indices]:
    """The samples of a piece at which its events start, and have ended."""
    seconds = np.array([events.starts, events.stops]) / SECOND - piece.origin
    starts, stops = np.rint(seconds * piece.rate).astype(np.intp) - piece.offset
    return starts, stops


def passing(events: Events, keep: NDArray[np.bool_]) -> Events:
    extras = {name: values[keep] for name, values in events.extras.items()}
    return Events(events.starts[keep], events.stops[keep], events.kind, extras)
