"""What the detectors share that put each event of an energy curve to a second test."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfodesk.detectors.engine.epochs import Epoch, Piece, carry_on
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


def trial_epoch(samples: ArrayLike, rate: float) -> Epoch:
    """A short signal as an epoch of its own."""
    signal = np.asarray(samples, np.float32)
    piece = Piece(rate, len(signal), slice(0, len(signal)), lambda a, b: signal[a:b], carry_on, 0.0, 0)
    return Epoch(rate, [piece])
