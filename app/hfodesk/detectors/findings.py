"""What a detector reports."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from hfodesk.caveats import Caveat, HasCaveats
from hfodesk.dsp.series import Samples
from hfodesk.marks import Coverage, Kind, MarkTable, Spans
from hfodesk.marks.spans import Times

# The extra number, from 0 to 1, by which candidates are ordered. It is not a probability.
CONFIDENCE = "confidence"


@dataclass(frozen=True, eq=False)
class Events:
    """Events in microseconds from the recording's start, with any named numbers for each."""

    starts: Times
    stops: Times
    kind: Kind = Kind.HFO
    extras: Mapping[str, NDArray[np.floating]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Findings:
    """All from one epoch: any number of batches of events, and named by-products such as baselines."""

    events: list[Events]
    tracks: Mapping[str, Spans] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Explanation:
    """A curve about a detection, and the threshold that it had to pass. `times` are in seconds."""

    label: str
    unit: str
    times: NDArray[np.float64]
    values: Samples
    threshold: float


@dataclass(frozen=True, eq=False)
class Decomposition:
    """A candidate taken apart. The traces are in microvolts, at `times` in seconds."""

    kind: Kind
    times: NDArray[np.float64]
    trace: Samples
    transient: Samples
    # In its kind's band: the whole trace, and what is left of it without the transient.
    filtered: Samples
    oscillation: Samples
    # The samples of the counted cycles.
    counted: slice
    cycles: float
    # Over the background's RMS.
    crest: float


@dataclass(frozen=True, eq=False)
class Run(HasCaveats):
    # With the candidates that the method rejected.
    all_marks: MarkTable
    # What was really analysed: no gaps, and no flat, invalid or too short parts.
    coverage: Coverage
    tracks: Mapping[str, Coverage]
    caveats: list[Caveat]

    @property
    def marks(self) -> MarkTable:
        return self.all_marks.counted
