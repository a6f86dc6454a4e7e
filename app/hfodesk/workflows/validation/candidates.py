"""The order in which a run's candidates are put before a reviewer, and which of them are."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import inf
from typing import Self

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors import CONFIDENCE
from hfodesk.marks import HFO_KINDS, REJECTED, Kind, MarkTable
from hfodesk.marks.table import Rows
from hfodesk.marks.verdicts import Verdict

SAMPLE = "sample"
ORDERS = {SAMPLE: "Sample", "time": "By time", "channel": "By channel", "confidence": "By confidence"}
FILTERS = {
    "kept": "Not rejected",
    "ripple": "Ripples",
    "fast_ripple": "Fast ripples",
    "unsure": "My unsure ones",
    "rejected": "Those rejected",
}
# By measurement: each choice's words, and the least and the first excluded value. Values are shown rounded.
LIMITS: Mapping[str, Mapping[str, tuple[str, float, float]]] = {
    "cycles": {"": ("Any cycles", 0, 0), "many": ("4 or more", 3.95, inf), "few": ("Under 4", 0, 3.95)},
    "snr_db": {
        "": ("Any size", 0, 0),
        "large": ("10 dB or more", 9.5, inf),
        "middle": ("6 dB or more", 5.5, inf),
        "small": ("Under 6 dB", -inf, 5.5),
    },
    "on_spike": {"": ("Spike or not", 0, 0), "yes": ("On a spike", 1, 2), "no": ("Off spikes", 0, 1)},
}
# A run with more candidates than this is validated by a sample, unless the reviewer chooses otherwise.
LARGE_RUN = 300


@dataclass(frozen=True)
class Arrangement:
    order: str = "time"
    filter: str = "kept"
    channel: str | None = None
    # Keys of LIMITS.
    cycles: str = ""
    snr_db: str = ""
    on_spike: str = ""

    @property
    def needs_measurements(self) -> bool:
        return any(getattr(self, name) for name in LIMITS)

    @property
    def is_filtered(self) -> bool:
        return self.filter != "kept" or self.needs_measurements

    @property
    def is_sample(self) -> bool:
        return self.order == SAMPLE and not self.is_filtered

    @property
    def caveat(self) -> str:
        """What these verdicts cannot give, said before the work."""
        if self.is_sample or self.filter in ("unsure", "rejected"):
            return ""
        if self.is_filtered or self.order == "confidence":
            how = "With this filter" if self.is_filtered else "In this order"
            return (
                f"{how}, verdicts say nothing about the other candidates. Rates need a sample, or every "
                "verdict."
            )
        return (
            "In this order, each channel has rates only for the time that you have finished. A sample "
            "estimates all of it."
        )

    def unmeasured(self) -> Self:
        return replace(self, cycles="", snr_db="", on_spike="")

    def rows(self, candidates: MarkTable, verdicts: NDArray[np.uint8], channel_order: list[str]) -> Rows:
        rejected = candidates.extra(REJECTED) > 0
        if self.filter in ("unsure", "rejected"):
            wanted = rejected if self.filter == "rejected" else verdicts == Verdict.UNSURE
        else:
            wanted = ~rejected & candidates.is_kind(
                HFO_KINDS if self.filter == "kept" else [Kind(self.filter)]
            )
        for name, choices in LIMITS.items():
            if choice := getattr(self, name):
                _, least, beyond = choices[choice]
                wanted = wanted & (candidates.extra(name) >= least) & (candidates.extra(name) < beyond)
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
