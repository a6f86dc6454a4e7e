"""The order in which a run's candidates are put before a reviewer."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors import CONFIDENCE
from hfodesk.marks import HFO_KINDS, REJECTED, Kind, MarkTable
from hfodesk.marks.table import Rows
from hfodesk.marks.verdicts import Verdict

ORDERS = {"time": "By time", "channel": "By channel", "confidence": "By confidence"}
FILTERS = {
    "kept": "Kept candidates",
    "ripple": "Ripples",
    "fast_ripple": "Fast ripples",
    "unsure": "My unsure ones",
    "rejected": "Rejected candidates",
}


@dataclass(frozen=True)
class Arrangement:
    order: str = "time"
    filter: str = "kept"
    channel: str | None = None

    def rows(self, candidates: MarkTable, verdicts: NDArray[np.uint8], channel_order: list[str]) -> Rows:
        rejected = candidates.extra(REJECTED) > 0
        if self.filter in ("unsure", "rejected"):
            wanted = rejected if self.filter == "rejected" else verdicts == Verdict.UNSURE
        else:
            wanted = ~rejected & candidates.is_kind(
                HFO_KINDS if self.filter == "kept" else [Kind(self.filter)]
            )
        if self.channel is not None:
            wanted = wanted & candidates.is_on([self.channel])
        rows = np.flatnonzero(wanted)
        if self.order == "channel":
            known = {name: place for place, name in enumerate(channel_order)}
            places = np.array(
                [known.get(name, len(known) + at) for at, name in enumerate(candidates.channels)]
            )
            return rows[np.argsort(places[candidates.columns["channel"][rows]], kind="stable")]
        if self.order == "confidence":
            return rows[np.argsort(-candidates.extra(CONFIDENCE)[rows], kind="stable")]
        return rows
